"""The one kernel for all formulas. It differentiates in reverse mode.

Going forward, each step notes its slopes by its two inputs. Going back, the chain rule hands the
slope of S from each result to its inputs, until it reaches the components.
"""

import math
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import compiled
from sampler.kernels.cache import EntryPoint
from sampler.kernels.jit import inlined, kernel
from sampler.models.formula.tape import Step, Tape
from sampler.models.own.kernels import FARTHEST


class FormulaData(NamedTuple):
    evaluator: int
    beta: float
    steps: Array
    result: int
    values: Array
    slopes: Array  # By step and input.
    sensitivities: Array  # ∂S/∂value.


@kernel
def _function(step: int, a: float, b: float) -> tuple[float, float, float]:
    """The value, and its slopes by a and by b."""
    if step == Step.SQRT:
        root = math.sqrt(a)
        return root, 0.5 / root, 0.0
    if step == Step.EXP:
        value = math.exp(a)
        return value, value, 0.0
    if step == Step.LOG:
        return math.log(a), 1 / a, 0.0
    if step == Step.LOG10:
        return math.log10(a), 1 / (a * math.log(10.0)), 0.0
    if step == Step.ABS:
        return abs(a), math.copysign(1.0, a), 0.0
    if step == Step.SIN:
        return math.sin(a), math.cos(a), 0.0
    if step == Step.COS:
        return math.cos(a), -math.sin(a), 0.0
    if step == Step.TAN:
        value = math.tan(a)
        return value, 1 + value * value, 0.0
    if step == Step.ASIN:
        return math.asin(a), 1 / math.sqrt(1 - a * a), 0.0
    if step == Step.ACOS:
        return math.acos(a), -1 / math.sqrt(1 - a * a), 0.0
    if step == Step.ATAN:
        return math.atan(a), 1 / (1 + a * a), 0.0
    if step == Step.SINH:
        return math.sinh(a), math.cosh(a), 0.0
    if step == Step.COSH:
        return math.cosh(a), math.sinh(a), 0.0
    if step == Step.TANH:
        value = math.tanh(a)
        return value, 1 - value * value, 0.0
    if step == Step.ASINH:
        return math.asinh(a), 1 / math.hypot(1.0, a), 0.0
    if step == Step.ATAN2:
        return math.atan2(a, b), b / (a * a + b * b), -a / (a * a + b * b)
    if step == Step.POWER:
        value = math.pow(a, b)
        return value, b * math.pow(a, b - 1), value * math.log(a) if a > 0 else 0.0
    if math.isnan(a) or math.isnan(b):  # MIN and MAX are left, and must not hide that.
        return math.nan, 0.0, 0.0
    takes_a = a < b if step == Step.MIN else a > b
    return (a, 1.0, 0.0) if takes_a else (b, 0.0, 1.0)


@inlined
def _forward(model: FormulaData) -> None:
    steps, values = model.steps, model.values
    for row in range(len(steps)):
        step, a, b = steps[row, 0], values[steps[row, 1]], values[steps[row, 2]]
        if step == Step.MULTIPLY:
            value, by_a, by_b = a * b, b, a
        elif step == Step.ADD:
            value, by_a, by_b = a + b, 1.0, 1.0
        elif step == Step.SUBTRACT:
            value, by_a, by_b = a - b, 1.0, -1.0
        elif step == Step.DIVIDE:
            value = a / b
            by_a, by_b = 1 / b, -value / b
        else:
            value, by_a, by_b = _function(step, a, b)
        values[steps[row, 3]] = value
        model.slopes[row, 0], model.slopes[row, 1] = by_a, by_b


@inlined
def _backward(model: FormulaData, out: Array) -> None:
    steps, sensitivities = model.steps, model.sensitivities
    for place in range(len(sensitivities)):
        sensitivities[place] = 0.0
    sensitivities[model.result] = model.beta
    for row in range(len(steps) - 1, -1, -1):
        sensitivity = sensitivities[steps[row, 3]]
        if sensitivity != 0:  # A branch that S does not feel may have an infinite slope.
            sensitivities[steps[row, 1]] += sensitivity * model.slopes[row, 0]
            sensitivities[steps[row, 2]] += sensitivity * model.slopes[row, 1]
    for i in range(len(out)):
        out[i] = sensitivities[i]


@EntryPoint
def _evaluate(model: FormulaData, field: Array, out: Array, both: bool) -> tuple[float, float]:
    """Where the formula has no finite value, there is no weight, and no force."""
    is_near = True
    for i in range(len(field)):
        model.values[i] = field[i]
        is_near &= abs(field[i]) < FARTHEST
    _forward(model)
    action = model.beta * model.values[model.result]
    if not (is_near and abs(action) < math.inf):
        for i in range(len(out) if both else 0):
            out[i] = 0.0
        return (-math.inf if is_near and action < 0 else math.inf), 1.0
    if both:
        _backward(model, out)
    return action, 1.0


compiled.register(FormulaData)


def formula_data(tape: Tape, beta: float) -> FormulaData:
    data = FormulaData(
        evaluator=0,
        beta=float(beta),
        steps=tape.steps,
        result=tape.result,
        values=tape.values.copy(),
        slopes=np.zeros((len(tape.steps), 2)),
        sensitivities=np.zeros(len(tape.values)),
    )
    return data._replace(evaluator=_evaluate.address(data, data.values, data.values, True))
