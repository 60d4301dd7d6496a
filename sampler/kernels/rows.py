"""A complex number times a row, two entries to a vector.

Numba's own loops first test whether the rows overlap, and then split real from imaginary parts. On
rows as short as a lattice's that costs more than the arithmetic.

A function that takes a `builder` computes nothing: it emits LLVM instructions while Numba compiles.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_DOUBLE = ir.DoubleType()
_INT = ir.IntType(32)
_FUSED = ("contract",)  # Lets a multiplication and an addition become one instruction.
_ROW = types.Array(types.complex128, 1, "C")


def shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT, len(lanes))(lanes))


def spread(builder: Any, number: Any, lanes: int) -> Any:
    """A vector with this number in every lane."""
    first = builder.insert_element(ir.VectorType(number.type, lanes)(None), number, _INT(0))
    return shuffled(builder, first, [0] * lanes)


def swapped(builder: Any, pairs: Any) -> Any:
    """(re, im) becomes (im, re)."""
    return shuffled(builder, pairs, [lane ^ 1 for lane in range(pairs.type.count)])


def lane_sum(builder: Any, vector: Any) -> Any:
    number = vector.type.element
    kind = ir.FunctionType(number, [number, vector.type])
    name = f"llvm.vector.reduce.fadd.v{vector.type.count}{number.intrinsic_name}"
    total = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(total, [number(-0.0), vector], fastmath=("reassoc",))


def dot(builder: Any, left: list[Any], right: list[Any], total: Any = None) -> Any:
    """Σ left_i right_i, lane by lane, added to `total`."""
    for pair in zip(left, right, strict=True):
        term = builder.fmul(*pair, flags=_FUSED)
        total = term if total is None else builder.fadd(total, term, flags=_FUSED)
    return total


def times(builder: Any, real: Any, imaginary: Any, pairs: Any, total: Any = None) -> Any:
    """A complex number times a vector of (re, im) pairs, added to `total`."""
    lanes = pairs.type.count
    straight = dot(builder, [spread(builder, real, lanes)], [pairs], total)
    crossed = builder.fmul(spread(builder, imaginary, lanes), swapped(builder, pairs))
    less = builder.fsub(straight, crossed, flags=_FUSED)
    more = builder.fadd(straight, crossed, flags=_FUSED)
    # Real parts come from `less` and imaginary parts from `more`: one instruction on x86.
    in_turns = [lane + lanes if lane % 2 else lane for lane in range(lanes)]
    return builder.shuffle_vector(less, more, ir.VectorType(_INT, lanes)(in_turns))


def _in_vectors(builder: Any, start: Any, stop: Any, emit: Callable[[Any, int], None]) -> None:
    """`emit(index, entries)` for each two entries, and for an odd last one."""
    last = builder.sub(stop, start.type(1))
    with cgutils.for_range_slice(builder, start, last, start.type(2)) as (index, _):
        emit(index, 2)
    is_odd = builder.trunc(builder.sub(stop, start), ir.IntType(1))
    with builder.if_then(is_odd):
        emit(last, 1)


def _at(builder: Any, row: Any, index: Any, entries: int) -> Any:
    vector = ir.VectorType(_DOUBLE, 2 * entries)
    return builder.bitcast(builder.gep(row.data, [index]), vector.as_pointer())


def _generate(adds: bool, context: Any, builder: Any, signature: Any, values: Any) -> None:
    out_value, factor, row_value, start, stop = values
    out = context.make_array(_ROW)(context, builder, out_value)
    row = context.make_array(_ROW)(context, builder, row_value)
    real, imaginary = cgutils.unpack_tuple(builder, factor, 2)

    def emit(index: Any, entries: int) -> None:
        target = _at(builder, out, index, entries)
        source = _at(builder, row, index, entries)
        total = builder.load(target, align=8) if adds else None
        product = times(builder, real, imaginary, builder.load(source, align=8), total)
        builder.store(product, target, align=8)

    _in_vectors(builder, start, stop, emit)


def _operation(adds: bool) -> Any:
    def apply(typing: Any, out: Any, factor: Any, row: Any, start: Any, stop: Any) -> Any:
        signature = types.void(_ROW, types.complex128, _ROW, types.intp, types.intp)
        return signature, partial(_generate, adds)

    return intrinsic(apply)


def _imaginary_dot(typing: Any, left: Any, right: Any) -> Any:
    """Im Σ_j left_j right_j."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arrays = [context.make_array(_ROW)(context, builder, value) for value in values]
        zeros = {entries: ir.VectorType(_DOUBLE, 2 * entries)(None) for entries in (1, 2)}
        sums = {entries: cgutils.alloca_once_value(builder, zeros[entries]) for entries in zeros}

        def emit(index: Any, entries: int) -> None:
            a, b = (builder.load(_at(builder, row, index, entries), align=8) for row in arrays)
            total = dot(builder, [a], [swapped(builder, b)], builder.load(sums[entries]))
            builder.store(total, sums[entries])

        _in_vectors(builder, arrays[0].nitems.type(0), arrays[0].nitems, emit)
        return builder.fadd(*(lane_sum(builder, builder.load(slot)) for slot in sums.values()))

    return types.float64(_ROW, _ROW), generate


imaginary_dot: Any = intrinsic(_imaginary_dot)
# f(out, factor, row, start, stop): out[start:stop] = or += factor * row[start:stop].
set_multiple = _operation(adds=False)
add_multiple = _operation(adds=True)
