"""U(1) gauge theory on a periodic L × L lattice, with Wilson's action.

The field holds the angles A_0(x, y) and then the angles A_1(x, y), each at the index y·L + x. The
plaquettes are θ(x, y) = A_0(x, y) + A_1(x+1, y) − A_0(x, y+1) − A_1(x, y).

The kernels first treat the lattice as one long row, which the compiler can vectorise. They then
mend the places where it wraps around.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.models.angles import kernels
from sampler.models.angles.model import Angles
from sampler.models.parts import MAP, Continuum, Portrait, Size
from sampler.schema.table import LENGTH


class U1Data(NamedTuple):
    beta: float
    length: int
    angles: Array


kernels.register(U1Data)


@kernels.write_angles.register(U1Data)
def _plaquettes(model: U1Data, field: Array) -> None:
    length, angles = model.length, model.angles
    volume = len(angles)
    a0, a1 = field[:volume], field[volume:]
    a0_above, a1_right = a0[length:], a1[1:]
    for i in range(len(a0_above)):
        angles[i] = a0[i] + a1_right[i] - a0_above[i] - a1[i]
    top = volume - length
    for x in range(length - 1):  # Above the top row lies the first.
        angles[top + x] = a0[top + x] + a1_right[top + x] - a0[x] - a1[top + x]
    for first in range(0, volume, length):  # Right of a row's last site lies its first.
        last = first + length - 1
        above = last + length if first < top else length - 1
        angles[last] = a0[last] + a1[first] - a0[above] - a1[last]


@interface.gradient.register(U1Data)
def _gradient(model: U1Data, field: Array, out: Array) -> None:
    """With F = β sin θ: ∂S/∂A_0 = F(x, y) − F(x, y−1), and ∂S/∂A_1 = F(x−1, y) − F(x, y)."""
    kernels.write_forces(model, field)
    length, forces = model.length, model.angles
    volume = len(forces)
    forces_above, by_a0_above = forces[length:], out[length:volume]
    for i in range(len(forces_above)):
        by_a0_above[i] = forces_above[i] - forces[i]
    top_forces = forces[volume - length :]
    for x in range(length):
        out[x] = forces[x] - top_forces[x]
    forces_right, by_a1_right = forces[1:], out[volume + 1 :]
    for i in range(len(forces_right)):
        by_a1_right[i] = forces[i] - forces_right[i]
    for first in range(0, volume, length):
        out[volume + first] = forces[first + length - 1] - forces[first]


def plaquette_map(field: Array) -> Array:
    """By y and x, wrapped into [−π, π)."""
    length = math.isqrt(len(field) // 2)
    a0, a1 = field.reshape(2, length, length)
    angles = a0 + np.roll(a1, -1, axis=1) - np.roll(a0, -1, axis=0) - a1
    return (angles + math.pi) % (2 * math.pi) - math.pi


@dataclass(frozen=True, kw_only=True)
class U1(Angles):
    beta: float = 8.0
    length: int = 16

    name = "u1"
    latex = r"\beta \sum_{\text{plaquettes}} (1 - \cos \, \theta)"
    fourth_moment = 20.0
    n_slices = 2  # The two directions.

    @property
    def n_sites(self) -> int:
        return self.length**2

    @property
    def volume(self) -> int:
        return self.length**2

    def kernel_data(self) -> U1Data:
        return U1Data(float(self.beta), self.length, np.zeros(self.volume))

    @property
    def unit_of_charge(self) -> Array:
        """A_1 grows along x. Where it falls back to 0, a twist in A_0 makes up for that."""
        steps = np.arange(self.length)
        a0, a1 = np.zeros((2, self.length, self.length))
        a1[:] = 2 * math.pi * steps / self.volume
        a0[:, -1] = -2 * math.pi * steps / self.length
        return np.concatenate([a0.ravel(), a1.ravel()])

    def draw_without_charge(self, rng: np.random.Generator) -> Array:
        return self.width / 2 * rng.standard_normal(self.dimension)  # A plaquette adds up four.

    @property
    def size(self) -> Size:
        return Size(LENGTH, [8, 10, 12, 14, 16])

    @property
    def continuum(self) -> Continuum:
        return Continuum("beta", "V/β", power_of_size=2, smallest_size=int(LENGTH.low))

    @property
    def portrait(self) -> Portrait:
        return Portrait(MAP, plaquette_map)
