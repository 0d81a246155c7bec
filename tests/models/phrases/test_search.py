"""The thresholded search, against brute force and a plain version of the paper's rule."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.stats import poisson

from speechrepro.hmm.search import nbest, viterbi
from speechrepro.hmm.threshold import threshold_search
from speechrepro.models.phrases.nodes import Inventory

INVENTORY = Inventory({"": 1, "a": 2, "b": 3, "c": 1})
GRAPH = INVENTORY.choice([[["a"]], [["b"]], [["c", "a"]]])
CHAINS = [[1, 2], [3, 4, 5], [6, 1, 2]]


def random_case(seed, frames):
    rng = np.random.default_rng(seed)
    means = np.concatenate([[0], rng.uniform(1, 6, 6)])
    return -rng.exponential(2, (7, frames)).astype(np.float32), means


def brute_force(chain, scores, means):
    best, frames = -math.inf, scores.shape[1]
    for pdfs in (chain, [0, *chain], [*chain, 0], [0, *chain, 0]):
        for cuts in combinations(range(1, frames), len(pdfs) - 1):
            spans = list(zip(pdfs, pairwise([0, *cuts, frames]), strict=True))
            total = sum(scores[p, a:b].sum() for p, (a, b) in spans)
            timed = [(b - a, means[p]) for p, (a, b) in spans if means[p]]
            best = max(best, total + (poisson.logpmf(*np.transpose(timed)).sum() if timed else 0))
    return best


@pytest.mark.parametrize("seed", range(6))
def test_both_duration_penalties_give_the_best_semi_markov_path(seed):
    scores, means = random_case(seed, 9)
    expected = [brute_force(chain, scores, means) for chain in CHAINS]
    for on_exit in (False, True):
        found = threshold_search(GRAPH, scores, 1.5, durations=means, on_exit=on_exit)
        assert found.scores == pytest.approx(expected, abs=1e-4)


def test_the_totals_agree_on_long_utterances_too():
    scores, means = random_case(0, 400)
    by_frame, on_exit = (
        threshold_search(GRAPH, scores, 0, math.inf, 20 * means, e) for e in (False, True)
    )
    assert by_frame.scores == pytest.approx(on_exit.scores, abs=1e-8)
    assert np.all(by_frame.scores < threshold_search(GRAPH, scores, 0).scores)


@pytest.mark.parametrize("seed", range(4))
def test_exhaustive_search_is_the_engines(seed):
    scores, _ = random_case(seed, 30)
    found = threshold_search(GRAPH, scores, 3.0)
    expected = {h.labels[0]: h.score for h in nbest(GRAPH, scores, 3)}
    assert found.scores == pytest.approx([expected[i] for i in range(3)], abs=1e-4)
    assert found.cells == viterbi(GRAPH, scores).cells


def plain_search(penalties, h, means, on_exit):
    """Section 6.1.2 over (model, position, age), with the leading silence shared."""

    def pdf(state):
        return 0 if state is None else [*CHAINS[state[0]], 0][state[1]]

    def owed(state, age):
        return -poisson.logpmf(age, means[pdf(state)]) if means[pdf(state)] else 0

    def moves(state, age):
        yield state, age + 1
        if state is None:
            yield from (((k, 0), 1) for k in range(3))
        elif pdf(state):
            yield (state[0], state[1] + 1), 1

    live, cells, frames = {(None, 0): 0.0}, 0, penalties.shape[1]
    for t in range(frames):
        new = {}
        for old, total in live.items():
            for state, age in moves(*old):
                left = 2 if state is None else len(CHAINS[state[0]]) - 1 - state[1]
                bid = total + penalties[pdf(state), t] + (owed(*old) if state != old[0] else 0)
                if left < frames - t:
                    new[state, age] = min(new.get((state, age), math.inf), bid)
        seen = {key: p + (0 if on_exit else owed(*key)) for key, p in new.items()}
        live = {key: new[key] for key, p in seen.items() if p <= (1 + h) * min(seen.values())}
        cells += len({state for state, _ in new})
    ends = [[p + owed(*key) for key, p in live.items() if key[0][0] == k] for k in range(3)]
    return [-min(totals, default=math.inf) for totals in ends], cells


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("h", [0.05, 0.3, 1.0])
def test_thresholding_follows_the_papers_rule(h, timed):
    for seed in range(4):
        scores, means = random_case(seed, 12)
        found = threshold_search(GRAPH, scores, 0.0, h, means * timed)
        expected, cells = plain_search(-scores.astype(float), h, means * timed, on_exit=False)
        assert found.scores == pytest.approx(expected, abs=1e-4)
        assert found.cells == cells


def test_a_penalty_on_exit_is_hidden_from_the_threshold_until_then():
    scores, means = random_case(1, 12)
    means[1:] = 30  # so that entering a node costs dearly at once, frame by frame
    by_frame, on_exit = (threshold_search(GRAPH, scores, 0.0, 0.5, means, e) for e in (False, True))
    assert on_exit.cells == plain_search(-scores.astype(float), 0.5, means, on_exit=True)[1]
    assert on_exit.cells != by_frame.cells


def test_a_phrase_that_does_not_fit_has_no_score():
    scores, means = random_case(0, 2)
    assert np.isfinite(threshold_search(GRAPH, scores, 0, 9, means).scores).tolist() == [1, 0, 0]
    assert not np.isfinite(threshold_search(GRAPH, scores[:, :0], 0).scores).any()
