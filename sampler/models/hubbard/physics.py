"""Double occupancy, energy and spin order, per site, by estimators whose variance is finite.

The weight is f², and the Green function G_t = (M⁻¹)_tt has a pole 1/f at each barrier. Wick's
theorem multiplies the Green functions of both species, so its estimators go like 1/f², and their
variance is infinite (Shi and Zhang, Phys. Rev. E 93, 033303). Those here go like 1/f. Wherever
both species meet, they integrate by parts, and so need only the force of the determinant,
F_tx = ∂S/∂φ_tx − φ_tx/(UΔ). docs/method.md has the formulas.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.exact.fock import continuum_physics
from sampler.kernels import interface
from sampler.kernels.cache import EntryPoint
from sampler.kernels.jit import Generic, kernel
from sampler.kernels.linalg import blas_product
from sampler.kernels.trig import cos_sin
from sampler.lattices.system import System
from sampler.models.hubbard import arms
from sampler.models.hubbard.control import Control, control_of, control_variate
from sampler.models.hubbard.fermions import FermionData, fermion_data, sweep_seconds
from sampler.models.measurement import Meter, Numbers

# A whole Green function costs as much as the force of one slice. Neighbouring slices tell little
# that is new, so a large lattice takes only every fourth, but at least eight.
_LARGEST_STRIDE, _FEWEST_SLICES = 4, 8
_SITES_FOR_ALL_SLICES = 8


class PhysicsObservables(NamedTuple):
    double_occupancy: Any
    kinetic_energy: Any
    total_energy: Any
    spin_structure_factor: Any


SYMBOLS = PhysicsObservables(
    double_occupancy="D", kinetic_energy="E_kin", total_energy="E", spin_structure_factor="S(AF)"
)._asdict()


class PhysicsData(NamedTuple):
    u: float
    variance: float  # UΔ.
    signs: Array  # s_x = ±1, by sublattice.
    bond_ends: Array  # By bond: its two sites,
    bond_strengths: Array  # and K_xy.
    stride: int  # Slices between two Green functions.
    gradient: Array
    green: Array


@Generic
def _write_green(model: Any, t: int, green: Array) -> None:
    """G_t, from what the force's sweeps have left behind."""
    raise NotImplementedError


@_write_green.register(arms.Arms)
def _green_of_arms(model: arms.Arms, t: int, green: Array) -> None:
    arms.write_green(model, t, green)


@_write_green.register(FermionData)
def _green_of_fermions(model: FermionData, t: int, green: Array) -> None:
    """G_t = 1 − Y_t Z_t."""
    factor = t * model.substeps
    blas_product(model.y[factor], model.z[factor].T, green)
    for x in range(len(green)):
        for y in range(len(green)):
            green[x, y] = -green[x, y]
        green[x, x] += 1


@kernel
def _hopping(data: PhysicsData, phi: Array) -> float:
    """Re Σ_xy K_xy e^{i(φ_x − φ_y)/2} G_yx on one slice.

    The phases move the measurement to the middle of the interaction step, where D is measured.
    """
    total = 0.0
    for bond in range(len(data.bond_strengths)):
        x, y = data.bond_ends[bond, 0], data.bond_ends[bond, 1]
        cosine, sine = cos_sin(0.5 * (phi[x] - phi[y]))
        phase = complex(cosine, sine)
        both_ways = phase * data.green[y, x] + phase.conjugate() * data.green[x, y]
        total += data.bond_strengths[bond] * both_ways.real
    return total


@kernel
def _staggered_one_species(data: PhysicsData) -> float:
    """A = ⟨(Σ_x s_x (n_x − ½))²⟩ of one species, by Wick's theorem. Its double poles cancel."""
    green, signs = data.green, data.signs
    mean, exchange = 0.0j, 0.0
    for x in range(len(signs)):
        mean += signs[x] * (green[x, x] - 0.5)
        exchange += green[x, x].real
        for y in range(len(signs)):
            exchange -= signs[x] * signs[y] * (green[x, y] * green[y, x]).real
    return (mean * mean).real + exchange


@kernel
def _charges(data: PhysicsData, field: Array) -> tuple[float, float]:
    """Summed over the slices, with q_x = n_x − 1: ⟨Σ_x q_x²⟩, and C = ⟨(Σ_x s_x q_x)²⟩."""
    n_sites = len(data.signs)
    on_site = staggered = 0.0
    for first in range(0, len(field), n_sites):
        phi, gradient = field[first:], data.gradient[first:]
        staggered_phi = staggered_force = 0.0
        for x in range(n_sites):
            force = gradient[x] - phi[x] / data.variance
            on_site += phi[x] * force
            staggered_phi += data.signs[x] * phi[x]
            staggered_force += data.signs[x] * force
        staggered += staggered_phi * staggered_force
    return on_site / data.variance, staggered / data.variance


@EntryPoint
def measure(model: Any, data: PhysicsData, control: Control, fields: Array, out: Array) -> None:
    n_sites = len(data.signs)
    n_t = fields.shape[1] // n_sites
    for draw in range(len(fields)):
        field = fields[draw]
        interface.gradient(model, field, data.gradient)
        on_site, staggered_charge = _charges(data, field)
        on_site -= control_variate(control, field, data.gradient) / data.variance
        double_occupancy = on_site / (2 * n_t * n_sites)

        hopping = one_species = 0.0
        slices = range(0, n_t, data.stride)
        for t in slices:
            _write_green(model, t, data.green)
            hopping += _hopping(data, field[t * n_sites :]) / len(slices)
            one_species += _staggered_one_species(data) / len(slices)
        kinetic = 2 * math.exp(-data.variance / 4) * hopping / n_sites

        values = PhysicsObservables(
            double_occupancy=double_occupancy,
            kinetic_energy=kinetic,
            total_energy=kinetic + data.u * double_occupancy,
            spin_structure_factor=(4 * one_species - staggered_charge / n_t) / (4 * n_sites),
        )
        interface.write(values, out[draw])


@functools.lru_cache(maxsize=8)  # Every summary asks for them.
def _exact_means(system: System) -> dict[str, float]:
    return system.transfer_matrix.physics(system.u, system.lattice.sublattice_signs)


@functools.lru_cache(maxsize=8)
def _continuum_means(system: System) -> dict[str, float]:
    hopping = system.kappa * system.lattice.matrix()
    return continuum_physics(hopping, system.u, system.beta, system.lattice.sublattice_signs)


class Physics(Numbers):
    switch = "physics"
    has_finite_variance = True

    def __init__(self, system: System, uses_control_variate: bool = True) -> None:
        self._system = system
        self._uses_control_variate = uses_control_variate

    @property
    def observables(self) -> dict[str, str]:
        return SYMBOLS

    @property
    def _stride(self) -> int:
        if self._system.n_sites <= _SITES_FOR_ALL_SLICES:
            return 1
        return max(1, min(_LARGEST_STRIDE, self._system.n_t // _FEWEST_SLICES))

    @property
    def seconds(self) -> float:
        return sweep_seconds(self._system) * (1 + 1.5 / self._stride)

    def exact_means(self) -> dict[str, float]:
        return _exact_means(self._system) if self._system.has_exact_means else {}

    def continuum_means(self) -> dict[str, float]:
        return _continuum_means(self._system) if self._system.has_exact_means else {}

    def meter(self) -> Meter:
        system, bonds = self._system, self._system.lattice.bonds
        model: Any
        if arms.is_fastest(system):
            model = arms.exact_arms(system, self._stride)
        else:
            model = fermion_data(system, keep_z=True)
        data = PhysicsData(
            u=float(system.u),
            variance=system.width**2,
            signs=system.lattice.sublattice_signs,
            bond_ends=np.array([bond[:2] for bond in bonds], np.int64).reshape(-1, 2),
            bond_strengths=np.array([system.kappa * bond.strength for bond in bonds], float),
            stride=self._stride,
            gradient=np.zeros(system.n_sites * system.n_t),
            green=np.zeros((system.n_sites, system.n_sites), complex),
        )
        control = control_of(system, self._uses_control_variate)

        def measured(fields: Array) -> Array:
            values = np.empty((len(fields), len(SYMBOLS)))
            measure(model, data, control, np.ascontiguousarray(fields), values)
            return values

        return measured
