"""A graph without the arcs that training has all but stopped using."""

import numpy as np
from numba import njit

from speechrepro.hmm.graph import NONE, Graph, frames_needed


def trim(graph: Graph, used: np.ndarray) -> Graph:
    """Keep untied arcs and those whose tie is `used`, as far as the start still reaches them."""
    row, first, target, arc, junctions, rows = _trim(
        graph.structure, graph.tie, used, len(graph.pdfs)
    )
    end = min(graph.end, 1)
    arcs = graph.weight[arc], graph.tie[arc], graph.label[arc]
    needs = frames_needed(row, first, target, end)
    return Graph(graph.pdfs[rows], row, first, target, *arcs, junctions, needs, end)


@njit(nogil=True, cache=True)
def _trim(structure: tuple, tie: np.ndarray, used: np.ndarray, pdfs: int) -> tuple:
    """New nodes are numbered as they are met. The end is kept even if no arc leads there."""
    row, first, target, junctions, _, end = structure
    number, node = np.full(len(row), NONE, np.int32), np.empty(len(row), np.int32)
    starts, heard = np.zeros(len(row) + 1, np.int32), np.zeros(pdfs, np.bool_)
    after, kept = np.empty(len(target), np.int32), np.empty(len(target), np.int64)
    nodes, here, arcs = 1 + (end != 0), 0, 0
    number[0], number[end], node[0], node[nodes - 1] = 0, nodes - 1, 0, end
    while here < nodes:
        for arc in range(np.uint32(first[node[here]]), np.uint32(first[node[here] + 1])):
            if tie[arc] == NONE or used[np.uint32(tie[arc])]:
                if number[target[arc]] == NONE:
                    number[target[arc]], node[nodes] = nodes, target[arc]
                    nodes += 1
                after[arcs], kept[arcs] = number[target[arc]], arc
                arcs += 1
        if row[node[here]] != NONE:
            heard[row[node[here]]] = True
        here += 1
        starts[here] = arcs

    rank, count = np.full(pdfs + 1, NONE, np.int32), 0  # the last is a junction's
    for r in range(pdfs):
        rank[r], count = count, count + heard[r]
    for n in range(nodes):
        node[n] = rank[row[node[n]]]
    order, count = np.empty_like(junctions), 0
    for n in junctions:
        order[count], count = number[n], count + (number[n] != NONE)
    return node[:nodes], starts[: nodes + 1], after[:arcs], kept[:arcs], order[:count], heard
