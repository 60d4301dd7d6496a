"""A *strip* is `WIDTH` neighbouring entries in a row of a complex matrix, held in vector registers.

Kernels load strips, combine them and store them, in single or in double precision. Numba's own
loops would test for overlap and keep their sums in memory, which costs more than the arithmetic.
No index is checked, so a matrix must be `padded` to whole strips.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from sampler.kernels import rows

WIDTH = 24  # In double precision that takes 12 of the 16 registers of AVX2.
_VECTOR_BITS = 512  # LLVM splits a vector if the registers are narrower.


def padded(columns: int) -> int:
    return -(-columns // WIDTH) * WIDTH


class _Strip(types.Type):
    def __init__(self, real: Any) -> None:
        self.real = real
        self.lanes = _VECTOR_BITS // real.bitwidth
        self.vectors = 2 * WIDTH // self.lanes
        super().__init__(f"Strip({real})")


@register_model(_Strip)
class _StripModel(models.PrimitiveModel):
    def __init__(self, manager: Any, strip: _Strip) -> None:
        vector = ir.VectorType(manager.lookup(strip.real).get_value_type(), strip.lanes)
        super().__init__(manager, strip, ir.ArrayType(vector, strip.vectors))


def _pointers(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """To the vectors of the strip that the first three arguments name: matrix, row and column."""
    kind = signature.args[0]
    strip = _Strip(kind.dtype.underlying_float)
    matrix = context.make_array(kind)(context, builder, values[0])
    entry = cgutils.get_item_pointer(context, builder, kind, matrix, values[1:3])
    first = builder.bitcast(entry, context.get_value_type(strip).element.as_pointer())
    return [builder.gep(first, [cgutils.intp_t(index)]) for index in range(strip.vectors)]


def _load(typing: Any, matrix: Any, row: Any, column: Any) -> Any:
    """The strip that starts at this entry."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointers = _pointers(context, builder, signature, values)
        return cgutils.pack_array(builder, [builder.load(each, align=4) for each in pointers])

    return _Strip(matrix.dtype.underlying_float)(matrix, types.intp, types.intp), generate


def _store(typing: Any, matrix: Any, row: Any, column: Any, strip: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for index, pointer in enumerate(_pointers(context, builder, signature, values)):
            builder.store(builder.extract_value(values[3], index), pointer, align=4)

    return types.void(matrix, types.intp, types.intp, strip), generate


def _vectors(builder: Any, strip: _Strip, kind: Any, value: Any) -> list[Any]:
    """Those of an argument. A number fills them all."""
    if kind == strip:
        return cgutils.unpack_tuple(builder, value)
    return [rows.spread(builder, value, strip.lanes)] * strip.vectors


def _by_vector(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code that makes each vector of a strip as `emit(builder, *vectors of the arguments)`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        arguments = [_vectors(builder, signature.return_type, *pair) for pair in pairs]
        results = [emit(builder, *vectors) for vectors in zip(*arguments, strict=True)]
        return cgutils.pack_array(builder, results)

    return generate


def _scaled(typing: Any, factor: Any, strip: Any) -> Any:
    """factor · strip, for a real factor."""

    def emit(builder: Any, factors: Any, vector: Any) -> Any:
        return rows.dot(builder, [factors], [vector])

    return strip(strip.real, strip), _by_vector(emit)


def _plus(typing: Any, total: Any, factor: Any, strip: Any) -> Any:
    """total + factor · strip, for a real factor."""

    def emit(builder: Any, totals: Any, factors: Any, vector: Any) -> Any:
        return rows.dot(builder, [factors], [vector], totals)

    return strip(strip, strip.real, strip), _by_vector(emit)


def _times_i(typing: Any, strip: Any) -> Any:
    def emit(builder: Any, vector: Any) -> Any:
        signs = vector.type([-1.0, 1.0] * (strip.lanes // 2))
        return builder.fmul(rows.swapped(builder, vector), signs)

    return strip(strip), _by_vector(emit)


def _imaginary_dot(typing: Any, left: Any, right: Any) -> Any:
    """Im Σ_j left_j right_j."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lefts, rights = (cgutils.unpack_tuple(builder, value) for value in values)
        swapped = [rows.swapped(builder, vector) for vector in rights]
        return rows.lane_sum(builder, rows.dot(builder, lefts, swapped))

    return left.real(left, right), generate


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
scaled: Any = intrinsic(_scaled)
plus: Any = intrinsic(_plus)
times_i: Any = intrinsic(_times_i)
imaginary_dot: Any = intrinsic(_imaginary_dot)
