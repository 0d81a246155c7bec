"""Tune the detectors on dev speakers, then run them on the corpus (Ouzounov 2017, section 5.2)."""

import time
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.parallel import parallel_map
from speechrepro.corpus.manifest import Utterance
from speechrepro.endpoints.detect import DETECTORS, Detection, Endpoints, Recording
from speechrepro.studies.common.choosing import least
from speechrepro.studies.endpoints.results import Changes, Detected, Found

Grid = dict[str, dict[str, list[int | float]]]  # the values to try, by part and by parameter


def combinations(grid: Grid) -> list[Changes]:
    """The first takes the first of every list, and wins any tie."""
    lists = {f"{part}.{key}": values for part in grid for key, values in grid[part].items()}
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def changed(settings: Detection, changes: Changes) -> Detection:
    values = settings.model_dump()
    for name, value in changes.items():
        part, _, key = name.partition(".")
        values.setdefault(part, {})[key] = value
    return Detection.parse(values, "tuning")


def differences(utterance: Utterance, found: Found) -> tuple[float, float]:
    """D_B and D_E, in frames: positive where frames are added, and NaN for a refused file."""
    (start, end, _), first, last = found, utterance.speech_start, utterance.speech_end
    if start is None or end is None or first is None or last is None:
        return np.nan, np.nan
    return round(100 * (first - start)), round(100 * (end - last))


def tune(
    dev: Sequence[Utterance], settings: Detection, grids: Mapping[str, Grid]
) -> dict[str, Changes]:
    """For each detector, the values that put the most endpoints within 10 frames."""
    dev = [utterance for utterance in dev if utterance.speech_end is not None]
    if not dev:
        return {detector: {} for detector in DETECTORS}
    options = {detector: combinations(grids.get(detector, {})) for detector in DETECTORS}
    trials = {name: [changed(settings, option) for option in options[name]] for name in options}

    def hits(utterance: Utterance) -> dict[str, np.ndarray]:
        recording = _recording(utterance)
        gaps = {
            name: [differences(utterance, _plain(recording.endpoints(name, s))) for s in tried]
            for name, tried in trials.items()
        }
        return {name: (np.abs(gaps[name]) <= 10).sum(axis=1) for name in gaps}

    counts = list(parallel_map(hits, dev, "Tuning"))
    losses = {name: -np.sum([count[name] for count in counts], 0) for name in options}
    return {name: options[name][least(dict(enumerate(losses[name])))] for name in options}


def detect(
    utterances: Sequence[Utterance], settings: Detection, tuned: Mapping[str, Changes]
) -> tuple[Detected, float]:
    """Each detector's endpoints by id, ``tuned`` and ``untuned``; and the speed of GDMD-E.

    The speed is in times real time, on one core.
    """
    systems = {("untuned", name): settings for name in DETECTORS}
    systems |= {("tuned", name): changed(settings, tuned[name]) for name in DETECTORS}

    def work(utterance: Utterance) -> tuple[list[Found], float, float]:
        started = time.thread_time()
        recording = _recording(utterance)
        recording.endpoints("gdmd-e", settings)
        spent = time.thread_time() - started
        found = [_plain(recording.endpoints(name, s)) for (_, name), s in systems.items()]
        return found, recording.seconds, spent

    found, heard, spent = zip(*parallel_map(work, utterances, "Endpoints"), strict=True)
    results: dict[str, dict[str, dict[str, Found]]] = {"tuned": {}, "untuned": {}}
    for (kind, name), column in zip(systems, zip(*found, strict=True), strict=True):
        results[kind][name] = {u.id: ends for u, ends in zip(utterances, column, strict=True)}
    return Detected(**results), sum(heard) / max(sum(spent), 1e-9)


def _recording(utterance: Utterance) -> Recording:
    audio = utterance.read()
    try:
        return Recording(*audio)
    except InputError as error:
        raise InputError(f"utterance {utterance.id}: {error}") from None


def _plain(found: Endpoints) -> Found:
    return found.start, found.end, found.error
