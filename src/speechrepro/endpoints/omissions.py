"""Whether a detector left sound out, and the warning that says so."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import median_filter

from speechrepro.endpoints.frames import Frames, seconds
from speechrepro.endpoints.vad import joined, runs
from speechrepro.endpoints.workings import Workings

_BELOW_PEAK_DB, _ABOVE_NOISE_DB = 30, 10
_SUSTAIN = 9  # frames; a click is over sooner
_LEAST_SECONDS = 0.15

_STOPPED = "the search stopped at a long pause (see --max-pause)"


def sounds(frames: Frames | None) -> np.ndarray:
    """The start and the end (sounds, 2), in seconds, of whatever is loud enough to be speech."""
    if frames is None:
        return np.zeros((0, 2))
    level = median_filter(frames.level, _SUSTAIN)
    least = max(level.max() - _BELOW_PEAK_DB, np.percentile(level, 10) + _ABOVE_NOISE_DB)
    return np.vectorize(seconds, [float])(frames.first + joined(runs(level > least), _SUSTAIN))


def warning(loud: np.ndarray, workings: Workings, span: tuple[float, float] | None) -> str | None:
    """What lies outside `span`, of the `loud` sounds and of those that pass the high threshold.

    A refused recording has no span, and is warned of only if part of it was never searched.
    """
    stopped = workings.stopped_early or (
        workings.stop < len(workings.contour) and (loud[:, 0] > workings.time(workings.stop)).any()
    )
    parts = [_STOPPED] if stopped else []
    if span:
        passed = runs(workings.contour > workings.thresholds[-1])
        heard = np.concatenate([loud, np.vectorize(workings.time, [float])(passed)])
        parts += left_out(heard, span)
    return "; ".join(parts) or None


def left_out(heard: np.ndarray, span: tuple[float, float]) -> Iterator[str]:
    """What lies before `span` and what lies after it, of the sounds (sounds, 2) that were heard."""
    for outside in np.minimum(heard, span[0]), np.maximum(heard, span[1]):
        if len(left := outside[outside[:, 1] - outside[:, 0] >= _LEAST_SECONDS]):
            yield f"sound between {left.min():.2f} and {left.max():.2f} s is left out"
