"""Two runs side by side: the params that differ, and paired tests on their stored outputs."""

import tempfile
from pathlib import Path
from typing import Any

from speechrepro.core.errors import InputError
from speechrepro.scoring.hter import hter
from speechrepro.scoring.transcripts import read_transcripts
from speechrepro.scoring.trials import read_trials
from speechrepro.scoring.wer import score_files
from speechrepro.tracking.lookup import Found, Lookup
from speechrepro.tracking.outbox import cause
from speechrepro.tracking.store import StoreError


def compare(run_a: str, run_b: str, project: Path) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            find = Lookup(project).find
            a, b = find(run_a, Path(scratch, "a")), find(run_b, Path(scratch, "b"))
        except StoreError as error:
            raise InputError(f"MLflow failed ({cause(error)}); check MLFLOW_TRACKING_URI") from None
        files = _outputs(a) & _outputs(b)
        if not files or a.tags.get("test_digest") != b.tags.get("test_digest"):
            raise _different(
                a, b, "their test corpora differ" if files else "no condition is in both"
            )
        order = sorted(files, key=lambda path: (len(str(path)), path))
        return {
            **{
                key: {"id": run.id, "name": run.name, "started": run.started}
                for key, run in (("a", a), ("b", b))
            },
            "speech": a.tags.get("speech"),
            "params": {
                key: [a.params.get(key), b.params.get(key)]
                for key in sorted(a.params | b.params)
                if a.params.get(key) != b.params.get(key)
            },
            "conditions": {path.parent.as_posix(): _paired(a, b, path) for path in order},
        }


def _outputs(run: Found) -> set[Path]:
    names = "hyp.trn", "trials.csv"
    if not (
        found := {path.relative_to(run.outputs) for n in names for path in run.outputs.rglob(n)}
    ):
        raise InputError(
            f"the run {run.name!r} stores no hypotheses or trials; compare the runs of systems, "
            "such as '4state (demo)', which have the tag kind = system"
        )
    return found


def _different(a: Found, b: Found, why: str) -> InputError:
    return InputError(
        f"{a.name!r} and {b.name!r} were run on different test data ({why}), so they cannot be "
        "paired; compare runs of one study and one test set"
    )


def _paired(a: Found, b: Found, path: Path) -> dict[str, Any]:
    if path.name == "hyp.trn":
        reference, other = (run.outputs / path.with_name("ref.trn") for run in (a, b))
        if read_transcripts(reference) != read_transcripts(other):
            raise _different(a, b, f"the references of {path.parent} differ")
        x, y = (score_files(reference, run.outputs / path) for run in (a, b))
        return {"metric": "wer", "a": x.summary(), "b": y.summary(), "p_value": x.p_value(y)}
    first, second = (read_trials(run.outputs / path) for run in (a, b))
    try:
        second = second.paired_with(first)
    except InputError:
        raise _different(a, b, f"the trials of {path.parent} differ") from None
    u, v = (hter(*trials.classes(), threshold=0) for trials in (first, second))
    p = 1 - u.dependent_test(v).confidence / 100
    return {"metric": "hter", "a": u.summary(), "b": v.summary(), "p_value": p}
