"""The quantum rotor: an angle φ_t on each of N_t time slices, and the links θ_t = φ_t − φ_{t−1}."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError
from sampler.kernels import interface
from sampler.models.angles import kernels
from sampler.models.angles.model import Angles
from sampler.models.parts import PATH, Continuum, Portrait, Size
from sampler.schema.table import N_T

_FEWEST_SLICES = 4  # With fewer, a charge of 1 is hardly possible.


class RotorData(NamedTuple):
    beta: float
    angles: Array


kernels.register(RotorData)


@kernels.write_angles.register(RotorData)
def _links(model: RotorData, field: Array) -> None:
    later, links = field[1:], model.angles[1:]
    for t in range(len(later)):
        links[t] = later[t] - field[t]
    model.angles[0] = field[0] - field[-1]


@interface.gradient.register(RotorData)
def _gradient(model: RotorData, field: Array, out: Array) -> None:
    """∂S/∂φ_t = β (sin θ_t − sin θ_{t+1})."""
    kernels.write_forces(model, field)
    forces, later = model.angles, model.angles[1:]
    for t in range(len(later)):
        out[t] = forces[t] - later[t]
    out[-1] = forces[-1] - forces[0]


def _unrolled_path(field: Array) -> Array:
    """φ_0 to φ_{N_t}, each within π of the one before. The last lies 2πQ past the first."""
    return np.unwrap(np.append(field, field[0]))


@dataclass(frozen=True, kw_only=True)
class Rotor(Angles):
    beta: float = 8.0
    n_t: int = 256

    name = "rotor"
    latex = r"\beta \sum_t (1 - \cos \, \theta_t), \quad \theta_t = \phi_t - \phi_{t-1}"
    fourth_moment = 6.0

    def __post_init__(self) -> None:
        if self.n_t < _FEWEST_SLICES:
            raise InputError(f"the rotor needs n_t of at least {_FEWEST_SLICES}, not {self.n_t}")

    @property
    def n_sites(self) -> int:
        return self.n_t

    @property
    def volume(self) -> int:
        return self.n_t

    def kernel_data(self) -> RotorData:
        return RotorData(float(self.beta), np.zeros(self.n_t))

    @property
    def unit_of_charge(self) -> Array:
        return 2 * math.pi * np.arange(self.n_t) / self.n_t

    def draw_without_charge(self, rng: np.random.Generator) -> Array:
        links = self.width * rng.standard_normal(self.n_t)
        return np.cumsum(links - links.mean())

    @property
    def size(self) -> Size:
        return Size(N_T, [64, 96, 128, 160, 192, 256])

    @property
    def continuum(self) -> Continuum:
        return Continuum("beta", "V/β", power_of_size=1, smallest_size=_FEWEST_SLICES)

    @property
    def portrait(self) -> Portrait:
        return Portrait(PATH, _unrolled_path)
