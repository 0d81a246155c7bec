"""Intervals and tests. Utterances, or speakers, are the units that are taken as independent."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist, stdev
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

Z95 = NormalDist().inv_cdf(0.975)
_RESAMPLES = 2000
_EXACT_UP_TO = 5000  # differing errors


@dataclass(frozen=True)
class Estimate:
    """A measured value, with its standard error from sampling `count` test `units`.

    `seed_error` is a further standard error, from the spread between `seeds` trained models. No
    interval passes `most`. Near such a ceiling, a `lopsided` one may take the place of Student's.
    """

    value: float
    error: float
    count: int
    units: str = "utterances"
    seed_error: float = 0.0
    seeds: int = 1
    most: float | None = None
    lopsided: tuple[float, float] | None = None

    def over_seeds(self, values: Sequence[float]) -> Self:
        """Add the spread of the seeds' own values, whose mean this is. One decides nothing."""
        error = stdev(values) / math.sqrt(len(values)) if len(values) > 1 else math.inf
        return replace(self, seed_error=error, seeds=len(values))

    @property
    def total_error(self) -> float:
        return math.hypot(self.error, self.seed_error)

    @property
    def degrees_of_freedom(self) -> float:
        """Welch and Satterthwaite's, which are few when a few seeds or speakers dominate."""
        spread = self.error**4 / max(self.count - 1, 1) + self.seed_error**4 / max(
            self.seeds - 1, 1
        )
        return self.total_error**4 / spread if 0 < spread < math.inf else math.inf

    @property
    def ci95(self) -> tuple[float, float]:
        from scipy.special import stdtrit

        if self.lopsided:
            return self.lopsided
        half = float(stdtrit(self.degrees_of_freedom, 0.975)) * self.total_error
        if not half < math.inf:
            return -math.inf, math.inf
        high = self.value + half
        return self.value - half, high if self.most is None else min(high, self.most)

    def p_value(self, margin: float) -> float:
        """Of a two-sided t test, if the estimate lies so far from a bound."""
        from scipy.special import stdtr

        if not margin or not (error := self.total_error) < math.inf:
            return 1.0
        return 2 * float(stdtr(self.degrees_of_freedom, -abs(margin) / error)) if error else 0.0


def two_sided(z: float) -> float:
    """The probability that a standard normal lies further from zero than `z`."""
    return math.erfc(abs(z) / math.sqrt(2))


def holm(p_values: Sequence[float]) -> list[float]:
    """Corrected by Holm's step-down method. statsmodels has it too, but takes a second to load."""
    order = np.argsort(p_values)
    steps = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    return np.minimum(np.maximum.accumulate(steps), 1)[np.argsort(order)].tolist()


def rate_interval(errors: ArrayLike, totals: ArrayLike) -> tuple[float, float]:
    """A 95% interval, in per cent, for the pooled rate ``sum(errors) / sum(totals)``.

    Errors cluster within an utterance, so this is Wilson's interval on the effective number of
    words: their number over Kish's design effect. With one word an utterance it is Wilson's own.
    It has width even with no errors. Insertions can spread errors more widely than any share could,
    or past 100%; then it is the normal interval of the ratio.
    """
    wrong, words = np.asarray(errors, float), np.asarray(totals, float)
    n = float(words.sum())
    rate = float(wrong.sum()) / n
    variance = float(np.square(wrong - rate * words).sum()) / n**2
    if variance > rate * (1 - rate):
        half = Z95 * math.sqrt(max(variance, rate / n))
        return 100 * max(rate - half, 0), 100 * (rate + half)
    if variance > 0:
        n = min(n, rate * (1 - rate) / variance)
    centre = rate + Z95**2 / (2 * n)
    half = Z95 * math.sqrt(rate * (1 - rate) / n + (Z95 / (2 * n)) ** 2)
    scale = 100 / (1 + Z95**2 / n)
    return min(max(scale * (centre - half), 0), 100 * rate), max(
        scale * (centre + half), 100 * rate
    )


def speaker_interval(
    errors: ArrayLike, totals: ArrayLike, speakers: ArrayLike
) -> tuple[float, float]:
    """As `rate_interval`, and never narrower, but resampling the utterances' `speakers`."""
    index, least = np.unique(speakers, return_inverse=True)[1], rate_interval(errors, totals)
    sums = [np.bincount(index, np.asarray(column, float)) for column in (errors, totals)]
    low, high = bootstrap(lambda wrong, tried: 100 * wrong / tried, sums, "speakers").ci95
    return max(min(low, least[0]), 0.0), max(high, least[1])


def proportion(hits: int, count: int, units: str = "utterances") -> Estimate:
    """In per cent, with Agresti and Coull's error, which is not zero at 0% or 100%."""
    share = (hits + 2) / (count + 4)
    return Estimate(
        100 * hits / count, 100 * math.sqrt(share * (1 - share) / (count + 4)), count, units
    )


def paired_test(a: ArrayLike, b: ArrayLike) -> float:
    """The two-sided p value that two systems, with these errors in each utterance, are alike.

    It is the permutation test that swaps the systems within utterances, computed exactly; with one
    word an utterance, that is McNemar's exact test. Past 5,000 differing errors it takes its
    normal limit, the matched-pairs test of Gillick and Cox 1989.
    """
    difference = np.asarray(a, np.int64) - np.asarray(b, np.int64)
    steps = np.abs(difference[difference != 0])
    total, observed = int(steps.sum()), abs(int(difference.sum()))
    if total > _EXACT_UP_TO:
        return two_sided(observed / math.sqrt(np.square(steps).sum()))
    mass = np.zeros(total + 1)  # of the sum of the steps that fall to one system
    mass[0] = 1
    for step in steps:
        mass[step:] += mass[:-step].copy()
        mass /= 2
    return min(1.0, 2 * float(mass[: (total - observed) // 2 + 1].sum()))


def bootstrap(
    statistic: Callable[..., float], columns: Sequence[ArrayLike], units: str = "utterances"
) -> Estimate:
    """Estimate ``statistic(*sums of the columns)``, resampling rows, which keeps them paired.

    Each column has a row for each unit.
    """
    table = np.column_stack([np.asarray(column, float) for column in columns])
    rng, count = np.random.default_rng(0), len(table)
    draws = (
        np.bincount(rng.integers(count, size=count), minlength=count) for _ in range(_RESAMPLES)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        values = np.array([statistic(*(draw @ table)) for draw in draws])
        value = float(statistic(*table.sum(axis=0)))
    values = values[np.isfinite(values)]
    if count < 2 or len(values) < 2:
        return Estimate(value, math.inf, count, units)
    # Resampling sees the spread of the sample, which with few units is less than the population's.
    return Estimate(value, float(values.std(ddof=1)) * math.sqrt(count / (count - 1)), count, units)


@dataclass(frozen=True)
class Folded:
    """An estimate over all the folds, and the statistic in `each` fold and `without` each."""

    estimate: Estimate
    each: dict[str, float]
    without: dict[str, float]

    @property
    def alternatives(self) -> dict[str, float]:
        return {f"without {name}": value for name, value in self.without.items()}


def across_folds(
    statistic: Callable[..., float],
    folds: Mapping[str, Sequence[ArrayLike]],
    units: str = "speakers",
    floor: float = 0.0,
) -> Folded:
    """Estimate ``statistic(*sums of the columns)``, where a fold's units share a trained model.

    Each fold has the same columns, with a row for each of its units. The error is the jackknife's
    over folds, or the bootstrap's over units if its interval is wider, and is at least `floor`.
    """
    tables = {name: np.column_stack(list(columns)).astype(float) for name, columns in folds.items()}
    sums, rows = {name: t.sum(axis=0) for name, t in tables.items()}, np.vstack([*tables.values()])
    found, without = [bootstrap(statistic, list(rows.T), units)], {}
    with np.errstate(divide="ignore", invalid="ignore"):
        each = {name: float(statistic(*own)) for name, own in sums.items()}
        if (count := len(folds)) > 1:
            without = {name: float(statistic(*(rows.sum(0) - own))) for name, own in sums.items()}
            error = float(np.std([*without.values()])) * math.sqrt(count - 1)
            found.append(Estimate(found[0].value, error, count, "folds"))
    found[0] = replace(found[0], error=max(found[0].error, floor))
    return Folded(max(found, key=lambda estimate: estimate.ci95[1]), each, without)


def independent_units(speakers: Sequence[str]) -> tuple[np.ndarray, str]:
    """The number of each utterance's unit, for `numpy.bincount`, and what the units are.

    One speaker's errors go together, so the units are speakers if there are several.
    """
    names, index = np.unique(speakers, return_inverse=True)
    return (index, "speakers") if len(names) > 1 else (np.arange(len(index)), "utterances")


def rate_difference(
    a: ArrayLike, b: ArrayLike, totals: ArrayLike, units: str = "utterances"
) -> Estimate:
    """A's error rate minus B's, in points, from counts for each unit.

    Systems that never differ leave nothing to resample, so the error is at least one count.
    """
    found = bootstrap(lambda a, b, n: 100 * (a - b) / n, [a, b, totals], units)
    return replace(found, error=max(found.error, 100 / float(np.sum(totals))))


def percent_saved(before: float, after: float) -> float:
    """With no errors to start from, any new error counts as -100."""
    return 100 * (before - after) / (before or after or 1)


def relative_cut(
    rivals: Sequence[ArrayLike], own: ArrayLike, units: str = "utterances"
) -> Estimate:
    """The per cent of the best rival's errors that are saved. The error is at least one of them."""
    found = bootstrap(lambda own, *others: percent_saved(min(others), own), [own, *rivals], units)
    fewest = min(float(np.sum(rival)) for rival in rivals)
    return replace(found, error=max(found.error, 100 / fewest) if fewest else math.inf, most=100)
