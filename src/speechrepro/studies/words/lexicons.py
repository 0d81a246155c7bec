"""Groups of test words, in which each word has a lexicon of every size."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.results import Stored
from speechrepro.corpus.lexicon import Lexicon, Pronunciation, pronounce
from speechrepro.corpus.manifest import Utterance

# A group's size, in largest lexicons. More makes the expected WER steadier and the search slower.
_ROOM = 1.5


class Lexicons(Stored):
    FORMAT = "speechrepro.words.lexicons"

    sizes: list[int]  # in rising order
    groups: dict[str, list[list[str]]]  # by split; a lexicon is a slice of a group


def deal(
    texts: Sequence[str],
    spare: Sequence[str],
    lexicon: Lexicon,
    size: int,
    rng: np.random.Generator,
) -> list[list[str]]:
    """Deal `texts` at random into even groups of at least `size`, homophones apart.

    A word is left out if every group has a homophone of it. Where the texts are too few, `spare`
    words follow them as distractors.
    """
    words = rng.permutation(sorted(set(texts))).tolist()
    distractors = rng.permutation(sorted(set(spare) - set(texts))).tolist()
    sounds = {word: set(pronounce(lexicon, word)) for word in words + distractors}
    groups: list[list[str]] = [[] for _ in range(max(round(len(words) / (_ROOM * size)), 1))]
    taken: list[set[Pronunciation]] = [set() for _ in groups]

    def place(candidates: Sequence[str], most: float) -> None:
        for word in candidates:
            free = [
                i for i, g in enumerate(groups) if len(g) < most and not sounds[word] & taken[i]
            ]
            if free:
                i = min(free, key=lambda i: len(groups[i]))
                groups[i].append(word)
                taken[i] |= sounds[word]

    place(words, math.inf)
    place(distractors, size)
    if (fewest := min(map(len, groups))) < size:
        raise InputError(
            f"the corpus has {fewest} words that sound different, too few for a lexicon of {size}; "
            "choose smaller lexicon sizes"
        )
    return groups


class Place(NamedTuple):
    """Where a word lies."""

    group: int
    position: int
    words: int  # in the group

    def lexicon(self, size: int) -> slice:
        """The slice of the group that holds the word. The last one overlaps the one before."""
        start = min(self.position // size * size, self.words - size)
        return slice(start, start + size)


def places(
    utterances: Sequence[Utterance], groups: Sequence[Sequence[str]]
) -> dict[Utterance, Place]:
    """Of each utterance whose text is in a group."""
    of = {w: Place(g, i, len(ws)) for g, ws in enumerate(groups) for i, w in enumerate(ws)}
    return {utterance: of[utterance.text] for utterance in utterances if utterance.text in of}
