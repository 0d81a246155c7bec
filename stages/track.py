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
from speechrepro.tracking.receipt import Held, held, read_receipt, write_receipt
from speechrepro.tracking.record import Record, records
from stages.leave import leave
from stages.run import MLFLOW_HOME

if TYPE_CHECKING:
    from speechrepro.tracking.writer import Writer

_sent: Held = set()  # by this process


@cache
def _writer() -> "Writer":
    from speechrepro.tracking.store import Store
    from speechrepro.tracking.writer import Writer

    return Writer(Store(MLFLOW_HOME))


def _log(record: Record, root: Path) -> None:
    _writer().log(record, root)
    _sent.update(held([record]))


def reconcile(known: Held | None = None) -> None:
    """`known` were current in the store before. Tracking never costs a result, so it only warns."""
    outbox, current, troubles = Outbox(MLFLOW_HOME), list(records(Path())), list[str]()
    now, known = held(current), known or set()
    if known and known == now and not (_sent or outbox.failed or outbox.waiting()):
        return
    try:
        _writer().store.experiments()  # a server that is down fails here, once
        outbox.deliver(_log)
        troubles += outbox.failed.values()
        for record in sorted(current, key=lambda record: bool(record.studies)):
            try:
                if record.studies or not held([record]) <= known | _sent:
                    _log(record, Path())
            except Exception as error:
                troubles.append(cause(error))
        changed = {study for study, _ in (known ^ now) | _sent}
        _writer().mark_current([record for record in current if record.study in changed])
        if deleted := ", ".join(sorted(_writer().deleted)):
            troubles.append(f"{deleted} was deleted; restore it, or purge it with mlflow gc")
        if not troubles:
            write_receipt(MLFLOW_HOME, now)
    except Exception as error:
        troubles.append(cause(error))
    if troubles:
        say(f"warning: MLflow is not up to date ({troubles[0]}); make will try again")


def follow() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # make says when to stop
    outbox, known = Outbox(MLFLOW_HOME), read_receipt(MLFLOW_HOME)
    while not select.select([sys.stdin], [], [], 0.1)[0]:
        if not outbox.failed:
            outbox.deliver(_log)
    reconcile(known)


def courier() -> None:
    with suppress(Exception):  # a record's note tells of it
        _writer()
    Outbox(MLFLOW_HOME).serve(_log)


if __name__ == "__main__":
    {"": reconcile, "follow": follow, "courier": courier}["".join(sys.argv[1:])]()
    leave()
