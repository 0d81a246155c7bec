"""Dynamic time warping with a squared Euclidean frame distance. Weight the features beforehand.

A path joins the first frames to the last by steps right, down or diagonal, and costs the sum of
its cells' distances. Sequences are (frames, dimensions).
"""

from collections.abc import Sequence

import numpy as np
import scipy.linalg.cython_blas  # noqa: F401 (numba's BLAS, loaded so that it can be held to a thread)
from numba import njit

# Each cell waits for its left neighbour, so one pair cannot be vectorised. This many pairs can.
_LANES = 32
_ROWS = 32  # of frame distances at a time, to stay in the processor's cache
_FAST = {"contract", "nsz", "nnan", "ninf"}


def costs(xs: Sequence[np.ndarray], ys: Sequence[np.ndarray] | None = None) -> np.ndarray:
    """The cost (len(xs), len(ys)) of each pair's best path, to float32 precision.

    Without `ys`, the pairs are those among `xs`, and each is computed once.
    """
    among, ys = ys is None, xs if ys is None else ys
    result = np.zeros((len(xs), len(ys)))
    if not result.size:
        return result
    if not all(map(len, [*xs, *ys])):
        raise ValueError("a sequence has no frames")
    # Lanes run for as long as their longest, so like lengths go together.
    x_order, y_order = (np.argsort([len(s) for s in side], kind="stable") for side in (xs, ys))
    x, y = np.concatenate([xs[i] for i in x_order]), np.concatenate([ys[i] for i in y_order])
    x_bounds = np.cumsum([0, *sorted(map(len, xs))])
    y_bounds = np.cumsum([0, *sorted(map(len, ys))])
    # |x - y|^2 is the product of [-2x, |x|^2, 1] and [y, 1, |y|^2]. Centring keeps the terms small.
    centre = y.mean(axis=0)
    x, y = (x - centre).astype(np.float32), (y - centre).astype(np.float32)
    left = np.column_stack([-2 * x, np.square(x).sum(axis=1), np.ones_like(x[:, 0])])
    right = np.column_stack([y, np.ones_like(y[:, 0]), np.square(y).sum(axis=1)])
    found = _costs(
        np.ascontiguousarray(left), x_bounds, np.ascontiguousarray(right), y_bounds, among
    )
    if among:
        found = np.tril(found, -1)
        found += found.T
    result[np.ix_(x_order, y_order)] = np.maximum(found, 0)
    return result


def align(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The best path (cells, 2), as frames of `x` and of `y`."""
    if not len(x) or not len(y) or x.shape[1] != y.shape[1]:
        raise ValueError(f"sequences of shapes {x.shape} and {y.shape} cannot be aligned")
    return _path(np.ascontiguousarray(x, np.float64), np.ascontiguousarray(y, np.float64))


@njit(nogil=True, cache=True, fastmath=_FAST)
def _costs(
    left: np.ndarray, x_bounds: np.ndarray, right: np.ndarray, y_bounds: np.ndarray, among: bool
) -> np.ndarray:
    """Cell (i, j) of lane l is at ``j * _LANES + l`` in row i."""
    found = np.zeros((len(x_bounds) - 1, len(y_bounds) - 1), np.float32)
    for first in range(0, len(y_bounds) - 1, _LANES):
        lengths = np.diff(y_bounds[first : first + _LANES + 1])
        width = lengths.max() * _LANES
        packed = np.zeros((right.shape[1], width), np.float32)
        for lane, length in enumerate(lengths):
            for j in range(length):
                for d in range(right.shape[1]):
                    packed[d, j * _LANES + lane] = right[y_bounds[first + lane] + j, d]
        distances = np.empty((_ROWS, width), np.float32)
        above, row = np.empty(_LANES + width, np.float32), np.empty(_LANES + width, np.float32)
        s = first if among else 0
        for start in range(x_bounds[s], len(left), _ROWS):
            frames = left[start : start + _ROWS]
            np.dot(frames, packed, distances[: len(frames)])
            for i in range(start, start + len(frames)):
                if i == x_bounds[s]:
                    above[:_LANES], above[_LANES:] = 0, 1e38
                row[:_LANES] = 1e38
                _advance(above, row, distances[i - start])
                above, row = row, above
                if i + 1 == x_bounds[s + 1]:
                    for lane, length in enumerate(lengths):
                        found[s, first + lane] = above[length * _LANES + lane]
                    s += 1
    return found


@njit(nogil=True, cache=True, fastmath=_FAST)
def _advance(above: np.ndarray, row: np.ndarray, distances: np.ndarray) -> None:
    for k in range(len(distances)):
        row[k + _LANES] = distances[k] + min(min(above[k], above[k + _LANES]), row[k])


@njit(nogil=True, cache=True)
def _path(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    rows, columns = len(x), len(y)
    total = np.full((rows + 1, columns + 1), np.inf)
    total[0, 0] = 0
    for i in range(rows):
        for j in range(columns):
            cost = min(total[i, j], total[i, j + 1], total[i + 1, j])
            for d in range(x.shape[1]):
                cost += (x[i, d] - y[j, d]) ** 2
            total[i + 1, j + 1] = cost
    path = np.empty((rows + columns, 2), np.int64)
    i, j, cells = rows - 1, columns - 1, 0
    while i >= 0 and j >= 0:
        path[cells] = i, j
        cells += 1
        diagonal, up, back = total[i, j], total[i, j + 1], total[i + 1, j]
        if diagonal <= min(up, back):
            i, j = i - 1, j - 1
        elif up <= back:
            i -= 1
        else:
            j -= 1
    return path[:cells][::-1]
