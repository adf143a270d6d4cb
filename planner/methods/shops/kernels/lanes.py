"""Sixteen numbers that a kernel works on at once.

numba turns only long loops into vector instructions, and the loops here are short. LLVM splits
these vectors into whatever the processor has. The functions exist in compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba.extending
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]

LANES, LANE = 16, np.float32

_numba: Any = numba
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(_numba.types.Type):  # type: ignore[misc]
    pass


@_numba.extending.register_model(_LanesType)
class _LanesModel(_numba.extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, kind: Any) -> None:
        super().__init__(models, kind, _VECTOR)


_lanes = _LanesType("lanes")
_intrinsic: Callable[[Any], Callable[..., Any]] = _numba.extending.intrinsic


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


@_intrinsic
def load(_: Any, array: Any, first: Any) -> Any:
    """From a flat array of LANE."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _lanes(array, numba.int64), build


@_intrinsic
def store(_: Any, array: Any, first: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return numba.void(array, numba.int64, _lanes), build


@_intrinsic
def spread(_: Any, number: Any) -> Any:
    """The number in every lane."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), values[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lanes(numba.float32), build


@_intrinsic
def root(_: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name, kind = f"llvm.sqrt.v{LANES}f32", ir.FunctionType(_VECTOR, [_VECTOR])
        function = _numba.core.cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, values)

    return _lanes(_lanes), build


@_intrinsic
def greater(_: Any, one: Any, other: Any) -> Any:
    """The greater of the two in each lane."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *values), *values)

    return _lanes(_lanes, _lanes), build


@_intrinsic
def bits_below(_: Any, one: Any, other: Any) -> Any:
    """A number with a bit set for each lane in which the first is the smaller."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *values), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return numba.int64(_lanes, _lanes), build


@_intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return numba.int64(numba.int64), build


def _define(operation: Any, instruction: str) -> None:
    @_numba.extending.type_callable(operation)  # type: ignore[untyped-decorator]
    def result(_: Any) -> Any:
        return lambda one, other: _lanes if one == other == _lanes else None

    @_numba.extending.lower_builtin(operation, _lanes, _lanes)  # type: ignore[untyped-decorator]
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
