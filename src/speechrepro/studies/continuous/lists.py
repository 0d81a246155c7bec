"""The N-best lists of one part of a fold, with their references."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from scipy.special import softmax

from speechrepro.core.files import load_bundle, save_bundle
from speechrepro.features.archive import Archive
from speechrepro.models.continuous.decoder import Decoder, NBest, Search
from speechrepro.scoring.align import align

_FORMAT, _VERSION = "speechrepro.sentence-lists", 1
_SHARPNESS = 0.25  # multiplies scores in `risk`; a rival 10 nats behind still counts a little
_WEIGHTS, _PENALTIES = np.arange(6.0, 25), np.arange(-20.0, 61, 4)


@dataclass(frozen=True, eq=False)
class Lists:
    ids: list[str]
    references: list[str]
    lists: list[NBest]
    search: Search  # by which they are ranked

    @classmethod
    def decode(cls, decoder: Decoder, archive: Archive, n: int, *, train: bool = False) -> Self:
        """Lists to `train` on also hold the reference."""
        adapted = decoder.adapt(archive.features, archive.speakers)
        lists = decoder.lists(adapted, n, archive.texts if train else None)
        return cls(archive.ids, archive.texts, lists, decoder.search)

    @cached_property
    def errors(self) -> list[np.ndarray]:
        """The word errors of each text in each list."""
        pairs = zip(self.references, self.lists, strict=True)
        return [np.array([sum(align(r, text)[1:]) for text in found.texts]) for r, found in pairs]

    def risk(self, scores: Sequence[np.ndarray]) -> float:
        """The expected WER of the lists that are not empty, in per cent.

        A few speakers' WER moves in steps of whole errors. This is smooth, so it can be minimised.
        """
        errors = [e for e in self.errors if len(e)]
        scored = zip(errors, (s for s in scores if len(s)), strict=True)
        expected = sum(float(softmax(_SHARPNESS * s) @ e) for e, s in scored)
        return 100 * expected / sum(len(text.split()) for text in self.references)

    def tuned(self) -> Self:
        """Ranked by the language weight and insertion penalty of least risk."""
        grid = [
            Search(weight=weight, penalty=penalty, beam=self.search.beam)
            for weight in _WEIGHTS.tolist()
            for penalty in _PENALTIES.tolist()
        ]
        weight, penalty = np.array([(s.weight, s.penalty) for s in grid]).T[:, :, None]
        risks = np.zeros(len(grid))
        for found, errors in zip(self.lists, self.errors, strict=True):
            if found.texts:
                scores = found.acoustic + weight * found.language - penalty * found.words
                risks += softmax(_SHARPNESS * scores, axis=1) @ errors
        # Where dev has too few errors to choose by, stay near the starting point.
        distance = np.abs(weight - self.search.weight) + np.abs(penalty - self.search.penalty) / 4
        best = grid[int((risks + 0.02 * distance[:, 0]).argmin())]
        return replace(self, lists=[found.ranked(best) for found in self.lists], search=best)

    def save(self, path: Path) -> None:
        meta = {
            "search": self.search.model_dump(),
            "ids": self.ids,
            "references": self.references,
            "texts": [found.texts for found in self.lists],
            "frames": [len(found.features) for found in self.lists],
        }
        arrays = {
            name: np.concatenate([getattr(found, name).ravel() for found in self.lists])
            for name in ("acoustic", "language", "pdfs", "leaves", "gaussians")
        }
        arrays["features"] = np.concatenate([found.features for found in self.lists])
        save_bundle(path, _FORMAT, _VERSION, meta, arrays)

    @classmethod
    def load(cls, path: Path) -> Self:
        meta, arrays = load_bundle(path, _FORMAT, _VERSION)
        counts, frames = np.array([len(texts) for texts in meta["texts"]]), np.array(meta["frames"])

        def cut(name: str, sizes: np.ndarray) -> list[np.ndarray]:
            return np.split(arrays[name], sizes.cumsum())[:-1]

        def paths(name: str) -> list[np.ndarray]:
            return list(map(np.reshape, cut(name, counts * frames), np.c_[counts, frames]))

        scores = cut("acoustic", counts), cut("language", counts)
        alignments = paths("pdfs"), paths("leaves"), paths("gaussians")
        lists = list(map(NBest, cut("features", frames), meta["texts"], *scores, *alignments))
        return cls(meta["ids"], meta["references"], lists, Search.parse(meta["search"], path))
