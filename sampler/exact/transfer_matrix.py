"""Exact answers for a small Hubbard model at finite N_t, from Fock space.

With q_x the charge on site x, T(k) = exp(−ΔH_K) exp(−(ΔU/2) Σ (q_x + k_x)²) gives
E[exp(i k·Φ)] = Tr T(k)^N_t / Tr T(0)^N_t, and a Fourier transform gives the density of Φ.
"""

import functools
import math

import numpy as np

from sampler.arrays import Array
from sampler.exact.plane import plane_axis
from sampler.exact.quadrature import gaussian_mean

MAX_EXACT_SITES = 4
_REACH = 7.0  # Gaussian tails are cut this many widths out.


def _annihilators(n_sites: int) -> Array:
    """Jordan-Wigner matrices of one species; bit x of a state's number is site x."""
    operators = np.zeros((n_sites, 2**n_sites, 2**n_sites))
    for site in range(n_sites):
        for state in range(2**n_sites):
            if state >> site & 1:
                operators[site, state ^ 1 << site, state] = (-1) ** (state % 2**site).bit_count()
    return operators


class TransferMatrix:
    def __init__(self, hopping: Array, u: float, beta: float, n_t: int) -> None:
        self._n_sites, self._n_t = len(hopping), n_t
        self._slice_variance = u * beta / n_t
        self._width = math.sqrt(u * beta)
        self._annihilators = a = _annihilators(self._n_sites)
        energies, states = np.linalg.eigh(-np.einsum("xy,xji,yjk->ik", hopping, a, a))
        half_step = (states * np.exp(-beta / n_t / 2 * (energies - energies[0]))) @ states.T
        filled = np.arange(2**self._n_sites)[:, None] >> np.arange(self._n_sites) & 1
        # On a bipartite lattice holes hop as particles do.
        half_step = np.kron(half_step, half_step)
        self._charges = (filled[:, None] - filled[None, :]).reshape(-1, self._n_sites)
        symmetric = half_step * self._interaction(np.zeros(self._n_sites)) @ half_step
        eigenvalues, self._eigenstates = np.linalg.eigh(symmetric)
        self._eigenvalues = np.maximum(eigenvalues / eigenvalues[-1], 0)
        self._kinetic = half_step @ half_step / eigenvalues[-1]
        self._partition = float((self._eigenvalues**n_t).sum())
        counts = filled.sum(axis=1)
        labels = (counts[:, None] * (self._n_sites + 1) + counts[None, :]).ravel()
        self._blocks = [np.flatnonzero(labels == label) for label in np.unique(labels)]
        # Samples of k that resolve the tails of Φ, out to where the transform has died away.
        self._k_step = math.pi / (_REACH * self._width)
        count = math.ceil((1 + _REACH / self._width) / self._k_step)
        self._k = self._k_step * np.arange(-count, count + 1)

    def _interaction(self, k: Array, states: Array | slice = slice(None)) -> Array:
        shifted = self._charges[states] + k[..., None, :]
        return np.exp(-self._slice_variance / 2 * (shifted**2).sum(axis=-1))

    def _characteristic(self, k: Array) -> Array:
        """E[exp(i k·Φ)] for each row of k, from the blocks of fixed particle and hole number."""
        trace = np.zeros(len(k))
        for block in self._blocks:
            kinetic = self._kinetic[np.ix_(block, block)]
            for start in range(0, len(k), 512):
                chunk = slice(start, start + 512)
                matrices = kinetic * self._interaction(k[chunk], block)[:, None, :]
                trace[chunk] += np.einsum("kii->k", np.linalg.matrix_power(matrices, self._n_t))
        return trace / self._partition

    def _transform(self, axis: Array) -> Array:
        return np.exp(-1j * np.outer(axis, self._k)) * (self._k_step / (2 * math.pi))

    def marginal(self, site: int, axis: Array) -> Array:
        """The density of Φ_site."""
        k = np.outer(self._k, np.eye(self._n_sites)[site])
        return np.maximum((self._transform(axis) @ self._characteristic(k)).real, 0)

    def joint(self, sites: tuple[int, int], axis: Array) -> Array:
        """The density of two sites' Φ, with one row for each value of the second."""
        size = len(self._k)
        k = np.zeros((size**2, self._n_sites))
        k[:, sites[0]], k[:, sites[1]] = np.tile(self._k, size), np.repeat(self._k, size)
        half = self._characteristic(k[: size**2 // 2 + 1])  # It is even in k.
        values = np.concatenate([half, half[-2::-1]]).reshape(size, size)
        transform = self._transform(axis)
        return np.maximum((transform @ values @ transform.T).real, 0)

    @functools.cached_property
    def means(self) -> dict[str, float]:
        points = 2 * math.ceil(_REACH * max(self._width, 40))
        axis = plane_axis(_REACH * self._width, points)
        step, sites = axis[1] - axis[0], range(self._n_sites)
        means = {
            "l1_norm": self._n_t * sum(self._mean_modulus(site) for site in sites),
            "phi_squared": sum(axis**2 @ self.marginal(site, axis) * step for site in sites),
        }
        if self._n_sites == 1:  # Its weight is a Gaussian times cos²(Φ/2).
            weighted = gaussian_mean(self._width, lambda phi: phi * (1 + np.cos(phi)))
            means["phi_radius"] = weighted / (1 + math.exp(-(self._width**2) / 2))
        elif self._n_sites == 2:
            radius = np.hypot(axis[:, None], axis)
            means["phi_radius"] = (radius * self.joint((0, 1), axis)).sum() * step**2
        return {name: float(value) for name, value in means.items()}

    def _mean_modulus(self, site: int) -> float:
        """E|φ_tx|. Its weight is a Gaussian times Σ_q w_q cos(qφ), over the site's charges."""
        transfer = self._kinetic * self._interaction(np.zeros(self._n_sites))
        rest = np.linalg.matrix_power(transfer, self._n_t - 1) @ self._kinetic
        others = (np.delete(self._charges, site, axis=1) ** 2).sum(axis=1)
        weights = np.diag(rest) * np.exp(-self._slice_variance / 2 * others) / self._partition
        charged = self._charges[:, site] != 0
        steady, waving = weights[~charged].sum(), weights[charged].sum()
        width = math.sqrt(self._slice_variance)
        return gaussian_mean(width, lambda phi: phi * (steady + waving * np.cos(phi)))

    def correlators(self, modes: Array) -> Array:
        """C(τ) = Tr[T^{N_t−τ} a T^τ a†] / Tr T^N_t for each column of `modes`."""
        tau = np.arange(self._n_t)[:, None]
        before, after = self._eigenvalues ** (self._n_t - tau), self._eigenvalues**tau
        rows = []
        for mode in modes.T:
            operator = np.kron(np.tensordot(mode, self._annihilators, 1), np.eye(2**self._n_sites))
            elements = self._eigenstates.T @ operator @ self._eigenstates
            rows.append((before @ elements**2 * after).sum(axis=1))
        return np.array(rows) / self._partition
