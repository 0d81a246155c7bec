"""Recordings with their stretches of speech, which are labelled by level or by an alignment."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from speechrepro.audio.read import resample
from speechrepro.endpoints.robust.features import HOP, RATE
from speechrepro.endpoints.vad import joined, runs

CLOSURE = 15  # frames of quiet that may lie within speech
_RANGE_DB = 35  # below the peak, which is where the authors of WUW Corpus II put their endpoints
_CLEAN_DB, _SILENT_DB = 40, 80  # below the peak: a clean background, and digital silence
_CLICK = 2  # frames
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


def _levels(samples: np.ndarray) -> np.ndarray:
    """(2, frames) in dB: of the samples, and of their differences, where a fricative stands out."""
    both = np.array([samples, np.diff(samples, prepend=samples[:1])])
    return 10 * np.log10(both[:, : len(samples) // HOP * HOP].reshape(2, -1, HOP).var(-1) + 1e-14)


def by_level(samples: np.ndarray, *, quiet: ArrayLike = -np.inf) -> Clip:
    """Label clean speech: sound within 35 dB of the peak, round loud sound, but not clicks.

    Nothing is heard below `quiet`, which may give each of the two levels its own floor.
    """
    both = _levels(samples)
    least = np.maximum(both.max(axis=1) - [_RANGE_DB, _RANGE_DB - 5], quiet)
    heard = runs((both >= least[:, None]).any(axis=0))
    spans = joined(heard[heard[:, 1] - heard[:, 0] > _CLICK], CLOSURE)
    peaks = np.array([both[0, start:stop].max() for start, stop in spans])
    return Clip(samples, HOP * spans[peaks > peaks.max(initial=-np.inf) - 18])


def if_clean(samples: np.ndarray) -> Clip | None:
    """By level, and 10 dB above the background. None if that is too loud for such a label."""
    both = _levels(samples)
    background = np.percentile(both[:, both[0] > both[0].max() - _SILENT_DB], 10, axis=1)
    if both[0].max() - background[0] <= _CLEAN_DB:
        return None
    clip = by_level(samples, quiet=background + 10)
    return clip if len(clip.spans) else None


def by_words(samples: np.ndarray, words: np.ndarray) -> Clip | None:
    """From an alignment (words, 2) in seconds. None if loud sound lies outside the words.

    An aligner gives words some of the pauses, so each stretch loses its ends that cannot be heard.
    """
    both = _levels(samples)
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
