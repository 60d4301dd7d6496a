"""Contours and means of a model in one or two dimensions, from its action on a grid.

An even grid serves where the weight ends somewhere. A heavy tail or a funnel gets a stretched one,
whose cells grow with the distance from the axes.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.exact.plane import PLANE_POINTS, PlaneDensity, plane_axis
from sampler.models.evaluation import actions_at

_SEARCHED_WIDTHS = 64, 1024  # The second only if the weight reaches the edge of the first.
_NEGLIGIBLE_ACTION = 14.0  # Above the least action, where the weight no longer counts.
_NO_WEIGHT = 1e300  # It stands for an action that is not finite, and can still be subtracted.
_ZOOMS = 3  # How often the search closes in on the weight that it found.
_SEARCH_POINTS = 400  # These three count the points along one side.
_COARSE_POINTS = 600
_FINE_POINTS = 1000
_AGREEMENT = 1e-4  # Between a coarse and a fine mean, relative to its size.
_FINEST_STRETCH, _FARTHEST_STRETCH = 1e-3, 1e90  # In widths.
_SHOWN_SHARE = 0.95  # Of a weight that never ends, the plot shows so much,
_MOST_SHOWN_WIDTHS = 30  # but no more than this.


class Line(NamedTuple):
    """The points along one side of a grid."""

    points: Array
    cells: Array  # Their lengths.


class Sums(NamedTuple):
    line: Line
    weights: Array  # By y and x, or by x alone. They sum to 1.
    log_norm: float  # Of the integral of e^−S.
    means: dict[str, float]
    sizes: dict[str, float]  # Against which each mean's accuracy is measured.


def _even(extent: float, points: int) -> Line:
    return Line(plane_axis(extent, points), np.full(points, 2 * extent / points))


def _stretched(width: float, points: int) -> Line:
    """x ∝ sinh(sinh u), at even steps in u."""
    unit = _FINEST_STRETCH * width
    u, steps = _even(math.asinh(math.asinh(_FARTHEST_STRETCH / _FINEST_STRETCH)), points)
    return Line(unit * np.sinh(np.sinh(u)), unit * np.cosh(np.sinh(u)) * np.cosh(u) * steps)


def _agreed(coarse: Sums, fine: Sums) -> dict[str, float]:
    """An unconverged sum is no exact answer."""
    return {
        name: round(mean, 12) + 0.0  # By symmetry 0, and never −0.
        for name, mean in fine.means.items()
        if abs(mean - coarse.means[name]) <= _AGREEMENT * fine.sizes[name]
    }


class Grid:
    """An even one knows nothing of weight outside the square that it searched."""

    def __init__(
        self,
        data: Callable[[], Any],
        dim: int,
        width: float,
        period: float | None = None,
        has_heavy_tail: bool = False,
    ) -> None:
        self._data, self._dim, self._width = data, dim, width
        self._period, self._has_heavy_tail = period, has_heavy_tail

    def _actions(self, across: Array, up: Array) -> Array:
        """By y and x, or by x alone."""
        axes = np.meshgrid(*(across, up)[: self._dim])
        actions = np.empty(axes[0].size)
        actions_at(self._data(), np.column_stack([axis.ravel() for axis in axes]), actions)
        actions[~np.isfinite(actions)] = _NO_WEIGHT
        return actions.reshape(axes[0].shape)

    def _sums(self, line: Line) -> Sums:
        actions, log_cells = self._actions(line.points, line.points), np.log(line.cells)
        exponents = log_cells - actions
        if self._dim == 2:
            exponents += log_cells[:, None]
        weights = np.exp(exponents - exponents.max())
        total = weights.sum()
        weights /= total
        marginals = [weights] if self._dim == 1 else [weights.sum(axis=0), weights.sum(axis=1)]
        moduli = [float(marginal @ np.abs(line.points)) for marginal in marginals]
        means = {"l1_norm": sum(moduli), "abs_first": moduli[0]}
        sizes = dict(means)
        for index, marginal in enumerate(marginals):
            means[f"x_{index}"], sizes[f"x_{index}"] = float(marginal @ line.points), moduli[index]
        means["action"], sizes["action"] = float((weights * actions).sum()), 1.0
        return Sums(line, weights, float(exponents.max() + np.log(total)), means, sizes)

    def _closed_in(self, searched: float) -> float:
        extent = searched
        for _ in range(_ZOOMS):
            points = plane_axis(extent, _SEARCH_POINTS)
            actions = self._actions(points, points)
            places = np.nonzero(actions < actions.min() + _NEGLIGIBLE_ACTION)
            if not len(places[0]):  # It has no weight on any of these points.
                return searched
            margin = extent / 50  # Four cells, since the weight may end between two points.
            extent = min(extent, float(np.abs(points[np.concatenate(places)]).max()) + margin)
        return extent

    @functools.cached_property
    def _end(self) -> float | None:
        """Half the side of a square that holds all the weight found, if that ends somewhere."""
        if self._period:
            return self._period / 2
        if self._has_heavy_tail:
            return None
        for widths in _SEARCHED_WIDTHS:
            if (extent := self._closed_in(widths * self._width)) < widths * self._width:
                return extent
        return None

    @functools.cached_property
    def _even_means(self) -> dict[str, float]:
        if self._end is None:
            return {}
        lines = _even(self._end, _COARSE_POINTS), _even(self._end, _FINE_POINTS)
        means = _agreed(*map(self._sums, lines))
        # If one component is not resolved, the others may agree by chance.
        return (
            means if all(f"x_{i}" in means for i in range(self._dim)) and "l1_norm" in means else {}
        )

    @functools.cached_property
    def _stretched_answer(self) -> tuple[dict[str, float], float, float] | None:
        """The means, the extent to show and the log of the norm, if only this grid finds them."""
        if self._period or self._even_means:
            return None
        coarse, fine = (
            self._sums(_stretched(self._width, n)) for n in (_COARSE_POINTS, _FINE_POINTS)
        )
        means = _agreed(coarse, fine)
        if "action" not in means or abs(coarse.log_norm - fine.log_norm) > _AGREEMENT:
            return None
        extent = self._width
        while extent < _MOST_SHOWN_WIDTHS * self._width:
            inside = np.abs(fine.line.points) < extent
            if fine.weights[np.ix_(*[inside] * self._dim)].sum() >= _SHOWN_SHARE:
                break
            extent *= 1.1
        return means, extent, fine.log_norm

    @property
    def means(self) -> dict[str, float]:
        return self._stretched_answer[0] if self._stretched_answer else self._even_means

    @property
    def region(self) -> float | None:
        """If the means come from an even grid: it covers the components up to this size."""
        return self._end if self._even_means and not self._period else None

    @property
    def extent(self) -> float | None:
        """Half the side of the square to plot, if a density is known for it."""
        return self._stretched_answer[1] if self._stretched_answer else self._end

    def plane(self, sites: tuple[int, int]) -> PlaneDensity | None:
        if not self.extent:
            return None
        shown = _even(self.extent, PLANE_POINTS)
        if self._stretched_answer:  # The marginals count the weight outside the square too.
            log_norm, whole = self._stretched_answer[2], _stretched(self._width, _COARSE_POINTS)
        else:
            log_norm, whole = self._sums(shown).log_norm, shown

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
