"""What the experiments find."""

import numpy as np

from speechrepro.core.results import Frozen, Stored
from speechrepro.scoring.significance import Estimate
from speechrepro.studies.common.dev_choices import Choice

ByChannel = list[float | None]  # None where the data cannot give the figure


class LeftOut(Frozen):
    """In place of an experiment that the corpus cannot support."""

    reason: str


class HeldOut(Frozen):
    """Over the frames of utterances that training never saw."""

    r: ByChannel
    rms: ByChannel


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

    def row(self, method: str) -> MapScore:
        wanted = method, self.dimensions, self.cutoff_hz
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

    def r(self, name: str, channels: list[str]) -> np.ndarray | None:
        """`repeats` (codebooks, 1 + groups, channels) of those channels that always have an r."""
        known = np.isfinite(np.array([*self.repeats.values()], float)).all(axis=(0, 1, 2))
        columns = [index for index in map(self.channels.index, channels) if known[index]]
        return np.array(self.repeats[name], float)[..., columns] if columns else None


class Figure2(Stored):
    FORMAT = "speechrepro.malcom.figure2"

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
    untuned_cut: float | None  # with the paper's sizes, if dev chose others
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


class Speakers(Frozen):
    systems: dict[str, Errors]
    speakers: int
    verified: Verified | None  # None if no speaker can spare an utterance for dev


class Bits(Frozen):
    rates: dict[str, float]  # a second, for each scheme, as means over codebooks
    savings: dict[str, Estimate]  # MALCOM's on each other scheme, in per cent
    chosen: list[tuple[float, float]]  # the quantiser's step and the widening, for each codebook
    on_edge: bool
    frame_rate: float


class Proposed(Stored):
    """The experiments that the paper proposes, but does not run."""

    FORMAT = "speechrepro.malcom.proposed"

    diphones: Diphones | LeftOut
    coding: Bits | LeftOut
    speakers: Speakers | LeftOut
