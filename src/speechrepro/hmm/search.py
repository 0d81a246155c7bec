"""Viterbi alignment and N-best search, with beam pruning.

Both take a graph from `Graph.weighted`, and log scores (len(graph.pdfs), frames). The beam is in
nats below the frame's best state; with the default, the search is exact.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from speechrepro.hmm.graph import NONE, Graph


@dataclass(frozen=True)
class Alignment:
    """The best path. If none fits, `score` is -inf and the arrays are empty."""

    score: float
    arcs: np.ndarray  # every arc taken, in order
    states: np.ndarray  # (frames,) nodes
    pdfs: np.ndarray  # (frames,)
    labels: np.ndarray  # the labels met
    label_frames: np.ndarray  # how many frames had been emitted before each label
    cells: int  # the effort: (state, frame) pairs that were scored


@dataclass(frozen=True)
class Hypothesis:
    labels: tuple[int, ...]
    score: float


def viterbi(graph: Graph, scores: np.ndarray, beam: float = math.inf) -> Alignment:
    score, arcs, cells = _viterbi(graph.structure, graph.weight, graph.checked(scores), float(beam))
    nodes = graph.target[arcs]
    emits, labelled = graph.row[nodes] != NONE, graph.label[arcs] != NONE
    return Alignment(
        score,
        arcs,
        nodes[emits],
        graph.pdfs[graph.row[nodes[emits]]],
        graph.label[arcs[labelled]],
        (np.cumsum(emits) - emits)[labelled],
        cells,
    )


def nbest(graph: Graph, scores: np.ndarray, n: int, beam: float = math.inf) -> list[Hypothesis]:
    """The `n` best distinct label sequences, best first, each with the score of its best path.

    Every node holds up to `n` tokens with distinct histories (Schwartz and Chow 1990).
    """
    if n < 1:
        raise ValueError(f"n is {n}; it must be 1 or more")
    scores = graph.checked(scores)
    ends, tree = _nbest(graph.structure, graph.weight, graph.label, scores, n, float(beam))
    found = []
    for score, history in ends:
        labels = []
        while history:
            history, label = tree[history].tolist()
            labels.append(label)
        found.append(Hypothesis(tuple(labels[::-1]), score))
    return sorted(found, key=lambda hypothesis: (-hypothesis.score, hypothesis.labels))


@njit(nogil=True, cache=True)
def _viterbi(
    structure: tuple, weight: np.ndarray, scores: np.ndarray, beam: float
) -> tuple[float, np.ndarray, int]:
    row, first, target, junctions, needs, end = structure
    frames, nodes = scores.shape[1], len(row)
    # The best offer to each node, with the cell and the arc that it came by.
    offer, origin = np.full(nodes, -np.inf), np.empty((nodes, 2), np.int32)
    reached, live, value = np.empty(nodes, np.int32), np.empty(nodes, np.int32), np.empty(nodes)
    back = np.empty((16 * frames + nodes, 2), np.int32)
    offer[0], origin[0] = 0.0, NONE
    count, cells, effort, score, last = 0, 0, 0, -np.inf, NONE
    for t in range(frames + 1):
        if cells + nodes > len(back):
            back = np.concatenate((back, np.empty_like(back)))
        best, start, states = -np.inf, cells, 0
        for n in reached[:count]:
            if needs[n] <= frames - t:
                offer[n] += scores[row[n], t - 1]
                best = max(best, offer[n])
                effort += 1
        for n in reached[:count]:
            if needs[n] <= frames - t and offer[n] >= best - beam:
                live[states], value[states] = n, offer[n]
                back[cells, 0], back[cells, 1] = origin[n, 0], origin[n, 1]
                states, cells = states + 1, cells + 1
            offer[n] = -np.inf
        count = 0

        for i in range(states + len(junctions)):
            if i < states:
                n, here, cell = live[i], value[i], start + i
            else:
                n = junctions[i - states]
                here, cell = offer[n], cells
                if here == -np.inf:
                    continue
                back[cell, 0], back[cell, 1], offer[n] = origin[n, 0], origin[n, 1], -np.inf
                cells += 1
                if n == end and t == frames:
                    score, last = here, cell
            for arc in range(first[n], first[n + 1]):
                after, bid = target[arc], here + weight[arc]
                if bid > offer[after]:
                    if offer[after] == -np.inf and row[after] != NONE:
                        reached[count] = after
                        count += 1
                    offer[after], origin[after, 0], origin[after, 1] = bid, cell, arc

    path = []
    while last != NONE and back[last, 0] != NONE:
        path.append(back[last, 1])
        last = back[last, 0]
    return score, np.array(path[::-1], np.int32), effort


@njit(nogil=True, cache=True)
def _nbest(
    structure: tuple,
    weight: np.ndarray,
    label: np.ndarray,
    scores: np.ndarray,
    size: int,
    beam: float,
) -> tuple[list[tuple[float, int]], np.ndarray]:
    """Tokens at the end, and the tree of histories as rows (parent, label); history 0 is empty."""
    row, first, target, junctions, needs, end = structure
    frames, nodes = scores.shape[1], len(row)
    held, reached = np.zeros(nodes, np.int32), np.empty(nodes, np.int32)
    offer, story = np.empty((size, nodes)), np.empty((size, nodes), np.int32)
    # The tokens that are about to move on.
    place, value = np.empty(size * nodes, np.int32), np.empty(size * nodes)
    history = np.empty(size * nodes, np.int32)
    extended = {np.int64(-1): np.int32(0)}
    ends = [(0.0, 0) for _ in range(0)]
    held[0], offer[0, 0], story[0, 0], count = 1, 0.0, 0, 0
    for t in range(frames + 1):
        best, tokens = -np.inf, 0
        for n in reached[:count]:
            if needs[n] <= frames - t:
                for k in range(held[n]):
                    here = offer[k, n] + scores[row[n], t - 1]
                    if here >= best - beam:
                        place[tokens], value[tokens], history[tokens] = n, here, story[k, n]
                        best, tokens = max(best, here), tokens + 1
            held[n] = 0
        count, i, j, floor = 0, 0, 0, best - beam

        while i < tokens or j < len(junctions):
            if i == tokens:
                n = junctions[j]
                for k in range(held[n]):
                    place[tokens], value[tokens], history[tokens] = n, offer[k, n], story[k, n]
                    tokens += 1
                    if n == end and t == frames:
                        ends.append((offer[k, n], int(story[k, n])))
                held[n], j = 0, j + 1
                continue
            n, here, past = place[i], value[i], history[i]
            i += 1
            if here < floor and row[n] != NONE:
                continue
            for arc in range(first[n], first[n + 1]):
                after, bid, told = target[arc], here + weight[arc], past
                if bid == -np.inf:
                    continue
                if label[arc] != NONE:
                    key = np.int64(past) << 32 | label[arc]
                    told = extended.setdefault(key, np.int32(len(extended)))
                # Compete with the token of the same history, else take a free slot or the worst.
                slot, k = 0, 0
                while k < held[after] and story[k, after] != told:
                    if offer[k, after] < offer[slot, after]:
                        slot = k
                    k += 1
                if k < size:
                    slot = k
                if slot == held[after]:
                    if slot == 0 and row[after] != NONE:
                        reached[count] = after
                        count += 1
                    held[after] += 1
                elif bid <= offer[slot, after]:
                    continue
                offer[slot, after], story[slot, after] = bid, told

    tree = np.empty((len(extended), 2), np.int64)
    for key, told in extended.items():
        tree[told, 0], tree[told, 1] = key >> 32, key & 0xFFFFFFFF
    return ends, tree
