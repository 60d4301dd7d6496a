"""Weighted means ⟨w x⟩ / ⟨w⟩, for multiplicities, reweighting factors and signs alike."""

from collections.abc import Sequence

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.statistics.history import History
from sampler.stored.options import Options
from sampler.verdict import checks
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Columns, describe
from sampler.verdict.rule import Check
from sampler.verdict.rules.stored import UNWEIGHTED, WEIGHTS

_ROUNDING = 1e-12  # Of a sum of weights, relative to the sum of their sizes.


def linearised(
    chains: Sequence[Array], weights: Sequence[Array], name: str, are_products: bool = False
) -> list[Array]:
    """Series whose plain mean is the weighted mean m, and whose error is that of m to first order.

    They are m + w (x − m) / ⟨w⟩, with m and ⟨w⟩ taken over all chains. The chains hold x,
    or w x if they `are_products`.
    """
    every_weight = np.concatenate(weights)
    total = every_weight.sum()
    if abs(total) <= _ROUNDING * np.abs(every_weight).sum():
        raise InputError(f"the weights {quote(name)} add up to zero, so they define no mean")
    average = total / len(every_weight)
    if are_products:
        mean = sum(each.sum(axis=0) for each in chains) / total
        pairs = zip(chains, weights, strict=True)
        return [mean + (wx - np.outer(w, mean)) / average for wx, w in pairs]
    origin = chains[0][0]  # The first draw. Measured from here, a constant stays exactly constant.
    mean = origin + sum(w @ (x - origin) for x, w in zip(chains, weights, strict=True)) / total
    return [
        mean + (w / average)[:, None] * (x - mean) for x, w in zip(chains, weights, strict=True)
    ]


def unweighted_checks(
    facts: Facts, histories: Sequence[History], labels: dict[str, str], options: Options
) -> list[Check]:
    """Noisy weights make any series look fast, so the stored values must mix by themselves too."""
    quantities = describe(Columns(list(labels), list(labels.values()), histories, options.window))
    found = [
        checks.length(facts, quantities, UNWEIGHTED["length"]),
        checks.agreement(facts, quantities, UNWEIGHTED["agreement"]),
        checks.plateau(facts, quantities, UNWEIGHTED["plateau"]),
    ]
    return [check for check in found if check]


def weights_check(name: str, mean: float, error: float) -> Check:
    """From the mean weight and its error, which is NaN if all weights are equal."""
    relative = float(np.nan_to_num(np.divide(error, abs(mean))))
    return WEIGHTS.check(relative, growth=(relative / WEIGHTS.limit) ** 2, column=quote(name))
