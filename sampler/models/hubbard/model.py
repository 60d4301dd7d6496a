"""The Hubbard model on a bipartite lattice: S = Σφ²/(2UΔ) − 2 log|det M|, with Δ = β/N_t.

The action and the defaults are those of Temmen et al., arXiv:2504.01575.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError
from sampler.kernels.interface import SECTOR_PLANE
from sampler.lattices.system import System
from sampler.models.hubbard import arms, cheap
from sampler.models.hubbard.correlator import Correlators
from sampler.models.hubbard.fermions import count_factors, fermion_data, sweep_seconds
from sampler.models.hubbard.observables import SYMBOLS
from sampler.models.hubbard.physics import Physics
from sampler.models.hubbard.planes import PERIOD, plane_of_sectors, plane_of_sites
from sampler.models.hubbard.two_site import two_site_data
from sampler.models.measurement import Measurement
from sampler.models.parts import (
    CheapForce,
    Defaults,
    GaussianPart,
    Remedy,
    Sectors,
    Size,
    Slider,
    interpolate,
    winding_remedy,
)
from sampler.models.planes import SECTORS, SITES, Plane
from sampler.models.starts import Starts, StartsAmongBarriers
from sampler.models.target import Target
from sampler.schema.table import N_T
from sampler.updates.radial import radial
from sampler.updates.shifts import Shifts
from sampler.updates.site_radial import site_radial
from sampler.updates.update import Update
from sampler.updates.winding import winding

MAX_MATRIX_ENTRIES = 2**26  # Sites² × slices: 1 GiB for each running chain.
MAX_BETA_BANDWIDTH = 500.0  # e^500 still fits a double.

# The paper's fine integrators and best widths, by N_t, for two and for four sites.
_N_MD = {
    2: {1: 60.0, 4: 50.0, 8: 50.0, 16: 40.0, 24: 45.0, 32: 40.0, 40: 45.0},
    4: {1: 60.0, 4: 60.0, 8: 50.0, 16: 50.0, 32: 50.0, 40: 55.0},
}
_SIGMA_R = {2: {1: 1.8, 8: 0.6, 40: 0.23}, 4: {1: 1.33, 8: 0.33}}

# The paper's perylene. The defaults for any large lattice are scaled from its values.
_PERYLENE_SITES = 20
_PERYLENE_SLICES = 96
_PERYLENE_U_BETA = 8
_PERYLENE_N_MD = 6
_PERYLENE_SIGMA_R = 0.038
_ATOMIC_LIMIT = 10  # U over the largest hopping energy. Beyond it, the hopping hardly matters.

# A large lattice tries as many starts as this time allows, within these numbers.
_START_SECONDS = 2
_FEWEST_STARTS, _MOST_STARTS = 4, 48


def _by_sign(x: Array, y: Array, signs: Array) -> Array:
    return (signs < 0).astype(np.uint8)


@dataclass(frozen=True)
class Hubbard(Target):
    name: str
    system: System

    latex = (
        r"\frac{N_t}{2 U \beta} \sum_{x,t} \phi_{xt}^2 - 2 \, \ln \, \left|\text{det} \, M\right|"
    )

    def __post_init__(self) -> None:
        system = self.system
        self._check_size(system.n_t)
        if system.beta * system.bandwidth > MAX_BETA_BANDWIDTH:
            raise InputError(
                f"beta × the largest hopping energy may be at most {MAX_BETA_BANDWIDTH:g}, "
                f"not {system.beta * system.bandwidth:.4g}; lower beta or kappa"
            )
        self._check_size(count_factors(system))

    def _check_size(self, slices: int) -> None:
        if self.n_sites**2 * slices > MAX_MATRIX_ENTRIES:
            raise InputError(
                f"{self.n_sites} sites allow at most {MAX_MATRIX_ENTRIES // self.n_sites**2} "
                f"time slices, not {slices}; lower n_t or beta"
            )

    @property
    def n_sites(self) -> int:
        return self.system.n_sites

    @property
    def n_slices(self) -> int:
        return self.system.n_t

    @property
    def width(self) -> float:
        return self.system.width

    @property
    def _has_closed_form(self) -> bool:
        return self.n_sites == 2

    @functools.cached_property
    def gradient_seconds(self) -> float:
        if self._has_closed_form:
            return 4e-8 + 1.3e-8 * self.system.n_t  # A fit to timings.
        return sweep_seconds(self.system)

    @property
    def scratch_bytes(self) -> int:
        """A complex matrix for each factor."""
        return np.dtype(complex).itemsize * self.n_sites**2 * count_factors(self.system)

    def kernel_data(self) -> Any:
        if self._has_closed_form:
            return two_site_data(self.system)
        if arms.is_fastest(self.system):
            return arms.exact_arms(self.system)
        return fermion_data(self.system)

    @functools.cached_property
    def cheap_force(self) -> CheapForce | None:
        if self._has_closed_form or not arms.can_take(self.system):
            return None
        data = functools.partial(cheap.cheap_data, self.system)
        return CheapForce(data, cheap.is_advised(self.system))

    @property
    def settings(self) -> dict[str, Any]:
        system = self.system
        return {"u": system.u, "beta": system.beta, "kappa": system.kappa, "n_t": system.n_t}

    @property
    def observables(self) -> dict[str, str]:
        return SYMBOLS

    @functools.cached_property
    def measurements(self) -> tuple[Measurement, ...]:
        return Correlators(self.system), Physics(self.system)

    @functools.cached_property
    def updates(self) -> tuple[Update, ...]:
        return (
            radial(self.dimension, self.gradient_seconds, self._usual_sigma_r),
            site_radial(self._shifts, usual_width=1.5),
            self.probe,
        )

    @functools.cached_property
    def probe(self) -> Update:
        return winding(self._shifts, PERIOD, self.n_slices)

    @property
    def _shifts(self) -> Shifts:
        action_seconds = self.gradient_seconds / 2
        if self._has_closed_form:
            return Shifts(self.n_sites, action_seconds)
        # Screening spares the determinant unless the Gaussian part allows a shift by 2π.
        passing = math.erfc(math.pi / math.sqrt(2 * self.system.u * self.system.beta))
        return Shifts(self.n_sites, action_seconds * passing, screening=1 / self.width**2)

    def why_not(self, update: str) -> str:
        return "its barriers are infinite and its tails light, so use winding"

    def remedy(self, update: str) -> Remedy:
        """On a large lattice, radial updates hardly ever cross."""
        return winding_remedy(update, radial_may_do=self.system.is_small)

    @functools.cached_property
    def defaults(self) -> Defaults:
        return Defaults(
            n_md=self._usual_n_md,
            trajectory_length=math.pi / 2 * self.width,  # A quarter of an oscillation.
            observable="phi_radius" if self.system.is_small else "l1_norm",
            moving_observable="l1_norm",
            longest_run=50_000,
        )

    @property
    def _like_the_papers(self) -> int:
        """The number of sites of the paper's small lattice that is most like this one."""
        return 2 if self.n_sites <= 2 else 4

    @property
    def _usual_n_md(self) -> float:
        system = self.system
        if system.is_small:
            return interpolate(system.n_t, _N_MD[self._like_the_papers], 0.25)
        # The first power leads through the paper's 6 steps at β = 4 and its 10 at β = 8.
        steps = _PERYLENE_N_MD * self._relative_coupling**0.74 * self._relative_sites**0.35
        for_more_slices = max(1.0, (system.n_t / _PERYLENE_SLICES) ** 0.25)
        return max(3.0, steps) * for_more_slices * self._for_strong_coupling

    @property
    def _for_strong_coupling(self) -> float:
        """Once U outweighs the hopping, barriers are met more often than on perylene.

        The power is a fit. At U = 18 it gives an acceptance near 80% at β = 1, and 60% at β = 4.
        """
        system = self.system
        hopping = max(system.bandwidth, system.u / _ATOMIC_LIMIT)
        return (system.u / hopping) ** (1 / 3) if system.u > hopping else 1.0

    @property
    def _relative_coupling(self) -> float:
        return self.system.u * self.system.beta / _PERYLENE_U_BETA

    @property
    def _relative_sites(self) -> float:
        return self.n_sites / _PERYLENE_SITES

    @property
    def _usual_sigma_r(self) -> float:
        if self.system.is_small:
            return interpolate(self.system.n_t, _SIGMA_R[self._like_the_papers], -0.5)
        return _PERYLENE_SIGMA_R * math.sqrt(_PERYLENE_SITES * _PERYLENE_SLICES / self.dimension)

    @property
    def gaussian(self) -> GaussianPart:
        """The harmonic integrator gains where that part rules. Barriers still need fine steps."""
        n_md = self._usual_n_md
        if not self.system.is_small:
            # Perylene needs half of leapfrog's steps, and the gain fades as the coupling grows.
            if_weak = _PERYLENE_N_MD / 2 * self._relative_coupling**1.3 * self._relative_sites**0.3
            n_md = min(max(2.0, if_weak), n_md)
        return GaussianPart(self.width, n_md)

    @property
    def starts(self) -> Starts:
        candidates = 1
        if not self.system.is_small:
            # A molecule has many sectors of next to no weight, which take long to leave.
            affordable = _START_SECONDS / self.gradient_seconds
            candidates = int(np.clip(affordable, _FEWEST_STARTS, _MOST_STARTS))
        return StartsAmongBarriers(self.n_slices, self.n_sites, self.width, candidates)

    @property
    def sectors(self) -> Sectors:
        return Sectors(observables=("det_sign",), colours=_by_sign)

    @property
    def size(self) -> Size:
        """The cheapest sizes at which the power laws have set in: see docs/evidence.md."""
        n_t = self.system.n_t
        if n_t <= 40:  # As far as the paper's small lattices go.
            return Size(N_T, [8, 16, 24])
        return Size(N_T, [n_t // 4, n_t // 2, n_t])

    @property
    def slider(self) -> Slider:
        meaning = "β is the inverse temperature: a larger β is colder, and spreads Φ wider."
        return Slider("beta", (0.1, 16), "inverse temperature", meaning)

    def exact_means(self) -> dict[str, float]:
        return self.system.transfer_matrix.means if self.system.has_exact_means else {}

    @property
    def planes(self) -> tuple[str, ...]:
        """In a large lattice, two sites' Φ hide the barriers."""
        return (SITES, SECTORS) if self.system.is_small else (SECTORS, SITES)

    def plane(self, sites: tuple[int, int]) -> Plane:
        if sites == SECTOR_PLANE:
            return plane_of_sectors(self.system)
        return plane_of_sites(self.system, sites)
