"""A search for the bottoms of an action's far or narrow wells, in one or two dimensions."""

import itertools
from collections.abc import Callable

import numpy as np

from sampler.arrays import Array
from sampler.exact.plane import plane_axis

#: Of many points at once, by point and component. It is infinite where there is no weight.
Actions = Callable[[Array], Array]

_MOST_PER_SCAN = 32  # The lowest of a scan's minima.
_STEPS = 30  # Of a descent.


def all_pairs(axis: Array, dim: int) -> Array:
    """The points that have each of their components on this axis."""
    return np.stack(np.meshgrid(*[axis] * dim, indexing="ij"), axis=-1).reshape(-1, dim)


def _minima(actions_of: Actions, axis: Array, dim: int) -> Array:
    """The points of a grid that lie below their neighbours."""
    points = all_pairs(axis, dim)
    actions = actions_of(points).reshape([len(axis)] * dim)
    is_lowest = np.ones(actions.shape, bool)
    for along in range(dim):
        lines, flags = np.moveaxis(actions, along, 0), np.moveaxis(is_lowest, along, 0)
        flags[1:] &= lines[1:] < lines[:-1]
        flags[:-1] &= lines[:-1] <= lines[1:]
    places = np.flatnonzero(is_lowest & np.isfinite(actions))
    return points[places[np.argsort(actions.ravel()[places])[:_MOST_PER_SCAN]]]


def _descend(actions_of: Actions, points: Array, steps: Array) -> Array:
    """Each point moves to its lowest neighbour, or halves its step if none is lower."""
    dim = points.shape[1]
    moves = np.array(list(itertools.product((0, -1, 1), repeat=dim)))
    for _ in range(_STEPS):
        trials = points[:, None] + steps[:, None, None] * moves
        best = actions_of(trials.reshape(-1, dim)).reshape(trials.shape[:2]).argmin(axis=1)
        points = trials[np.arange(len(points)), best]
        steps = np.where(best == 0, steps / 2, steps)
    return points


def low_points(actions_of: Actions, dim: int, extents: Array, points_per_scan: int) -> Array:
    """One point on the rim of a well is enough to find it, even if that point has no weight."""
    side = round(points_per_scan ** (1 / dim))
    found = [_minima(actions_of, plane_axis(extent, side), dim) for extent in extents]
    steps = np.repeat(extents / side, [len(each) for each in found])
    return _descend(actions_of, np.concatenate(found), steps)
