"""A user's functions, once they are compiled where possible and have passed their trials."""

import math
import uuid
from collections.abc import Mapping
from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.kernels.internals import address_of
from sampler.models.own import evaluators, periodicity, trials
from sampler.models.own.arguments import Space
from sampler.models.own.declarations import starts_in
from sampler.models.own.functions import Function, finite_differences, prepare
from sampler.models.own.hop import Hop

_TRIALS = 200  # Random points among which the action must be finite once.
_CHECKED_POINTS = 5  # Those of them at which the gradient and the observables are tried.

# By token and role, so that a cluster's worker compiles once. It also keeps the code alive.
_kernels: dict[tuple[str, str], Any] = {}


class CheckedFunctions:
    """Making them raises an InputError that names the first fault."""

    def __init__(
        self, space: Space, action: Any, gradient: Any, observables: Mapping[str, Any], hop: Any
    ) -> None:
        self.space = space
        self._token = uuid.uuid4().hex
        self.obstacles: dict[str, str] = {}  # Why Numba cannot compile a function, by its role.

        starts, rng = starts_in(space), np.random.default_rng(0)
        points = [starts.draw(rng, attempt, False).ravel() for attempt in range(_TRIALS)]
        self.action = self._take("action", action, points)
        #: Points at which the action is finite.
        self.allowed = [x for x in points if math.isfinite(trials.value_at(self.action, x))]
        if not self.allowed:
            raise InputError(starts.none_found)
        checked = self.allowed[:_CHECKED_POINTS]

        #: Whether turning all angles together leaves the action alone.
        self.turns_freely = False
        if period := space.period:
            periodicity.check_period(self.action, checked, period, space.width)
            self.turns_freely = periodicity.turns_freely(self.action, checked, period, space.width)
        else:
            trials.check_sign(self.action, checked[0], space.width)

        self.has_gradient = gradient is not None
        self.gradient = self._take_gradient(gradient, checked)
        self.observables = {
            name: self._take(f"observable {name}", function, checked)
            for name, function in observables.items()
        }
        self.hop = None if hop is None else Hop(hop, checked, space.period, space.width)
        if self.hop and self.hop.obstacle:
            self.obstacles["hop"] = self.hop.obstacle
        #: The observables that take only whole values, and so can label sectors.
        self.charges = self._find_charges()

    def _take(self, role: str, function: Any, points: list[Array]) -> Function:
        if not callable(function):
            raise InputError(f"the {role} must be a function, not {quote(function)}")
        prepared, obstacle = prepare(function)
        trials.check_call(role, prepared, points)
        if obstacle:
            self.obstacles[role] = obstacle
        return prepared

    def _take_gradient(self, gradient: Any, points: list[Array]) -> Function:
        width = self.space.width
        if gradient is None:
            rounding = trials.noise(self.action, points[0], width)
            # A central difference is best with a step near the cube root of the rounding error.
            step = width * float(np.clip(rounding ** (1 / 3), 1e-6, 0.1))
            return finite_differences(self.action, step)
        prepared = self._take("gradient", gradient, points)
        for point in points:
            trials.check_gradient(self.action, prepared, point, width)
        return prepared

    def _find_charges(self) -> list[str]:
        """Only a period or a hop gives reason to expect sectors."""
        period = self.space.period
        if not (period or self.hop):
            return []
        points = list(self.allowed)
        if self.hop:
            points += [self.hop.land(x, seed) for seed, x in enumerate(points[:_CHECKED_POINTS])]
        if period:  # The starts may all lie in one sector.
            anywhere = np.random.default_rng(6).random((_TRIALS, self.space.dim))
            points += list(period * anywhere)
        points = [periodicity.wrapped(point, period) for point in points]
        own = self.observables
        return [name for name in own if periodicity.is_whole(own[name], points)]

    @property
    def run_in_python(self) -> bool:
        """Whether each leapfrog step does."""
        return bool(self.obstacles.keys() & {"action", "gradient"})

    def actions_at(self, points: Array) -> Array:
        return np.array([trials.value_at(self.action, point) for point in points])

    def evaluator_address(self) -> int:
        return self._address("evaluator", evaluators.evaluator, self.action, self.gradient)

    def observer_address(self) -> int:
        if not self.observables:
            return 0
        return self._address("observer", evaluators.observer, list(self.observables.values()))

    def hopper_address(self) -> int:
        assert self.hop is not None
        return self._address("hopper", evaluators.hopper, self.hop.function, self.hop.is_random)

    def _address(self, role: str, make_kernel: Any, *arguments: Any) -> int:
        key = self._token, role
        if key not in _kernels:
            # If another thread came first, its address may be in use, so its code stays.
            _kernels.setdefault(key, make_kernel(*arguments))
        return address_of(_kernels[key])
