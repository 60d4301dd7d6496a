"""What every draw of a Hubbard model is measured for, and where it lies among the sectors."""

import math
from typing import Any, NamedTuple

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.models.hubbard.arms import Arms
from sampler.models.hubbard.cheap import CheapData
from sampler.models.hubbard.fermions import FermionData
from sampler.models.hubbard.two_site import TwoSiteData


class HubbardObservables(NamedTuple):
    l1_norm: Any
    phi_radius: Any
    det_sign: Any
    phi_squared: Any


SYMBOLS = HubbardObservables(
    l1_norm="Σ|φ|", phi_radius="|Φ|", det_sign="sign f", phi_squared="|Φ|²"
)._asdict()


@interface.observe.register(TwoSiteData)
@interface.observe.register(FermionData)
@interface.observe.register(Arms)
@interface.observe.register(CheapData)
def _observe(
    model: Any, field: Array, n_sites: int, action: float, sign: float, out: Array
) -> None:
    squares = interface.phi_squared(field, n_sites)
    values = HubbardObservables(
        l1_norm=interface.l1_norm(field),
        phi_radius=math.sqrt(squares),
        det_sign=sign,
        phi_squared=squares,
    )
    interface.write(values, out)


@interface.sector_point.register(TwoSiteData)
@interface.sector_point.register(FermionData)
@interface.sector_point.register(Arms)
@interface.sector_point.register(CheapData)
def _sector_point(
    model: Any, field: Array, n_sites: int, action: float, sign: float
) -> tuple[float, float]:
    """sign f · |f / f(0)|^(1/N_x), which is 0 on every barrier, and |Φ|."""
    gaussian = 0.5 * model.inverse_variance * interface.sum_of_squares(field)
    size = math.exp((model.free_action + gaussian - action) / (2 * n_sites))
    return sign * size, math.sqrt(interface.phi_squared(field, n_sites))
