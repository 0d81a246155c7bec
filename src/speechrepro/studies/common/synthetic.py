"""The steps that the eSpeak recipes share."""

from collections import Counter

import numpy as np

from speechrepro.audio.channel import add_noise
from speechrepro.corpus.espeak import Prompt

Span = tuple[int, int]  # from the first up to the second


def varied(
    text: str,
    voice: str,
    rng: np.random.Generator,
    speeds: Span = (150, 220),
    pitches: Span = (30, 70),
) -> Prompt:
    """A prompt at a random speed and pitch."""
    speed, pitch = rng.integers([speeds[0], pitches[0]], [speeds[1], pitches[1]])
    return Prompt(text, voice, int(speed), int(pitch))


def in_white_noise(
    speech: np.ndarray, margins: Span, snr: float | Span, rng: np.random.Generator
) -> np.ndarray:
    """Pad each side by some `margins` samples, and add noise throughout at an SNR in dB."""
    before, after = rng.integers(*margins, 2)
    samples = np.pad(speech, (before, after))
    noise = rng.standard_normal(len(samples))
    level = rng.uniform(*snr) if isinstance(snr, tuple) else snr
    return add_noise(samples, noise, level, slice(before, -after))


def require_distinct(*splits: list[str]) -> None:
    """For a validator: no voice may be in two splits."""
    for voice, count in Counter(voice for voices in splits for voice in voices).items():
        if count > 1:
            raise ValueError(f"voice {voice} is listed twice; keep each in one split")
