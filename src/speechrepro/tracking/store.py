"""The MLflow store: SQLite in the project, or the server at ``MLFLOW_TRACKING_URI``."""

import hashlib
import os
import re
import shutil
import sqlite3
import tempfile
from contextlib import closing, nullcontext
from pathlib import Path

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
# A server that is down should cost seconds, where MLflow's defaults would wait for minutes.
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "15")
os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")
os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "WARNING")
os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")

from filelock import FileLock
from mlflow.entities import Metric, Param, Run, ViewType
from mlflow.exceptions import MlflowException
from mlflow.tracking import MlflowClient

from speechrepro.core.files import atomic
from speechrepro.tracking.record import Entry, Record

StoreError = MlflowException  # from here, so that nobody imports MLflow before its settings


class Store:
    """`home` is the project's directory for MLflow. A reader of a server needs none."""

    def __init__(self, home: Path | None) -> None:
        # Two experiments may finish at once.
        self._lock = FileLock(home / "lock") if home else nullcontext()
        self._artifacts = None
        if home:
            home.mkdir(parents=True, exist_ok=True)
        with self._lock:
            if home is None or os.environ.get("MLFLOW_TRACKING_URI"):
                self.client = MlflowClient()
            else:
                database = home.resolve() / "mlflow.db"
                self._artifacts = database.with_name("artifacts").as_uri()
                if not database.exists():  # MLflow cannot finish tables that it has half made
                    with atomic(database) as scratch:
                        MlflowClient(f"sqlite:///{scratch}").search_experiments()
                self.client = MlflowClient(f"sqlite:///{database}")
                _mend_paths(database, self._artifacts)

    def runs(self) -> list[Run]:
        """All of them, newest first."""
        experiments = [experiment.experiment_id for experiment in self.client.search_experiments()]
        runs: list[Run] = []
        token = None
        while page := self.client.search_runs(experiments, page_token=token):
            runs += page
            if not (token := page.token):
                break
        return runs

    def log(self, record: Record, root: Path) -> int:
        """Add the record's runs that are not there yet, and count them. Paths start at `root`."""
        with self._lock:
            experiment = self._experiment(record.study)
            known = self.client.search_runs(
                [experiment], f"tags.inputs = '{record.identity}'", ViewType.ALL
            )
            # A run that is still RUNNING was cut off while it was being written.
            for run in known:
                if run.info.status == "RUNNING":
                    self.client.set_terminated(run.info.run_id, "KILLED")
                    self.client.delete_run(run.info.run_id)
            done = {r.data.tags["entry"] for r in known if r.info.status == record.status}
            new = [e for e in (record.stage, *record.systems) if e.name not in done]
            for entry in new:
                self._add(experiment, record, entry, root)
        return len(new)

    def _experiment(self, name: str) -> str:
        if not (found := self.client.get_experiment_by_name(name)):
            folder = hashlib.sha256(name.encode()).hexdigest()[:8]
            location = self._artifacts and f"{self._artifacts}/{folder}"
            tags = {"mlflow.experimentKind": "custom_model_development"}  # opens on the runs table
            return self.client.create_experiment(name, location, tags)
        if found.lifecycle_stage == "deleted":
            self.client.restore_experiment(found.experiment_id)
        return found.experiment_id

    def _add(self, experiment: str, record: Record, entry: Entry, root: Path) -> None:
        tags = record.tags | {
            "inputs": record.identity,
            "entry": entry.name,
            "suite": record.suite,
            "kind": "stage" if entry is record.stage else "system",
        }
        if record.error:
            tags["error"] = record.error[:5000]
        start = round(1000 * record.started)
        run = self.client.create_run(experiment, start, tags, f"{entry.name} ({record.suite})")
        series = {name: [value] for name, value in entry.metrics.items()} | entry.curves
        params = record.inherited | record.stage.params | entry.params
        self.client.log_batch(
            run.info.run_id,
            metrics=[
                Metric(_key(name), value, start, step)
                for name, values in series.items()
                for step, value in enumerate(values)
            ],
            params=[Param(_key(name), str(value)) for name, value in params.items()],
        )
        if artifacts := {n: root / p for n, p in entry.artifacts.items() if (root / p).is_file()}:
            with tempfile.TemporaryDirectory() as folder:
                for name, path in artifacts.items():
                    Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, Path(folder, name))
                self.client.log_artifacts(run.info.run_id, folder)
        end = start + round(1000 * record.stage.metrics.get("wall_seconds", 0))
        self.client.set_terminated(run.info.run_id, record.status, end)


def _key(name: str) -> str:
    """MLflow's keys admit few signs, and the plus of 4state+hamm is not among them."""
    return re.sub(r"[^\w.\- ]", "_", name)


def _mend_paths(database: Path, artifacts: str) -> None:
    """MLflow stores absolute artifact paths. Point them here again after the project has moved."""
    with closing(sqlite3.connect(database, timeout=60)) as connection, connection:
        rows = connection.execute("SELECT artifact_location FROM experiments").fetchall()
        homes = {
            match[1] for (path,) in rows if (match := re.fullmatch(r"(.*/artifacts)/\w+", path))
        }
        for old in homes - {artifacts}:
            for statement in (
                "UPDATE experiments SET artifact_location = replace(artifact_location, ?, ?)",
                "UPDATE runs SET artifact_uri = replace(artifact_uri, ?, ?)",
            ):
                connection.execute(statement, (old, artifacts))
