"""N-best lists for every test condition. A condition is a split and a size, as in ``test.600``."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from speechrepro.core.files import read_versioned, write_text
from speechrepro.models.trace import Ranking

Lists = dict[str, dict[str, Ranking]]  # by condition, then by utterance id
Vocabularies = Mapping[str, Sequence[Sequence[str]]]  # the disjoint lexicons of each condition

_FORMAT, _VERSION = "speechrepro.word-lists", 1


def save_lists(path: Path, lists: Lists) -> None:
    rounded = {
        condition: {name: [(w, round(s, 3)) for w, s in ranking] for name, ranking in part.items()}
        for condition, part in lists.items()
    }
    write_text(path, json.dumps({"format": _FORMAT, "version": _VERSION, "lists": rounded}) + "\n")


def load_lists(path: Path) -> Lists:
    return read_versioned(path, _FORMAT, _VERSION)["lists"]
