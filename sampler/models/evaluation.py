"""Any model's action and gradient, for Python to call."""

from typing import Any

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.cache import EntryPoint


@EntryPoint
def evaluate(model: Any, field: Array, gradient: Array) -> tuple[float, float]:
    """S and the sign; writes the gradient."""
    return interface.action_and_gradient(model, field, gradient)


@EntryPoint
def actions_at(model: Any, fields: Array, out: Array) -> None:
    for row in range(len(fields)):
        out[row] = interface.action(model, fields[row])[0]
