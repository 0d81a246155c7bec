"""The N best word sequences, by a backward search of a word lattice (Soong and Huang 1991).

A sentence grows from its end. Each word that is put in front is aligned afresh, and the lattice
gives the best score of all that could come before it. So the best choice at each step leads
straight to the best sentence with that ending, and if nothing was pruned the list is exact.
"""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np
from numba import njit

from speechrepro.hmm.beam import Lattice, Pruning, search_tree
from speechrepro.hmm.graph import NONE
from speechrepro.hmm.search import Hypothesis
from speechrepro.hmm.tree import PAUSE, Language, Tree, Vocabulary

_REACH = 64  # frames further back that a word is first followed


class _Ending(NamedTuple):
    """The last words of a sentence. Its ways to begin are a pause and the first one's spellings."""

    rights: np.ndarray  # (ways,) the context that each gives to the word before
    start: int  # the frame of the first score
    backward: np.ndarray  # (ways, left contexts, frames) the score from each frame to the last


def decode(
    tree: Tree, log_moves: np.ndarray, scores: np.ndarray, n: int, pruning: Pruning
) -> list[Hypothesis]:
    """Up to `n` sentences, best first; none if the utterance is too short even for a pause.

    `log_moves` (pdfs, 2) are the log probabilities to stay in a state and to leave it. `scores` has
    a row for each of the vocabulary's `used` pdfs. A path may back off although its bigram exists.
    """
    vocabulary, scores = tree.vocabulary, np.ascontiguousarray(scores, np.float32)
    moves = log_moves[vocabulary.used].astype(np.float32)[vocabulary.rows].reshape(-1, 6)
    lattice = search_tree(tree, moves, scores, pruning)
    acoustics, start = (moves, scores, lattice.offsets), len(tree.language.unigrams)
    total, tie = float(lattice.offsets.sum(dtype=float)), count()

    def choices(words: tuple[int, ...], ending: _Ending) -> list[tuple]:
        after = words[0] if words else NONE
        best = _choices(vocabulary, tree.language, lattice, ending, after, n)
        return [(-score, next(tie), (word, *words), cost, ending) for word, score, cost in best]

    found: list[Hypothesis] = []
    waiting = choices((), _Ending(*_silence(vocabulary, acoustics)))
    while waiting and len(found) < n:
        best = [heapq.heappop(waiting)]
        while best and best[0][2][0] != start:
            loss, _, words, cost, ending = best[0]
            floor = np.float32(-loss - pruning.beam)
            best = choices(
                words, _Ending(*_before(vocabulary, acoustics, words[0], cost, ending, floor))
            )
            for other in best[1:]:
                heapq.heappush(waiting, other)
        if best:
            found.append(Hypothesis(best[0][2][1:], total - best[0][0]))
    return sorted(found, key=lambda hypothesis: -hypothesis.score)


@njit(nogil=True, cache=True)
def _choices(
    vocabulary: Vocabulary,
    language: Language,
    lattice: Lattice,
    ending: _Ending,
    after: int,
    n: int,
) -> list[tuple[int, float, float]]:
    """The `n` best words to put before the word `after`, which begins `ending`.

    Each comes with the score of the best sentence that it leads to, and the language's share of it.
    """
    unigrams, backoffs, endings, pairs, bigrams = language
    best, never = np.full(len(backoffs), -np.inf, np.float32), np.float32(-np.inf)
    words = [np.int32(0) for _ in range(0)]  # empty, but of a type that numba can infer
    for t in range(ending.backward.shape[2]):
        for i in range(lattice.first[ending.start + t], lattice.first[ending.start + t + 1]):
            word, left, hmm = lattice.ends[i, 0], lattice.ends[i, 1], lattice.ends[i, 2]
            rest = never
            for way, right in enumerate(ending.rights):
                if vocabulary.allows[hmm, right]:
                    rest = max(rest, ending.backward[way, left, t])
            if best[word] == never < rest:
                words.append(np.int32(word))
            best[word] = max(best[word], lattice.forward[i] + rest)
    costs, totals = np.empty(len(words)), np.empty(len(words))
    for i, word in enumerate(words):
        costs[i] = endings[word] if after == NONE else backoffs[word] + unigrams[after]
        pair = word * len(unigrams) + after
        at = np.searchsorted(pairs, pair)
        if after != NONE and at < len(pairs) and pairs[at] == pair:
            costs[i] = max(costs[i], bigrams[at])
        totals[i] = best[word] + costs[i]
    order = np.argsort(-totals, kind="mergesort")[:n]
    return [(int(words[i]), totals[i], costs[i]) for i in order]


@njit(nogil=True, cache=True)
def _silence(vocabulary: Vocabulary, acoustics: tuple) -> tuple:
    """The ending with no words."""
    backward = np.full((2, len(vocabulary.span), len(acoustics[2]) + 1), -np.inf, np.float32)
    backward[1, :, -1] = 0
    _through(vocabulary, acoustics, PAUSE, 0, backward[1, PAUSE], backward[0, PAUSE])
    backward[0] = backward[0, PAUSE].copy()
    return np.zeros(2, np.int32), 0, backward


@njit(nogil=True, cache=True)
def _before(
    vocabulary: Vocabulary,
    acoustics: tuple,
    word: int,
    cost: float,
    ending: _Ending,
    floor: np.float32,
) -> tuple:
    """`ending` with `word` in front, as far back as any of its states stays above `floor`."""
    ways = range(vocabulary.ways[word], vocabulary.ways[word + 1])
    stop, reach, edge = ending.start + ending.backward.shape[2], _REACH, np.float32(np.inf)
    while edge >= floor:
        start, edge = max(ending.start - reach, 0), np.float32(-np.inf)
        backward = np.full((1 + len(ways), len(vocabulary.span), stop - start), -np.inf, np.float32)
        paused = np.full(stop - start, -np.inf, np.float32)
        for i, way in enumerate(ways):
            edge = max(
                edge, _spelt(vocabulary, acoustics, way, cost, ending, start, backward[1 + i])
            )
            paused = np.maximum(paused, backward[1 + i, PAUSE])
        edge = max(edge, _through(vocabulary, acoustics, PAUSE, start, paused, backward[0, PAUSE]))
        backward[0] = backward[0, PAUSE].copy()
        reach *= 4
        if start == 0:
            break
    low, high = stop - start, 0
    for scores in backward.reshape(-1, stop - start):
        for t, score in enumerate(scores):
            if score >= floor and score > -np.inf:
                low, high = min(low, t), max(high, t + 1)
    rights = np.append(np.int32(PAUSE), vocabulary.first[ways.start : ways.stop])
    return rights, start + low, backward[:, :, low:high].copy()


@njit(nogil=True, cache=True)
def _spelt(
    vocabulary: Vocabulary,
    acoustics: tuple,
    way: int,
    cost: float,
    ending: _Ending,
    start: int,
    into: np.ndarray,
) -> np.float32:
    """Follow one spelling back from `ending`. Returns the best score of any state at `start`."""
    phones = vocabulary.chains[vocabulary.starts[way] : vocabulary.starts[way + 1]]
    after, edge = np.empty(into.shape[1], np.float32), np.float32(-np.inf)
    for i in range(len(phones) - 1, -1, -1):
        spans = vocabulary.span[: 1 if i else len(into), phones[i]]
        for left, (low, high) in enumerate(spans):
            twin = np.argmax(spans[:, 0] == low)
            into[left] = into[twin] if twin < left else np.full(len(after), -np.inf, np.float32)
            for hmm in range(low, high if twin == left else low):
                if i == len(phones) - 1:
                    after[:] = -np.inf
                    for k, right in enumerate(ending.rights):
                        if vocabulary.allows[hmm, right]:
                            for t, rest in enumerate(ending.backward[k, vocabulary.last[way]]):
                                at = ending.start - start + t
                                after[at] = max(after[at], rest + cost)
                edge = max(edge, _through(vocabulary, acoustics, hmm, start, after, into[left]))
        after[:] = into[0]
    return edge


@njit(nogil=True, cache=True)
def _through(
    vocabulary: Vocabulary,
    acoustics: tuple,
    hmm: int,
    start: int,
    after: np.ndarray,
    before: np.ndarray,
) -> np.float32:
    """Raise the scores `before` an HMM, given those `after` it. A pause may repeat."""
    moves, scores, offsets = acoustics
    move, rows = moves[hmm], vocabulary.rows[hmm]
    first, second, third = scores[rows[0]], scores[rows[1]], scores[rows[2]]
    a = b = c = np.float32(-np.inf)
    for i in range(len(after) - 2, -1, -1):
        t, rest = np.uint64(start + i), max(after[i + 1], a) if hmm == PAUSE else after[i + 1]
        a = max(a + move[0], b + move[1]) + (first[t] - offsets[t])
        b = max(b + move[2], c + move[3]) + (second[t] - offsets[t])
        c = max(c + move[4], rest + move[5]) + (third[t] - offsets[t])
        before[i] = max(before[i], a)
    return max(a, b, c)
