"""The radial update of Temmen et al. (arXiv:2504.01575): φ' = e^γ φ with γ ~ N(0, σ_R²).

Its Jacobian is e^{d·γ}, where d counts the components.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sampler.kernels import interface
from sampler.updates.update import Jacobian, Update, width_parameter
from sampler.updates.walker import Walker, apply, decide, trace_point

# The share of a Gaussian's radial updates that is accepted is (2/π) arctan(√2 / (σ_R √d)).
_GAUSSIAN_WIDTH_FOR_30_PERCENT = math.sqrt(2) / math.tan(0.15 * math.pi)


class Radial(NamedTuple):
    width: float
    jacobian_power: float = 1.0  # Any other value is wrong. A lesson shows what 0 does.


@apply.register(Radial)
def _rescale(update: Radial, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    gamma = update.width * rng.standard_normal()
    scale = math.exp(gamma)
    for i in range(len(walker.field)):
        walker.proposal[i] = scale * walker.field[i]
    trace_point(model, walker, walker.field)
    trace_point(model, walker, walker.proposal)
    log_jacobian = update.jacobian_power * len(walker.field) * gamma
    budget = rng.standard_exponential()
    rough_cost = interface.rough_cost(model, walker.field, walker.proposal, log_jacobian, 0.0)
    if rough_cost > budget and not len(walker.trace):  # The page shows ΔS of every proposal.
        return 0
    proposed = interface.action(model, walker.proposal)
    accepted = decide(walker, budget, proposed, 0.0, log_jacobian, rough_cost)
    if accepted:
        interface.copy(walker.proposal, walker.field)
    return int(accepted)


def gaussian_width(dimension: int) -> float:
    return _GAUSSIAN_WIDTH_FOR_30_PERCENT / math.sqrt(dimension)


def radial(
    dimension: int, seconds: float, usual_width: float | None = None, for_lessons: bool = False
) -> Update:
    """Without a `usual_width`, it is the one that a Gaussian would accept 30% of the time."""
    if usual_width is None:
        usual_width = gaussian_width(dimension)
    return Update(
        "radial",
        Radial,
        seconds,
        parameter=width_parameter(usual_width),
        jacobian=Jacobian("d·γ", dimension),
        without_jacobian=partial(Radial, jacobian_power=0.0) if for_lessons else None,
        meaning="A radial update multiplies the whole field by a random factor, to jump barriers.",
    )
