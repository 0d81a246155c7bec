from dataclasses import replace

import numpy as np
import pytest

from speechrepro.hmm.fmllr import Fmllr, transform
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.train import accumulate
from speechrepro.hmm.tying import grow_forest, similar_sets


@pytest.fixture
def speech():
    rng = np.random.default_rng(0)
    mean, variance = 3 * rng.normal(size=(12, 1, 3)), rng.uniform(0.3, 2, (12, 1, 3))
    mixtures, gaussians = (
        Mixtures.stack(np.ones((12, 1)), mean, variance),
        rng.integers(12, size=20000),
    )
    return (
        mixtures,
        gaussians,
        rng.normal(mixtures.mean[gaussians], mixtures.variance[gaussians] ** 0.5),
    )


def test_fmllr_undoes_an_affine_map(speech):
    mixtures, gaussians, clean = speech
    heard = clean @ np.array([[1.3, 0.2, 0], [-0.3, 0.8, 0.1], [0, 0.4, 1.1]]) + [1, -2, 0.5]
    matrix = Fmllr(mixtures, 1).estimate(heard, gaussians, np.ones(len(heard)))
    assert np.abs(transform(heard, matrix) - clean).mean() < 0.02


def test_fmllr_without_evidence_is_the_identity(speech):
    mixtures, gaussians, clean = speech
    matrix = Fmllr(mixtures, 100).estimate(clean[:9] + 5, gaussians[:9], np.zeros(9))
    assert matrix == pytest.approx(np.eye(3, 4), abs=1e-4)


def test_tree_finds_the_context_that_matters():
    contexts = np.array([(0, left, right) for left in range(4) for right in range(4)])
    mean = np.where(contexts[:, 2] >= 2, 5.0, 0.0)
    moments = 10 * np.column_stack([np.ones(16), mean, mean**2 + 1])
    questions = similar_sets(np.array([[0.0], [0.1], [3.0], [3.1]]))

    def grow(min_frames):
        options = {"leaves": 2, "min_frames": min_frames, "floor": np.array([0.01])}
        return grow_forest(1, contexts, moments, questions, **options)

    forest, sums = grow(80)
    assert [
        sums[pdf, 1] / sums[pdf, 0] for pdf in (forest.pdf(0, c[1:]) for c in contexts)
    ] == list(mean)
    assert len(grow(81)[1]) == 1


def test_map_moves_less_under_a_stronger_prior(toy):
    target = replace(toy.test, features=[1.3 * x for x in toy.test.features])
    examples = toy.model.examples(target)
    loose, tight = (toy.model.map_adapt(target, frames)[0] for frames in (5, 1e7))
    fits = [accumulate(model.plain, examples).likelihood for model in (loose, toy.model)]
    assert fits[0] > fits[1] + 100
    assert tight.adapted.mixtures.mean == pytest.approx(toy.model.adapted.mixtures.mean, abs=1e-2)
