"""Rolling downhill to the bottom of a well, or to a wall."""

import math
from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.cache import EntryPoint
from sampler.kernels.jit import inlined

_MOST_FAILURES = 40  # In a row. The step is then under 10⁻²⁴ of what it was, and moves nothing.


@inlined
def _descend(model: Any, point: Array, is_free: Array, scratch: Array, steps: int) -> None:
    gradient, trial, trial_gradient = scratch[0], scratch[1], scratch[2]
    action = interface.action_and_gradient(model, point, gradient)[0]
    if not abs(action) < math.inf:
        return
    rate = 1 / (1 + math.sqrt(interface.sum_of_squares(gradient)))
    failures = 0
    for _ in range(steps):
        for i in range(len(point)):
            trial[i] = point[i] - rate * is_free[i] * gradient[i]
        lower = interface.action_and_gradient(model, trial, trial_gradient)[0]
        is_finite = abs(lower) + interface.sum_of_squares(trial_gradient) < math.inf
        if not (is_finite and lower < action):
            failures += 1
            if failures == _MOST_FAILURES:
                return
            rate /= 4
            continue
        squared_step = curvature = 0.0
        for i in range(len(point)):
            step = trial[i] - point[i]
            squared_step += step * step
            curvature += step * (trial_gradient[i] - gradient[i])
            point[i], gradient[i] = trial[i], trial_gradient[i]
        action, failures = lower, 0
        # The rate of Barzilai and Borwein (IMA J. Numer. Anal. 8, 141) fits the last step's slopes.
        rate = squared_step / curvature if curvature > 0 else 4 * rate


@EntryPoint
def _descend_all(model: Any, points: Array, is_free: Array, scratch: Array, steps: int) -> None:
    for row in range(len(points)):
        _descend(model, points[row], is_free, scratch, steps)


def descend(model: Any, starts: Array, is_free: Array, steps: int) -> Array:
    """Move the free components of each start down the gradient, with at most so many gradients.

    SciPy's minimisers give up at the first wall, and pits at walls are among what is sought.
    """
    points = np.array(starts, float, ndmin=2)
    _descend_all(model, points, is_free.astype(float), np.empty((3, len(is_free))), steps)
    return points.reshape(np.shape(starts))
