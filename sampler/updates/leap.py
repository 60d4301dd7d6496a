"""The probe for a model whose barriers have no known period: blind leaps of many kinds and sizes.

Few are accepted, so it is no way to sample. It only has to find out that there is more to find.
No blind leap hits a far or a narrow well, so one more leads from well to well where some are known.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.jit import inlined
from sampler.updates.update import Update
from sampler.updates.walker import Walker, apply, metropolis

_LEAPS = 8
_SHARE_OF_SINGLE_COMPONENTS = 0.7  # Among many components, moving all at once seldom lands well.
_SHARE_OF_MIRRORS = 0.25
_SHARE_OF_RESCALINGS = 0.25  # The rest are shifts.
_WIDEST_RESCALING = 3.0  # The standard deviation of the logarithm of the factor.
_SHIFT_DECADES = 2.5  # Shifts range from one width to 300.


class Wells(NamedTuple):
    """By well and component. Any points will do, and good ones get more leaps accepted."""

    centres: Array
    widths: Array
    chances: Array  # That a leap aims at each. They add up to 1.


class Leap(NamedTuple):
    width: float
    wells: Wells


@inlined
def _likeliest(wells: Wells, field: Array) -> int:
    """The well whose Gaussian is densest here. So a narrow well inside a wide one has its place."""
    likeliest, least = 0, math.inf
    for well in range(len(wells.centres)):
        action = 0.0
        for i in range(len(field)):
            width = wells.widths[well, i]
            action += ((field[i] - wells.centres[well, i]) / width) ** 2 / 2 + math.log(width)
        if action < least:
            likeliest, least = well, action
    return likeliest


@inlined
def _change_well(wells: Wells, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    """Go to the same place in another well, or to the opposite one, in units of its widths."""
    field, proposal, count = walker.field, walker.proposal, len(wells.centres)
    here = _likeliest(wells, field)
    there, chance = 0, rng.random()
    while there < count - 1 and chance >= wells.chances[there]:
        chance -= wells.chances[there]
        there += 1
    sign = 1.0 if rng.random() < 0.5 else -1.0
    # The chance of the way back over that of the way there counts like a Jacobian.
    log_jacobian = math.log(wells.chances[here] / wells.chances[there])
    for i in range(len(field)):
        stretch = wells.widths[there, i] / wells.widths[here, i]
        offset = field[i] - wells.centres[here, i]
        proposal[i] = wells.centres[there, i] + sign * stretch * offset
        log_jacobian += math.log(stretch)
    if _likeliest(wells, proposal) != there:  # Then no such leap leads back.
        return 0
    if not metropolis(walker, rng, interface.action(model, proposal), 0.0, log_jacobian):
        return 0
    interface.copy(proposal, field)
    return 1


@apply.register(Leap)
def _leap(update: Leap, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    """Mirror, rescale or shift one component or all. No choice depends on the field."""
    field, proposal = walker.field, walker.proposal
    accepted = 0
    for _ in range(_LEAPS):
        first = 0
        count = len(field)
        if rng.random() < _SHARE_OF_SINGLE_COMPONENTS:
            first = int(rng.random() * len(field))
            count = 1
        kind = rng.random()
        size = rng.random()
        factor = 1.0
        gamma = 0.0  # log |factor|, which each moved component adds to the log Jacobian.
        spread = 0.0
        if kind < _SHARE_OF_MIRRORS:
            factor = -1.0
        elif kind < _SHARE_OF_MIRRORS + _SHARE_OF_RESCALINGS:
            gamma = _WIDEST_RESCALING * size * rng.standard_normal()
            factor = math.exp(gamma)
        else:
            spread = update.width * 10.0 ** (_SHIFT_DECADES * size)
        interface.copy(field, proposal)
        for i in range(first, first + count):
            proposal[i] = factor * field[i] + spread * rng.standard_normal()
        if metropolis(walker, rng, interface.action(model, proposal), 0.0, count * gamma):
            interface.copy(proposal, field)
            accepted += 1
    if len(update.wells.centres) > 1:
        accepted += _change_well(update.wells, model, walker, rng)
    return accepted


def leaps(width: float, action_seconds: float, find_wells: Callable[[], Wells]) -> Update:
    return Update(
        "leap",
        lambda: Leap(width, find_wells()),
        _LEAPS * action_seconds,
        proposals=_LEAPS,
        if_blind="Give the model a `probe` that leads from one sector to the next.",
    )
