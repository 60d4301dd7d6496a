"""Two samplers of one model, held against each other. If their means differ, one is wrong."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sampler.rounding import in_digits
from sampler.verdict.bias import NEGLIGIBLE_WEIGHT
from sampler.verdict.quantities import ROUNDING, Quantity
from sampler.verdict.rule import RUN_LONGER, Check
from sampler.verdict.rules.chains import OTHER_SIDE

CLEAR_GAP = OTHER_SIDE.limit
# Relative. A sign that never changed has no error bar, yet may miss 1% of the weight unblamed.
_ERROR_OF_A_CONSTANT = 2 * NEGLIGIBLE_WEIGHT / CLEAR_GAP

# What is said of a gap, and advised. Only a side that mixes is a yardstick, so one that fails
# checks of its own casts no doubt on the other.
_BOTH_IN_DOUBT = (
    "At least one of them is wrong.",
    "Trust neither side yet. Let both run, or give one of them another update.",
)
_THIS_ONE_IN_DOUBT = "This side also fails other checks, and the other does not.", RUN_LONGER


class Gap(NamedTuple):
    size: float  # In standard errors.
    here: Quantity
    there: Quantity


def _error(quantity: Quantity) -> float:
    if math.isnan(quantity.error):
        return _ERROR_OF_A_CONSTANT * abs(quantity.mean)
    return quantity.error * quantity.leniency


def gaps_between(own: Sequence[Quantity], others: Sequence[Quantity]) -> list[Gap]:
    """For each mean that both know, the widest first."""
    by_label = {other.label: other for other in others}
    gaps = []
    for here in own:
        there = by_label.get(here.label)
        if there is None or math.isnan(here.mean + there.mean) or not here.has_variance:
            continue
        if here.error <= ROUNDING:  # Symmetry fixes it.
            continue
        error = math.hypot(_error(here), _error(there))
        gaps.append(Gap(abs(here.mean - there.mean) / error if error else 0.0, here, there))
    return sorted(gaps, key=lambda gap: -gap.size)


def other_side(gaps: Sequence[Gap], better_sampler: str | None, passes_alone: bool) -> Check:
    """A gap does not say which side is wrong, unless the other is known to be the better one."""
    if not gaps:
        no_yardstick = "The other side is not mixing, so the two sides cannot be compared."
        return OTHER_SIDE.check(math.nan, agreement=no_yardstick)
    size, here, there = gaps[0]
    blame, remedy = _BOTH_IN_DOUBT if passes_alone else _THIS_ONE_IN_DOUBT
    return OTHER_SIDE.check(
        size,
        blame=blame,
        remedy=remedy,
        is_clear=better_sampler is not None,
        agreement=f"The two sides' means differ by at most {size:.1f} standard errors.",
        label=here.label,
        here=in_digits(here.mean),
        there=in_digits(there.mean),
        error=_error(there),
        better_sampler=better_sampler,
    )
