"""Bring MLflow up to date with the run records.

``python -m stages.track`` sends what waits in the outbox, and logs every record that the store
lacks, such as those of stages that DVC restored from its cache. With ``follow`` it first sends runs
as they end, until make closes its input. With ``courier`` it serves the stages of ``dvc repro``.
"""

import select
import signal
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from speechrepro.core.parallel import say
from speechrepro.tracking.outbox import Outbox, cause
from speechrepro.tracking.record import Record, records
from stages.run import MLFLOW_HOME

if TYPE_CHECKING:
    from speechrepro.tracking.writer import Writer


@cache
def _writer() -> "Writer":
    from speechrepro.tracking.store import Store
    from speechrepro.tracking.writer import Writer

    return Writer(Store(MLFLOW_HOME))


def _log(record: Record, root: Path) -> int:
    return _writer().log(record, root)


def reconcile() -> None:
    """Tracking never costs a result, so a failure is only a warning."""
    outbox, current, troubles = Outbox(MLFLOW_HOME), list(records(Path())), list[str]()
    try:
        _writer().store.experiments()  # a server that is down fails here, once
        outbox.deliver(_log)
        troubles += outbox.failed.values()
        for record in sorted(current, key=lambda record: bool(record.studies)):
            try:
                _log(record, Path())
            except Exception as error:
                troubles.append(cause(error))
        _writer().mark_current(current)
        if deleted := ", ".join(sorted(_writer().deleted)):
            troubles.append(f"{deleted} was deleted; restore it, or purge it with mlflow gc")
    except Exception as error:
        troubles.append(cause(error))
    if troubles:
        say(f"warning: MLflow is not up to date ({troubles[0]}); make will try again")


def follow() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # make says when to stop
    outbox = Outbox(MLFLOW_HOME)
    with suppress(Exception):  # reconcile tells of it
        _writer()
    while not select.select([sys.stdin], [], [], 0.3)[0]:
        if not outbox.failed:
            outbox.deliver(_log)
    reconcile()


def courier() -> None:
    with suppress(Exception):  # a record's note tells of it
        _writer()
    Outbox(MLFLOW_HOME).serve(_log)


if __name__ == "__main__":
    {"": reconcile, "follow": follow, "courier": courier}["".join(sys.argv[1:])]()
