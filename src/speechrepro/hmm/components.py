"""Mixture alignments: the one Gaussian that best explains each frame of a state alignment."""

import numpy as np
from numba import njit

from speechrepro.hmm.gaussians import Mixtures


class Components:
    """Gaussians in log-linear form: log(w N(x)) is a row times [1, z, z^2], z = (x - mean) / sd.

    `rows` (Gaussians, 1 + 2 dimensions) starts from the mixtures' own, and `change` is added to it.
    """

    def __init__(self, mixtures: Mixtures, change: np.ndarray | float = 0.0) -> None:
        constant = np.log(mixtures.weight) - 0.5 * np.log(2 * np.pi * mixtures.variance).sum(axis=1)
        zeros = np.zeros_like(mixtures.mean)
        self.rows = np.column_stack([constant, zeros, zeros - 0.5]) + change
        self.first, self.mean, self.scale = mixtures.first, mixtures.mean, mixtures.variance**-0.5

    def standardise(self, features: np.ndarray, gaussians: np.ndarray) -> np.ndarray:
        """z (frames, dimensions), for each frame under its own Gaussian."""
        return (features - self.mean[gaussians]) * self.scale[gaussians]

    def best(self, features: np.ndarray, pdfs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Gaussians for alignments `pdfs` (paths, frames), and each path's summed score."""
        frames, paths = features.astype(np.float64), np.ascontiguousarray(pdfs, np.int32)
        return _best(self.first, self.mean, self.scale, self.rows, frames, paths)


@njit(nogil=True, cache=True, fastmath={"contract", "reassoc"})
def _best(
    first: np.ndarray,
    mean: np.ndarray,
    scale: np.ndarray,
    rows: np.ndarray,
    features: np.ndarray,
    pdfs: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    frames, size = features.shape
    chosen, totals = np.empty_like(pdfs), np.zeros(len(pdfs))
    # Paths mostly agree, so each pdf is scored once in a frame.
    scored, winner = np.full(len(first), -1), np.empty(len(first), np.int32)
    best = np.empty(len(first))
    for t in range(frames):
        x = features[t]
        for path in range(len(pdfs)):
            pdf = pdfs[path, t]
            if scored[pdf] != t:
                scored[pdf], best[pdf] = t, -np.inf
                for g in range(first[pdf], first[pdf + 1]):
                    score, linear, square = rows[g, 0], rows[g, 1:], rows[g, 1 + size :]
                    for d in range(size):
                        z = (x[d] - mean[g, d]) * scale[g, d]
                        score += z * (linear[d] + z * square[d])
                    if score > best[pdf]:
                        winner[pdf], best[pdf] = g, score
            chosen[path, t] = winner[pdf]
            totals[path] += best[pdf]
    return chosen, totals
