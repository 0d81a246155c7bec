"""What a stage is handed: its params and paths, each noted in the run's record as it is used."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from pydantic import TypeAdapter
from ruamel import yaml

from speechrepro.core.errors import InputError
from speechrepro.core.files import read_json
from speechrepro.core.keys import flatten
from speechrepro.tracking.record import Entry, Record, content_hash

# DVC_ROOT is the real project, also for an experiment that runs in a temporary copy.
PROJECT = Path(os.environ.get("DVC_ROOT", "."))
MLFLOW_HOME = PROJECT / "mlflow"
DOWNLOADS = PROJECT / "data" / "downloads"
_CODE = Path(__file__).parents[1]


def load_params() -> dict[str, Any]:
    """params.yaml, read as DVC reads it: by YAML 1.2, in which 1e-3 is a number and no is text."""
    try:
        return yaml.YAML(typ="safe").load(Path("params.yaml"))
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"params.yaml: {error}") from None


class Run:
    """Paths are relative to ``data/<suite>/<study>``. The record goes to ``runs/`` in there."""

    def __init__(self, script: str, arguments: Sequence[str]) -> None:
        self._params = load_params()
        self.suite: str = str(self._params.get("suite"))
        study, _, verb = script.partition(".")
        self.folder = Path("data", self.suite, study)
        self.entry = Entry(" ".join([verb, *arguments]))
        self._stem = "-".join([verb, *arguments])
        self.checkpoints = self.folder / "checkpoints" / self._stem
        self.record = Record(study, self.suite, self.entry, time.time(), tags=_git_tags())

    def param(self, key: str, kind: Any = Any) -> Any:
        """The value at a dotted key of params.yaml, as a `kind`."""
        value: Any = self._params
        for name in key.split("."):
            if not isinstance(value, dict) or value.get(name) is None:
                raise InputError(
                    f"params.yaml: {key} is missing; add it, or use make, which runs only the "
                    "studies that the suite lists"
                )
            value = value[name]
        self.entry.params |= flatten(value, key)
        return TypeAdapter(kind).validate_python(value)

    def suite_param(self, key: str, kind: Any = Any) -> Any:
        """The value at ``suites.<suite>.<study>.<key>``."""
        return self.param(f"suites.{self.suite}.{self.record.study}.{key}", kind)

    def input(self, name: str | Path) -> Path:
        """A `Path` is taken from the project's root instead, as for a user's file."""
        path = self._path(name)
        if not path.exists():
            raise InputError(f"{path}: no such file; check params.yaml, or run dvc repro first")
        self.record.inputs[path.as_posix()] = content_hash(path)
        return path

    def output(self, name: str | Path, *, attach: bool = False) -> Path:
        """With `attach`, this small file also goes to MLflow."""
        path = self._path(name)
        self.record.outputs.append(path.as_posix())
        if attach:
            self.attach(path)
        return path

    def attach(self, *paths: Path) -> None:
        self.entry.artifacts |= {path.name: path.as_posix() for path in sorted(paths)}

    def measure(self, **metrics: Any) -> None:
        """Note metrics, or nested dictionaries of them."""
        self.entry.metrics |= _numbers(metrics)

    def curve(self, name: str, values: Iterable[float]) -> None:
        self.entry.curves[name] = [float(value) for value in values]

    def system(
        self,
        name: str,
        metrics: Mapping[str, Any],
        artifacts: Mapping[str, Path],
        **params: object,
    ) -> None:
        """Give one of the systems that this stage scores an MLflow run of its own."""
        paths = {key: path.as_posix() for key, path in artifacts.items()}
        entry = Entry(name, {"system": name, **params}, _numbers(metrics), artifacts=paths)
        self.record.systems.append(entry)

    def _path(self, name: str | Path) -> Path:
        return name if isinstance(name, Path) else Path(os.path.normpath(self.folder / name))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        record = self.record
        for upstream in map(Record.load, sorted(self.folder.glob("runs/*.json"))):
            if any(Path(a).is_relative_to(b) for a in record.inputs for b in upstream.outputs):
                record.inherited |= upstream.inherited | upstream.stage.params
        record.inputs |= code_hashes()
        with suppress(InputError):  # there is no corpus yet
            about = read_json(self.folder / "corpus" / "about.json")
            speech = "synthetic speech" if about["synthetic"] else "real speech"
            record.tags |= {
                "corpus": about["name"],
                "corpus_digest": about["digest"],
                "test_digest": about["test_digest"],
                "speech": speech,
            }
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        self.measure(
            wall_seconds=round(time.time() - record.started, 2),
            cpu_seconds=round(sum(os.times()[:4]), 2),
            peak_memory_mb=peak >> (20 if sys.platform == "darwin" else 10),
        )
        if error is None:
            record.status, record.error = "FINISHED", ""
            record.save(self.folder / "runs" / f"{self._stem}.json")
        else:
            record.error = f"{type(error).__name__}: {error}"


def _numbers(metrics: Mapping[str, Any]) -> dict[str, float]:
    return {name: float(value) for name, value in flatten(dict(metrics)).items()}


def code_hashes() -> dict[str, str]:
    """The project's modules that this process has imported."""
    files = (getattr(module, "__file__", None) for module in list(sys.modules.values()))
    ours = (_CODE / "src", _CODE / "stages")
    paths = (
        Path(file)
        for file in files
        if isinstance(file, str) and file.startswith(tuple(map(str, ours)))
    )
    return {path.relative_to(_CODE).as_posix(): content_hash(path) for path in sorted(paths)}


def _git_tags() -> dict[str, str]:
    def git(*words: str) -> str:
        return subprocess.run(["git", *words], capture_output=True, text=True).stdout.strip()

    if not (commit := git("rev-parse", "--verify", "--quiet", "HEAD")):
        return {}
    edited = git("status", "--porcelain", "--", "src", "stages")
    return {"mlflow.source.git.commit": commit, "code": "edited" if edited else "committed"}
