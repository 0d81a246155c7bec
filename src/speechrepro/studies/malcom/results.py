"""What the experiments find."""

from speechrepro.core.results import Frozen, Stored
from speechrepro.scoring.significance import Estimate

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
    dimensions: int
    most_dimensions: int
    cutoff_hz: float
    rows: list[MapScore]
    supervised: HeldOut  # section III.G: each code at its mean measured position
    tongue_body_r: Estimate | None
    gain: Estimate | None  # in r, from `dimensions` to `most_dimensions`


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
    malcom_lead: Estimate

    @property
    def rate(self) -> float:
        return 100 * (self.errors / self.trials)


class Diphones(Frozen):
    systems: dict[str, Errors]
    choices: dict[str, int]  # the diphones of each side


class Speakers(Frozen):
    systems: dict[str, Errors]
    speakers: int


class Bits(Frozen):
    rates: dict[str, float]  # a second, for each scheme
    savings: dict[str, Estimate]  # MALCOM's, on each other scheme
    step: float  # of the quantiser
    widening: float
    frame_rate: float


class Proposed(Stored):
    """The experiments that the paper proposes, but does not run."""

    FORMAT = "speechrepro.malcom.proposed"

    diphones: Diphones | LeftOut
    coding: Bits | LeftOut
    speakers: Speakers | LeftOut
