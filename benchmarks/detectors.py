"""What the endpoint detectors make of clips with no speech, and how fast they run on speech."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.race import DOWNLOADS, in_turn
from speechrepro.audio.read import read_audio, resample
from speechrepro.corpus import sources, wuw
from speechrepro.endpoints.detect import ALL_DETECTORS, find_endpoints
from speechrepro.endpoints.robust.features import RATE
from speechrepro.endpoints.robust.music import music

_CLIPS = 20  # of each kind that is generated
_RECORDED = round(2.5 * wuw.RATE)


def _coloured(slope: float) -> Callable[[int, np.random.Generator], np.ndarray]:
    def noise(length: int, rng: np.random.Generator) -> np.ndarray:
        spectrum = np.fft.rfft(rng.standard_normal(length))
        return np.fft.irfft(spectrum / np.arange(1, len(spectrum) + 1) ** slope, length)

    return noise


def _hum(length: int, rng: np.random.Generator) -> np.ndarray:
    orders = np.arange(1, 12)
    cycles = np.outer(np.arange(length), rng.choice([50, 60]) * orders / wuw.RATE)
    tones = np.sin(2 * np.pi * (cycles + rng.random(len(orders)))) @ (1 / orders)
    return tones + 0.01 * rng.standard_normal(length)


def _clicks(length: int, rng: np.random.Generator) -> np.ndarray:
    samples = 0.003 * rng.standard_normal(length)
    for start in rng.integers(length - 40, size=rng.integers(1, 5)):
        samples[start : start + 40] += rng.uniform(-1, 1, 40)
    return samples


def _music(length: int, rng: np.random.Generator) -> np.ndarray:
    return resample(music(length * RATE // wuw.RATE, rng), RATE, wuw.RATE)


def _without_speech(tested: list[wuw.Keyword]) -> dict[str, list[np.ndarray]]:
    rng = np.random.default_rng(0)
    kinds = {"white": _coloured(0), "pink": _coloured(0.5), "brown": _coloured(1)}
    clips = {
        name: [make(int(rng.integers(wuw.RATE, 5 * wuw.RATE)), rng) for _ in range(_CLIPS)]
        for name, make in (kinds | {"hum": _hum, "clicks": _clicks}).items()
    }
    clips["recorded"] = []
    for path, data in sources.fetch(sources.NOISE, DOWNLOADS).items():
        if path.endswith(".ogg"):  # `robust` has heard the first half
            noise = resample(*read_audio(Path(path), channel=0, data=data), wuw.RATE)
            starts = rng.integers(len(noise) // 2, len(noise) - _RECORDED, 10)
            clips["recorded"] += [noise[start : start + _RECORDED] for start in starts]
    clips["music"] = [_music(int(rng.integers(wuw.RATE, 5 * wuw.RATE)), rng) for _ in range(_CLIPS)]
    tails = (word.samples[round((word.end + 0.2) * wuw.RATE) :] for word in tested)
    return clips | {"line": [tail for tail in tails if len(tail) >= 0.3 * wuw.RATE]}


def measure() -> dict[str, Any]:
    """With each detector's defaults, on every fourth keyword of the test callers."""
    tested = [word for word in wuw.keywords(DOWNLOADS).kept if word.split == "test"][::4]
    clips, seconds = _without_speech(tested), sum(len(w.samples) for w in tested) / wuw.RATE

    def refused(detector: str, recordings: list[np.ndarray]) -> int:
        errors = sum(bool(find_endpoints(x, wuw.RATE, detector).error) for x in recordings)
        return round(100 * errors / len(recordings))

    found: dict[str, Any] = {"clips": {kind: len(xs) for kind, xs in clips.items()}}
    works = [partial(refused, name, [word.samples for word in tested]) for name in ALL_DETECTORS]
    for name, (spent, _) in zip(ALL_DETECTORS, in_turn(works, 5), strict=True):
        found[name] = {
            "refused_percent": {kind: refused(name, xs) for kind, xs in clips.items()},
            "times_real_time": float(f"{seconds / spent:.2g}"),
        }
    return found
