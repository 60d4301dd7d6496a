"""The kernels of a user's own model. They call its functions by their addresses."""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import compiled, interface
from sampler.kernels.jit import inlined, kernel
from sampler.kernels.pointer import evaluate_at

FARTHEST = 1e100  # Past it a point has no weight, so that squares of the draws stay finite.
WHOLE_WITHIN = 1e-6  # A charge that is a sum of angles misses a whole number by rounding.
FUNCTION_FAILED, HOP_FAILED = 1, 2


class CustomData(NamedTuple):
    evaluator: int
    observer: int  # Writes the user's own observables.
    n_observables: int
    failure: Array  # FUNCTION_FAILED or HOP_FAILED once one has raised, and then the point.
    period: float = 0.0  # 0 unless the components are angles.
    turns_freely: bool = False  # Whether turning all angles together leaves the action alone.
    shift: Array = np.empty(0)  # The step along which the tilt is measured, if it is.
    is_whole: Array = np.empty(0, bool)  # For each own observable.
    label: int = 0  # The own observable that labels the sectors, if the model has any.
    own_values: Array = np.empty(0)  # Scratch.
    shifted: Array = np.empty(0)  # Scratch.


class CommonObservables(NamedTuple):
    """The user's own follow these, and then the components."""

    l1_norm: Any
    abs_first: Any
    action: Any


class TiltObservables(NamedTuple):
    """Of angles that turn freely, if the hop is a shift. Otherwise they have only the action."""

    action: Any
    hop_tilt: Any
    hop_tilt_squared: Any


COMMON_SYMBOLS = CommonObservables(l1_norm="Σ|x|", abs_first="|x₀|", action="S")._asdict()
TILT_SYMBOLS = TiltObservables(action="S", hop_tilt="tilt", hop_tilt_squared="tilt²")._asdict()

compiled.register(CustomData)


@inlined
def _wrapped(angle: float, period: float) -> float:
    return angle - period * np.rint(angle / period)


@interface.wrap.register(CustomData)
def _wrap(model: CustomData, field: Array) -> None:
    if model.period:
        for i in range(len(field)):
            field[i] = _wrapped(field[i], model.period)


@inlined
def _shifted_action(model: CustomData, field: Array, direction: float) -> float:
    for i in range(len(field)):
        model.shifted[i] = field[i] + direction * model.shift[i]
    return interface.action(model, model.shifted)[0]


@kernel
def _tilt(model: CustomData, field: Array) -> float:
    """From −1 to 1: how much more weight lies one hop back than one hop ahead.

    Where the hop adds a unit of charge, this is a smooth function of the charge. So it shows a
    frozen one even if the user does not measure it.
    """
    rise = _shifted_action(model, field, 1.0) - _shifted_action(model, field, -1.0)
    return 0.0 if math.isnan(rise) else math.tanh(rise / 2)


@inlined
def _write_common(model: CustomData, field: Array, action: float, out: Array) -> int:
    """Returns how many observables it wrote."""
    if not model.turns_freely:
        common = CommonObservables(interface.l1_norm(field), abs(field[0]), action)
        interface.write(common, out)
        return len(common)
    if len(model.shift):
        tilt = _tilt(model, field)
        with_tilt = TiltObservables(action, tilt, tilt * tilt)
        interface.write(with_tilt, out)
        return len(with_tilt)
    out[0] = action
    return 1


@inlined
def _write_own(model: CustomData, field: Array, out: Array) -> None:
    evaluate_at(model.observer, model, field, out, False)
    for i in range(len(out)):
        if model.is_whole[i] and abs(out[i] - np.rint(out[i])) < WHOLE_WITHIN:
            out[i] = np.rint(out[i])


@interface.observe.register(CustomData)
def _observe(
    model: CustomData, field: Array, n_sites: int, action: float, sign: float, out: Array
) -> None:
    own = _write_common(model, field, action, out)
    components = own + model.n_observables
    if model.n_observables:
        _write_own(model, field, out[own:components])
    for i in range(len(out) - components):
        if model.turns_freely:
            out[components + i] = _wrapped(field[i + 1] - field[i], model.period)
        else:
            out[components + i] = field[i]


@interface.sector.register(CustomData)
def _sector(model: CustomData, field: Array, sign: float, index: int) -> float:
    evaluate_at(model.observer, model, field, model.own_values, False)
    return np.rint(model.own_values[model.label])
