"""Hybrid Monte Carlo: one leapfrog trajectory with unit mass.

S. Duane, A. Kennedy, B. Pendleton and D. Roweth, Phys. Lett. B 195, 216.
"""

from typing import Any, NamedTuple

import numpy as np

from sampler.kernels import interface
from sampler.kernels.jit import inlined
from sampler.updates.walker import Walker, apply, metropolis, trace_step

# A trajectory is unstable if it gains so much kinetic energy. Stan has this limit on H, but a wall
# raises H too, while it leaves the momentum alone.
UNSTABLE_GAIN = 1000.0


class Hmc(NamedTuple):
    step: float
    n_steps: int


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
def end_fixed_steps(
    walker: Walker, rng: np.random.Generator, proposed: tuple[float, float], before: float
) -> int:
    """The same for an integrator whose steps may have been too large, which is counted."""
    accepted = end_trajectory(walker, rng, proposed, before)
    if not accepted and interface.sum_of_squares(walker.momentum) - before > 2 * UNSTABLE_GAIN:
        walker.status[0]["unstable"] += 1
    return accepted


@apply.register(Hmc)
def _trajectory(hmc: Hmc, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    begin_trajectory(model, walker, rng)
    before = interface.sum_of_squares(walker.momentum)
    return end_fixed_steps(walker, rng, leapfrog(hmc, model, walker), before)
