"""Verification trials: an id, a label and a score for each."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np

from speechrepro.core.errors import InputError, InputWarning, some
from speechrepro.core.files import write_csv
from speechrepro.scoring.speakers import SpeakerDraws
from speechrepro.scoring.trial_files import TrialFile, read_trial_file
from speechrepro.scoring.trial_ids import Coded, Rows, rows_of
from speechrepro.scoring.trial_speakers import Sides, listed_speakers, named_speakers
from speechrepro.scoring.utt2spk import Speakers, read_speakers


@dataclass(frozen=True, eq=False)
class Trials:
    ids: Sequence[str]
    is_target: np.ndarray
    scores: np.ndarray
    source: str = "trials"  # for messages
    sides: Sides | None = None  # the speakers, where they are known

    def classes(self) -> tuple[np.ndarray, np.ndarray]:
        """The scores of the targets, and of the non-targets."""
        return self.scores[self.is_target], self.scores[~self.is_target]

    @cached_property
    def speakers(self) -> SpeakerDraws | None:
        """For `hter`, and so in the order of `classes`."""
        if self.sides is None:
            return None
        order = np.argsort(~self.is_target, kind="stable")
        return SpeakerDraws(self.sides[0][order], self.sides[1][order], self.is_target[order])

    def paired_with(self, other: "Trials") -> "Trials":
        """These trials in the order of `other`, which must have the same ids and labels."""
        if isinstance(self.ids, Rows) and isinstance(other.ids, Rows):
            message = f"{self.source}: has no ids, so it is paired with {other.source} row by row"
            warnings.warn(message, InputWarning, stacklevel=2)
        order = _order(self.ids, self.source, other.ids, other.source)
        _same_labels(self.is_target[order], self.source, other.is_target, other.source, other.ids)
        sides = other.sides or (self.sides and (self.sides[0][order], self.sides[1][order]))
        return replace(other, scores=self.scores[order], source=self.source, sides=sides)

    def write(self, path: Path) -> None:
        labels = np.where(self.is_target, "target", "nontarget").tolist()
        scores = (f"{score:.7g}" for score in self.scores.tolist())
        write_csv(path, ["trial", "label", "score"], zip(self.ids, labels, scores, strict=True))


def read_trials(
    path: str | Path, *, key: str | Path | None = None, speakers: Speakers | None = None
) -> Trials:
    """Read scores with their labels, or with a `key` that holds the labels. See docs/hter.md."""
    return read_systems([path], key=key, speakers=speakers)[0]


def read_systems(
    paths: Sequence[str | Path], *, key: str | Path | None = None, speakers: Speakers | None = None
) -> list[Trials]:
    """Several systems' trials, in one order. Each file is read once, so any may be a pipe."""
    answers = None if key is None else read_trial_file(Path(key), ["label"])
    known = None if speakers is None else read_speakers(speakers)
    systems: list[Trials] = []
    for path in paths:
        file = read_trial_file(Path(path), ["score"] if answers else ["score", "label"], answers)
        file = _keyed(file, answers) if answers else file
        assert file.is_target is not None and file.scores is not None
        for kind, name in ((True, "target"), (False, "non-target")):
            if kind not in file.is_target:
                raise InputError(f"{key or path}: has no {name} trials; HTER needs both kinds")
        if systems and systems[0].sides:
            sides = None
        elif known is None:
            sides = named_speakers(file.coded, file.is_target, str(path))
        else:
            sides = listed_speakers(known, file.ids, file.coded, file.is_target, str(path))
        trials = Trials(file.ids, file.is_target, file.scores, str(path), sides)
        systems.append(trials.paired_with(systems[0]) if systems else trials)
    return systems


def _keyed(file: TrialFile, key: TrialFile) -> TrialFile:
    """The scores in the key's order, paired by enrolment and test ids, or else by trial."""
    assert key.is_target is not None and file.scores is not None
    for each in (file, key):
        if isinstance(each.ids, Rows):
            raise InputError(
                f"{each.path}: has no ids to pair scores and labels by; give it the columns enrol "
                "and test, or trial"
            )
    own, wanted = file.ids, key.ids
    if type(own) is not type(wanted) and file.pairs and key.pairs:
        own, wanted = file.pairs, key.pairs
    order = _order(own, file.path, wanted, key.path)
    if file.is_target is not None:
        _same_labels(file.is_target[order], file.path, key.is_target, key.path, wanted)
    coded = {r: Coded(c.names, c.codes[order]) for r, c in file.coded.items() if r not in key.coded}
    return replace(key, scores=file.scores[order], coded=coded | key.coded)


def _order(ids: Sequence[str], source: object, wanted: Sequence[str], other: object) -> np.ndarray:
    order = rows_of(wanted, ids)
    unused = np.ones(len(ids), bool)
    unused[order] = False
    for lacks, has, names, missing in (
        (source, other, wanted, order < 0),
        (other, source, ids, unused),
    ):
        if missing.any():
            raise InputError(
                f"{lacks}: lacks the trials {some(compress(names, missing))} of {has}; both need "
                "the same trials"
            )
    return order


def _same_labels(
    labels: np.ndarray, source: object, wanted: np.ndarray, other: object, ids: Sequence[str]
) -> None:
    if (differ := labels != wanted).any():
        raise InputError(
            f"{source}: the labels of {some(compress(ids, differ))} differ from those in {other}; "
            "correct them"
        )
