"""Sounds that are not speech, at 16 kHz and of unit power, for the network to learn to ignore."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import scipy.fft
from numpy.random import Generator

from speechrepro.audio.channel import excerpt
from speechrepro.endpoints.robust.features import RATE

Item = TypeVar("Item")


def unit(samples: np.ndarray) -> np.ndarray:
    return (samples / (samples.std() + 1e-12)).astype(np.float32)


def pick(items: Sequence[Item], rng: Generator) -> Item:
    return items[int(rng.integers(len(items)))]


def gain(rng: Generator, least_db: float, most_db: float) -> float:
    return 10 ** (rng.uniform(least_db, most_db) / 20)


def filtered(samples: np.ndarray, hertz: Sequence[float], decibels: np.ndarray) -> np.ndarray:
    """Through a zero-phase filter, whose response joins the given points."""
    size = 1 << (len(samples) + 255).bit_length()
    response = np.interp(np.linspace(0, RATE / 2, size // 2 + 1), hertz, decibels)
    spectrum = scipy.fft.rfft(samples, size) * np.exp(response.astype(np.float32) / 8.686)
    return scipy.fft.irfft(spectrum)[: len(samples)]


def _coloured(length: int, rng: Generator, slope: float, ripple_db: float) -> np.ndarray:
    """Noise that falls by `slope` dB an octave, with random bumps."""
    octaves = np.arange(0, 9, 0.5)
    decibels = -slope * octaves + rng.normal(0, ripple_db, len(octaves))
    white = rng.standard_normal(length, np.float32)
    return unit(filtered(white, (22 * 2**octaves).tolist(), decibels))


def _tones(length: int, hertz: np.ndarray, sizes: np.ndarray, rng: Generator) -> np.ndarray:
    cycles = np.outer(np.arange(length), hertz / RATE) + rng.random(len(hertz))
    return unit(np.sin(2 * np.pi * cycles.astype(np.float32)) @ (sizes * (hertz < RATE / 2)))


def background(length: int, recorded: Sequence[np.ndarray], rng: Generator) -> np.ndarray:
    """Part of a recording, coloured noise or hum, which may swell and fade or change at a step."""
    kind = rng.choice(["recorded", "coloured", "hum"], p=[0.55, 0.37, 0.08])
    if kind == "recorded":
        noise = unit(excerpt(pick(recorded, rng), length, rng))
    else:
        noise = _coloured(length, rng, rng.uniform(-1, 7), rng.choice([0, 2, 6]))
    if kind == "hum":
        orders = np.arange(1, rng.integers(2, 30))
        pitch = rng.choice([50, 60, 100, 120, rng.uniform(40, 400)])
        sizes = rng.random(len(orders)) / orders ** rng.uniform(0, 1.5)
        noise = _tones(length, pitch * orders, sizes, rng) + noise * gain(rng, -50, 0)
    if rng.random() < 0.3:
        knots = rng.normal(0, rng.uniform(1, 6), 2 + int(length / RATE * rng.uniform(0.5, 5)))
        noise *= np.interp(np.linspace(0, len(knots) - 1, length), range(len(knots)), 1.122**knots)
    if rng.random() < 0.08:
        noise[rng.integers(length) :] *= gain(rng, -20, 20)
    return unit(noise)


def event(rng: Generator) -> np.ndarray:
    """A click, a knock, a beep or a breath, at a level that suits speech of unit power."""
    kind = rng.choice(["click", "knock", "beep", "breath"], p=[0.3, 0.2, 0.15, 0.35])
    if kind == "click":
        length = round(2 ** rng.uniform(0, 8.5))
        shape = rng.standard_normal(length) if rng.random() < 0.8 else np.ones(length)
        shape *= np.logspace(0, -rng.uniform(0, 2), length)
        return shape / np.abs(shape).max() * gain(rng, -10, 28)
    length = round(RATE * rng.uniform(0.08, 0.55))
    if kind == "knock":
        noise = _coloured(length, rng, rng.uniform(0, 9), 6)
        return noise * np.logspace(0, -rng.uniform(2, 6), length) * gain(rng, -20, 15)
    if kind == "beep":
        count, pitch = rng.integers(1, 5), 2 ** rng.uniform(8, 11.3)
        ratios = np.arange(1, count + 1) if rng.random() < 0.5 else rng.uniform(1, 2, count)
        tones = _tones(length, pitch * ratios, rng.uniform(0.2, 1, count), rng)
        return tones * np.logspace(0, -rng.choice([0, 0, 2]), length) * gain(rng, -25, 5)
    hertz = [0, 400, 800, 1200, 1700, 2200, 2800, 4000, 8000]
    decibels = np.array([-15, -6, -2, -2, 2, -3, -3, -10, -22]) + rng.normal(0, 4, len(hertz))
    noise = unit(filtered(rng.standard_normal(length + RATE // 10), hertz, decibels))
    return noise * np.hanning(len(noise)) ** rng.uniform(0.4, 1) * gain(rng, -35, -12)
