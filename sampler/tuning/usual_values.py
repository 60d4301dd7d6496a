"""Values of a setting that make a good first grid, for a user who has none in mind."""

import math

from sampler.lattices.system import System
from sampler.schema.kinds import Number

_DOUBLINGS = 4
_USUAL_LOWEST_POWER = -1  # From 0.5 to 8, most couplings go from weak to strong.
_TIMES_THE_FEWEST = (2, 3, 4, 6, 8)  # Then Δ² spans a factor of 16, and the fit needs few orders.


def doublings_around(field: Number, value: float) -> list[float]:
    """Powers of two that reach to about this value."""
    nearest = round(math.log2(abs(value))) if value else 0
    lowest = min(max(_USUAL_LOWEST_POWER, nearest - _DOUBLINGS), nearest)
    if field.whole:
        lowest = max(lowest, math.ceil(math.log2(max(field.low, 1))))
    values = [2.0**power for power in range(lowest, lowest + _DOUBLINGS + 1)]
    return [each for each in values if field.low <= each <= field.high]


def usual_slices(system: System) -> list[int]:
    """Values of N_t from which to extrapolate to Δ = 0."""
    fewest = max(math.ceil(system.beta / system.coarsest_step), 2)
    return [times * fewest for times in _TIMES_THE_FEWEST]
