"""The search of Strozek 2004, section 6.1: a relative threshold and Poisson durations.

It works on penalties, which are log scores negated and raised so that none is negative.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from speechrepro.hmm.graph import NONE, Graph


class Outcome(NamedTuple):
    scores: np.ndarray  # (labels,) the log score of each label's best path; -inf if none is left
    cells: int  # the effort: (state, frame) pairs that were scored


def threshold_search(
    graph: Graph,
    scores: np.ndarray,
    ceiling: float,
    threshold: float = math.inf,
    durations: np.ndarray | None = None,
    on_exit: bool = False,
) -> Outcome:
    """Score every label of a graph whose labels are on the arcs into its end.

    `scores` are log scores (len(graph.pdfs), frames), none above `ceiling`. In each frame, a path
    whose penalty exceeds (1 + `threshold`) times the least is dropped (section 6.1.2).

    `durations` (len(graph.pdfs),) is the Poisson mean of the frames spent in each state, or 0 for
    a state that has none. Its penalty is paid frame by frame, or `on_exit` by eq. 16. Without a
    threshold, both give the exact best path of the semi-Markov model.
    """
    means = np.zeros(len(graph.pdfs)) if durations is None else np.asarray(durations, np.float64)
    if not len(scores) == len(means) == len(graph.pdfs):
        raise ValueError(f"scores and durations need a row for each of {len(graph.pdfs)} pdfs")
    penalties = np.ascontiguousarray((ceiling - scores).T, np.float32)
    least, cells = _search(
        graph.structure, graph.weight, graph.label, penalties, means, on_exit, float(threshold)
    )
    return Outcome(ceiling * len(penalties) - least, cells)


@njit(nogil=True, cache=True)
def _search(
    structure: tuple,
    weight: np.ndarray,
    label: np.ndarray,
    penalties: np.ndarray,
    means: np.ndarray,
    on_exit: bool,
    threshold: float,
) -> tuple[np.ndarray, int]:
    """A timed state holds a token for each age, or frames spent in it, that may yet be best."""
    row, first, target, junctions, needs, end = structure
    frames, nodes, u = len(penalties), len(row), np.uint32  # an unsigned index is not checked
    log_n = np.log(np.maximum(np.arange(frames + 1), 1))
    log_factorial, log_mean = np.cumsum(log_n), np.log(np.maximum(means, 1e-300))
    # For each node: the best path into it, the least penalty of leaving it, and when that was set.
    offer, leaving, scored = np.full(nodes, np.inf), np.empty(nodes), np.full(nodes, -1)
    reached, live = np.empty(nodes, u), np.empty(nodes, u)
    tokens, fresh = np.empty((2 * nodes, 3)), np.empty((2 * nodes, 3))  # state, age, penalty
    least = np.full(label.max() + 1, np.inf)
    offer[0], held, states, cells, limit = 0.0, 0, 0, 0, np.inf
    for t in range(frames + 1):
        count = 0
        for i in range(states + len(junctions)):
            n = live[i] if i < states else u(junctions[i - states])
            here = leaving[n] if i < states else offer[n]
            if i >= states:
                offer[n] = np.inf
            for arc in range(u(first[n]), u(first[n + 1])):
                after, bid = u(target[arc]), here - weight[arc]
                if t == frames and after == end and label[arc] != NONE:
                    least[label[arc]] = min(least[label[arc]], bid)
                # A timed state keeps its own tokens, and so has no use for its loop.
                if bid < offer[after] and not (after == n and means[u(row[n])]):
                    if offer[after] == np.inf and row[after] != NONE:
                        reached[u(count)] = after
                        count += 1
                    offer[after] = bid
        if t == frames:
            break

        if count + held > len(fresh):
            fresh = np.empty((2 * (count + held), 3))
        best, kept = np.inf, 0
        for i in range(count + held):  # youngest first
            if i < count:
                n, age, penalty = reached[i], u(1), offer[reached[i]]
                offer[n] = np.inf
            else:
                j = u(i - count)
                n, age, penalty = u(tokens[j, 0]), u(tokens[j, 1] + 1), tokens[j, 2]
            if needs[n] >= frames - t:
                continue
            r, owed = u(row[n]), 0.0
            penalty += penalties[t, r]
            if means[r] and on_exit:
                owed = means[r] + log_factorial[age] - age * log_mean[r]
            elif means[r]:
                penalty += log_n[age] - log_mean[r] + (means[r] if age == 1 else 0.0)
            # Each further frame costs an older token more, so one that is behind stays behind.
            if scored[n] == t and penalty + owed >= leaving[n]:
                continue
            cells += scored[n] != t
            scored[n], leaving[n], best = t, penalty + owed, min(best, penalty)
            fresh[u(kept), 0], fresh[u(kept), 1], fresh[u(kept), 2] = n, age, penalty
            kept += 1

        if threshold < np.inf:
            limit = (1 + threshold) * max(best, 0.0) + 1e-9
        held, states = 0, 0
        for i in range(kept):
            n, age, penalty = u(fresh[i, 0]), u(fresh[i, 1]), fresh[i, 2]
            if penalty > limit:
                continue
            if scored[n] == t:
                scored[n], live[u(states)] = -1, n
                states += 1
            r, leaving[n] = u(row[n]), penalty  # the last token of a state is its best
            if means[r]:
                if on_exit:
                    leaving[n] += means[r] + log_factorial[age] - age * log_mean[r]
                fresh[u(held), 0], fresh[u(held), 1], fresh[u(held), 2] = n, age, penalty
                held += 1
        tokens, fresh = fresh, tokens
    return least, cells
