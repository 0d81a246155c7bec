"""A float32 for each of `LANES` utterances, as one value that a kernel keeps in vector registers.

numba's own loop over so short a row spends longer on checks for overlap than on the work. Row i
of a contiguous float32 array is its elements ``LANES * i`` to ``LANES * (i + 1)``, unchecked.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 32
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Row(types.Type):
    pass


_ROW = _Row("Row")
register_model(_Row)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def rows(*shape: int) -> np.ndarray:
    """Room (*shape, LANES) that starts on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * LANES
    room = np.empty(size + 16, np.float32)
    return room[-room.ctypes.data % 64 // 4 :][:size].reshape(*shape, LANES)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


@intrinsic
def _load(_: Any, array: Any, i: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _ROW(array, types.intp), generate


@intrinsic
def _store(_: Any, array: Any, i: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _ROW), generate


@intrinsic
def _prefetch(_: Any, array: Any, i: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        start = builder.bitcast(_address(context, builder, signature, arguments), byte)
        for line in range(0, 4 * LANES, 64):  # to read, into the second level of cache, as data
            builder.call(hint, [builder.gep(start, [word(line)]), word(0), word(2), word(1)])

    return types.void(array, types.intp), generate


@intrinsic
def _every(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), LANES)(None))

    return _ROW(types.float32), generate


@intrinsic
def _add(_: Any, a: Any, b: Any) -> Any:
    return _ROW(_ROW, _ROW), lambda context, builder, signature, pair: builder.fadd(*pair)


@intrinsic
def _larger(_: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *pair), *pair)

    return _ROW(_ROW, _ROW), generate


@intrinsic
def _smaller(_: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, pair: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *pair), *pair)

    return _ROW(_ROW, _ROW), generate


@intrinsic
def _fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = ir.FunctionType(_VECTOR, [_VECTOR] * 3), f"llvm.fmuladd.v{LANES}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return _ROW(_ROW, _ROW, _ROW), generate


# A kernel calls them without the first argument, which a type checker cannot know.
load: Any = _load  # (array, i)
store: Any = _store  # (array, i, row)
prefetch: Any = _prefetch  # (array, i), which may lie outside the array
every: Any = _every  # the same number in every lane
add: Any = _add
larger: Any = _larger
smaller: Any = _smaller
fused: Any = _fused  # a * b + c
