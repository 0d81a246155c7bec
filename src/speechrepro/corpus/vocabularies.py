"""Disjoint test lexicons of a given size."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.corpus.lexicon import Lexicon, Pronunciation, pronounce


def draw_vocabularies(
    texts: Sequence[str],
    spare: Sequence[str],
    lexicon: Lexicon,
    size: int,
    rng: np.random.Generator,
) -> list[list[str]]:
    """Deal `texts` at random into as many lexicons of `size` as they fill, homophones apart.

    If they do not fill one, it is made up with `spare` words, which act as distractors.
    """
    words = rng.permutation(sorted(set(texts))).tolist()
    count = max(len(words) // size, 1)
    queue = words + rng.permutation(sorted(set(spare) - set(texts))).tolist()
    sounds = {word: set(pronounce(lexicon, word)) for word in queue}
    chosen, reserve = queue[: count * size], queue[count * size :]
    heard = Counter(sound for word in chosen for sound in sounds[word])
    # Homophones go first, while every lexicon still has room.
    chosen.sort(key=lambda word: all(heard[sound] == 1 for sound in sounds[word]))

    dealt: list[list[str]] = [[] for _ in range(count)]
    taken: list[set[Pronunciation]] = [set() for _ in range(count)]
    for word in chosen + reserve:
        room = [i for i in range(count) if len(dealt[i]) < size and not taken[i] & sounds[word]]
        if room:
            emptiest = min(room, key=lambda i: len(dealt[i]))
            dealt[emptiest].append(word)
            taken[emptiest] |= sounds[word]
    if not (full := [sorted(words) for words in dealt if len(words) == size]):
        raise InputError(
            f"the corpus has {max(map(len, dealt))} words that sound different, too few for a "
            f"lexicon of {size}; choose smaller lexicon sizes"
        )
    return full
