"""The toy model, S = Σ (β x² − log cos² x), with barriers at odd multiples of π/2.

It is that of Temmen et al., arXiv:2504.01575.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.exact import quadrature
from sampler.exact.plane import PlaneDensity, plane_axis
from sampler.kernels import interface
from sampler.kernels.jit import inlined
from sampler.kernels.trig import tan_fraction
from sampler.models.parts import (
    Defaults,
    GaussianPart,
    Remedy,
    Sectors,
    Size,
    Slider,
    interpolate,
    winding_remedy,
)
from sampler.models.planes import Plane, site_axes, straight_barriers, usual_extent
from sampler.models.starts import Starts, StartsAmongBarriers
from sampler.models.target import Target
from sampler.schema.table import DIM
from sampler.updates.radial import radial
from sampler.updates.shifts import Shifts
from sampler.updates.sinh_radial import sinh_radial
from sampler.updates.site_radial import site_radial
from sampler.updates.tempered import tempered
from sampler.updates.update import Update
from sampler.updates.winding import winding

_PERIOD = math.pi
# The paper's fine integrator, by d.
_N_MD = {1: 8.0, 2: 12.0, 4: 14.0, 8: 20.0, 16: 24.0, 32: 32.0, 64: 44.0, 96: 56.0, 128: 64.0}
# The paper's width at d = 2, and elsewhere the minimum of our scans.
_SIGMA_R = {1: 2.0, 2: 1.75, 4: 1.45, 8: 1.1, 16: 0.33, 32: 0.18, 128: 0.084}


class ToyData(NamedTuple):
    beta: float


class ToyObservables(NamedTuple):
    l1_norm: Any
    abs_first: Any


@inlined
def _secant_squared(x: float) -> float:
    top, bottom = tan_fraction(x)
    return 1.0 + (top * top) / (bottom * bottom)


@interface.action.register(ToyData)
def _action(model: ToyData, field: Array) -> tuple[float, float]:
    total, product = 0.0, 1.0
    for i in range(len(field)):
        total += model.beta * field[i] * field[i]
        product *= _secant_squared(field[i])
        if product > 1e200:  # Logarithms are slow: take one only before the product overflows.
            total, product = total + math.log(product), 1.0
    return total + math.log(product), 1.0


@interface.gradient.register(ToyData)
def _gradient(model: ToyData, field: Array, out: Array) -> None:
    for i in range(len(field)):
        top, bottom = tan_fraction(field[i])
        # A step waits for the division, so nothing that can go before it comes after.
        out[i] = 2.0 * model.beta * field[i] + top / (0.5 * bottom)


@interface.shifted_action.register(ToyData)
def _shifted_action(
    model: ToyData,
    field: Array,
    current: float,
    site: int,
    n_sites: int,
    shift: float,
    scratch: Array,
) -> tuple[float, float]:
    old, new = field[site], field[site] + shift
    barrier = math.log(_secant_squared(new) / _secant_squared(old))
    return current + model.beta * (new * new - old * old) + barrier, 1.0


@interface.observe.register(ToyData)
def _observe(
    model: ToyData, field: Array, n_sites: int, action: float, sign: float, out: Array
) -> None:
    interface.write(ToyObservables(l1_norm=interface.l1_norm(field), abs_first=abs(field[0])), out)


@interface.sector.register(ToyData)
def _sector(model: ToyData, field: Array, sign: float, index: int) -> float:
    return np.rint(field[index] * (1 / math.pi))


def _chequered(x: Array, y: Array, label_sums: Array) -> Array:
    return (np.rint(x / _PERIOD) % 2 + 2 * (np.rint(y / _PERIOD) % 2)).astype(np.uint8)


@dataclass(frozen=True, kw_only=True)
class Toy(Target):
    dim: int = 2
    beta: float = 0.125

    name = "toy"
    latex = r"\sum_i (\beta x_i^2 - \ln \, \cos^2 x_i)"

    @property
    def n_sites(self) -> int:
        return self.dim

    @property
    def width(self) -> float:
        return 1 / math.sqrt(2 * self.beta)

    @property
    def gradient_seconds(self) -> float:
        return 2.5e-8 + 1.2e-9 * self.dim

    def kernel_data(self) -> ToyData:
        return ToyData(float(self.beta))

    @property
    def observables(self) -> dict[str, str]:
        return ToyObservables(l1_norm="Σ|x|", abs_first="|x₀|")._asdict()

    @functools.cached_property
    def updates(self) -> tuple[Update, ...]:
        usual_width = interpolate(self.dim, _SIGMA_R, -0.5)
        return (
            radial(self.dim, self.gradient_seconds, usual_width, for_lessons=True),
            site_radial(self._shifts),
            self.probe,
            tempered(self.gradient_seconds, 1 / self.defaults.n_md),
            sinh_radial(self.dim, self.gradient_seconds),
        )

    @functools.cached_property
    def probe(self) -> Update:
        return winding(self._shifts, _PERIOD)

    @property
    def _shifts(self) -> Shifts:
        return Shifts(self.dim, seconds_each=5e-8)

    def remedy(self, update: str) -> Remedy:
        return winding_remedy(update)

    @functools.cached_property
    def defaults(self) -> Defaults:
        return Defaults(
            n_md=interpolate(self.dim, _N_MD, 0.5),
            trajectory_length=1.0,
            observable="l1_norm",
            moving_observable="l1_norm",
        )

    @property
    def starts(self) -> Starts:
        return StartsAmongBarriers(1, self.dim, self.width)

    @property
    def sectors(self) -> Sectors:
        return Sectors(n_labels=self.dim, colours=_chequered)

    @property
    def gaussian(self) -> GaussianPart:
        return GaussianPart(self.width, self.defaults.n_md)

    @property
    def size(self) -> Size:
        """The cheapest sizes at which the power laws have set in: see docs/evidence.md."""
        return Size(DIM, [16, 20, 24])

    @property
    def slider(self) -> Slider:
        meaning = "β is the stiffness of the well βx²: a smaller β fills more sectors."
        return Slider("beta", (0.01, 2), "stiffness of the well", meaning)

    def exact_means(self) -> dict[str, float]:
        mean = quadrature.toy_mean(self.beta, np.abs)
        return {"l1_norm": self.dim * mean, "abs_first": mean}

    def plane(self, sites: tuple[int, int]) -> Plane:
        extent = max(usual_extent(self.width), 0.6 * _PERIOD)  # It shows the first barriers.

        def density() -> PlaneDensity:
            marginal = quadrature.toy_density(self.beta, plane_axis(extent))
            return PlaneDensity(np.outer(marginal, marginal), marginal, marginal)

        barriers = straight_barriers(_PERIOD, extent, self.dim)
        return Plane(site_axes("x", sites, extent, _PERIOD), barriers, density)
