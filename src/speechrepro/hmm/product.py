"""A float32 matrix product that rounds alike on every processor with fused multiply-add.

BLAS orders its sums to suit the processor, and training makes a different model of the different
last bits. Here each element is summed term by term, whatever the width of the vectors.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

ROWS, COLUMNS = 6, 16  # of a tile, whose sums fill twelve of AVX2's sixteen registers
_VECTOR = ir.VectorType(ir.FloatType(), COLUMNS)


@intrinsic
def _tile(_: Any, left: Any, rows: Any, top: Any, panels: Any, p: Any, out: Any) -> Any:
    """Set tile (top, p) of `out` to ``left[rows[top : top + ROWS]] @ panels[p]``, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def address(argument: int, *index: Any) -> Any:
            kind = signature.args[argument]
            array = context.make_array(kind)(context, builder, arguments[argument])
            return cgutils.get_item_pointer(context, builder, kind, array, index)

        def vector(pointer: Any) -> Any:
            return builder.bitcast(pointer, _VECTOR.as_pointer())

        left, _, top, _, p, _ = arguments
        shape = context.make_array(signature.args[0])(context, builder, left).shape
        kind, number = ir.FunctionType(_VECTOR, [_VECTOR] * 3), top.type
        fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{COLUMNS}f32")
        places = [builder.add(top, number(i)) for i in range(ROWS)]
        chosen = [builder.load(address(1, place)) for place in places]
        sums = [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in places]
        with cgutils.for_range(builder, builder.extract_value(shape, 1)) as loop:
            terms = builder.load(vector(address(3, p, loop.index, number(0))), align=4)
            for row, total in zip(chosen, sums, strict=True):
                factor = builder.load(address(0, row, loop.index))
                one = builder.insert_element(_VECTOR(None), factor, number(0))
                each = builder.shuffle_vector(
                    one, one, ir.VectorType(ir.IntType(32), COLUMNS)(None)
                )
                builder.store(builder.call(fused, [each, terms, builder.load(total)]), total)
        for place, total in zip(places, sums, strict=True):
            into = address(5, place, builder.mul(p, number(COLUMNS)))
            builder.store(builder.load(total), vector(into), align=4)

    matrix = types.float32[:, ::1]
    indices, blocks = types.intp[::1], types.float32[:, :, ::1]
    return types.void(matrix, indices, types.intp, blocks, types.intp, matrix), generate


_multiply_tile: Any = _tile  # a kernel calls it without the first argument


@njit(nogil=True, cache=True)
def product(left: np.ndarray, rows: np.ndarray, right: np.ndarray) -> np.ndarray:
    """``left[rows] @ right``, padded with zeros to a multiple of `COLUMNS` columns.

    Both matrices are contiguous float32, and `rows` is not checked.
    """
    terms, columns = right.shape
    if left.shape[1] != terms:
        raise ValueError("the matrices' shapes do not match")
    panels = np.zeros((-(-columns // COLUMNS), terms, COLUMNS), np.float32)
    for k in range(terms):
        for p in range(columns // COLUMNS):
            for j in range(COLUMNS):
                panels[p, k, j] = right[k, np.uint64(p * COLUMNS + j)]
        for j in range(columns % COLUMNS):
            panels[-1, k, j] = right[k, columns - columns % COLUMNS + j]
    padded = np.zeros(len(rows) + ROWS, np.intp)
    for i, row in enumerate(rows):
        padded[i] = row
    out = np.empty((len(padded), len(panels) * COLUMNS), np.float32)
    multiply(left, padded, len(rows), panels, out)
    return out[: len(rows)]


@njit(nogil=True, cache=True)
def multiply(
    left: np.ndarray, rows: np.ndarray, count: int, panels: np.ndarray, out: np.ndarray
) -> None:
    """The first `count` rows of a product whose right side is cut into (panels, terms, `COLUMNS`).

    `rows` and `out` need room up to the next multiple of `ROWS`.
    """
    for p in range(len(panels)):  # which stays in the first level of cache
        for top in range(0, count, ROWS):
            _multiply_tile(left, rows, top, panels, p, out)
