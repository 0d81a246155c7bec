from dataclasses import replace

import numpy as np
import pytest
from hmmlearn.hmm import GMMHMM
from scipy.special import logsumexp
from scipy.stats import norm

from speechrepro.core.errors import InputError
from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import Builder, chain, sequence_graph
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.search import viterbi
from speechrepro.hmm.statistics import accumulate
from speechrepro.hmm.train import Example, Training, baum_welch, global_moments, grow


def random_mixtures(rng, pdfs, size, dimensions, offset=0):
    shape = pdfs, size, dimensions
    weight = rng.dirichlet(np.full(size, 5), pdfs)
    return Mixtures.stack(weight, rng.normal(offset, 2, shape), rng.uniform(0.5, 2, shape))


@pytest.mark.parametrize("offset", [0, 1000])
def test_scores_equal_scipys(offset):
    rng = np.random.default_rng(0)
    mixtures = random_mixtures(rng, 6, 5, 13, offset).split(np.arange(6) * 50, 8, 10)
    assert len(set(np.diff(mixtures.first))) > 1
    x = (offset + rng.normal(size=(37, 13)) * rng.uniform(0, 6, (37, 1))).astype(np.float32)
    parts = norm.logpdf(x[:, None], mixtures.mean, np.sqrt(mixtures.variance)).sum(axis=2)
    parts += np.log(mixtures.weight)
    expected = [logsumexp(parts[:, mixtures.owner == pdf], axis=1) for pdf in (4, 1, 5)]
    np.testing.assert_allclose(mixtures.scores(x, np.array([4, 1, 5])), expected, rtol=2e-6)


def test_the_kernel_checks_what_it_would_index():
    mixtures = Mixtures.flat(2, np.zeros(3), np.ones(3))
    for dimensions, pdf, fault in (4, 0, "dimensions"), (3, 2, "pdf"), (3, -1, "pdf"):
        with pytest.raises(ValueError, match=fault):
            mixtures.scores(np.zeros((5, dimensions)), np.array([pdf]))


def test_one_pass_equals_hmmlearns():
    rng = np.random.default_rng(1)
    mixtures, moves = random_mixtures(rng, 3, 2, 4), rng.dirichlet(np.ones(3), 3)
    start = np.array([0.5, 0.3, 0.2])
    builder = Builder()
    first, end = builder.nodes(range(3)), builder.junction()
    for i in range(3):
        builder.arc(0, first + i, np.log(start[i]))
        builder.arc(first + i, end)
        for j in range(3):
            builder.arc(first + i, first + j, tie=3 * i + j)
    graph = builder.build(end)
    data = [rng.normal(0, 2, (n, 4)).astype(np.float32) for n in (150, 90, 200)]
    joined, lengths = np.concatenate(data).astype(float), [len(x) for x in data]
    peer = GMMHMM(3, 2, covariance_type="diag", n_iter=1, init_params="", params="tmcw")
    peer.startprob_, peer.transmat_, peer.weights_ = start, moves, mixtures.weight.reshape(3, 2)
    peer.means_, peer.covars_ = mixtures.mean.reshape(3, 2, 4), mixtures.variance.reshape(3, 2, 4)

    best = viterbi(graph.weighted(moves.ravel()), mixtures.scores(data[0]))
    score, states = peer.decode(data[0].astype(float))
    assert best.score == pytest.approx(score, rel=1e-6)
    assert best.pdfs.tolist() == states.tolist()

    hmm = Hmm(mixtures, moves.ravel(), np.arange(9) // 3)
    examples = [Example(str(i), x, graph) for i, x in enumerate(data)]
    fit = baum_welch(hmm, examples, Training(max_passes=1, transition_smoothing=0))
    assert fit.statistics.likelihood == pytest.approx(peer.score(joined, lengths), rel=1e-6)
    assert not fit.converged
    peer.fit(joined, lengths)
    new = fit.hmm.mixtures
    np.testing.assert_allclose(fit.hmm.probability, peer.transmat_.ravel(), atol=1e-5)
    np.testing.assert_allclose(new.weight, peer.weights_.ravel(), atol=1e-5)
    np.testing.assert_allclose(new.mean, peer.means_.reshape(6, 4), atol=1e-4)
    # hmmlearn takes the second moment about the old mean.
    about_old = new.variance + (new.mean - mixtures.mean) ** 2
    np.testing.assert_allclose(about_old, peer.covars_.reshape(6, 4), rtol=1e-4)


def staircase(count=300):
    """Three levels, the second with two modes. Pdf 3 is never used, and dimension 1 is constant."""
    rng, graph = np.random.default_rng(2), sequence_graph([chain([0, 1, 2])])
    examples = []
    for i in range(count):
        levels = np.repeat([-10, rng.choice([-2, -2, -2, 2]), 10], rng.integers(3, 9, 3))
        x = np.column_stack([rng.normal(levels, 1), np.ones(len(levels))])
        examples.append(Example(f"u{i}", x.astype(np.float32), graph))
    flat = Mixtures.flat(4, global_moments([e.features for e in examples])[0], np.array([70, 1.0]))
    return Hmm.for_chains(flat), examples


def test_a_flat_start_finds_the_states_and_an_unused_one_is_left_alone():
    hmm, examples = staircase()
    fit = grow(hmm, examples, Training(gain=0.0001, max_passes=60), 2)
    mixtures = fit.hmm.mixtures
    assert np.diff(mixtures.first).tolist() == [2, 2, 2, 1]
    np.testing.assert_allclose(sorted(mixtures.mean[2:4, 0]), [-2, 2], atol=0.15)
    np.testing.assert_array_equal(mixtures.mean[-1], hmm.mixtures.mean[-1])
    np.testing.assert_allclose(fit.hmm.probability[::2], [4.5 / 5.5] * 3 + [0.6], atol=0.02)
    assert all(np.isfinite(array).all() for array in fit.hmm.arrays().values())
    assert mixtures.variance.min() > 0


def test_the_likelihood_rises_until_the_gain_is_small():
    hmm, examples = staircase()
    examples = [e._replace(features=e.features[:, [0, 0]]) for e in examples]
    fit = baum_welch(hmm, examples, Training(transition_smoothing=0))
    gains = 100 * np.diff(fit.curve) / np.abs(fit.curve[:-1])
    assert fit.converged
    assert (gains[:-1] >= 0.2).all()
    assert -1e-4 <= gains[-1] < 0.2


def test_smoothing_is_the_map_estimate():
    prior = Hmm.for_chains(Mixtures.flat(1, np.zeros(1), np.ones(1)))
    example = Example("a", np.array([[2], [4]] * 5, np.float32), sequence_graph([chain([0])]))
    new = baum_welch(prior, [example], Training(smoothing=30)).hmm.mixtures
    assert new.mean.item() == pytest.approx(30 / 40)
    assert new.variance.item() == pytest.approx((100 + 30) / 40 - 0.75**2)


def test_a_forbidden_transition_stays_forbidden():
    hmm, examples = staircase(20)
    hmm = replace(hmm, probability=np.array([0, 1, *hmm.probability[2:]]))
    assert baum_welch(hmm, examples, Training()).hmm.probability[0] == 0


def test_an_utterance_that_is_too_short_is_counted_with_its_reason():
    hmm, examples = staircase(5)
    short = examples[0]._replace(id="short", features=examples[0].features[:2])
    fit = baum_welch(hmm, [*examples, short], Training())
    assert fit.statistics.skipped == {"short": "2 frames, but its text needs 3"}
    with pytest.raises(InputError, match=r"short \(2 frames"):
        baum_welch(hmm, [short], Training())


def test_a_pass_keeps_to_the_used_ties_unless_that_leaves_no_path():
    hmm, examples = staircase(5)
    full, ties = accumulate(hmm, examples), np.arange(8)
    hurried = accumulate(hmm, examples, used=ties != 2)  # the second state may not stay
    np.testing.assert_allclose(hurried.counts[2:4], [0, 5])
    assert hurried.likelihood < full.likelihood
    blocked = accumulate(hmm, examples, used=ties != 3)  # nor, here, leave
    np.testing.assert_array_equal(blocked.counts, full.counts)


def test_neglecting_little_changes_little():
    hmm, examples = staircase(40)
    exact, rough = (baum_welch(hmm, examples, Training(negligible=n)) for n in (0, 1e-4))
    assert rough.curve != exact.curve
    assert rough.curve == pytest.approx(exact.curve, abs=1e-2)


def test_the_number_of_workers_changes_no_bit(monkeypatch):
    hmm, examples = staircase()
    results = []
    for workers in "13":
        monkeypatch.setenv("SPEECHREPRO_WORKERS", workers)
        results.append(grow(hmm, examples, Training(), 2).hmm.arrays())
    for name, array in results[0].items():
        np.testing.assert_array_equal(array, results[1][name])
