"""Scale each site's time average by its own e^γ, and leave its fluctuations.

The Jacobian is e^γ whatever the dimension, so the best width does not shrink with d.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.models import interface
from sampler.updates.jump import Jump
from sampler.updates.walker import Walker, apply, try_shift


class SiteRadial(NamedTuple):
    width: float


@apply.register(SiteRadial)
def _rescale_sites(update: SiteRadial, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    accepted, per_slice = 0, walker.n_sites / len(walker.field)
    for site in range(walker.n_sites):
        if walker.halt[0]:
            break
        gamma = update.width * rng.standard_normal()
        average = interface.site_sum(walker.field, site, walker.n_sites) * per_slice
        accepted += try_shift(model, walker, rng, site, average * (math.exp(gamma) - 1), gamma)
    return accepted


SITE_RADIAL = Jump(
    label="site-radial",
    kernel_data=lambda target, width: SiteRadial(width),
    default_width=lambda target: target.default_site_sigma_r,
    per_site=True,
    jacobian="γ",
)
