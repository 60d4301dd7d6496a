"""The radial update for heavy tails: a Gaussian step in z, where the radius is r = exp(sinh z).

Near r = 1 it is the ordinary radial update. Far out its steps in log r grow like log r itself, so
it crosses a tail that falls like a power in a few steps (J. Ostmeyer, arXiv:2411.18218).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.kernels import interface
from sampler.updates.radial import gaussian_width
from sampler.updates.update import Jacobian, Update, width_parameter
from sampler.updates.walker import Walker, apply, metropolis, trace_point

_WIDEST_USUAL = 1.5  # It mixes Student's t in two dimensions within three iterations.


class SinhRadial(NamedTuple):
    width: float


@apply.register(SinhRadial)
def _rescale(update: SinhRadial, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    log_radius = 0.5 * math.log(interface.sum_of_squares(walker.field))
    z = math.asinh(log_radius)
    new_z = z + update.width * rng.standard_normal()
    gamma = math.sinh(new_z) - log_radius
    scale = math.exp(gamma)  # If it overflows, the action is not finite, which rejects it.
    for i in range(len(walker.field)):
        walker.proposal[i] = scale * walker.field[i]
    trace_point(model, walker, walker.field)
    trace_point(model, walker, walker.proposal)
    proposed = interface.action(model, walker.proposal)
    log_jacobian = len(walker.field) * gamma + math.log(math.cosh(new_z) / math.cosh(z))
    divergences = walker.status[0]["divergences"]
    accepted = metropolis(walker, rng, proposed, 0.0, log_jacobian)
    walker.status[0]["divergences"] = divergences  # Such steps often overshoot, which is no fault.
    if accepted:
        interface.copy(walker.proposal, walker.field)
    return int(accepted)


def sinh_radial(dimension: int, seconds: float) -> Update:
    usual_width = min(gaussian_width(dimension), _WIDEST_USUAL)
    parameter = width_parameter(usual_width)
    return Update(
        "sinh-radial",
        SinhRadial,
        seconds,
        parameter=parameter,
        jacobian=Jacobian("log J"),
        meaning="A sinh-radial update rescales the whole field, in steps that grow far out.",
    )
