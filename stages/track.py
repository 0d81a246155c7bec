"""Bring MLflow up to date with the run records.

``python -m stages.track`` logs every record that the store lacks: those of stages that DVC
restored from its cache, and those that a server was not there to receive.
``python -m stages.track OUTBOX`` is the courier that stages start.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from speechrepro.tracking.outbox import Outbox
from speechrepro.tracking.record import Record
from stages.run import MLFLOW_HOME


def connect() -> Callable[[Record], int]:
    from speechrepro.tracking.store import Store

    return partial(Store(MLFLOW_HOME).log, root=Path())


def reconcile() -> None:
    try:
        log = connect()
        for folder in sorted(MLFLOW_HOME.glob("outbox/*")):
            Outbox(folder).deliver(log)
        added = sum(log(Record.load(path)) for path in sorted(Path().glob("data/*/*/runs/*.json")))
    except Exception as error:  # tracking never costs a result
        cause = str(error).partition("\n")[0][:200]
        print(f"warning: MLflow is not up to date ({cause}); make will try again", file=sys.stderr)
    else:
        print(f"MLflow is up to date ({added} runs restored from their records).")


if __name__ == "__main__":
    if sys.argv[1:]:
        Outbox(Path(sys.argv[1])).serve(connect)
    else:
        reconcile()
