"""A simple rival: rescore with a mixture of the general bigram and one of the adaptation text."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from speechrepro.models.continuous.bigram import Bigram, pairs
from speechrepro.models.continuous.decoder import NBest
from speechrepro.scale.lazy import Lazy
from speechrepro.studies.common.choosing import least
from speechrepro.studies.continuous.lists import Lists

SHARES = [0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]


def interpolated(general: Bigram, texts: list[str], dev: Lists, test: Lists) -> tuple[float, Lists]:
    """The share of the bigram of `texts`, and the test lists as ranked with it.

    Dev chooses the share, and with it the language weight and the penalty.
    """
    own = Bigram.katz(texts, [])

    @cache
    def chances(history: str, word: str) -> tuple[float, float]:
        seen = own.log_probability(history, word) if word in own.unigrams else -math.inf
        return math.exp(general.log_probability(history, word)), math.exp(seen)

    def mixed(lists: Lists, share: float) -> Lists:
        def score(text: str) -> float:
            both = (chances(*pair) for pair in pairs(text))
            return sum(math.log((1 - share) * a + share * b) for a, b in both)

        def one(row: int) -> NBest:
            return replace(lists.lists[row], language=np.array([*map(score, lists.texts[row])]))

        return replace(lists, lists=Lazy(one, range(len(lists.ids))))

    tuned = {share: mixed(dev, share).tuned() for share in SHARES}
    share = least({s: t.risk(x.scores(t.search) for x in t.lists) for s, t in tuned.items()})
    return share, mixed(test, share).ranked(tuned[share].search)
