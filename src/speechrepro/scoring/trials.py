"""Trials files: a table of trial, label and score."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from speechrepro.core.errors import InputError, some
from speechrepro.core.files import write_csv
from speechrepro.core.text import read_table

_LABELS = {
    **dict.fromkeys(("target", "client", "1", "1.0", "true"), True),
    **dict.fromkeys(
        ("nontarget", "non-target", "impostor", "imposter", "0", "0.0", "false"), False
    ),
}


@dataclass(frozen=True, eq=False)
class Trials:
    ids: list[str]
    is_target: np.ndarray
    scores: np.ndarray
    source: str = "trials"  # for messages

    def classes(self) -> tuple[np.ndarray, np.ndarray]:
        """The scores of the targets, and of the non-targets."""
        return self.scores[self.is_target], self.scores[~self.is_target]

    def paired_with(self, other: "Trials") -> "Trials":
        """These trials in the order of `other`, which must have the same ids and labels."""
        order = np.arange(len(self.ids))
        if self.ids != other.ids:
            rows = {name: row for row, name in enumerate(self.ids)}
            order = np.array([rows.get(name, -1) for name in other.ids])
            if len(order) != len(self.ids) or order.min() < 0:
                for lacks, has in ((self, other), (other, self)):
                    if missing := sorted(set(has.ids) - set(lacks.ids)):
                        raise InputError(
                            f"{lacks.source}: lacks the trials {some(missing)} of {has.source}; "
                            "a comparison needs the same trials in both"
                        )
        if len(differ := np.flatnonzero(self.is_target[order] != other.is_target)):
            raise InputError(
                f"{self.source}: the labels of {some(other.ids[row] for row in differ)} differ "
                f"from those in {other.source}; correct them"
            )
        return Trials(other.ids, other.is_target, self.scores[order], self.source)

    def write(self, path: Path) -> None:
        labels = np.where(self.is_target, "target", "nontarget").tolist()
        scores = (f"{score:.7g}" for score in self.scores.tolist())
        write_csv(path, ["trial", "label", "score"], zip(self.ids, labels, scores, strict=True))


def read_trials(path: str | Path) -> Trials:
    """Labels are target or nontarget, client or impostor, or 1 or 0. Each id must stand once."""
    table = read_table(Path(path), ["trial", "label", "score"])
    ids, labels = table.texts("trial"), table.texts("label")
    meaning = {label: _LABELS.get(label.lower()) for label in dict.fromkeys(labels)}
    for label in meaning:
        if meaning[label] is None:
            raise InputError(
                f"{table.place(labels.index(label))}: the label is {label!r}; use target or "
                "nontarget, client or impostor, or 1 or 0"
            )
    for kind, name in ((True, "target"), (False, "non-target")):
        if kind not in meaning.values():
            raise InputError(f"{path}: has no {name} trials; HTER needs both kinds")
    if len(set(ids)) < len(ids):
        name = next(name for name, count in Counter(ids).items() if count > 1)
        raise InputError(
            f"{table.place(ids.index(name, ids.index(name) + 1))}: the trial {name!r} is repeated; "
            "give each row an id of its own"
        )
    is_target = np.fromiter(map(meaning.get, labels), bool, len(labels))
    return Trials(ids, is_target, np.array(table.numbers("score")), str(path))
