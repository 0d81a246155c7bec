"""The one aligner, with sclite's costs and its choice between equal paths."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import njit

from speechrepro.core.errors import InputError

MOST_WORDS = 30_000
EMPTY = "@"  # sclite's word for none
# In single precision, like sclite's, since rounding decides between paths over empty words.
_FREE, _SUBSTITUTION, _GAP, _EMPTY_GAP = np.array([0, 4, 3, 0.001], np.float32)
_PAIR, _INSERT, _DELETE = range(3)


class Counts(NamedTuple):
    correct: int
    substitutions: int
    deletions: int
    insertions: int


class Network(NamedTuple):
    """Words, of which word i may follow any of ``before[first[i]:first[i + 1]]``.

    Word 0 marks the start, and the last word marks the end.
    """

    words: list[str]
    first: list[int]
    before: list[int]


def parse(text: str) -> Network:
    """Read words with sclite's alternatives, as in ``i { will / shall / @ } go``."""
    if "{" not in text and "}" not in text:
        words = ["", *text.split(), ""]
        return Network(words, [0, *range(len(words))], list(range(len(words) - 1)))
    words, first, before = [""], [0, 0], []
    last = [0]
    # For each open brace: the words before it, and the last words of its finished alternatives.
    braces: list[tuple[list[int], list[int]]] = []
    for word, is_mark in [*tokens(text), ("", False)]:
        if not is_mark:
            before += last
            first.append(len(before))
            last = [len(words)]
            words.append(word)
        elif word == "{":
            braces.append((last, []))
        elif word == "/":
            braces[-1][1].extend(last)
            last = braces[-1][0]
        else:
            last = braces.pop()[1] + last
    return Network(words, first, before)


def tokens(text: str) -> Iterator[tuple[str, bool]]:
    """Words and the marks of alternatives, and which each is. Outside braces, / is no mark."""
    depth = 0
    for part in re.split("([{}])", text):
        if (depth := depth + (part == "{") - (part == "}")) < 0:
            break
        for word in (part.replace("/", " / ") if depth else part).split():
            yield word, word in ("{", "}") or (word == "/" and depth > 0)
    if depth:
        raise InputError("the braces do not match; write alternatives as { a / b }")


def align(reference: str, hypothesis: str) -> Counts:
    """Count the edits on the cheapest alignment: 4 for a substitution, 3 for a gap."""
    if reference == hypothesis and not re.search("[{}@]", reference):
        return Counts(len(reference.split()), 0, 0, 0)
    return Counts(*_align(np.empty((0, 0), np.uint8), *_coded(parse(reference), parse(hypothesis))))


def aligned(reference: str, hypothesis: str) -> list[tuple[str, str]]:
    """The pairs of words that `align` counts. A gap is an empty string."""
    ref, hyp = parse(reference), parse(hypothesis)
    arrays = _coded(ref, hyp)
    ways = 3 * int(np.diff(ref.first).max()) * int(np.diff(hyp.first).max())
    moves = np.empty((len(ref.words), len(hyp.words)), np.min_scalar_type(ways))
    _align(moves, *arrays)
    i, j, pairs = len(ref.words) - 1, len(hyp.words) - 1, []
    while i or j:
        way, edit = divmod(int(moves[i, j]), 3)
        a, b = divmod(way, max(hyp.first[j + 1] - hyp.first[j], 1))
        said, heard = "", ""
        if edit != _INSERT:
            said, i = ref.words[i], ref.before[ref.first[i] + a]
        if edit != _DELETE:
            heard, j = hyp.words[j], hyp.before[hyp.first[j] + b]
        if {said, heard} - {"", EMPTY}:
            pairs.append((said, heard))
    return pairs[::-1]


def _coded(*networks: Network) -> list[np.ndarray]:
    numbers, arrays = {EMPTY: -1}, []
    for words, first, before in networks:
        if len(words) - 2 > MOST_WORDS:
            raise InputError(f"has over {MOST_WORDS:,} words (or characters), the limit; split it")
        coded = [numbers.setdefault(word, len(numbers)) for word in words]
        arrays += [np.array(part, np.int32) for part in (coded, first, before)]
    return arrays


@njit(nogil=True, cache=True)
def _align(
    moves: np.ndarray,
    ref: np.ndarray,
    ref_first: np.ndarray,
    ref_before: np.ndarray,
    hyp: np.ndarray,
    hyp_first: np.ndarray,
    hyp_before: np.ndarray,
) -> tuple[int, int, int, int]:
    """Each cell carries its path's four counts in 16 bits each, so only a few rows are kept.

    Unless `moves` is empty, it gets each cell's last edit, and which words came before it.
    """
    rows, columns, kept = len(ref), len(hyp), 1
    for i in range(1, rows):
        kept = max(kept, 1 + i - ref_before[ref_first[i] : ref_first[i + 1]].min())
    cost, tally = np.empty((kept, columns), np.float32), np.zeros((kept, columns), np.int64)
    for i in range(rows):
        here, above = i % kept, ref_before[ref_first[i] : ref_first[i + 1]] % kept
        for j in range(columns):
            best, counts, move = np.float32(np.inf if i or j else 0), 0, 0
            ends, left = (i == rows - 1) + (j == columns - 1), range(hyp_first[j], hyp_first[j + 1])
            # Of equal costs, the first stays: a match or substitution, an insertion, a deletion.
            if ends != 1 and ref[i] >= 0 and hyp[j] >= 0:
                step, mark = (_FREE, 1) if ref[i] == hyp[j] else (_SUBSTITUTION, 1 << 16)
                for m, a in enumerate(above):
                    for n, k in enumerate(left):
                        b = hyp_before[k]
                        if cost[a, b] + step < best:
                            best, counts = cost[a, b] + step, tally[a, b] + mark
                            move = 3 * (m * len(left) + n) + _PAIR
            if not ends:
                step, mark = (_GAP, 1 << 48) if hyp[j] >= 0 else (_EMPTY_GAP, 0)
                for n, k in enumerate(left):
                    b = hyp_before[k]
                    if cost[here, b] + step < best:
                        best, counts = cost[here, b] + step, tally[here, b] + mark
                        move = 3 * n + _INSERT
                step, mark = (_GAP, 1 << 32) if ref[i] >= 0 else (_EMPTY_GAP, 0)
                for m, a in enumerate(above):
                    if cost[a, j] + step < best:
                        best, counts = cost[a, j] + step, tally[a, j] + mark
                        move = 3 * m * max(len(left), 1) + _DELETE
            cost[here, j], tally[here, j] = best, counts
            if len(moves):
                moves[i, j] = move
    counts = tally[(rows - 1) % kept, columns - 1] - 1  # less the match of the two end marks
    return counts & 0xFFFF, counts >> 16 & 0xFFFF, counts >> 32 & 0xFFFF, counts >> 48 & 0xFFFF
