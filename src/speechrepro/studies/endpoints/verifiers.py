"""The verifiers that the study runs: the paper's two, and a user's own."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from pydantic import Field, PositiveInt

from speechrepro.audio.read import Audio
from speechrepro.core.errors import InputError, some
from speechrepro.core.settings import Settings
from speechrepro.core.text import read_table
from speechrepro.features.mfcc import Mfcc
from speechrepro.models.verifiers import DtwVerifier, HmmVerifier, Scorer
from speechrepro.systems.exchange import alias, check_ids
from speechrepro.systems.failures import blame, checked_score
from speechrepro.systems.protocols import World
from speechrepro.systems.system import Params, System


class Take(NamedTuple):
    id: str
    audio: Audio  # cut at its endpoints


class Material(NamedTuple):
    """One phrase, cut by one `source` of endpoints."""

    source: str
    world: dict[str, list[Take]]  # by speaker
    takes: list[Take]


class Verifier(Protocol):
    """`candidates` are the changes to try on dev."""

    name: str
    candidates: list[Params]

    def fit(self, changes: Params, material: Material) -> Scorer: ...


class Topologies(Settings):
    states: list[PositiveInt] = Field(min_length=1)
    gaussians: list[PositiveInt] = Field(min_length=1)

    def candidates(self) -> list[Params]:
        return [{"states": s, "gaussians": g} for s in self.states for g in self.gaussians]


@dataclass
class Cepstral:
    """One of the paper's."""

    name: str
    front_end: Mfcc
    model: DtwVerifier | HmmVerifier
    candidates: list[Params] = field(default_factory=list)

    def fit(self, changes: Params, material: Material) -> Scorer:
        world = [list(map(self._features, takes)) for takes in material.world.values()]
        takes = list(map(self._features, material.takes))
        return self.model.model_copy(update=changes).fit(world, takes)

    def _features(self, take: Take) -> np.ndarray:
        samples, rate = take.audio
        least = round(2 * rate * self.front_end.window_ms / 1000)
        return self.front_end(np.pad(samples, (0, max(least - len(samples), 0))), rate)


class Function:
    """Anything that has the form of `speechrepro.api.Verifier`."""

    def __init__(self, name: str, system: System) -> None:
        tried = system.candidates()
        self.name, self._function, self._untuned = name, system.function(), tried[0]
        self.candidates = [{key: params[key] for key in system.tune} for params in tried]

    def fit(self, changes: Params, material: Material) -> Scorer:
        takes, params = material.takes, self._untuned | changes
        world = World([[take.audio for take in said] for said in material.world.values()])

        def copy(index: int) -> Audio:
            samples, rate = takes[index].audio
            return samples.copy(), rate

        def score(enrolled: Sequence[int], tried: Sequence[int]) -> np.ndarray:
            with blame(self.name, f"enrolment from {some(takes[i].id for i in enrolled)}"):
                client = self._function(list(map(copy, enrolled)), world, **params)
            scores = {}
            # The targets come first in `tried`, so the order would tell.
            for index in sorted(tried, key=lambda i: alias(takes[i].id)):
                with blame(self.name, f"utterance {takes[index].id}"):
                    scores[index] = checked_score(client(*copy(index)))
            return np.array([scores[index] for index in tried])

        return score


def model_name(takes: Iterable[Take]) -> str:
    """What the exported lists call the model that these takes enrol."""
    return "m" + alias("\n".join(take.id for take in takes))[1:]


class Lister:
    """Scores nothing, but notes what a verifier elsewhere must score. Its ids are exported ones."""

    def __init__(self) -> None:
        self.name, self.candidates = "", list[Params]()
        self.worlds: dict[str, list[tuple[str, str]]] = {}  # each speaker and take
        self.models: dict[str, tuple[str, list[str]]] = {}  # the world, and the takes that enrol
        self.trials: set[tuple[str, str]] = set()  # the model and the take

    def fit(self, changes: Params, material: Material) -> Scorer:
        heard = [(s, alias(take.id)) for s, takes in material.world.items() for take in takes]
        world, takes = "w" + heard[0][1][1:], material.takes
        self.worlds[world] = heard

        def score(enrolled: Sequence[int], tried: Sequence[int]) -> np.ndarray:
            model = model_name(takes[i] for i in enrolled)
            self.models[model] = world, [alias(takes[i].id) for i in enrolled]
            self.trials |= {(model, alias(takes[i].id)) for i in tried}
            return np.zeros(len(tried))

        return score


class Brought:
    """Scores that were made elsewhere, for some of the `sources` and all of the `trials`."""

    def __init__(
        self, name: str, path: Path, sources: Collection[str], trials: Collection[tuple[str, str]]
    ) -> None:
        self.name, self.candidates = name, list[Params]()
        table = read_table(path, ["endpoints", "model", "id", "score"])
        keys = list(zip(*map(table.texts, ("endpoints", "model", "id")), strict=True))
        given = set(table.texts("endpoints"))
        self.sources = [source for source in sources if source in given]
        if not self.sources:
            raise InputError(f"{path}: has no scores with the endpoints {some(sources)}; add some")
        check_ids(path, keys, [(s, *trial) for s in self.sources for trial in sorted(trials)])
        self._scores = dict(zip(keys, table.numbers("score"), strict=True))

    def fit(self, changes: Params, material: Material) -> Scorer:
        ids = [alias(take.id) for take in material.takes]

        def score(enrolled: Sequence[int], tried: Sequence[int]) -> np.ndarray:
            model = model_name(material.takes[i] for i in enrolled)
            return np.array([self._scores[material.source, model, ids[i]] for i in tried])

        return score
