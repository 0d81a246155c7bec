"""Records on their way to MLflow.

Loading MLflow takes longer than many stages do, so one courier process serves a whole pipeline.
A stage posts its record as failed when it starts, and holds a lock on it. The courier takes any
record whose lock is free, so a stage that is killed is logged too.
"""

import hashlib
import os
import shutil
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from speechrepro.tracking.record import Record

_POLL_SECONDS = 0.05
_IDLE_SECONDS = 4.0


class Outbox:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._duty = folder / "courier.lock"
        self._trouble = folder / "trouble.txt"

    def post(self, record: Record) -> tuple[Path, FileLock]:
        """Leave a record, which stays until the returned lock is released."""
        path = self.folder / f"{uuid.uuid4().hex}.json"
        self.folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(path.with_suffix(".lock"))
        lock.acquire()
        record.save(path)
        return path, lock

    def wait(self, path: Path, starting: Callable[[], bool]) -> str | None:
        """Wait while a courier is on duty or `starting`. If the record is left, say why."""
        while path.exists() and (starting() or self.staffed()):
            time.sleep(_POLL_SECONDS)
        if not path.exists():
            return None
        return self._trouble.read_text("utf-8") if self._trouble.exists() else "no courier"

    def preserve(self, path: Path) -> None:
        """Give a record that must wait its own copy of its artifacts, which later runs replace."""
        with FileLock(path.with_suffix(".lock")):
            if not path.exists():
                return
            record, folder = Record.load(path), path.with_suffix("")
            folder.mkdir(exist_ok=True)
            for entry in (record.stage, *record.systems):
                for name, original in entry.artifacts.items():
                    copy = folder / hashlib.sha256(original.encode()).hexdigest()[:16]
                    entry.artifacts[name] = os.path.relpath(shutil.copyfile(original, copy))
            record.save(path)

    def staffed(self) -> bool:
        try:
            with FileLock(self._duty, timeout=0):
                return False
        except Timeout:
            return True

    def deliver(self, log: Callable[[Record], object]) -> None:
        """Log and remove each record whose stage has ended."""
        for path in self._waiting():
            with suppress(Timeout), FileLock(path.with_suffix(".lock"), timeout=0):
                if path.exists():
                    log(Record.load(path))
                    path.unlink()
                shutil.rmtree(path.with_suffix(""), ignore_errors=True)
                path.with_suffix(".lock").unlink(missing_ok=True)

    def serve(self, connect: Callable[[], Callable[[Record], object]]) -> None:
        """Be the courier, unless there is one, until no stage has run for a few seconds."""
        with suppress(Timeout), FileLock(self._duty, timeout=_IDLE_SECONDS / 4):
            # This file is ours for as long as nobody deletes the store under us.
            token = self.folder / f"{uuid.uuid4().hex}.token"
            token.touch()
            try:
                log, busy = connect(), time.monotonic()
                while token.exists() and time.monotonic() - busy < _IDLE_SECONDS:
                    if self._waiting():
                        self.deliver(log)
                        busy = time.monotonic()
                    time.sleep(_POLL_SECONDS)
            except Exception as error:
                self._trouble.write_text(str(error).partition("\n")[0][:200], "utf-8")
            finally:
                token.unlink(missing_ok=True)

    def _waiting(self) -> list[Path]:
        return sorted(self.folder.glob("*.json"))
