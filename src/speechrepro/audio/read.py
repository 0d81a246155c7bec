"""Recordings in, as mono float32 samples between -1 and 1."""

import io
import mmap
import os
import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
import soxr

from speechrepro.audio.damage import Content, truncation
from speechrepro.audio.shorten import is_shortened, unshorten
from speechrepro.audio.streams import streams
from speechrepro.core.errors import InputError

Audio = tuple[np.ndarray, int]  # samples, and their rate in Hz

MOST_SAMPLES = 2**30  # in one read, over all channels: three hours of 48 kHz stereo
LONGEST_HOURS = 4
_OVERSHOOT = 0.1  # seconds by which a rounded end may pass the end of the recording
_UNKNOWN = 2**63 - 1  # libsndfile's length of a stream that states none
_BLOCK, _RUN_UP = 2**18, 2**15  # frames
_G711 = {".ulaw": "ULAW", ".mulaw": "ULAW", ".ul": "ULAW", ".alaw": "ALAW", ".al": "ALAW"}
_HEADER = re.compile(rb"RIF[FX]|RF64|FORM|NIST_1A|fLaC|OggS|\.snd|caff|ID3[\2-\4]\0")
_UNSUPPORTED = {rb"(?s)....ftyp": "MP4 or M4A", rb"\x1aE\xdf\xa3": "WebM", rb"#!AMR": "AMR"}


def read_audio(
    path: str | Path,
    *,
    channel: int | None = None,
    start: float | None = None,
    end: float | None = None,
    data: bytes | None = None,
) -> Audio:
    """Return the samples between `start` and `end` (seconds), and their rate.

    The content decides the format; only headerless mu-law and A-law, at 8 kHz, go by the suffix.
    Channels count from 0, and channels that differ need a choice. `path` may be a pipe. `data` is
    the file's content, for a file that is already in memory.
    """
    path = Path(path)
    try:
        content = _content(path) if data is None else data
        if not len(content):
            raise InputError("the file is empty; record or copy it again")
        if is_shortened(content):
            content = unshorten(content, path)
        samples, rate = _decode(content, partial(_open, path), start or 0, end)
        if not len(samples):
            raise InputError("holds no samples; record or copy it again")
        if not np.isfinite(samples).all():
            raise InputError("holds NaN or infinite samples; export it again")
        return _mono(samples, channel), rate
    except soundfile.LibsndfileError as error:
        cause = error.error_string.removeprefix("Error : ").rstrip(".")
        problem = f"damaged, truncated or not audio ({cause}); copy it again, or convert it to WAV"
    except OSError as error:
        problem = f"{error.strerror}; check the path"
    except InputError as error:
        problem = str(error)
    raise InputError(f"{path}: {problem}")


def _content(path: Path) -> Content:
    """A file is mapped, so that a stretch of it costs no more than the stretch."""
    if str(path) == "-":
        return sys.stdin.buffer.read()
    with path.open("rb") as file:
        try:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError):  # a pipe, or an empty file
            return file.read()


class _Decoder(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Or soundfile seeks after each read, which fails at the end of a FLAC of no length."""
        return False

    def skip(self, frames: int) -> int:
        """Go at most so far into the stream, and say how far. GSM and others cannot seek."""
        if self.format in ("MP3", "OGG"):  # whose frames borrow from those before them
            frames -= _RUN_UP
        can = super().seekable() and 0 < frames < self.frames < _UNKNOWN
        return self.seek(frames) if can else 0

    def take(self, frames: int, stated: int) -> tuple[np.ndarray, bool]:
        """The next frames, and whether more may follow. Past `stated` frames, noise is a tag."""
        block = np.empty((frames, self.channels), np.float32)
        before = self.tell() if stated else 0
        try:
            count = len(self.read(out=block))
        except soundfile.LibsndfileError:
            if not 0 < stated <= self.tell():
                raise
            return block[: self.tell() - before].copy(), False
        return (block, True) if count == frames else (block[:count].copy(), False)


def _open(path: Path, content: Content) -> _Decoder:
    # A descriptor keeps libsndfile from guessing by the name, and from calling Python.
    def source() -> int | io.BytesIO:
        return os.open(path, os.O_RDONLY) if isinstance(content, mmap.mmap) else io.BytesIO(content)

    head, suffix = content[:12], path.suffix.lower()
    if not _HEADER.match(head):
        if suffix in _G711:
            return _Decoder(source(), "r", 8000, 1, _G711[suffix], format="RAW")
        if suffix in (".raw", ".pcm"):
            raise InputError("has no header, so its rate and coding are unknown; convert it to WAV")
        for pattern, name in _UNSUPPORTED.items():
            if re.match(pattern, head):
                raise InputError(f"is {name}, which is not read; convert it to WAV")
    return _Decoder(source())


def _decode(
    content: Content, opened: Callable[[Content], _Decoder], start: float, end: float | None
) -> Audio:
    """Samples as (frames, channels). A header's length is believed only where it is not reached."""
    if short := truncation(content):
        raise InputError(f"truncated: {short}; copy it again")
    if not 0 <= start <= (start if end is None else end) < np.inf:
        raise InputError(f"is asked for {start} to {end} s; give a start and a later end")
    with opened(content) as file:
        rate, channels = file.samplerate, file.channels
        first, last = round(start * rate), _UNKNOWN if end is None else round(end * rate)
        if last <= file.frames < _UNKNOWN:
            samples, reached = _read(file, first, last)
            if reached == last:
                return samples, rate
        parts = streams(content, file.format, file.subtype)
    blocks: list[np.ndarray] = []
    frames = 0
    for part in parts:
        with opened(part.content) as file:
            if (file.samplerate, file.channels) != (rate, channels):
                raise InputError("joins recordings of different rates or channels; split it")
            wanted = min(last - frames, part.at_most or _UNKNOWN)
            samples, held = _read(file, max(first - frames, 0), wanted, part.at_least)
        if held < min(part.at_least, wanted):
            raise InputError(
                f"truncated: it holds {held:,} of its {part.at_least:,} samples; copy it again"
            )
        blocks.append(samples)
        frames += held
        _check_size(sum(map(len, blocks)), file)
    if first > frames or (end is not None and last > frames + _OVERSHOOT * rate):
        raise InputError(
            f"lasts {frames / rate:.3f} s, but is asked for samples at {end or start:.3f} s; "
            "correct start and end, which are in seconds"
        )
    return _joined(blocks, channels), rate


def _read(file: _Decoder, first: int, last: int, stated: int = 0) -> tuple[np.ndarray, int]:
    """The frames from `first` to `last` or the end, and the frame that was reached."""
    last, known = min(last, file.frames), file.frames < _UNKNOWN
    at, blocks, more = file.skip(min(first, last)), [], True
    while more and at < last:
        _check_size((last if known else at) - first, file)
        count = (min(first, last) if at < first else last) - at
        block, more = file.take(count if known and at >= first else min(count, _BLOCK), stated)
        if at >= first:
            blocks.append(block)
        at += len(block)
    return _joined(blocks, file.channels), at


def _check_size(frames: int, file: _Decoder) -> None:
    if frames * file.channels > MOST_SAMPLES or frames > LONGEST_HOURS * 3600 * file.samplerate:
        raise InputError(
            f"is beyond the limit of {LONGEST_HOURS} hours or {MOST_SAMPLES:,} samples; split it, "
            "or give start and end in a manifest"
        )


def _joined(blocks: list[np.ndarray], channels: int) -> np.ndarray:
    if len(blocks) == 1:
        return blocks[0]
    return np.concatenate([np.empty((0, channels), np.float32), *blocks])


def _mono(samples: np.ndarray, channel: int | None) -> np.ndarray:
    count = samples.shape[1]
    if channel is None and count > 1 and _channels_differ(samples):
        raise InputError(
            f"its {count} channels differ; choose one from 0 to {count - 1}, by --channel or "
            "by a manifest's channel column"
        )
    if not 0 <= (channel or 0) < count:
        raise InputError(f"has no channel {channel}; choose one from 0 to {count - 1}")
    return np.ascontiguousarray(samples[:, channel or 0])


def _channels_differ(samples: np.ndarray) -> bool:
    """Lossy coding or a gain may be all that tells channels apart, so they are correlated.

    An offset or a hum that they share would hide two talkers. The mean is therefore removed, and
    the first differences, in which hum is weak but hiss is strong, must agree loosely too.
    """

    def below(least: float, x: np.ndarray) -> bool:
        products = (x.T @ x).astype(np.float64)
        return bool((products[0] <= least * np.sqrt(products[0, 0] * products.diagonal())).any())

    if (samples == samples[:, :1]).all():
        return False
    mean = samples.mean(axis=0, dtype=np.float64).astype(np.float32)
    return below(0.99, samples - mean) or below(0.5, np.diff(samples, axis=0))


def unless_silent(audio: Audio) -> Audio:
    """Digital silence becomes no samples, for which a recogniser gives no answer."""
    samples, rate = audio
    return samples if np.ptp(samples) else samples[:0], rate


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    return samples if rate == new_rate else soxr.resample(samples, rate, new_rate)
