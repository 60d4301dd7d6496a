"""Exact answers for a small Hubbard model at finite N_t, from Fock space.

With q_x the charge on site x, T(k) = exp(−ΔH_K) exp(−(ΔU/2) Σ (q_x + k_x)²) gives
E[exp(i k·Φ)] = Tr T(k)^N_t / Tr T(0)^N_t, and a Fourier transform gives the density of Φ.
"""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.exact.fock import Block, FockSpace, physics_of, raised
from sampler.exact.plane import plane_axis
from sampler.exact.quadrature import gaussian_mean

_REACH = 7.0  # Gaussian tails are cut this many widths out.
_LEAST_POINTS_WIDTH = 40  # A narrower density gets as many points as one of this width.
_CHUNK_ENTRIES = 2**15  # So many matrix entries at once stay in the cache.
_MOST_GRID_POINTS = 2**22  # For the mean |Φ| of two sites. They take a few seconds and 100 MB.


def _points_on_an_axis(width: float) -> int:
    return 2 * math.ceil(_REACH * max(width, _LEAST_POINTS_WIDTH))


def radius_costs_too_much(n_sites: int, width: float) -> bool:
    """The mean |Φ| of two sites needs a grid that resolves every barrier within Φ's width."""
    return n_sites == 2 and _points_on_an_axis(width) ** 2 > _MOST_GRID_POINTS


class Spectrum(NamedTuple):
    """Of T(0) in one block, in the symmetric form that has half of the hopping on either side."""

    values: Array
    states: Array
    hopped: Array  # The states after half of the hopping.


class TransferMatrix:
    """Densities need a power of T for every k, which is affordable only for a few sites."""

    def __init__(self, hopping: Array, u: float, beta: float, n_t: int) -> None:
        self._space = FockSpace(hopping)
        self._n_sites, self._n_t = len(hopping), n_t
        self._slice_variance = u * beta / n_t
        self._width = math.sqrt(u * beta)  # Of Φ, without the determinant.

        # exp(−ΔH_K/2) of one species.
        energies, states = np.linalg.eigh(self._space.hopping_energy)
        self._half_step = (states * np.exp(-beta / n_t / 2 * (energies - energies[0]))) @ states.T

        self._blocks = list(self._space.distinct_blocks())
        self._spectra: dict[tuple[int, int], Spectrum] = {}
        self._largest = max(self._unscaled(block).values[-1] for block, _ in self._blocks)
        self._partition = sum(
            copies * float((self._spectrum(block).values ** n_t).sum())
            for block, copies in self._blocks
        )

    def _unscaled(self, block: Block) -> Spectrum:
        if block.counts not in self._spectra:
            half_step = np.kron(*block.parts_of(self._half_step))
            root = half_step * self._half_interaction(block)
            values, states = np.linalg.eigh(root @ root.T)
            self._spectra[block.counts] = Spectrum(values, states, half_step @ states)
        return self._spectra[block.counts]

    def _spectrum(self, block: Block) -> Spectrum:
        """T is scaled so that its largest eigenvalue in any block is 1, against underflow."""
        values, states, hopped = self._unscaled(block)
        scaled = np.clip(values / self._largest, 0, 1)
        return Spectrum(scaled, states, hopped / math.sqrt(self._largest))

    def _half_interaction(self, block: Block) -> Array:
        return raised(np.exp(-self._slice_variance / 2 * block.squared_charge), 0.5)

    def _interaction(self, k: Array, block: Block) -> Array:
        """exp(−(ΔU/2) Σ (q_x + k_x)²), by row of k and by state."""
        squares = block.squared_charge + 2 * k @ block.charges.T + (k**2).sum(axis=1, keepdims=True)
        return np.exp(-self._slice_variance / 2 * squares)

    def _characteristic(self, k: Array) -> Array:
        """E[exp(i k·Φ)] for rows of k that are symmetric about their middle, as it is itself."""
        trace = np.zeros(len(k) // 2 + 1)
        for block, copies in self._space.distinct_blocks(keeping_charges=True):
            half_step = np.kron(*block.parts_of(self._half_step))
            kinetic = half_step @ half_step / self._largest
            interactions = self._interaction(k[: len(trace)], block)
            step = max(1, _CHUNK_ENTRIES // kinetic.size)
            for start in range(0, len(trace), step):
                matrices = kinetic * interactions[start : start + step, None, :]
                half = np.linalg.matrix_power(matrices, self._n_t // 2)
                rest = half @ matrices if self._n_t % 2 else half
                trace[start : start + step] += copies * np.einsum("kij,kji->k", half, rest)
        return np.concatenate([trace, trace[-2::-1]]) / self._partition

    def _transform(self, axis: Array) -> tuple[Array, Array]:
        """Samples of k, out to where the transform has died away, and the matrix from them to Φ.

        They lie so close that no tail wraps round onto the axis.
        """
        step = 2 * math.pi / (np.abs(axis).max() + _REACH * self._width)
        count = math.ceil((1 + _REACH / self._width) / step)
        k = step * np.arange(-count, count + 1)
        return k, np.exp(-1j * np.outer(axis, k)) * (step / (2 * math.pi))

    def marginal(self, site: int, axis: Array) -> Array:
        """The density of Φ_site."""
        samples, transform = self._transform(axis)
        k = np.outer(samples, np.eye(self._n_sites)[site])
        return np.maximum((transform @ self._characteristic(k)).real, 0)

    def joint(self, sites: tuple[int, int], axis: Array) -> Array:
        """The density of two sites' Φ, with one row for each value of the second."""
        samples, transform = self._transform(axis)
        size = len(samples)
        k = np.zeros((size**2, self._n_sites))
        k[:, sites[0]] = np.tile(samples, size)
        k[:, sites[1]] = np.repeat(samples, size)
        values = self._characteristic(k).reshape(size, size)
        return np.maximum((transform @ values @ transform.T).real, 0)

    @functools.cached_property
    def means(self) -> dict[str, float]:
        means = {"l1_norm": self._l1_norm(), "phi_squared": self._phi_squared()}
        if self._n_sites == 1:  # Its weight is a Gaussian times cos²(Φ/2).
            weighted = gaussian_mean(self._width, lambda phi: phi * (1 + np.cos(phi)))
            means["phi_radius"] = weighted / (1 + math.exp(-(self._width**2) / 2))
        elif self._n_sites == 2 and not radius_costs_too_much(self._n_sites, self._width):
            axis = plane_axis(_REACH * self._width, _points_on_an_axis(self._width))
            radius, step = np.hypot(axis[:, None], axis), axis[1] - axis[0]
            means["phi_radius"] = (radius * self.joint((0, 1), axis)).sum() * step**2
        return {name: float(value) for name, value in means.items()}

    def _l1_norm(self) -> float:
        """The weight of one φ_tx is a Gaussian times Σ_q w_q cos(qφ), over the site's charges."""
        steady = waving = 0.0
        for block, copies in self._blocks:
            values, _, hopped = self._spectrum(block)
            # Of each state in one slice, before that slice's interaction.
            open_weights = copies * hopped**2 @ values ** (self._n_t - 1) / self._partition
            on_other_sites = block.squared_charge[:, None] - block.charges**2
            weights = open_weights[:, None] * np.exp(-self._slice_variance / 2 * on_other_sites)
            steady += weights[block.charges == 0].sum()
            waving += weights[block.charges != 0].sum()
        width = math.sqrt(self._slice_variance)
        return self._n_t * gaussian_mean(width, lambda phi: phi * (steady + waving * np.cos(phi)))

    def _phi_squared(self) -> float:
        """Two derivatives at k = 0 give ⟨Φ_x²⟩ = Uβ (1 − UΔ Σ_t ⟨q_x(t) q_x(0)⟩)."""
        correlation = 0.0
        for block, copies in self._blocks:
            values, _, hopped = self._spectrum(block)
            ends = self._half_interaction(block)[:, None] * hopped
            equal_times = block.squared_charge @ ends**2 @ values ** (self._n_t - 1)
            powers = raised(values, np.arange(self._n_t - 1)[:, None])
            between = powers.T @ powers[::-1]  # Summed over t > 0, by the states on either side.
            other_times = 0.0
            for charges in block.charges.T:
                charged = np.flatnonzero(charges)
                elements = ends[charged].T * charges[charged] @ ends[charged]
                other_times += (between * elements**2).sum()
            correlation += copies * (equal_times + other_times) / self._partition
        return self._width**2 * (self._n_sites - self._slice_variance * correlation)

    def correlators(self, modes: Array) -> Array:
        """C(τ) = Tr[T^{N_t−τ} a T^τ a†] / Tr T^N_t for each column of `modes`."""
        space, tau = self._space, np.arange(self._n_t)[:, None]
        annihilators = np.tensordot(modes.T, space.annihilators, 1)
        curves = np.zeros((len(annihilators), self._n_t))
        for particles, holes in itertools.product(range(self._n_sites), range(self._n_sites + 1)):
            fewer, more = (
                self._spectrum(Block(space, p, holes)) for p in (particles, particles + 1)
            )
            before, after = raised(fewer.values, self._n_t - tau), raised(more.values, tau)
            rows, columns = space.states_with(particles), space.states_with(particles + 1)
            for curve, annihilator in zip(curves, annihilators, strict=True):
                # It leaves the holes alone, so it acts on the first part of a state's number.
                lowered = annihilator[np.ix_(rows, columns)] @ more.states.reshape(len(columns), -1)
                elements = fewer.states.T @ lowered.reshape(len(fewer.states), -1)
                curve += (before @ elements**2 * after).sum(axis=1)
        return curves / self._partition

    def physics(self, u: float, sublattice_signs: Array) -> dict[str, float]:
        """Per site, in the middle of an interaction step. That is where the estimators measure."""
        densities = []
        for block, copies in self._blocks:
            values, _, hopped = self._spectrum(block)
            ends = self._half_interaction(block)[:, None] * hopped
            roots = ends * raised(values, (self._n_t - 1) / 2)
            densities.append((block, copies * roots @ roots.T))
        return physics_of(densities, u, sublattice_signs)
