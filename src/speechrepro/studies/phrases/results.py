"""What the three groups of experiments find. Rates are in per cent."""

from speechrepro.core.results import Frozen, Stored
from speechrepro.models.phrases.model import Durations
from speechrepro.models.phrases.nodes import Topology
from speechrepro.scoring.significance import Estimate

Confusions = list[tuple[str, str, int]]  # what was said, what was heard, and how often


class Score(Frozen):
    """Of whole phrases."""

    errors: int
    count: int
    ci95: tuple[float, float]  # of the accuracy
    cells: float  # that the search scores for an utterance

    @property
    def accuracy(self) -> float:
        return 100 - 100 * self.errors / self.count


class ModelScore(Frozen):
    front_end: str
    topology: Topology
    chosen: bool  # on dev, among those of its kind
    dev_errors: int
    recorded: Score
    unrecorded: Score | None


class SearchScore(Frozen):
    durations: Durations
    threshold: float | None  # None for exhaustive search
    chosen: bool
    score: Score


class Example(Frozen):
    """A test take's alignment, with the fields of a `Trace`."""

    id: str
    system: str
    times: list[float]
    segments: list[tuple[str, int]]
    ticks: list[int]


class PersonalResults(Frozen):
    part: str
    title: str
    phrases: int
    small: Score | None
    large: Score
    models: list[ModelScore]
    searches: list[SearchScore]
    confusions: Confusions
    estimates: dict[str, Estimate]  # by the claim's id
    example: Example | None


class Candidate(Frozen):
    name: str
    dev_errors: int
    dev_count: int
    score: Score


class PooledResults(Frozen):
    title: str
    candidates: list[Candidate]
    best: str
    final: Score  # of the best, trained again with dev
    unheard: Score | None  # of the best, on speakers left out of training
    confusions: Confusions  # of those speakers


class StringScore(Frozen):
    penalty: float
    dev_wer: float
    wer: float
    errors: int
    words: int
    ci95: tuple[float, float]
    strings_right: float


class ConnectedResults(Frozen):
    title: str
    systems: dict[str, StringScore]
    best: str
    lengths: dict[str, tuple[int, int]]  # the errors and words in strings of each length


class Results(Stored):
    FORMAT = "speechrepro.phrases.results"

    personal: PersonalResults | None
    pooled: PooledResults | None
    connected: dict[str, ConnectedResults]  # by part of the corpus
    left_out: dict[str, str]  # why an experiment could not be run
    skipped: dict[str, int]  # the training takes that were too short for each system
