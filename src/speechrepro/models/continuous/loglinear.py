"""Conditional maximum entropy over lists of candidates, by iterative scaling or L-BFGS."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import wrightomega

_HALVINGS = 10


@dataclass(frozen=True, eq=False)
class Candidates:
    """List k is the rows ``first[k]:first[k + 1]``. A row scores offset + features . weights."""

    features: csr_array  # (rows, features)
    offset: np.ndarray  # (rows,)
    first: np.ndarray  # (lists + 1,)

    def log_posteriors(self, weights: np.ndarray) -> np.ndarray:
        """Chueh 2006, eq. 19, normalised within each list."""
        scores = self.offset + self.features @ weights.astype(self.features.dtype)
        return scores - np.logaddexp.reduceat(scores, self.first[:-1]).repeat(np.diff(self.first))


class Point(NamedTuple):
    """A problem at some weights. Expectations are sums over the lists."""

    objective: float  # eq. 22 plus the log prior
    expected: np.ndarray  # (features,) eq. 23
    weighted: np.ndarray  # (features,) the same, with each row times its sum, for eq. 9


Step = tuple[np.ndarray, float]  # weights, and their objective


@dataclass(frozen=True, eq=False)
class Problem:
    """Make the first row of each list probable, under a standard normal prior on the weights.

    So a feature's scale is its prior's standard deviation. One shard is read at a time.
    """

    shards: Sequence[Candidates]

    @cached_property
    def empirical(self) -> np.ndarray:
        """Eq. 3, as a sum over the lists."""
        parts = (shard.features[shard.first[:-1]].sum(axis=0) for shard in self.shards)
        return sum(parts, np.zeros(1))

    @cached_property
    def _totals(self) -> list[np.ndarray]:
        return [shard.features.sum(axis=1) for shard in self.shards]

    def evaluate(self, weights: np.ndarray) -> Point:
        objective, sums = -np.square(weights).sum() / 2, np.zeros((2, len(weights)))
        for shard, totals in zip(self.shards, self._totals, strict=True):
            logs = shard.log_posteriors(weights)
            objective += logs[shard.first[:-1]].sum()
            posteriors = np.exp(logs).astype(shard.features.dtype)
            sums[0] += posteriors @ shard.features
            sums[1] += (posteriors * totals) @ shard.features
        return Point(float(objective), *sums)


def iterative_scaling(problem: Problem, weights: np.ndarray, steps: int) -> Iterator[Step]:
    """Yield each step of eq. 24, with F from eq. 9, until none gains. No feature may be negative.

    With the prior, a step d solves ``empirical - (w + d) = expected * exp(F d)``, which becomes
    eq. 24 as the prior widens. Eq. 9's F can overshoot, so a step that loses is halved.
    """
    if any((shard.features.data < 0).any() for shard in problem.shards):
        raise ValueError("iterative scaling needs features that are never negative")
    point = problem.evaluate(weights)
    for _ in range(steps):
        _, expected, weighted = point
        step, live = problem.empirical - weights, np.flatnonzero(np.minimum(expected, weighted) > 0)
        size = weighted[live] / expected[live]
        step[live] -= wrightomega(np.log(weighted[live]) + size * step[live]) / size
        for _ in range(_HALVINGS):
            if (tried := problem.evaluate(weights + step)).objective > point.objective:
                break
            step /= 2
        else:
            return
        point, weights = tried, weights + step
        yield weights, point.objective


def lbfgs(problem: Problem, weights: np.ndarray, steps: int) -> Iterator[Step]:
    """Yield each step; fewer than `steps` if they converge."""
    from scipy.optimize import OptimizeResult, minimize

    path: list[Step] = []

    def loss(at: np.ndarray) -> tuple[float, np.ndarray]:
        point = problem.evaluate(at)
        return -point.objective, point.expected + at - problem.empirical

    def note(intermediate_result: OptimizeResult) -> None:
        path.append((intermediate_result.x.copy(), -intermediate_result.fun))

    options = {"maxiter": steps, "ftol": 1e-13}
    minimize(loss, weights, jac=True, method="L-BFGS-B", callback=note, options=options)
    yield from path
