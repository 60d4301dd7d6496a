"""Trying the action and the observables of a model whose components are angles."""

import math
from collections.abc import Sequence

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError
from sampler.models.own import trials
from sampler.models.own.functions import Function
from sampler.models.own.kernels import WHOLE_WITHIN

_ROUNDINGS = 100  # Two actions are the same if they differ by fewer rounding errors,
_RELATIVE_MISS = 1e-9  # or by this share of their size.
_NO_SIMPLE_FRACTION = 0.1373  # Of a turn. A simple one could be a discrete symmetry.


def wrapped(values: Array, period: float | None) -> Array:
    """Less whole periods, if there is one."""
    return values - period * np.rint(values / period) if period else values


def _changes(action: Function, point: Array, steps: Sequence[Array], width: float) -> list[bool]:
    """For each step, whether it changes the action."""
    here = trials.value_at(action, point)
    allowance = _ROUNDINGS * trials.noise(action, point, width) + _RELATIVE_MISS * (1 + abs(here))
    return [not abs(trials.value_at(action, point + step) - here) <= allowance for step in steps]


def check_period(action: Function, points: Sequence[Array], period: float, width: float) -> None:
    """Turn single components, to name a culprit, and then all, each by its own number of turns."""
    dim = len(points[0])
    singles = trials.some_components(dim)
    steps = [period * (np.arange(dim) == index) for index in singles]
    moves = [f"x[{index}] grows by one period" for index in singles]
    steps.append(period * np.random.default_rng(4).choice([-2, -1, 1, 2], dim))
    moves.append("the components move by whole periods")
    for point in points:
        for move, changed in zip(moves, _changes(action, point, steps, width), strict=True):
            if changed:
                raise InputError(
                    f"the action does not have the period {period:.10g}: it changes when {move}. "
                    "With a period, every component must be an angle"
                )


def turns_freely(action: Function, points: Sequence[Array], period: float, width: float) -> bool:
    """Whether turning all angles together leaves the action alone."""
    step = np.full(len(points[0]), _NO_SIMPLE_FRACTION * period)
    return not any(_changes(action, point, [step], width)[0] for point in points)


def is_whole(observable: Function, points: Sequence[Array]) -> bool:
    """Whether it takes several values, and only whole ones, as a topological charge does."""
    values = np.array([trials.value_at(observable, point) for point in points])
    values = values[np.abs(values) < math.inf]
    nearest = np.rint(values)
    return len(set(nearest)) > 1 and bool((np.abs(values - nearest) < WHOLE_WITHIN).all())
