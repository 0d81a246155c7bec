"""Run one stage for DVC: check its code, call its script, and leave its record for MLflow."""

import gc
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

from speechrepro.core.errors import exiting
from speechrepro.pipeline.absent import is_absent, stand_in
from speechrepro.pipeline.dvcfiles import read_stages
from speechrepro.pipeline.params import load_params, own_studies


def main(script: str, *arguments: str) -> None:
    # The library's workers are threads, and BLAS's own threads would compete with them.
    os.environ.update(OPENBLAS_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1")
    if not re.search(r"[._]own(_|$)", script):  # a user's model may take every core
        os.environ["OMP_NUM_THREADS"] = "1"
    # Imports make many objects and no garbage, so collect less often, and not at all on leaving.
    gc.set_threshold(100_000)
    with exiting():
        params, name = load_params(), os.environ.get("DVC_STAGE")
        if name and is_absent(params, script.partition(".")[0], arguments):
            stand_in(params, name)
        else:
            _execute(script, arguments, params, name)
    gc.freeze()


def _execute(
    script: str, arguments: Sequence[str], params: dict[str, Any], name: str | None
) -> None:
    from speechrepro.pipeline.code import check_deps, check_listing, imported_code
    from speechrepro.pipeline.provenance import describe
    from speechrepro.pipeline.run import MLFLOW_HOME, Run
    from speechrepro.scale.resume import resumable
    from speechrepro.tracking.outbox import Outbox

    own = script.partition(".")[0] in own_studies()
    if name and not own and script != "shared.check":
        check_listing(script)
    run, outbox = Run(script, arguments, params), Outbox(MLFLOW_HOME)
    run.record.tags, run.record.patch = describe(params)
    code = cache(lambda: repr(imported_code()))
    kept = resumable(run.checkpoints, code, done=lambda: "retry" not in run.record.tags)
    with outbox.posted(run.record) as posted, run, kept:
        outbox.start_sender()
        import_module(f"{'studies' if own else 'stages'}.{script}").main(run, *arguments)
        if own and (stage := read_stages(params).get(name or "")):
            read = [key for key, value in run.entry.params.items() if value is not None]
            check_deps(stage, [*run.record.inputs, *imported_code()], read)
    # Only a last stage waits for MLflow, so that the store is whole and at rest when DVC ends.
    if (script == "shared.report" or _is_target(name)) and (trouble := outbox.wait(posted)):
        print(f"warning: MLflow lacks some runs ({trouble}); they are sent later", file=sys.stderr)


def _is_target(name: str | None) -> bool:
    """Whether a user has named this stage to DVC. make names many, and waits for MLflow itself."""
    if not name or "SPEECHREPRO_MAKE" in os.environ:
        return False
    import psutil

    with suppress(psutil.Error):
        callers = psutil.Process().parents()[:2]  # DVC, perhaps behind a shell
        return any({name, name.partition("@")[0]} & set(each.cmdline()) for each in callers)
    return False
