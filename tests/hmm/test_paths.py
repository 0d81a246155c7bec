"""Every algorithm against the enumeration of all paths, on random graphs."""

from collections import defaultdict
from graphlib import CycleError

import numpy as np
import pytest
from scipy.special import logsumexp

from speechrepro.hmm.forward import forward, forward_backward
from speechrepro.hmm.graph import NONE, Builder, chain, sequence_graph, word_graph
from speechrepro.hmm.search import nbest, viterbi
from speechrepro.hmm.trim import trim

TIES, PDFS = 4, 3


def random_case(seed):
    """Cycles, parallel arcs, dead ends, shared pdfs and ties, labels, and a forbidden tie."""
    rng = np.random.default_rng(seed)
    pdf = [NONE, *rng.integers(NONE, PDFS, 5).tolist(), NONE]
    rank = np.concatenate([[-1], rng.permutation(5), [5]])  # junctions are not in node order
    builder, arcs = Builder(), []
    builder.nodes(pdf[1:])
    for source, target in rng.integers(len(pdf), size=(22, 2)).tolist():
        if pdf[source] != NONE or pdf[target] != NONE or rank[source] < rank[target]:
            label = max(int(rng.integers(-3, 3)), NONE)
            weight = float(np.float32(rng.normal())) * int(rng.integers(2))
            arcs.append((source, target, weight, int(rng.integers(NONE, TIES)), label))
            builder.arc(*arcs[-1])
    probability = rng.uniform(0.1, 1, TIES) * (np.arange(TIES) != seed % 12)
    scores = rng.normal(-40, 3, (PDFS, rng.integers(0, 5))).astype(np.float32)
    return builder.build(len(pdf) - 1), pdf, arcs, probability, scores


def enumerate_paths(pdf, arcs, probability, scores):
    """Yield the score, pdfs, ties and labels of each path."""

    def walk(node, score, pdfs, ties, labels):
        if node == len(pdf) - 1 and len(pdfs) == scores.shape[1]:
            yield score, pdfs, ties, labels
        for source, target, weight, tie, label in arcs:
            chance = 1 if tie == NONE else probability[tie]
            emitted = (pdf[target],) * (pdf[target] != NONE)
            if source == node and chance and len(pdfs + emitted) <= scores.shape[1]:
                heard = float(scores[pdf[target], len(pdfs)]) if emitted else 0
                yield from walk(
                    target,
                    score + weight + np.log(chance) + heard,
                    pdfs + emitted,
                    ties + (tie,) * (tie != NONE),
                    labels + (label,) * (label != NONE),
                )

    return walk(0, 0.0, (), (), ())


@pytest.fixture(scope="module")
def cases():
    found = []
    for seed in range(250):
        graph, pdf, arcs, probability, scores = random_case(seed)
        paths = list(enumerate_paths(pdf, arcs, probability, scores))
        found.append((graph, probability, scores[graph.pdfs], paths))
    assert sum(len(paths) > 5 for *_, paths in found) > 50
    assert any(not paths for *_, paths in found)
    return found


def test_forward_backward(cases):
    for graph, probability, scores, paths in cases:
        total = logsumexp([path[0] for path in paths]) if paths else -np.inf
        occupancy, uses = np.zeros((PDFS, scores.shape[1])), np.zeros(TIES)
        for score, pdfs, ties, _ in paths:
            occupancy[list(pdfs), np.arange(len(pdfs))] += np.exp(score - total)
            np.add.at(uses, list(ties), np.exp(score - total))
        counts = np.zeros(TIES)
        likelihood, ours = forward_backward(graph, probability, scores, counts)
        assert likelihood == forward(graph, probability, scores) == pytest.approx(total, abs=1e-6)
        np.testing.assert_allclose(ours, occupancy[graph.pdfs], atol=1e-6)
        np.testing.assert_allclose(counts, uses, atol=1e-6)


def test_a_trimmed_graph_has_just_the_paths_that_keep_to_the_used_ties(cases):
    used, smaller = np.array([True, False, True, True]), 0
    for graph, probability, scores, paths in cases:
        kept = [path for path in paths if 1 not in path[2]]
        small = trim(graph, used)
        found = forward(small, probability, scores[np.searchsorted(graph.pdfs, small.pdfs)])
        assert found == pytest.approx(logsumexp([-np.inf] + [p[0] for p in kept]), abs=1e-6)
        assert all(small.shortest <= len(path[1]) for path in kept)
        smaller += bool(kept) and len(small.pdfs) < len(graph.pdfs)
    assert smaller


def test_neglected_posteriors_go_to_the_other_states():
    graph, probability = sequence_graph([chain(np.arange(8))]), np.full(16, 0.5)
    scores = np.random.default_rng(0).normal(0, 2, (8, 40))
    exact, rough = (
        forward_backward(graph, probability, scores, np.zeros(16), negligible=least)[1]
        for least in (0, 1e-3)
    )
    assert np.count_nonzero(rough) < 0.7 * np.count_nonzero(exact)
    np.testing.assert_allclose(rough, exact, atol=0.01)
    np.testing.assert_allclose(rough.sum(axis=0), 1, atol=1e-6)


def test_a_frame_spread_thinly_over_many_states_is_not_neglected():
    graph = word_graph([(0, [chain([pdf])]) for pdf in range(1, 301)], chain([0]))
    scores, counts = np.zeros((301, 1)), np.zeros(602)
    occupancy = forward_backward(graph, np.full(602, 0.5), scores, counts, negligible=0.01)[1]
    np.testing.assert_allclose(occupancy[1:], 1 / 300, rtol=1e-5)


def test_viterbi(cases):
    for graph, probability, scores, paths in cases:
        best = viterbi(graph.weighted(probability), scores)
        assert best.score == pytest.approx(max((p[0] for p in paths), default=-np.inf), abs=1e-5)
        winners = [(p[1], p[3]) for p in paths if p[0] > best.score - 1e-5] or [((), ())]
        assert (tuple(best.pdfs), tuple(best.labels)) in winners


@pytest.mark.parametrize("n", [1, 2, 5])
def test_nbest(cases, n):
    for graph, probability, scores, paths in cases:
        best = defaultdict(lambda: -np.inf)
        for score, _, _, labels in paths:
            best[labels] = max(best[labels], score)
        found = nbest(graph.weighted(probability), scores, n)
        expected = sorted(best.values(), reverse=True)[:n]
        assert [h.score for h in found] == pytest.approx(expected, abs=1e-5)
        assert [best[h.labels] for h in found] == pytest.approx(expected, abs=1e-5)
        assert len({h.labels for h in found}) == len(found)


def test_a_narrow_beam_saves_effort_and_still_reaches_the_end():
    graph, probability = sequence_graph([chain(np.arange(20))]), np.full(40, 0.5)
    scores = np.random.default_rng(0).normal(0, 5, (20, 60))
    scores[0] += 500  # the first state would keep every frame
    weighted = graph.weighted(probability)
    exact, narrow = viterbi(weighted, scores), viterbi(weighted, scores, beam=1)
    assert narrow.cells < exact.cells / 4
    assert narrow.pdfs.tolist() == exact.pdfs.tolist() == [0] * 41 + list(range(1, 20))
    assert nbest(weighted, scores, 1, beam=1)[0].score == pytest.approx(exact.score)
    assert forward(graph, probability, scores, beam=1) == pytest.approx(exact.score)


def test_long_utterances_do_not_underflow():
    graph = sequence_graph([chain([0])])
    counts = np.zeros(2)
    scores = np.full((1, 50_000), -900.0)
    likelihood, occupancy = forward_backward(graph, np.array([0.5, 0.5]), scores, counts)
    assert likelihood == pytest.approx(50_000 * (-900 + np.log(0.5)))
    np.testing.assert_allclose(occupancy, 1, atol=1e-6)
    np.testing.assert_allclose(counts, [49_999, 1])


def test_words_share_prefixes_and_score_as_they_do_alone():
    silence, a, b, c = (chain(pdfs) for pdfs in ([0], [1, 2], [3, 4], [5, 6]))
    words = list(enumerate([[a], [a, b], [a, b, c], [c, a]]))
    probability, scores = np.full(14, 0.5), np.random.default_rng(1).normal(size=(7, 12))
    tree = word_graph(words, silence).weighted(probability)
    assert (tree.row != NONE).sum() == 1 + 5 * 2 + 4
    assert tree.shortest == 2
    alone = [word_graph([word], silence).weighted(probability) for word in words]
    expected = {(i,): viterbi(graph, scores[graph.pdfs]).score for i, graph in enumerate(alone)}
    assert {h.labels: h.score for h in nbest(tree, scores, 9)} == pytest.approx(expected)


def test_a_loop_that_emits_nothing_is_refused():
    builder = Builder()
    other = builder.junction()
    builder.arc(0, other)
    builder.arc(other, 0)
    with pytest.raises(CycleError):
        builder.build(other)
