"""A lattice with the couplings of the Hubbard model, and the numbers that follow from them."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from sampler.arrays import Array
from sampler.exact.fock import MAX_EXACT_SITES
from sampler.exact.transfer_matrix import TransferMatrix, radius_costs_too_much
from sampler.lattices.lattice import Lattice

MAX_SMALL_SITES = 4


@dataclass(frozen=True)
class System:
    lattice: Lattice
    u: float
    beta: float
    kappa: float
    n_t: int

    @property
    def n_sites(self) -> int:
        return self.lattice.n_sites

    @property
    def is_small(self) -> bool:
        """Like the paper's small lattices. It has their defaults, and an exact density of Φ."""
        return self.n_sites <= MAX_SMALL_SITES

    @property
    def has_exact_means(self) -> bool:
        return self.n_sites <= MAX_EXACT_SITES

    @property
    def caveats(self) -> tuple[str, ...]:
        """On the exact means that are left out, although the lattice is small enough."""
        if not radius_costs_too_much(self.n_sites, math.sqrt(self.u * self.beta)):
            return ()
        return ("The exact ⟨|Φ|⟩ is left out, since its grid would be too large at this Uβ.",)

    @property
    def delta(self) -> float:
        """Δ, the length of one time slice."""
        return self.beta / self.n_t

    @property
    def width(self) -> float:
        """Of one component of the field, under the Gaussian part of the action."""
        return math.sqrt(self.u * self.delta)

    @property
    def mode_energies(self) -> Array:
        return self.kappa * self.lattice.spectrum[0]

    @property
    def bandwidth(self) -> float:
        """The largest hopping energy."""
        return self.kappa * float(self.lattice.spectrum[0][-1])

    @property
    def coarsest_step(self) -> float:
        """Δ₀, at which each term of a physical mean's series in Δ² may be as large as the mean.

        The factor is set by the exact means of small lattices: see `benchmarks/zero_step.py`.
        """
        return 3.5 / (self.u + self.bandwidth)

    @property
    def free_action(self) -> float:
        """S at φ = 0, where det M = Π (1 + e^{βε}) over the modes' energies ε."""
        return -2 * float(np.logaddexp(0, self.beta * self.mode_energies).sum())

    @property
    def transfer_matrix(self) -> TransferMatrix:
        return _transfer_matrix(self)


@functools.lru_cache(maxsize=8)
def _transfer_matrix(system: System) -> TransferMatrix:
    hopping = system.kappa * system.lattice.matrix()
    return TransferMatrix(hopping, system.u, system.beta, system.n_t)
