"""The state that updates move, the Metropolis step that they share, and the trace of both."""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.jit import Generic, inlined, kernel

STATUS = np.dtype(
    [
        ("action", float),
        ("sign", float),
        ("has_gradient", np.int64),  # A trajectory's last gradient is the next one's first.
        ("divergences", np.int64),  # Proposals of any update that were not finite.
        ("unstable", np.int64),  # Trajectories whose steps were too large.
        ("extra_steps", np.int64),  # Those that halving made, after a trajectory's first try.
        ("energy_change", float),  # ΔH or ΔS of the latest proposal, accepted or not.
    ]
)

# A traced proposal is the points of its path, then one row that holds its outcome.
TRACE = np.dtype(
    [
        ("is_outcome", np.int64),
        # Of a point:
        ("x", float),
        ("y", float),
        ("action", float),
        ("kinetic", float),  # p²/2 along a leapfrog trajectory, and NaN on any other path.
        ("halvings", np.int64),  # A trajectory's first try has none.
        # Of a trajectory's first point: p²/2, and the momentum in the plane of two sites.
        ("kick_energy", float),
        ("kick_x", float),
        ("kick_y", float),
        # Of an outcome:
        ("energy_change", float),
        ("log_jacobian", float),
        ("probability", float),
        ("accepted", np.int64),
    ]
)


class Walker(NamedTuple):
    field: Array
    gradient: Array
    status: Array  # One STATUS record.
    proposal: Array
    proposal_gradient: Array
    momentum: Array
    labels: Array  # Of the sector in which it was last measured.
    n_sites: int
    plane: tuple[int, int]  # The two sites whose Φ is plotted, or `SECTOR_PLANE`.
    trace: Array  # Empty unless tracing.
    trace_fields: Array  # The whole field of each of its points, as far as there is room.
    trace_length: Array
    halt: Array  # Another thread sets halt[0] to abandon the block.


@Generic
def apply(update: Any, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    """Make the update once, and return how many of its proposals were accepted."""
    raise NotImplementedError


@inlined
def plane_point(
    model: Any, walker: Walker, field: Array, action: float, sign: float
) -> tuple[float, float]:
    """Where the field lies in the plotted plane."""
    first, second = walker.plane
    n_sites = walker.n_sites
    if first < 0:  # SECTOR_PLANE
        return interface.sector_point(model, field, n_sites, action, sign)
    return interface.site_sum(field, first, n_sites), interface.site_sum(field, second, n_sites)


@kernel
def _add_point(model: Any, walker: Walker, field: Array, missing_kick: float) -> None:
    if walker.trace_length[0] == len(walker.trace):
        return
    row = walker.trace[walker.trace_length[0]]
    if walker.trace_length[0] < len(walker.trace_fields):
        interface.copy(field, walker.trace_fields[walker.trace_length[0]])
    walker.trace_length[0] += 1
    action, sign = interface.action(model, field)
    row["x"], row["y"] = plane_point(model, walker, field, action, sign)
    squares = 0.0
    for i in range(len(field)):
        squares += (walker.momentum[i] - missing_kick * walker.proposal_gradient[i]) ** 2
    row["action"] = action
    row["kinetic"] = 0.5 * squares


@inlined
def trace_kick(walker: Walker) -> None:
    """Note the fresh momentum, in the row that the trajectory's first point will take."""
    if walker.trace_length[0] < len(walker.trace):
        row = walker.trace[walker.trace_length[0]]
        row["kick_energy"] = 0.5 * interface.sum_of_squares(walker.momentum)
        first, second = walker.plane
        if first >= 0:
            row["kick_x"] = interface.site_sum(walker.momentum, first, walker.n_sites)
            row["kick_y"] = interface.site_sum(walker.momentum, second, walker.n_sites)


@inlined
def trace_point(model: Any, walker: Walker, field: Array) -> None:
    """Note a point of a proposal's path, if the page wants to draw it."""
    if len(walker.trace):
        _add_point(model, walker, field, math.nan)


@inlined
def trace_step(model: Any, walker: Walker, missing_kick: float) -> None:
    """Note the proposal and its energies. Within leapfrog the momentum lags by half a kick."""
    if len(walker.trace):
        _add_point(model, walker, walker.proposal, missing_kick)


@inlined
def decide(
    walker: Walker,
    budget: float,
    proposed: tuple[float, float],
    kinetic_change: float,
    log_jacobian: float,
    screened_cost: float,
) -> bool:
    """Accept with probability e^−cost, given an exponential variate (−log u) as the `budget`.

    The screened part of ΔH − log J and the rest each have to pass. The product of the two tests
    keeps detailed balance (Christen and Fox, J. Comput. Graph. Stat. 14, 795).
    """
    status = walker.status[0]
    change = proposed[0] - status["action"] + kinetic_change
    cost = max(screened_cost, 0.0) + max(change - log_jacobian - screened_cost, 0.0)
    # Not math.isfinite: it tests x − x, which reassociation folds to 0.
    finite = abs(proposed[0] + kinetic_change) < math.inf
    accepted = cost < budget and finite
    status["energy_change"] = change
    if accepted:
        status["action"], status["sign"] = proposed
        status["has_gradient"] = 0
    if not finite:
        status["divergences"] += 1
    if walker.trace_length[0] < len(walker.trace):
        row = walker.trace[walker.trace_length[0]]
        row["is_outcome"] = 1
        row["accepted"] = accepted
        row["energy_change"] = change
        row["log_jacobian"] = log_jacobian
        row["probability"] = math.exp(-cost) if finite else 0.0
        walker.trace_length[0] += 1
    return accepted


@inlined
def metropolis(
    walker: Walker,
    rng: np.random.Generator,
    proposed: tuple[float, float],
    kinetic_change: float,
    log_jacobian: float,
) -> bool:
    """Accept the proposed (action, sign) with probability min(1, exp(−ΔH + log Jacobian))."""
    return decide(walker, rng.standard_exponential(), proposed, kinetic_change, log_jacobian, 0.0)
