"""Recordings in, as mono float32 samples between -1 and 1."""

import io
from pathlib import Path

import numpy as np
import soundfile
import soxr

from speechrepro.core.errors import InputError

Audio = tuple[np.ndarray, int]  # samples, and their rate in Hz


def read_audio(
    path: Path,
    *,
    channel: int | None = None,
    start: float | None = None,
    end: float | None = None,
    data: bytes | None = None,
) -> Audio:
    """Return the samples between `start` and `end` (seconds), and their rate.

    Channels count from 0, and channels that differ need a choice. `data` is the file's content,
    for a file that is already in memory.
    """
    if data is None and not path.is_file():
        raise InputError(f"{path}: no such file; check the path")
    try:
        with soundfile.SoundFile(path if data is None else io.BytesIO(data)) as file:
            rate = file.samplerate
            first = round((start or 0) * rate)
            last = file.frames if end is None else round(end * rate)
            # Times rounded to 10 ms often pass the end by a little.
            if first > file.frames or last > file.frames + rate // 100:
                raise InputError(
                    f"{path}: lasts {file.frames / rate:.3f} s, but is asked for samples at "
                    f"{max(first, last) / rate:.3f} s; correct start and end, which are in seconds"
                )
            if first:
                file.seek(first)
            samples = file.read(max(last - first, 0), dtype="float32", always_2d=True)
    except (soundfile.SoundFileError, TypeError) as error:  # TypeError: headerless .raw
        cause = getattr(error, "error_string", str(error)).rstrip(".")
        raise InputError(f"{path}: not readable as audio ({cause}); convert it to WAV") from None
    if not len(samples):
        raise InputError(f"{path}: holds no samples; record or copy it again")
    if not np.isfinite(samples).all():
        raise InputError(f"{path}: holds NaN or infinite samples; export it again")
    count = samples.shape[1]
    if channel is None and count > 1 and (samples != samples[:, :1]).any():
        raise InputError(f"{path}: its {count} channels differ; choose a channel, 0 to {count - 1}")
    if not 0 <= (channel or 0) < count:
        raise InputError(f"{path}: has no channel {channel}; choose one from 0 to {count - 1}")
    return np.ascontiguousarray(samples[:, channel or 0]), rate


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    return samples if rate == new_rate else soxr.resample(samples, rate, new_rate)
