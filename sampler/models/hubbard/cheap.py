"""A cheap force under the exact action.

The force comes from a rough determinant, which hops bond by bond in single precision. HMC stays
exact, because that force is a fixed function of the field and every accept step takes the exact
action. The rough action also screens jumps, so that few of those that fail cost an exact one.
"""

import math
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.jit import inlined, kernel
from sampler.lattices.system import System
from sampler.models.hubbard.arms import Arms, exact_arms, rough_arms
from sampler.models.hubbard.hopping import splitting_error

_FEWEST_SITES = 16  # With fewer, most of a panel is empty and the exact force is as fast.
# The rough action then scatters about the exact one by 0.1 at most. That lowers an acceptance of
# 70% by under one point, and one of 90% by two.
_MOST_ROUGHNESS = 0.2
# A bond costs as much as so many entries of a dense matrix in double precision.
_COST_OF_A_BOND = 8


class CheapData(NamedTuple):
    inverse_variance: float
    free_action: float  # S at φ = 0.
    exact: Arms
    rough: Arms
    #: The last field and proposal, and their rough actions. A sweep goes on from one of the two.
    known_fields: Array
    known_actions: Array


def cheap_data(system: System) -> CheapData:
    exact = exact_arms(system)
    return CheapData(
        inverse_variance=exact.inverse_variance,
        free_action=exact.free_action,
        exact=exact,
        rough=rough_arms(system),
        known_fields=np.full((2, system.n_sites * system.n_t), math.nan),
        known_actions=np.zeros(2),
    )


def is_advised(system: System) -> bool:
    """Whether it is faster than the exact force, and accepted as often."""
    n = system.n_sites
    if n < _FEWEST_SITES or _COST_OF_A_BOND * len(system.lattice.bonds) > n**2:
        return False
    return splitting_error(system) * math.sqrt(system.n_t) <= _MOST_ROUGHNESS


@kernel
def _rough_action(model: CheapData, field: Array) -> float:
    """Where single precision fails, the exact action stands in for it, as its force does below."""
    action = interface.action(model.rough, field)[0]
    if abs(action) < math.inf:
        return action
    return interface.action(model.exact, field)[0]


@kernel
def _rough_force(model: CheapData, field: Array, out: Array) -> None:
    interface.gradient(model.rough, field, out)
    if not interface.sum_of_squares(out) < math.inf:
        interface.gradient(model.exact, field, out)


@inlined
def _are_equal(left: Array, right: Array) -> bool:
    differences = 0
    for i in range(len(left)):
        differences += left[i] != right[i]
    return differences == 0


@inlined
def _remember(model: CheapData, place: int, field: Array) -> None:
    interface.copy(field, model.known_fields[place])
    model.known_actions[place] = _rough_action(model, field)


@kernel
def _rough_change(model: CheapData, field: Array, proposal: Array) -> float:
    place = 1 if _are_equal(field, model.known_fields[1]) else 0
    if place == 0 and not _are_equal(field, model.known_fields[0]):
        _remember(model, place, field)
    _remember(model, 1 - place, proposal)
    return model.known_actions[1 - place] - model.known_actions[place]


@interface.action.register(CheapData)
def _action(model: CheapData, field: Array) -> tuple[float, float]:
    return interface.action(model.exact, field)


@interface.gradient.register(CheapData)
def _gradient(model: CheapData, field: Array, out: Array) -> None:
    _rough_force(model, field, out)


@interface.rough_cost.register(CheapData)
def _rough_cost(
    model: CheapData, field: Array, proposal: Array, log_jacobian: float, otherwise: float
) -> float:
    return _rough_change(model, field, proposal) - log_jacobian
