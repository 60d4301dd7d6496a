"""How to share work among several measurements, so that errors are reached most cheaply."""

from collections.abc import Callable

import numpy as np

from sampler.arrays import Array

_TOLERANCE = 1e-4  # Of the logarithm of an error.


def cheapest_lengths(
    excess: Callable[[Array], Array], costs: Array, least: Array, most: float
) -> Array | None:
    """The lengths at which no `excess` is above 1, or None if even the `most` will not do.

    `excess` gives each error over its target, and falls with every length. `costs` are those of
    one unit of each length.
    """
    from scipy.optimize import brentq, minimize  # It is slow to import.

    def slack(logarithms: Array) -> Array:
        return -np.log(excess(np.exp(logarithms)))

    low, high = np.log(least), np.full(len(least), np.log(most))
    if slack(low).min() >= 0:
        return least
    if slack(high).min() < 0:
        return None
    share = brentq(lambda share: slack(low + share * (high - low)).min(), 0, 1)
    start = low + share * (high - low)
    best = minimize(
        lambda logarithms: np.log(costs @ np.exp(logarithms)),
        start,
        method="SLSQP",
        bounds=list(zip(low, high, strict=True)),
        constraints={"type": "ineq", "fun": slack},
    )
    return np.exp(best.x if slack(best.x).min() > -_TOLERANCE else start)
