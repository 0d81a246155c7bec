"""Rewrite words as syllables or characters, so that `word_errors` counts those instead."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

_VOWEL = re.compile(r"A[AEHOWXY]|AXR|E[HRY]|I[HXY]|O[WY]|U[HW]", re.IGNORECASE)


def characters(text: str) -> str:
    """Spaces do not count, as Chinese has none."""
    return " ".join("".join(text.split()))


def syllabary(lexicon: Mapping[str, Sequence[Sequence[str]]]) -> dict[str, str]:
    """Each word's first pronunciation as syllables, such as ``S-IH-K S-T-IY``.

    A syllable has one ARPAbet vowel, and the longest onset with which any word starts. A word
    with no such vowel is one syllable.
    """
    spoken = {word: tuple(variants[0]) for word, variants in lexicon.items()}
    vowels = {w: [i for i, p in enumerate(spoken[w]) if _VOWEL.fullmatch(p)] for w in spoken}
    onsets = {(), *(spoken[word][: places[0]] for word, places in vowels.items() if places)}
    result = {}
    for word, phones in spoken.items():
        cuts = [
            next(i for i in range(before + 1, vowel + 1) if phones[i:vowel] in onsets)
            for before, vowel in pairwise(vowels[word])
        ]
        result[word] = " ".join("-".join(phones[a:b]) for a, b in pairwise([0, *cuts, len(phones)]))
    return result
