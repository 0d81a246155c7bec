"""Smooth paths: those with no energy above a cut-off frequency (Hogden 1996, section II.A).

The basis is the cosines of the DCT. Sines and cosines would tie a path's end to its start.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import scipy.fft


class Subspace(Protocol):
    """The allowed paths for sequences of these `lengths`, whose frames lie end to end."""

    lengths: np.ndarray

    def __call__(self, paths: np.ndarray) -> np.ndarray:
        """The orthogonal projection of (frames, dimensions)."""


def terms(frames: float, cutoff: float) -> int:
    """How many cosines lie at or below `cutoff`, in cycles a frame."""
    return int(min(2 * cutoff * frames + 1 + 1e-9, frames))


class LowPass:
    """An ideal low-pass filter for each sequence. Those of one length are filtered together."""

    def __init__(self, sequences: Sequence[np.ndarray], cutoff: float) -> None:
        self.lengths = np.array([len(sequence) for sequence in sequences])
        starts = np.cumsum(self.lengths) - self.lengths
        self._groups = [
            (starts[self.lengths == length] + np.arange(length)[:, None], terms(length, cutoff))
            for length in np.unique(self.lengths)
        ]

    def __call__(self, paths: np.ndarray) -> np.ndarray:
        smooth = np.empty_like(paths)
        for rows, kept in self._groups:
            spectrum = scipy.fft.dct(paths[rows], axis=0)
            spectrum[kept:] = 0
            smooth[rows] = scipy.fft.idct(spectrum, axis=0, overwrite_x=True)
        return smooth


def split(frames: np.ndarray, lengths: Sequence[int] | np.ndarray) -> list[np.ndarray]:
    """Undo the concatenation of sequences."""
    return np.split(frames, np.cumsum(lengths)[:-1])
