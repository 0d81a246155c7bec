"""NIST's time-marked files: STM's segments, CTM's words, and which word goes to which segment."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from speechrepro.core.errors import InputError, InputWarning, some
from speechrepro.scoring.pairing import without_suffix

_IGNORED = re.compile("ignore_?time_?segment_?in_?scoring", re.IGNORECASE)
_ALTERNATIVES = {"<ALT_BEGIN>": "{", "<ALT>": "/", "<ALT_END>": "}"}
_CONFIDENCE = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|-?(nan?|inf)|<na>|[-*]", re.I)


class Stretch(NamedTuple):
    """A segment or a word. A word's `limit` is its middle, and a segment's is its end."""

    line: int
    recording: str
    channel: str
    start: float
    limit: float
    text: str
    speaker: str = ""

    @property
    def track(self) -> tuple[str, str]:
        return without_suffix(self.recording.lower()), self.channel.lower()

    @property
    def ignored(self) -> bool:
        return bool(_IGNORED.search(self.text))


def read_stm(path: Path, lines: Iterable[tuple[int, str]]) -> dict[str, Stretch]:
    """Each segment under an id of its own, in the order of time within each channel."""
    segments = []
    for number, line in lines:
        if len(fields := line.split()) < 5:
            raise InputError(
                f"{path}, line {number}: has too few fields for STM; write `recording channel "
                "speaker start end words`"
            )
        recording, channel, speaker, *_ = fields
        start, end = (_seconds(path, number, field) for field in fields[3:5])
        if end < start:
            raise InputError(f"{path}, line {number}: ends before it starts; give start and end")
        words = fields[6:] if "".join(fields[5:6]).startswith("<") else fields[5:]  # <o,f0,male>
        segments.append(Stretch(number, recording, channel, start, end, " ".join(words), speaker))
    named: dict[str, Stretch] = {}
    for track in _tracks(path, segments).values():
        for each in track:
            name = f"{each.recording}-{each.channel}-{each.start:.3f}-{each.limit:.3f}"
            named[f"{name}-line{each.line}" if name in named else name] = each
    return named


def read_ctm(path: Path, lines: Iterable[tuple[int, str]]) -> list[Stretch]:
    """The words, in the order of time within each channel. Alternatives make one word."""
    words: list[Stretch] = []
    group: list[Stretch] = []  # the lines from <ALT_BEGIN> on
    for number, line in lines:
        fields = line.split()
        if len(fields) < 5 or not all(map(_CONFIDENCE.fullmatch, fields[5:6])):
            raise InputError(
                f"{path}, line {number}: is not a line of CTM; write `recording channel start "
                "duration word`, and perhaps a confidence"
            )
        mark = _ALTERNATIVES.get(fields[4].upper())
        start, length = (0.0 if mark else _seconds(path, number, field) for field in fields[2:4])
        word = Stretch(number, fields[0], fields[1], start, start + length / 2, mark or fields[4])
        if mark and (mark == "{") == bool(group):
            raise InputError(f"{path}, line {number}: {fields[4]} is out of place; remove it")
        (group if group or mark else words).append(word)
        if mark == "}":
            start = min(
                (w.start for w in group if w.limit), default=words[-1].start if words else 0
            )
            text = re.sub(r"(?<=[{/]) (?=[/}])", " @ ", " ".join(w.text for w in group))
            words.append(word._replace(start=start, limit=max(w.limit for w in group), text=text))
            group = []
    if group:
        raise InputError(f"{path}, line {group[0].line}: <ALT_BEGIN> has no <ALT_END>; add one")
    return [word for track in _tracks(path, words).values() for word in track]


def by_segment(
    path: Path, words: Sequence[Stretch], segments: dict[str, Stretch]
) -> dict[str, str]:
    """The words of each segment that is scored, shared out as sclite does it.

    In turn, a segment takes the words whose middle lies before its end, and so also those in the
    pause before it. A channel's last segment takes all that remain.
    """
    heard, names = _tracks(path, words), defaultdict(list)
    for name, segment in segments.items():
        names[segment.track].append(name)
    if strays := [track[0] for key, track in heard.items() if key not in names]:
        raise InputError(
            f"{path}, line {strays[0].line}: the reference has no recording and channel "
            f"{some(f'{w.recording} {w.channel}' for w in strays)}; it has "
            f"{some(map(' '.join, names)) or 'none'}; name them alike"
        )
    if silent := [" ".join(key) for key in names if key not in heard]:
        message = f"{path}: has no words for {some(silent)}, whose words all count as deleted"
        warnings.warn(message, InputWarning, stacklevel=2)
    texts = {}
    for key, own in names.items():
        track, at = heard.get(key, []), 0
        for name in own:
            # sclite holds a segment's end in single precision, which decides for a word just on it.
            first, end = (
                at,
                math.inf if name == own[-1] else float(np.float32(segments[name].limit)),
            )
            while at < len(track) and track[at].limit < end:
                at += 1
            if not segments[name].ignored:
                texts[name] = " ".join(word.text for word in track[first:at])
    return texts


def _tracks(path: Path, stretches: Iterable[Stretch]) -> dict[tuple[str, str], list[Stretch]]:
    tracks = defaultdict(list)
    for stretch in stretches:
        tracks[stretch.track].append(stretch)
    ordered = {key: sorted(track, key=lambda s: s.start) for key, track in tracks.items()}
    if ordered != tracks:
        message = f"{path}: its lines were put in the order of time, which sclite does not do"
        warnings.warn(message, InputWarning, stacklevel=2)
    return ordered


def _seconds(path: Path, number: int, field: str) -> float:
    try:
        if 0 <= (value := float(field)) < 1e12:
            return value
    except ValueError:
        pass
    raise InputError(f"{path}, line {number}: {field!r} is not a time; give seconds, such as 1.25")
