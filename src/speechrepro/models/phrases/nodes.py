"""The nodes of Strozek 2004, and the graphs that spell phrases with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Literal

from pydantic import PositiveInt

from speechrepro.core.settings import Settings
from speechrepro.corpus.transcriptions import Transcription
from speechrepro.hmm.graph import Builder, Graph

SILENCE = ""  # the name of the first unit, whose one node is pdf 0
Spelling = list[list[str]]  # the units of each stretch that is said without a pause


class Topology(Settings):
    """What a unit is, and how many `nodes` it has.

    ========= ========= ========================================= =======
    kind      unit      `nodes` for each                          section
    ========= ========= ========================================= =======
    fixed     phrase    phrase                                    6.1
    paced     phrase    second of speech
    whole     phrase    phoneme                                   6.2
    basic     phoneme   phoneme                                   6.2.1
    context   phoneme   phoneme, and one for each junction        6.2.2
    words     word      word
    connected word      word, and one for each junction           6.3
    ========= ========= ========================================= =======
    """

    kind: Literal["fixed", "paced", "whole", "basic", "context", "words", "connected"]
    nodes: PositiveInt
    gaussians: PositiveInt = 1

    @property
    def unit(self) -> str:
        shared = {"basic": "phoneme", "context": "phoneme", "words": "word", "connected": "word"}
        return shared.get(self.kind, "phrase")

    @property
    def has_junctions(self) -> bool:
        return self.kind in ("context", "connected")

    @property
    def needs_transcriptions(self) -> bool:
        return self.kind in ("whole", "basic", "context")

    def spell(self, text: str, transcription: Transcription) -> Spelling:
        if self.unit == "phoneme":
            return transcription
        return [[word] for word in text.split()] if self.unit == "word" else [[text]]


def junction(before: str, after: str) -> str:
    """The name of the unit between two others. No phoneme or word has a space in it."""
    return f"{before} {after}"


@dataclass(frozen=True)
class Inventory:
    """The number of nodes in each unit, in the order of their pdfs. No arc has a weight."""

    sizes: dict[str, int]
    has_junctions: bool = False

    @cached_property
    def pdfs(self) -> dict[str, range]:
        bounds = pairwise(accumulate(self.sizes.values(), initial=0))
        return {name: range(*bound) for name, bound in zip(self.sizes, bounds, strict=True)}

    def __len__(self) -> int:
        return sum(self.sizes.values())

    def between(self, before: str, after: str) -> Sequence[int]:
        """A junction that training never met has no node, and its neighbours simply touch."""
        return self.pdfs.get(junction(before, after), ()) if self.has_junctions else ()

    def run(self, units: Sequence[str]) -> list[int]:
        """The nodes of units in a row, with the junctions between them."""
        nodes = list(self.pdfs[units[0]])
        for before, after in pairwise(units):
            nodes += [*self.between(before, after), *self.pdfs[after]]
        return nodes

    def choice(self, spellings: Sequence[Spelling]) -> Graph:
        """Any one spelling, labelled by its index, with optional silence round each stretch."""
        builder = Builder()
        start, end = [0, *_chain(builder, [0], [0])], builder.junction()
        for label, spelling in enumerate(spellings):
            tips = _chain(builder, self.between(SILENCE, spelling[0][0]), start)
            tips = _chain(builder, self.run(spelling[0]), tips)
            for (*_, last), stretch in pairwise(spelling):
                pause = [*self.between(last, SILENCE), 0, *self.between(SILENCE, stretch[0])]
                ways = self.between(last, stretch[0]), pause
                tips = [tip for way in ways for tip in _chain(builder, way, tips)]
                tips = _chain(builder, self.run(stretch), tips)
            tips = _chain(builder, self.between(spelling[-1][-1], SILENCE), tips)
            for tip in [*tips, *_chain(builder, [0], tips)]:
                builder.arc(tip, end, label=label)
        return builder.build(end)

    def loop(self, words: Sequence[str], penalty: float) -> Graph:
        """One or more words, as in (-3)(3)(34)(4)(47)(7)(7-), each at a cost of `penalty` nats."""
        builder = Builder()
        start, stopped = [0, *_chain(builder, [0], [0])], builder.junction()
        paused = _chain(builder, [0], [stopped])
        heads, tails = [builder.junction() for _ in words], []
        for label, (word, head) in enumerate(zip(words, heads, strict=True)):
            paid = builder.junction()
            builder.arc(head, paid, -penalty, label=label)
            tails.append(_chain(builder, self.pdfs[word], [paid]))
            _chain(builder, self.between(SILENCE, word), start + paused, head)
            _chain(builder, self.between(word, SILENCE), tails[-1], stopped)
        for before, tail in zip(words, tails, strict=True):
            for after, head in zip(words, heads, strict=True):
                _chain(builder, self.between(before, after), tail, head)
        end = builder.junction()
        _chain(builder, [], [stopped, *paused], end)
        return builder.build(end)


def _chain(
    builder: Builder, pdfs: Sequence[int], tips: list[int], into: int | None = None
) -> list[int]:
    """Add states, each with a loop, after `tips` and before `into`. Returns the new tips."""
    first = builder.nodes(pdfs)
    for state in range(first, first + len(pdfs)):
        for source in [*tips, state]:
            builder.arc(source, state)
        tips = [state]
    if into is not None:
        for tip in tips:
            builder.arc(tip, into)
    return tips
