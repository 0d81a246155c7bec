"""The record of one run. Records are the truth, and MLflow is a view of them."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

from speechrepro.core.files import read_versioned, write_json

_FORMAT, _VERSION = "speechrepro.run", 1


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
        values["systems"] = [Entry(**system) for system in values["systems"]]
        return cls(**values)


def content_hash(path: Path) -> str:
    """The SHA-256 of a file, or of a directory's names and contents."""
    if path.is_file():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    listing = "".join(f"{content_hash(p)} {p.name}\n" for p in sorted(path.glob("[!.]*")))
    return hashlib.sha256(listing.encode()).hexdigest()
