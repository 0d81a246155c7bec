"""What the experiments find."""

import numpy as np
from pydantic import Field

from speechrepro.core.results import Frozen, Stored
from speechrepro.scoring.significance import Estimate
from speechrepro.studies.common.dev_choices import Choice
from speechrepro.systems.added import Added

ByChannel = list[float | None]  # None where the data cannot give the figure


class LeftOut(Frozen):
    """In place of an experiment that the corpus cannot support."""

    reason: str


class HeldOut(Frozen):
    """Over the frames of utterances that training never saw."""

    r: ByChannel
    rms: ByChannel
    r_without: list[ByChannel]  # each fold in turn


class MapScore(Frozen):
    method: str
    dimensions: int
    cutoff_hz: float
    r: ByChannel  # the paper's, over codes
    held_out: HeldOut


class Correlations(Frozen):
    channels: list[str]
    tongue_body: list[str]
    plotted: list[str]  # those that stand for the channels of the paper's Figure 2
    dimensions: int
    most_dimensions: int
    cutoff_hz: float
    rows: list[MapScore]
    supervised: HeldOut  # section III.G: each code at its mean measured position
    # At `dimensions`, or for "largest" at `most_dimensions`: see `r_without_each`.
    repeats: dict[str, list[list[ByChannel]]]

    @property
    def focus(self) -> list[str]:
        return self.tongue_body or self.channels

    @property
    def focus_name(self) -> str:
        return "the tongue body" if self.tongue_body else "all channels"

    def row(self, method: str, dimensions: int | None = None) -> MapScore:
        wanted = method, dimensions or self.dimensions, self.cutoff_hz
        return next(r for r in self.rows if (r.method, r.dimensions, r.cutoff_hz) == wanted)

    def means(self, row: MapScore) -> dict[str, float]:
        """Each measure that the data gives, as its mean over the `focus`."""
        measures = {"r": row.r, "held_out_r": row.held_out.r, "rms": row.held_out.rms}
        known = {
            name: [
                x
                for channel in self.focus
                if (x := values[self.channels.index(channel)]) is not None
            ]
            for name, values in measures.items()
        }
        return {name: float(np.mean(values)) for name, values in known.items() if values}

    def with_r(self, channels: list[str]) -> list[str]:
        """Those of them that have an r in all the `repeats`."""
        known = np.isfinite(np.array([*self.repeats.values()], float)).all(axis=(0, 1, 2))
        return [name for name in channels if known[self.channels.index(name)]]

    def r(self, name: str, channels: list[str]) -> np.ndarray:
        """One of the `repeats`, as (codebooks, 1 + groups, channels)."""
        return np.array(self.repeats[name], float)[..., list(map(self.channels.index, channels))]

    def held_out_r(self, name: str, channels: list[str]) -> np.ndarray:
        """Of the same maps (1 + folds, channels): over every fold, then without each."""
        row = self.row("malcom1", self.most_dimensions) if name == "largest" else self.row(name)
        values = np.array([row.held_out.r, *row.held_out.r_without], float)
        return values[:, list(map(self.channels.index, channels))]


class Figure2(Stored):
    FORMAT = "speechrepro.malcom.figure2"
    VERSION = 2

    found: Correlations | LeftOut


class Errors(Frozen):
    """One system's wrong answers. Rates are in per cent."""

    errors: int
    trials: int
    by_position: list[float]  # the rate for each of an utterance's answers
    ci95: tuple[float, float]
    p_value: float  # against MALCOM

    @property
    def rate(self) -> float:
        return 100 * (self.errors / self.trials)


class Tuned(Stored):
    FORMAT = "speechrepro.malcom.tuned"

    choices: list[Choice]  # none if there is too little speech for a dev set


class Diphones(Frozen):
    systems: dict[str, Errors]  # with the first codebook
    by_codebook: list[float]  # MALCOM's error rates
    cut: Estimate  # MALCOM's in the HMM's errors, over all the codebooks
    untuned_cut: Estimate | None  # with the paper's sizes, if dev chose those of `cut`
    quantised_cut: Estimate  # in the errors of the HMM that has only the codes
    side_cuts: dict[str, Estimate]  # over the VC diphones, and over the CV
    names: dict[str, int]  # how many diphones each side has
    choices: list[Choice]


class Verifier(Frozen):
    """In per cent, at a threshold that was set on dev."""

    threshold: float
    dev_eer: float
    far: float
    frr: float
    eer: float
    ci95: tuple[float, float] | None  # of the HTER, over speakers, if there are enough

    @property
    def hter(self) -> float:
        return (self.far + self.frr) / 2


class Verified(Frozen):
    systems: dict[str, Verifier]
    own: str  # MALCOM's best on dev
    rival: str  # the best of the others
    lead: Estimate  # the rival's HTER less MALCOM's
    plain_lead: Estimate  # the same, among the systems without a cohort
    cohort_lead: Estimate | None  # and among those with one, which takes three speakers


class Speakers(Frozen):
    systems: dict[str, Errors]
    speakers: int
    verified: Verified | None  # None if no speaker can spare an utterance for dev


class Bits(Frozen):
    rates: dict[str, float]  # a second, for each scheme, as means over codebooks
    savings: dict[str, Estimate]  # MALCOM's on each other scheme, in per cent
    with_extra_bit: Estimate  # its saving on "fixed", if it pays eq. 21's extra bit a frame
    chosen: list[tuple[float, float]]  # the quantiser's step and the widening, for each codebook
    on_edge: bool
    frame_rate: float


class Paired(Frozen):
    """One measure with a user's features, and with cepstra."""

    measure: str
    own: Estimate
    cepstra: float
    lead: Estimate  # positive if the user's are better


class OwnFeatures(Added, Stored):
    FORMAT = "speechrepro.malcom.own-features"

    rows: list[Paired] = Field(default=[])
    notes: list[str] = Field(default=[])


class Proposed(Stored):
    """The experiments that the paper proposes, but does not run."""

    FORMAT = "speechrepro.malcom.proposed"
    VERSION = 2

    diphones: Diphones | LeftOut
    coding: Bits | LeftOut
    speakers: Speakers | LeftOut
