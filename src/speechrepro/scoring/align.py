"""The one aligner, with sclite's costs and its choice between equal paths."""

import re
from typing import NamedTuple

import numpy as np
from numba import njit

from speechrepro.core.errors import InputError

_SUBSTITUTION, _GAP = 4.0, 3.0
_EMPTY, _EMPTY_GAP = "@", 0.001  # sclite's empty word, and what it charges to pass over one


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
    for token in [*re.findall(r"[{}/]|[^\s{}/]+(?:/[^\s{}/]+)*", text), ""]:
        for word in re.split("(/)", token) if braces and token != "/" else [token]:
            if word == "{":
                braces.append((last, []))
            elif word == "/" and braces:
                braces[-1][1].extend(last)
                last = braces[-1][0]
            elif word == "}" and braces:
                last = braces.pop()[1] + last
            elif word == "}" or (braces and not word):
                raise InputError("the braces do not match; write alternatives as { a / b }")
            else:
                before += last
                first.append(len(before))
                last = [len(words)]
                words.append(word)
    return Network(words, first, before)


def align(reference: str, hypothesis: str) -> Counts:
    """Count the edits on the cheapest alignment: 4 for a substitution, 3 for a gap."""
    numbers = {_EMPTY: -1}

    def arrays(text: str) -> tuple[np.ndarray, ...]:
        words, first, before = parse(text)
        coded = [numbers.setdefault(word, len(numbers)) for word in words]
        return tuple(np.array(part, np.int32) for part in (coded, first, before))

    return Counts(*_align(*arrays(reference), *arrays(hypothesis)))


@njit(nogil=True, cache=True)
def _align(
    ref: np.ndarray,
    ref_first: np.ndarray,
    ref_before: np.ndarray,
    hyp: np.ndarray,
    hyp_first: np.ndarray,
    hyp_before: np.ndarray,
) -> tuple[int, int, int, int]:
    rows, columns = len(ref), len(hyp)
    cost = np.full((rows, columns), np.inf, np.float32)
    back = np.zeros((rows, columns, 2), np.int32)
    cost[0, 0] = 0
    for i in range(rows):
        for j in range(columns):
            ends = (i == rows - 1) + (j == columns - 1)
            if ends == 1:
                continue
            # Of equal costs, the first stays: a match or substitution, an insertion, a deletion.
            if ref[i] >= 0 and hyp[j] >= 0:
                step = np.float32(0 if ref[i] == hyp[j] else _SUBSTITUTION)
                for a in ref_before[ref_first[i] : ref_first[i + 1]]:
                    for b in hyp_before[hyp_first[j] : hyp_first[j + 1]]:
                        if cost[a, b] + step < cost[i, j]:
                            cost[i, j], back[i, j, 0], back[i, j, 1] = cost[a, b] + step, a, b
            if ends:
                continue
            step = np.float32(_GAP if hyp[j] >= 0 else _EMPTY_GAP)
            for b in hyp_before[hyp_first[j] : hyp_first[j + 1]]:
                if cost[i, b] + step < cost[i, j]:
                    cost[i, j], back[i, j, 0], back[i, j, 1] = cost[i, b] + step, i, b
            step = np.float32(_GAP if ref[i] >= 0 else _EMPTY_GAP)
            for a in ref_before[ref_first[i] : ref_first[i + 1]]:
                if cost[a, j] + step < cost[i, j]:
                    cost[i, j], back[i, j, 0], back[i, j, 1] = cost[a, j] + step, a, j

    correct = substitutions = deletions = insertions = 0
    i, j = back[rows - 1, columns - 1]
    while i or j:
        a, b = back[i, j]
        if a == i:
            insertions += hyp[j] >= 0
        elif b == j:
            deletions += ref[i] >= 0
        elif ref[i] == hyp[j]:
            correct += 1
        else:
            substitutions += 1
        i, j = a, b
    return correct, substitutions, deletions, insertions
