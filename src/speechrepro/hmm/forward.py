"""The forward and forward-backward algorithms.

They run on rescaled probabilities, which costs one exponential for a state and none for an arc.
Only cells inside the beam are kept. A state that cannot reach the end in the frames that remain
is dropped first, so in a graph with self-loops the beam never loses every path.
"""

import math

import numpy as np
from numba import njit

from speechrepro.hmm.graph import NONE, Graph

WIDEST_BEAM = 300.0  # nats; products of two rescaled numbers must stay within float64


def forward(
    graph: Graph, probability: np.ndarray, scores: np.ndarray, beam: float = WIDEST_BEAM
) -> float:
    """The log likelihood summed over paths, or -inf if none fits.

    `probability` holds the tied arcs' probabilities, and `scores` is (len(graph.pdfs), frames).
    """
    return _run_forward(graph, probability, scores, beam)[0]


def forward_backward(
    graph: Graph,
    probability: np.ndarray,
    scores: np.ndarray,
    counts: np.ndarray,
    beam: float = WIDEST_BEAM,
) -> tuple[float, np.ndarray]:
    """The log likelihood and each pdf's occupancy, shaped like `scores`.

    The expected number of uses of each tie is added to `counts`.
    """
    likelihood, trellis = _run_forward(graph, probability, scores, beam)
    occupancy = np.zeros(scores.shape, np.float32)
    if likelihood > -math.inf:
        backward_kernel(graph.structure, graph.tie, trellis, occupancy, counts)
    return likelihood, occupancy


def _run_forward(
    graph: Graph, probability: np.ndarray, scores: np.ndarray, beam: float
) -> tuple[float, tuple]:
    scores = graph.checked(scores)
    floor = math.exp(-min(beam, WIDEST_BEAM))
    return forward_kernel(graph.structure, graph.weight, graph.tie, probability, scores, floor)


@njit(nogil=True, cache=True, error_model="numpy")
def forward_kernel(
    structure: tuple,
    weight: np.ndarray,
    tie: np.ndarray,
    probability: np.ndarray,
    scores: np.ndarray,
    floor: float,
) -> tuple[float, tuple]:
    """Step t has emitted t frames. Its cells are ``bounds[t]:bounds[t + 1]``, states first."""
    row, first, target, junctions, needs, end = structure
    frames = scores.shape[1]
    chance = np.ones(len(target))
    for arc in range(len(target)):
        if tie[arc] != NONE:
            chance[arc] = probability[tie[arc]]
        if weight[arc] != 0:
            chance[arc] *= np.exp(np.float64(weight[arc]))

    room = 16 * frames + len(row)
    node, alpha, gain = np.empty(room, np.int32), np.empty(room), np.empty(room)
    bounds = np.zeros(frames + 2, np.int64)
    inflow, reached = np.zeros(len(row)), np.empty(len(row), np.int32)
    inflow[0], count, cells, likelihood, final = 1.0, 0, 0, 0.0, 0.0
    for t in range(frames + 1):
        if cells + len(row) > len(node):
            node = np.concatenate((node, np.empty_like(node)))
            alpha = np.concatenate((alpha, np.empty_like(alpha)))
            gain = np.concatenate((gain, np.empty_like(gain)))
        if t > 0:
            best, peak, start = -np.inf, 0.0, cells
            for n in reached[:count]:
                if needs[n] <= frames - t:
                    best = max(best, scores[row[n], t - 1])
            for n in reached[:count]:
                if needs[n] <= frames - t:
                    node[cells], gain[cells] = n, np.exp(scores[row[n], t - 1] - best)
                    alpha[cells] = inflow[n] * gain[cells]
                    peak = max(peak, alpha[cells])
                    cells += 1
                inflow[n] = 0.0
            if not peak > 0:
                return -np.inf, (chance, node, alpha, gain, bounds)
            likelihood += best + np.log(peak)
            stop, cells, count, scale = cells, start, 0, 1 / peak
            for c in range(start, stop):
                if alpha[c] * scale > floor:
                    node[cells] = node[c]
                    alpha[cells], gain[cells] = alpha[c] * scale, gain[c] * scale
                    cells += 1

        states = cells - bounds[t]
        for i in range(states + len(junctions)):
            if i < states:
                n, mass = node[bounds[t] + i], alpha[bounds[t] + i]
            else:
                n = junctions[i - states]
                mass = inflow[n]
                if mass == 0:
                    continue
                node[cells], alpha[cells], inflow[n] = n, mass, 0.0
                cells += 1
                if n == end and t == frames:
                    final = mass
            for arc in range(first[n], first[n + 1]):
                after, flow = target[arc], mass * chance[arc]
                if inflow[after] == 0 and flow > 0 and row[after] != NONE:
                    reached[count] = after
                    count += 1
                inflow[after] += flow
        bounds[t + 1] = cells
    return likelihood + np.log(final), (chance, node, alpha, gain, bounds)


@njit(nogil=True, cache=True, error_model="numpy")
def backward_kernel(
    structure: tuple, tie: np.ndarray, trellis: tuple, occupancy: np.ndarray, counts: np.ndarray
) -> None:
    row, first, target, _, _, end = structure
    chance, node, alpha, gain, bounds = trellis
    frames = occupancy.shape[1]
    # What entering a node is worth: a junction in this step, or a state in the next.
    worth, beta = np.zeros(len(row)), np.empty(len(row))
    for t in range(frames, -1, -1):
        for c in range(bounds[t + 1] - 1, bounds[t] - 1, -1):
            n = node[c]
            total = 1 / alpha[c] if n == end and t == frames else 0.0
            for arc in range(first[n], first[n + 1]):
                onward = chance[arc] * worth[target[arc]]
                total += onward
                if onward > 0 and tie[arc] != NONE:
                    counts[tie[arc]] += alpha[c] * onward
            if row[n] == NONE:
                worth[n] = total
            else:
                beta[n] = total
                occupancy[row[n], t - 1] += alpha[c] * total
        for c in range(bounds[t + 1], bounds[min(t + 2, frames + 1)]):
            worth[node[c]] = 0.0
        for c in range(bounds[t], bounds[t + 1]):
            worth[node[c]] = 0.0 if row[node[c]] == NONE else gain[c] * beta[node[c]]
