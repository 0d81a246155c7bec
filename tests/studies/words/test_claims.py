"""From made-up scores to verdicts."""

import numpy as np
import pytest

from speechrepro.report.claims import judge
from speechrepro.studies.words.claims import claims
from speechrepro.studies.words.evaluate import cut, measure, z_test
from speechrepro.studies.words.experiment import Evaluation, Experiment
from speechrepro.studies.words.results import OwnRun, Trained
from speechrepro.studies.words.scores import Scores

WORDS, TOKENS = [f"w{i}" for i in range(30)], 1200
SPEAKERS = {f"u{i:04}": f"s{i % 12}" for i in range(TOKENS)}
SEEDS = [f"{control}-{seed}" for control in ("arbitrary", "permutation") for seed in (1, 2, 3, 4)]
# How far the true word stands above the noise.
AS_PUBLISHED = {"4state": 2.6, "3state": 1, "hamm": 2.1, "hamm_plain": 1.8, "mine": 5}
AS_PUBLISHED |= dict.fromkeys(SEEDS, 1)
REVERSED = {"4state": 2, "3state": 3, "hamm": 2.6, "hamm_plain": 3.2, "mine": 1}
REVERSED |= dict.fromkeys(SEEDS, 3.2)


def split(strengths, seed):
    rng = np.random.default_rng(seed)
    truth = rng.integers(len(WORDS), size=TOKENS)
    spoken = {name: WORDS[i] for name, i in zip(SPEAKERS, truth, strict=True)}
    signal = np.eye(len(WORDS))[truth]
    return {
        name: Scores([WORDS], [spoken], [strength * signal + rng.normal(size=signal.shape)])
        for name, strength in strengths.items()
    }


def experiment(dev, test, growth=1, weights=(0.25, 1, 4)):
    def trained(name):
        size = 1000 + growth * (300 + int(name[-1])) if name.startswith("arbitrary") else 1000
        sizes = {"states": size, "parameters": 9 * size, "transitions": 4 * size}
        return Trained(**sizes, transitions_used=size, passes=1, converged=True, skipped={})

    return Experiment(
        dev=split(dev, 0),
        test=split(test, 1),
        noisy={},
        training={name: trained(name) for name in test if name != "mine"},
        own={"mine": OwnRun()},
        speakers=SPEAKERS,
        base="4state",
        sizes=[20],
        settings=Evaluation(weights=list(weights), oracle_n=1),
    )


def verdicts(results):
    return {verdict.id: verdict for verdict in judge(claims(results), "made up")}


def test_each_claim_holds_where_it_is_true():
    results = experiment(AS_PUBLISHED, AS_PUBLISHED).results()
    found = verdicts(results)
    assert {(v.verdict, v.fragile) for v in found.values()} == {("holds", "")}
    ours = {"gain_not_arbitrary", "gain_not_permutation", "additions_help", "recogniser_mine"}
    assert {name for name, v in found.items() if v.kind == "ours"} == ours
    assert len(found) == 11
    assert found["arbitrary_is_larger"].measured == pytest.approx(30.25)
    tests = {(test.rival, test.system): test for test in results.comparisons[20]}
    seeds = tests["permutation", "hamm"].cut
    assert (seeds.count, seeds.units, seeds.seeds) == (12, "speakers", 4)
    helps = tests["4state", "4state+hamm"]
    before, after = (results.systems[name][20].expected for name in ("4state", "4state+hamm"))
    assert helps.cut.value == pytest.approx(100 * (1 - after / before))
    assert 0 < helps.alternatives["with the paper's weights"] < helps.cut.value
    assert 0 < helps.alternatives["with the HAMM as the paper describes it"] < helps.cut.value


def test_each_claim_is_contradicted_where_it_is_false():
    found = verdicts(experiment(REVERSED, REVERSED, growth=-1, weights=[1]).results())
    assert found.pop("combination_helps").verdict == "holds"
    assert {verdict.verdict for verdict in found.values()} == {"contradicted"}


def test_dev_chooses_even_where_test_disagrees():
    dev = {"4state": 1, "3state": 0.1, "hamm": 4, "mine": 1}
    results = experiment(dev, {"4state": 4, "3state": 4, "hamm": 0.5, "mine": 1}).results()
    assert results.weights == {"3state": 4, "hamm": 0.25, "mine": 1}
    assert results.best_built_in == "4state+hamm"
    helps = verdicts(results)["combination_helps"]
    assert helps.verdict == "contradicted"


def test_the_interval_covers_speakers_and_seeds(monkeypatch):
    """Chances of error that vary by speaker, by seed and by both, round a true cut of 20%."""
    monkeypatch.setattr("speechrepro.scoring.significance._RESAMPLES", 60)
    rng, speakers, covered = np.random.default_rng(0), np.repeat(np.arange(12), 60), []

    def errors(rate):
        return rng.beta(0.3 * rate, 0.3 * (1 - rate))

    for _ in range(400):
        level = rng.uniform(0.1, 0.4, 12)[speakers]
        system = errors(0.8 * level * rng.uniform(0.85, 1.15, 12)[speakers])
        rivals = [errors(level * rng.uniform(0.85, 1.15)) for _ in range(5)]
        low, high = cut(rivals, system, speakers, seeds=True).ci95
        covered.append(low < 20 < high)
    assert 0.925 < np.mean(covered) < 0.985


def test_the_papers_z_test():
    def rate(wrong):
        matrix = np.eye(2)[(np.arange(200) < wrong).astype(int)]
        system = Scores([["a", "b"]], [dict.fromkeys(map(str, range(200)), "a")], [matrix])
        return measure(system, 2, dict.fromkeys(system.references, "s")).rate

    assert z_test([rate(20), rate(40)], rate(10), seeds=True) == pytest.approx(0.0455, abs=1e-4)
    assert z_test([rate(20), rate(20)], rate(10), seeds=True) is None
    assert z_test([rate(60)], rate(40), seeds=False) == pytest.approx(0.0209, abs=1e-4)
