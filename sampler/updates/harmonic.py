"""HMC that follows a Gaussian exactly, and kicks only with the rest of the action.

Let C be that Gaussian's covariance, and C⁻¹ the mass. The field and its velocity v then turn on a
circle, at one frequency in every mode, and the kick is −(C ∂S/∂φ − φ). This is exact Fourier
acceleration (Ostmeyer and Buividovich). C is width² but for the slowest Matsubara modes, which the
determinant narrows.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.exact.matsubara import slowest_modes
from sampler.kernels import interface
from sampler.kernels.jit import inlined, kernel
from sampler.kernels.linalg import blas_product
from sampler.updates.hmc import begin_trajectory, end_trajectory, has_blown_up
from sampler.updates.walker import Walker, apply, trace_point

_MOST_MODES = 17  # The constant one, and a cosine and a sine for each of eight frequencies.
# Which power of C / width² a correction applies: 1, ½ or −½.
_VARIANCE, _ROOT, _INVERSE_ROOT = range(3)
_PRIOR_SAMPLES = 10  # So many of the bare width count in each fit.
_RATIO_RANGE = 0.05, 2.0  # Limits on a mode's variance in width², in case the fit is poor.


class Harmonic(NamedTuple):
    step: float  # In the units of leapfrog's: it turns by step / width.
    n_steps: int
    width: float
    basis: Array  # By mode and slice.
    corrections: Array  # By power, slice and mode: the basis times (ratio^power − 1).
    flat: Array  # A scratch field,
    slices: Array  # and the same memory by slice and site.
    amplitudes: Array
    change: Array


class Modes:
    """The slowest modes in time. Their widths are fitted to `sums`, which then stay as they are."""

    def __init__(self, n_t: int, n_sites: int, width: float) -> None:
        self._n_t = n_t
        self._n_sites = n_sites
        self._width = width
        self._frequency, self._basis = slowest_modes(n_t, _MOST_MODES)
        self._flat = np.zeros(n_t * n_sites)
        self._amplitudes = np.zeros((len(self._basis), n_sites))
        self._change = np.zeros((n_t, n_sites))
        self.fit(np.zeros((2, self._frequency[-1] + 1)))

    def sums_of(self, fields: Array) -> Array:
        """By frequency: the number of amplitudes, and the sum of their squares in widths."""
        amplitudes = self._basis @ fields.reshape(len(fields), self._n_t, -1) / self._width
        counts = np.bincount(self._frequency) * len(fields) * self._n_sites
        squares_by_mode = (amplitudes**2).sum(axis=(0, 2))
        return np.array([counts, np.bincount(self._frequency, squares_by_mode)])

    def fit(self, sums: Array) -> None:
        self.sums = sums
        counts, squares = sums + _PRIOR_SAMPLES
        ratios = np.clip(squares / counts, *_RATIO_RANGE)[self._frequency]
        corrections = [self._basis.T * (ratios**power - 1) for power in (1, 0.5, -0.5)]
        self._corrections = np.ascontiguousarray(corrections)

    def kernel_data(self, step: float, n_steps: int) -> Harmonic:
        return Harmonic(
            step=step,
            n_steps=n_steps,
            width=self._width,
            basis=self._basis,
            corrections=self._corrections,
            flat=self._flat,
            slices=self._flat.reshape(self._n_t, self._n_sites),
            amplitudes=self._amplitudes,
            change=self._change,
        )


@kernel
def _apply_power(hmc: Harmonic, power: int, values: Array) -> None:
    """Write (C / width²)^power · values to the scratch field."""
    interface.copy(values, hmc.flat)
    blas_product(hmc.basis, hmc.slices, hmc.amplitudes)
    blas_product(hmc.corrections[power], hmc.amplitudes, hmc.change)
    for t in range(len(hmc.slices)):
        for site in range(hmc.slices.shape[1]):
            hmc.slices[t, site] += hmc.change[t, site]


@inlined
def _kick(hmc: Harmonic, walker: Walker, angle: float) -> None:
    _apply_power(hmc, _VARIANCE, walker.proposal_gradient)
    for i in range(len(walker.momentum)):
        walker.momentum[i] -= angle * (hmc.width**2 * hmc.flat[i] - walker.proposal[i])


@inlined
def _set_momentum(hmc: Harmonic, walker: Walker, power: int, factor: float) -> None:
    _apply_power(hmc, power, walker.momentum)
    for i in range(len(walker.momentum)):
        walker.momentum[i] = factor * hmc.flat[i]


@inlined
def rotate_and_kick(hmc: Harmonic, model: Any, walker: Walker) -> tuple[float, float]:
    """Like `leapfrog`. On the way the walker's momentum holds the velocity."""
    proposed = (math.inf, 1.0)  # If it is halted.
    angle = hmc.step / hmc.width
    cosine, sine = math.cos(angle), math.sin(angle)
    _set_momentum(hmc, walker, _ROOT, hmc.width)
    trace_point(model, walker, walker.proposal)
    _kick(hmc, walker, 0.5 * angle)
    for step in range(hmc.n_steps):
        if walker.halt[0]:
            break
        for i in range(len(walker.momentum)):
            place, velocity = walker.proposal[i], walker.momentum[i]
            walker.proposal[i] = cosine * place + sine * velocity
            walker.momentum[i] = cosine * velocity - sine * place
        trace_point(model, walker, walker.proposal)
        if step + 1 < hmc.n_steps:
            interface.gradient(model, walker.proposal, walker.proposal_gradient)
            _kick(hmc, walker, angle)
        else:
            gradient = walker.proposal_gradient
            proposed = interface.action_and_gradient(model, walker.proposal, gradient)
            _kick(hmc, walker, 0.5 * angle)
    _set_momentum(hmc, walker, _INVERSE_ROOT, 1 / hmc.width)
    return proposed


@apply.register(Harmonic)
def _trajectory(hmc: Harmonic, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    begin_trajectory(model, walker, rng)
    before = interface.sum_of_squares(walker.momentum)
    accepted = end_trajectory(walker, rng, rotate_and_kick(hmc, model, walker), before)
    if not accepted:
        walker.status[0]["unstable"] += has_blown_up(walker, before)
    return accepted
