"""Tempered trajectories, which climb barriers that are high but finite.

In the first half of a trajectory the momentum is multiplied by a factor c > 1 before and after each
leapfrog step, and in the second half it is divided by c. The whole is reversible and keeps volumes,
so the usual test on ΔH applies (R. Neal, Handbook of Markov Chain Monte Carlo, section 5.5.7).

The *heat* of a trajectory of n steps is c^{2n}: the factor by which its first half would raise the
kinetic energy of a free particle. The height of a barrier is unknown, so each trajectory draws its
heat at random, evenly in the logarithm.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sampler.kernels import interface
from sampler.kernels.jit import inlined
from sampler.schema.table import HEAT
from sampler.updates.hmc import begin_trajectory, end_trajectory
from sampler.updates.update import Parameter, Update
from sampler.updates.walker import Walker, apply, trace_step

_STEPS = 400  # With fewer, cooling undoes too little of the heating, and the end is rejected.
_JITTER = 0.2  # The step varies by so much, so that no length resonates.
_HEAT = Parameter(
    HEAT,
    default=1e5,
    span=(10, 1e8),
    caption="largest heat of the jump",
    candidates=(1e3, 1e5, 1e7),
)


class Tempered(NamedTuple):
    largest_heat: float
    step: float


@inlined
def _leapfrog_step(model: Any, walker: Walker, step: float, factor: float) -> tuple[float, float]:
    """With the momentum multiplied by the factor before and after. Returns (S, sign)."""
    momentum, gradient = walker.momentum, walker.proposal_gradient
    for i in range(len(momentum)):
        momentum[i] = factor * momentum[i] - 0.5 * step * gradient[i]
        walker.proposal[i] += step * momentum[i]
    proposed = interface.action_and_gradient(model, walker.proposal, gradient)
    for i in range(len(momentum)):
        momentum[i] = factor * (momentum[i] - 0.5 * step * gradient[i])
    return proposed


@apply.register(Tempered)
def _trajectory(update: Tempered, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    heating = math.exp(rng.random() * math.log(update.largest_heat) / (2 * _STEPS))
    step = update.step * (1 + _JITTER * (2 * rng.random() - 1))
    begin_trajectory(model, walker, rng)
    squares_before = interface.sum_of_squares(walker.momentum)
    trace_step(model, walker, 0.0)
    proposed = (math.inf, 1.0)
    for number in range(_STEPS):
        if walker.halt[0]:
            break
        factor = heating if number < _STEPS // 2 else 1 / heating
        proposed = _leapfrog_step(model, walker, step, factor)
        trace_step(model, walker, 0.0)
    return end_trajectory(walker, rng, proposed, squares_before)


def _with_step(largest_step: float, heat: float, step: float) -> Tempered:
    return Tempered(heat, min(step, largest_step))


def tempered(gradient_seconds: float, largest_step: float) -> Update:
    """It takes the steps of HMC, but none larger than the model's usual one.

    Steps that are tuned for the cold wells would be too coarse for the steep walls above them.
    """
    data = partial(_with_step, largest_step)
    seconds = _STEPS * gradient_seconds
    return Update(
        "tempered",
        data,
        seconds,
        steps=_STEPS,
        parameter=_HEAT,
        needs_step_size=True,
        meaning="A tempered update heats a trajectory and cools it again, to climb over barriers.",
    )
