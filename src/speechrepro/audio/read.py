"""Recordings in, as mono float32 samples between -1 and 1."""

import io
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
import soxr

from speechrepro.audio.damage import length_is_exact, truncation
from speechrepro.core.errors import InputError

Audio = tuple[np.ndarray, int]  # samples, and their rate in Hz

MOST_SAMPLES = 2**30  # in one read, over all channels: three hours of 48 kHz stereo
LONGEST_HOURS = 4
_SAME = 0.99  # channels that correlate this well have one content


def read_audio(
    path: str | Path,
    *,
    channel: int | None = None,
    start: float | None = None,
    end: float | None = None,
    data: bytes | None = None,
) -> Audio:
    """Return the samples between `start` and `end` (seconds), and their rate.

    The content decides the format, whatever the name. Channels count from 0, and channels that
    differ need a choice. `data` is the file's content, for a file that is already in memory.
    """
    path = Path(path)
    try:
        with path.open("rb") if data is None else io.BytesIO(data) as raw:
            if not (head := raw.read(1024)):
                raise InputError("the file is empty; record or copy it again")
            if head.startswith(b"NIST_1A") and b"embedded-shorten" in head:
                return read_audio(
                    path, channel=channel, start=start, end=end, data=_unshorten(path)
                )
            raw.seek(0)
            # A descriptor keeps libsndfile from guessing by the name, and from calling Python.
            with path.open("rb") if data is None else io.BytesIO(data) as source:
                handle = source.fileno() if data is None else source
                with soundfile.SoundFile(handle, closefd=False) as file:
                    return _mono(_samples(file, head, raw, start, end), channel), file.samplerate
    except soundfile.LibsndfileError as error:
        cause = error.error_string.removeprefix("Error : ").rstrip(".")
        problem = f"damaged, truncated or not audio ({cause}); copy it again, or convert it to WAV"
    except OSError as error:
        problem = f"{error.strerror}; check the path"
    except InputError as error:
        problem = str(error).removeprefix(f"{path}: ")
    raise InputError(f"{path}: {problem}")


def _samples(
    file: soundfile.SoundFile, head: bytes, raw: BinaryIO, start: float | None, end: float | None
) -> np.ndarray:
    if short := truncation(file, head, raw):
        raise InputError(f"truncated: {short}; copy it again")
    rate, frames = file.samplerate, file.frames
    first, last = round((start or 0) * rate), frames if end is None else round(end * rate)
    # Times rounded to 10 ms often pass the end by a little.
    if first > frames or last > frames + rate // 100:
        raise InputError(
            f"lasts {frames / rate:.3f} s, but is asked for samples at "
            f"{max(first, last) / rate:.3f} s; correct start and end, which are in seconds"
        )
    count = min(last, frames) - first
    if count * file.channels > MOST_SAMPLES or count > LONGEST_HOURS * 3600 * rate:
        raise InputError(
            f"{count / rate / 3600:.1f} hours is beyond the limit of {LONGEST_HOURS} hours or "
            f"{MOST_SAMPLES:,} samples; split it, or give start and end in a manifest"
        )
    if first:
        file.seek(first)
    samples = file.read(max(count, 0), dtype="float32", always_2d=True)
    if len(samples) < count and length_is_exact(file, raw):
        held = first + len(samples)
        raise InputError(f"truncated: it holds {held:,} of its {frames:,} samples; copy it again")
    if not len(samples):
        raise InputError("holds no samples; record or copy it again")
    if not np.isfinite(samples).all():
        raise InputError("holds NaN or infinite samples; export it again")
    return samples


def _mono(samples: np.ndarray, channel: int | None) -> np.ndarray:
    count = samples.shape[1]
    if channel is None and count > 1 and (samples != samples[:, :1]).any():
        # Lossy coding or a gain may be all that tells the channels apart.
        products = (samples.T @ samples).astype(np.float64)
        if (products[0] <= _SAME * np.sqrt(products[0, 0] * products.diagonal())).any():
            raise InputError(
                f"its {count} channels differ; choose one from 0 to {count - 1}, by --channel or "
                "by a manifest's channel column"
            )
    if not 0 <= (channel or 0) < count:
        raise InputError(f"has no channel {channel}; choose one from 0 to {count - 1}")
    return np.ascontiguousarray(samples[:, channel or 0])


def _unshorten(path: Path) -> bytes:
    """libsndfile cannot decode shorten, which many LDC corpora use."""
    with tempfile.TemporaryDirectory() as folder:
        source, wav = str(path.absolute()), Path(folder, "decoded.wav")
        for command in (
            ["sph2pipe", "-f", "wav", "-p", source],
            ["ffmpeg", "-nostdin", "-v", "error", "-xerror", "-f", "nistsphere", "-i", source],
        ):
            if shutil.which(command[0]):
                done = subprocess.run(
                    [*command, wav], capture_output=True, text=True, errors="replace"
                )
                if done.returncode or not wav.exists():
                    cause = done.stderr.strip().partition("\n")[0]
                    raise InputError(f"{command[0]} cannot decode it ({cause}); copy it again")
                return wav.read_bytes()
    example = shlex.join(
        ["sph2pipe", "-f", "wav", "-p", str(path), f"{path.with_suffix('')}.pcm.wav"]
    )
    raise InputError(
        f"is SPHERE compressed with shorten; install ffmpeg or sph2pipe, or run: {example}"
    )


def unless_silent(audio: Audio) -> Audio:
    """Digital silence becomes no samples, for which a recogniser gives no answer."""
    samples, rate = audio
    return samples if np.ptp(samples) else samples[:0], rate


def resample(samples: np.ndarray, rate: int, new_rate: int) -> np.ndarray:
    return samples if rate == new_rate else soxr.resample(samples, rate, new_rate)
