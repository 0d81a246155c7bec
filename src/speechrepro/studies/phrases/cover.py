"""A small set of phrases that holds every phoneme, by simulated annealing (Strozek 2004, 3)."""

import math

import numpy as np

from speechrepro.corpus.transcriptions import Vocabulary

_HEAT = 0.3  # in phrases; it falls evenly to nothing


def covering_set(
    vocabulary: Vocabulary, rng: np.random.Generator, at_least: int = 0, steps: int = 3000
) -> list[str]:
    """The smallest set found, filled up to `at_least` with phrases that hold its rarest phonemes.

    A step drops two phrases at random and mends the set, so every state holds all the phonemes.
    """
    spelt = [{phoneme for word in words for phoneme in word} for words in vocabulary.values()]
    phonemes = sorted(set().union(*spelt))
    holds = np.array([[phoneme in own for phoneme in phonemes] for own in spelt])
    best = chosen = _mended(holds, [], rng)
    for step in range(steps):
        trial = _mended(holds, rng.permutation(chosen)[2:].tolist(), rng)
        growth, heat = len(trial) - len(chosen), _HEAT * (1 - step / steps)
        if growth <= 0 or rng.random() < math.exp(-growth / heat):
            chosen = trial
        best = min(best, chosen, key=len)
    while len(best) < min(at_least, len(holds)):
        worth = holds @ holds[best].sum(axis=0) ** -2.0
        worth[best] = -1
        best = [*best, int(worth.argmax())]
    return [phrase for row, phrase in enumerate(vocabulary) if row in best]


def _mended(holds: np.ndarray, rows: list[int], rng: np.random.Generator) -> list[int]:
    """Add phrases until no phoneme is missing, and then drop those that are not needed."""
    counts = holds[rows].sum(axis=0)
    while not counts.all():
        odds = holds[:, counts == 0].sum(axis=1) ** 4.0  # greedy, but not always
        rows = [*rows, int(rng.choice(len(holds), p=odds / odds.sum()))]
        counts += holds[rows[-1]]
    needed = []
    for row in rng.permutation(rows).tolist():
        if (counts > holds[row]).all():
            counts -= holds[row]
        else:
            needed.append(row)
    return needed
