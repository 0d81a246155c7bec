"""The paper's four detectors (Ouzounov 2017, section 4), and plain energy as a control."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from speechrepro.core.errors import InputError, some
from speechrepro.core.settings import Settings
from speechrepro.endpoints.automaton import Automaton, Decision, Refusal, State
from speechrepro.endpoints.frames import Frames, seconds, smooth
from speechrepro.endpoints.gdmd import Gdmd
from speechrepro.endpoints.hangover import Hangover
from speechrepro.endpoints.ltsd import Ltsd
from speechrepro.endpoints.thresholds import Pairs, Thresholds

DETECTORS = ("gdmd-e", "ltsd-e", "gdmd-h", "ltsd-h", "energy")

_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.1, 3600
_LEAST_RANGE_DB = 3  # a level that varies by less is steady noise or hum
_LEAST_MARGIN, _MOST_MARGIN = 20, 150  # frames of background on each side of the sound


class Energy(Settings):
    # As a share of the way from the background level to the peak, in dB.
    threshold: float = Field(default=0.3, gt=0, lt=1)


class Detection(Settings):
    """Every parameter of the detectors. The defaults are those of the paper's section 5.2."""

    gdmd: Gdmd = Gdmd()
    ltsd: Ltsd = Ltsd()
    thresholds: Thresholds = Thresholds()
    automaton: Automaton = Automaton()
    hangover: Hangover = Hangover()
    energy: Energy = Energy()


@dataclass(frozen=True, eq=False)
class Workings:
    """How a detector decided. Frame numbers count from the recording's frame `first`."""

    first: int
    contour: np.ndarray  # (frames,)
    thresholds: np.ndarray  # (1 or 2, frames): the only one, or the low and the high
    decision: Decision
    pairs: Pairs | None = None
    speech: np.ndarray | None = None  # (frames,) decisions, where there is no automaton

    def time(self, frame: float) -> float:
        return seconds(self.first + frame)

    @property
    def stopped_early(self) -> bool:
        """Whether a long pause ended the automaton's search, though loud sound came later."""
        stop = next((n for n, state in self.decision.path if state is State.END_FOUND), None)
        return stop is not None and bool((self.contour[stop:] > self.contour.max() / 2).any())


@dataclass(frozen=True)
class Endpoints:
    """Seconds from the start of the recording; or None for both, and the paper's error name."""

    start: float | None
    end: float | None
    error: Refusal | None = None
    workings: Workings | None = field(default=None, repr=False, compare=False)


def find_endpoints(
    samples: ArrayLike, rate: int, detector: str = "gdmd-e", settings: Detection | None = None
) -> Endpoints:
    """Find where an utterance starts and ends in mono `samples`, of any scale, at `rate` Hz."""
    return Recording(samples, rate).endpoints(detector, settings or Detection())


class Recording:
    """Keeps its contours, so that many decision schemes can be tried on it."""

    def __init__(self, samples: ArrayLike, rate: int) -> None:
        samples = _checked(samples, rate)
        self.seconds = len(samples) / rate
        self._frames = Frames.cut(samples, rate)
        self._contours: dict[Gdmd | Ltsd, Any] = {}

    def endpoints(self, detector: str, settings: Detection) -> Endpoints:
        if detector not in DETECTORS:
            raise InputError(f"there is no detector {detector!r}; choose from {some(DETECTORS)}")
        if self.seconds < _SHORTEST_SECONDS:
            return Endpoints(None, None, Refusal.TOOSHORT)
        if self._frames is None or np.ptp(smooth(self._frames.level, 5)) < _LEAST_RANGE_DB:
            return Endpoints(None, None, Refusal.LOWSPEECH)
        workings = self._decide(self._frames, detector, settings)
        workings = replace(workings, first=workings.first + self._frames.first)
        found = workings.decision
        if found.error:
            return Endpoints(None, None, found.error, workings)
        return Endpoints(workings.time(found.begin), workings.time(found.end), None, workings)

    def _decide(self, frames: Frames, detector: str, settings: Detection) -> Workings:
        if detector == "energy":
            contour = smooth(frames.level, 5)
            limit = np.percentile(contour, 10)
            limit += settings.energy.threshold * (contour.max() - limit)
            return _by_flags(0, contour, np.full(len(contour), limit), contour > limit)
        feature = settings.gdmd if detector.startswith("gdmd") else settings.ltsd
        if feature not in self._contours:
            self._contours[feature] = feature.contour(frames)
        contour = self._contours[feature]
        if isinstance(feature, Ltsd):
            contour, limit = contour
            if detector == "ltsd-h":
                return _by_flags(0, contour, limit, settings.hangover.smooth(contour > limit))
        first, contour, pairs = _fit(contour, settings.thresholds)
        track = pairs.track(len(contour))
        if detector == "gdmd-h":
            speech = settings.hangover.smooth(contour >= track[1])
            return _by_flags(first, contour, track[1], speech, pairs)
        return Workings(first, contour, track, settings.automaton.run(contour, pairs), pairs)


def _checked(samples: ArrayLike, rate: int) -> np.ndarray:
    samples = np.asarray(samples)
    if samples.ndim != 1:
        raise InputError(f"the samples have shape {samples.shape}; give one channel, as a vector")
    if not rate >= 1000:
        raise InputError(f"the sample rate is {rate}; give it in Hz, 1000 or more")
    if len(samples) > _LONGEST_SECONDS * rate:
        raise InputError(f"lasts {len(samples) / rate / 60:.0f} minutes; cut it to an hour or less")
    if not np.isfinite(samples).all():
        raise InputError("the samples hold NaN or infinite values; remove them")
    return samples


def _fit(contour: np.ndarray, thresholds: Thresholds) -> tuple[int, np.ndarray, Pairs]:
    """The first frame that is kept, the contour from there with its floor at zero, and the pairs.

    The thresholds are means, which suit the paper's margins of about half a second. A long margin
    would pull them down into the noise, so only its start counts. The lack of one would push them
    up into the speech, so a short one counts as longer.
    """
    loud = np.flatnonzero(contour >= (np.sort(contour)[len(contour) // 10] + contour.max()) / 2)
    start, stop = int(loud[0]), int(loud[-1]) + 1
    first, last = max(start - _MOST_MARGIN, 0), stop + _MOST_MARGIN
    contour = contour - contour[first:last].min()
    before, after = (
        np.full(max(_LEAST_MARGIN - len(margin), 0), margin.min() if len(margin) else 0)
        for margin in (contour[first:start], contour[stop:last])
    )
    pairs = thresholds.fit(np.concatenate([before, contour[first:last], after]))
    return first, contour[first:], pairs._replace(split=pairs.split - len(before))


def _by_flags(
    first: int,
    contour: np.ndarray,
    threshold: np.ndarray,
    speech: np.ndarray,
    pairs: Pairs | None = None,
) -> Workings:
    """The endpoints are the first and the last frame of speech (section 2.2)."""
    at = np.flatnonzero(speech).tolist()
    found = Decision(at[0], at[-1] + 1) if at else Decision(error=Refusal.LOWSPEECH)
    return Workings(first, contour, threshold[None], found, pairs, speech)
