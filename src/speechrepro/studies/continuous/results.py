"""What the stages of this study hand to each other. Error rates are in per cent."""

from typing import Literal

from pydantic import Field

from speechrepro.core.results import Frozen, Stored
from speechrepro.models.continuous.decoder import Search
from speechrepro.scoring.significance import Estimate
from speechrepro.systems.added import Added

MAIN = "main"  # the fold that tests on the corpus's own test set
TUNED = "baseline-tuned"  # the baseline, with a weight on its transitions that dev chooses
JOINT = "full-flat-joint"  # two models together, where there is a seed corpus
INTERPOLATED = "interpolated"  # the baseline's lists, with a bigram of the adaptation text too

Unit = Literal["ser", "cer", "per", "wer"]  # syllables, characters, phones, words
UNITS: tuple[Unit, ...] = ("ser", "cer", "per", "wer")
COUNTED: tuple[Unit, ...] = ("ser", "per", "wer")  # for each speaker, for the claims
Texts = dict[str, str]  # by id


def base(system: str) -> str:
    """The system whose lists `system` rescores."""
    return "ml" if system == "ml+maxent" else "baseline"


class Fold(Frozen):
    """The ids of each part."""

    train: list[str]
    half: list[str]  # of train, for the seed model if it has no corpus of its own
    dev: list[str]
    test: list[str]


class Plan(Stored):
    FORMAT = "speechrepro.continuous-folds"

    folds: dict[str, Fold]
    notes: list[str]  # for the report
    skipped: dict[str, str]  # why each recording could not be trained on


class Curves(Frozen):
    """One training of the joint model: values at the start and after each step."""

    objective: list[float]
    dev_risk: list[float]
    step: int  # the one that is kept
    width: float = 1  # multiplies the priors


class Choices(Frozen):
    """How one fold's systems were trained."""

    searches: dict[str, Search]  # of "baseline", "ml" and `TUNED`
    trained_on: int  # the lists that hold their reference
    curves: dict[str, Curves]
    listed: int = 0  # all the training lists
    near: int = 0  # those whose reference is within reach
    widths: list[float] = Field(default=[])  # that dev chose from
    share: float | None = None  # of the adaptation text's bigram, in `INTERPOLATED`
    dev_wer: float | None = None  # of the baseline


class Outcome(Frozen):
    """One fold's test lists by the baseline, and each system's transcripts."""

    choices: Choices
    lists: dict[str, list[str]]
    systems: dict[str, Texts]
    # What "maxent" scores the texts of each dev and test list.
    joint: dict[str, list[float]] = Field(default={})


class Rescored(Stored):
    FORMAT = "speechrepro.continuous-rescored"
    VERSION = 2

    folds: dict[str, Outcome]


class Transcribed(Stored):
    """The test set, by the models that heard all the other speech."""

    FORMAT = "speechrepro.continuous-transcribed"

    systems: dict[str, Texts]


class English(Stored):
    """Held-out speakers of LibriSpeech, by the general recogniser and by PocketSphinx."""

    FORMAT = "speechrepro.continuous-english"

    references: Texts
    speakers: dict[str, str]
    systems: dict[str, Texts]


class Answers(Added, Stored):
    """What a user's transcriber or rescorer gives for its sample of dev and test, by id."""

    FORMAT = "speechrepro.continuous-answers"

    texts: Texts = Field(default={})
    scores: dict[str, list[float]] = Field(default={})


class Contrast(Frozen):
    system: str
    rival: str
    wer: float
    ci95: tuple[float, float]
    rival_wer: float
    cut: Estimate  # in the rival's errors
    p_value: float
    same: bool  # are their errors, in every sentence?


class Own(Added):
    """A user's system, alone and then combined with ours."""

    kind: str
    sentences: int = 0
    weights: dict[str, str] = Field(default={})  # that dev chose, by system
    contrasts: list[Contrast] = Field(default=[])


class Rates(Frozen):
    ser: float
    cer: float
    wer: float
    per: float | None = None

    def of(self, unit: Unit) -> float:
        """The paper counts no phones. Its nearest unit is the syllable."""
        phones = self.ser if self.per is None else self.per
        return {"ser": self.ser, "cer": self.cer, "per": phones, "wer": self.wer}[unit]


class Scores(Rates):
    ci95: tuple[float, float]  # of the WER
    substitutions: int
    deletions: int
    insertions: int
    words: int


class Tested(Frozen):
    """One fold's counts, with an entry for each of the `Results.units` that it tests."""

    choices: Choices
    words: list[int]
    errors: dict[Unit, dict[str, list[int]]]  # by what is counted, then by system
    groups: list[str] = Field(default=[])  # such as "children", if the corpus has any


class Results(Stored):
    """A condition is "test", or "pooled" over all the folds."""

    FORMAT = "speechrepro.continuous-results"
    VERSION = 3  # the folds of version 1 count only word errors, and those of 2 no phones

    systems: dict[str, dict[str, Scores]]  # by condition, then by system
    full: dict[str, Scores]  # of `Transcribed`
    oracle: dict[str, list[float]]  # by condition, for N = 1, 2, ...
    folds: dict[str, Tested]
    units: str  # what is taken as independent: speakers, or utterances
    notes: list[str]
    vocabulary: int = 0  # of a general bigram
    unknown: float = 0  # the per cent of the test's words that it lacks
    english: dict[str, Scores] = Field(default={})  # of `English`
    own: dict[str, Own] = Field(default={})
    large: "Results | None" = None

    @property
    def judged(self) -> "Results":
        """The task on which claims are measured."""
        return self.large or self

    @property
    def widest(self) -> str:
        return list(self.systems)[-1]
