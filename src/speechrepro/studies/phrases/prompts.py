"""What a speaker is asked to say: the lists of Strozek 2004, sections 6.1 and 6.3."""

from collections.abc import Sequence

import numpy as np

from speechrepro.corpus.fsdd import DIGITS

TAKES = 5  # of each phrase in each list


def prompt_lists(phrases: Sequence[str], rng: np.random.Generator) -> dict[str, list[str]]:
    """Training repeats each phrase, practice repeats the vocabulary, and the test is shuffled."""
    practice = list(phrases) * TAKES
    return {
        "train": [phrase for phrase in phrases for _ in range(TAKES)],
        "practice": practice,
        "test": [practice[i] for i in rng.permutation(len(practice))],
    }


def number_set(rng: np.random.Generator) -> list[str]:
    """100 numbers of three words, in which each pair of digits is once in front and once behind."""
    columns = [rng.permutation(np.repeat(np.arange(10), 10))]
    for _ in range(2):
        following = np.empty(100, int)
        for digit in range(10):
            following[columns[-1] == digit] = rng.permutation(10)
        columns.append(following)
    return [" ".join(DIGITS[digit] for digit in number) for number in zip(*columns, strict=True)]


def number_lists(rng: np.random.Generator) -> dict[str, list[str]]:
    """The paper's five sets: three for training, one for practice and one for the test."""
    sets = {"train": 3, "practice": 1, "test": 1}
    return {
        name: [n for _ in range(count) for n in number_set(rng)] for name, count in sets.items()
    }
