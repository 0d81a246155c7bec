"""Conditional maximum entropy over lists of candidates, by iterative scaling or L-BFGS."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import wrightomega

_HALVINGS = 20


@dataclass(frozen=True, eq=False)
class Candidates:
    """List k is the rows ``first[k]:first[k + 1]``. A row scores offset + features . weights."""

    features: csr_array  # (rows, features)
    offset: np.ndarray  # (rows,)
    first: np.ndarray  # (lists + 1,)

    @cached_property
    def _owner(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def log_posteriors(self, weights: np.ndarray) -> np.ndarray:
        """Chueh 2006, eq. 19, normalised within each list."""
        scores = self.offset + self.features @ weights
        return scores - np.logaddexp.reduceat(scores, self.first[:-1])[self._owner]


@dataclass(frozen=True, eq=False)
class Problem:
    """Make the `correct` row of each list probable, under a standard normal prior on the weights.

    So a feature's scale is its prior's standard deviation.
    """

    candidates: Candidates
    correct: np.ndarray  # (lists,) rows

    @cached_property
    def empirical(self) -> np.ndarray:
        """Eq. 3, as a sum over the lists."""
        return self.candidates.features[self.correct].sum(axis=0)

    def evaluate(self, weights: np.ndarray) -> tuple[float, np.ndarray]:
        """The objective, which is eq. 22 plus the log prior, and each row's posterior."""
        logs = self.candidates.log_posteriors(weights)
        return float(logs[self.correct].sum() - np.square(weights).sum() / 2), np.exp(logs)

    def gradient(self, weights: np.ndarray, posteriors: np.ndarray) -> np.ndarray:
        return self.empirical - posteriors @ self.candidates.features - weights


def iterative_scaling(problem: Problem, weights: np.ndarray, steps: int) -> Iterator[np.ndarray]:
    """Yield the weights after each step of eq. 24, with F from eq. 9. No feature may be negative.

    With the prior, a step d solves ``empirical - (w + d) = expected * exp(F d)``, which becomes
    eq. 24 as the prior widens. Eq. 9's F can overshoot, so a step that loses is halved.
    """
    features = problem.candidates.features
    if (features.data < 0).any():
        raise ValueError("iterative scaling needs features that are never negative")
    totals = features.sum(axis=1)
    value, posteriors = problem.evaluate(weights)
    for _ in range(steps):
        expected, weighted = posteriors @ features, (posteriors * totals) @ features  # eqs. 23, 9
        step, live = problem.empirical - weights, np.flatnonzero(np.minimum(expected, weighted) > 0)
        size = weighted[live] / expected[live]
        step[live] -= wrightomega(np.log(weighted[live]) + size * step[live]) / size
        for _ in range(_HALVINGS):
            if (tried := problem.evaluate(weights + step))[0] >= value:
                (value, posteriors), weights = tried, weights + step
                break
            step /= 2
        yield weights


def lbfgs(problem: Problem, weights: np.ndarray, steps: int) -> Iterator[np.ndarray]:
    """Yield the weights after each step; fewer than `steps` if they converge."""
    from scipy.optimize import minimize

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, posteriors = problem.evaluate(point)
        return -value, -problem.gradient(point, posteriors)

    path: list[np.ndarray] = []
    options = {"maxiter": steps, "ftol": 1e-13}
    minimize(loss, weights, jac=True, method="L-BFGS-B", callback=path.append, options=options)
    yield from path
