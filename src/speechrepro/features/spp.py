"""``spp`` files: the frames of many utterances, as text (Strozek 2004, section 5)."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.files import write_text
from speechrepro.core.text import read_lines
from speechrepro.features.bands import Bands, parse_front_end
from speechrepro.features.mfcc import Mfcc

_MARK, _VERSION = "# speechrepro ", 1
# Assumed for a file that does not name its front end.
PAPER = Bands(rate=11025, window=1024)


class Spectra(NamedTuple):
    prompt: str  # the phrase, and any transcription after a colon
    features: np.ndarray  # (frames, dimensions), of which the first is the amplitude


def preamble(front_end: Bands | Mfcc, **more: object) -> str:
    """Our one addition to the paper's formats: a first line with what they cannot hold."""
    return _MARK + json.dumps({"version": _VERSION, "front_end": front_end.model_dump(), **more})


def read_preamble(path: Path) -> tuple[Bands | Mfcc, dict[str, Any], Iterator[tuple[int, str]]]:
    """The front end, all that the preamble holds, and the numbered lines that are not comments."""
    lines = list(read_lines(path))
    rest = ((number, line) for number, line in lines if not line.startswith("#"))
    if not lines or not lines[0][1].startswith(_MARK):
        return PAPER, {}, rest
    try:
        meta = json.loads(lines[0][1].removeprefix(_MARK))
        version, front_end = meta["version"], dict(meta["front_end"])
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: its first line is damaged; write the file again") from None
    if version != _VERSION:
        raise InputError(f"{path}: format version {version!r} is unknown; upgrade speechrepro")
    return parse_front_end(front_end, path), meta, rest


def numbers(words: Sequence[str], count: int, place: str) -> np.ndarray:
    try:
        values = np.array(words, np.float64)
    except ValueError:
        values = np.array([np.nan])
    if len(values) != count or not np.isfinite(values).all():
        raise InputError(f"{place}: expected {count} finite numbers; correct the line")
    return values


def dimensions(front_end: Bands | Mfcc) -> int:
    return front_end(np.empty(0), front_end.rate).shape[1]


def write_spp(path: Path, utterances: Sequence[Spectra], front_end: Bands | Mfcc) -> None:
    lines = [preamble(front_end)]
    for number, (prompt, features) in enumerate(utterances, 1):
        lines.append(f"Utterance {number} {prompt}")
        for index, frame in enumerate(features.tolist(), 1):
            lines.append(f"Frame {index} {' '.join(f'{value:.6g}' for value in frame)}")
        lines.append("")
    write_text(path, "\n".join(lines) + "\n")


def read_spp(path: Path) -> tuple[list[Spectra], Bands | Mfcc]:
    front_end, _, lines = read_preamble(path)
    size = dimensions(front_end)
    found: list[tuple[str, list[np.ndarray]]] = []
    for number, line in lines:
        if header := re.fullmatch(r"Utterance\s+\d+\s*(.*)", line, re.IGNORECASE):
            found.append((header[1], []))
        elif found and (frame := re.fullmatch(r"Frame\s+\d+\s+(.*)", line, re.IGNORECASE)):
            found[-1][1].append(numbers(frame[1].split(), size, f"{path}, line {number}"))
        else:
            raise InputError(
                f"{path}, line {number}: expected 'Utterance <number> <prompt>' and then lines "
                "'Frame <number> <values>'; correct the line"
            )
    if not found:
        raise InputError(f"{path}: holds no utterances; write it again")
    spectra = [Spectra(p, np.array(frames, np.float32).reshape(-1, size)) for p, frames in found]
    return spectra, front_end
