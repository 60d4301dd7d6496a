"""Contours and means of a model in one or two dimensions, from its action on a grid.

A search finds the wells, and a grid that refines itself around them gives the means. The contours
come from an even grid.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.exact import cubature
from sampler.exact.low_points import all_pairs, low_points
from sampler.exact.plane import PLANE_POINTS, PlaneDensity, plane_axis
from sampler.models.evaluation import actions_at

_SCANNED_WIDTHS = 4.0 ** np.arange(1, 9)  # Wells are sought on a grid of each of these sizes,
_SCAN_POINTS, _SLOW_SCAN_POINTS = 40_000, 1000  # with so many points.
_MOST_HINTS = 40
_UNREACHED = 1e-16  # No run visits a node that has less of the weight.
_LOWER = 0.25  # In S. The grid's lowest point is nearer than this to the bottom of its well.

_FRAMED_WIDTHS = 64, 1024  # The second only if the weight reaches the edge of the first.
_NEGLIGIBLE_ACTION = 14.0  # Above the least action, where the weight no longer shows.
_NEGLIGIBLE_SHARE = 1e-5  # Of the weight. The plot is widened if it would leave out more.
_ZOOMS = 3  # How often the frame closes in on the weight that it found.
_FRAME_POINTS, _MARGINAL_POINTS = 400, 600  # Along one side.
_FINEST_STRETCH, _FARTHEST_STRETCH = 1e-3, 1e90  # In widths.
_RESOLVED = 0.05  # A plot whose pixels miss more of the weight is too coarse for it.
_SHOWN_SHARE = 0.95  # The plot then shows so much, as it does of a weight that never ends,
_MOST_SHOWN_WIDTHS = 30  # but no more than this.


class Line(NamedTuple):
    """The points along one side of a grid."""

    points: Array
    cells: Array  # Their lengths.


def _even(extent: float, points: int) -> Line:
    return Line(plane_axis(extent, points), np.full(points, 2 * extent / points))


def _stretched(width: float, points: int) -> Line:
    """x ∝ sinh(sinh u), at even steps in u."""
    unit = _FINEST_STRETCH * width
    u, steps = _even(math.asinh(math.asinh(_FARTHEST_STRETCH / _FINEST_STRETCH)), points)
    return Line(unit * np.sinh(np.sinh(u)), unit * np.cosh(np.sinh(u)) * np.cosh(u) * steps)


class Grid:
    """`hints` are values that a component may have in a well, such as the numbers in a formula."""

    def __init__(
        self,
        data: Callable[[], Any],
        dim: int,
        width: float,
        period: float | None = None,
        has_heavy_tail: bool = False,
        hints: Sequence[float] = (),
        is_slow: bool = False,
    ) -> None:
        self._data, self._dim, self._width = data, dim, width
        self._period, self._has_heavy_tail = period, has_heavy_tail
        self._hints = np.array(list(dict.fromkeys([0.0, *hints]))[:_MOST_HINTS])
        self._scan_points = _SLOW_SCAN_POINTS if is_slow else _SCAN_POINTS

    def _actions_at(self, points: Array) -> Array:
        actions = np.empty(len(points))
        actions_at(self._data(), np.ascontiguousarray(points), actions)
        actions[~np.isfinite(actions)] = np.inf
        return actions

    # The means.

    @functools.cached_property
    def _integral(self) -> cubature.Integral | None:
        if self._period:
            chart, extents = cubature.one_period(self._period), np.array([self._period / 2])
        else:
            chart, extents = cubature.whole_line(self._width), self._width * _SCANNED_WIDTHS
        found = low_points(self._actions_at, self._dim, extents, self._scan_points)
        hinted = all_pairs(np.union1d(self._hints, -self._hints), self._dim)
        return cubature.integrate(self._actions_at, self._dim, chart, np.vstack([found, hinted]))

    @property
    def _certain(self) -> cubature.Integral | None:
        integral = self._integral
        return integral if integral and math.isfinite(integral.log_norm) else None

    @functools.cached_property
    def means(self) -> dict[str, float]:
        """An unconverged sum is no exact answer, and is left out."""
        if not self._certain:
            return {}
        action, components, moduli = np.split(self._certain.means, [1, 1 + self._dim])
        means = {"l1_norm": moduli.sum(), "abs_first": moduli[0], "action": action[0]}
        means |= {f"x_{index}": mean for index, mean in enumerate(components)}
        return {name: float(mean) for name, mean in means.items() if math.isfinite(mean)}

    @functools.cached_property
    def _reach(self) -> float:
        """The largest Σ|x| at which the grid has any weight."""
        if self._period or not self._certain:
            return math.inf
        points, weights = self._certain.points, self._certain.weights
        return float(np.abs(points[weights > _UNREACHED]).sum(axis=1).max())

    def has_missed(self, reach: float, low_action: float) -> bool:
        if not self._certain:
            return False
        return reach > self._reach or low_action < self._certain.least_action - _LOWER

    @property
    def region(self) -> float | None:
        return self._end if self.means and not self._period else None

    # The plot.

    def _actions(self, across: Array, up: Array) -> Array:
        """By y and x, or by x alone."""
        axes = np.meshgrid(*(across, up)[: self._dim])
        points = np.column_stack([axis.ravel() for axis in axes])
        return self._actions_at(points).reshape(axes[0].shape)

    def _closed_in(self, searched: float) -> float:
        extent = searched
        for _ in range(_ZOOMS):
            points = plane_axis(extent, _FRAME_POINTS)
            actions = self._actions(points, points)
            places = np.nonzero(actions < actions.min() + _NEGLIGIBLE_ACTION)
            if not len(places[0]):  # It has no weight on any of these points.
                return searched
            margin = extent / 50  # Four cells, since the weight may end between two points.
            extent = min(extent, float(np.abs(points[np.concatenate(places)]).max()) + margin)
        return extent

    def _widened(self, extent: float, share_outside: float, most: float = math.inf) -> float:
        """Until the square leaves out no more than this share of the weight."""
        if self._certain:
            sizes = functools.reduce(np.maximum, np.abs(self._certain.points).T)
            while extent < most and self._certain.weights @ (sizes > extent) > share_outside:
                extent *= 1.1
        return extent

    @functools.cached_property
    def _end(self) -> float | None:
        """Half the side of a square that holds all the weight found, if that ends somewhere."""
        if self._period:
            return self._period / 2
        if self._has_heavy_tail:
            return None
        for widths in _FRAMED_WIDTHS:
            if (extent := self._closed_in(widths * self._width)) < widths * self._width:
                return self._widened(extent, _NEGLIGIBLE_SHARE)
        return None

    def _log_norm_on(self, line: Line) -> float:
        actions = self._actions(line.points, line.points)
        least = actions.min()
        if math.isinf(least):
            return -math.inf
        return float(np.log(np.exp(least - actions).sum() * line.cells[0] ** self._dim) - least)

    @functools.cached_property
    def _even_log_norm(self) -> float:
        """As the pixels of a plot of all the weight see it."""
        return self._log_norm_on(_even(self._end, PLANE_POINTS)) if self._end else -math.inf

    @functools.cached_property
    def _part(self) -> float | None:
        """The extent to show, if a plot of all the weight would be endless or too coarse."""
        if self._period or not self._certain:
            return None
        if abs(self._even_log_norm - self._certain.log_norm) < _RESOLVED:
            return None
        most = _MOST_SHOWN_WIDTHS * self._width
        part = self._widened(self._width, 1 - _SHOWN_SHARE, most)
        return None if self._end and part >= most else part

    @property
    def extent(self) -> float | None:
        """Half the side of the square to plot, if a density is known for it."""
        return self._part or self._end

    def plane(self, sites: tuple[int, int]) -> PlaneDensity | None:
        if not self.extent:
            return None
        shown = _even(self.extent, PLANE_POINTS)
        log_norm, whole = self._even_log_norm, shown
        if self._certain and self._part:
            # The marginals count the weight outside the square too.
            log_norm, whole = self._certain.log_norm, _stretched(self._width, _MARGINAL_POINTS)
        if math.isinf(log_norm):
            return None

        def density(across: Line, up: Line) -> Array:
            return np.exp(-self._actions(across.points, up.points) - log_norm)

        joint = density(shown, shown)
        if self._dim == 1:
            return PlaneDensity(np.outer(joint, joint), joint, joint)
        if whole is shown:
            marginals = shown.cells @ joint, joint @ shown.cells
        else:
            marginals = whole.cells @ density(shown, whole), density(whole, shown) @ whole.cells
        if sites[0] > sites[1]:
            return PlaneDensity(joint.T, *marginals[::-1])
        return PlaneDensity(joint, *marginals)
