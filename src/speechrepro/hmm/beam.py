"""The forward search of a lexical tree, over a list of active HMMs.

It keeps no back-pointers. It leaves a lattice of word ends, in which `hmm.lattice` finds the words.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from speechrepro.hmm.graph import NONE
from speechrepro.hmm.tree import PAUSE, Tree, Vocabulary

_BINS = 128  # of the histogram of scores
_WIDEST = 1000.0  # nats that they span, at most


class Pruning(NamedTuple):
    """With the defaults, the search is exact."""

    beam: float = math.inf  # nats below the best state
    word_beam: float = math.inf  # nats below the best word end
    active: int = 2**31  # HMMs that outlive a frame, about


class Lattice(NamedTuple):
    """The words that end after t frames are ``first[t]:first[t + 1]``.

    All scores are less the `offsets` of their frames, which keeps the best path's near zero.
    """

    first: np.ndarray  # (frames + 2,)
    ends: np.ndarray  # (ends, 3) the word, the context that it gives, and its last HMM
    forward: np.ndarray  # (ends,) the score of the best path to each
    offsets: np.ndarray  # (frames,)
    cells: int  # the effort: (HMM, frame) pairs


def search_tree(tree: Tree, moves: np.ndarray, scores: np.ndarray, pruning: Pruning) -> Lattice:
    """`moves` (HMMs, 6) are each state's log probabilities to stay and to leave.

    `scores` are (len(tree.vocabulary.used), frames). Both are contiguous float32.
    """
    if len(scores) != len(tree.vocabulary.used):
        raise ValueError(f"{len(scores)} rows of scores for {len(tree.vocabulary.used)} pdfs")
    network = tree.nodes, tree.arcs, tree.weights, tree.slots, tree.language.backoffs
    limits = np.float32(pruning.beam), np.float32(pruning.word_beam), pruning.active
    return Lattice(*_search(tree.vocabulary, network, moves, scores, *limits))


# An active HMM is a row of `active` (its slot, node and number) and one of `states` (its three
# scores, and the best of them). An exit is a row of `exits` (its node, HMM and left context) and a
# score in `leaving`. Indices are unsigned, so that numba need not check their sign.


@njit(nogil=True, cache=True)
def _search(
    vocabulary: Vocabulary,
    network: tuple,
    moves: np.ndarray,
    scores: np.ndarray,
    beam: np.float32,
    word_beam: np.float32,
    most: int,
) -> tuple:
    nodes, _, _, slots, backoffs = network
    frames, contexts, f = scores.shape[1], len(vocabulary.span), np.float32
    # Only what is touched of these takes memory. `place` says where a slot is, if it is active.
    active, states = np.empty((slots + 1, 3), np.uint32), np.empty((slots + 1, 4), f)
    exits, leaving = np.empty((slots + contexts**2, 3), np.uint32), np.empty(slots + contexts**2, f)
    place, emitted = np.empty(slots, np.uint32), np.empty(len(scores), f)
    first, offsets = np.zeros(frames + 2, np.int64), np.zeros(frames, f)
    ends, forward = np.empty((64 * frames + 1, 3), np.int32), np.empty(64 * frames + 1, f)
    start, backed = len(backoffs) - 1, np.empty((contexts, contexts), f)
    ends[0], forward[0], first[1] = (start, PAUSE, PAUSE), 0, 1

    count, cells, best, floor = 0, 0, f(0), f(-3e38)
    for t in range(frames + 1):
        for row in range(len(scores) if t < frames else 0):
            emitted[row] = scores[row, t] - best
        count, out, peak = _advance(
            vocabulary.rows, moves, emitted, floor, count, active, states, place, exits, leaving
        )
        if t == 0:
            exits[0, 0], exits[0, 1], leaving[0], out = len(vocabulary.chains) + start, PAUSE, 0, 1
        while first[t] + out + 1 > len(ends):
            ends, forward = np.concatenate((ends, ends)), np.concatenate((forward, forward))
        stop = first[max(t, 1)]
        out, found = _end_words(
            vocabulary,
            nodes,
            backoffs,
            word_beam,
            out,
            exits,
            leaving,
            backed,
            ends[stop:],
            forward[stop:],
        )
        first[t + 1] = stop + found
        if t == frames:
            break
        least = max(peak - beam, f(-3e38))
        if count > most:
            least = max(least, _histogram(states[:count], peak, min(beam, f(_WIDEST)), most))
        count, peak = _enter(
            vocabulary,
            network,
            emitted,
            floor,
            least,
            peak,
            exits[:out],
            leaving,
            count,
            active,
            states,
            place,
        )
        offsets[t], cells, floor = best, cells + count, least
        best = peak if peak > -np.inf else f(0)
    return first, ends[: first[-1]], forward[: first[-1]], offsets, cells


@njit(nogil=True, cache=True)
def _advance(
    rows: np.ndarray,
    moves: np.ndarray,
    emitted: np.ndarray,
    floor: np.float32,
    count: int,
    active: np.ndarray,
    states: np.ndarray,
    place: np.ndarray,
    exits: np.ndarray,
    leaving: np.ndarray,
) -> tuple:
    """Drop the HMMs under the last frame's `floor`, list the exits, and emit a frame.

    Which are kept is hard to predict, so it is settled by arithmetic and not by branches.
    """
    kept, out, peak = np.uint64(0), np.uint64(0), np.float32(-np.inf)
    for i in range(count):
        slot, node, hmm = active[i, 0], active[i, 1], active[i, 2]
        a, b, c, alive = states[i, 0], states[i, 1], states[i, 2], states[i, 3] >= floor
        exits[out, 0], exits[out, 1], leaving[out] = node, hmm, c + moves[hmm, 5]
        out += np.uint64(c + moves[hmm, 5] >= floor)
        c = max(c + moves[hmm, 4], b + moves[hmm, 3]) + emitted[rows[hmm, 2]]
        b = max(b + moves[hmm, 2], a + moves[hmm, 1]) + emitted[rows[hmm, 1]]
        a = a + moves[hmm, 0] + emitted[rows[hmm, 0]]
        top = max(a, max(b, c))
        active[kept, 0], active[kept, 1], active[kept, 2], place[slot] = slot, node, hmm, kept
        states[kept, 0], states[kept, 1], states[kept, 2], states[kept, 3] = a, b, c, top
        kept, peak = kept + np.uint64(alive), max(peak, top)
    return np.int64(kept), np.int64(out), peak


@njit(nogil=True, cache=True)
def _end_words(
    vocabulary: Vocabulary,
    nodes: np.ndarray,
    backoffs: np.ndarray,
    word_beam: np.float32,
    out: int,
    exits: np.ndarray,
    leaving: np.ndarray,
    backed: np.ndarray,
    ends: np.ndarray,
    forward: np.ndarray,
) -> tuple[int, int]:
    """Note the exits that end a word, and add the best way to back off in each context."""
    pauses, contexts, never = len(vocabulary.chains), len(backed), np.float32(-np.inf)
    best, found = never, 0
    for i in range(out):
        exits[i, 2] = nodes[exits[i, 0], 3]
        best = max(best, leaving[i] if nodes[exits[i, 0], 2] != NONE else never)
    backed[:] = never
    for i in range(out):
        node, hmm, left = exits[i, 0], exits[i, 1], exits[i, 2]
        word = nodes[node, 2]
        if word == NONE:
            continue
        if leaving[i] < best - word_beam:
            leaving[i] = never
            continue
        ends[found, 0], ends[found, 1], ends[found, 2], forward[found] = word, left, hmm, leaving[i]
        found += node < pauses
        bid = leaving[i] + backoffs[word]
        for right in range(contexts):
            backed[left, right] = max(
                backed[left, right], bid if vocabulary.allows[hmm, right] else never
            )
    for left in range(contexts):
        for right in range(contexts):
            exits[out, 0], exits[out, 1], exits[out, 2] = (
                pauses + len(backoffs) + right,
                PAUSE,
                left,
            )
            leaving[out] = backed[left, right]
            out += backed[left, right] > never
    return out, found


@njit(nogil=True, cache=True)
def _histogram(states: np.ndarray, peak: np.float32, width: np.float32, most: int) -> np.float32:
    """The score that about `most` of the HMMs reach."""
    counts, scale = np.zeros(_BINS + 1, np.int32), np.float32(_BINS) / width
    for i in range(len(states)):
        counts[np.uint32(min((peak - states[i, 3]) * scale, np.float32(_BINS)))] += 1
    return peak - np.float32(np.searchsorted(np.cumsum(counts), most) + 1) / scale


@njit(nogil=True, cache=True)
def _enter(
    vocabulary: Vocabulary,
    network: tuple,
    emitted: np.ndarray,
    floor: np.float32,
    least: np.float32,
    peak: np.float32,
    exits: np.ndarray,
    leaving: np.ndarray,
    count: int,
    active: np.ndarray,
    states: np.ndarray,
    place: np.ndarray,
) -> tuple[int, np.float32]:
    """Follow the arcs that stay above `floor`, into the HMMs that reach `least` with this frame."""
    nodes, arcs, weights, _, _ = network
    rows, allows, span, u = vocabulary.rows, vocabulary.allows, vocabulary.span, np.uint32
    never = np.float32(-np.inf)
    for i in range(len(exits)):
        node, before, left = exits[i, 0], exits[i, 1], exits[i, 2]
        for arc in range(u(nodes[node, 0]), u(nodes[node, 1])):
            bid = leaving[i] + weights[arc]
            if bid < floor:
                break
            if not allows[before, u(arcs[arc, 3])]:
                continue
            phone = u(arcs[arc, 1])
            for hmm in range(u(span[left, phone, 0]), u(span[left, phone, 1])):
                score = bid + emitted[rows[hmm, 0]]
                if score < least:
                    continue
                slot, peak = u(arcs[arc, 2] + np.int64(hmm)), max(peak, score)
                at = place[slot]
                if at < count and active[at, 0] == slot:
                    states[at, 0], states[at, 3] = (
                        max(states[at, 0], score),
                        max(states[at, 3], score),
                    )
                else:
                    at, count = u(count), count + 1
                    active[at, 0], active[at, 1], active[at, 2] = slot, arcs[arc, 0], hmm
                    states[at, 0], states[at, 1], states[at, 2] = score, never, never
                    states[at, 3], place[slot] = score, at
    return count, peak
