"""Checks on whether the rows of stored series are in the order in which they were read."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.errors import quote
from sampler.statistics.autocorrelation import lagged_products
from sampler.verdict.rule import Check
from sampler.verdict.rules.stored import AXES, INTERLEAVING

_FEWEST_ROUNDS = 8  # Draws of each interleaved chain.
_NOISE = 5.0  # Standard errors of a correlation.
_CLEAR_PEAK = 0.1  # Of ρ(t), over both its neighbours.
_UNRELATED = 0.15  # The directions of an oscillation's steps correlate by about 0.3.
_FEWEST_STEPS = 16  # Fewer chains than this are no steps that were mistaken for chains.
_FEWEST_LAGS = 4  # The first peak can be at lag 2, and needs a neighbour on each side.
_SAME_HEIGHT = 1e-3  # Peaks that differ by less are equal, even without noise.
_HUGE_R_HAT = 1e6  # Beyond it, a chain's own spread is only rounding.


class _Interleaving(NamedTuple):
    r_hat: float
    period: int
    name: str


def _correlation(series: Array, lags: int) -> Array:
    covariance = lagged_products(series[None] - series.mean(), lags)
    covariance /= len(series) - np.arange(lags)
    return covariance / covariance[0] if covariance[0] > 0 else np.zeros(lags)


def _period(series: Array) -> int | None:
    """How many independent chains take turns in this series, if it looks like that.

    Then ρ(t) has a sharp peak at their number. So has that of a chain that oscillates, but there
    neighbouring rows also move together or against each other.
    """
    lags = len(series) // _FEWEST_ROUNDS + 2  # The longest period needs a neighbour too.
    noise = _NOISE / math.sqrt(len(series))
    if lags < _FEWEST_LAGS:
        return None
    rho = _correlation(series, lags)
    candidates = np.arange(2, lags - 1)
    neighbours = np.maximum(rho[candidates - 1], rho[candidates + 1])
    clear = max(_CLEAR_PEAK, noise)
    peaks = candidates[(rho[candidates] - neighbours > clear) & (rho[candidates] > clear)]
    if not len(peaks):
        return None
    # Multiples of the period can be as high, within the noise. So the first high peak counts.
    highest = rho[peaks].max()
    high_enough = highest - noise * (1 - highest) - _SAME_HEIGHT
    period = int(peaks[rho[peaks] >= high_enough].min())
    directions = np.sign(series[period:] - series[:-period])
    related = np.abs(_correlation(directions, period)[1:]).max()
    return period if related < max(_UNRELATED, noise) else None


def _r_hat(series: Array, period: int) -> float:
    rounds = series[: len(series) // period * period].reshape(-1, period)
    within = rounds.var(axis=0).mean()
    between = rounds.mean(axis=0).var(ddof=1)
    return math.sqrt(1 + between / within) if within > 0 else math.inf


def interleaved(names: Sequence[str], chains: Sequence[Array], notes: list[str]) -> Check | None:
    """Chains that take turns row by row look like one that mixes, however far apart they stay."""
    found = []
    for values in chains:
        for name, series in zip(names, values.T, strict=True):
            period = _period(series)
            if period:
                found.append(_Interleaving(_r_hat(series, period), period, name))
    if not found:
        return None
    r_hat, period, name = max(found)
    seen = f"The rows look interleaved, as if {period:,} chains took turns"
    shown = f"{r_hat:.3g}" if r_hat < _HUGE_R_HAT else "∞"
    check = INTERLEAVING.check(r_hat, seen=seen, column=quote(name), r_hat=shown)
    if check.passed and period > 2:  # One chain with a slow and an antithetic mode looks like two.
        notes.append(f"{seen}. τ_int counts the rows of all of them. {INTERLEAVING.remedy}")
    return check


def in_step(names: Sequence[str], chains: Sequence[Array]) -> Check | None:
    """Read with its first two axes exchanged, step × walker gives chains that move as one."""
    length = min(map(len, chains))
    if len(chains) < _FEWEST_STEPS or length < _FEWEST_STEPS:
        return None
    steps = np.diff([values[-length:] for values in chains], axis=1)  # Chain × step × column.
    # The variance that the mean step would have if the chains were independent.
    alone = steps.var(axis=1).mean(axis=0) / len(chains)
    ratios = steps.mean(axis=0).var(axis=0) / np.where(alone > 0, alone, np.inf)
    worst = names[int(ratios.argmax())]
    return AXES.check(ratios.max(), chains=len(chains), column=quote(worst))
