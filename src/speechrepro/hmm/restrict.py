"""The part of a graph that spells one label sequence: its composition with a string."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from speechrepro.hmm.graph import NONE, UNREACHABLE, Graph


def restrict(graph: Graph, labels: Sequence[int]) -> Graph:
    """The paths of `graph` that output just `labels`, with their weights and ties.

    So one word loop gives the graph of any transcript, with every pronunciation, pause and context.
    """
    rank = np.zeros(len(graph.row), np.int64)
    rank[graph.junctions] = np.arange(len(graph.junctions))
    wanted = np.array([*labels, NONE], np.int32)
    node, layer, source, target, arc, needs, end = _compose(graph.structure, graph.label, wanted)
    if end == NONE:
        raise ValueError(f"no path outputs the labels {list(labels)}")
    rows, row = np.unique(graph.row[node], return_inverse=True)  # NONE sorts first
    junctions = np.flatnonzero(row == 0)
    return Graph(
        graph.pdfs[rows[1:]],
        (row - 1).astype(np.int32),
        np.searchsorted(source, np.arange(len(node) + 1)).astype(np.int32),
        target,
        graph.weight[arc],
        graph.tie[arc],
        graph.label[arc],
        junctions[np.lexsort((rank[node[junctions]], layer[junctions]))].astype(np.int32),
        needs,
        end,
    )


@njit(nogil=True, cache=True)
def _compose(structure: tuple, label: np.ndarray, wanted: np.ndarray) -> tuple:
    """A new node is an old one in a layer, which is the number of labels output so far."""
    row, first, target, _, _, end = structure
    number = np.full((len(wanted), len(row)), NONE, np.int32)
    number[0, 0] = 0
    nodes: list[tuple] = [(0, 0)]
    arcs: list[tuple] = [(0, 0, 0) for _ in range(0)]  # empty, but of a type that numba can infer
    here = 0
    while here < len(nodes):
        node, layer = nodes[here]
        for arc in range(first[node], first[node + 1]):
            if label[arc] == NONE or label[arc] == wanted[layer]:
                after, deeper = np.int64(target[arc]), layer + (label[arc] != NONE)
                if number[deeper, after] == NONE:
                    number[deeper, after] = len(nodes)
                    nodes.append((after, deeper))
                arcs.append((here, np.int64(number[deeper, after]), np.int64(arc)))
        here += 1

    # Drop the dead ends, which are the nodes that no number of frames takes to the end.
    needs, last = np.full(len(nodes), UNREACHABLE, np.int32), number[-1, end]
    changed = last != NONE
    if changed:
        needs[last] = 0
    while changed:
        changed = False
        for before, after, arc in arcs[::-1]:
            frames = needs[after] + (row[target[arc]] != NONE)
            if frames < needs[before]:
                needs[before], changed = frames, True
    alive = needs < UNREACHABLE
    renumber = (np.cumsum(alive) - 1).astype(np.int32)
    kept, links = np.array(nodes)[alive], np.array(arcs).reshape(-1, 3)
    links = links[alive[links[:, 1]]]
    before, after = renumber[links[:, 0]], renumber[links[:, 1]]
    return kept[:, 0], kept[:, 1], before, after, links[:, 2], needs[alive], renumber[last]
