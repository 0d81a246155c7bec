"""Each kind of estimate on simulated, clustered errors whose true effect is known."""

import numpy as np
import pytest
from scipy import stats

from speechrepro.scoring import significance
from speechrepro.scoring.significance import (
    Estimate,
    across_folds,
    bootstrap,
    percent_saved,
    rate_difference,
    relative_cut,
)

REPEATS, RATE = 400, 0.2


@pytest.fixture(autouse=True)
def _few_resamples(monkeypatch):
    monkeypatch.setattr(significance, "_RESAMPLES", 100)


def errors(rng, speakers, cut, models=1.0):
    """Words, and the errors of a rival and of a system that saves `cut` per cent of them.

    Speakers differ in size, in difficulty and in which system suits them. `models` multiplies the
    rival's rate, and gives it a row for each of its entries.
    """
    words = rng.integers(60, 400, speakers)
    rate = RATE * rng.uniform(0.4, 1.6, speakers)
    rival, own = rate * rng.uniform(0.8, 1.2, (2, speakers))
    rival = np.multiply.outer(models, rival)
    return words, rng.binomial(words, rival), rng.binomial(words, own * (1 - cut / 100))


def points(rng, cut):
    words, rival, own = errors(rng, 10, cut)
    return rate_difference(rival, own, words), RATE * cut


def relative(rng, cut):
    _, rival, own = errors(rng, 10, cut)
    return relative_cut([rival], own), cut


def level(rng, cut):
    words, _, own = errors(rng, 10, cut)
    return bootstrap(lambda wrong, n: 100 * wrong / n, [own, words]), RATE * (100 - cut)


def seeded(rng, cut):
    _, rivals, own = errors(rng, 10, cut, rng.uniform(0.8, 1.2, 5))
    values = [percent_saved(rival.sum(), own.sum()) for rival in rivals]
    return relative_cut([rivals.mean(axis=0)], own).over_seeds(values), cut


def folded(rng, cut, spread=0.3):
    models = rng.uniform(1 - spread, 1 + spread, 6)
    folds = {str(n): errors(rng, 8, cut, model)[1:] for n, model in enumerate(models)}
    return across_folds(percent_saved, folds).estimate, cut


def folded_alike(rng, cut):
    return folded(rng, cut, spread=0)


def misses(kind, cut):
    """The share of the repeats whose interval lacks the truth; with no effect, false verdicts."""
    rng = np.random.default_rng(0)
    found = (kind(rng, cut) for _ in range(REPEATS))
    return np.mean([not estimate.ci95[0] <= truth <= estimate.ci95[1] for estimate, truth in found])


@pytest.mark.parametrize("cut", [0, 20])
@pytest.mark.parametrize("kind", [points, relative, level, seeded, folded, folded_alike])
def test_intervals_cover_and_false_verdicts_are_rare(kind, cut):
    assert 0.01 <= misses(kind, cut) <= 0.08  # 400 repeats know 5% to within 2.2 points


def test_speakers_alone_would_overstate_folds():
    def naive(rng, cut):
        folds = [errors(rng, 8, cut, model)[1:] for model in rng.uniform(0.7, 1.3, 6)]
        rival, own = np.hstack(folds)
        return relative_cut([rival], own), cut

    assert misses(naive, 0) > 0.15


def test_folds_of_one_size_give_students_t():
    values = {"a": [0.0, 0.1], "b": [9.0, 9.1], "c": [19.0, 19.1]}
    found = across_folds(np.divide, {name: [v, [1, 1]] for name, v in values.items()})
    assert found.each == pytest.approx({"a": 0.05, "b": 9.05, "c": 19.05})
    assert found.alternatives["without a"] == pytest.approx(14.05)
    oracle = stats.ttest_1samp([*found.each.values()], 0).confidence_interval()
    assert found.estimate.ci95 == pytest.approx(tuple(oracle))


def test_few_seeds_widen_the_interval_as_in_welchs_test():
    words, seeds = [1.0, 2, 4, 3, 2, 3, 1, 2], [5.0, 9]
    estimate = Estimate(7 - 2.25, stats.sem(words), 8).over_seeds(seeds)
    welch = stats.ttest_ind(seeds, words, equal_var=False)
    assert estimate.ci95 == pytest.approx(tuple(welch.confidence_interval()))
