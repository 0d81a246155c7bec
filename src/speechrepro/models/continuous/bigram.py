"""Back-off bigrams: Katz's estimate (1987), and the ARPA format."""

import math
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from speechrepro.core.errors import InputError, some
from speechrepro.core.files import write_text
from speechrepro.core.reading import Reading
from speechrepro.core.text import read_lines
from speechrepro.hmm.tree import Language

START, END = "<s>", "</s>"
_RELIABLE = 5  # Katz's k: larger counts are not discounted
_LN10 = math.log(10)
_LEAST = 1e-6  # of the probability is left for backing off
_NEVER = -99  # ARPA's log10 of zero
_COUNT, _SECTION = re.compile(r"ngram\s+\d+\s*=\s*(\d{1,18})"), re.compile(r"\\(\d{1,3})-grams:")

_Grams = dict[tuple[str, ...], tuple[float, float]]


def pairs(text: str) -> Iterable[tuple[str, str]]:
    """The bigrams of a sentence, with its start and end."""
    return pairwise([START, *text.split(), END])


@dataclass(frozen=True)
class Bigram:
    """Natural logs. `bigrams` maps a history to the words that were seen after it."""

    unigrams: dict[str, float]
    backoffs: dict[str, float] = field(default_factory=dict)
    bigrams: dict[str, dict[str, float]] = field(default_factory=dict)

    @property
    def words(self) -> list[str]:
        return [word for word in self.unigrams if word != END]

    def log_probability(self, history: str, word: str) -> float:
        seen = self.bigrams.get(history, {})
        return seen[word] if word in seen else self.backoffs.get(history, 0) + self.unigrams[word]

    def score(self, text: str) -> float:
        """The log probability of a sentence."""
        return sum(self.log_probability(*pair) for pair in pairs(text))

    def weighted(self, labels: Mapping[str, int], weight: float, penalty: float) -> Language:
        """For a search of these words, numbered in order. Any that it lacks are barred."""
        histories = {**labels, START: len(labels)}
        seen = {
            histories[history] * len(labels) + labels[word]: score
            for history, after in self.bigrams.items()
            if history in histories
            for word, score in after.items()
            if word in labels
        }
        keys, scores = np.fromiter(seen, np.int64), np.fromiter(seen.values(), float)
        order = keys.argsort()
        return Language(
            weight * np.array([self.unigrams.get(word, -np.inf) for word in labels]) - penalty,
            weight * np.array([self.backoffs.get(word, 0) for word in histories], np.float32),
            weight * np.array([self.log_probability(word, END) for word in histories]),
            keys[order],
            weight * scores[order] - penalty,
        )

    def cut(self, words: Collection[str], size: int) -> Self:
        """A model of those of `words` that it has, with the `size` pairs that matter most.

        A pair's worth is its share of the divergence from backing off (Seymore and Rosenfeld 1996).
        The unigrams and the back-off weights are scaled, so that probabilities sum to one again.
        """
        kept = {word: p for word, p in self.unigrams.items() if word in words or word == END}
        worth = {}
        for history, seen in self.bigrams.items():
            if history in kept or history == START:
                often, backoff = kept.get(history, kept[END]), self.backoffs.get(history, 0)
                for word, score in seen.items():
                    if word in kept:
                        gain = score - backoff - kept[word]
                        worth[history, word] = math.exp(often + score) * abs(gain)
        bigrams: dict[str, dict[str, float]] = {}
        for history, word in sorted(sorted(worth, key=worth.__getitem__, reverse=True)[:size]):
            bigrams.setdefault(history, {})[word] = self.bigrams[history][word]
        total = math.log(sum(map(math.exp, kept.values())))
        unigrams, backoffs = {word: p - total for word, p in sorted(kept.items())}, {}
        for history, seen in bigrams.items():
            left = 1 - sum(map(math.exp, seen.values()))
            unseen = 1 - sum(math.exp(unigrams[word]) for word in seen)
            backoffs[history] = math.log(max(left, _LEAST) / max(unseen, _LEAST))
        return type(self)(unigrams, backoffs, bigrams)

    @classmethod
    def flat(cls, vocabulary: Iterable[str]) -> Self:
        words = [*sorted(vocabulary), END]
        return cls(dict.fromkeys(words, -math.log(len(words))))

    @classmethod
    def katz(cls, texts: Iterable[str], vocabulary: Iterable[str]) -> Self:
        """Good-Turing discounts. The unigram adds one to each count, so every word is possible."""
        counts = Counter(pair for text in texts for pair in pairs(text))
        words = Counter([*vocabulary, END])
        after: dict[str, dict[str, int]] = {}
        for (history, word), count in sorted(counts.items()):
            words[word] += count
            after.setdefault(history, {})[word] = count
        total = words.total()
        unigram = {word: words[word] / total for word in sorted(words)}
        discount = _discounts(Counter(counts.values()))
        backoffs, bigrams = {}, {}
        for history, seen in after.items():
            kept = {word: count * discount.get(count, 1) for word, count in seen.items()}
            # If no count is discounted, an imaginary one leaves some mass for unseen words.
            mass: float = sum(seen.values()) + (kept == seen)
            if len(seen) == len(unigram):
                mass = sum(kept.values())
            else:
                unseen = 1 - sum(unigram[word] for word in seen)
                backoffs[history] = math.log((1 - sum(kept.values()) / mass) / unseen)
            bigrams[history] = {word: math.log(count / mass) for word, count in kept.items()}
        return cls({word: math.log(p) for word, p in unigram.items()}, backoffs, bigrams)

    def write(self, path: Path) -> None:
        ones = [
            f"{score / _LN10:.7f}\t{word}\t{self.backoffs.get(word, 0) / _LN10:.7f}"
            for word, score in ({START: _NEVER * _LN10} | self.unigrams).items()
        ]
        twos = [
            f"{score / _LN10:.7f}\t{history} {word}"
            for history, seen in self.bigrams.items()
            for word, score in seen.items()
        ]
        head = ["\\data\\", f"ngram 1={len(ones)}", f"ngram 2={len(twos)}"]
        lines = [*head, "", "\\1-grams:", *ones, "", "\\2-grams:", *twos, "", "\\end\\", ""]
        write_text(path, "\n".join(lines))

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read an ARPA file of order one or two. Words become lower case, as in lexicons."""
        return cls.parse(path)[0]

    @classmethod
    def parse(cls, path: Path, *, any_order: bool = False) -> tuple[Self, Reading]:
        """With `any_order`, longer n-grams are passed over."""
        grams, longer = _read_grams(path, any_order)
        unigrams = {g[0]: score for g, (score, _) in grams.items() if len(g) == 1}
        backoffs = {g[0]: weight for g, (_, weight) in grams.items() if len(g) == 1 and weight}
        if lacking := sorted({END, *(w for g in grams for w in g)} - {START, *unigrams}):
            raise InputError(f"{path}: the 1-grams lack {some(map(repr, lacking))}; add a line")
        bigrams: dict[str, dict[str, float]] = {}
        for gram, (score, _) in grams.items():
            if len(gram) == 2:
                bigrams.setdefault(gram[0], {})[gram[1]] = score
        unigrams.pop(START, None)
        notes = [f"words: {len(unigrams) - 1:,}, pairs: {sum(map(len, bigrams.values())):,}"]
        notes += [f"without its {longer:,} longer n-grams"] * bool(longer)
        return cls(unigrams, backoffs, bigrams), Reading(path, "an ARPA model", notes=notes)


def _discounts(types: Mapping[int, int]) -> dict[int, float]:
    """Katz's d_r, given how many bigrams have each count r.

    On little text the formula can leave (0, 1). Then k is lowered, and at last half a count is
    taken from each rare bigram.
    """
    for k in range(_RELIABLE, 1, -1):
        if all(types[r] for r in range(1, k + 1)) and (k + 1) * types[k + 1] < types[1]:
            rest = (k + 1) * types[k + 1] / types[1]
            turing = {r: (r + 1) * types[r + 1] / (r * types[r]) for r in range(1, k + 1)}
            discounts = {r: (ratio - rest) / (1 - rest) for r, ratio in turing.items()}
            if all(0 < d < 1 for d in discounts.values()):
                return discounts
    return {r: 1 - 0.5 / r for r in range(1, _RELIABLE + 1)}


def _natural(log10: str) -> float:
    """Some toolkits write the log of zero as -inf, and others as -99."""
    return (_NEVER if (value := float(log10)) == -math.inf else value) * _LN10


def _read_grams(path: Path, any_order: bool) -> tuple[_Grams, int]:
    """Each unigram's and bigram's log probability and back-off weight, and how many are longer.

    Any text before the data is skipped.
    """
    lines = ((number, line.lower()) for number, line in read_lines(path))
    if not any(line == "\\data\\" for _, line in lines):
        raise InputError(f"{path}: has no \\data\\ line; give a language model in ARPA format")
    grams: _Grams = {}
    declared, order, longer = 0, 0, 0
    for number, line in lines:
        if line == "\\end\\":
            break
        if match := _COUNT.fullmatch(line):
            declared += int(match[1])
        elif match := _SECTION.fullmatch(line):
            order = int(match[1])
        elif order > 2 and any_order:
            longer += 1
        elif order > 2:
            raise InputError(f"{path}, line {number}: has {order}-grams; give a bigram model")
        else:
            score, *fields = line.split()
            try:
                values = _natural(score), _natural(" ".join(fields[order:]) or "0")
            except ValueError:
                values = math.nan, math.nan
            if not 0 < order <= len(fields) or values[0] > 0 or not math.isfinite(sum(values)):
                raise InputError(
                    f"{path}, line {number}: {line!r} is not an n-gram; write a log10 probability, "
                    "the words, and perhaps a back-off weight"
                )
            grams[tuple(map(sys.intern, fields[:order]))] = values
    if len(grams) + longer != declared:
        raise InputError(
            f"{path}: declares {declared} n-grams, but holds {len(grams) + longer} that differ in "
            "more than case; write the file again"
        )
    return grams, longer
