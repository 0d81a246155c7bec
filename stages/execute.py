"""Run one stage: check its code, call its script, and send its record to MLflow."""

import importlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NoReturn

from speechrepro.core.errors import InputError
from speechrepro.scale.resume import resumable
from speechrepro.tracking.outbox import Outbox
from speechrepro.tracking.record import Record
from stages.leave import leave
from stages.project.links import check_listing
from stages.provenance import describe
from stages.run import MLFLOW_HOME, PROJECT, Run, code_hashes


def execute(script: str, *arguments: str, courier: bool = True) -> None:
    """Without `courier` the record is left in the outbox, for make's own to send."""
    if "DVC_STAGE" in os.environ and script != "project.check":
        check_listing(script)
    run = Run(script, arguments)
    run.record.tags, run.record.patch = describe()
    sending = _delivered if courier else Outbox(MLFLOW_HOME).posted
    with sending(run.record), run, resumable(run.checkpoints, cache(lambda: repr(code_hashes()))):
        importlib.import_module(f"stages.{script}").main(run, *arguments)


@contextmanager
def _delivered(record: Record) -> Iterator[None]:
    """Send `record` to MLflow as it stands when the block ends, however it ends."""
    outbox, path, courier = Outbox(MLFLOW_HOME), None, None
    try:
        with outbox.posted(record) as path:
            courier = None if outbox.staffed() else _call_courier()
            yield
    finally:
        trouble = path and outbox.wait(path, courier)
        if path and trouble == outbox.UNSTAFFED:  # the one on duty was just leaving
            trouble = outbox.wait(path, _call_courier())
        if trouble:
            print(f"warning: MLflow lacks this run ({trouble}); it is sent later", file=sys.stderr)


def _call_courier() -> subprocess.Popen[bytes]:
    """It works in the real project, since it outlives an experiment's temporary copy."""
    command, quiet = [sys.executable, "-m", "stages.track", "courier"], subprocess.DEVNULL
    return subprocess.Popen(
        command, cwd=PROJECT, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
    )


def exit_with(function: Callable[..., int | None], *arguments: str) -> NoReturn:
    """Bad input ends in a message, and not in a traceback."""
    try:
        leave(function(*arguments))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
