"""Find a run in the MLflow store by its id or name, and fetch its outputs."""

import difflib
import os
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from speechrepro.core.errors import InputError, some
from speechrepro.tracking.store import Store


@dataclass(frozen=True)
class Found:
    id: str
    name: str
    started: str
    params: dict[str, str]
    tags: dict[str, str]
    outputs: Path  # a copy of the run's artifacts


def open_store(start: Path) -> Store:
    """The store of the project that `start` lies in, or that at ``MLFLOW_TRACKING_URI``."""
    for folder in (start.absolute(), *start.absolute().parents):
        if (folder / "mlflow" / "mlflow.db").exists():
            return Store(folder / "mlflow")
    if os.environ.get("MLFLOW_TRACKING_URI"):
        return Store(None)
    raise InputError(
        f"{start.absolute()}: there is no mlflow/mlflow.db here or above; run make in the project, "
        "which also rebuilds a deleted store, or set MLFLOW_TRACKING_URI"
    )


def find(store: Store, wanted: str, folder: Path) -> Found:
    """`wanted` is an id, its first six digits or more, or a name with or without its suite.

    Of the runs with one name, the name alone means the newest, and ``NAME~1`` the one before.
    Names are matched here and never put into a query.
    """
    runs = [run for run in store.runs() if run.info.status == "FINISHED"]
    name, back = re.split(r"~(?=\d+$)", wanted) if re.search(r"~\d+$", wanted) else (wanted, "0")
    matches = [r for r in runs if name in (r.info.run_name, r.data.tags.get("entry"))]
    matches = matches or [r for r in runs if len(name) >= 6 and r.info.run_id.startswith(name)]
    if len(kinds := {(r.info.experiment_id, r.info.run_name): r for r in matches[::-1]}) > 1:
        choices = (f"{r.info.run_name!r} ({r.info.run_id[:8]})" for r in kinds.values())
        raise InputError(f"{wanted!r} could be {some(choices)}; give a full name or an id")
    if not matches:
        names = sorted({r.info.run_name for r in runs if r.data.tags.get("kind") == "system"})
        near = difflib.get_close_matches(name, names, 5, 0.3) or names
        raise InputError(f"no finished run is called {name!r}; try {some(map(repr, near))}")
    if int(back) >= len(matches):
        raise InputError(f"{wanted!r}: that name has only {len(matches)} runs, counted from ~0")
    run = matches[int(back)]
    folder.mkdir(parents=True)
    if store.client.list_artifacts(run.info.run_id):
        store.client.download_artifacts(run.info.run_id, "", str(folder))
    started = datetime.fromtimestamp(run.info.start_time / 1000).isoformat(" ", "seconds")
    return Found(
        run.info.run_id, run.info.run_name, started, run.data.params, run.data.tags, folder
    )
