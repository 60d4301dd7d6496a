"""`winding` for a user's model: its own hop, or blind turns of its angles."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.pointer import evaluate_at
from sampler.models.parts import HOP_ADVICE
from sampler.updates.barker import barker
from sampler.updates.charge_step import ChargeStep
from sampler.updates.update import Update
from sampler.updates.walker import Walker, apply, metropolis, trace_point

_TURNS = 8
_SHARE_OF_SINGLE_ANGLES = 0.7  # Among many angles, moving all at once seldom lands well.
_SHARE_OF_MIRRORS = 0.25


class OwnHop(NamedTuple):
    address: int  # Of a kernel that writes the new point. It returns infinity if the hop failed.
    by_barker: bool


@apply.register(OwnHop)
def _hop(update: OwnHop, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    proposed = evaluate_at(update.address, model, walker.field, walker.proposal, rng)
    if proposed[0] < math.inf:
        interface.wrap(model, walker.proposal)
        proposed = interface.action(model, walker.proposal)
    trace_point(model, walker, walker.field)
    trace_point(model, walker, walker.proposal)
    if update.by_barker:
        accepted = barker(walker, rng, proposed)
    else:
        accepted = metropolis(walker, rng, proposed, 0.0, 0.0)
    if accepted:
        interface.copy(walker.proposal, walker.field)
    return int(accepted)


def own_hop(kernel_data: Callable[..., OwnHop | ChargeStep], seconds: float) -> Update:
    """Any hop may be a symmetry of the action, so each gets Barker's test."""
    return Update(
        "winding",
        partial(kernel_data, by_barker=True),
        seconds,
        uses_barker=True,
        by_metropolis=partial(kernel_data, by_barker=False),
    )


def own_shift(shift: Array, seconds: float) -> Update:
    return own_hop(partial(ChargeStep, shift), seconds)


class Turn(NamedTuple):
    period: float


@apply.register(Turn)
def _turn(update: Turn, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    """Mirror or turn one angle, or turn all by one random amount.

    Mirroring all would flip a frozen charge back and forth, and so make it look alive.
    """
    field, proposal = walker.field, walker.proposal
    accepted = 0
    for _ in range(_TURNS):
        first = 0
        count = len(field)
        if rng.random() < _SHARE_OF_SINGLE_ANGLES:
            first = int(rng.random() * len(field))
            count = 1
        mirrors = count == 1 and rng.random() < _SHARE_OF_MIRRORS
        amount = update.period * (rng.random() - 0.5)
        interface.copy(field, proposal)
        for i in range(first, first + count):
            proposal[i] = -field[i] if mirrors else field[i] + amount
        interface.wrap(model, proposal)
        trace_point(model, walker, field)
        trace_point(model, walker, proposal)
        if metropolis(walker, rng, interface.action(model, proposal), 0.0, 0.0):
            interface.copy(proposal, field)
            accepted += 1
    return accepted


def turns(period: float, action_seconds: float) -> Update:
    return Update(
        "winding",
        partial(Turn, period),
        _TURNS * action_seconds,
        proposals=_TURNS,
        if_blind=HOP_ADVICE,
    )
