"""The manifest: the one table that every corpus becomes."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from speechrepro.audio.read import Audio, read_audio
from speechrepro.core.errors import InputError, Problems
from speechrepro.core.files import atomic, write_csv
from speechrepro.core.text import read_table

SPLITS = ("train", "dev", "test")
_NUMBERS = ("channel", "start", "end", "speech_start", "speech_end", "articulator_rate")


@dataclass(frozen=True)
class Utterance:
    """One row. `start` and `end` are seconds into `audio`; speech times count from `start`."""

    id: str
    audio: Path = Path()
    speaker: str = ""
    text: str = ""
    split: str = ""
    channel: int | None = None
    start: float | None = None
    end: float | None = None
    speech_start: float | None = None
    speech_end: float | None = None
    articulators: Path | None = None
    articulator_rate: float | None = None

    def read(self) -> Audio:
        """The samples and their rate."""
        try:
            return read_audio(self.audio, channel=self.channel, start=self.start, end=self.end)
        except InputError as error:
            raise InputError(f"utterance {self.id}: {error}") from None

    def check_speech_times(self, seconds: float) -> None:
        if max(self.speech_start or 0, self.speech_end or 0) > seconds + 0.01:
            raise InputError(
                f"utterance {self.id}: its speech times pass its end at {seconds:.2f} s; give them "
                "in seconds from its start"
            )


def _utterance(row: dict[str, Any], folder: Path) -> Utterance:
    if not row["audio"]:
        raise InputError("the audio field is empty; give the recording's path")
    for name in _NUMBERS:
        if math.isnan(row[name]):
            row[name] = None
        elif row[name] < 0:
            raise InputError(f"{name} is {row[name]:g}; it cannot be negative")
    for first, last in (("start", "end"), ("speech_start", "speech_end")):
        if row[last] is not None and row[last] <= (row[first] or 0):
            raise InputError(f"{last} is {row[last]:g}; it must come after {first}")
    if row["channel"] is not None:
        if not row["channel"].is_integer():
            raise InputError(f"channel is {row['channel']:g}; it must be a whole number")
        row["channel"] = int(row["channel"])
    row["split"] = row["split"].lower()
    if row["split"] not in ("", *SPLITS):
        raise InputError(f"split is {row['split']!r}; use train, dev or test")
    name = Path(row["audio"].replace("\\", "/")).with_suffix("").as_posix()
    for column in ("audio", "articulators"):
        row[column] = folder / row[column].replace("\\", "/") if row[column] else None
    if row["start"] is not None:
        name += f"-{round(1000 * row['start'])}"
    row["id"] = row["id"] or re.sub(r"[\s()]+", "_", name)
    return Utterance(**row)


def parse_manifest(path: Path, problems: Problems) -> list[Utterance]:
    """The rows that are sound. The faults of the others are added to `problems`."""
    table = read_table(path, ["audio"])
    columns: dict[str, Sequence[Any]] = {f.name: table.texts(f.name) for f in fields(Utterance)}
    columns |= {name: table.numbers(name, blanks=True, problems=problems) for name in _NUMBERS}
    utterances: dict[str, Utterance] = {}
    for index in range(len(table)):
        with problems.at(table.place(index)):
            new = _utterance({name: cells[index] for name, cells in columns.items()}, path.parent)
            if utterances.setdefault(new.id, new) is not new:
                raise InputError(f"the id {new.id!r} is repeated; give each row an id of its own")
    if not len(table):
        problems.append(f"{path}: lists no utterances; add a row for each recording")
    return list(utterances.values())


def read_manifest(path: Path) -> list[Utterance]:
    """Paths are relative to the manifest. An id defaults to the audio's path and start."""
    problems = Problems()
    utterances = parse_manifest(path, problems)
    problems.raise_any()
    return utterances


def write_manifest(path: Path, utterances: Sequence[Utterance]) -> None:
    """Write the columns that are in use, with paths relative to the manifest."""

    def cell(value: object) -> object:
        if isinstance(value, Path):
            return Path(os.path.relpath(value, path.parent)).as_posix()
        return "" if value is None else value

    rows = [[cell(value) for value in astuple(utterance)] for utterance in utterances]
    names = [field.name for field in fields(Utterance)]
    used = [i for i in range(len(names)) if any(row[i] != "" for row in rows)]
    write_csv(path, [names[i] for i in used], ([row[i] for i in used] for row in rows))


def write_corpus(
    folder: Path, recordings: Iterable[tuple[Utterance, np.ndarray]], rate: int
) -> list[Utterance]:
    """Write ``manifest.csv`` and one 16-bit RF64 WAV for each split, which is few files for DVC.

    A recording that would clip is scaled down to full scale.
    """
    utterances = []
    with ExitStack() as stack:
        files: dict[Path, soundfile.SoundFile] = {}
        for utterance, samples in recordings:
            audio = folder / f"{utterance.split or 'all'}.wav"
            if audio not in files:
                scratch = stack.enter_context(atomic(audio))
                files[audio] = stack.enter_context(
                    soundfile.SoundFile(scratch, "w", rate, 1, format="RF64")
                )
            start = files[audio].frames
            try:
                files[audio].write(samples / max(1.0, np.abs(samples).max()))
            except (soundfile.LibsndfileError, AssertionError):  # its sign of a short write
                raise OSError(f"{audio}: cannot be written; is the disk full?") from None
            end = start + len(samples)
            utterances.append(replace(utterance, audio=audio, start=start / rate, end=end / rate))
    write_manifest(folder / "manifest.csv", utterances)
    return utterances
