"""Bring MLflow up to date with a project's run records.

``python -m speechrepro.tracking.sync FOLDER`` is the process that serves a pipeline's outbox.
"""

import os
import sys
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from speechrepro.tracking.outbox import Outbox, cause
from speechrepro.tracking.receipt import Held, held, read_receipt, write_receipt
from speechrepro.tracking.record import Record, records

if TYPE_CHECKING:
    from speechrepro.tracking.writer import Writer


class Sync:
    """`home` is the folder ``mlflow`` in the project. MLflow is loaded only if there is work."""

    def __init__(self, home: Path) -> None:
        self._home, self._outbox = home, Outbox(home)
        self._known, self._sent = read_receipt(home), Held()

    @cached_property
    def writer(self) -> "Writer":
        from speechrepro.tracking.store import Store
        from speechrepro.tracking.writer import Writer

        return Writer(Store(self._home))

    def update(self) -> str | None:
        """Send what waits and what the store lacks. Any trouble is returned, not raised."""
        try:
            if self._outbox.waiting():
                self.writer.store.experiments()  # a server that is down fails here, once
                self._outbox.deliver(self._log)
            self._catch_up()
        except Exception as error:
            return cause(error)
        return next(iter(self._outbox.failed.values()), None)

    def serve(self) -> None:
        """Send records as their stages end. A report's is the sign that the pipeline has ended."""

        def log(record: Record, root: Path) -> None:
            self._log(record, root)
            if record.studies:
                with suppress(Exception):  # make tries again, and tells of it
                    self._catch_up()

        def load() -> None:
            """Without opening the store, which would bring back a project deleted meanwhile."""
            with suppress(Exception):  # each record then gets a note of it
                import_module("speechrepro.tracking.writer")

        self._outbox.serve(load, log)

    def _log(self, record: Record, root: Path) -> None:
        self.writer.log(record, root)
        self._sent |= held([record])

    def _catch_up(self) -> None:
        """A stage that DVC restored from its cache did not run, and so has sent nothing."""
        project = self._home.parent
        current = sorted(records(project), key=lambda record: bool(record.studies))
        now, failures = held(current), list[Exception]()
        if self._known and self._known == now and not self._sent:
            return
        self.writer.store.experiments()
        for record in current:
            try:
                if record.studies or not held([record]) <= self._known | self._sent:
                    self._log(record, project)
            except Exception as error:  # it must not hold up the others
                failures.append(error)
        changed = {study for study, _ in (self._known ^ now) | self._sent}
        self.writer.mark_current([record for record in current if record.study in changed])
        if failures:
            raise failures[0]
        if deleted := ", ".join(sorted(self.writer.deleted)):
            raise LookupError(f"{deleted} was deleted; restore it, or purge it with mlflow gc")
        write_receipt(self._home, now)
        self._known, self._sent = now, set()


if __name__ == "__main__":
    os.nice(5)  # the stages come first
    Sync(Path(sys.argv[1])).serve()
