"""Dynamic time warping with a squared Euclidean frame distance. Weight the features beforehand.

A path joins the first frames to the last by steps right, down or diagonal, and costs the sum of
its cells' distances. Sequences are (frames, dimensions).
"""

from collections.abc import Sequence

import numpy as np
from numba import njit

from speechrepro.hmm.lanes import LANES, add, every, fused, load, rows, smaller, store

_NEVER = np.float32(1e38)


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
    left, right = np.ascontiguousarray(left), np.ascontiguousarray(right)
    room = rows(max(map(len, ys)), right.shape[1]), rows(max(map(len, xs)) + 1)
    found = _costs(left, x_bounds, right, y_bounds, among, *room)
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


@njit(nogil=True, cache=True)
def _costs(
    left: np.ndarray,
    x_bounds: np.ndarray,
    right: np.ndarray,
    y_bounds: np.ndarray,
    among: bool,
    packed: np.ndarray,
    row: np.ndarray,
) -> np.ndarray:
    """Each cell waits for its neighbour, so one pair cannot be vectorised. `LANES` pairs can."""
    found = np.zeros((len(x_bounds) - 1, len(y_bounds) - 1), np.float32)
    for first in range(0, len(y_bounds) - 1, LANES):
        lengths = np.diff(y_bounds[first : first + LANES + 1])
        packed[: lengths.max()] = 0
        for lane, length in enumerate(lengths):
            for j in range(length):
                for d in range(right.shape[1]):
                    packed[j, d, lane] = right[y_bounds[first + lane] + j, d]
        for s in range(first if among else 0, len(found)):
            x, lane = left[x_bounds[s] : x_bounds[s + 1]], 0
            row[: len(x) + 1] = _NEVER
            for j in range(lengths.max()):
                _advance(x, packed, j, row)
                while lane < len(lengths) and lengths[lane] == j + 1:
                    found[s, first + lane], lane = row[len(x) - 1, lane], lane + 1
    return found


@njit(nogil=True, cache=True)
def _advance(x: np.ndarray, packed: np.ndarray, j: int, row: np.ndarray) -> None:
    """Take the costs of the frames of `x` on to frame j of every lane, two cells at a time."""
    terms, zero = x.shape[1], every(np.float32(0))
    corner, last = every(_NEVER) if j else zero, every(_NEVER)
    for i in range(0, len(x), 2):
        one, two, other = zero, zero, np.uint64(min(i + 1, len(x) - 1))
        for d in range(terms):
            y = load(packed, j * terms + d)
            one, two = fused(every(x[np.uint64(i), d]), y, one), fused(every(x[other, d]), y, two)
        above = load(row, i)
        last = add(one, smaller(smaller(corner, above), last))
        store(row, i, last)
        corner = load(row, i + 1)
        last = add(two, smaller(smaller(above, corner), last))
        store(row, i + 1, last)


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
