"""What the stages of this study hand on."""

from typing import NamedTuple

from pydantic import Field

from speechrepro.core.results import Frozen, Stored
from speechrepro.scoring.significance import Estimate
from speechrepro.studies.endpoints.published import Shares
from speechrepro.studies.endpoints.trials import TrialDesign
from speechrepro.systems.system import Params

Found = tuple[float, float] | str  # the start and the end in seconds, or why there are none
Spans = dict[str, Found]  # by id

REFERENCE = "reference"  # as a source of endpoints
UNTUNED = "-untuned"  # ends the name of a source that has the paper's values


class Choice(Frozen):
    """What dev chose for a detector."""

    values: Params
    edges: list[str] = Field(default_factory=list)  # the keys whose value ends its list
    offsets: tuple[float, float] = (0, 0)  # seconds, added to the start and to the end
    within10: float  # per cent of the dev endpoints


class Detected(Frozen):
    tuned: Spans
    untuned: Spans
    # By set, and then by the speaker who was held out of dev: "" for nobody.
    choices: dict[str, dict[str, Choice]]


class Detections(Stored):
    FORMAT = "speechrepro.endpoints.detections"

    detectors: dict[str, Detected]


class Sweep(Frozen):
    """What dev chose for a verifier, and the HTER of all that it tried."""

    values: Params
    edges: list[str] = Field(default_factory=list)
    tried: list[tuple[Params, float]] = Field(default_factory=list)


class Experiment(NamedTuple):
    """One file of trials."""

    set: str
    verifier: str
    source: str  # of the endpoints

    @property
    def file(self) -> str:
        return f"{'.'.join(self)}.csv"


class Notes(Stored):
    """What a stage left in its folder of trials."""

    FORMAT = "speechrepro.endpoints.notes"

    experiments: list[Experiment] = Field(default_factory=list)
    design: TrialDesign | None = None
    detectors: dict[str, Detected] = Field(default_factory=dict)  # a user's own
    sweeps: dict[str, dict[str, Sweep]] = Field(default_factory=dict)  # by verifier and set
    left_out: dict[str, str] = Field(default_factory=dict)  # what, and why


class Effect(Frozen):
    """A contrast between tuned systems, in per cent of the errors, and other analyses of it."""

    estimate: Estimate
    untuned: Estimate | None = None
    alternatives: dict[str, float] = Field(default_factory=dict)
    rival: str = ""  # the best, where there were several


class Placed(Frozen):
    """One detector's endpoints in one set."""

    shares: Shares
    within10: Estimate
    moderate: float  # within 10 frames at 10 to 20 dB SNR, or else everywhere
    by: dict[str, dict[str, float]]  # within 10 frames, by snr, noise or speaker and its value
    refused: dict[str, int]  # by reason
    histograms: list[list[int]]  # of D_B and of D_E, in accuracy.BINS


class Accuracy(Frozen):
    files: int
    tuned: dict[str, Placed]
    untuned: dict[str, Placed]
    effects: dict[str, Effect]  # feature and scheme
    leads: dict[str, Effect]  # of a detector over its rivals


class Errors(Frozen):
    far: float
    frr: float
    hter: float
    eer: float
    ci95: tuple[float, float]
    ci95_speakers: tuple[float, float] | None

    @property
    def rates(self) -> dict[str, float]:
        return {"far": self.far, "frr": self.frr, "hter": self.hter, "eer": self.eer}


class Confidence(NamedTuple):
    """In per cent, that the HTERs with two sources of endpoints differ."""

    independent: float
    dependent: float
    speakers: float | None


class Verified(Frozen):
    """One verifier on one set."""

    targets: int
    nontargets: int
    speakers: int
    errors: dict[str, Errors]  # by source
    confidence: dict[str, dict[str, Confidence]]
    effects: dict[str, Effect]  # feature and feature_over_scheme, of the paper's verifiers
    lead: Effect | None  # of a user's verifier over the paper's

    @property
    def tuned(self) -> list[str]:
        """The sources, without the untuned twins."""
        return [source for source in self.errors if not source.endswith(UNTUNED)]


class Results(Stored):
    FORMAT = "speechrepro.endpoints.results"
    VERSION = 2

    accuracy: dict[str, Accuracy]  # by set
    verification: dict[str, dict[str, Verified]]  # by set and verifier
    choices: dict[str, dict[str, dict[str, Choice]]]  # by detector, then as in Detected
    sweeps: dict[str, dict[str, Sweep]]
    folders: dict[str, str]  # in which each file of trials lies, by its name
    left_out: dict[str, str]
