"""The toy model, S = Σ (β x² − log cos² x), with barriers at odd multiples of π/2."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.exact import quadrature
from sampler.exact.plane import PlaneDensity, plane_axis
from sampler.kernels.jit import inlined
from sampler.kernels.trig import tan_fraction
from sampler.models import interface
from sampler.models.target import Target, interpolate

# The paper's fine integrator, by d.
_N_MD = {1: 8.0, 2: 12.0, 4: 14.0, 8: 20.0, 16: 24.0, 32: 32.0, 64: 44.0, 96: 56.0, 128: 64.0}
# The paper's width at d = 2, and elsewhere the minimum of our scans.
_SIGMA_R = {1: 2.0, 2: 1.75, 4: 1.45, 8: 1.1, 16: 0.33, 32: 0.18, 128: 0.084}


class ToyData(NamedTuple):
    beta: float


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


@interface.sector.register(ToyData)
def _sector(model: ToyData, field: Array, sign: float, index: int) -> float:
    return np.rint(field[index] * (1 / math.pi))


@dataclass(frozen=True, kw_only=True)
class Toy(Target):
    dim: int = 2
    beta: float = 0.125

    name = "toy"
    beta_meaning = "β is the stiffness of the well βx²: a smaller β fills more sectors."
    period = math.pi

    @property
    def n_sites(self) -> int:
        return self.dim

    @property
    def n_sector_labels(self) -> int:  # type: ignore[override]
        return self.dim

    @property
    def width(self) -> float:
        return 1 / math.sqrt(2 * self.beta)

    @property
    def gradient_seconds(self) -> float:
        return 2.5e-8 + 1.2e-9 * self.dim

    @property
    def shift_seconds(self) -> float:
        return 5e-8

    @property
    def default_n_md(self) -> float:
        return interpolate(self.dim, _N_MD, 0.5)

    @property
    def default_sigma_r(self) -> float:
        return interpolate(self.dim, _SIGMA_R, -0.5)

    @property
    def settings(self) -> dict[str, Any]:
        return {"dim": self.dim, "beta": self.beta}

    def sector_colours(self, x: Array, y: Array, label_sums: Array) -> Array:
        return (np.rint(x / math.pi) % 2 + 2 * (np.rint(y / math.pi) % 2)).astype(np.uint8)

    def kernel_data(self) -> ToyData:
        return ToyData(float(self.beta))

    def exact_means(self) -> dict[str, float]:
        mean = quadrature.toy_mean(self.beta, np.abs)
        return {"l1_norm": self.dim * mean, "abs_first": mean}

    def plane_extent(self) -> float:
        return max(super().plane_extent(), 0.6 * math.pi)

    def exact_plane(self, sites: tuple[int, int]) -> PlaneDensity:
        marginal = quadrature.toy_density(self.beta, plane_axis(self.plane_extent()))
        return PlaneDensity(np.outer(marginal, marginal), marginal, marginal)

    def barriers(self) -> list[Array]:
        return self.straight_barriers()
