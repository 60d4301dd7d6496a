"""Small complex linear algebra in place.

Numba's LAPACK wrappers allocate and raise on a non-finite matrix, which a divergent
trajectory produces as a matter of course.
"""

import math

import numpy as np

from sampler.arrays import Array
from sampler.kernels import rows, tile
from sampler.kernels.jit import inlined, kernel, with_runtime

_LARGEST_TILED = 48  # The lead over BLAS shrinks with the size; it is measured up to here.
_CACHE_LINE = 64  # Bytes.
_PIVOTS_PER_LOGARITHM = 4  # Logarithms are slow, and this product stays well short of overflow.


def aligned_matrices(*shape: int, dtype: type = complex) -> Array:
    """Complex zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


@inlined
def squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@inlined
def set_identity(matrix: Array, n: int, column: int) -> None:
    """Write an identity into the square block that starts at this column."""
    for i in range(n):
        for j in range(n):
            matrix[i, column + j] = 1.0 if i == j else 0.0


@inlined
def real_times_complex(real: Array, pairs: Array, out: Array) -> None:
    """out = real @ pairs, with complex matrices viewed as rows of (re, im) pairs."""
    n = len(real)
    if tile.ROWS <= n <= _LARGEST_TILED:
        wide = tile.WIDE * tile.LANES
        for start in range(0, n, tile.ROWS):
            row = min(start, n - tile.ROWS)  # The last tiles may overlap others.
            for index in range(2 * n // wide):
                tile.multiply_wide(real, pairs, out, row, index * wide)
            for column in range(2 * n // wide * wide, 2 * n, tile.LANES):
                tile.multiply_narrow(real, pairs, out, row, min(column, 2 * n - tile.LANES))
    elif n == 2:
        for i in range(2):
            for j in range(4):
                out[i, j] = real[i, 0] * pairs[0, j] + real[i, 1] * pairs[1, j]
    else:
        blas_product(real, pairs, out)


@with_runtime
def blas_product(left: Array, right: Array, out: Array) -> None:
    np.dot(left, right, out)


@inlined
def solve(system: Array, n: int, width: int) -> tuple[float, complex]:
    """Turn the first `width` columns [A | B] into [· | A⁻¹B]; return log|det A| and its phase.

    This is Gaussian elimination with partial pivoting, and then back substitution.
    """
    log_modulus = 0.0
    modulus = 1.0  # Of the pivots that are not yet in `log_modulus`.
    phase = 1.0 + 0.0j
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            if squared(system[i, k]) > squared(system[best, k]):
                best = i
        pivot = system[best, k]
        size = math.sqrt(squared(pivot))
        modulus *= size
        if k % _PIVOTS_PER_LOGARITHM == _PIVOTS_PER_LOGARITHM - 1 or k == n - 1:
            log_modulus += math.log(modulus)
            modulus = 1.0
        swap_sign = 1.0 if best == k else -1.0
        phase *= pivot * (swap_sign / size)
        inverse = pivot.conjugate() * (1.0 / squared(pivot))
        # From an even column: a vector that straddles two that were just written would wait.
        start = k // 2 * 2
        if best != k:
            for j in range(start, width):
                system[k, j], system[best, j] = system[best, j], system[k, j]
        rows.set_multiple(system[k], inverse, system[k], start, width)
        for i in range(k + 1, n):
            rows.add_multiple(system[i], -system[i, k], system[k], start, width)
    for k in range(n - 1, 0, -1):
        for i in range(k):
            rows.add_multiple(system[i], -system[i, k], system[k], n, width)
    return log_modulus, phase


@kernel
def orthonormalise(vectors: Array, width: int) -> float:
    """QR of the rows' first `width` entries by modified Gram-Schmidt; return log det R."""
    log_determinant = 0.0
    for k in range(len(vectors)):
        row = vectors[k, :width]
        norm = 0.0
        for j in range(width):
            norm += squared(row[j])
        log_determinant += 0.5 * math.log(norm)
        scale = 1.0 / math.sqrt(norm)
        for j in range(width):
            row[j] *= scale
        for i in range(k + 1, len(vectors)):
            overlap = 0.0j
            for j in range(width):
                overlap += row[j].conjugate() * vectors[i, j]
            rows.add_multiple(vectors[i], -overlap, row, 0, width)
    return log_determinant
