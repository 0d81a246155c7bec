"""What the stages of this study hand on."""

from speechrepro.core.results import Frozen, Stored
from speechrepro.endpoints.detect import Detection
from speechrepro.scoring.significance import Estimate

Changes = dict[str, int | float]  # by "part.parameter"
Found = tuple[float | None, float | None, str | None]  # start, end and error


class Detected(Stored):
    """Each detector's endpoints, by id."""

    FORMAT = "speechrepro.endpoints.detected"

    tuned: dict[str, dict[str, Found]]
    untuned: dict[str, dict[str, Found]]


class Tuning(Stored):
    FORMAT = "speechrepro.endpoints.tuning"

    tuned: dict[str, Changes]
    settings: dict[str, Detection]


class Topology(Frozen):
    states: int
    gaussians: int
    hter: float  # of the dev speakers


class Notes(Stored):
    """What lies beside a verifier's trials."""

    FORMAT = "speechrepro.endpoints.notes"

    systems: list[str]
    sweep: list[Topology]
    left_out: dict[str, str]


class Placed(Frozen):
    """One detector on one set. Shares are in per cent, within 5 and 10 frames."""

    begin5: float
    begin10: float
    end5: float
    end10: float
    within5: float
    within10: float
    headline: float
    by_snr: dict[str, float]
    refused: dict[str, int]
    differences: list[list[int]]  # D_B, then D_E


class Accuracy(Frozen):
    files: int
    tuned: dict[str, Placed]
    untuned: dict[str, Placed]
    feature: Estimate
    scheme: Estimate


class Errors(Frozen):
    far: float
    frr: float
    hter: float
    eer: float
    ci95: tuple[float, float]
    speaker_ci95: tuple[float, float] | None
    threshold: float
    targets: int
    nontargets: int

    @property
    def rates(self) -> dict[str, float]:
        return {"far": self.far, "frr": self.frr, "hter": self.hter, "eer": self.eer}


class Verified(Frozen):
    """One verifier, with each source of endpoints."""

    systems: dict[str, Errors]
    confidence: dict[str, dict[str, tuple[float, float]]]  # independent, then dependent
    feature: Estimate
    feature_over_scheme: Estimate


class Results(Stored):
    FORMAT = "speechrepro.endpoints.results"

    accuracy: dict[str, Accuracy]
    tuned: dict[str, Changes]
    verification: dict[str, Verified]
    sweep: list[Topology]
    left_out: dict[str, str]
