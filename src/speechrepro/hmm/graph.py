"""Sparse state graphs with tied states and tied arcs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Self

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

NONE = -1  # no pdf (a junction), no tie, or no label
UNREACHABLE = 1 << 30


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes joined by arcs, of which those from node n are ``first[n]:first[n + 1]``.

    A node is a state, which emits one frame, or a junction, which emits none. Paths run from
    junction 0 to junction `end`. Searches take log scores (len(pdfs), frames).
    """

    pdfs: np.ndarray  # the distinct pdfs of the states, ascending
    row: np.ndarray  # (nodes,) index into `pdfs`, or NONE for a junction
    first: np.ndarray  # (nodes + 1,)
    target: np.ndarray  # (arcs,)
    weight: np.ndarray  # (arcs,) fixed log weight
    tie: np.ndarray  # (arcs,) index of a learnt probability that multiplies the weight, or NONE
    label: np.ndarray  # (arcs,) what a path outputs here, or NONE
    junctions: np.ndarray  # in an order in which every arc between two of them runs forward
    needs: np.ndarray  # (nodes,) the fewest further frames that lead to the end
    end: int

    @cached_property
    def shortest(self) -> int:
        """The number of frames on the shortest path."""
        return int(self.needs[0])

    @cached_property
    def structure(self) -> tuple:
        """What every kernel reads, as a plain tuple, which numba takes quickly."""
        return self.row, self.first, self.target, self.junctions, self.needs, self.end

    def checked(self, scores: np.ndarray) -> np.ndarray:
        """The scores as the kernels need them, which check no bounds themselves."""
        if len(scores) != len(self.pdfs):
            raise ValueError(f"{len(scores)} rows of scores for {len(self.pdfs)} pdfs")
        return np.ascontiguousarray(scores, np.float32)

    def weighted(self, probability: np.ndarray) -> Self:
        """Fold the tied probabilities into the fixed weights, ready to search."""
        weight, tied = self.weight.copy(), self.tie != NONE
        with np.errstate(divide="ignore"):
            weight[tied] += np.log(probability[self.tie[tied]])
        return replace(self, weight=weight)


@dataclass(frozen=True, eq=False)
class Unit:
    """A piece of graph that is placed many times, such as a phone.

    Its nodes are numbered: the entry junctions, then the states, then the exit junctions.
    """

    pdf: np.ndarray  # (states,)
    source: np.ndarray  # (arcs,)
    target: np.ndarray
    tie: np.ndarray
    entries: int = 1
    exits: int = 1
    weight: np.ndarray | None = None  # fixed log weights; zero by default


def chain(pdfs: ArrayLike) -> Unit:
    """Left to right without skips. The state with pdf p stays by tie 2p and leaves by 2p + 1."""
    pdf = np.asarray(pdfs)
    state = np.arange(1, len(pdf) + 1)
    return Unit(
        pdf,
        source=np.concatenate([[0], state, state]),
        target=np.concatenate([[1], state, state + 1]),
        tie=np.concatenate([[NONE], 2 * pdf, 2 * pdf + 1]),
    )


class Builder:
    """Collects nodes and arcs. Junction 0, the start, is there from the beginning."""

    def __init__(self) -> None:
        self._pdf: list[int] = [NONE]
        self._arcs: list[tuple[int, int, int, float, int]] = []
        self._blocks: list[tuple[np.ndarray, ...]] = []

    def nodes(self, pdfs: Iterable[int]) -> int:
        """Add a node for each pdf, and return the first."""
        first = len(self._pdf)
        self._pdf.extend(pdfs)
        return first

    def junction(self, count: int = 1) -> int:
        return self.nodes([NONE] * count)

    def arc(
        self, source: int, target: int, weight: float = 0.0, tie: int = NONE, label: int = NONE
    ) -> None:
        self._arcs.append((source, target, tie, weight, label))

    def place(self, unit: Unit, entry: int, exit: int | None = None) -> int:
        """Add a copy of `unit` between junctions, and return its exit: a new one by default."""
        first = self.nodes(unit.pdf.tolist())
        exit = self.junction(unit.exits) if exit is None else exit
        spans = (entry, unit.entries), (first, len(unit.pdf)), (exit, unit.exits)
        node = np.concatenate([np.arange(a, a + n, dtype=np.int32) for a, n in spans])
        weight = np.zeros(len(unit.tie), np.float32) if unit.weight is None else unit.weight
        self._blocks.append((node[unit.source], node[unit.target], unit.tie, weight))
        return exit

    def optional(self, unit: Unit, entry: int) -> int:
        """Place `unit` so that a path takes it or skips it, each with probability one half."""
        fork = self.junction()
        self.arc(entry, fork, np.log(0.5))
        exit = self.place(unit, fork)
        self.arc(fork, exit)
        return exit

    def build(self, end: int) -> Graph:
        pdf = np.array(self._pdf, np.int32)
        if pdf[end] != NONE:
            raise ValueError("the end of a graph must be a junction")
        single = np.array(self._arcs).reshape(-1, 5).T
        source, target, tie, weight = (
            np.concatenate(parts, dtype=kind, casting="unsafe")
            for kind, *parts in zip("iiif", single[:4], *self._blocks, strict=True)
        )
        label = np.full(len(source), NONE, np.int32)
        label[: len(self._arcs)] = single[4]

        order = np.argsort(source, kind="stable")
        source, target = source[order], target[order]
        first = np.searchsorted(source, np.arange(len(pdf) + 1, dtype=np.int32)).astype(np.int32)
        pdfs, row = np.unique(pdf, return_inverse=True)  # NONE sorts first
        row = (row - 1).astype(np.int32)
        return Graph(
            pdfs[1:],
            row,
            first,
            target,
            weight[order],
            tie[order],
            label[order],
            _sort_junctions(row == NONE, source, target),
            _frames_needed(row, first, target, end),
            end,
        )


def sequence_graph(units: Iterable[Unit]) -> Graph:
    """The units one after another."""
    builder, node = Builder(), 0
    for unit in units:
        node = builder.place(unit, node)
    return builder.build(node)


def word_graph(words: Iterable[tuple[int, Sequence[Unit]]], silence: Unit) -> Graph:
    """Any one of the words, with optional silence round it, and its label on the last arc.

    Words share their prefixes.
    """
    builder = Builder()
    root, end = builder.optional(silence, 0), builder.junction()
    branches: dict[tuple[int, Unit], int] = {}
    for label, units in words:
        node = root
        for unit in units:
            if (node, unit) not in branches:
                branches[node, unit] = builder.place(unit, node)
            node = branches[node, unit]
        builder.arc(builder.optional(silence, node), end, label=label)
    return builder.build(end)


def _sort_junctions(is_junction: np.ndarray, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Raises `graphlib.CycleError` for a loop that emits nothing."""
    between = is_junction[source] & is_junction[target]
    source, target = source[between], target[between]
    # Usually it is enough to put those that lead nowhere last.
    rank = np.full(len(is_junction), len(is_junction))
    rank[source] = source
    if (rank[source] < rank[target]).all():
        junctions = np.flatnonzero(is_junction).astype(np.int32)
        return junctions[np.argsort(rank[junctions], kind="stable")]
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for node in np.flatnonzero(is_junction).tolist():
        sorter.add(node)
    for before, after in zip(source.tolist(), target.tolist(), strict=True):
        sorter.add(after, before)
    return np.fromiter(sorter.static_order(), np.int32)


@njit(nogil=True, cache=True)
def _frames_needed(row: np.ndarray, first: np.ndarray, target: np.ndarray, end: int) -> np.ndarray:
    """Bellman-Ford. Most arcs run forward, so a few backward sweeps settle it."""
    needs = np.full(len(row), UNREACHABLE, np.int32)
    needs[end] = 0
    changed = True
    while changed:
        changed = False
        for node in range(len(row) - 1, -1, -1):
            for after in target[first[node] : first[node + 1]]:
                frames = needs[after] + (row[after] != NONE)
                if frames < needs[node]:
                    needs[node], changed = frames, True
    return needs
