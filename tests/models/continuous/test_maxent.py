from dataclasses import fields, replace

import numpy as np
import pytest
from scipy.special import log_softmax
from scipy.stats import norm

from speechrepro.models.continuous.maxent import GROUPS, JointModel, Learning
from speechrepro.studies.continuous.ablation import fit
from speechrepro.studies.continuous.lists import Lists


@pytest.fixture(scope="module")
def lists(toy):
    return Lists.decode(toy.decoder, toy.test, 6, train=True)


@pytest.fixture(scope="module")
def start(toy, lists):
    return JointModel.from_baseline(toy.model.adapted, lists.search, lists.lists)


def test_acoustic_score_is_equation_20(toy, lists):
    hmm, found = toy.model.adapted, lists.lists[0]
    m = hmm.mixtures
    each = norm.logpdf(found.features[:, None], m.mean, np.sqrt(m.variance)).sum(2) + np.log(
        m.weight
    )
    for pdfs, leaves, gaussians, score in zip(
        found.pdfs, found.leaves, found.gaussians, found.acoustic, strict=True
    ):
        own = np.where(m.owner == pdfs[:, None], each, -np.inf)
        assert (gaussians == own.argmax(axis=1)).all()
        moves = np.log(hmm.probability.reshape(-1, 2)[pdfs, leaves.astype(int)])
        assert score == pytest.approx(own.max(axis=1).sum() + moves.sum())


@pytest.mark.parametrize("transitions", [1.0, 5.0])
def test_before_training_it_ranks_as_the_baseline_does(lists, start, transitions):
    search = lists.search.model_copy(update={"transitions": transitions})
    for found in lists.lists:
        scores = replace(start, search=search).rescore(found.ranked(search))[1]
        assert scores == pytest.approx(found.ranked(search).scores(search), abs=1e-8)
        assert np.argsort(-scores, kind="stable").tolist() == list(range(6))


@pytest.mark.parametrize("group", GROUPS)
def test_features_are_the_derivatives_of_the_score(lists, start, group):
    """The sparse, shifted features predict what rescoring frame by frame gives."""
    settings = Learning(groups=[group], scale=1)
    found = [lists.lists[1], replace(lists.lists[2], pdfs=np.roll(lists.lists[2].pdfs, 30, axis=1))]
    found[1].pdfs[0, 0] = 0  # the first states differ too
    candidates = start.candidates(found, settings)
    weights = 1e-6 * np.random.default_rng(0).normal(size=candidates.features.shape[1])

    def direct(model):
        return np.concatenate([log_softmax(model.rescore(one)[1]) for one in found])

    change = direct(start.moved(weights, settings)) - direct(start)
    assert np.abs(change).max() > 1e-7
    assert candidates.log_posteriors(weights) - direct(start) == pytest.approx(change, abs=1e-9)


@pytest.mark.parametrize("optimiser", ["gis", "lbfgs"])
def test_training_learns_what_the_baseline_gets_wrong(toy, lists, optimiser):
    broken = replace(lists, search=lists.search.model_copy(update={"penalty": -400.0}))
    settings = Learning(optimiser=optimiser, steps=10)
    model, curves = fit(toy.model.adapted, broken, broken, settings)
    before = [found.ranked(broken.search).texts[0] for found in lists.lists]
    after = [model.best(found) for found in lists.lists]
    right = [np.equal(texts, lists.references).sum() for texts in (before, after)]
    assert right[1] >= right[0] + 3
    assert curves.objective[-1] > curves.objective[0]


def test_training_that_hurts_dev_is_undone(toy, lists):
    misled = replace(lists, references=[found.texts[-1] for found in lists.lists])
    model, curves = fit(toy.model.adapted, misled, lists, Learning(optimiser="lbfgs", patience=3))
    assert (curves.step, len(curves.dev_risk)) == (0, 4)
    assert not any(change.any() for change in model.change.values())


def test_tuning_finds_the_penalty_that_balances_insertions_and_deletions(lists):
    # The acoustic scores favour each word by 32 nats, and each error costs 8.
    texts, acoustic = ["ah ah ah", "ah ah", "ah"], np.array([96.0 - 8, 64, 32 - 8])
    found = replace(
        lists.lists[0].take([0, 1, 2]), texts=texts, acoustic=acoustic, language=np.zeros(3)
    )
    tuned = Lists(["u"], ["ah ah"], [found], lists.search).tuned()
    assert (tuned.search.penalty, tuned.lists[0].texts[0]) == (32, "ah ah")


def test_lists_round_trip(lists, tmp_path):
    lists.save(tmp_path / "lists")
    again = Lists.load(tmp_path / "lists")
    assert (again.ids, again.references, again.search) == (
        lists.ids,
        lists.references,
        lists.search,
    )
    for a, b in zip(again.lists, lists.lists, strict=True):
        for field in fields(a):
            assert np.array_equal(getattr(a, field.name), getattr(b, field.name))
