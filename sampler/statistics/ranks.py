"""Rank-normalised R̂, and bulk and tail ESS (Vehtari et al., Bayesian Analysis 16, 667).

The numbers are Stan's, and those of ArviZ before 1.0, whose default for the tail ESS has changed
since. Importing ArviZ would take longer than a default run.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.special

from sampler.arrays import Array
from sampler.statistics.autocorrelation import lagged_products
from sampler.statistics.history import History

_FEWEST_DRAWS = 12  # Then each half of a chain has two pairs of lags to sum.
_TAIL_QUANTILES = 0.05, 0.95


class Ranks(NamedTuple):
    rank_r_hat: float = math.nan
    ess_bulk: float = math.nan
    ess_tail: float = math.nan


def _halves(draws: Array) -> Array:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: Array) -> Array:
    """Each draw's rank as a quantile of the normal distribution, with Blom's offset of 3/8."""
    _, places, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2  # Equal draws share the mean of their ranks.
    scores = scipy.special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))
    return scores[places].reshape(draws.shape)


def _variances(draws: Array) -> tuple[float, float]:
    """That within the chains, and that of all draws as Gelman and Rubin estimate it."""
    within = draws.var(axis=1, ddof=1).mean()
    between = draws.mean(axis=1).var(ddof=1)
    return within, within * (1 - 1 / draws.shape[1]) + between


def _r_hat(draws: Array) -> float:
    within, total = _variances(draws)
    if not np.ptp(draws, axis=1).any():  # Each chain is constant, and `within` is only rounding.
        return math.inf if total else math.nan
    return np.sqrt(total / within)


def _effective_size(draws: Array) -> float:
    """By Geyer's initial monotone sequence: ρ summed in pairs, while those are positive."""
    within, total = _variances(draws)
    if not total:
        return draws.size
    length = draws.shape[1]
    covariance = lagged_products(draws - draws.mean(axis=1, keepdims=True), length) / draws.size
    rho = 1 - (within - covariance) / total
    rho[0] = 1
    pairs = rho[: (length - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    end = min(np.flatnonzero(pairs <= 0), default=len(pairs) - 1)
    monotone = np.minimum.accumulate(pairs[:end])
    # This τ is twice our τ_int. Stan's last term and floor steady it for antithetic chains.
    tau = 2 * monotone.sum() - 1 + max(rho[2 * end], 0)
    return draws.size / max(tau, 1 / math.log10(draws.size))


def rank_statistics(draws: Array) -> Ranks:
    """Of one quantity, by chain and draw."""
    if draws.shape[1] < _FEWEST_DRAWS or not np.ptp(draws) > 0:
        return Ranks()
    halves = _halves(draws)
    scores = _normal_scores(halves)
    folded = _normal_scores(np.abs(halves - np.median(halves)))  # These show unequal spreads.
    tails = [(halves <= edge).astype(float) for edge in np.quantile(draws, _TAIL_QUANTILES)]
    with np.errstate(all="ignore"):
        r_hat = np.fmax(_r_hat(scores), _r_hat(folded))
    ess_tail = min(_effective_size(tail) for tail in tails)
    return Ranks(r_hat, _effective_size(scores), ess_tail)


def ranks_by_column(histories: Sequence[History]) -> list[Ranks]:
    """Ranks need single draws, not bins. Longer chains are cut to the end of the shortest."""
    if any(history.bin_size > 1 for history in histories):
        return [Ranks()] * len(histories[0].origin)
    length = min(history.count for history in histories)
    draws = np.array([history.bin_means()[history.count - length :].T for history in histories])
    return [rank_statistics(draws[:, column]) for column in range(draws.shape[1])]
