"""Sparse state graphs with tied states and tied arcs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import CycleError
from typing import Self

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

NONE = -1  # no pdf (a junction), no tie, or no label
UNREACHABLE = 1 << 30
# An arc's source, target, weight, tie and label. As 32-bit words, arcs are joined and sorted whole.
_ARC = np.dtype("i4, i4, f4, i4, i4")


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

    @cached_property
    def weights(self) -> np.ndarray:
        return np.asarray(np.zeros(len(self.tie)) if self.weight is None else self.weight, "f")

    @cached_property
    def arcs(self) -> np.ndarray:
        """Rows (arcs, 5) of the words of `_ARC`."""
        columns = self.source, self.target, self.weights.view("i"), self.tie
        return np.stack([*columns, np.full(len(self.tie), NONE)], 1, dtype="i", casting="unsafe")

    @cached_property
    def shortest(self) -> int:
        """The fewest frames from an entry to an exit, or more than it has states if none do."""
        exits = self.entries + len(self.pdf)
        reached = np.arange(exits + self.exits) < self.entries
        for frames in range(len(self.pdf) + 1):
            reached[self.target[reached[self.source]]] = True
            if reached[exits:].any():
                return frames
        return len(self.pdf) + 1

    def log_weights(self, probability: np.ndarray) -> np.ndarray:
        """Of each arc: its fixed weight, and that of its tie."""
        with np.errstate(divide="ignore"):
            tied = np.log(np.where(self.tie == NONE, 1, probability[self.tie]))
        return tied + self.weights

    def optional(self) -> Self:
        """Taken or skipped, each with probability one half. It must have one entry and one exit."""
        source = np.append(self.source, 0)
        weight = np.append(self.weights, 0)
        return replace(
            self,
            source=source,
            target=np.append(self.target, len(self.pdf) + 1),
            tie=np.append(self.tie, NONE),
            weight=weight + np.log(0.5) * (source == 0),
        )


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
        self._arcs: list[tuple[int, int, float, int, int]] = []
        self._units: list[Unit] = []
        self._places: list[tuple[int, ...]] = []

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
        self._arcs.append((source, target, weight, tie, label))

    def place(self, unit: Unit, entry: int, exit: int | None = None) -> int:
        """Add a copy of `unit` between junctions, and return its exit: a new one by default."""
        first = self.nodes(unit.pdf.tolist())
        exit = self.junction(unit.exits) if exit is None else exit
        self._units.append(unit)
        self._places.append((len(unit.tie), unit.entries, len(unit.pdf), entry, first, exit))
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
        # The single arcs go first, as if of a unit whose entries were all the nodes.
        single = np.array(self._arcs, _ARC).view("i").reshape(-1, 5)
        arcs = np.concatenate([single, *(unit.arcs for unit in self._units)])
        places = np.array([(len(self._arcs), len(pdf), 0, 0, 0, 0), *self._places])
        first, (target, weight, tie, label) = _assemble(len(pdf), places, arcs)
        pdfs, row, junctions = _index(pdf, first, target)
        if len(junctions) < self._pdf.count(NONE):
            raise CycleError("a graph has a loop that emits nothing")
        needs = frames_needed(row, first, target, end)
        return Graph(pdfs, row, first, target, weight.view("f"), tie, label, junctions, needs, end)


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


@njit(nogil=True, cache=True)
def _assemble(nodes: int, places: np.ndarray, arcs: np.ndarray) -> tuple:
    """Renumber the units' arcs in place, and sort them by source."""
    first, done = np.zeros(nodes + 2, np.int32), 0
    for place in range(len(places)):
        size, entries, states, entry, state, exit = places[place]
        for i in range(done, done + size):
            for end in range(2):
                n = arcs[i, end] - entries
                n += entry + entries if n < 0 else state if n < states else exit - states
                arcs[i, end] = n
            first[arcs[i, 0] + 2] += 1
        done += size
    for n in range(2, len(first)):
        first[n] += first[n - 1]
    columns = np.empty((4, len(arcs)), np.int32)
    for i in range(len(arcs)):
        to = np.uint32(first[arcs[i, 0] + 1])
        first[arcs[i, 0] + 1] += 1
        for column in range(4):
            columns[column, to] = arcs[i, 1 + column]
    return first[:-1], columns


@njit(nogil=True, cache=True)
def _index(pdf: np.ndarray, first: np.ndarray, target: np.ndarray) -> tuple:
    """A graph's `pdfs`, `row` and `junctions`. Kahn's sort leaves out the junctions of a loop."""
    rank, waiting = np.full(pdf.max() + 2, NONE, np.int32), np.zeros(len(pdf), np.int32)
    for n in range(len(pdf)):
        if pdf[n] != NONE:
            rank[pdf[n]] = 0
        else:
            for arc in range(first[n], first[n + 1]):
                waiting[target[arc]] += 1
    pdfs, order, heard, count = np.empty_like(pdf), np.empty_like(pdf), 0, 0
    for p in range(len(rank)):
        if rank[p] != NONE:
            rank[p], pdfs[heard], heard = heard, p, heard + 1
    row = np.empty_like(pdf)
    for n in range(len(pdf)):
        row[n] = rank[pdf[n]]  # the last rank is a junction's
        if pdf[n] == NONE and not waiting[n]:
            order[count], count = n, count + 1
    for i in range(len(pdf)):
        if i < count:
            for arc in range(first[order[i]], first[order[i] + 1]):
                waiting[target[arc]] -= 1
                if pdf[target[arc]] == NONE and not waiting[target[arc]]:
                    order[count], count = target[arc], count + 1
    return pdfs[:heard].copy(), row, order[:count].copy()


@njit(nogil=True, cache=True)
def frames_needed(row: np.ndarray, first: np.ndarray, target: np.ndarray, end: int) -> np.ndarray:
    """Bellman-Ford. Most arcs run forward, so a few backward sweeps settle it."""
    needs = np.full(len(row), UNREACHABLE, np.int32)
    entering, u = needs.copy(), np.uint32  # the same, but with a state's own frame
    needs[end] = entering[end] = 0
    changed = True
    while changed:
        changed = False
        for node in range(len(row) - 1, -1, -1):
            frames = needs[node]
            for arc in range(u(first[node]), u(first[node + 1])):
                frames = min(frames, entering[u(target[arc])])
            if frames < needs[node]:
                needs[node], entering[node], changed = frames, frames + (row[node] != NONE), True
    return needs
