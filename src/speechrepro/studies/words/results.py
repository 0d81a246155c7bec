"""What the study's stages hand to each other and to its report."""

from typing import Self

from speechrepro.core.results import Frozen, Stored
from speechrepro.scoring.significance import Estimate
from speechrepro.scoring.wer import WordErrors


class Trained(Stored):
    """How one model's training went. Only a HAMM has the fields after `skipped`."""

    FORMAT = "speechrepro.words.training"

    parameters: int
    passes: int
    converged: bool
    skipped: dict[str, str]  # why each utterance was not trained on
    states: int = 0
    states_before: int = 0  # the rare ones were removed
    parameters_before: int = 0
    first_targets: dict[str, dict[str, int]] = {}  # noqa: RUF012 (pydantic copies it)


class Rate(Frozen):
    wer: float
    errors: int
    words: int
    substitutions: int
    deletions: int
    insertions: int
    ci95: tuple[float, float]
    oracle: float | None = None  # the WER of the best of each N-best list

    @classmethod
    def of(cls, errors: WordErrors, oracle: float | None = None) -> Self:
        return cls(**errors.summary(), oracle=oracle)


class Comparison(Frozen):
    """The rival's WER minus the system's."""

    rival: str
    system: str
    estimate: Estimate
    z_test: float | None
    paired: float | None


class Curve(Frozen):
    """The per cent of wrong utterances, for the base alone and at each weight."""

    alone: float
    combined: list[float]


class Sweep(Frozen):
    weights: list[float]
    dev: dict[int, Curve]  # by lexicon size
    test: dict[int, Curve]


class Agreement(Frozen):
    agreement: Estimate  # per cent of frames
    kappa: float


class Voicing(Stored):
    FORMAT = "speechrepro.words.voicing"

    rows: dict[str, Agreement]
    frames: int
    too_short: int  # words that could not be aligned


class Results(Stored):
    FORMAT = "speechrepro.words.results"

    base: str
    oracle_n: int
    families: dict[str, list[str]]  # a system, or the seeds of a control
    systems: dict[str, dict[int, Rate]]  # by lexicon size
    weights: dict[str, float]  # of the base, by its partner
    sweep: Sweep
    comparisons: dict[int, list[Comparison]]
    relative_cut: Estimate
    noise: dict[str, list[Rate]]  # by SNR: the base, the HAMM and their combination
    training: dict[str, Trained]

    @property
    def sizes(self) -> list[int]:
        return list(self.comparisons)

    def wers(self, family: str, size: int) -> list[float]:
        return [self.systems[name][size].wer for name in self.families[family]]

    def parameters(self, family: str) -> list[float]:
        """Each seed's, in thousands."""
        return [
            sum(self.training[part].parameters / 1000 for part in name.split("+"))
            for name in self.families[family]
        ]
