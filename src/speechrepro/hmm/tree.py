"""A lexical tree of three-state phones, with bigram look-ahead, for a large vocabulary.

Each history has a tree of just the words that were seen after it, and backs off to a shared tree of
all the words (Antoniol et al. 1995). An arc charges the fall in the best language score that can
still be reached, so a path pays for its word as early as it can. Once a branch holds one spelling,
it joins that spelling's own chain of phones, which all the trees share.

A context is what a word's edge tells its neighbour. Context 0 is that of a pause, and is the only
one if phones do not depend on other words.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numba import njit

from speechrepro.hmm.graph import NONE

Pdfs = tuple[int, ...]
# A phone in a word. For each left context, or once for all, it has its HMMs, each with the right
# contexts that may follow it.
Phone = tuple[tuple[tuple[Pdfs, tuple[int, ...]], ...], ...]

PAUSE = 0  # its number as a phone, as an HMM and as a context


class Spelling(NamedTuple):
    word: int
    phones: tuple[int, ...]  # places in the list of phones
    first: int  # the context that it gives to the word before
    last: int  # and to the word after


class Vocabulary(NamedTuple):
    """Spellings as arrays. Word w has the spellings ``ways[w]:ways[w + 1]``."""

    used: np.ndarray  # the distinct pdfs, ascending; a search takes a row of scores for each
    rows: np.ndarray  # (HMMs, 3) places in `used`
    allows: np.ndarray  # (HMMs, contexts) bool: may this right context follow?
    span: np.ndarray  # (contexts, phones, 2) the range of a phone's HMMs after a left context
    ways: np.ndarray  # (words + 1,)
    starts: np.ndarray  # (spellings + 1,) places in `chains`
    chains: np.ndarray  # the phones of every spelling
    first: np.ndarray  # (spellings,)
    last: np.ndarray  # (spellings,)
    rank: np.ndarray  # (spellings,) in the order of their phones

    @classmethod
    def of(cls, phones: Sequence[Phone], spellings: Sequence[Spelling], contexts: int) -> Self:
        """`spellings` are in the order of their words, each of which has one at least."""
        hmms: list[tuple[Pdfs, tuple[int, ...]]] = []
        span = np.empty((contexts, len(phones), 2), np.int32)
        for number, phone in enumerate(phones):
            ranges = {}
            for group in dict.fromkeys(phone):
                ranges[group] = len(hmms), len(hmms) + len(group)
                hmms += group
            span[:, number] = [ranges[group] for group in phone]
        allows = np.zeros((len(hmms), contexts), bool)
        for number, (_, rights) in enumerate(hmms):
            allows[number, rights] = True
        used, rows = np.unique([pdfs for pdfs, _ in hmms], return_inverse=True)
        words, chains, first, last = zip(*spellings, strict=True)
        rank = np.argsort(sorted(range(len(chains)), key=chains.__getitem__))
        arrays = (
            np.searchsorted(words, np.arange(words[-1] + 2)),
            np.cumsum([0, *map(len, chains)]),
            [phone for chain in chains for phone in chain],
            *(first, last, rank),
        )
        rows = rows.reshape(-1, 3).astype(np.uint32)
        return cls(used, rows, allows, span, *(np.array(array, np.int32) for array in arrays))


class Language(NamedTuple):
    """What a word adds to a path's score. History ``len(unigrams)`` is the start of a sentence."""

    unigrams: np.ndarray  # (words,) -inf for one that may not be said
    backoffs: np.ndarray  # (words + 1,)
    endings: np.ndarray  # (words + 1,) for the end of the sentence
    pairs: np.ndarray  # history * len(unigrams) + word, ascending
    bigrams: np.ndarray  # (pairs,)


@dataclass(frozen=True, eq=False)
class Tree:
    """A node is a phone. The nodes are the chains, a pause for each history, a root of the back-off
    tree for each right context, and the branches.

    A node's row is its range of arcs, and at the end of a word or a pause its history and context.
    An arc's row is its node, that node's phone, its offset among the slots, and its first context.
    A node has a slot for each of its HMMs, which is the offset plus the HMM's number.
    """

    vocabulary: Vocabulary
    language: Language
    nodes: np.ndarray  # (nodes, 4)
    arcs: np.ndarray  # (arcs, 4), the best of each node first
    weights: np.ndarray  # (arcs,)
    slots: int

    @classmethod
    def grow(cls, vocabulary: Vocabulary, language: Language) -> Self:
        words, ways = len(language.unigrams), np.diff(vocabulary.ways)
        history, word = np.divmod(language.pairs, words)
        copies = ways[word]
        seen = np.repeat(vocabulary.ways[word] - copies.cumsum() + copies, copies)
        seen += np.arange(len(seen))
        # A root's number is that of its history, or follows those.
        root = np.r_[np.repeat(history, copies), words + 1 + vocabulary.first]
        spelling = np.r_[seen, np.arange(len(vocabulary.first))]
        score = np.r_[np.repeat(language.bigrams, copies), np.repeat(language.unigrams, ways)]
        order = np.argsort(root * len(vocabulary.rank) + vocabulary.rank[spelling])
        order = order[score[order] > -np.inf]
        roots = np.searchsorted(root[order], np.arange(words + 2 + vocabulary.span.shape[0]))
        return cls(vocabulary, language, *_grow(vocabulary, roots, spelling[order], score[order]))


@njit(nogil=True, cache=True)
def _grow(
    vocabulary: Vocabulary, roots: np.ndarray, spelling: np.ndarray, score: np.ndarray
) -> tuple:
    """Root r leads to ``spelling[roots[r]:roots[r + 1]]``, in the order of their phones."""
    starts, chains, ways = vocabulary.starts, vocabulary.chains, vocabulary.ways
    words, links = len(ways) - 1, len(chains)
    # What each branch has still to share out: a range of spellings, its depth, and what was paid.
    todo = [(roots[r], roots[r + 1], 0, 0.0) for r in range(len(roots) - 1)]
    phones: list = [PAUSE for _ in todo]
    most = links + len(todo) + (starts[spelling + 1] - starts[spelling]).sum()
    nodes, arcs = np.empty((most, 4), np.int32), np.empty((most, 4), np.int32)
    weights, count, done = np.empty(most, np.float32), 0, 0
    while done < len(todo):
        (i, stop, depth, paid), begun = todo[done], count
        if done <= words:
            arcs[count], weights[count], count = (links + done, PAUSE, 0, PAUSE), 0, count + 1
        while i < stop:
            node = starts[spelling[i]] + depth
            j, phone = i + 1, np.int64(chains[node])
            if node + 1 < starts[spelling[i] + 1]:  # homophones part at their last phone
                while j < stop and chains[starts[spelling[j]] + depth] == phone:
                    j += 1
            best = score[i:j].max()
            if j > i + 1:
                node = links + len(todo)
                todo.append((i, j, depth + 1, best))
                phones.append(phone)
            arcs[count] = node, phone, 0, 0 if depth else vocabulary.first[spelling[i]]
            weights[count], count, i = best - paid, count + 1, j
        order = begun + np.argsort(-weights[begun:count], kind="mergesort")
        arcs[begun:count], weights[begun:count] = arcs[order], weights[order]
        nodes[links + done] = begun, count, done if done <= words else NONE, PAUSE
        done += 1

    for word in range(words):
        for way in range(ways[word], ways[word + 1]):
            end = starts[way + 1] - 1
            for node in range(starts[way], end):
                arcs[count], weights[count] = (node + 1, np.int64(chains[node + 1]), 0, 0), 0
                nodes[node], count = (count, count + 1, NONE, PAUSE), count + 1
            nodes[end] = nodes[links + word]
            nodes[end, 3] = vocabulary.last[way]

    lowest = vocabulary.span[0, :, 0]
    sizes = np.diff(np.append(lowest, len(vocabulary.rows)))
    ends = np.cumsum(sizes[np.concatenate((chains, np.array(phones, np.int32)))])
    for arc in range(count):
        arcs[arc, 2] = ends[arcs[arc, 0]] - sizes[arcs[arc, 1]] - lowest[arcs[arc, 1]]
    return nodes[: links + done].copy(), arcs[:count].copy(), weights[:count].copy(), ends[-1]
