"""Disjoint test lexicons of several sizes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.core.results import Stored
from speechrepro.corpus.lexicon import Lexicon, Pronunciation, pronounce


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
    """Deal `texts` at random into groups of `size` and a last, smaller one, homophones apart.

    A word is left out if every group with room has a homophone of it. Where the texts do not fill
    a group, `spare` words follow them in it as distractors.
    """
    words = rng.permutation(sorted(set(texts))).tolist()
    distractors = rng.permutation(sorted(set(spare) - set(texts))).tolist()
    sounds = {word: set(pronounce(lexicon, word)) for word in words + distractors}
    heard = Counter(sound for word in words for sound in sounds[word])
    # Homophones go first, while every group still has room.
    words.sort(key=lambda word: all(heard[sound] == 1 for sound in sounds[word]))
    room = np.array([size] * max(len(words) // size, 1) + [len(words) % size] * (len(words) > size))
    groups: list[list[str]] = [[] for _ in room]
    taken: list[set[Pronunciation]] = [set() for _ in room]

    def place(candidates: Sequence[str]) -> None:
        for word in candidates:
            if not room.any():
                return
            free = room * [not sounds[word] & sounded for sounded in taken]
            if free.any():
                i = rng.choice(len(room), p=free / free.sum())
                groups[i].append(word)
                taken[i] |= sounds[word]
                room[i] -= 1

    place(words)
    for group in groups:
        rng.shuffle(group)
    place(distractors)
    return [group for group in groups if group]


def lexicons(
    groups: Sequence[Sequence[str]], texts: set[str], size: int
) -> list[tuple[int, slice]]:
    """As many disjoint lexicons of `size` as the groups give: each a group's index and a slice.

    One that is mostly distractors counts only if there is no other.
    """
    found = [
        (index, slice(start, start + size))
        for index, group in enumerate(groups)
        for start in range(0, len(group) - size + 1, size)
    ]
    if not found:
        raise InputError(
            f"the corpus has {max(map(len, groups), default=0)} words that sound different, too "
            f"few for a lexicon of {size}; choose smaller lexicon sizes"
        )
    spoken = [(i, part) for i, part in found if len(texts.intersection(groups[i][part])) > size / 2]
    return spoken or found[:1]
