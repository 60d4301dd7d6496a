"""Hybrid Monte Carlo: one leapfrog trajectory with unit mass.

S. Duane, A. Kennedy, B. Pendleton and D. Roweth, Phys. Lett. B 195, 216.
"""

from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.jit import inlined, kernel
from sampler.updates.walker import Walker, apply, metropolis, trace_kick, trace_step

# A trajectory has blown up if it gains so much kinetic energy. Stan has this limit on H, but a wall
# raises H too, while it leaves the momentum alone.
_BLOWN_UP = 1000.0
_VIOLENT = 2.0  # A force is violent if it is so many times the usual one.


class Hmc(NamedTuple):
    step: float
    n_steps: int
    first_momentum: Array  # Scratch, as is the next.
    last_gradient: Array


@inlined
def _kick_and_drift(walker: Walker, kick: float, drift: float) -> None:
    for i in range(len(walker.momentum)):
        momentum = walker.momentum[i] - kick * walker.proposal_gradient[i]
        walker.momentum[i] = momentum
        walker.proposal[i] += drift * momentum


@inlined
def leapfrog(hmc: Hmc, model: Any, walker: Walker) -> tuple[float, float]:
    """Move the walker's proposal, its gradient and the momentum; return the last (S, sign)."""
    half_step = 0.5 * hmc.step
    trace_step(model, walker, 0.0)
    _kick_and_drift(walker, half_step, hmc.step)
    for _ in range(hmc.n_steps - 1):
        if walker.halt[0]:
            break
        interface.gradient(model, walker.proposal, walker.proposal_gradient)
        trace_step(model, walker, half_step)
        _kick_and_drift(walker, hmc.step, hmc.step)  # This step's last half kick, and the next's.
    proposed = interface.action_and_gradient(model, walker.proposal, walker.proposal_gradient)
    trace_step(model, walker, half_step)
    for i in range(len(walker.momentum)):
        walker.momentum[i] -= half_step * walker.proposal_gradient[i]
    return proposed


@inlined
def begin_trajectory(model: Any, walker: Walker, rng: np.random.Generator) -> None:
    """Propose the field as it is, with unit Gaussian momenta."""
    if not walker.status[0]["has_gradient"]:
        interface.gradient(model, walker.field, walker.gradient)
    for i in range(len(walker.field)):
        walker.momentum[i] = rng.standard_normal()
        walker.proposal[i] = walker.field[i]
        walker.proposal_gradient[i] = walker.gradient[i]
    trace_kick(walker)


@inlined
def keep_if(accepted: bool, walker: Walker) -> int:
    if accepted:
        interface.copy(walker.proposal, walker.field)
        interface.copy(walker.proposal_gradient, walker.gradient)
    walker.status[0]["has_gradient"] = 1
    return int(accepted)


@inlined
def end_trajectory(
    walker: Walker, rng: np.random.Generator, proposed: tuple[float, float], before: float
) -> int:
    """Accept or reject it. `before` is Σp² at its start."""
    kinetic_change = 0.5 * (interface.sum_of_squares(walker.momentum) - before)
    return keep_if(metropolis(walker, rng, proposed, kinetic_change, 0.0), walker)


@inlined
def has_blown_up(walker: Walker, before: float) -> bool:
    """Of a trajectory that has ended. `before` is Σp² at its start."""
    return interface.sum_of_squares(walker.momentum) - before > 2 * _BLOWN_UP


@kernel
def _zigzags(hmc: Hmc, model: Any, walker: Walker) -> bool:
    """Follow a trajectory that has blown up again. Did its force swing to and fro as it grew?

    That is how an unstable leapfrog fails. The kick of a logarithmic wall comes from one side, and
    whatever follows from it says nothing about the places that have weight.
    """
    interface.copy(walker.field, walker.proposal)
    interface.copy(walker.gradient, walker.proposal_gradient)
    interface.copy(hmc.first_momentum, walker.momentum)
    # A kick of 1 doubles the usual momentum. Among many components, the first may be larger.
    violent_squared = _VIOLENT**2 * (1 / hmc.step**2 + interface.sum_of_squares(walker.gradient))
    swings = 0  # In a row.
    was_violent = False
    for number in range(hmc.n_steps):
        if walker.halt[0]:
            break
        _kick_and_drift(walker, hmc.step if number else 0.5 * hmc.step, hmc.step)
        interface.copy(walker.proposal_gradient, hmc.last_gradient)
        interface.gradient(model, walker.proposal, walker.proposal_gradient)
        overlap = 0.0
        for i in range(len(hmc.last_gradient)):
            overlap += hmc.last_gradient[i] * walker.proposal_gradient[i]
        swings = swings + 1 if overlap < 0 else 0
        is_violent = interface.sum_of_squares(walker.proposal_gradient) > violent_squared
        if was_violent:
            return is_violent and swings >= 2
        was_violent = is_violent
    return False


@apply.register(Hmc)
def _trajectory(hmc: Hmc, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    begin_trajectory(model, walker, rng)
    interface.copy(walker.momentum, hmc.first_momentum)
    before = interface.sum_of_squares(walker.momentum)
    accepted = end_trajectory(walker, rng, leapfrog(hmc, model, walker), before)
    if not accepted and has_blown_up(walker, before):
        walker.status[0]["unstable"] += _zigzags(hmc, model, walker)
    return accepted
