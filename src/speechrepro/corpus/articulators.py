"""Measured articulator tracks: a CSV with a column for each channel and a row for each frame."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Self

import numpy as np

from speechrepro.audio.read import duration
from speechrepro.core.errors import InputError
from speechrepro.core.files import write_csv
from speechrepro.core.reading import Reading
from speechrepro.core.text import Table, read_table, read_text
from speechrepro.corpus.manifest import Utterance

_TIME = re.compile(r"(?:t|times?|timestamp|seconds|secs?)(?:_?[(\[]?(s|sec|seconds|ms)[)\]]?)?")
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?\.?\d[\d.]*(e[-+]?\d+)?|nan?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?([mc]?m|m?s|deg(rees)?|°|rad|px|pixels)[)\]]?", re.IGNORECASE)
_MEASURED = re.compile(
    rf"\(?({_NUMBER.pattern})[-)%]? ?((?<![a-z]){_UNIT.pattern})?", re.IGNORECASE
)
_COUNTERS = ("frame", "sample", "index")
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", ".", "?", "--undefined--")
_SLACK, _SHARE = 0.5, 0.15  # tracks and sound may differ in length by these seconds, or this share


@dataclass(frozen=True, eq=False)
class Tracks:
    channels: list[str]
    times: np.ndarray  # (frames,) seconds, rising
    values: np.ndarray  # (frames, channels), NaN in a gap
    reading: Reading | None = None

    @property
    def period(self) -> float:
        return float(np.quantile(np.diff(self.times), 0.25, method="lower"))

    def at(self, times: np.ndarray) -> Self:
        """Interpolated linearly. Nothing is made up in a gap, or beyond either end."""
        after = np.clip(np.searchsorted(self.times, times), 1, len(self.times) - 1)
        span = self.times[after] - self.times[after - 1]
        share = np.round((times - self.times[after - 1]) / span, 6)[:, None]
        left, right = self.values[after - 1], self.values[after]
        between = (span[:, None] < 1.75 * self.period) & (share > 0) & (share < 1)
        choices = [left, right, left + share * (right - left)]
        values = np.select([share == 0, share == 1, between], choices, np.nan)
        return replace(self, times=times, values=values)


TrackReader = Callable[[Utterance, float], Tracks | None]


def read_tracks(path: Path, rate: float | None) -> Tracks:
    """A time column, if there is one, gives the frames' times; else row n is at n / `rate`."""
    lines = read_text(path).split("\n")
    header, names = _header(path, lines)
    table = _numeric(read_table(path, list(names)[:1]))
    if table.lines[:1] == [header + 2] and _is_units(lines[header + 1]):
        header, rest = header + 1, {name: cells[1:] for name, cells in table.columns.items()}
        table = replace(table, columns=rest, lines=table.lines[1:])
    channels = [n for n in table.columns if n not in _COUNTERS and not _TIME.fullmatch(n)]
    if not channels or len(table) < 2:
        raise InputError(f"{path}: holds no tracks; give a column a channel, and a row a frame")
    values = np.column_stack([table.numbers(name, blanks=True) for name in channels])
    channels = [names.get(name, name) for name in channels]
    reading = Reading(path, table.format, {"channels": " ".join(channels)})
    if clock := _clock(table, rate):
        times, name, unit = clock
        told = replace(reading, columns={"time": name, **reading.columns}, units={"times": unit})
        return Tracks(channels, times, values, told)
    if not rate:
        raise InputError(
            f"{path}: its frame rate is unknown; give articulator_rate in the manifest, in Hz, or "
            "add a time column, in seconds"
        )
    # A row of empty cells is a frame; an empty line is one only if there is a single column.
    body = lines[header + 1 : max(n for n, line in enumerate(lines) if line.strip(" ")) + 1]
    count = np.cumsum([len(names) == 1 or bool(line.strip(" ")) for line in body])
    frames = np.full((count[-1], len(channels)), np.nan)
    frames[count[np.array(table.lines) - header - 2] - 1] = values
    told = replace(reading, notes=[f"{rate:g} rows a second"])
    return Tracks(channels, np.arange(len(frames)) / rate, frames, told)


def first_reading(utterances: Sequence[Utterance]) -> Reading | None:
    """How the first table of articulators is read, if it can be."""
    with suppress(InputError):
        for u in utterances:
            if u.articulators:
                return read_tracks(u.articulators, u.articulator_rate).reading
    return None


def _clock(table: Table, rate: float | None) -> tuple[np.ndarray, str, str] | None:
    """The time column in seconds, with its name and its own unit.

    None if there is none, or if `rate` shows that it is in other units, or too coarse.
    """
    if not (clock := next(filter(None, map(_TIME.fullmatch, table.columns)), None)):
        return None
    times = np.array(table.numbers(clock[0])) / (1000 if clock[1] == "ms" else 1)
    steps = np.diff(times)
    if rate and (steps.min() == 0 or not 0.5 < np.median(steps) * rate < 2):
        return None
    if len(back := np.flatnonzero(steps <= 0)):
        raise InputError(f"{table.place(back[0] + 1)}: the time does not rise; correct it")
    return times, clock[0], "milliseconds" if clock[1] == "ms" else "seconds"


def _cells(line: str) -> list[str]:
    return [cell.strip(' "') for cell in re.split(r"[,;\t|]", line)]


def _is_units(line: str) -> bool:
    words = [cell for cell in _cells(line) if cell not in ("", "-")]
    return bool(words) and all(map(_UNIT.fullmatch, words))


def _header(path: Path, lines: Sequence[str]) -> tuple[int, dict[str, str]]:
    """The last line of names before the numbers: its index, and its names by the table's keys."""
    found = None
    for index, line in enumerate(lines[:20]):
        if any(_NUMBER.fullmatch(cell) for cell in _cells(line)) or (found and _is_units(line)):
            break
        if words := [cell for cell in _cells(line) if cell.lower() not in _MISSING]:
            found = index, {re.sub(r"\s+", "_", word.lower()): word for word in words}
    if not found:
        raise InputError(f"{path}: found no header; name the channels on the first line")
    return found


def _numeric(table: Table) -> Table:
    """With gaps as blanks, and without the columns of text alone, such as phone labels.

    A column of numbers in an odd form, such as (3.5) or 3.5 mm, stays, and so is refused.
    """
    columns = {}
    for name, column in table.columns.items():
        cells = ["" if cell.lower() in _MISSING else cell for cell in column]
        if not any(cells[1:]) or any(_MEASURED.fullmatch(cell.replace(",", ".")) for cell in cells):
            columns[name] = cells
    return replace(table, columns=columns)


def track_reader() -> TrackReader:
    """Gives the tracks of an utterance of so many seconds, timed from its start.

    Tracks cover either the whole audio file or, for a row with `start`, just the utterance.
    A file that many rows share is read once.
    """
    read, lasts = lru_cache(8)(read_tracks), lru_cache(8)(duration)

    def tracks_of(utterance: Utterance, seconds: float) -> Tracks | None:
        if utterance.articulators is None:
            return None
        tracks = read(utterance.articulators, utterance.articulator_rate)
        start, last = utterance.start or 0, tracks.times[-1] + tracks.period
        slack, whole = max(_SLACK, _SHARE * seconds), lasts(utterance.audio)
        if abs(last - seconds) <= min(slack, abs(last - whole), abs(last - start - seconds)):
            return tracks
        if start + seconds - slack <= last <= whole + max(_SLACK, _SHARE * whole):
            return replace(tracks, times=tracks.times - start)
        raise InputError(
            f"{utterance.articulators}: the tracks last {last:.2f} s, but the sound of "
            f"{utterance.id} ends at {start + seconds:.2f} s; correct articulator_rate (Hz) or "
            "the time column (seconds), or fill a missing stretch with NaN"
        )

    return tracks_of


def write_tracks(
    path: Path, utterances: Sequence[Utterance], tracks: Sequence[Tracks], rate: int
) -> None:
    """One CSV for utterances that share an audio file; `tracks` are timed from their starts."""
    channels = list(dict.fromkeys(name for one in tracks for name in one.channels))
    frames = math.floor(max(u.end or 0 for u in utterances) * rate) + 1
    values = np.full((frames, len(channels)), np.nan)
    for utterance, one in zip(utterances, tracks, strict=True):
        start, end = utterance.start or 0, utterance.end or 0
        rows = np.arange(math.ceil(start * rate - 1e-6), math.floor(end * rate) + 1)
        columns = [channels.index(name) for name in one.channels]
        values[rows[:, None], columns] = one.at(rows / rate - start).values
    write_csv(path, channels, ([f"{value:.6g}" for value in row] for row in values.tolist()))
