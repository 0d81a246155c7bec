"""PocketSphinx's bundled model as a `Recogniser`: a rival that was trained on far more speech."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from speechrepro.corpus import sphinx
from speechrepro.systems.protocols import Spoken, WordScorer


def bundled(
    training: Sequence[Spoken], lexicon: Mapping[str, Sequence[Sequence[str]]]
) -> WordScorer:
    """It ignores the training speech, and gives its best word."""

    @lru_cache(maxsize=1)
    def one_of(words: tuple[str, ...]) -> Any:
        decoder = sphinx.decoder({word: list(map(tuple, lexicon[word])) for word in words})
        arcs = [(0, 1, 1.0, word) for word in words]
        decoder.add_fsg("words", decoder.create_fsg("words", 0, 1, arcs))
        decoder.activate_search("words")
        return decoder

    def best(samples: np.ndarray, rate: int, words: Sequence[str]) -> str:
        heard = sphinx.listen(one_of(tuple(words)), (samples, rate))
        return next((span.word for span in heard if span.word in lexicon), "")

    return best
