"""Scale each site's time average by its own e^γ, and leave its fluctuations.

The Jacobian is e^γ whatever the dimension, so the best width does not shrink with d.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sampler.kernels import interface
from sampler.updates.shifts import Shifts, try_shift
from sampler.updates.update import Jacobian, Update, width_parameter
from sampler.updates.walker import Walker, apply


class SiteRadial(NamedTuple):
    width: float
    screening: float


@apply.register(SiteRadial)
def _rescale_sites(update: SiteRadial, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    accepted = 0
    per_slice = walker.n_sites / len(walker.field)
    for site in range(walker.n_sites):
        if walker.halt[0]:
            break
        gamma = update.width * rng.standard_normal()
        average = interface.site_sum(walker.field, site, walker.n_sites) * per_slice
        shift = average * (math.exp(gamma) - 1)
        accepted += try_shift(model, walker, rng, site, shift, gamma, update.screening)
    return accepted


def site_radial(shifts: Shifts, usual_width: float = 2.0) -> Update:
    return Update(
        "site-radial",
        partial(SiteRadial, screening=shifts.screening),
        shifts.sweep_seconds,
        proposals=shifts.n_sites,
        parameter=width_parameter(usual_width),
        jacobian=Jacobian("γ", 1),
        meaning="A site-radial update multiplies one site at a time by a random factor.",
    )
