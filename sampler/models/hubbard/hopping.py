"""Two ways to multiply a panel by e^{ΔK}: exactly, or roughly and bond by bond.

A *panel* is one strip of each row of a matrix. It stays in the cache while it passes many slices.
"""

import functools
import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import strips, tile
from sampler.kernels.blas import single_threaded_blas
from sampler.kernels.jit import Generic, inlined, kernel
from sampler.kernels.linalg import aligned_matrices
from sampler.lattices.lattice import Bond
from sampler.lattices.system import System

_ROUNDING = 2.0**-53
_COST_OF_A_SPARSE_ENTRY = 2.5  # In entries of a dense matrix. From timings.


@Generic
def hop(hopping: Any, panel: Array) -> None:
    """Multiply the panel by e^{ΔK}."""
    raise NotImplementedError


@functools.lru_cache(maxsize=4)  # Every stretch of every chain asks for the same.
def _exact_matrix(system: System) -> Array:
    modes = system.lattice.spectrum[1]  # They diagonalise −K.
    with single_threaded_blas():
        return (modes * np.exp(-system.delta * system.mode_energies)) @ modes.T


class ExactHopping(NamedTuple):
    """Taylor's series of the sparse ΔK to the last digit, or the dense e^{ΔK} if that is faster."""

    degree: int
    row_starts: Array  # In the next two, which list the entries of ΔK.
    columns: Array
    entries: Array
    dense: Array  # Empty if the series is used.
    scratch: Array  # Two panels,
    scratch_pairs: Array  # and the same memory as real numbers.


def _taylor_degree(norm: float) -> int:
    degree, next_term = 1, norm**2 / 2
    while next_term > _ROUNDING:
        degree += 1
        next_term *= norm / (degree + 1)
    return degree


def exact_hopping(system: System) -> ExactHopping:
    n = system.n_sites
    matrix = system.delta * system.kappa * system.lattice.matrix()
    rows, columns = np.nonzero(matrix)
    degree = _taylor_degree(system.delta * system.bandwidth)
    is_dense = n >= tile.ROWS and n**2 < _COST_OF_A_SPARSE_ENTRY * degree * (len(rows) + n)
    scratch = aligned_matrices(2, n, strips.WIDTH)
    return ExactHopping(
        degree=degree,
        row_starts=np.searchsorted(rows, np.arange(n + 1)).astype(np.uint64),
        columns=columns.astype(np.uint64),
        entries=matrix[rows, columns],
        dense=np.ascontiguousarray(_exact_matrix(system)) if is_dense else np.empty((0, 0)),
        scratch=scratch,
        scratch_pairs=scratch.view(float),
    )


@inlined
def _copy(source: Array, out: Array) -> None:
    for row in range(len(source)):
        strips.store(out, row, 0, strips.load(source, row, 0))


@kernel
def _sum_series(hopping: ExactHopping, panel: Array) -> None:
    """By Horner's rule."""
    inner = hopping.scratch[(hopping.degree + 1) % 2]
    _copy(panel, inner)
    for k in range(hopping.degree, 0, -1):
        outer = hopping.scratch[k % 2] if k > 1 else panel
        share = 1.0 / k
        for row in range(len(panel)):
            total = strips.load(panel, row, 0)
            for index in range(hopping.row_starts[row], hopping.row_starts[row + 1]):
                neighbour = strips.load(inner, hopping.columns[index], 0)
                total = strips.plus(total, share * hopping.entries[index], neighbour)
            strips.store(outer, row, 0, total)
        inner = outer


@kernel
def _multiply_densely(hopping: ExactHopping, panel: Array) -> None:
    n, before, after = len(panel), hopping.scratch_pairs[0], hopping.scratch_pairs[1]
    _copy(panel, hopping.scratch[0])
    for start in range(0, n, tile.ROWS):
        row = min(start, n - tile.ROWS)  # The last tiles may overlap others.
        for column in range(0, 2 * strips.WIDTH, tile.WIDEST * tile.LANES):
            tile.multiply_widest(hopping.dense, before, after, row, column)
    _copy(hopping.scratch[1], panel)


@hop.register(ExactHopping)
def _hop_exactly(hopping: ExactHopping, panel: Array) -> None:
    if len(hopping.dense):
        _multiply_densely(hopping, panel)
    else:
        _sum_series(hopping, panel)


class Splitting(NamedTuple):
    """A product of the exponentials of single bonds, each of which mixes two rows."""

    firsts: Array
    seconds: Array
    coshs: Array
    sinhs: Array


def _by_colour(bonds: tuple[Bond, ...]) -> list[list[Bond]]:
    """Groups in which no two bonds share a site, so that they commute. The largest is last."""
    colours: list[list[Bond]] = []
    left = list(bonds)
    while left:
        taken: set[int] = set()
        colours.append([])
        waiting, left = left, []
        for bond in waiting:
            if taken.isdisjoint(bond[:2]):
                taken.update(bond[:2])
                colours[-1].append(bond)
            else:
                left.append(bond)
    return sorted(colours, key=len)


def _matrix_of(factors: list[Bond], n_sites: int) -> Array:
    matrix = np.eye(n_sites)
    for first, second, angle in factors:
        cosh, sinh = math.cosh(angle), math.sinh(angle)
        upper, lower = matrix[first], matrix[second]
        matrix[first], matrix[second] = cosh * upper + sinh * lower, sinh * upper + cosh * lower
    return matrix


def _there_and_back(colours: list[list[Bond]], angles: Array) -> list[Bond]:
    """Half steps lead to the last colour and back, so the product is symmetric, like e^{ΔK}."""
    if not colours:
        return []
    there = [Bond(x, y, angles[x, y] / 2) for x, y, _ in itertools.chain(*colours[:-1])]
    middle = [Bond(x, y, angles[x, y]) for x, y, _ in colours[-1]]
    return there + middle + there[::-1]


@functools.lru_cache(maxsize=4)
def _factors(system: System) -> list[Bond]:
    """Each is a bond with its angle. Those are corrected once, which halves the action's error."""
    colours = _by_colour(system.lattice.bonds)
    angles = system.delta * system.kappa * system.lattice.matrix()
    factors = _there_and_back(colours, angles)
    if system.delta * system.bandwidth > 1:  # Then an entry no longer changes like its angle.
        return factors
    shortfall = _exact_matrix(system) - _matrix_of(factors, system.n_sites)
    return _there_and_back(colours, angles + shortfall)


def splitting(system: System) -> Splitting:
    firsts, seconds, angles = np.array(_factors(system), float).reshape(-1, 3).T
    return Splitting(
        firsts=firsts.astype(np.uint64),
        seconds=seconds.astype(np.uint64),
        coshs=np.cosh(angles).astype(np.float32),
        sinhs=np.sinh(angles).astype(np.float32),
    )


def splitting_error(system: System) -> float:
    """The root of the summed squares by which the entries miss e^{ΔK}. It goes like Δ³."""
    difference = _matrix_of(_factors(system), system.n_sites) - _exact_matrix(system)
    return math.sqrt((difference**2).sum())


@kernel
def _mix_bonds(hopping: Splitting, panel: Array) -> None:
    for index in range(len(hopping.firsts)):
        first, second = hopping.firsts[index], hopping.seconds[index]
        cosh, sinh = hopping.coshs[index], hopping.sinhs[index]
        upper, lower = strips.load(panel, first, 0), strips.load(panel, second, 0)
        strips.store(panel, first, 0, strips.plus(strips.scaled(cosh, upper), sinh, lower))
        strips.store(panel, second, 0, strips.plus(strips.scaled(cosh, lower), sinh, upper))


@hop.register(Splitting)
def _hop_by_bonds(hopping: Splitting, panel: Array) -> None:
    _mix_bonds(hopping, panel)
