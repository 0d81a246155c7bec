"""What a stage is handed: its params and paths, each noted in the run's record as it is used."""

import csv
import os
import re
import resource
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from speechrepro.core.errors import InputError
from speechrepro.core.files import read_json
from speechrepro.core.keys import flatten
from speechrepro.pipeline.code import imported_code
from speechrepro.pipeline.params import (
    PROJECT,
    SHARED,
    by_name,
    keys_of,
    load_params,
    own_params,
    own_studies,
)
from speechrepro.tracking.record import Entry, Record, content_hash, records

MLFLOW_HOME = PROJECT / "mlflow"
DOWNLOADS = PROJECT / "data" / "downloads"


class Run:
    """Paths are relative to ``data/<suite>/<study>``. The record goes to ``runs/`` in there."""

    def __init__(
        self, script: str, arguments: Sequence[str], params: dict[str, Any] | None = None
    ) -> None:
        params = params or load_params()
        self.suite: str = str(params.get("suite"))
        study, _, verb = script.partition(".")
        self._source, self._suite_prefix = "params.yaml", f"suites.{self.suite}.{study}."
        if study in own_studies():
            params = own_params(study)
            self._source, self._suite_prefix = f"studies/{study}/params.yaml", ""
        self._params, study = params, SHARED if study == "shared" else study
        self.folder = Path("data", self.suite, study)
        self.entry = Entry(" ".join([verb, *arguments]))
        self._stem = "-".join([verb, *arguments])
        self.checkpoints = self.folder / "checkpoints" / self._stem
        self.record = Record(study, self.suite, self.entry, time.time())
        self.versions: Callable[[], dict[str, str]] = dict  # of further libraries, at the end

    def param(self, key: str, kind: Any = Any) -> Any:
        """The value at a dotted key of params.yaml, or of a user's study's own, as a `kind`."""
        spelt, value = self._find(key)
        if value is None:
            raise InputError(f"{self._source}: {key} is missing; add it")
        self.entry.params |= flatten(value, spelt)
        if kind is Any:
            return by_name(value)
        from pydantic import TypeAdapter, ValidationError

        try:
            return TypeAdapter(kind).validate_python(by_name(value))
        except ValidationError as error:
            raise InputError(f"{self._source}: {key}: {error.errors()[0]['msg']}") from None

    def suite_param(self, key: str, kind: Any = Any) -> Any:
        """The value at ``suites.<suite>.<study>.<key>``. Its dep is ``checked/<study>.<key>``."""
        return self.param(self._suite_prefix + key, kind)

    def optional(self, key: str, kind: Any = Any) -> Any:
        """As `suite_param`, but None if the suite lacks the key."""
        if self._find(self._suite_prefix + key)[1] is not None:
            return self.suite_param(key, kind)
        self.entry.params[self._suite_prefix + key] = None
        return None

    def _find(self, key: str) -> tuple[str, Any]:
        """The key as the file spells it, and its value, which is None if it is missing."""
        value: Any = self._params
        path = []
        for name in key.split("."):
            path.append(keys_of(value).get(name) if isinstance(value, dict) else None)
            if path[-1] is None or (value := value[path[-1]]) is None:
                return key, None
        return ".".join(map(str, path)), value

    def input(self, name: str | Path) -> Path:
        """A `Path` is taken from the project's root instead, as for a user's file."""
        path = self._path(name)
        if not path.exists():
            raise InputError(f"{path}: no such file; check params.yaml, or run dvc repro first")
        self.record.inputs[path.as_posix()] = content_hash(path)
        return path

    def output(self, name: str | Path, *, attach: bool = False) -> Path:
        """With `attach`, this small file also goes to MLflow, as any in ``nbest/`` does."""
        path = self._path(name)
        self.record.outputs.append(path.as_posix())
        if attach or path.parent.name == "nbest":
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
        params = {"system": name, **self._settings(name), **params}
        self.record.systems.append(Entry(name, params, _numbers(metrics), artifacts=paths))

    def _settings(self, system: str) -> dict[str, Any]:
        """Those of the entry that is called `system`, by keys that its rivals share."""
        read = self.entry.params
        labels = (key for key in read if key.endswith(".called") and read[key] == system)
        return {
            key.removeprefix(section): value
            for section in (label.removesuffix("called") for label in labels)
            for key, value in read.items()
            if key.startswith(section) and key != f"{section}called"
        }

    def _speakers(self) -> dict[str, str]:
        """Who spoke the utterances in the systems' references, as far as the corpus says."""
        paths = {path for system in self.record.systems for path in system.artifacts.values()}
        texts = (Path(path).read_text("utf-8") for path in paths if Path(path).name == "ref.trn")
        ids = {name for text in texts for name in re.findall(r"\((\S+)\)$", text, re.MULTILINE)}
        if not ids:
            return {}
        found: dict[str, str] = {}
        manifests = (self.folder / "corpus").rglob("manifest.csv")
        for path in sorted(manifests, key=lambda path: -len(path.parts)):
            with path.open(encoding="utf-8", newline="") as file:
                rows = csv.DictReader(file)
                found |= {
                    r["id"]: r["speaker"] for r in rows if r["id"] in ids and r.get("speaker")
                }
        return found

    def study(self, name: str, metrics: Mapping[str, Any], artifacts: Mapping[str, Path]) -> None:
        """Show these results on the MLflow run that holds a study's stages."""
        paths = {key: path.as_posix() for key, path in artifacts.items()}
        self.record.studies.append(Entry(name, metrics=_numbers(metrics), artifacts=paths))

    def _path(self, name: str | Path) -> Path:
        return name if isinstance(name, Path) else Path(os.path.normpath(self.folder / name))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        record = self.record
        for upstream in records(self.folder, "runs/*.json"):
            if any(Path(a).is_relative_to(b) for a in record.inputs for b in upstream.outputs):
                record.inherited |= upstream.inherited | upstream.stage.params
        record.inputs |= imported_code()
        record.tags |= {f"version.{name}": version for name, version in self.versions().items()}
        with suppress(InputError):  # there is no corpus yet
            about = read_json(self.folder / "corpus" / "about.json")
            speech = "synthetic speech" if about["synthetic"] else "real speech"
            record.tags |= {
                "corpus": about["name"],
                "corpus_digest": about["digest"],
                "test_digest": about["test_digest"],
                "speech": speech,
            }
        with suppress(OSError):
            record.speakers = self._speakers()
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
