"""Mixtures of diagonal Gaussians, scored as one float32 matrix product."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numba import njit

from speechrepro.hmm.product import COLUMNS, ROWS, multiply

# Without "reassoc", which would let the compiler order sums to suit the processor.
_FAST = {"contract", "nsz", "nnan", "ninf"}
_NEGLIGIBLE = 1e-6  # of a frame
_GROUP = 96  # Gaussians that are scored at a time, about


class Evaluation(NamedTuple):
    """Scores, and what training needs to share a frame out among a pdf's Gaussians."""

    scores: np.ndarray  # (pdfs, frames) log densities
    parts: np.ndarray  # (Gaussians of these pdfs, padded frames) weighted densities, scaled
    totals: np.ndarray  # (pdfs, padded frames) sums of the parts


@dataclass(frozen=True, eq=False)
class Mixtures:
    """One mixture for each pdf. Pdf p owns the Gaussians ``first[p]:first[p + 1]``."""

    first: np.ndarray  # (pdfs + 1,)
    weight: np.ndarray  # (Gaussians,)
    mean: np.ndarray  # (Gaussians, dimensions)
    variance: np.ndarray  # (Gaussians, dimensions)

    @classmethod
    def stack(cls, weight: np.ndarray, mean: np.ndarray, variance: np.ndarray) -> Self:
        """From arrays (pdfs, Gaussians) and (pdfs, Gaussians, dimensions)."""
        pdfs, size, dimensions = mean.shape
        mean, variance = (a.reshape(-1, dimensions).astype(np.float64) for a in (mean, variance))
        return cls(np.arange(pdfs + 1) * size, weight.ravel().astype(np.float64), mean, variance)

    @classmethod
    def join(cls, parts: Sequence["Mixtures"]) -> Self:
        """The pdfs of all the parts, in order."""
        sizes = np.concatenate([[0], *(np.diff(part.first) for part in parts)])
        arrays = zip(*((part.weight, part.mean, part.variance) for part in parts), strict=True)
        return cls(np.cumsum(sizes), *map(np.concatenate, arrays))

    @classmethod
    def flat(cls, pdfs: int, mean: np.ndarray, variance: np.ndarray) -> Self:
        """The same single Gaussian for every pdf."""
        tiles = pdfs, 1, 1
        return cls.stack(np.ones((pdfs, 1)), np.tile(mean, tiles), np.tile(variance, tiles))

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        return cls(*(arrays[field.name] for field in fields(cls)))

    def arrays(self) -> dict[str, np.ndarray]:
        """What a model file stores."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __len__(self) -> int:
        return len(self.first) - 1

    @cached_property
    def owner(self) -> np.ndarray:
        """The pdf of each Gaussian."""
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    def per_pdf(self, values: np.ndarray) -> np.ndarray:
        """Sum values (Gaussians, ...) within each pdf."""
        return np.add.reduceat(values, self.first[:-1])

    def select(self, pdfs: np.ndarray) -> "Mixtures":
        """Keep only `pdfs`, which must ascend."""
        kept = np.isin(self.owner, pdfs)
        first = np.concatenate([[0], np.cumsum(np.diff(self.first)[pdfs])])
        return Mixtures(first, self.weight[kept], self.mean[kept], self.variance[kept])

    def parameters(self, pdfs: np.ndarray | slice = slice(None)) -> int:
        """Weights, means and variances, counted over `pdfs`."""
        return int(np.diff(self.first)[pdfs].sum()) * (1 + 2 * self.mean.shape[1])

    @cached_property
    def linear(self) -> tuple[np.ndarray, np.ndarray]:
        """A centre c, and rows whose product with [1, x - c, (x - c)^2] is log(w N(x)).

        Centring keeps the three terms small, so that float32 does not lose their difference.
        """
        centre = self.mean.mean(axis=0)
        mean, precision = self.mean - centre, 1 / self.variance
        constant = np.log(np.maximum(self.weight, 1e-300)) - 0.5 * np.sum(
            np.log(2 * np.pi * self.variance) + mean**2 * precision, axis=1
        )
        rows = np.column_stack([constant, mean * precision, -0.5 * precision])
        return centre, np.ascontiguousarray(rows, np.float32)

    def evaluate(self, features: np.ndarray, pdfs: np.ndarray) -> Evaluation:
        frames = as_frames(features)
        return Evaluation(*evaluate_kernel(*self.linear, self.first, _pdfs(pdfs), frames, True))

    def scores(self, features: np.ndarray, pdfs: np.ndarray | None = None) -> np.ndarray:
        """Log densities (pdfs, frames) of features (frames, dimensions); all pdfs by default."""
        wanted = _pdfs(np.arange(len(self)) if pdfs is None else pdfs)
        return evaluate_kernel(*self.linear, self.first, wanted, as_frames(features), False)[0]

    def empty_moments(self) -> np.ndarray:
        """Room for each Gaussian's sums of [1, x, x^2]."""
        return np.zeros((len(self.weight), 1 + 2 * self.mean.shape[1]))

    def add_moments(
        self,
        moments: np.ndarray,
        features: np.ndarray,
        pdfs: np.ndarray,
        evaluation: Evaluation,
        occupancy: np.ndarray,
    ) -> None:
        """Add frames to `moments`, given each pdf's `occupancy` (pdfs, frames)."""
        _, parts, totals = evaluation
        moments_kernel(
            moments, self.first, _pdfs(pdfs), as_frames(features), parts, totals, occupancy
        )

    def split(self, frames: np.ndarray, size: int, min_frames: float) -> "Mixtures":
        """Halve the heaviest Gaussians of each pdf, each once at most, up to `size` in all.

        `frames` is each pdf's occupancy. A Gaussian is split only if both halves would have
        `min_frames`, so a pdf with little data keeps fewer.
        """
        copies = np.ones(len(self.weight), int)
        for start, stop, total in zip(self.first[:-1], self.first[1:], frames, strict=True):
            heaviest = start + np.argsort(-self.weight[start:stop], kind="stable")
            chosen = heaviest[: max(size - (stop - start), 0)]
            copies[chosen[self.weight[chosen] * total >= 2 * min_frames]] = 2
        parent = np.repeat(np.arange(len(copies)), copies)
        side = np.where(np.diff(parent, prepend=-1) == 0, 1, -1) * (copies[parent] - 1)
        return Mixtures(
            np.concatenate([[0], np.cumsum(self.per_pdf(copies))]),
            (self.weight / copies)[parent],
            self.mean[parent] + 0.2 * side[:, None] * np.sqrt(self.variance[parent]),
            self.variance[parent],
        )


def as_frames(features: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(features, np.float32)


def _pdfs(pdfs: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(pdfs, np.int32)


# libm's exp and log are scalar calls. These two compile to vector code, good to float32 precision.


@njit(inline="always", fastmath=_FAST)
def _exp(x: np.float32) -> np.float32:
    """For x <= 0: 2^n e^r with |r| <= log(2) / 2, and a Taylor series for e^r."""
    f = np.float32
    x = max(x, f(-80))
    n = np.floor(x * f(1.44269504) + f(0.5))
    r = x - n * f(0.69314718)
    tail = f(1 / 6) + r * (f(1 / 24) + r * (f(1 / 120) + r * f(1 / 720)))
    power = np.int32((np.int32(n) + 127) << 23).view(np.float32)
    return (f(1) + r * (f(1) + r * (f(0.5) + r * tail))) * power


@njit(inline="always", fastmath=_FAST)
def _log(x: np.float32) -> np.float32:
    """For x >= 1: x = 2^n m with m near 1, and log m = 2 artanh((m - 1) / (m + 1))."""
    f = np.float32
    bits = f(x).view(np.int32)
    n = np.int32((bits - 0x3F3504F3) >> 23)  # the bits of sqrt(1/2)
    m = np.int32(bits - (n << 23)).view(np.float32)
    s = (m - f(1)) / (m + f(1))
    q = s * s
    return f(n) * f(0.69314718) + s * (f(2) + q * (f(2 / 3) + q * (f(2 / 5) + q * f(2 / 7))))


@njit(nogil=True, cache=True, fastmath=_FAST, error_model="numpy")
def evaluate_kernel(
    centre: np.ndarray,
    rows: np.ndarray,
    first: np.ndarray,
    pdfs: np.ndarray,
    features: np.ndarray,
    keep: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A few pdfs at a time, in the processor's cache. Without `keep`, only the scores are whole."""
    frames, dimensions = features.shape
    if dimensions != len(centre):
        raise ValueError("the features and the Gaussians differ in their dimensions")
    width = -(-frames // COLUMNS) * COLUMNS  # so that vector loops have no scalar tail
    powers = np.zeros((width // COLUMNS, 1 + 2 * dimensions, COLUMNS), np.float32)
    powers[:, 0] = 1
    for t in range(frames):
        panel, column = np.uint64(t // COLUMNS), np.uint64(t % COLUMNS)
        for d in range(dimensions):
            x = features[t, d] - centre[d]
            powers[panel, 1 + d, column], powers[panel, 1 + dimensions + d, column] = x, x * x
    bounds, largest = np.zeros(len(pdfs) + 1, np.int64), 0
    for p, pdf in enumerate(pdfs):
        if not 0 <= pdf < len(first) - 1:
            raise ValueError("a pdf is not among the mixtures")
        bounds[p + 1] = bounds[p] + first[pdf + 1] - first[pdf]
        largest = max(largest, bounds[p + 1] - bounds[p])
    chosen = np.zeros(bounds[-1] + ROWS, np.intp)
    for p, pdf in enumerate(pdfs):
        for k in range(bounds[p + 1] - bounds[p]):
            chosen[bounds[p] + k] = first[pdf] + k

    scores = np.empty((len(pdfs), frames), np.float32)
    parts = np.empty((len(chosen) if keep else _GROUP + largest + ROWS, width), np.float32)
    totals = np.empty((len(pdfs) if keep else 1, width), np.float32)
    peak, stop, base = np.empty(width, np.float32), 0, 0
    for p in range(len(pdfs)):
        if p == stop:  # a group ends where it fills its last tile, if that is soon
            base, size = 0 if keep else bounds[p], 0
            while stop < len(pdfs) and size < _GROUP and (size < _GROUP // 4 or size % ROWS):
                stop, size = stop + 1, bounds[stop + 1] - bounds[p]
            multiply(rows, chosen[bounds[p] :], size, powers, parts[bounds[p] - base :])
        # Log-sum-exp, along time so that every inner loop is contiguous.
        block, total = parts[bounds[p] - base : bounds[p + 1] - base], totals[p if keep else 0]
        for t in range(width):
            peak[t], total[t] = block[0, t], 0
        for k in range(1, len(block)):
            for t in range(width):
                peak[t] = max(peak[t], block[k, t])
        for k in range(len(block)):
            for t in range(width):
                block[k, t] = _exp(block[k, t] - peak[t])
                total[t] += block[k, t]
        for t in range(width):
            peak[t] += _log(total[t])
        for t in range(frames):
            scores[p, t] = peak[t]
    return scores, parts[: bounds[-1]], totals


@njit(nogil=True, cache=True, fastmath=_FAST, error_model="numpy")
def moments_kernel(
    moments: np.ndarray,
    first: np.ndarray,
    pdfs: np.ndarray,
    features: np.ndarray,
    parts: np.ndarray,
    totals: np.ndarray,
    occupancy: np.ndarray,
) -> None:
    frames, dimensions = features.shape
    powers = np.ones((frames, 1 + 2 * dimensions))
    for t in range(frames):
        for d in range(dimensions):
            x = np.float64(features[t, d])
            powers[t, 1 + d], powers[t, 1 + dimensions + d] = x, x * x
    g = 0
    for p, pdf in enumerate(pdfs):
        size = first[pdf + 1] - first[pdf]
        for t in range(frames):
            if occupancy[p, t] > _NEGLIGIBLE:
                scale = occupancy[p, t] / totals[p, t]
                for k in range(size):
                    share = scale * parts[g + k, t]
                    if share > _NEGLIGIBLE:
                        into = np.uint64(first[pdf] + k)
                        for d in range(powers.shape[1]):
                            moments[into, d] += share * powers[t, d]
        g += size
