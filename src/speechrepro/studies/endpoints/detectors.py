"""The detectors that the study runs: the paper's, their rivals, and a user's own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import isnan
from pathlib import Path
from typing import Any, Protocol, Self

import numpy as np

from speechrepro.audio.read import Audio
from speechrepro.core.errors import InputError
from speechrepro.corpus.manifest import Utterance
from speechrepro.endpoints.detect import ALL_DETECTORS, DETECTORS, Detection, Recording
from speechrepro.studies.endpoints.results import Found
from speechrepro.systems.exchange import alias, read_outputs
from speechrepro.systems.failures import blame, checked_endpoints
from speechrepro.systems.system import Params, System

Grid = dict[str, dict[str, list[int | float]]]  # the values to try, by part and by parameter

# These are called as a user's function is. A part of `Detection` has the name of each but "fixed".
RIVALS = tuple(name for name in ALL_DETECTORS if name not in DETECTORS)
BUILT_IN = (*DETECTORS, "fixed", *RIVALS)


@dataclass(frozen=True, eq=False)
class Clip:
    """A recording that is read once, whatever the number of detectors."""

    utterance: Utterance

    @cached_property
    def audio(self) -> Audio:
        return self.utterance.read()

    @cached_property
    def recording(self) -> Recording:
        try:
            return Recording(*self.audio)
        except InputError as error:
            raise InputError(f"utterance {self.utterance.id}: {error}") from None

    @property
    def seconds(self) -> float:
        samples, rate = self.audio
        return len(samples) / rate


class Detector(Protocol):
    """`candidates` are the changes to try on dev. With none, not even offsets are learnt."""

    name: str
    candidates: list[Params]

    def find(self, clip: Clip, candidate: int | None) -> Found:
        """With the candidate of this number, or untuned."""


class Contour:
    """One of the paper's, or plain energy. They share each recording's contours."""

    def __init__(self, name: str, settings: Detection, candidates: list[Params]) -> None:
        self.name, self.candidates, self._untuned = name, candidates, settings
        self._settings = [changed(settings, changes) for changes in candidates]

    def find(self, clip: Clip, candidate: int | None) -> Found:
        settings = self._untuned if candidate is None else self._settings[candidate]
        found = clip.recording.endpoints(self.name, settings)
        if found.start is None or found.end is None:
            return str(found.error)
        return found.start, found.end


@dataclass
class Function:
    """Anything that has the form of `speechrepro.api.Detector`."""

    name: str
    function: Callable[..., Any]
    untuned: Params
    candidates: list[Params]

    @classmethod
    def of(cls, name: str, system: System) -> Self:
        tried = system.candidates()
        changes = [{key: params[key] for key in system.tune} for params in tried]
        return cls(name, system.function(), tried[0], changes)

    def find(self, clip: Clip, candidate: int | None) -> Found:
        params = self.untuned | ({} if candidate is None else self.candidates[candidate])
        samples, rate = clip.audio
        with blame(self.name, f"utterance {clip.utterance.id}"):
            answer = self.function(samples.copy(), rate, **params)
            return checked_endpoints(answer, clip.seconds) or "no speech"


class Brought:
    """Endpoints that were found elsewhere, in a table of id, start and end."""

    def __init__(self, name: str, path: Path, utterances: Sequence[Utterance]) -> None:
        self.name, self.candidates = name, [Params()]
        ids = [(alias(utterance.id),) for utterance in utterances]
        self._table, self._rows = read_outputs(path, ["id"], ["start", "end"], ids)
        self._times = [self._table.numbers(side, blanks=True) for side in ("start", "end")]

    def find(self, clip: Clip, candidate: int | None) -> Found:
        row, seconds = self._rows[alias(clip.utterance.id),], clip.seconds
        times = [float(column[row]) for column in self._times]
        with blame(self.name, self._table.place(row)):
            answer = None if all(map(isnan, times)) else times
            return checked_endpoints(answer, seconds) or "no speech"


def whole(samples: np.ndarray, rate: int) -> tuple[float, float]:
    """A control that hears nothing. With learnt offsets, it cuts fixed margins."""
    return 0, len(samples) / rate


def built_in(settings: Detection, grids: Mapping[str, Grid]) -> list[Detector]:
    """With no grids at all, nothing is tuned."""

    def candidates(name: str) -> list[Params]:
        return combinations(grids.get(name, {})) if grids else []

    detectors: list[Detector] = [Contour(name, settings, candidates(name)) for name in DETECTORS]
    detectors.append(Function("fixed", whole, {}, candidates("fixed")))
    for name in RIVALS:
        function = System(call=f"speechrepro.endpoints.{name}:find").function()
        tried = [{k.removeprefix(f"{name}."): v for k, v in c.items()} for c in candidates(name)]
        detectors.append(Function(name, function, getattr(settings, name).model_dump(), tried))
    return detectors


def own(name: str, system: System, utterances: Sequence[Utterance]) -> Detector:
    if system.outputs:
        return Brought(name, Path(system.outputs), utterances)
    return Function.of(name, system)


def combinations(grid: Grid) -> list[Params]:
    """By "part.parameter". The first takes the first of every list, and wins any tie."""
    lists = {f"{part}.{key}": values for part in grid for key, values in grid[part].items()}
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def changed(settings: Detection, changes: Params) -> Detection:
    values = settings.model_dump()
    for name, value in changes.items():
        part, _, key = name.partition(".")
        values.setdefault(part, {})[key] = value
    return Detection.parse(values, "tuning")
