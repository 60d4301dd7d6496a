"""The inner tiles of a small matrix product, held in vector registers.

At a molecule's size BLAS spends most of its time packing its operands, and Numba's own loops
keep their sums in memory.
"""

import itertools
from functools import partial
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sampler.kernels.rows import dot, spread

HAS_AVX512 = bool(binding.get_host_cpu_features().get("avx512f"))
ROWS = 4  # Of one tile.
LANES = 8  # The doubles in one vector.
# A wider tile loads less for each multiplication, but only AVX-512 has the registers for it.
WIDE, WIDEST = (5, 6) if HAS_AVX512 else (1, 1)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def _generate(vectors: int, context: Any, builder: Any, signature: Any, values: Any) -> None:
    """Emit the code for a tile that is so many vectors wide."""
    kind = signature.args[0]
    top, first = values[3:]  # The row and the column at which it starts.
    left, right, out = (context.make_array(kind)(context, builder, value) for value in values[:3])
    rows = [builder.add(top, top.type(n)) for n in range(ROWS)]
    columns = [builder.add(first, first.type(LANES * n)) for n in range(vectors)]
    places = itertools.product(rows, columns)
    sums = {place: cgutils.alloca_once_value(builder, _VECTOR(None)) for place in places}

    def at(array: Any, *index: Any) -> Any:
        return cgutils.get_item_pointer(context, builder, kind, array, index)

    def vector_at(array: Any, *index: Any) -> Any:
        return builder.bitcast(at(array, *index), _VECTOR.as_pointer())

    with cgutils.for_range(builder, builder.extract_value(right.shape, 0)) as loop:
        for (row, column), total in sums.items():  # LLVM merges the repeated loads.
            factor = spread(builder, builder.load(at(left, row, loop.index)), LANES)
            vector = builder.load(vector_at(right, loop.index, column), align=8)
            builder.store(dot(builder, [factor], [vector], builder.load(total)), total)
    for place, total in sums.items():
        builder.store(builder.load(total), vector_at(out, *place), align=8)


def _tile(vectors: int) -> Any:
    """f(left, right, out, row, column), which writes the tile of left @ right that starts there."""

    def multiply(typing: Any, left: Any, right: Any, out: Any, row: Any, column: Any) -> Any:
        matrix = types.float64[:, ::1]
        signature = types.void(matrix, matrix, matrix, types.intp, types.intp)
        return signature, partial(_generate, vectors)

    return intrinsic(multiply)


multiply_narrow, multiply_wide, multiply_widest = _tile(1), _tile(WIDE), _tile(WIDEST)
