"""Whether unstable trajectories keep the chains from enough weight to matter, and where."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from sampler.rounding import counted, in_digits
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Quantity, slowest
from sampler.verdict.rule import Check
from sampler.verdict.rules.stability import (
    BIAS_PER_SHARE,
    DECISIVE_COUNT,
    HITS_PER_FALSE_BLOW_UP,
    UNSTABLE,
)

_NOTABLE_OFFSET = 0.5  # Standard deviations. A smaller one points nowhere.
_LOG_DENSITIES = ("action", "lp__")  # They are extreme in any tail, so they name no place.


def _where(starts: Mapping[str, Sequence[float]], quantities: Sequence[Quantity]) -> str:
    """By the observable in which their starts differ most from the other draws."""
    sentence, largest = "", _NOTABLE_OFFSET
    for quantity in quantities:
        values = starts.get(quantity.name, ())
        if quantity.name in _LOG_DENSITIES or not (len(values) and quantity.spread > 0):
            continue
        typical = float(np.median(values))
        offset = (typical - quantity.mean) / quantity.spread
        if abs(offset) > largest:
            largest = abs(offset)
            sentence = (
                f" They begin around {quantity.label} = {in_digits(typical, 3)} ({largest:.1f} "
                f"standard deviations {'above' if offset > 0 else 'below'} its mean)."
            )
    return sentence


def unstable(facts: Facts, quantities: Sequence[Quantity]) -> Check | None:
    found = facts.instability
    if found is None or not found.unstable:
        return None
    tau_int = slowest(quantities).tau_int
    if not tau_int > 0:  # Nothing moved, as other checks say.
        return None
    samples = facts.draws / (2 * tau_int)
    share = found.unstable / found.trajectories
    limit = 1 / (BIAS_PER_SHARE * math.sqrt(samples))
    if found.has_fixed_steps:
        limit = min(limit, found.at_walls // HITS_PER_FALSE_BLOW_UP / found.trajectories)
    trajectories = counted(found.trajectories, "trajectories", "trajectory")
    return UNSTABLE.check(
        share,
        limit=limit,
        growth=math.inf,  # A longer run only makes the error smaller.
        is_clear=found.unstable >= DECISIVE_COUNT,
        remedy=found.remedy,
        happened=f"The energy blew up in {found.unstable:,} of {trajectories}",
        where=_where(found.starts, quantities),
    )
