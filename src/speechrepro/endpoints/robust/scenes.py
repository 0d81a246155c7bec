"""Labelled clips to fit the network on: real speech, in made-up rooms, lines and noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import fftconvolve

from speechrepro.audio.read import resample
from speechrepro.endpoints.robust.features import HOP, RATE
from speechrepro.endpoints.robust.noises import background, event, filtered, gain, pick, unit
from speechrepro.endpoints.vad import joined, runs

_RANGE_DB = 35  # below the peak, which is where the authors of WUW Corpus II put their endpoints
_CLOSURE = 15  # frames of quiet that may lie within speech


class Clip(NamedTuple):
    samples: np.ndarray  # at RATE
    spans: np.ndarray  # (stretches, 2): where speech starts and stops, in samples


def levels(samples: np.ndarray) -> np.ndarray:
    """In dB, of each 10 ms."""
    return 10 * np.log10(samples[: len(samples) // HOP * HOP].reshape(-1, HOP).var(axis=1) + 1e-14)


def by_level(samples: np.ndarray, *, quiet: float = -np.inf) -> Clip:
    """Label clean speech: sound within 35 dB of the peak and above `quiet` dB, round loud sound."""
    level = levels(samples)
    spans = joined(runs(level >= max(level.max() - _RANGE_DB, quiet)), _CLOSURE)
    return Clip(samples, HOP * spans[[level[a:b].max() > level.max() - 18 for a, b in spans]])


def faster(clip: Clip, speed: float) -> Clip:
    """As a tape played at another speed, which makes another voice of it."""
    rate = round(RATE * speed / 500) * 500
    return Clip(resample(clip.samples, rate, RATE), clip.spans * RATE // rate)


@dataclass(frozen=True)
class Material:
    keywords: Sequence[Clip]  # with the margins that they were recorded with
    sentences: Sequence[Clip]  # likewise
    voices: Sequence[Sequence[np.ndarray]]  # sets of clean, trimmed words
    noises: Sequence[np.ndarray]

    def scene(self, rng: Generator) -> Clip:
        kind = rng.choice(["keyword", "sentence", "words", "none"], p=[0.3, 0.13, 0.45, 0.12])
        line = _line(rng)
        if kind == "none":
            clip = Clip(np.zeros(round(RATE * rng.uniform(0.3, 4))), np.zeros((0, 2), int))
        elif kind == "words":
            clip = _in_a_room(self._words(line, rng), rng)
        else:
            clips = self.keywords if kind == "keyword" else self.sentences
            clip = _cropped(faster(pick(clips, rng), rng.uniform(0.85, 1.2)), rng)
            samples = filtered(clip.samples, *line)
            power = samples[clip.spans[0, 0] : clip.spans[-1, 1]].std()
            clip = Clip(samples / power, clip.spans)
        samples, events = clip.samples, np.zeros(len(clip.samples), np.float32)
        for _ in range(rng.choice(4, p=[0.5, 0.27, 0.15, 0.08])):
            _place(event(rng), events, clip.spans, rng)
        if events.any():
            samples = samples + filtered(events, *line)
        if rng.random() < (0.88 if kind in ("words", "none") else 0.45):
            snr = gain(rng, -3, 25) if rng.random() < 0.7 else gain(rng, 25, 60)
            noise = filtered(background(len(samples), self.noises, rng), *line)
            samples = samples + unit(noise) / snr
        if rng.random() < 0.05:
            samples = np.clip(samples, *np.abs(samples).max() * gain(rng, -15, 0) * np.r_[-1, 1])
        silence = rng.integers(RATE, size=2) * (rng.random(2) < 0.06)
        return Clip(np.pad(samples, silence), clip.spans + silence[0])

    def _words(self, line: tuple[list[float], np.ndarray], rng: Generator) -> Clip:
        """One to four words of unit power, each labelled as it sounds after the `line`."""
        voice, speed = pick(self.voices, rng), rng.uniform(0.85, 1.25)
        parts, spans = [np.zeros(_margin(rng, RATE))], []
        for index in range(rng.choice([1, 2, 3, 4], p=[0.45, 0.25, 0.2, 0.1])):
            pause = rng.uniform(0, 0.15) if rng.random() < 0.75 else rng.uniform(0.15, 0.9)
            parts.append(np.zeros(round(RATE * pause) if index else 0))
            word = faster(Clip(pick(voice, rng), np.zeros(0)), speed).samples
            word, span = by_level(unit(filtered(word, *line)))
            spans.append(span[[0, -1], [0, 1]] + sum(map(len, parts)))
            parts.append(word * gain(rng, -9 if index else 0, 3))
        samples = np.concatenate([*parts, np.zeros(_margin(rng, RATE))], dtype=np.float32)
        return Clip(samples, joined(np.array(spans), _CLOSURE * HOP))


def _line(rng: Generator) -> tuple[list[float], np.ndarray]:
    """A microphone's response in dB at some frequencies: wide, up to 4 kHz, or a telephone's."""
    hertz = [0.0, 100, 200, 300, 1000, 2000, 3000, 3400, 3700, 4000, 4200, 8000]
    decibels = np.interp(hertz, [0, 500, 1500, 3500, 8000], rng.normal(0, 3, 5))
    band = rng.choice(["wide", "narrow", "telephone"], p=[0.45, 0.2, 0.35])
    if band != "wide":
        decibels[-3:] -= 40, 120, 120
    if band == "telephone":
        decibels -= 80, 38, 14, 3, 0, 0, 1, 3, 5, 7, 0, 0
    return hertz, decibels


def _margin(rng: Generator, most: int) -> int:
    """Samples beside the speech: often none or few."""
    return int(max(most, 0) * rng.choice([0, rng.random() / 6, rng.random()], p=[0.08, 0.12, 0.8]))


def _cropped(clip: Clip, rng: Generator) -> Clip:
    start, stop = clip.spans[0, 0], clip.spans[-1, 1]
    first = start - _margin(rng, min(start, RATE))
    last = stop + _margin(rng, min(len(clip.samples) - stop, RATE))
    return Clip(clip.samples[first:last], clip.spans - first)


def _in_a_room(clip: Clip, rng: Generator) -> Clip:
    """One clip in four gets a tail of decaying noise, which does not move its labels."""
    if rng.random() > 0.25:
        return clip
    taps = round(RATE * rng.uniform(0.15, 0.7))
    response = rng.standard_normal(taps) * np.logspace(0, -3, taps)
    response *= gain(rng, -18, -2) / np.linalg.norm(response)
    response[0] = 1
    samples = fftconvolve(clip.samples, response.astype(np.float32))
    return Clip(samples[: len(clip.samples)], clip.spans)


def _place(sound: np.ndarray, into: np.ndarray, spans: np.ndarray, rng: Generator) -> None:
    """Add a sound where it is 40 ms clear of the speech, if a few tries find such a place.

    Lips and breath are heard close to the speech, so two sounds in five are tried there first.
    """
    starts = rng.integers(len(into), size=5)
    if len(spans) and rng.random() < 0.4:
        gap = round(RATE * rng.uniform(0.04, 0.25))
        starts[0] = rng.choice([spans[0, 0] - gap - len(sound), spans[-1, 1] + gap], p=[0.65, 0.35])
    for start in starts[(starts >= 0) & (starts < len(into))]:
        stop = min(start + len(sound), len(into))
        if not ((spans[:, 0] < stop + 4 * HOP) & (spans[:, 1] > start - 4 * HOP)).any():
            into[start:stop] += sound[: stop - start]
            return
