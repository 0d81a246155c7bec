"""Exact Viterbi scores of every word, for many utterances at once.

A beam saves little on graphs as dense and as confusable as the HAMM's, and its search errors would
blur a comparison of models. So this visits every arc, with one utterance in each lane of the
processor's vectors, which makes an arc about a hundred times cheaper.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from speechrepro.hmm.graph import NONE, Graph

LANES = 32


class Batch:
    """The log scores (all pdfs, frames) of up to `LANES` utterances, best of similar lengths."""

    def __init__(self, scores: Sequence[np.ndarray]) -> None:
        self.lengths = np.array([matrix.shape[1] for matrix in scores])
        self.scores = _aligned(self.lengths.max(), len(scores[0]))
        for lane, matrix in enumerate(scores):
            self.scores[: matrix.shape[1], :, lane] = matrix.T

    def best(self, graph: Graph, labels: int) -> np.ndarray:
        """The score (utterances, labels) of the best path whose last arc has each label.

        `graph` is weighted already. A label that no path fits scores -inf.
        """
        arcs = np.flatnonzero((graph.label != NONE) & (graph.target == graph.end))
        last = np.searchsorted(graph.first, arcs, side="right") - 1
        if (graph.row[last] != NONE).any() or graph.pdfs.max() >= self.scores.shape[1]:
            raise ValueError("labelled arcs must leave junctions, and every pdf needs scores")
        pdf = np.append(graph.pdfs, NONE)[graph.row]
        structure = pdf, graph.first, graph.target, graph.weight, graph.junctions
        ends = _sweep(structure, last, self.scores, self.lengths, _aligned(2, len(pdf)))
        best = np.full((labels, len(self.lengths)), -np.inf, np.float32)
        np.maximum.at(best, graph.label[arcs], ends + graph.weight[arcs, None])
        return best.T


def _aligned(rows: int, columns: int) -> np.ndarray:
    """Zeros (rows, columns, LANES) that start on a cache line, so that no vector straddles two."""
    size = rows * columns * LANES
    room = np.zeros(size + 16, np.float32)
    return room[-room.ctypes.data % 64 // 4 :][:size].reshape(rows, columns, LANES)


# numba's own loop over a row spends longer on checks for overlap than on the work, so the two
# steps of the search are written as operations on whole rows.

_ROW = ir.VectorType(ir.FloatType(), LANES)


def _row(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _ROW.as_pointer()), [index])


@intrinsic
def _offer(_: Any, rows: Any, i: Any, j: Any, weight: Any) -> Any:
    """``rows[i] = maximum(rows[i], rows[j] + weight)``"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        into, source = (_row(context, builder, rows, arguments[0], k) for k in arguments[1:3])
        one = builder.insert_element(_ROW(None), arguments[3], ir.IntType(32)(0))
        every = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))
        bid, old = builder.fadd(builder.load(source, align=4), every), builder.load(into, align=4)
        builder.store(builder.select(builder.fcmp_ordered(">", bid, old), bid, old), into, align=4)

    return types.void(rows, types.intp, types.intp, types.float32), generate


@intrinsic
def _emit(_: Any, value: Any, offer: Any, n: Any, heard: Any, pdf: Any) -> Any:
    """``value[n] = offer[n] + heard[pdf]; offer[n] = -inf``"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        into, bid, score = (
            _row(context, builder, signature.args[k], arguments[k], arguments[index])
            for k, index in ((0, 2), (1, 2), (3, 4))
        )
        total = builder.fadd(builder.load(bid, align=4), builder.load(score, align=4))
        builder.store(total, into, align=4)
        builder.store(_ROW([-np.inf] * LANES), bid, align=4)

    return types.void(value, offer, types.intp, heard, types.intp), generate


@njit(nogil=True, cache=True)
def _sweep(
    structure: tuple, watched: np.ndarray, scores: np.ndarray, lengths: np.ndarray, room: np.ndarray
) -> np.ndarray:
    """The values (watched, utterances) of some junctions after each utterance's last frame."""
    pdf, first, target, weight, junctions = structure
    states, nodes = np.flatnonzero(pdf != NONE), len(pdf)
    # One flat list of arcs, the states' and then the junctions', has no branch to mispredict.
    # Rows below `nodes` hold the offers to each node, and the rows above hold the states' values.
    source, into = np.empty(len(target), np.uint32), np.empty(len(target), np.uint32)
    price, count = np.empty_like(weight), 0
    for n in np.concatenate((states, junctions.astype(states.dtype))):
        for arc in range(first[n], first[n + 1]):
            source[count], into[count] = n + nodes * (pdf[n] != NONE), target[arc]
            price[count] = weight[arc]
            count += 1
    room[:] = -np.inf
    offer, value = room[0], room[1]
    offer[0] = 0
    ends = np.empty((len(watched), len(lengths)), np.float32)
    for t in range(len(scores) + 1):
        for arc in range(count):
            _offer(room, into[arc], source[arc], price[arc])  # type: ignore[call-arg]
        for lane, length in enumerate(lengths):
            if length == t:
                ends[:, lane] = offer[watched, lane]
        if t < len(scores):
            heard = scores[t]
            for n in states:
                _emit(value, offer, n, heard, pdf[n])  # type: ignore[call-arg]
            for n in junctions:
                offer[n] = -np.inf
    return ends
