"""A density on the square that the page plots."""

from typing import NamedTuple

import numpy as np

from sampler.arrays import Array

PLANE_POINTS = 480


class PlaneDensity(NamedTuple):
    """Values at the points of `plane_axis`. `joint` has one row for each y."""

    joint: Array
    x_marginal: Array
    y_marginal: Array


def plane_axis(extent: float, points: int = PLANE_POINTS) -> Array:
    """The centres of equal cells from −extent to extent."""
    return (np.arange(points) + 0.5) * (2 * extent / points) - extent
