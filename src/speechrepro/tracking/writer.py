"""Records as MLflow runs.

    words (demo)                the study: its results, tables and figures
        train_hamm hamm (demo)  a stage
    4state (demo)               a system
    arbitrary (demo)            a control: the mean of its seeds
        arbitrary-1 (demo)

What someone has deleted, an experiment or a run, stays deleted.
"""

import json
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import fmean

from speechrepro.core.files import write_json
from speechrepro.tracking.address import user
from speechrepro.tracking.record import Entry, Record
from speechrepro.tracking.store import Store, StoreError, entities, like

_PARENT = "mlflow.parentRunId"


class Writer:
    def __init__(self, store: Store) -> None:
        self.store, self._client = store, store.client
        self.deleted: set[str] = set()  # experiments that could not take their runs

    def log(self, record: Record, root: Path) -> None:
        """Add the record's runs that are not there yet. Paths start at `root`.

        If an artifact fails, every run is still ended, and a later call sends what is missing.
        """
        with self.store.lock:
            if not (experiment := self._experiment(record.study)):
                return
            known = self._known(experiment, record)
            ids = {name: run.info.run_id for name, run in known.items()}
            failures = []
            for entry, kind, parent in _tree(record):
                if not (run := known.get(entry.name)):
                    tags = {"kind": kind} | ({_PARENT: ids[parent]} if parent else {})
                    if kind == "stage":
                        tags[_PARENT] = self._study(experiment, record.study, record).info.run_id
                    run = self._add(experiment, record, entry, tags)
                    ids[entry.name] = run.info.run_id
                if "incomplete" in run.data.tags and run.info.lifecycle_stage == "active":
                    try:
                        self._attach(run, record, entry, root)
                    except Exception as error:
                        failures.append(error)
            for entry in record.studies:
                self._summarise(record, entry, root)
        if failures:
            raise failures[0]

    def mark_current(self, current: Sequence[Record]) -> None:
        """In their suites, these records' runs and no others get the tag current = true."""
        for study, experiment in self.store.experiments().items():
            ours = [record for record in current if record.study == study]
            suites, identities = {r.suite for r in ours}, {r.identity for r in ours}
            marked = set()
            for run in self.store.runs("tags.current = 'true'", [experiment]) if ours else []:
                marked.add(identity := run.data.tags.get("inputs"))
                if run.data.tags.get("suite") in suites and identity not in identities:
                    self._client.set_tag(run.info.run_id, "current", "false")
            for identity in identities - marked:
                for run in self.store.runs(f"tags.inputs = '{identity}'", [experiment]):
                    self._client.set_tag(run.info.run_id, "current", "true")

    def _experiment(self, study: str) -> str | None:
        if not (experiment := self.store.experiment(study)):
            self.deleted.add(self.store.prefix + study)
        return experiment

    def _known(self, experiment: str, record: Record) -> dict[str, entities.Run]:
        runs = self.store.runs(f"tags.inputs = '{record.identity}'", [experiment], deleted=True)
        for run in runs:
            if (run.info.status, run.info.lifecycle_stage) == ("RUNNING", "active"):
                self._discard(run)  # it was cut off while it was being written
        return {run.data.tags["entry"]: run for run in runs if run.info.status == record.status}

    def _discard(self, run: entities.Run) -> None:
        self._client.set_terminated(run.info.run_id, "KILLED")
        self._client.delete_run(run.info.run_id)

    def _studies(self, experiment: str, suite: str) -> list[entities.Run]:
        where = f"tags.kind = 'study' and {like('tags.suite', suite)}"
        runs = self.store.runs(where, [experiment], deleted=True)
        return [run for run in runs if run.data.tags["suite"] == suite]

    def _study(self, experiment: str, study: str, record: Record) -> entities.Run:
        """The run that holds a study's stages in one suite, and its latest results."""
        runs = self._studies(experiment, record.suite)
        if not (run := next((r for r in runs if r.info.lifecycle_stage == "active"), None)):
            tags = {"kind": "study", "entry": study, "suite": record.suite, "mlflow.user": user()}
            start = round(1000 * record.started)
            run = self._client.create_run(experiment, start, tags, f"{study} ({record.suite})")
        if run.info.status != "FINISHED":
            self._client.set_terminated(run.info.run_id, end_time=run.info.start_time)
        return run

    def _summarise(self, record: Record, entry: Entry, root: Path) -> None:
        if not (experiment := self._experiment(entry.name)):
            return
        for run in self._studies(experiment, record.suite):
            if run.info.lifecycle_stage == "active" and (
                run.data.tags.get("report") != record.identity
            ):
                # MLflow shows the value at the highest step.
                step = int(run.data.tags.get("reports", 0))
                self._measure(run, record, entry, step)
                self._upload(run, record, entry, root)
                tags = record.tags | {"report": record.identity, "reports": str(step + 1)}
                self._client.log_batch(
                    run.info.run_id, tags=[entities.RunTag(*tag) for tag in tags.items()]
                )

    def _add(
        self, experiment: str, record: Record, entry: Entry, tags: dict[str, str]
    ) -> entities.Run:
        tags |= record.tags | {
            "inputs": record.identity,
            "entry": entry.name,
            "suite": record.suite,
            "mlflow.user": user(),
        }
        tags |= {"error": record.error[:5000]} if record.error else {"current": "true"}
        if entry.artifacts or record.patch:
            tags["incomplete"] = "its artifacts are yet to be sent"
        start = round(1000 * record.started)
        run = self._client.create_run(experiment, start, tags, f"{entry.name} ({record.suite})")
        try:
            self._measure(run, record, entry, 0, record.inherited | record.stage.params)
            if "corpus_digest" in record.tags:
                self._client.log_inputs(run.info.run_id, [_dataset(record)])
            end = start + round(1000 * record.stage.metrics.get("wall_seconds", 0))
            self._client.set_terminated(run.info.run_id, record.status, end)
        except Exception:
            with suppress(StoreError):
                self._discard(run)
            raise
        return run

    def _measure(
        self, run: entities.Run, record: Record, entry: Entry, first: int, given: dict | None = None
    ) -> None:
        series = {name: [value] for name, value in entry.metrics.items()} | entry.curves
        params = (given or {}) | entry.params
        self._client.log_batch(
            run.info.run_id,
            metrics=[
                entities.Metric(key(name), value, round(1000 * record.started), step)
                for name, values in series.items()
                for step, value in enumerate(values, first)
            ],
            params=[entities.Param(key(name), str(value)) for name, value in params.items()],
        )

    def _attach(self, run: entities.Run, record: Record, entry: Entry, root: Path) -> None:
        self._upload(run, record, entry, root)
        self._client.delete_tag(run.info.run_id, "incomplete")

    def _upload(self, run: entities.Run, record: Record, entry: Entry, root: Path) -> None:
        with tempfile.TemporaryDirectory() as folder:
            if record.patch:
                Path(folder, "uncommitted.diff").write_text(record.patch, "utf-8")
            if record.speakers and entry in record.systems:
                write_json(Path(folder, "speakers.json"), record.speakers)
            for name, path in entry.artifacts.items():
                if (root / path).is_file():
                    Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(root / path, Path(folder, name))
            self._client.log_artifacts(run.info.run_id, folder)


def _tree(record: Record) -> Iterator[tuple[Entry, str, str | None]]:
    """Each entry with its kind and its parent's name, parents first.

    Systems whose param `family` names none of them are the seeds of one control.
    """
    yield record.stage, "stage", None
    names, controls = {system.name for system in record.systems}, dict[str, list[Entry]]()
    for system in record.systems:
        if (family := system.params.get("family", system.name)) in names:
            yield system, "system", None
        else:
            controls.setdefault(family, []).append(system)
    for name, seeds in controls.items():
        shared = [key for key in seeds[0].metrics if all(key in seed.metrics for seed in seeds)]
        means = {key: fmean(seed.metrics[key] for seed in seeds) for key in shared}
        params = {"system": name, "family": name, "seeds": len(seeds)}
        yield Entry(name, params, means), "system", None
        yield from ((seed, "system", name) for seed in seeds)


def _dataset(record: Record) -> entities.DatasetInput:
    source = json.dumps({"uri": f"data/{record.suite}/{record.study}/corpus"})
    tags = record.tags
    corpus = entities.Dataset(tags["corpus"], tags["corpus_digest"][:16], "local", source)
    return entities.DatasetInput(corpus, [entities.InputTag("mlflow.data.context", tags["speech"])])


def key(name: str) -> str:
    """MLflow's keys admit few signs, and the plus of 4state+hamm is not among them."""
    return re.sub(r"[^\w.\- ]", "_", name)
