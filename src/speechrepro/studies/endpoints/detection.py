"""Tune the detectors on each set's dev recordings, then run them (Ouzounov 2017, section 5.2)."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from speechrepro.corpus.manifest import Utterance
from speechrepro.endpoints.detect import Offsets
from speechrepro.scale.processes import process_map
from speechrepro.studies.endpoints.detectors import Clip, Detector
from speechrepro.studies.endpoints.results import Choice, Detected, Found
from speechrepro.studies.endpoints.sets import Sets, utterances_of
from speechrepro.studies.endpoints.tuning import choose, differences

_WORTH_PROCESSES = 500  # recordings

Choices = dict[str, dict[str, Choice]]  # by set, and by the speaker who was held out
_Job = tuple[Utterance, list[Choice | None]]  # with each detector's choice for it


def detect(sets: Sets, detectors: Sequence[Detector], *, spread: bool) -> dict[str, Detected]:
    """Each detector's endpoints, tuned and untuned. `spread` allows other processes."""
    utterances = utterances_of(sets)
    spread = spread and len(utterances) > _WORTH_PROCESSES
    choices = tune(sets, detectors, spread=spread)
    jobs = [
        (u, [_choice_for(u, choices[d.name].get(name, {})) for d in detectors])
        for name, rows in sets.items()
        for u, _ in rows
    ]
    found = process_map(partial(_find, detectors), jobs, "Endpoints", spread=spread)
    return {
        detector.name: Detected(
            tuned={u.id: pair[0] for u, pair in zip(utterances, column, strict=True)},
            untuned={u.id: pair[1] for u, pair in zip(utterances, column, strict=True)},
            choices=choices[detector.name],
        )
        for detector, column in zip(detectors, zip(*found, strict=True), strict=True)
    }


def tune(sets: Sets, detectors: Sequence[Detector], *, spread: bool) -> dict[str, Choices]:
    """A speaker who is in both dev and test gets the choice of the other speakers' dev recordings.

    A set with no dev recordings takes those of all the sets.
    """
    dev = [u for u in utterances_of(sets) if u.split == "dev" and u.speech_end is not None]
    gaps = process_map(partial(_try_all, detectors), dev, "Tuning", spread=spread)
    speakers = np.array([u.speaker for u in dev])
    folds: dict[str, dict[str, np.ndarray]] = {}
    for name, rows in sets.items() if dev else ():
        ids = {u.id for u, _ in rows}
        own = np.array([u.id in ids for u in dev])
        own |= not own.any()
        both = {u.speaker for u, _ in rows if u.split == "test"} & set(speakers[own].tolist())
        folds[name] = {"": own} | {s: own & (speakers != s) for s in sorted(both - {""})}
    choices: dict[str, Choices] = {}
    for index, detector in enumerate(detectors):
        table = np.array([each[index] for each in gaps])
        choices[detector.name] = {
            name: {out: choose(detector.candidates, table[kept]) for out, kept in fold.items()}
            for name, fold in folds.items()
            if detector.candidates
        }
    return choices


def _try_all(detectors: Sequence[Detector], utterance: Utterance) -> list[np.ndarray]:
    """For each detector, the differences (candidates, 2)."""
    clip = Clip(utterance)
    return [
        np.array([differences(utterance, d.find(clip, n)) for n in range(len(d.candidates))])
        for d in detectors
    ]


def _choice_for(utterance: Utterance, choices: Mapping[str, Choice]) -> Choice | None:
    return choices.get(utterance.speaker, choices.get(""))


def _find(detectors: Sequence[Detector], job: _Job) -> list[tuple[Found, Found]]:
    """For each detector, the tuned endpoints and the untuned."""
    clip, found = Clip(job[0]), []
    for detector, choice in zip(detectors, job[1], strict=True):
        tuned = untuned = detector.find(clip, None)
        if choice and choice.values:
            tuned = detector.find(clip, detector.candidates.index(choice.values))
        if choice and not isinstance(tuned, str):
            offsets = Offsets(start=choice.offsets[0], end=choice.offsets[1])
            tuned = offsets.move(*tuned, clip.seconds) or "offsets crossed"
        found.append((tuned, untuned))
    return found
