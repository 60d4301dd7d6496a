"""Gauss-Jordan elimination with partial pivoting, strip by strip, in either precision.

It works by operations on columns, so it also serves a matrix with more rows than columns. Up to a
few hundred rows it is faster than LAPACK, and its rounding depends on no library or threads.
"""

import math
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import strips
from sampler.kernels.jit import inlined, kernel
from sampler.kernels.linalg import aligned_matrices, squared
from sampler.kernels.strips import WIDTH


class Pivots(NamedTuple):
    order: Array  # The row of each column's pivot, and then the rows that have none.
    columns: Array  # By column of the present strip, and row: its entries before its step.
    multiples: Array  # By such column: the strip whose multiples its step added to the rows.


def pivots_for(n_rows: int, dtype: type) -> Pivots:
    return Pivots(
        order=np.zeros(n_rows, np.uint64),
        columns=np.zeros((WIDTH, n_rows), dtype),
        multiples=aligned_matrices(WIDTH, WIDTH, dtype=dtype),
    )


@inlined
def _step(matrix: Array, pivots: Pivots, k: int, first: int, start: int, stop: int) -> None:
    """Make step k on the strips at the column `first`, in the rows order[start:stop]."""
    order, column = pivots.order, pivots.columns[k % WIDTH]
    pivot = column[order[k]]
    factor = pivot.conjugate() * (-1.0 / squared(pivot))
    strip = strips.load(matrix, order[k], first)
    strip = strips.plus(strips.scaled(factor.real, strip), factor.imag, strips.times_i(strip))
    turned = strips.times_i(strip)
    for place in range(start, stop):
        row = order[np.uint64(place)]  # Unsigned, to spare the test for a negative index.
        total = strips.plus(strips.load(matrix, row, first), column[row].real, strip)
        strips.store(matrix, row, first, strips.plus(total, column[row].imag, turned))
    strips.store(matrix, order[k], first, strip)
    strips.store(pivots.multiples, k % WIDTH, 0, strip)


@inlined
def _catch_up(matrix: Array, pivots: Pivots, n_steps: int, first: int, row: int) -> None:
    """Make the latest steps on one strip, which stays in the registers."""
    total = strips.load(matrix, row, first)
    imaginary = strips.scaled(0.0, total)
    for step in range(np.uint64(n_steps)):
        factor, strip = pivots.columns[step, row], strips.load(pivots.multiples, step, 0)
        total = strips.plus(total, factor.real, strip)
        imaginary = strips.plus(imaginary, factor.imag, strip)
    strips.store(matrix, row, first, strips.plus(total, 1.0, strips.times_i(imaginary)))


@inlined
def _take_column(matrix: Array, pivots: Pivots, k: int, is_whole: bool) -> bool:
    """Move column k out of the matrix, and choose its pivot. Returns whether the order changed."""
    order, column = pivots.order, pivots.columns[k % WIDTH]
    best, largest = k, 0.0
    for place in range(0 if is_whole else k, len(matrix)):
        row = order[np.uint64(place)]
        column[row] = matrix[row, np.uint64(k)]
        matrix[row, np.uint64(k)] = 0.0
        if squared(column[row]) > largest and place >= k:
            best, largest = place, squared(column[row])
    order[k], order[best] = order[best], order[k]
    matrix[order[k], k] = -1.0  # So that the step writes a column of the inverse here.
    return best != k


@kernel
def eliminate(matrix: Array, n: int, pivots: Pivots, is_whole: bool) -> tuple[float, complex, int]:
    """Find n pivot rows A. Return log|det A|, its phase, and the number of swaps in their order.

    If `is_whole`, row k of A⁻¹ takes the place of pivot row k, and every other row is multiplied by
    A⁻¹. Otherwise the matrix is only spoilt, at a third of the cost.
    """
    log_modulus, phase, swaps = 0.0, 1.0 + 0.0j, 0
    for row in range(len(matrix)):
        pivots.order[row] = row
    for first in range(0, n, WIDTH):
        stop = min(first + WIDTH, n)
        for k in range(first, stop):
            swaps += _take_column(matrix, pivots, k, is_whole)
            _step(matrix, pivots, k, first, 0 if is_whole else k + 1, len(matrix))
            pivot = np.complex128(pivots.columns[k - first, pivots.order[k]])
            size = math.sqrt(squared(pivot))
            log_modulus += math.log(size)
            phase *= pivot * (1.0 / size)
        # In the other strips, only the pivots' own rows need to go step by step.
        for other in range(0 if is_whole else first, n, WIDTH):
            if other == first:
                continue
            for k in range(first, stop):
                _step(matrix, pivots, k, other, first if is_whole else k + 1, stop)
            for place in range(0 if is_whole else stop, len(matrix)):
                if not first <= place < stop:
                    _catch_up(matrix, pivots, stop - first, other, pivots.order[place])
    return log_modulus, phase, swaps


@kernel
def write_transposed_inverse(eliminated: Array, pivots: Pivots, out: Array) -> None:
    """Of a square matrix that `eliminate` has worked on as a whole."""
    order, n = pivots.order, np.uint64(len(eliminated))
    for j in range(n):
        for k in range(n):
            out[order[j], k] = eliminated[order[k], j]
