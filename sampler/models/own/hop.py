"""A user's own jump: which kind it is, and whether a test on ΔS alone is valid for it.

The trials catch the usual mistakes. They cannot prove that a hop is symmetric.
"""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.models.own import trials
from sampler.models.own.functions import GENERATOR, VECTOR, prepare
from sampler.models.own.periodicity import wrapped

_SAME_WITHIN = 1e-6  # In widths.
_SEEDS = 8  # With which each point is tried.
_DRAWS = 1000  # From one point, to see how often the hop goes where.
_OFTEN = 30  # So many arrivals at one point are enough to compare with the returns.
_SIGNIFICANT = 5.0  # In standard errors.
_LARGEST_JACOBIAN = 1000  # Components. The determinant of more takes too long.
_JACOBIAN_STEP = 1e-6  # In widths.
_VOLUME_MISS = 1e-3  # Of the logarithm of the Jacobian.


def _takes_generator(function: Any) -> bool:
    parameters = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    needed = [each for each in parameters if each.default is each.empty or each.name == "rng"]
    if len(needed) not in (1, 2):
        raise InputError("the hop must be a function hop(x, rng) or hop(x)")
    return len(needed) == 2


def _parse_shift(given: Any, dim: int) -> Array:
    try:
        shift = np.array(given, float)
    except (TypeError, ValueError):
        shift = np.empty(0)
    if shift.shape != (dim,) or not np.isfinite(shift).all():
        raise InputError(
            f"the hop must be a function, or a shift of {dim} finite numbers, not {quote(given)}"
        )
    return shift


class Hop:
    """Making one tries it at the `points`, and raises an InputError if it is invalid."""

    def __init__(
        self, given: Any, points: Sequence[Array], period: float | None, width: float
    ) -> None:
        self._period, self._width = period, width
        #: None for a constant shift, whose sign the update chooses.
        self.function: Callable[..., Any] | None = None
        self.is_random = False
        self.obstacle = ""  # Why Numba cannot compile it.
        #: One of its steps, if these do not depend on where they start.
        self.shift: Array | None = None

        if callable(given):
            self.is_random = _takes_generator(given)
            arguments = (VECTOR, GENERATOR) if self.is_random else (VECTOR,)
            self.function, self.obstacle = prepare(given, arguments)
        else:
            self.shift = _parse_shift(given, len(points[0]))

        elsewhere = points[0] + width * np.random.default_rng(5).standard_normal(len(points[0]))
        steps = self._steps([*points, elsewhere])
        if self._is_zero(steps):
            raise InputError("the hop does not move x")
        if not self._is_zero(steps - self._steps([*points, elsewhere])):
            raise InputError(
                "the hop has random numbers of its own, so no seed could repeat a run. "
                "Write it as hop(x, rng), and take them from rng"
            )

        if self._is_zero(steps - steps[0]):
            self.shift = max(steps[0], key=lambda step: np.abs(wrapped(step, period)).max())
        else:
            self._check_volume(points)
        if self.is_random:
            self._check_returns(points[0])
            if self.shift is not None:
                self._check_no_drift(points[0])
        elif self.shift is None:
            self._check_own_inverse(points)
        else:
            self.function, self.obstacle = None, ""

    def land(self, point: Array, seed: int | np.random.Generator) -> Array:
        if self.function is None:
            assert self.shift is not None
            return point + self.shift
        generator = [np.random.default_rng(seed)] if self.is_random else []
        try:
            with np.errstate(all="ignore"):
                value = self.function(point.copy(), *generator)
        except Exception as error:
            where = trials.show_point(point)
            raise InputError(f"the hop raised {trials.show_error(error)} at {where}") from None
        is_point = isinstance(value, np.ndarray) and value.shape == point.shape
        if not (is_point and value.dtype.kind in "iuf" and np.isfinite(value).all()):
            raise InputError(
                f"the hop must return the new point, an array of {len(point)} finite numbers, "
                f"not {quote(value)}"
            )
        return np.array(value, float)

    def fingerprint(self, point: Array, seed: int) -> float:
        """One number that depends on every component of the step. NaN where the hop fails."""
        try:
            step = self.land(point, seed) - point
        except InputError:
            return math.nan
        return float(np.abs(step - self._width) @ np.linspace(1, 2, len(point)))

    def _steps(self, points: Sequence[Array]) -> Array:
        """By point, seed and component."""
        return np.array([[self.land(x, seed) - x for seed in range(_SEEDS)] for x in points])

    def _is_zero(self, step: Array) -> bool:
        return bool(np.abs(wrapped(step, self._period)).max() < _SAME_WITHIN * self._width)

    def _log_jacobian(self, point: Array, seed: int) -> float:
        step = _JACOBIAN_STEP * self._width
        landed = self.land(point, seed)
        moved = np.array([self.land(point + step * axis, seed) for axis in np.eye(len(point))])
        return float(np.linalg.slogdet(wrapped(moved - landed, self._period) / step)[1])

    def _check_volume(self, points: Sequence[Array]) -> None:
        if len(points[0]) > _LARGEST_JACOBIAN:
            return
        for seed, point in enumerate(points):
            log_jacobian = self._log_jacobian(point, seed)
            if abs(log_jacobian) > _VOLUME_MISS:
                raise InputError(
                    f"the hop must keep volumes, but its Jacobian is {np.exp(log_jacobian):.4g} at "
                    f"{trials.show_point(point)}. Shifts, reflections and swaps keep them"
                )

    def _check_own_inverse(self, points: Sequence[Array]) -> None:
        for point in points:
            if not self._is_zero(self.land(self.land(point, 0), 0) - point):
                raise InputError(
                    "the hop only goes one way: a hop(x) must be its own inverse, or a constant "
                    "shift. Write it as hop(x, rng), and go forth or back with equal chances"
                )

    def _landings(self, point: Array, seed: int) -> list[Array]:
        rng = np.random.default_rng(seed)
        return [self.land(point, rng) for _ in range(_DRAWS)]

    def _check_returns(self, point: Array) -> None:
        """Where it often lands on the very same point, it must come back as often."""
        landings = self._landings(point, 0)
        for seed, goal in enumerate(landings[:_SEEDS], 1):
            there = sum(self._is_zero(each - goal) for each in landings)
            if there < _OFTEN:
                continue
            back = sum(self._is_zero(each - point) for each in self._landings(goal, seed))
            if abs(there - back) > _SIGNIFICANT * math.sqrt(there + back):
                raise InputError(
                    f"the hop is not symmetric: it makes one step {there} times in {_DRAWS}, but "
                    f"the step back {back} times. Go forth or back with equal chances"
                )

    def _check_no_drift(self, point: Array) -> None:
        """Random shifts must average to nothing. Half of them suggest a direction to the rest."""
        steps = np.array(self._landings(point, 0)) - point
        if self._period:  # Half a turn has no direction.
            steps = self._period / math.tau * np.sin(math.tau * steps / self._period)
        steps[np.abs(steps) < _SAME_WITHIN * self._width] = 0.0
        first, rest = np.array_split(steps, 2)
        along = rest @ first.mean(axis=0)
        if along.sum() > _SIGNIFICANT * np.linalg.norm(along):
            raise InputError(
                "the hop is not symmetric: its shifts prefer one direction. "
                "Go forth or back with equal chances"
            )
