"""Wolff's Γ-method (Comput. Phys. Commun. 156, 143), for many binned series at once.

τ_int = ½ + Σ_{t≥1} ρ(t). Binning leaves the variance of the mean as it is, so with bins of B
draws, τ_int = τ_bin · B · var(bin means) / var(draws).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.fft

from sampler.analysis.history import History, pooled_moments
from sampler.arrays import Array

FEWEST_BINS = 8


class Estimate(NamedTuple):
    """One value for each column. A constant or very short series has NaN for all but its mean."""

    mean: Array
    error: Array
    tau_int: Array
    tau_int_error: Array


class Autocorrelation(NamedTuple):
    lags: Array  # In iterations.
    rho: Array  # By lag and column.
    window: Array  # The last lag in each column's sum.
    estimate: Estimate

    def curve(self, most_points: int) -> tuple[Array, Array]:
        """The first column's lags and ρ, as far as a plot should show them."""
        shown = int(np.searchsorted(self.lags, max(3 * np.nan_to_num(self.window[0]), 12), "right"))
        chosen = slice(0, shown, math.ceil(shown / most_points) or 1)
        return self.lags[chosen], self.rho[chosen, 0]


def lagged_products(deviations: Array, lags: int) -> Array:
    """Σ_i d_i d_{i+t} along the last axis, for t below `lags`, and summed over the first axis."""
    size = scipy.fft.next_fast_len(deviations.shape[-1] + lags, real=True)
    spectrum = scipy.fft.rfft(deviations, size)
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0)
    return scipy.fft.irfft(power, size)[..., :lags]


def _autocovariance(series: Sequence[Array], mean: Array) -> Array:
    """Γ by column and lag, from each chain's values by bin and column."""
    lengths = np.array([len(values) for values in series])
    deviations = np.zeros((len(series), len(mean), lengths.max()))
    for padded, values in zip(deviations, series, strict=True):
        padded[:, : len(values)] = (values - mean).T
    lags = np.arange(lengths.max() // 2)
    pairs = np.maximum(lengths[:, None] - lags, 0).sum(axis=0)
    return lagged_products(deviations, len(lags)) / pairs


def _windows(rho: Array, sums: Array, count: int, rule: str, wolff_s: float) -> Array:
    """Each column's first lag that meets the rule, or else its last."""
    if rule == "zero-crossing":
        stop = np.roll(rho <= 0, -1, axis=1)
    else:
        lags = np.arange(rho.shape[1])
        decay = wolff_s / np.log((2 * sums + 1) / (2 * sums - 1))
        stop = np.exp(-lags / decay) < decay / np.sqrt(lags * count)
        stop[:, 0] = False
    stop[:, -1] = True
    return stop.argmax(axis=1)


def autocorrelation(
    histories: Sequence[History], rule: str = "wolff", wolff_s: float = 1.5
) -> Autocorrelation:
    """Pool chains about their common mean, so that disagreement shows in τ_int."""
    mean, variance = pooled_moments(histories)
    draws, unknown = sum(history.count for history in histories), np.full(len(mean), np.nan)
    bin_size = max(history.bin_size for history in histories)
    series = [history.bin_means(bin_size) for history in histories]
    if max(map(len, series)) < FEWEST_BINS:
        nothing = Estimate(mean if draws else unknown, unknown, unknown, unknown)
        return Autocorrelation(np.zeros(0), np.zeros((0, len(mean))), unknown, nothing)
    count, columns = sum(map(len, series)), np.arange(len(mean))
    variance[variance <= (1e-13 * mean) ** 2] = np.nan
    with np.errstate(all="ignore"):
        gamma = _autocovariance(series, mean)
        rho = gamma / gamma[:, :1]
        sums = np.maximum(np.cumsum(rho, axis=1) - 0.5, 0.5 + 1e-12)
        window = _windows(rho, sums, count, rule, wolff_s)
        summed = sums[columns, window]
        unbinning = bin_size * gamma[:, 0] / variance
        tau_int = summed * (1 + (2 * window + 1) / count) / (1 + 1 / count) * unbinning
        # The floor stands for the noise of ρ(1), which is there even if the window is empty.
        relative = 2 * np.sqrt(np.maximum(np.abs(window + 0.5 - summed), 1) / count)
        error = np.sqrt(2 * tau_int * variance * (1 + 1 / count) / draws)
        rho = (gamma / variance[:, None]).T
    rho[0] = 1
    estimate = Estimate(mean, error, tau_int, summed * unbinning * relative)
    lags = np.arange(len(rho)) * bin_size
    return Autocorrelation(lags, rho, window * bin_size, estimate)


def split_r_hat(histories: Sequence[History]) -> Array:
    """Gelman and Rubin's R̂ over the chains' halves. Infinite if constant chains differ."""
    halves = [half for history in histories for half in history.pieces(2)]
    length = np.mean([half.count for half in halves])
    if min(half.count for half in halves) < 2:
        return np.full(len(halves[0].origin), np.nan)
    means, variances = np.transpose([half.moments() for half in halves], (1, 0, 2))
    within = variances.mean(axis=0) * length / (length - 1)
    with np.errstate(all="ignore"):
        return np.sqrt((length - 1) / length + means.var(axis=0, ddof=1) / within)
