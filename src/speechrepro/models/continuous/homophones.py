"""States of their own for words that a lexicon spells alike, such as "o" and "oh".

People say them differently, in length and stress, and a flat language model has nothing else to
go by.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from speechrepro.hmm.gaussians import Mixtures
from speechrepro.hmm.graph import NONE
from speechrepro.hmm.model import Hmm
from speechrepro.hmm.tying import Forest
from speechrepro.models.continuous.acoustic import AcousticModel
from speechrepro.models.continuous.triphones import FIRST, LAST, SILENCE, STATES

_ENOUGH = 30  # times that a word must be said, to train states of its own


def told_apart(model: AcousticModel, texts: Iterable[str]) -> AcousticModel:
    """Copy the states of each word that `texts` often use and that sounds like a commoner one.

    The copies are the same until the model is trained again.
    """
    heard = set()
    for word, count in Counter(word for text in texts for word in text.split()).most_common():
        ways = tuple(model.triphones.lexicon[word])
        if ways in heard and len(ways) == 1 and count >= _ENOUGH:
            model = _with_own_phones(model, word)
        heard.add(ways)
    return model


def _with_own_phones(model: AcousticModel, word: str) -> AcousticModel:
    """Each new phone is untied, and is to its neighbours what the old one was."""
    old = model.triphones
    phones = [old.phones.index(phone) for phone in old.lexicon[word][0]]
    padded, pdfs = [SILENCE, *phones, SILENCE], list[int]()
    for i, phone in enumerate(phones):
        position = FIRST * (i == 0) + LAST * (i == len(phones) - 1)
        pdfs += old.pdfs(padded[i], phone, padded[i + 2], position)

    nodes, questions, count = old.forest.nodes.copy(), old.forest.questions, len(old.phones)
    nodes[nodes[:, 0] != NONE, 2] += len(pdfs)  # the new roots come before all the children
    roots = [(NONE, NONE, len(model.plain.mixtures) + n) for n in range(len(pdfs))]
    forest = Forest(
        np.insert(nodes, STATES * count, roots, axis=0),
        np.hstack([questions[:, :count], questions[:, phones], questions[:, count:]]),
    )

    def copied(hmm: Hmm) -> Hmm:
        parts = [hmm.mixtures, *(hmm.mixtures.select(np.array([pdf])) for pdf in pdfs)]
        probability = np.append(hmm.probability, hmm.probability.reshape(-1, 2)[pdfs])
        return replace(Hmm.for_chains(Mixtures.join(parts)), probability=probability)

    names = tuple(f"{word}.{place}" for place in range(1, len(phones) + 1))
    lexicon = old.lexicon | {word: [names]}
    triphones = replace(old, lexicon=lexicon, phones=[*old.phones, *names], forest=forest)
    return replace(
        model, triphones=triphones, plain=copied(model.plain), adapted=copied(model.adapted)
    )
