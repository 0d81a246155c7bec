"""JSON Lines, as NeMo and lhotse write them, read as a table."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from speechrepro.core.errors import InputError
from speechrepro.core.text import Table, column_name


def is_json(text: str) -> bool:
    """Whether a line near the top begins a JSON object or a list of strings."""
    start = r'^\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|\A\s*\[\s*"[^"\n]*"\s*[,\]]'
    return bool(re.search(start, text[:1000], re.MULTILINE))


def json_lines(path: Path, text: str) -> dict[int, dict[str, Any]]:
    """The object on each line, with keys named as columns are. Numbers stay text."""
    records = {}
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            try:
                record = json.loads(line, parse_int=str, parse_float=str, parse_constant=str)
            except json.JSONDecodeError:
                record = None
            if not isinstance(record, dict):
                raise InputError(
                    f"{path}, line {number}: is not one whole JSON object; write JSON Lines, with "
                    "an object on each line"
                )
            records[number] = {column_name(key): value for key, value in record.items()}
    return records


def json_table(path: Path, records: dict[int, dict[str, Any]], names: Iterable[str]) -> Table:
    """The values of some keys. A missing or null one is blank."""
    columns: dict[str, list[str]] = {name: [] for name in names}
    for number, record in records.items():
        for name, cells in columns.items():
            if not isinstance(value := record.get(name), str | None):
                raise InputError(f"{path}, line {number}: {name} must be text or a number")
            cells.append((value or "").strip())
    return Table(path, columns, list(records), "")
