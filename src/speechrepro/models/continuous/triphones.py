"""Phones in context, and the search graph that they make with a lexicon and a bigram."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from speechrepro.core.errors import InputError, some
from speechrepro.corpus.lexicon import Lexicon
from speechrepro.hmm.graph import NONE, Builder, Graph, Unit, chain
from speechrepro.hmm.restrict import restrict
from speechrepro.hmm.tying import Forest
from speechrepro.models.continuous.bigram import END, START, Bigram

STATES = 3  # of each phone
SILENCE = 0  # its number as a phone, and as the context at the edge of a sentence
FIRST, LAST = 1, 2  # added up, these give a phone's position in its word


@dataclass(frozen=True, eq=False)
class Triphones:
    """State s of phone p has root ``STATES * p + s``, and the context (left, right, position).

    `phones` starts with silence. Without `cross_word`, silence is the context at each word's edge.
    """

    lexicon: Lexicon
    phones: list[str]
    forest: Forest
    cross_word: bool

    @cached_property
    def words(self) -> list[str]:
        """A word's label is its place in this list."""
        return sorted(self.lexicon)

    @cached_property
    def labels(self) -> dict[str, int]:
        return {word: label for label, word in enumerate(self.words)}

    @cached_property
    def _loop(self) -> Graph:
        return self.graph(Bigram.flat(self.words), weight=0, penalty=0)

    @property
    def used(self) -> np.ndarray:
        """The pdfs that the lexicon's words can reach, ascending."""
        return self._loop.pdfs

    def text(self, labels: Sequence[int] | np.ndarray) -> str:
        return " ".join(self.words[label] for label in labels)

    def sentence(self, text: str) -> Graph:
        """Every way to say `text`. Pronunciations and pauses cost nothing."""
        if missing := [word for word in text.split() if word not in self.lexicon]:
            raise InputError(f"the lexicon lacks {some(map(repr, missing))}; add a pronunciation")
        return restrict(self._loop, [self.labels[word] for word in text.split()])

    def graph(self, model: Bigram, weight: float, penalty: float, *, late: bool = False) -> Graph:
        """Any sentence. A word costs `penalty`, and gains `weight` times its log probability.

        With `late`, its label is at its end, so an N-best search notes only words that survive.
        """
        return _Network(self, model, weight, penalty, late).build()

    def spellings(self) -> Iterator[tuple[str, list[int]]]:
        """Each pronunciation of each word, as phone numbers."""
        number = {phone: n for n, phone in enumerate(self.phones) if n != SILENCE}
        for word in self.words:
            for phones in self.lexicon[word]:
                if unknown := [phone for phone in phones if phone not in number]:
                    raise InputError(
                        f"the model has no phone {unknown[0]!r}, which {word!r} uses; spell it "
                        f"with {' '.join(number)}"
                    )
                yield word, [number[phone] for phone in phones]

    def edge(self, phone: int) -> int:
        """The context that a word's first or last phone gives to its neighbour."""
        return phone if self.cross_word else SILENCE

    def pdfs(self, left: int, phone: int, right: int, position: int) -> tuple[int, ...]:
        context = left, right, position
        return tuple(self.forest.pdf(STATES * phone + state, context) for state in range(STATES))


class _Network:
    """Words meet at junctions (history, last phone, next phone); history None has backed off.

    As is usual, a path may back off although its bigram exists. N-best lists are scored exactly.
    """

    def __init__(
        self, triphones: Triphones, model: Bigram, weight: float, penalty: float, late: bool
    ) -> None:
        self.triphones, self.model, self.weight, self.penalty = triphones, model, weight, penalty
        self.late, self.builder = late, Builder()
        self.end = self.builder.junction()
        self.pdfs = cache(triphones.pdfs)
        self.unit = cache(chain)
        self.spellings = [(w, p) for w, p in triphones.spellings() if w in model.unigrams]
        self.lefts = sorted({SILENCE, *(triphones.edge(p[-1]) for _, p in self.spellings)})
        self.rights = sorted({SILENCE, *(triphones.edge(p[0]) for _, p in self.spellings)})
        # For each word, the first phone and the entry junctions, by left context, of each spelling.
        self.entries: dict[str, list[tuple[int, dict[int, int]]]] = {}
        self.meetings: dict[tuple[str | None, int, int], int] = {}

    def build(self) -> Graph:
        exits = [(0, START, SILENCE, [SILENCE])]
        for word, phones in self.spellings:
            last = self.triphones.edge(phones[-1])
            exits += [(node, word, last, rights) for node, rights in self._word(word, phones)]
        follows = cache(self._follows)
        for node, history, last, rights in exits:
            if self.late and history != START:
                before, node = node, self.builder.junction()
                self.builder.arc(before, node, label=self.triphones.labels[history])
            for right in rights:
                if right in follows(history):
                    self.builder.arc(node, self._meeting(history, last, right))
                else:
                    self._back_off(node, history, self._meeting(None, last, right))
        return self.builder.build(self.end)

    def _follows(self, history: str) -> set[int]:
        """The next phones for which a history must be kept. A pause keeps it too."""
        seen = self.model.bigrams.get(history, {})
        firsts = {first for word in seen for first, _ in self.entries.get(word, [])}
        return firsts | {SILENCE} if seen or history == START else firsts

    def _word(self, word: str, phones: list[int]) -> list[tuple[int, list[int]]]:
        """Place a spelling, and return its exits with the next phones that each allows.

        Contexts that tie to the same pdfs share their states.
        """
        builder, exits = self.builder, []
        body = builder.junction()
        heads: dict[tuple, int] = {}
        entries = {}
        for left in self.lefts:
            single = len(phones) == 1
            shape: tuple = (
                self._fan(left, phones[0], FIRST + LAST)
                if single
                else self.pdfs(left, phones[0], phones[1], FIRST)
            )
            if shape not in heads:
                entry = heads[shape] = builder.junction()
                if single:
                    exits += [(builder.place(self.unit(p), entry), list(r)) for p, r in shape]
                else:
                    builder.place(self.unit(shape), entry, body)
            entries[left] = heads[shape]
        self.entries.setdefault(word, []).append((self.triphones.edge(phones[0]), entries))
        if len(phones) > 1:
            for left, phone, right in zip(phones, phones[1:], phones[2:], strict=False):
                body = builder.place(self.unit(self.pdfs(left, phone, right, 0)), body)
            fan = self._fan(phones[-2], phones[-1], LAST)
            exits += [(builder.place(self.unit(p), body), list(r)) for p, r in fan]
        return exits

    def _fan(self, left: int, phone: int, position: int) -> tuple:
        """A word's last phone, as pairs of pdfs and the right contexts that lead to them."""
        groups: dict[tuple[int, ...], list[int]] = {}
        for right in self.rights:
            groups.setdefault(self.pdfs(left, phone, right, position), []).append(right)
        return tuple((pdfs, tuple(rights)) for pdfs, rights in groups.items())

    def _meeting(self, history: str | None, left: int, right: int) -> int:
        if right == SILENCE:
            left = SILENCE  # a pause is the same after every phone
        if (history, left, right) not in self.meetings:
            node = self.meetings[history, left, right] = self.builder.junction()
            if right != SILENCE:
                self._onward(node, history, left, right)
            else:
                silence: Unit = self.unit(self.pdfs(SILENCE, SILENCE, SILENCE, 0))
                after = self.builder.place(silence, node)
                self.builder.arc(after, node)  # a long pause holds breaths and clicks in any order
                ready = self._ready(history)
                # Across words, the phones on both sides must agree on whether there is a pause.
                skip = history == START or not self.triphones.cross_word
                self.builder.arc(node if skip else after, ready)
                ending = self.model.log_probability(history or "", END)
                self.builder.arc(node, self.end, self.weight * ending)
        return self.meetings[history, left, right]

    def _ready(self, history: str | None) -> int:
        """The junction after a pause, from which any word may start."""
        if (history, SILENCE, -1) not in self.meetings:
            node = self.meetings[history, SILENCE, -1] = self.builder.junction()
            self._onward(node, history, SILENCE, None)
        return self.meetings[history, SILENCE, -1]

    def _onward(self, node: int, history: str | None, left: int, right: int | None) -> None:
        """Arcs into the words that start with the phone `right`, or with any if it is None."""
        scores = self.model.unigrams if history is None else self.model.bigrams.get(history, {})
        for word, score in scores.items():
            for first, entries in self.entries.get(word, []):
                if right in (first, None):
                    cost, label = self.weight * score - self.penalty, self.triphones.labels[word]
                    self.builder.arc(node, entries[left], cost, label=NONE if self.late else label)
        if history is not None:
            shorter = self._ready(None) if right is None else self._meeting(None, left, right)
            self._back_off(node, history, shorter)

    def _back_off(self, node: int, history: str, target: int) -> None:
        self.builder.arc(node, target, self.weight * self.model.backoffs.get(history, 0))
