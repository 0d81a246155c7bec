"""State tying by decision trees (Young, Odell and Woodland 1994)."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from speechrepro.hmm.graph import NONE


@dataclass(frozen=True, eq=False)
class Forest:
    """A tree for each root, which maps a context, a few small integers, to a pdf.

    Node r is root r. A node is a row (slot, question, child): go to `child` if the context's value
    in that slot is not in the question's set, else to ``child + 1``. A leaf is (NONE, NONE, pdf).
    """

    nodes: np.ndarray  # (nodes, 3)
    questions: np.ndarray  # (questions, values) bool

    @classmethod
    def untied(cls, roots: int) -> Self:
        """Each root is one pdf in every context."""
        return cls(np.array([(NONE, NONE, r) for r in range(roots)]), np.zeros((0, 0), bool))

    @cached_property
    def _lists(self) -> tuple[list[list[int]], list[list[bool]]]:
        return self.nodes.tolist(), self.questions.tolist()

    def pdf(self, root: int, context: Sequence[int]) -> int:
        nodes, questions = self._lists
        slot, question, child = nodes[root]
        while slot != NONE:
            slot, question, child = nodes[child + questions[question][context[slot]]]
        return child


def similar_sets(points: np.ndarray) -> np.ndarray:
    """Questions (sets, points): each point, and each cluster of Ward's. No phonetics is needed."""
    from scipy.cluster.hierarchy import linkage

    sets = list(np.eye(len(points), dtype=bool))
    for a, b, *_ in linkage(points, "ward")[:-1].astype(int):
        sets.append(sets[a] | sets[b])
    return np.array(sets)


def grow_forest(
    roots: int,
    contexts: np.ndarray,
    moments: np.ndarray,
    questions: np.ndarray,
    *,
    leaves: int,
    min_frames: float,
    floor: np.ndarray,
) -> tuple[Forest, np.ndarray]:
    """Split the leaf that gains most, up to `leaves`. Also returns each pdf's summed moments.

    A row of `contexts` is a root and then its context; the same row of `moments` sums [1, x, x^2]
    over its frames. `floor` is the least variance.
    """

    def likelihood(sums: np.ndarray) -> np.ndarray:
        mean, square = np.split(sums[..., 1:] / np.maximum(sums[..., :1], 1), 2, axis=-1)
        return -0.5 * sums[..., 0] * np.log(np.maximum(square - mean**2, floor)).sum(axis=-1)

    nodes: list[tuple[int, int, int]] = []
    members: list[np.ndarray] = []
    splits: list[tuple[float, int, int, int]] = []

    def add_leaf(rows: np.ndarray) -> None:
        total = moments[rows].sum(axis=0)
        yes = questions[:, contexts[rows, 1:].T] @ moments[rows]  # (questions, slots, moments)
        gain = likelihood(yes) + likelihood(total - yes) - likelihood(total)
        gain[np.minimum(yes[..., 0], total[0] - yes[..., 0]) < min_frames] = 0
        question, slot = divmod(int(gain.round(6).argmax()), gain.shape[1])
        if gain[question, slot] > 0:
            heapq.heappush(splits, (-gain[question, slot], len(nodes), slot, question))
        nodes.append((NONE, NONE, NONE))
        members.append(rows)

    for root in range(roots):
        add_leaf(np.flatnonzero(contexts[:, 0] == root))
    for _ in range(leaves - roots):
        if not splits:
            break
        _, node, slot, question = heapq.heappop(splits)
        nodes[node] = slot, question, len(nodes)
        answers = questions[question, contexts[members[node], 1 + slot]]
        add_leaf(members[node][~answers])
        add_leaf(members[node][answers])

    table = np.array(nodes)
    ends = np.flatnonzero(table[:, 0] == NONE)
    table[ends, 2] = np.arange(len(ends))
    return Forest(table, questions), np.array([moments[members[n]].sum(axis=0) for n in ends])
