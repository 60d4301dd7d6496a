"""A complex number times a row, two entries to a vector.

Numba's own loops first test whether the rows overlap, and then split real from imaginary parts. On
rows as short as a lattice's that costs more than the arithmetic.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_DOUBLE, _INT = ir.DoubleType(), ir.IntType(32)
_FUSED = ("contract",)
_ROW = types.Array(types.complex128, 1, "C")


def shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT, len(lanes))(lanes))


def spread(builder: Any, number: Any, lanes: int) -> Any:
    first = builder.insert_element(ir.VectorType(_DOUBLE, lanes)(None), number, _INT(0))
    return shuffled(builder, first, [0] * lanes)


def swapped(builder: Any, pairs: Any) -> Any:
    """(re, im) becomes (im, re)."""
    return shuffled(builder, pairs, [lane ^ 1 for lane in range(pairs.type.count)])


def lane_sum(builder: Any, vector: Any) -> Any:
    kind = ir.FunctionType(_DOUBLE, [_DOUBLE, vector.type])
    name = f"llvm.vector.reduce.fadd.v{vector.type.count}f64"
    total = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(total, [_DOUBLE(-0.0), vector], fastmath=("reassoc",))


def dot(builder: Any, left: list[Any], right: list[Any], total: Any = None) -> Any:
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
    in_turns = [lane + lanes * (lane % 2) for lane in range(lanes)]  # One instruction on x86.
    return builder.shuffle_vector(less, more, ir.VectorType(_INT, lanes)(in_turns))


def _in_vectors(builder: Any, start: Any, stop: Any, emit: Callable[[Any, int], None]) -> None:
    """`emit(index, entries)` for each two entries, and for an odd last one."""
    last = builder.sub(stop, start.type(1))
    with cgutils.for_range_slice(builder, start, last, start.type(2)) as (index, _):
        emit(index, 2)
    with builder.if_then(builder.trunc(builder.sub(stop, start), ir.IntType(1))):
        emit(last, 1)


def _at(builder: Any, row: Any, index: Any, entries: int) -> Any:
    vector = ir.VectorType(_DOUBLE, 2 * entries)
    return builder.bitcast(builder.gep(row.data, [index]), vector.as_pointer())


def _generate(adds: bool, context: Any, builder: Any, signature: Any, values: Any) -> None:
    out, row = (context.make_array(_ROW)(context, builder, values[n]) for n in (0, 2))
    real, imaginary = cgutils.unpack_tuple(builder, values[1], 2)

    def emit(index: Any, entries: int) -> None:
        target, source = (_at(builder, array, index, entries) for array in (out, row))
        total = builder.load(target, align=8) if adds else None
        product = times(builder, real, imaginary, builder.load(source, align=8), total)
        builder.store(product, target, align=8)

    _in_vectors(builder, values[3], values[4], emit)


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
set_multiple, add_multiple = _operation(False), _operation(True)
