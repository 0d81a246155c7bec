"""The record of one run. Records are the truth, and MLflow is a view of them."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from speechrepro.core.errors import InputError
from speechrepro.core.files import read_versioned, write_json

_FORMAT, _VERSION = "speechrepro.run", 2


@dataclass
class Entry:
    """What one MLflow run shows. `artifacts` maps a name to a path within the project."""

    name: str
    params: dict[str, Any] = field(default_factory=dict)
    metrics: dict[str, float] = field(default_factory=dict)
    curves: dict[str, list[float]] = field(default_factory=dict)
    artifacts: dict[str, str] = field(default_factory=dict)


@dataclass
class Record:
    """A stage's run, and an entry for each of the systems that it scored."""

    study: str
    suite: str
    stage: Entry
    started: float  # Unix time
    status: str = "FAILED"
    error: str = "the process was killed"
    tags: dict[str, str] = field(default_factory=dict)
    inherited: dict[str, Any] = field(default_factory=dict)  # the params of the stages upstream
    inputs: dict[str, str] = field(default_factory=dict)  # the SHA-256 of data and of code, by path
    outputs: list[str] = field(default_factory=list)
    systems: list[Entry] = field(default_factory=list)
    studies: list[Entry] = field(default_factory=list)  # a report's results, for the studies' runs
    speakers: dict[str, str] = field(default_factory=dict)  # of the systems' test utterances
    patch: str = ""  # the uncommitted changes to code and params

    @property
    def entries(self) -> list[Entry]:
        return [self.stage, *self.systems, *self.studies]

    @property
    def identity(self) -> str:
        """A hash of all that went in, so that a repeat of a run is known for one."""
        given = self.study, self.suite, self.stage.name, self.stage.params, self.inputs, self.error
        return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()

    def save(self, path: Path) -> None:
        write_json(path, {"format": _FORMAT, "version": _VERSION, **asdict(self)})

    @classmethod
    def load(cls, path: Path) -> Self:
        values = read_versioned(path, _FORMAT, _VERSION)
        del values["format"], values["version"]
        values["stage"] = Entry(**values["stage"])
        for key in "systems", "studies":
            values[key] = [Entry(**entry) for entry in values.get(key, [])]
        return cls(**values)


def records(folder: Path, pattern: str = "data/*/*/runs/*.json") -> Iterator[Record]:
    """The records of a project's current results.

    A stage that is running has removed its record, and one that the suite lacks has a stand-in.
    """
    for path in sorted(folder.glob(pattern)):
        with suppress(InputError):
            yield Record.load(path)


def content_hash(path: Path) -> str:
    """The SHA-256 of a file, or of a directory's names and contents."""
    if path.is_file():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    listing = "".join(f"{content_hash(p)} {p.name}\n" for p in sorted(path.glob("[!.]*")))
    return hashlib.sha256(listing.encode()).hexdigest()
