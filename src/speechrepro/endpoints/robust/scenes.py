"""Labelled clips to fit the network on: real speech, in made-up rooms, lines and noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.signal import fftconvolve

from speechrepro.endpoints.robust.clips import CLOSURE, Clip, by_level, faster
from speechrepro.endpoints.robust.features import HOP, RATE
from speechrepro.endpoints.robust.material import Speech
from speechrepro.endpoints.robust.music import music, signalling
from speechrepro.endpoints.robust.noises import background, event, filtered, gain, pick, unit
from speechrepro.endpoints.vad import joined

_Line = tuple[list[float], np.ndarray]

_NO_SPEECH = 0.13  # of the scenes


@dataclass(frozen=True)
class Scenes:
    speech: Sequence[Speech]
    noises: Sequence[np.ndarray]

    def draw(self, rng: Generator) -> tuple[Clip, str]:
        """A scene, and the corpus of all its speech."""
        shares = np.array([each.share for each in self.speech])
        source, line = self.speech[rng.choice(len(shares), p=shares / shares.sum())], _line(rng)
        if rng.random() < _NO_SPEECH:
            clip = Clip(np.zeros(round(RATE * rng.uniform(0.3, 4))), np.zeros((0, 2), int))
        elif source.words and rng.random() < 0.8:
            clip = _in_a_room(_joined(source.clips, line, rng), rng)
        else:
            clip = _recorded(pick(source.clips, rng), line, rng)
            clip = clip if source.corpus == "calls" else _in_a_room(clip, rng)
        samples, events = clip.samples, np.zeros(len(clip.samples), np.float32)
        for _ in range(rng.choice(4, p=[0.55, 0.25, 0.13, 0.07])):
            _place(event(rng), events, clip.spans, rng)
        if events.any():
            samples = samples + filtered(events, *line)
        if rng.random() < (0.88 if source.words or not len(clip.spans) else 0.55):
            samples = samples + self._behind(clip, source, line, rng)
        if rng.random() < 0.05:
            samples = np.clip(samples, *np.abs(samples).max() * gain(rng, -15, 0) * np.r_[-1, 1])
        silence = rng.integers(RATE, size=2) * (rng.random(2) < 0.06)
        return Clip(np.pad(samples, silence), clip.spans + silence[0]), source.corpus

    def _behind(self, clip: Clip, source: Speech, line: _Line, rng: Generator) -> np.ndarray:
        """Noise, perhaps under music, tones or distant talk, for speech of unit power."""
        length = len(clip.samples)
        shares = [0.62, 0.2, 0.03, 0.15] if len(clip.spans) else [0.47, 0.4, 0.13, 0]
        kind = rng.choice(["noise", "music", "tones", "talk"], p=shares)
        sound = background(length, self.noises, rng)
        snr = gain(rng, -3, 25) if rng.random() < 0.65 else gain(rng, 25, 60)
        if kind == "talk":
            talk = _far(_talk(length, source.clips, rng), rng)
            sound, snr = unit(talk) + sound * gain(rng, -25, 0), gain(rng, 14, 35)
        elif kind != "noise":
            played = unit((music if kind == "music" else signalling)(length, rng))
            played = _far(played, rng) if rng.random() < 0.5 else played
            sound, snr = unit(played) + sound * gain(rng, -50, -5), gain(rng, 3, 30)
        return unit(filtered(sound, *line)) / snr


def _recorded(clip: Clip, line: _Line, rng: Generator) -> Clip:
    """Of unit power. Some are gated, as a studio's prompts are."""
    clip = faster(clip, rng.uniform(0.85, 1.2))
    if rng.random() < 0.15:
        samples, spans = clip.within(2 * HOP, 3 * HOP)
        fade = np.minimum(np.arange(len(samples)) / HOP, 1)
        clip = Clip(np.pad(samples * fade * fade[::-1], RATE), spans + RATE)
    before, after = clip.spans[0, 0], len(clip.samples) - clip.spans[-1, 1]
    clip = clip.within(_margin(rng, min(before, RATE)), _margin(rng, min(after, RATE)))
    samples = filtered(clip.samples, *line)
    return Clip(samples / samples[clip.spans[0, 0] : clip.spans[-1, 1]].std(), clip.spans)


def _joined(words: Sequence[Clip], line: _Line, rng: Generator) -> Clip:
    """One to four words of unit power, each labelled as it sounds after the `line`."""
    speed, parts, spans = rng.uniform(0.85, 1.25), [np.zeros(_margin(rng, RATE))], []
    for index in range(rng.choice([1, 2, 3, 4], p=[0.55, 0.2, 0.15, 0.1])):
        pause = rng.uniform(0, 0.15) if rng.random() < 0.75 else rng.uniform(0.15, 0.9)
        parts.append(np.zeros(round(RATE * pause) if index else 0))
        word = faster(pick(words, rng).within(3 * HOP, 3 * HOP), speed).samples
        word, span = by_level(unit(filtered(word, *line)))
        spans.append(span[[0, -1], [0, 1]] + sum(map(len, parts)))
        parts.append(word * gain(rng, -9 if index else 0, 3))
    samples = np.concatenate([*parts, np.zeros(_margin(rng, RATE))], dtype=np.float32)
    return Clip(samples, joined(np.array(spans), CLOSURE * HOP))


def _talk(length: int, clips: Sequence[Clip], rng: Generator) -> np.ndarray:
    """Two to eight voices at once."""
    talk = np.zeros(length, np.float32)
    for _ in range(rng.integers(2, 9)):
        voice = unit(pick(clips, rng).within(HOP, HOP).samples)
        talk += np.resize(np.roll(voice, rng.integers(len(voice))), length) * gain(rng, -8, 0)
    return talk


def _line(rng: Generator) -> _Line:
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
    """Samples beside the speech: often about 0.3 s, or few, or none."""
    wanted = [0, most * rng.random() / 6, RATE * rng.uniform(0.2, 0.4), most * rng.random()]
    return max(int(min(rng.choice(wanted, p=[0.07, 0.1, 0.28, 0.55]), most)), 0)


def _echoing(samples: np.ndarray, tail: float, rng: Generator) -> np.ndarray:
    """With a tail of decaying noise, of this size beside the direct sound."""
    taps = round(RATE * rng.uniform(0.15, 0.9))
    response = rng.standard_normal(taps) * np.logspace(0, -3, taps)
    response *= tail / np.linalg.norm(response)
    response[0] = 1
    return fftconvolve(samples, response.astype(np.float32))[: len(samples)]


def _far(samples: np.ndarray, rng: Generator) -> np.ndarray:
    muffled = filtered(samples, [0, 500, 8000], np.array([0, 0, rng.uniform(-30, 0)]))
    return _echoing(muffled, gain(rng, -3, 12), rng)


def _in_a_room(clip: Clip, rng: Generator) -> Clip:
    """Three clips in ten. The echo does not move the labels."""
    if rng.random() > 0.3:
        return clip
    return Clip(_echoing(clip.samples, gain(rng, -18, 0), rng), clip.spans)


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
