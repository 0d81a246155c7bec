"""Which records the project's own store is known to hold, which spares loading MLflow to ask."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from speechrepro.core.errors import InputError
from speechrepro.core.files import read_versioned, write_json
from speechrepro.tracking.address import server
from speechrepro.tracking.record import Record

_FORMAT, _VERSION = "speechrepro.receipt", 1

Held = set[tuple[str, str]]  # the study and the identity of each record


def held(records: Iterable[Record]) -> Held:
    return {(record.study, record.identity) for record in records}


def _state(home: Path) -> list[object]:
    database = (home / "mlflow.db").resolve()
    status = database.stat()
    return [str(database), status.st_size, status.st_mtime_ns]


def write_receipt(home: Path, current: Held) -> None:
    if not server():
        receipt = {"store": _state(home), "current": sorted(current)}
        write_json(home / "receipt.json", {"format": _FORMAT, "version": _VERSION, **receipt})


def read_receipt(home: Path) -> Held:
    """Empty for a server, and once anything else has written to the store."""
    with suppress(InputError, OSError, KeyError):
        receipt = read_versioned(home / "receipt.json", _FORMAT, _VERSION)
        if not server() and receipt["store"] == _state(home):
            return set(map(tuple, receipt["current"]))
    return set()
