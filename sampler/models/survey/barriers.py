"""How far the action rises on the way from one point to another."""

import math
from collections.abc import Callable

import numpy as np

from sampler.arrays import Array

# Of many points at once, and infinite where there is no weight. On a busy server, each call of a
# kernel waits its turn for the GIL.
Actions = Callable[[Array], Array]

_SHARES = np.linspace(0, 1, 33)[:, None]  # Of the way.
_OPPOSITE = 1e-3  # Directions so nearly opposite have no arc between them that is worth trying.


def _rise(actions: Array) -> float:
    """Over the higher of the lowest places before and after the ridge."""
    lowest_before = np.minimum.accumulate(actions)
    lowest_after = np.minimum.accumulate(actions[::-1])[::-1]
    if np.isinf(actions).any():
        return math.inf
    return float((actions - np.maximum(lowest_before, lowest_after)).max())


def straight_barrier(actions_of: Actions, start: Array, end: Array) -> float:
    return _rise(actions_of(start + _SHARES * (end - start)))


def turning_barrier(actions_of: Actions, start: Array, end: Array) -> float:
    """On an arc around the origin, from one's ray to the other's, at the better of their radii."""
    radii = np.linalg.norm([start, end], axis=1)
    if not radii.all():
        return 0.0  # The origin lies on every ray.
    chord = start / radii[0] + _SHARES * (end / radii[1] - start / radii[0])
    lengths = np.linalg.norm(chord, axis=1, keepdims=True)
    if lengths.min() < _OPPOSITE:
        return math.inf
    rises = []
    for radius, point in zip(radii, (start, end), strict=True):
        actions = actions_of(np.vstack([point, radius * chord / lengths]))
        rises.append(float(actions.max() - actions[0]))
    return min(rises)
