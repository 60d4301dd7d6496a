"""Checks on a model that a user wrote, which need not have a mean or even a normal weight."""

import math
from collections.abc import Sequence

from sampler.models.parts import POWER_SLACK, Tails
from sampler.models.target import Target
from sampler.rounding import in_digits
from sampler.verdict.quantities import Quantity
from sampler.verdict.rule import Check
from sampler.verdict.rules.models import FINITE, PIT, RUNAWAY, VARIANCE
from sampler.verdict.rules.stored import SECTORS
from sampler.verdict.sectors import Changes, check_changes

_DECIMALS_OF_A_WALL = 9  # The survey finds it no more closely.


def _runaway(tails: Tails, width: float, quantities: Sequence[Quantity]) -> Check:
    """A component with a heavy tail is right to go very far."""
    reach, who = 0.0, ""
    for each in quantities:
        if each.name.startswith("x_") and each.name not in tails.powers:
            distance = math.hypot(each.mean, each.spread) / width
            if distance > reach:
                reach, who = distance, each.label
    if tails.heaviest.power <= POWER_SLACK:
        reach, who = math.inf, tails.heaviest.where
    return RUNAWAY.check(reach, who=who)


def _variance(quantities: Sequence[Quantity]) -> Check:
    count = sum(each.has_variance for each in quantities)
    judged = "Every observable has a variance."
    if count < len(quantities):
        judged = f"Only observables with a variance are judged: {count} of {len(quantities)}."
    return VARIANCE.check(count, growth=math.inf, judged=judged)


def _finite(quantities: Sequence[Quantity]) -> Check:
    measured = [each for each in quantities if each.draws and each.has_variance]
    broken = [each.label for each in measured if not math.isfinite(each.mean + each.spread)]
    return FINITE.check(len(broken), label=broken[0] if broken else "")


def _unprobed_sectors(target: Target, changes: Changes) -> Check:
    """A blind probe may never reach another sector. So the chains themselves must, and often."""
    names = target.sectors.observables if target.sectors else ()
    who = target.observables[names[0]] if names else "The sector"
    remedy = target.probe.if_blind
    return check_changes(SECTORS, changes, others_have_weight=False, remedy=remedy, who=who)


def pit_check(target: Target, update: str) -> list[Check]:
    pit = target.pit_beyond(update)
    if pit is None:
        return []
    wall = "a slanted or curved wall"
    if pit.place is not None:
        name = target.observables.get(f"x_{pit.component}", f"x[{pit.component}]")
        wall = f"the wall {name} = {in_digits(round(pit.place, _DECIMALS_OF_A_WALL) + 0.0, 3)}"
    return [PIT.check(pit.power, wall=wall)]


def model_checks(
    target: Target, quantities: Sequence[Quantity], changes: Changes | None
) -> list[Check]:
    if not quantities[0].draws:
        return []
    found = []
    if target.tails:
        found += [_runaway(target.tails, target.width, quantities), _variance(quantities)]
    if target.may_not_be_finite:
        found.append(_finite(quantities))
    if changes and target.probe.if_blind:
        found.append(_unprobed_sectors(target, changes))
    return found
