"""The one place that reads users' text files and tables, as people really save them."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from speechrepro.core.errors import InputError, Problems

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_TITLE_LINES = 20
MOST_BYTES = 2**30


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, and end every line with a line feed."""
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise InputError(f"{path}: {size >> 20:,} MB is beyond the limit of 1 GB; split it")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: byte 0x{data[error.start]:02x} is not {encoding.upper()}, and a "
            "code page cannot be told from the file; save it as UTF-8 text"
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: holds NUL bytes, so it is not text; save it as UTF-8 text")
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_lines(path: Path, *, normalise: bool = True) -> Iterator[tuple[int, str]]:
    """Yield the number and the stripped text of each line that is not blank.

    Accents are composed, so that equal words compare equal; paths must do without that.
    """
    text = unicodedata.normalize("NFC", read_text(path)) if normalise else read_text(path)
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            yield number, line


@dataclass(frozen=True)
class Table:
    """A CSV file as columns of text, under lower-case names: ``007`` and ``NA`` stay text."""

    path: Path
    columns: dict[str, list[str]]
    lines: list[int]
    delimiter: str

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"

    def texts(self, name: str) -> list[str]:
        """A column; all blank if the file has no such column."""
        return self.columns.get(name, [""] * len(self))

    @cached_property
    def _decimal_commas(self) -> bool:
        """1,234 has two readings, unless another number, or semicolons and no points, settle it."""
        cells = [cell for column in self.columns.values() for cell in column]
        marked = [cell for cell in cells if re.fullmatch(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?", cell)]
        if self.delimiter == ";" and not any("." in cell for cell in marked):
            return True
        return any("," in c and not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", c) for c in marked)

    def numbers(
        self, name: str, *, blanks: bool = False, problems: Problems | None = None
    ) -> list[float]:
        """A column of finite numbers. With `blanks`, an empty or NaN cell gives NaN.

        With `problems`, a bad cell is noted there and gives NaN.
        """
        cells = self.texts(name)
        unclear = any("," in cell for cell in cells) and not self._decimal_commas
        values, faults = [], Problems() if problems is None else problems
        for row, cell in enumerate(cells):
            try:
                value = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-") or "nan")
            except ValueError:
                value = math.inf
            if unclear and "," in cell and value < math.inf:
                faults.append(
                    f"{self.place(row)}: the comma in {name} {cell!r} may mark decimals or "
                    "thousands; write the number with a decimal point alone"
                )
            elif math.isinf(value) or (math.isnan(value) and not blanks):
                faults.append(f"{self.place(row)}: {name} is {cell!r}; it must be a finite number")
                value = math.nan
            values.append(value)
        if problems is None:
            faults.raise_any(limit=5)
        return values


def _column_name(cell: str) -> str:
    return re.sub(r"\s+", "_", cell.strip().lower())


def _find_header(path: Path, text: str, required: Sequence[str]) -> tuple[int, str]:
    """The header's line index and delimiter: the first line, past any title, that fits."""
    for index, line in enumerate(islice(io.StringIO(text), _TITLE_LINES)):
        for delimiter in sorted(",;\t|", key=line.count, reverse=True):
            cells = next(csv.reader([line[:65536]], delimiter=delimiter, skipinitialspace=True), [])
            names = {_column_name(cell) for cell in cells} - {""}
            if names and names >= set(required) and not line.startswith("sep="):
                return index, delimiter
    wanted = f" with the columns {', '.join(required)}" if required else ""
    raise InputError(f"{path}: found no header line{wanted}; add one")


def read_table(path: Path, required: Sequence[str] = ()) -> Table:
    """Read a table with commas, semicolons, tabs or bars, skipping a title and blank rows."""
    text = read_text(path)
    skipped, delimiter = _find_header(path, text, required)
    body = io.StringIO(text.split("\n", skipped)[-1])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    header = [_column_name(cell) for cell in next(reader)]
    while not header[-1]:
        header.pop()
    if repeated := {name for name in header if name and header.count(name) > 1}:
        raise InputError(f"{path}, line {skipped + 1}: two columns are named {min(repeated)!r}")
    rows, lines = [], []
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if any(cells[len(header) :]):
                raise csv.Error(f"{len(cells)} fields under a header of {len(header)}")
            if any("\n" in cell for cell in cells):
                raise csv.Error("a quoted field runs over a line end")
            if any(cells):
                rows.append(cells + [""] * (len(header) - len(cells)))
                lines.append(skipped + reader.line_num)
    except csv.Error as error:
        raise InputError(
            f"{path}, line {skipped + reader.line_num}: {error}; put a field that holds "
            f"{delimiter!r} in a pair of double quotes"
        ) from None
    columns = {name: [row[i] for row in rows] for i, name in enumerate(header) if name}
    return Table(path, columns, lines, delimiter)
