"""Estimates of quantities near a ceiling, such as an accuracy or a correlation."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, expit, logit, stdtrit

from speechrepro.scoring.significance import Estimate


def _within(found: Estimate, low: float, high: float) -> Estimate:
    """Tests take their error from the interval's longer side, to agree with it."""
    scale = max(found.value - low, high - found.value) / (found.ci95[1] - found.value)
    error, seed_error = scale * found.error, scale * found.seed_error
    return replace(found, error=error, seed_error=seed_error, lopsided=(low, high))


def up_to(ceiling: float, found: Estimate) -> Estimate:
    """Student's interval on the logit scale, for a quantity between 0 and `ceiling`."""
    share, half = found.value / ceiling, (found.ci95[1] - found.value) / ceiling
    if not (0 < share < 1 and 0 < half < math.inf):
        low, high = np.clip(found.ci95, 0, ceiling).tolist()
        return replace(found, lopsided=(low, high))
    step = half / (share * (1 - share))
    return _within(found, *(ceiling * expit(logit(share) + np.array([-step, step]))).tolist())


def correlation(r: Estimate) -> Estimate:
    """Bounded by 1. A useless predictor's may be negative, and keeps its interval."""
    return up_to(1, r) if r.value > 0 else r


def exact_interval(hits: float, count: float) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval, in per cent. The counts need not be whole."""
    low = betaincinv(hits, count - hits + 1, 0.025) if hits > 0 else 0
    high = betaincinv(hits + 1, count - hits, 0.975) if hits < count else 1
    return 100 * float(low), 100 * float(high)


def clustered_rate(hits: ArrayLike, totals: ArrayLike, units: str) -> Estimate:
    """The per cent of hits, from counts for each unit (Korn and Graubard 1998).

    It has the exact interval of as many independent trials as the spread between units is worth.
    """
    right, tried = np.asarray(hits, float), np.asarray(totals, float)
    count, total = len(tried), float(tried.sum())
    share = float(right.sum()) / total
    if count < 2:
        return up_to(100, Estimate(100 * share, math.inf, count, units))
    variance = float(np.square(right - share * tried).sum()) / total**2 * count / (count - 1)
    worth = min(total, share * (1 - share) / variance) if variance > 1e-20 else total
    worth *= (stdtrit(total - 1, 0.975) / stdtrit(count - 1, 0.975)) ** 2
    return _within(Estimate(100 * share, 1, count, units), *exact_interval(share * worth, worth))
