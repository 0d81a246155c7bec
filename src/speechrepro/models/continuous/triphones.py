"""Phones in context, and what a lexicon makes of them: a sentence's graph, or a vocabulary."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from speechrepro.core.errors import InputError, some
from speechrepro.corpus.lexicon import Lexicon
from speechrepro.hmm.graph import Builder, Graph, chain
from speechrepro.hmm.tree import Pdfs, Phone, Spelling, Vocabulary
from speechrepro.hmm.tying import Forest

STATES = 3  # of each phone
SILENCE = 0  # its number as a phone, and as the context at the edge of a sentence
FIRST, LAST = 1, 2  # added up, these give a phone's position in its word

_chain = cache(chain)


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

    def text(self, labels: Sequence[int] | np.ndarray) -> str:
        return " ".join(self.words[label] for label in labels)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {phone: n for n, phone in enumerate(self.phones) if n != SILENCE}

    def _ways(self, word: str) -> list[list[int]]:
        try:
            return [[self._numbers[phone] for phone in way] for way in self.lexicon[word]]
        except KeyError as error:
            raise InputError(
                f"the model has no phone {error}, which {word!r} uses; spell it with "
                f"{' '.join(self._numbers)}"
            ) from None

    def spellings(self) -> Iterator[tuple[str, list[int]]]:
        """Each pronunciation of each word, as phone numbers."""
        return ((word, way) for word in self.words for way in self._ways(word))

    def edge(self, phone: int) -> int:
        """The context that a word's first or last phone gives to its neighbour."""
        return phone if self.cross_word else SILENCE

    @cached_property
    def pdfs(self) -> Callable[[int, int, int, int], Pdfs]:
        """The states of (left, phone, right, position)."""
        forest = self.forest

        @cache
        def states(left: int, phone: int, right: int, position: int) -> Pdfs:
            context = left, right, position
            return tuple(forest.pdf(STATES * phone + state, context) for state in range(STATES))

        return states

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "pdfs"}

    def _fan(self, left: int, phone: int, rights: Sequence[int], position: int) -> tuple:
        """A word's last phone, as pairs of pdfs and the right contexts that lead to them."""
        groups: dict[Pdfs, list[int]] = {}
        for right in rights:
            groups.setdefault(self.pdfs(left, phone, right, position), []).append(right)
        return tuple((pdfs, tuple(own)) for pdfs, own in groups.items())

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """All the words, for a lexical tree. Contexts that tie to the same pdfs share an HMM."""
        contexts = tuple(range(len(self.phones) if self.cross_word else 1))
        silence = self.pdfs(SILENCE, SILENCE, SILENCE, 0)
        numbers: dict[Phone, int] = {(((silence, contexts),),): 0}

        @cache
        def number(left: int | None, phone: int, right: int | None) -> int:
            position = FIRST * (left is None) + LAST * (right is None)
            shape = tuple(
                self._fan(before, phone, contexts, position)
                if right is None
                else ((self.pdfs(before, phone, right, position), contexts),)
                for before in (contexts if left is None else [left])
            )
            return numbers.setdefault(shape, len(numbers))

        spellings = [
            Spelling(
                self.labels[word],
                tuple(map(number, [None, *way], way, [*way[1:], None])),
                self.edge(way[0]),
                self.edge(way[-1]),
            )
            for word, way in self.spellings()
        ]
        return Vocabulary.of(list(numbers), spellings, len(contexts))

    def sentence(self, text: str) -> Graph:
        """Every way to say `text`. Pronunciations and pauses cost nothing."""
        if missing := [word for word in text.split() if word not in self.lexicon]:
            raise InputError(f"the lexicon lacks {some(map(repr, missing))}; add a pronunciation")
        words, builder = text.split(), Builder()
        ways = [*map(self._ways, words), []]
        silence = _chain(self.pdfs(SILENCE, SILENCE, SILENCE, 0))
        # Where words meet, by the contexts (left, right). That of a pause is the same after all.
        meetings = {(SILENCE, SILENCE): 0}
        for place, own in enumerate(ways):
            pause = meetings[SILENCE, SILENCE]
            # Across words, the phones on both sides must agree on whether there is a pause.
            ready = builder.place(
                silence, pause, None if self.cross_word and 0 < place < len(words) else pause
            )
            if ready != pause:
                builder.arc(ready, pause)  # a long pause holds breaths and clicks in any order
            rights = sorted(
                {SILENCE, *(self.edge(way[0]) for way in ways[min(place + 1, len(words))])}
            )
            following: dict[tuple[int, int], int] = {}
            for way in own:
                sources = {left: n for (left, r), n in meetings.items() if r == self.edge(way[0])}
                entries = sources | {SILENCE: ready}
                self._place(builder, way, self.labels[words[place]], entries, rights, following)
            meetings = following
        return builder.build(pause)

    def _place(
        self,
        builder: Builder,
        way: list[int],
        label: int,
        entries: dict[int, int],
        rights: list[int],
        meetings: dict[tuple[int, int], int],
    ) -> None:
        """One spelling, from the junction of each left context to the `meetings` after it."""
        heads: dict[tuple, int] = {}
        for left, source in entries.items():
            if len(way) == 1:
                shape = self._fan(left, way[0], rights, FIRST + LAST)
            else:
                shape = self.pdfs(left, way[0], way[1], FIRST)
            if shape not in heads:
                heads[shape] = builder.junction()
            builder.arc(source, heads[shape], label=label)
        tails = heads
        if len(way) > 1:
            body = builder.junction()
            for pdfs, head in heads.items():
                builder.place(_chain(pdfs), head, body)
            if middle := sum(map(self.pdfs, way, way[1:], way[2:], [0] * len(way)), ()):
                body = builder.place(_chain(middle), body)
            tails = {self._fan(way[-2], way[-1], rights, LAST): body}

        def meeting(right: int) -> int:
            key = self.edge(way[-1]) if right != SILENCE else SILENCE, right
            return (
                meetings[key] if key in meetings else meetings.setdefault(key, builder.junction())
            )

        for fan, node in tails.items():
            for pdfs, own in fan:
                if len(own) == 1:
                    builder.place(_chain(pdfs), node, meeting(own[0]))
                else:
                    exit = builder.place(_chain(pdfs), node)
                    for right in own:
                        builder.arc(exit, meeting(right))
