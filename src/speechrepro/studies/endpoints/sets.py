"""The sets of recordings in a prepared corpus, and what was done to each recording."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from speechrepro.core.files import read_versioned, write_json
from speechrepro.corpus.manifest import Utterance, read_manifest

# What the report calls each set, the weightiest first.
SETS = {
    "calls": "keywords of calls",
    "phrases": "pass-phrases",
    "digits": "digit strings",
    "others": "other recordings",
}
LEAST_TAKES = 4  # of a pass-phrase by a client: half are tested, and a threshold needs two more

_FORMAT, _VERSION = "speechrepro.conditions", 1


@dataclass(frozen=True)
class Condition:
    """Which set a recording is in, and for a joined one what it went through."""

    set: str
    snr: int | None = None
    noise: str | None = None
    rt60: float | None = None  # seconds


Rows = list[tuple[Utterance, Condition]]
Sets = dict[str, Rows]


def main_set(names: Collection[str]) -> str:
    """The one that stands in for the paper's telephone corpus, or "" if there are none."""
    return next((name for name in SETS if name in names), "")


def write_conditions(folder: Path, conditions: Mapping[str, Condition]) -> None:
    rows = {name: asdict(condition) for name, condition in conditions.items()}
    write_json(folder / "conditions.json", {"format": _FORMAT, "version": _VERSION, "rows": rows})


def read_sets(folder: Path) -> Sets:
    """What a recipe prepared."""
    rows = read_versioned(folder / "conditions.json", _FORMAT, _VERSION)["rows"]
    sets: Sets = {name: [] for name in SETS}
    for utterance in read_manifest(folder / "manifest.csv"):
        condition = Condition(**rows[utterance.id])
        sets[condition.set].append((utterance, condition))
    return {name: members for name, members in sets.items() if members}


def utterances_of(sets: Sets) -> list[Utterance]:
    return [utterance for rows in sets.values() for utterance, _ in rows]
