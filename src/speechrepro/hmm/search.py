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
    """Which offer wins is hard to predict, so it is settled by arithmetic and not by branches."""
    row, first, target, junctions, needs, end = structure
    frames, nodes, u = scores.shape[1], len(row), np.uint32
    # The best offer to each node, with the cell and the arc that it came by as one number.
    offer, origin = np.full(nodes, -np.inf), np.full(nodes, NONE, np.int64)
    live, value = np.empty(nodes, u), np.empty(nodes)
    back = np.empty(min(nodes, 512) * frames + nodes, np.int64)
    cells, effort, score, last = 0, 0, -np.inf, NONE
    for t in range(frames + 1):
        if cells + nodes > len(back):
            back = np.concatenate((back, back))
        best, start, count, states = -np.inf, cells, 0, 0
        for node in range(nodes if t else 0):
            live[u(count)] = node
            count += (offer[node] > -np.inf) & (needs[node] <= frames - t)
        for i in range(count):
            value[i] = offer[live[i]] + scores[u(row[live[i]]), u(t - 1)]
            best = max(best, value[i])
        offer[:], offer[0] = -np.inf, -np.inf if t else 0.0
        for i in range(count):
            n, here = live[i], value[i]
            live[u(states)], value[u(states)], back[np.uint64(start + states)] = n, here, origin[n]
            states += (here >= best - beam) & (here > -np.inf)
        effort, cells = effort + count, start + states

        for i in range(states + len(junctions)):
            if i < states:
                n, here, cell = live[i], value[i], start + i
            else:
                n = u(junctions[u(i - states)])
                here, cell = offer[n], cells
                if here == -np.inf:
                    continue
                back[np.uint64(cell)], offer[n], cells = origin[n], -np.inf, cells + 1
                if n == end and t == frames:
                    score, last = here, cell
            for arc in range(u(first[n]), u(first[n + 1])):
                after = u(target[arc])
                bid, old = here + weight[arc], offer[after]
                offer[after] = max(bid, old)
                origin[after] += (bid > old) * ((cell << 32) + arc - origin[after])

    path, length = np.empty(cells, np.int32), 0
    while last != NONE and back[last] != NONE:
        path[length], last, length = back[last] & 0xFFFFFFFF, back[last] >> 32, length + 1
    return score, path[:length][::-1].copy(), effort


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
    frames, nodes, u = scores.shape[1], len(row), np.uint32
    # Each node's tokens, and once it has `size` of them, the score that another must beat.
    offer, story = np.empty((nodes, size)), np.empty((nodes, size), u)
    held, worst = np.zeros(nodes, np.int64), np.full(nodes, -np.inf)
    # The tokens that are about to move on: those of ``place[i]`` are ``bounds[i]:bounds[i + 1]``.
    value, history = np.empty(size * nodes), np.empty(size * nodes, u)
    place, bounds = np.empty(nodes, u), np.zeros(nodes + 1, u)
    extended, slots = {np.int64(-1): u(0)}, np.zeros(1, u)
    ends, most_new = [(0.0, 0) for _ in range(0)], size * np.count_nonzero(label != NONE)
    held[0], offer[0, 0], story[0, 0] = 1, 0.0, 0
    for t in range(frames + 1):
        if len(extended) + most_new > len(slots):
            slots = np.zeros(2 * (len(extended) + most_new), u)
        best, states, tokens = -np.inf, 0, 0
        for node in range(nodes if t else 0):
            place[u(states)] = node
            states += (held[node] > 0) & (needs[node] <= frames - t)
        for n in place[:states]:
            heard = scores[u(row[n]), u(t - 1)]
            for k in range(held[n]):
                offer[n, k] += heard
                best = max(best, offer[n, k])
        for i in range(states):
            n = place[i]
            for k in range(held[n]):
                value[u(tokens)], history[u(tokens)] = offer[n, k], story[n, k]
                tokens += offer[n, k] >= best - beam
            bounds[i + 1] = tokens
        held[:], worst[:], held[0] = 0, -np.inf, t == 0

        for i in range(states + len(junctions)):
            if i < states:
                n, start, stop = place[i], bounds[i], bounds[i + 1]
            else:
                n = u(junctions[i - states])
                start, stop = u(0), u(held[n])
                for k in range(held[n]):
                    value[k], history[k] = offer[n, k], story[n, k]
                    if n == end and t == frames:
                        ends.append((offer[n, k], int(story[n, k])))
                held[n] = 0
            if start == stop:
                continue
            for arc in range(u(first[n]), u(first[n + 1])):
                after = u(target[arc])
                full, bar = held[after], worst[after]
                for k in range(full):
                    slots[story[after, k]] = k  # where each history is, until the next arc
                for token in range(start, stop):
                    bid, told = value[token] + weight[arc], history[token]
                    if bid <= bar:
                        continue
                    if label[arc] != NONE:
                        key = np.int64(told) << 32 | label[arc]
                        told = extended.setdefault(key, u(len(extended)))
                    # Face the token of the same history, else take a free slot or the worst's.
                    slot, old = slots[told], bar
                    if slot < full and story[after, slot] == told:
                        old = offer[after, slot]
                    elif full < size:
                        slot, full = u(full), full + 1
                    else:
                        for k in range(size):
                            slot = u(k) if offer[after, k] == bar else slot
                    offer[after, slot], story[after, slot] = max(bid, old), told
                    if old == bar and full == size:
                        bar = bid
                        for k in range(size):
                            bar = min(bar, offer[after, k])
                held[after], worst[after] = full, bar

    tree = np.empty((len(extended), 2), np.int64)
    for key, told in extended.items():
        tree[told, 0], tree[told, 1] = key >> 32, key & 0xFFFFFFFF
    return ends, tree
