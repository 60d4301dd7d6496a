"""The state that updates move, the Metropolis step that they share, and the trace of both."""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels.jit import Generic, inlined, kernel
from sampler.models import interface

STATUS = np.dtype(
    [
        ("action", float),
        ("sign", float),
        ("has_gradient", np.int64),  # A trajectory's last gradient is the next one's first.
        ("divergences", np.int64),
    ]
)

# A traced proposal is the points of its path, then one row that holds its outcome.
TRACE = np.dtype(
    [
        ("is_outcome", np.int64),
        ("x", float),
        ("y", float),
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
    n_sites: int
    plane: tuple[int, int]  # The two sites whose Φ is plotted.
    trace: Array  # Empty unless tracing.
    trace_length: Array
    halt: Array  # Another thread sets halt[0] to abandon the block.


@Generic
def apply(update: Any, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    """Make the update once, and return how many of its proposals were accepted."""
    raise NotImplementedError


@kernel
def _add_point(trace: Array, length: Array, field: Array, n_sites: int, plane: Any) -> None:
    if length[0] < len(trace):
        row = trace[length[0]]
        row["x"] = interface.site_sum(field, plane[0], n_sites)
        row["y"] = interface.site_sum(field, plane[1], n_sites)
        length[0] += 1


@inlined
def trace_point(walker: Walker, field: Array) -> None:
    if len(walker.trace):
        _add_point(walker.trace, walker.trace_length, field, walker.n_sites, walker.plane)


@inlined
def metropolis(
    walker: Walker,
    rng: np.random.Generator,
    proposed: tuple[float, float],
    kinetic_change: float,
    log_jacobian: float,
) -> bool:
    """Accept the proposed (action, sign) with probability min(1, exp(−ΔH + log Jacobian))."""
    status = walker.status[0]
    change = proposed[0] - status["action"] + kinetic_change
    # Not math.isfinite: it tests x − x, which reassociation folds to 0.
    finite = abs(proposed[0] + kinetic_change) < math.inf
    # An exponential variate is −log u, without the logarithm.
    accepted = change - log_jacobian < rng.standard_exponential() and finite
    if accepted:
        status["action"], status["sign"] = proposed
        status["has_gradient"] = 0
    status["divergences"] += not finite
    if walker.trace_length[0] < len(walker.trace):
        row = walker.trace[walker.trace_length[0]]
        row["is_outcome"], row["accepted"] = 1, accepted
        row["energy_change"], row["log_jacobian"] = change, log_jacobian
        row["probability"] = math.exp(min(0.0, log_jacobian - change)) if finite else 0.0
        walker.trace_length[0] += 1
    return accepted


@inlined
def try_shift(
    model: Any,
    walker: Walker,
    rng: np.random.Generator,
    site: int,
    shift: float,
    log_jacobian: float,
) -> bool:
    """Propose adding `shift` to every slice of one site."""
    field, n_sites = walker.field, walker.n_sites
    if len(walker.trace):
        trace_point(walker, field)
        interface.copy(field, walker.proposal)
        interface.shift_site(walker.proposal, site, n_sites, shift)
        trace_point(walker, walker.proposal)
    current = walker.status[0]["action"]
    proposed = interface.shifted_action(
        model, field, current, site, n_sites, shift, walker.proposal
    )
    accepted = metropolis(walker, rng, proposed, 0.0, log_jacobian)
    if accepted:
        interface.shift_site(field, site, n_sites, shift)
    return accepted
