"""Kaldi data directories: ``wav.scp``, and optionally ``text``, ``utt2spk`` and ``segments``."""

import math
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

from speechrepro.core.errors import InputError, Problems, some
from speechrepro.core.text import read_lines
from speechrepro.corpus.manifest import Utterance

FILES = ("wav.scp", "text", "utt2spk", "segments")
_SIDES = {"A": "0", "B": "1"}  # of a telephone call

# The options, each with one value, that change only the container, rate or sample format.
_FORMAT_OPTIONS = {
    "sph2pipe": {"-f", "-c"},
    "sox": {"-t", "-r", "-b", "-e", "-c", "--type", "--rate", "--bits", "--encoding", "--channels"},
    "flac": set(),
}
_FLAGS = {
    "sph2pipe": {"-p"},
    "sox": {"-", "-R", "-D", "-G", "-q", "-s", "-V0", "-V1"},
    "flac": {"-c", "-d", "-s", "-cd", "-dc", "-cds", "-dcs", "--decode", "--stdout", "--silent"},
}


def read_kaldi(folder: Path, problems: Problems) -> list[Utterance]:
    """The utterances that can be read. The faults of the others are added to `problems`."""
    entries = {name: _entries(folder / name, problems) for name in FILES}
    utterances = {}
    for name, (place, value) in entries["wav.scp"].items():
        with problems.at(place):
            path, channel = _source(value)
            utterances[name] = Utterance(name, _locate(path, folder), channel=channel)
    listed = "segments" if entries["segments"] else "wav.scp"
    if entries["segments"]:
        recordings, utterances = utterances, {}
        for name, (place, value) in entries["segments"].items():
            with problems.at(place):
                recording, stretch = _segment(value)
                if recording not in entries["wav.scp"]:
                    raise InputError(f"the recording {recording!r} is not in wav.scp; add it")
                if recording in recordings:
                    if recordings[recording].channel is not None:  # its command leaves just one
                        stretch.pop("channel", None)
                    utterances[name] = replace(recordings[recording], id=name, **stretch)

    for file, column in (("text", "text"), ("utt2spk", "speaker")):
        if found := entries[file]:
            if extra := [name for name in found if name not in entries[listed]]:
                problems.append(
                    f"{folder / file}: {some(extra)} not in {listed}; add or remove them"
                )
            if missing := [name for name in entries[listed] if name not in found]:
                problems.append(f"{folder / file}: lacks {some(missing)}; add a line for each")
            for name in utterances.keys() & found.keys():
                change: dict[str, Any] = {column: found[name][1]}
                utterances[name] = replace(utterances[name], **change)
    if not entries["wav.scp"]:
        problems.append(f"{folder / 'wav.scp'}: lists no recordings; add a line for each")
    return list(utterances.values())


def _entries(path: Path, problems: Problems) -> dict[str, tuple[str, str]]:
    """For each key, the place and the rest of its line."""
    entries: dict[str, tuple[str, str]] = {}
    for number, line in read_lines(path, normalise=path.name == "text") if path.exists() else ():
        key, *rest = line.split(maxsplit=1)
        place = f"{path}, line {number}"
        if key in entries:
            problems.append(f"{place}: the id {key!r} is repeated; keep one line")
        entries.setdefault(key, (place, "".join(rest)))
    return entries


def _segment(value: str) -> tuple[str, dict[str, Any]]:
    """The recording, and its stretch. An end of -1 is the recording's; a channel may follow."""
    try:
        recording, first, last, *rest = value.split()
        start, end = float(first), float(last)
        channel = {"channel": int(_SIDES.get(rest[0], rest[0]))} if rest else {}
        sound = len(rest) < 2 and channel.get("channel", 0) >= 0
        if sound and 0 <= start < math.inf and (end == -1 or start < end < math.inf):
            return recording, {"start": start, "end": None if end == -1 else end, **channel}
    except ValueError:
        pass
    raise InputError(
        f"expected a recording, a start and a later end in seconds, and perhaps a channel, found "
        f"{value!r}"
    )


def _source(value: str) -> tuple[str, int | None]:
    """The file and channel of a wav.scp entry. A command is read, and never run."""
    if not value.endswith("|"):
        return value, None
    try:
        program, *words = shlex.split(value[:-1])
    except ValueError:
        program, words = value.split()[0], ["|"]
    program = Path(program).name
    files, channel = [], None
    while words and program in _FLAGS:
        word = words.pop(0)
        if (
            words
            and words[0].isdecimal()
            and (program, word) in (("sph2pipe", "-c"), ("sox", "remix"))
        ):
            channel = int(words.pop(0)) - 1
        elif words and (word in _FORMAT_OPTIONS[program] or (program, word) == ("sox", "rate")):
            words.pop(0)
        elif word not in _FLAGS[program]:
            files.append(word)
    if len(files) != 1 or set(files[0]) & set("|;$`<>"):
        raise InputError(
            f"commands are never run, and this use of {program} is not a plain sph2pipe, sox or "
            "flac conversion of one file; run it yourself and list the file that it writes"
        )
    return files[0], channel


def _locate(path: str, folder: Path) -> Path:
    """Kaldi's paths start at the recipe's directory, which lies somewhere above the data."""
    places = (base / path for base in (folder, *folder.absolute().parents, Path()))
    return next((place for place in places if place.is_file()), folder / path)
