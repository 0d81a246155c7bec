"""Made-up music and signalling tones, at 16 kHz, since harmonics alone must not mean speech."""

import numpy as np
from numpy.random import Generator

from speechrepro.endpoints.robust.features import RATE

_SCALE = np.array([0, 2, 4, 5, 7, 9, 11, 12, 14, 16])  # semitones
_TABLE = 2048  # samples in one period of an instrument's wave
_SIGNALS = [(350, 440), (440, 480), (480, 620), (425,), (400, 450), (1000,), (1400,), (2100,)]
_KEYS = (697, 770, 852, 941), (1209, 1336, 1477)


def _wave(top: float, rng: Generator) -> np.ndarray:
    """With no harmonic that would alias, for notes up to `top` Hz."""
    orders = np.arange(1, min(int(RATE / 2 / top), int(rng.integers(3, 40))) + 1)
    decibels = np.interp(orders, np.linspace(1, len(orders) + 1, 6), rng.normal(0, 7, 6))
    sizes = 10 ** (decibels / 20) / orders ** rng.uniform(0.3, 2)
    spectrum = np.r_[0, sizes * np.exp(2j * np.pi * rng.random(len(orders)))]
    wave = np.fft.irfft(spectrum, _TABLE)
    return wave / wave.std()


def _part(length: int, beat: int, tonic: float, rng: Generator) -> np.ndarray:
    """One instrument: plucked or held notes, perhaps in chords or with vibrato."""
    lowest, held = tonic * 2.0 ** rng.integers(4), rng.random() < 0.5
    wave, track = _wave(2.6 * lowest, rng), np.zeros(length + 8 * beat)
    voices, vibrato = rng.choice([1, 1, 2, 3]), rng.choice([0, rng.uniform(0.003, 0.02)]) * held
    attack, decay = rng.uniform(0.02, 0.12) if held else 0.004, rng.uniform(2, 12) * (not held)
    start = -rng.integers(beat)
    while start < length:
        size = int(beat * rng.choice([0.5, 0.5, 1, 1, 2, 4]))
        time = np.arange(int(size * (1.05 if held else 1.8))) / RATE
        shape = np.minimum(np.minimum(time / attack, time[::-1] / 0.03), 1) * np.exp(-decay * time)
        clock = time + vibrato * np.sin(2 * np.pi * 5.5 * time) / (2 * np.pi * 5.5)
        pitches = lowest * 2 ** (rng.choice(_SCALE, voices) / 12)
        note = wave[(np.outer(pitches, clock) * _TABLE).astype(int) % _TABLE].sum(axis=0) * shape
        note = note[max(-start, 0) :] * rng.uniform(0.4, 1) * (rng.random() < 0.9)
        track[max(start, 0) :][: len(note)] += note
        start += size
    return track[:length]


def _drums(length: int, beat: int, rng: Generator) -> np.ndarray:
    time, track = np.arange(beat // 2) / RATE, np.zeros(length + beat)
    hiss = rng.standard_normal(len(time))
    kick = 3 * np.sin(2 * np.pi * (50 * time + 3 * (1 - np.exp(-30 * time)))) * np.exp(-20 * time)
    sounds = kick, hiss * np.exp(-25 * time), np.gradient(hiss) * np.exp(-70 * time), 0 * time
    pattern = rng.integers(len(sounds), size=8)
    for step, start in enumerate(range(rng.integers(len(time)), length, len(time))):
        track[start : start + len(time)] += sounds[pattern[step % 8]]
    return track[:length]


def music(length: int, rng: Generator) -> np.ndarray:
    beat, tonic = int(RATE * rng.uniform(0.25, 0.8)), 55 * 2 ** rng.random()
    parts = [_part(length, beat, tonic, rng) for _ in range(rng.integers(1, 5))]
    parts += [_drums(length, beat, rng)] if rng.random() < 0.45 else []
    return sum((part * rng.uniform(0.3, 1) for part in parts), np.zeros(length))


def signalling(length: int, rng: Generator) -> np.ndarray:
    """A telephone's tones or its keys, going on and off; or a siren."""
    time, kind = np.arange(length) / RATE, rng.choice(["tone", "keys", "siren"], p=[0.5, 0.3, 0.2])
    if kind == "siren":
        hertz = rng.uniform(500, 1500) * (1 + 0.3 * np.sin(2 * np.pi * rng.uniform(0.3, 4) * time))
        phase = 2 * np.pi * np.cumsum(hertz) / RATE
        return np.sin(phase) + rng.uniform(0, 0.5) * np.sin(2 * phase)
    period = rng.uniform(0.15, 0.5) if kind == "keys" else rng.uniform(0.4, 3)
    number, within = np.divmod(time / period + rng.random(), 1)
    if kind == "keys":
        pitches = [rng.choice(row, int(number[-1]) + 1)[number.astype(int)] for row in _KEYS]
    else:
        pitches = [np.full(length, pitch) for pitch in _SIGNALS[rng.integers(len(_SIGNALS))]]
    return np.sin(2 * np.pi * time * pitches).sum(axis=0) * (within < rng.uniform(0.4, 1.1))
