"""The unigrams and bigrams of the general English trigram model that PocketSphinx installs.

PocketSphinx's own export to ARPA is faulty, so this reads its binary file: a header, tables of
quantised values, the unigrams, a bit-packed trie, and the words.
"""

import hashlib
import math
from collections.abc import Collection
from pathlib import Path

import numpy as np

from speechrepro.core.errors import InputError
from speechrepro.models.continuous.bigram import END, START, Bigram

CREDIT = "PocketSphinx's general English model (Carnegie Mellon University; BSD-style terms)"
DIGEST = "db21d0642286677699e6dbc859d2e5395570222361999387ce60f6e1d01995d6"
_HEADER = len("Trie Language Model") + 1  # and the order
_LEVELS = 2**16  # of a quantised value
_NATS = math.log(1.0001)  # in one unit of its logs


def model_file() -> Path:
    from pocketsphinx import get_model_path

    return Path(get_model_path("en-us/en-us.lm.bin"))


class General:
    def __init__(self) -> None:
        data = model_file().read_bytes()
        if hashlib.sha256(data).hexdigest() != DIGEST:
            raise InputError(
                f"{model_file()}: is not the model that this study was made with; install "
                "pocketsphinx 5.1.1, or name an ARPA file as the bigram in params.yaml"
            )
        words, pairs, triples = np.frombuffer(data, "<u4", 3, _HEADER).tolist()
        self._values = np.frombuffer(data, "<f4", _LEVELS, _HEADER + 16)
        self._ones = np.frombuffer(data, "<f4, <f4, <u4", words + 1, _HEADER + 16 + 12 * _LEVELS)
        start = _HEADER + 16 + 12 * _LEVELS + self._ones.nbytes
        self._trie = np.frombuffer(data, np.uint8, offset=start)
        # A bigram is its history, its back-off weight, its probability, and its first trigram.
        self._bits = words.bit_length(), words.bit_length() + 32 + triples.bit_length()
        start += ((pairs + 1) * self._bits[1] + 7) // 8 + 8
        start += ((triples + 1) * (self._bits[0] + 16) + 7) // 8 + 8
        self._words = data[start + 4 :].decode().split("\0")[:words]
        self.unigrams = dict(
            zip(self._words, (_NATS * self._ones["f0"].astype(float)).tolist(), strict=False)
        )
        del self.unigrams[START]

    def _field(self, rows: np.ndarray, offset: int, bits: int) -> np.ndarray:
        byte, bit = np.divmod(rows * self._bits[1] + offset, 8)
        return sum(self._trie[byte + i].astype(int) << 8 * i for i in range(4)) >> bit & 2**bits - 1

    def among(self, words: Collection[str]) -> Bigram:
        """With its own probabilities, which no longer sum to one."""
        names, ones = self._words, self._ones
        kept = np.array([name in words or name in (START, END) for name in names])
        word = np.repeat(np.arange(len(names)), np.diff(ones["f2"]))  # the trie's first key
        rows = np.flatnonzero(kept[word])
        history = self._field(rows, 0, self._bits[0])
        rows, history = rows[kept[history]], history[kept[history]]
        scores = _NATS * self._values[self._field(rows, self._bits[0] + 16, 16)].astype(float)
        bigrams: dict[str, dict[str, float]] = {}
        for h, w, score in zip(history.tolist(), word[rows].tolist(), scores.tolist(), strict=True):
            bigrams.setdefault(names[h], {})[names[w]] = score
        backoffs = {names[i]: _NATS * float(ones["f1"][i]) for i in np.flatnonzero(kept)}
        unigrams = {name: self.unigrams[name] for name in backoffs if name != START}
        return Bigram(unigrams, backoffs, bigrams)
