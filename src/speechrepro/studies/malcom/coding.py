"""Sections IV.B and V.C: the bits that send a code sequence without loss.

Every figure is an ideal code length under probabilities learnt from the training split, which an
arithmetic coder comes within two bits of. Each scheme takes an utterance's length as known.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy.fft
from pydantic import Field, PositiveFloat

from speechrepro.core.parallel import parallel_map
from speechrepro.core.settings import Settings
from speechrepro.models.malcom.full import best_paths
from speechrepro.models.malcom.map import Map
from speechrepro.models.malcom.smooth import split, terms

_BAND = 0.0125  # cycles a frame; the cosines within a band share a distribution


class Coding(Settings):
    """The encoder takes the pair that costs least on the training split."""

    steps: list[PositiveFloat] = Field(min_length=1)  # of the quantiser, in code deviations
    widenings: list[PositiveFloat] = Field(min_length=1)  # of the Gaussians, for a rough path


def plain_bits(train: Sequence[np.ndarray], size: int) -> np.ndarray:
    """The cost (size,) of each code by its frequency."""
    counts = np.bincount(np.concatenate(train), minlength=size) + 0.5
    return -np.log2(counts / counts.sum())


def first_order_bits(train: Sequence[np.ndarray], size: int) -> np.ndarray:
    """The cost (size + 1, size) of each code after each other, or at the start (Kneser-Ney)."""
    counts = np.zeros((size + 1, size))
    for codes in train:
        np.add.at(counts, (_before(codes), codes), 1)
    once, twice = (counts == 1).sum() + 1, (counts == 2).sum() + 1
    kept = np.maximum(counts - once / (once + 2 * twice), 0)
    kept /= np.maximum(counts.sum(axis=1, keepdims=True), 1)
    contexts = (counts > 0).sum(axis=0) + 0.5
    return -np.log2(kept + (1 - kept.sum(axis=1, keepdims=True)) * contexts / contexts.sum())


def _before(codes: np.ndarray) -> np.ndarray:
    return np.concatenate([[-1], codes[:-1]])


@dataclass(frozen=True, eq=False)
class Quantised:
    """Paths as whole multiples of a step on each cosine: all that is sent of them."""

    integers: np.ndarray  # (cosines of all the utterances, dimensions)
    bands: np.ndarray  # (cosines,)
    counts: list[int]  # of each utterance's cosines
    paths: np.ndarray  # (frames, dimensions), as the receiver rebuilds them

    @classmethod
    def of(cls, paths: Sequence[np.ndarray], cutoff: float, step: float) -> Self:
        integers, bands, rebuilt = [], [], []
        for path in paths:
            spectrum = scipy.fft.dct(path, axis=0, norm="ortho")[: terms(len(path), cutoff)]
            integers.append(np.round(spectrum / step))
            bands.append(np.ceil(np.arange(len(spectrum)) / (2 * len(path)) / _BAND).astype(int))
            rebuilt.append(scipy.fft.idct(step * integers[-1], n=len(path), axis=0, norm="ortho"))
        counts = [len(band) for band in bands]
        return cls(np.vstack(integers), np.concatenate(bands), counts, np.vstack(rebuilt))

    def bits(self, train: "Quantised") -> np.ndarray:
        """Each utterance's cost, by a two-sided geometric law for each band and dimension."""
        sums = np.full((max(train.bands.max(), self.bands.max()) + 1, self.integers.shape[1]), 0.5)
        np.add.at(sums, train.bands, np.abs(train.integers))
        mean = sums / (np.bincount(train.bands, minlength=len(sums))[:, None] + 1)
        ratio = ((np.hypot(1, mean) - 1) / mean)[self.bands]  # the maximum likelihood estimate
        bits = np.log2((1 + ratio) / (1 - ratio)) - np.abs(self.integers) * np.log2(ratio)
        return _totals(bits.sum(axis=1), self.counts)


def residual_bits(model: Map, sequences: Sequence[np.ndarray], paths: np.ndarray) -> np.ndarray:
    """Eq. 21 for each utterance, without the extra bit a frame that a prefix code may need."""
    nats = -model.log_likelihood(np.concatenate(sequences), paths)
    return _totals(nats, [len(codes) for codes in sequences]) / np.log(2)


def _totals(values: np.ndarray, counts: list[int]) -> np.ndarray:
    return np.array([part.sum(dtype=float) for part in split(values, counts)])


def code(
    model: Map,
    train: Sequence[np.ndarray],
    test: Sequence[np.ndarray],
    cutoff: float,
    settings: Coding,
    path_steps: int,
) -> tuple[dict[str, np.ndarray], float, float]:
    """The bits of each test utterance under each scheme, and the step and widening chosen."""

    def widened(factor: float) -> Map:
        return replace(model, root=model.root / factor)

    def paths(sequences: Sequence[np.ndarray]) -> list[np.ndarray]:
        return best_paths(model, sequences, cutoff, path_steps)[0]

    def cheapest(step: float) -> tuple[float, float, float]:
        sent = Quantised.of(known, cutoff, step)
        residual, factor = min(
            (residual_bits(widened(f), train, sent.paths).sum(), f) for f in settings.widenings
        )
        return sent.bits(sent).sum() + residual, step, factor

    known, exact = parallel_map(paths, [train, test], "Paths")
    _, step, factor = min(parallel_map(cheapest, settings.steps, "Coding"))
    sent, size = Quantised.of(exact, cutoff, step), len(model.mean)
    plain, first_order = plain_bits(train, size), first_order_bits(train, size)
    bits = {
        "fixed": np.array([len(codes) * np.log2(size) for codes in test]),
        "plain": np.array([plain[codes].sum() for codes in test]),
        "first_order": np.array([first_order[_before(codes), codes].sum() for codes in test]),
        "path": sent.bits(Quantised.of(known, cutoff, step)),
        "residual": residual_bits(widened(factor), test, sent.paths),
    }
    return bits, step, factor
