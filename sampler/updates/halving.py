"""HMC that does a trajectory again with half the step, as often as it loses its energy.

The leapfrog is unstable where the step exceeds 2/√λ, with λ the largest curvature of the action,
and a chain never enters such a region. Here a trajectory whose H *drifts* is given up, and begun
again with the same momentum and twice as many steps. The first that does not drift takes the usual
test on ΔH. For detailed balance, the way back must need just as many halvings.

This is close to delayed rejection (Modi, Barnett and Carpenter, arXiv:2110.00610).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.jit import inlined, kernel
from sampler.updates.hmc import begin_trajectory, keep_if
from sampler.updates.walker import Walker, apply, decide, trace_step

# H drifts if its range along a trajectory exceeds this. Unlike ΔH from the start, the range is the
# same on the way back. A rise of this size would be accepted once in twenty times.
_DRIFT = 3.0
MOST_HALVINGS = 10  # They follow a curvature that is a million times too large for the whole step.
_WALL = 1000.0  # A jump of S by more leaves no weight: e^−1000 underflows.
_JITTER = 0.5  # T varies by so much, so that no length resonates.
_TRACED_HALVINGS = 3  # A trace holds every step up to so many halvings, and then skips some.


class Halving(NamedTuple):
    step: float
    n_steps: int
    first_momentum: Array  # Scratch, as are the rest.
    end: Array
    end_gradient: Array
    end_momentum: Array


class _Path(NamedTuple):
    drifts: bool
    proposed: tuple[float, float]  # S and the sign where it stopped.
    n_steps: int  # Those that were made.


class _Point(NamedTuple):
    kinetic: float
    kick_energy: float  # What half a kick would give to a particle at rest.
    most_work: float  # The most by which its force can change S in one step.


def most_trace_rows(n_steps: int) -> int:
    """Of one trajectory: the path that failed first, the last one, and the outcome."""
    points = math.ceil((1 + _JITTER) * n_steps) + 2
    return points * (1 + 2**_TRACED_HALVINGS)


@inlined
def _pass_point(walker: Walker, step: float, is_first: bool, is_last: bool) -> _Point:
    """End the step that led to the proposal, measure it, and begin the next step."""
    kick_in = 0.0 if is_first else 0.5 * step
    kick_out, drift = (0.0, 0.0) if is_last else (0.5 * step, step)
    momentum_squared = force_squared = power = 0.0
    for i in range(len(walker.momentum)):
        slope = walker.proposal_gradient[i]
        momentum = walker.momentum[i] - kick_in * slope
        momentum_squared += momentum * momentum
        force_squared += slope * slope
        power += slope * momentum
        momentum -= kick_out * slope
        walker.momentum[i] = momentum
        walker.proposal[i] += drift * momentum
    kick_energy = step * step * force_squared / 8
    return _Point(0.5 * momentum_squared, kick_energy, step * abs(power) + 4 * kick_energy)


@inlined
def _follow(
    model: Any,
    walker: Walker,
    action: float,
    length: float,
    n_whole_steps: int,
    halvings: int,
    is_traced: bool,
) -> _Path:
    """Leapfrog from the proposal, whose S is `action`, until the end, a drift or a wall.

    After the last halving it goes on in spite of a drift, so that a far start can still fall in.
    """
    n_steps = n_whole_steps << halvings
    step = length / n_steps
    traced_every = 1 << max(halvings - _TRACED_HALVINGS, 0)
    if is_traced:
        trace_step(model, walker, 0.0)
    before = _pass_point(walker, step, True, False)
    proposed = (action, 1.0)
    error = lowest = highest = 0.0
    for made in range(1, n_steps + 1):
        if walker.halt[0]:
            return _Path(False, (math.inf, 1.0), made)
        proposed = interface.action_and_gradient(model, walker.proposal, walker.proposal_gradient)
        if is_traced and made % traced_every == 0:
            trace_step(model, walker, 0.5 * step)
        here = _pass_point(walker, step, False, made == n_steps)
        if not abs(proposed[0] + here.kinetic) < math.inf:
            # Finer steps would meet the wall too, unless a violent kick threw the path into it.
            drifts = highest - lowest > _DRIFT or before.kick_energy > _DRIFT
            return _Path(drifts, (math.inf, 1.0), made)
        rise = proposed[0] - action
        # A rise that the forces cannot explain is a jump in the action, which no halving mends.
        if abs(rise) <= before.most_work + here.most_work:
            error += rise + here.kinetic - before.kinetic
            lowest, highest = min(lowest, error), max(highest, error)
        elif rise > _WALL:
            return _Path(highest - lowest > _DRIFT, proposed, made)
        if highest - lowest > _DRIFT and halvings < MOST_HALVINGS:
            return _Path(True, proposed, made)
        action, before = proposed[0], here
    return _Path(highest - lowest > _DRIFT, proposed, n_steps)


@inlined
def _set_out(walker: Walker, field: Array, gradient: Array, momentum: Array, way: float) -> None:
    for i in range(len(field)):
        walker.proposal[i] = field[i]
        walker.proposal_gradient[i] = gradient[i]
        walker.momentum[i] = way * momentum[i]


@kernel
def _halve(
    hmc: Halving, model: Any, walker: Walker, length: float, n_steps: int
) -> tuple[_Path, int]:
    """The first finer path that does not drift, or else the finest, and its number of halvings."""
    status, first_row = walker.status[0], walker.trace_length[0]
    halvings = 0
    while True:
        halvings += 1
        walker.trace_length[0] = first_row  # Each takes the place of the one before.
        _set_out(walker, walker.field, walker.gradient, hmc.first_momentum, 1.0)
        path = _follow(
            model, walker, status["action"], length, n_steps, halvings, len(walker.trace) > 0
        )
        status["extra_steps"] += path.n_steps
        if not path.drifts or halvings == MOST_HALVINGS:
            break
    for row in range(first_row, walker.trace_length[0]):
        walker.trace[row]["halvings"] = halvings
    return path, halvings


@kernel
def _way_back_needs(
    hmc: Halving,
    model: Any,
    walker: Walker,
    action: float,
    length: float,
    n_steps: int,
    halvings: int,
) -> bool:
    """Whether the reversed trajectory drifts with any fewer halvings. The proposal stays."""
    interface.copy(walker.proposal, hmc.end)
    interface.copy(walker.proposal_gradient, hmc.end_gradient)
    interface.copy(walker.momentum, hmc.end_momentum)
    needs_them = True
    for fewer in range(halvings):
        _set_out(walker, hmc.end, hmc.end_gradient, hmc.end_momentum, -1.0)
        path = _follow(model, walker, action, length, n_steps, fewer, False)
        walker.status[0]["extra_steps"] += path.n_steps
        if not path.drifts:
            needs_them = False
            break
    _set_out(walker, hmc.end, hmc.end_gradient, hmc.end_momentum, 1.0)
    return needs_them


@apply.register(Halving)
def _trajectory(hmc: Halving, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    status = walker.status[0]
    whole_steps = hmc.n_steps * (1 + _JITTER * (2 * rng.random() - 1))
    length, n_steps = hmc.step * whole_steps, max(int(whole_steps + 0.5), 1)
    begin_trajectory(model, walker, rng)
    interface.copy(walker.momentum, hmc.first_momentum)

    path = _follow(model, walker, status["action"], length, n_steps, 0, len(walker.trace) > 0)
    halvings = 0
    if path.drifts:
        path, halvings = _halve(hmc, model, walker, length, n_steps)
        status["unstable"] += path.drifts

    action = path.proposed[0]
    squares_before = interface.sum_of_squares(hmc.first_momentum)
    kinetic_change = 0.5 * (interface.sum_of_squares(walker.momentum) - squares_before)
    budget = rng.standard_exponential()
    passes = action - status["action"] + kinetic_change < budget
    veto = 0.0
    if halvings and passes:  # Only then is the way back worth its cost.
        is_reversible = _way_back_needs(hmc, model, walker, action, length, n_steps, halvings)
        veto = 0.0 if is_reversible else math.inf
    accepted = decide(walker, budget, path.proposed, kinetic_change, 0.0, veto)
    return keep_if(accepted, walker)
