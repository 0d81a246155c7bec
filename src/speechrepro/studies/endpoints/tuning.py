"""The criterion by which every detector is tuned."""

from collections.abc import Sequence

import numpy as np

from speechrepro.corpus.manifest import Utterance
from speechrepro.studies.common.choosing import least, on_edge
from speechrepro.studies.endpoints.results import Choice, Found
from speechrepro.systems.system import Params

TOLERANCES = 5, 10  # frames of 10 ms: the columns of Tables 2 and 3


def differences(utterance: Utterance, found: Found) -> tuple[float, float]:
    """D_B and D_E, in frames: positive where frames are added, and NaN for a refused file."""
    first, last = utterance.speech_start, utterance.speech_end
    if isinstance(found, str) or first is None or last is None:
        return np.nan, np.nan
    return round(100 * (first - found[0])), round(100 * (found[1] - last))


def choose(candidates: Sequence[Params], gaps: np.ndarray) -> Choice:
    """The candidate and the offsets with the most endpoints within 5 frames plus within 10.

    `gaps` are the differences (recordings, candidates, 2).
    """
    fits = np.array([[_bias(side) for side in each.T] for each in gaps.swapaxes(0, 1)])
    best = least(dict(enumerate(-fits[..., 1].sum(axis=1))))
    bias = fits[best, :, 0]
    return Choice(
        values=candidates[best],
        edges=edges(candidates[best], candidates),
        offsets=(bias[0] / 100, -bias[1] / 100),
        within10=100 * np.mean(np.abs(gaps[:, best] - bias) <= 10),
    )


def _bias(gaps: np.ndarray) -> tuple[int, int]:
    """The shift with the most hits, and their number. Of equal ones, that nearest the median."""
    gaps = np.sort(gaps[~np.isnan(gaps)])
    if not len(gaps):
        return 0, 0
    shifts = np.arange(gaps[0], gaps[-1] + 1)
    shifts = shifts[np.argsort(np.abs(shifts - np.median(gaps)), kind="stable")]
    hits = np.sum(
        [
            gaps.searchsorted(shifts + n, "right") - gaps.searchsorted(shifts - n)
            for n in TOLERANCES
        ],
        axis=0,
    )
    return int(shifts[hits.argmax()]), int(hits.max())


def edges(chosen: Params, candidates: Sequence[Params]) -> list[str]:
    """The keys for which a better number may lie beyond those that were tried. None is below 0."""
    tried = {key: [c[key] for c in candidates] for key in chosen}
    return [
        key
        for key, value in chosen.items()
        if isinstance(value, int | float)
        and not isinstance(value, bool)
        and value != 0
        and on_edge(value, [other for other in tried[key] if isinstance(other, int | float)])
    ]
