"""A system's score for every word of each utterance's lexicons, and the lists that follow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from scipy.special import softmax

from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.features.archive import Archive
from speechrepro.models.trace import Ranking
from speechrepro.models.words import Decoding, WordModel, ranking
from speechrepro.studies.common.choosing import least
from speechrepro.studies.words.lexicons import lexicons

_FORMAT, _VERSION = "speechrepro.word-scores", 1
_ACOUSTIC_SCALE = 0.1  # the usual allowance for frames that are not independent


@dataclass(frozen=True, eq=False)
class Scores:
    """One split. Each group of words is searched once, and its lexicons are slices of it."""

    groups: list[list[str]]
    spoken: list[dict[str, str]]  # for each group, the text of each of its utterances, by id
    matrices: list[np.ndarray]  # for each group, log likelihoods (utterances, words)

    @classmethod
    def decode(
        cls, model: WordModel, archive: Archive, groups: list[list[str]], settings: Decoding
    ) -> Self:
        spoken, matrices = [], []
        for group in groups:
            words = set(group)
            rows = [i for i, text in enumerate(archive.texts) if text in words]
            spoken.append({archive.ids[i]: archive.texts[i] for i in rows})
            features = [archive.features[i] for i in rows]
            matrices.append(model.score(features, group, settings.transition_weight))
        return cls(groups, spoken, matrices)

    def combined(self, weight: float, other: "Scores") -> Self:
        """`weight` times these log likelihoods plus the other's, over the sum of the weights."""
        pairs = zip(self.matrices, other.matrices, strict=True)
        return replace(self, matrices=[(weight * a + b) / (weight + 1) for a, b in pairs])

    def _tests(self, size: int) -> Iterator[tuple[list[str], dict[str, str], np.ndarray]]:
        """Each lexicon of this size, with its utterances and their scores."""
        texts = {text for spoken in self.spoken for text in spoken.values()}
        for index, part in lexicons(self.groups, texts, size):
            words, spoken = self.groups[index][part], self.spoken[index]
            inside = np.isin(list(spoken.values()), words)
            kept = {
                name: text
                for (name, text), keep in zip(spoken.items(), inside, strict=True)
                if keep
            }
            yield words, kept, self.matrices[index][inside, part]

    def references(self, size: int) -> dict[str, str]:
        return {name: text for _, spoken, _ in self._tests(size) for name, text in spoken.items()}

    def nbest(self, size: int, n: int) -> dict[str, Ranking]:
        return {
            name: ranking(row, words, n)
            for words, spoken, scores in self._tests(size)
            for name, row in zip(spoken, scores, strict=True)
        }

    def mistakes(self, size: int) -> tuple[float, float]:
        """The per cent of utterances that are wrong, and that which the posteriors expect."""
        wrong, doubt = [], []
        for words, spoken, scores in self._tests(size):
            column = {word: i for i, word in enumerate(words)}
            truth = np.arange(len(spoken)), [column[text] for text in spoken.values()]
            wrong.append((scores.argmax(axis=1) != truth[1]) | np.isinf(scores[truth]))
            doubt.append(1 - softmax(_ACOUSTIC_SCALE * np.maximum(scores, -1e30), axis=1)[truth])
        return 100 * float(np.concatenate(wrong).mean()), 100 * float(np.concatenate(doubt).mean())

    def save(self, path: Path) -> None:
        arrays = {str(index): matrix for index, matrix in enumerate(self.matrices)}
        save_bundle(path, _FORMAT, _VERSION, {"groups": self.groups, "spoken": self.spoken}, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        return cls(meta["groups"], meta["spoken"], [arrays[str(i)] for i in range(len(arrays))])


def choose_weight(
    base: Scores, other: Scores, weights: Sequence[float], sizes: Sequence[int]
) -> float:
    """The weight of `base` with the fewest errors over all sizes; give it dev scores.

    A small dev set leaves many weights level, and of those the one that expects fewest errors wins.
    """

    def cost(weight: float) -> list[float]:
        combined = base.combined(weight, other)
        return np.sum([combined.mistakes(size) for size in sizes], axis=0).round(9).tolist()

    return least({weight: cost(weight) for weight in weights})
