"""Checks on a model that a user wrote, which need not have a mean or even a normal weight."""

import math
from collections.abc import Sequence

from sampler.models.parts import HOP_ADVICE, POWER_SLACK, Tails
from sampler.models.target import Target
from sampler.verdict.checks import ENOUGH_CROSSINGS
from sampler.verdict.evidence import MIXING, STUCK, TOO_SHORT, Check
from sampler.verdict.quantities import Quantity

_ROUNDING_REACH = 1e15  # In widths. Farther out, a trajectory is lost in rounding.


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
    if reach <= _ROUNDING_REACH:
        return Check("runaway", reach, _ROUNDING_REACH, MIXING, "No component runs away.")
    sentence = f"{who} runs away: the action does not hold it back, so there is no distribution."
    return Check("runaway", reach, _ROUNDING_REACH, STUCK, sentence)


def _variance(quantities: Sequence[Quantity]) -> Check:
    """It counts the observables that have one. The action always does."""
    count = sum(each.has_variance for each in quantities)
    sentence = "Every observable has a variance."
    if count < len(quantities):
        sentence = f"Only observables with a variance are judged: {count} of {len(quantities)}."
    return Check("variance", count, 1, MIXING, sentence)


def _finite(quantities: Sequence[Quantity]) -> Check:
    measured = [each for each in quantities if each.draws and each.has_variance]
    broken = [each.label for each in measured if not math.isfinite(each.mean + each.spread)]
    if not broken:
        return Check("finite", 0, 0, MIXING, "Every observable is finite.")
    return Check("finite", len(broken), 0, STUCK, f"{broken[0]} is not finite on some draws.")


def _charge_changes(charge: Quantity) -> Check:
    """Without a hop, no probe reaches another sector. So the chains themselves must, and often."""
    # A whole number that steps by one, n times in N draws, has a τ_int of at least N σ² / n.
    # So this is about the fewest changes that its draws can have had.
    changes = charge.draws * charge.spread**2 / charge.tau_of_error
    if not math.isfinite(changes):
        changes = 0.0
    if changes >= ENOUGH_CROSSINGS:
        return Check("sectors", changes, ENOUGH_CROSSINGS, MIXING, f"{charge.label} changes often.")
    sentence = (
        f"{charge.label} {'seldom' if changes else 'never'} changes, and without a hop nothing "
        "tells how much weight its other values have."
    )
    growth = ENOUGH_CROSSINGS / changes if changes else math.inf
    return Check("sectors", changes, ENOUGH_CROSSINGS, TOO_SHORT, sentence, growth, HOP_ADVICE)


def model_checks(target: Target, quantities: Sequence[Quantity]) -> list[Check]:
    if not quantities[0].draws:
        return []
    found = []
    if target.tails:
        found += [_runaway(target.tails, target.width, quantities), _variance(quantities)]
    if target.may_not_be_finite:
        found.append(_finite(quantities))
    found += [_charge_changes(each) for each in quantities if each.name == target.unprobed_charge]
    return found
