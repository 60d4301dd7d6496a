"""The states of a small Hubbard model, in blocks with fixed numbers of particles and holes.

Neither hopping nor interaction leads out of a block. Six sites have 4096 states, but their largest
block has only 400.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from sampler.arrays import Array

MAX_EXACT_SITES = 6  # Seven would take twenty times as long.
_LEAST_WEIGHT = 1e-100


def _annihilators(n_sites: int) -> Array:
    """Jordan-Wigner matrices of one species; bit x of a state's number is site x."""
    operators = np.zeros((n_sites, 2**n_sites, 2**n_sites))
    for site in range(n_sites):
        for state in range(2**n_sites):
            bit = 2**site
            if state & bit:
                filled_before = (state % bit).bit_count()
                operators[site, state - bit, state] = (-1) ** filled_before
    return operators


class FockSpace:
    """A hole is a missing spin down. On a bipartite lattice holes hop as particles do."""

    def __init__(self, hopping: Array) -> None:
        self.n_sites = n = len(hopping)
        # These belong to one species, with H_K = −Σ K_xy a†_x a_y.
        self.annihilators = a = _annihilators(n)
        self.hopping_energy = -np.einsum("xy,xji,yjk->ik", hopping, a, a, optimize=True)
        self.filled = (np.arange(2**n)[:, None] >> np.arange(n)) & 1  # By state and site.

    def states_with(self, count: int) -> Array:
        """Of one species."""
        return np.flatnonzero(self.filled.sum(axis=1) == count)

    def distinct_blocks(self, keeping_charges: bool = False) -> Iterator[tuple["Block", int]]:
        """One of each set of blocks that a symmetry joins, and the size of that set.

        On n sites, p particles and h holes are like n − h and n − p with every spin reversed, and
        like h and p with every charge reversed.
        """
        n = self.n_sites
        for p, h in itertools.product(range(n + 1), repeat=2):
            alike = {(p, h), (n - h, n - p)}
            if not keeping_charges:
                alike |= {(h, p), (n - p, n - h)}
            if (p, h) == min(alike):
                yield Block(self, p, h), len(alike)


class Block:
    """Its states are ordered by the particles' state first, and then by the holes'."""

    def __init__(self, space: FockSpace, particles: int, holes: int) -> None:
        self.counts = particles, holes
        self._space = space
        self._states = space.states_with(particles), space.states_with(holes)
        first, second = (space.filled[states] for states in self._states)
        # By state and site.
        self.charges = (first[:, None] - second).reshape(-1, space.n_sites)
        self.spins = (first[:, None] + second - 1).reshape(-1, space.n_sites) / 2

    def parts_of(self, operator: Array) -> list[Array]:
        """How an operator of one species acts on the block's particles, and on its holes."""
        return [operator[np.ix_(states, states)] for states in self._states]

    @functools.cached_property
    def squared_charge(self) -> Array:
        """Σ q_x², by state."""
        return (self.charges**2).sum(axis=1)

    def hopping_energy(self) -> Array:
        first, second = self.parts_of(self._space.hopping_energy)
        return np.kron(first, np.eye(len(second))) + np.kron(np.eye(len(first)), second)


def physics_of(
    densities: Iterable[tuple[Block, Array]], u: float, sublattice_signs: Array
) -> dict[str, float]:
    """The means per site, from the blocks of a density matrix that need not be normalised."""
    trace = squared_charge = hopping = squared_spin = 0.0
    for block, density in densities:
        weights = np.diag(density)
        trace += weights.sum()
        squared_charge += weights @ block.squared_charge
        hopping += (density * block.hopping_energy()).sum()
        squared_spin += weights @ (block.spins @ sublattice_signs) ** 2
    norm = trace * len(sublattice_signs)
    # At half filling a site is as often doubly occupied as empty, and both have q² = 1.
    double_occupancy = float(squared_charge / norm) / 2
    return {
        "double_occupancy": double_occupancy,
        "kinetic_energy": float(hopping / norm),
        "total_energy": float(hopping / norm) + u * double_occupancy,
        "spin_structure_factor": float(squared_spin / norm),
    }


def continuum_physics(
    hopping: Array, u: float, beta: float, sublattice_signs: Array
) -> dict[str, float]:
    """At Δ = 0, where the density matrix is exp(−βH)."""
    spectra = []
    for block, copies in FockSpace(hopping).distinct_blocks():
        hamiltonian = block.hopping_energy() + np.diag(u / 2 * block.squared_charge)
        spectra.append((block, copies, *np.linalg.eigh(hamiltonian)))
    lowest = min(energies[0] for _, _, energies, _ in spectra)
    densities = []
    for block, copies, energies, states in spectra:
        roots = states * raised(np.exp(-beta * (energies - lowest)), 0.5)
        densities.append((block, copies * roots @ roots.T))
    return physics_of(densities, u, sublattice_signs)


def raised(weights: Array, power: Array | float) -> Array:
    """A power of weights up to 1. The tiniest become 0, since subnormal products are very slow."""
    powers = weights**power
    return np.where(powers > _LEAST_WEIGHT, powers, 0.0)
