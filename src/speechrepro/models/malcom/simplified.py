"""MALCOM 1 (Hogden 1996, section III.E), solved exactly.

With identity covariances, eq. 17 makes the best path the low-passed sequence of code positions,
and eq. 19 moves each code to the mean of the path over its frames. Let C (frames, codes) mark each
frame's code, and P be the filter. A round then takes the positions M to (C'C)^-1 C'PC M. Holding
the dimensions uncorrelated and of unit variance makes that a subspace iteration, whose limit is the
leading eigenvectors of C'PC v = lambda C'C v, less the constant one.
"""

from collections.abc import Sequence

import numpy as np
import scipy.fft
import scipy.linalg

from speechrepro.core.errors import InputError
from speechrepro.models.malcom.smooth import LowPass, split, terms


def continuity(codes: np.ndarray, size: int, cutoff: float) -> np.ndarray:
    """C'PC (size, size) for one sequence. `cutoff` is in cycles a frame."""
    used, index = np.unique(codes, return_inverse=True)
    marks = np.zeros((len(used), len(codes)))
    marks[index, np.arange(len(codes))] = 1
    low = scipy.fft.dct(marks, norm="ortho", overwrite_x=True)[:, : terms(len(codes), cutoff)]
    matrix = np.zeros((size, size))
    matrix[np.ix_(used, used)] = low @ low.T
    return matrix


def solve(matrix: np.ndarray, dimensions: int) -> np.ndarray:
    """Positions (codes, dimensions), smoothest first, from the sum of `continuity` matrices.

    Over the frames they have zero mean and unit covariance. An unused code lies at the origin.
    """
    counts = matrix.sum(axis=1)  # since the filter passes a constant
    used = np.flatnonzero(counts > 0.5)
    if len(used) <= dimensions + 1:
        raise InputError(
            f"the speech takes only {len(used)} distinct codes, too few for {dimensions} "
            "dimensions; check the recordings, or ask for fewer dimensions"
        )
    share = counts[used] / counts.sum()
    root = np.sqrt(share)
    symmetric = matrix[np.ix_(used, used)] / counts.sum() / np.outer(root, root)
    symmetric -= 2 * np.outer(root, root)  # sends the constant solution to the bottom
    leading = len(used) - dimensions, len(used) - 1
    vectors = scipy.linalg.eigh(symmetric, subset_by_index=leading)[1][:, ::-1] / root[:, None]
    positions = np.zeros((len(matrix), dimensions))
    positions[used] = vectors * np.where(share @ vectors**3 < 0, -1, 1)  # a sign is arbitrary
    return positions


def malcom1(
    sequences: Sequence[np.ndarray], size: int, dimensions: int, cutoff: float
) -> np.ndarray:
    """The position (size, dimensions) of each code, learnt from code sequences alone."""
    matrices = (continuity(codes, size, cutoff) for codes in sequences)
    return solve(sum(matrices, np.zeros((size, size))), dimensions)


def smooth_paths(
    positions: np.ndarray, sequences: Sequence[np.ndarray], cutoff: float
) -> list[np.ndarray]:
    """The path (frames, dimensions) of each sequence, at which eq. 17 has no smooth part."""
    smooth = LowPass(sequences, cutoff)
    return split(smooth(positions[np.concatenate(sequences)]), smooth.lengths)
