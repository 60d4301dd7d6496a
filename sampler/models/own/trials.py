"""Trying a user's functions before any chain runs, while a fault can still be explained."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sampler.arrays import Array, axis
from sampler.errors import InputError, quote
from sampler.models.own.functions import Function

_CHECKED_COMPONENTS = 64
FAR, FARTHER = 1e20, 1e30  # In widths.
_RAYS = 4
_SHOWN_COMPONENTS = 12
_DIFFERENCE_STEPS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)  # In widths.
# A gradient may miss by this share of its size, and by so many uncertainties of the differences.
_RELATIVE_MISS, _UNCERTAINTIES = 1e-5, 5
_CLEAR_FALL = 10  # Of the action: the weight far out is then e^10 times that nearby.


def show_point(point: Array) -> str:
    values = [f"{value:.6g}" for value in point[:_SHOWN_COMPONENTS]]
    if len(point) > _SHOWN_COMPONENTS:
        values.append("…")
    return f"x = [{', '.join(values)}]"


def show_error(error: Exception) -> str:
    return f"{type(error).__name__} ({quote(str(error), 120)})"


def some_components(dim: int) -> Array:
    """The indices of those that are tried one by one."""
    return np.linspace(0, dim - 1, min(dim, _CHECKED_COMPONENTS)).astype(int)


def call(function: Function, point: Array) -> Any:
    with np.errstate(all="ignore"):
        return function(point.copy())


def value_at(function: Function, point: Array) -> float:
    """NaN where it raises."""
    try:
        return float(call(function, point))
    except Exception:
        return math.nan


def check_call(role: str, function: Function, points: Sequence[Array]) -> None:
    """It must work at one of the points, and never read past the array."""
    dim = len(points[0])
    errors = []
    for point in points:
        given = point.copy()
        try:
            with np.errstate(all="ignore"):
                value = function(given)
        except IndexError:
            raise InputError(
                f"the {role} reads past the end of an array; x has dim = {dim}"
            ) from None
        except Exception as error:
            errors.append(f"at {show_point(point)} it raises {show_error(error)}")
            continue
        shape: tuple[int, ...] = ()
        wanted = "one real number"
        if role == "gradient":
            shape = point.shape
            wanted = f"an array of {dim}"
        values = np.asarray(value)
        if values.shape != shape or values.dtype.kind not in "biuf":  # Real numbers of any kind.
            raise InputError(f"the {role} must return {wanted}, not {quote(value)}")
        if (given != point).any():
            raise InputError(f"the {role} must not change its argument")
    if len(errors) == len(points):
        raise InputError(
            f"the {role} fails at every point tried: {errors[0]}. "
            "If it needs a special point, give Model(..., start=point)"
        )


def noise(action: Function, point: Array, width: float) -> float:
    """The action's rounding error, which is far larger in float32. Fourth differences show it."""
    direction = width * np.random.default_rng(1).standard_normal(len(point))
    for step in (1e-7, 1e-5, 1e-3, 1e-1):
        values = np.array([value_at(action, point + k * step * direction) for k in range(12)])
        if len(set(values)) == len(values):  # The step is wide enough to change the action.
            break
    finite = np.isfinite(values).all()
    # A fourth difference of independent errors is √70 ≈ 8 times as large as each.
    scatter = np.abs(np.diff(values, 4)).max() / 8 if finite else 0.0
    # It is at least that of a double, and never 0.
    return max(scatter, 1e-15 * abs(values[0]), 1e-300)


def _slope(
    action: Function, point: Array, index: int, width: float, rounding: float
) -> tuple[float, float]:
    """(Its uncertainty, ∂S/∂x_index), from the step that leaves the least uncertainty."""

    def quotient(step: float) -> float:
        shift = step * axis(len(point), index)
        return (value_at(action, point + shift) - value_at(action, point - shift)) / (2 * step)

    estimates = []
    for widths in _DIFFERENCE_STEPS:
        step = width * widths
        slope = quotient(step)
        uncertainty = abs(slope - quotient(2 * step)) + rounding / step
        if math.isfinite(uncertainty):
            estimates.append((uncertainty, slope))
    return min(estimates, default=(math.inf, 0.0))


def check_gradient(action: Function, gradient: Function, point: Array, width: float) -> None:
    claimed = np.array(call(gradient, point), float)
    rounding = noise(action, point, width)
    for index in some_components(len(point)):
        uncertainty, slope = _slope(action, point, index, width, rounding)
        allowance = _RELATIVE_MISS * (abs(slope) + 1 / width) + _UNCERTAINTIES * uncertainty
        if not abs(slope - claimed[index]) < allowance:
            hint = ""
            if abs(slope + claimed[index]) < allowance:
                hint = "; has one of them the wrong sign?"
            raise InputError(
                f"the gradient does not match the action: at x[{index}] = {point[index]:.6g} "
                f"it is {claimed[index]:.6g}, but finite differences give {slope:.6g}{hint}"
            )


def rays(dim: int) -> list[Array]:
    """Random directions, their opposites, and one for models that live where all x > 0."""
    directions = np.random.default_rng(2).standard_normal((_RAYS, dim))
    return [*directions, *-directions, np.abs(directions[0])]


def check_sign(action: Function, point: Array, width: float) -> None:
    here = value_at(action, point)
    far = np.array([value_at(action, point + FAR * width * ray) for ray in rays(len(point))])
    known = far[~np.isnan(far)]
    if len(known) and (known < here - _CLEAR_FALL).all():
        raise InputError(
            "the action falls in every direction. Is it a log-probability? The weight is "
            "exp(−action), so change the sign of the action and of its gradient, and return +inf "
            "where there is no weight"
        )
