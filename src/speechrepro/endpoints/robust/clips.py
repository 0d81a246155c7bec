"""Recordings with their stretches of speech, which are labelled by level or by an alignment."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from speechrepro.audio.read import resample
from speechrepro.endpoints.robust.features import HOP, RATE
from speechrepro.endpoints.vad import joined, runs

CLOSURE = 15  # frames of quiet that may lie within speech
_RANGE_DB = 35  # below the peak, which is where the authors of WUW Corpus II put their endpoints
_PAUSE, _LONGEST = 30 * HOP, 5 * RATE  # between phrases, and of one


class Clip(NamedTuple):
    samples: np.ndarray  # at RATE
    spans: np.ndarray  # (stretches, 2): where speech starts and stops, in samples

    def cut(self, start: int, stop: int) -> "Clip":
        inside = (self.spans[:, 0] >= start) & (self.spans[:, 1] <= stop)
        return Clip(self.samples[max(start, 0) : stop], self.spans[inside] - max(start, 0))

    def within(self, before: int, after: int) -> "Clip":
        """With at most so many samples beside the speech."""
        return self.cut(self.spans[0, 0] - before, self.spans[-1, 1] + after)


def levels(samples: np.ndarray) -> np.ndarray:
    """In dB, of each 10 ms."""
    return 10 * np.log10(samples[: len(samples) // HOP * HOP].reshape(-1, HOP).var(axis=1) + 1e-14)


def by_level(samples: np.ndarray, *, quiet: float = -np.inf) -> Clip:
    """Label clean speech: sound within 35 dB of the peak and above `quiet` dB, round loud sound.

    A fricative is weak, but stands out when the samples are differenced, so that counts too.
    """
    level, high = levels(samples), levels(np.diff(samples, prepend=samples[:1]))
    heard = (level >= level.max() - _RANGE_DB) | (high >= high.max() - _RANGE_DB + 5)
    spans = joined(runs(heard & (level >= quiet)), CLOSURE)
    return Clip(samples, HOP * spans[[level[a:b].max() > level.max() - 18 for a, b in spans]])


def by_words(samples: np.ndarray, words: np.ndarray) -> Clip | None:
    """From an alignment (words, 2) in seconds. None if loud sound lies outside the words.

    An aligner gives words some of the pauses, so each stretch loses its ends that cannot be heard.
    """
    both = np.array([levels(samples), levels(np.diff(samples, prepend=samples[:1]))])
    floor = np.maximum(np.percentile(both, 5, axis=1) + 6, both.max(axis=1) - 45)
    heard, outside, spans = (both > floor[:, None]).any(axis=0), both[0].copy(), []
    for start, stop in joined(np.rint(words * RATE / HOP).astype(int), CLOSURE):
        outside[max(start - 5, 0) : stop + 5] = -np.inf
        if len(frames := start + np.flatnonzero(heard[start:stop])):
            spans.append((frames[0], frames[-1] + 1))
    return (
        Clip(samples, HOP * np.array(spans)) if spans and outside.max() < both.max() - 18 else None
    )


def phrases(clip: Clip) -> Iterator[Clip]:
    """The stretches between pauses of 0.3 s, alone and in twos and threes, with those pauses."""
    edges = np.r_[0, joined(clip.spans, _PAUSE).ravel(), len(clip.samples)]
    for first in range(1, len(edges) - 1, 2):
        for last in range(first + 1, min(first + 6, len(edges) - 1), 2):
            if edges[last] - edges[first] <= _LONGEST:
                # The neighbours' edges are not exact, so keep clear of them.
                start = edges[first - 1] + 4 * HOP * (first > 1)
                yield clip.cut(start, edges[last + 1] - 4 * HOP * (last < len(edges) - 2))


def faster(clip: Clip, speed: float) -> Clip:
    """As a tape played at another speed, which makes another voice of it."""
    rate = round(RATE * speed / 500) * 500
    return Clip(resample(clip.samples, rate, RATE), clip.spans * RATE // rate)
