"""Which observables have a mean and a variance. The action far out tells that before any draw."""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array, axis
from sampler.models.own.functions import Function
from sampler.models.own.trials import FAR, FARTHER, rays, value_at
from sampler.models.parts import Tail, Tails

_LIGHT_POWER = 100.0  # A tail that falls faster harms no observable that anybody would use.
_MOST_PAIRED = 16  # Up to so many components, ridges along x_i = ±x_j are looked for too.
_LEAST_GROWTH = 0.1  # A logarithm grows like a smaller power than this, and has every moment.


class Ray(NamedTuple):
    tail: Tail
    direction: Array


class _Survey:
    """Far out, e^−S falls like a power of the distance, or faster."""

    def __init__(self, action: Function, point: Array, width: float) -> None:
        self._action, self._point, self._width = action, point, width
        dim = len(point)
        # Summing the density over all that lies beyond r takes one power for each dimension.
        self._ridges: list[Ray] = []
        for index, sign in itertools.product(range(dim), (1, -1)):
            self._try(self._ridges, sign * axis(dim, index), 1, f"x[{index}]")
        pairs = itertools.combinations(range(dim), 2) if dim <= _MOST_PAIRED else ()
        for (first, second), sign, other in itertools.product(pairs, (1, -1), (1, -1)):
            diagonal = sign * axis(dim, first) + other * axis(dim, second)
            self._try(self._ridges, diagonal, 1, f"x[{first}] with x[{second}]")
        self._all_around: list[Ray] = []
        for direction in rays(dim):
            self._try(self._all_around, direction, dim, "x")

    def _far_values(self, function: Function, direction: Array) -> tuple[float, float]:
        far, farther = (self._point + r * self._width * direction for r in (FAR, FARTHER))
        return value_at(function, far), value_at(function, farther)

    def _try(self, found: list[Ray], direction: Array, dimensions: int, where: str) -> None:
        far, farther = self._far_values(self._action, direction)
        power = (farther - far) / math.log(FARTHER / FAR) - dimensions
        if math.isfinite(power) and power < _LIGHT_POWER:
            found.append(Ray(Tail(power, where), direction))

    @property
    def heaviest(self) -> Tail:
        none = Tail(math.inf, "x")
        ridge = min((ray.tail for ray in self._ridges), key=lambda tail: tail.power, default=none)
        whole = min((ray.tail for ray in self._all_around), default=none)
        # Naming one component helps more, so the whole has to be clearly heavier.
        return whole if ridge.power > 0 and whole.power < ridge.power - 0.5 else ridge

    def _growth(self, observable: Function, direction: Array) -> float:
        """The power of the distance with which it grows."""
        far, farther = np.abs(self._far_values(observable, direction))
        if not (far > 0 and farther > far):
            return 0.0
        return math.log(farther / far) / math.log(FARTHER / FAR)

    def powers(self, own: Mapping[str, Function]) -> dict[str, float]:
        """By observable, where its tail is heavy: it exceeds v with a chance like v^−power."""
        powers: dict[str, float] = {}
        for tail, direction in self._ridges + self._all_around:
            growths = {f"x_{index}": 1.0 for index in np.flatnonzero(direction)}
            growths["l1_norm"] = 1.0
            if direction[0]:
                growths["abs_first"] = 1.0
            growths |= {name: self._growth(each, direction) for name, each in own.items()}
            for name, growth in growths.items():
                if growth > _LEAST_GROWTH:
                    powers[name] = min(powers.get(name, math.inf), tail.power / growth)
        return powers


def measure_tails(
    action: Function, point: Array, width: float, own_observables: Mapping[str, Function]
) -> Tails:
    """Along rays from a point at which the action is finite."""
    survey = _Survey(action, point, width)
    return Tails(survey.heaviest, survey.powers(own_observables))
