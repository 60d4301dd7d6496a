"""Integrals over e^−S in one or two dimensions, on cells that are halved where they are in doubt.

A cell is in doubt if every second of its nodes gives another sum than all do, if a valley may run
between its nodes, or if it holds a known point that lies much lower than the nearest node. Errors
are taken cell by cell, so two wrong totals cannot agree by chance. Where weight runs out of a cell,
the point just outside becomes a known one, so that a thin ridge or a sharp corner is not lost.

SciPy's `cubature` knows only the first of these doubts, and so steps over narrow wells.
"""

import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.exact.low_points import Actions, all_pairs

ACCURACY = 1e-4  # A mean that is less certain, relative to its size, is no exact answer.
_AIM = 2e-5  # Cells are halved until the means are as good as this, or until these limits:
_MOST_CELLS, _MOST_ROUNDS = 3000, 150
_MOST_LOOKS = 6  # For weight that runs out of a cell.
_JUST_OUTSIDE = 1e-6  # Of a cell's side.
_NEXT_TO_A_NODE = 0.01  # In steps.
_FIRST_CELLS = 16  # Along one side. It is even, so that no cell straddles the kink of |x|.
_SAFETY = 10  # Where weight piles up at a wall, two rules differ by far less than their error.
_DEEP = 1.0  # In S. The nodes do not resolve a dip that is deeper.
_SHALLOW = 0.25  # A known point that lies so far below the nearest node may be in a well,
_OVERLOOKED = 3.0  # and one at a cell's side must lie so far below to be news.
_ROUNDING = 1e-12  # No relative error is smaller.
_FINEST = 1e-13  # A cell that is narrower, relative to its place, loses its nodes to rounding.
_WORST_SHARE = 1 / 16  # A round halves the cells with so much of the worst one's doubt.
_TRACE = 1e-9  # Valleys are followed to twice as far as any cell with this share of the weight.
_FARTHEST, _RIM = 1e90, 1e40  # In widths. A mean that owes anything to the rim does not converge.

# Boole's rule on nine nodes, and on every second. One more node on either side shows valleys.
_NODES = np.arange(-1, 10) / 8
_FINE_RULE = np.array([7, 32, 12, 32, 14, 32, 12, 32, 7]) / 180
_COARSE_RULE = np.array([7, 0, 32, 0, 12, 0, 32, 0, 7]) / 90


class Chart(NamedTuple):
    """Cells are even in a coordinate u, which runs from −end to end."""

    end: float
    x_of: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    u_of: Callable[[Array], Array]
    rim: float


def whole_line(width: float) -> Chart:
    """x ∝ sinh(sinh u) reaches the end of the heaviest tail."""
    return Chart(
        end=math.asinh(math.asinh(_FARTHEST)),
        x_of=lambda u: width * np.sinh(np.sinh(u)),
        slope=lambda u: width * np.cosh(np.sinh(u)) * np.cosh(u),
        u_of=lambda x: np.arcsinh(np.arcsinh(x / width)),
        rim=_RIM * width,
    )


def one_period(period: float) -> Chart:
    return Chart(period / 2, np.asarray, np.ones_like, np.asarray, rim=math.inf)


class Cells(NamedTuple):
    """All by cell. The integrands are e^−S times 1, S, each x_i and each |x_i|."""

    lows: Array  # In u, by component,
    sides: Array  # as are these.
    actions: Array  # By node.
    log_unit: Array  # Of the next two.
    sums: Array  # By integrand.
    errors: Array  # By integrand, and by the axis along which the rule was coarse.
    log_valleys: Array  # By axis: the weight that a valley between the nodes may have.


class Cut(NamedTuple):
    """One round of halving, by the cells that there were before it."""

    axes: Array
    middles: Array  # In u. They are infinite for the cells that stayed whole.
    uppers: Array  # The numbers of the upper halves.

    def homes_after(self, places: Array, homes: Array) -> Array:
        is_upper = places[np.arange(len(homes)), self.axes[homes]] >= self.middles[homes]
        return np.where(is_upper, self.uppers[homes], homes)


class Known(NamedTuple):
    """Points at which the action is known."""

    places: Array  # In u.
    actions: Array
    homes: Array  # The cells that hold them.


class Estimate(NamedTuple):
    log_norm: float
    shares: Array  # Of the weight, by cell.
    means: Array  # By integrand,
    sizes: Array  # as are these, against which errors are measured,
    converges: Array  # and this.
    doubts: Array  # Relative errors, by cell, integrand and axis.


class Integral(NamedTuple):
    """`means` are those of S, each x_i and each |x_i|, and NaN where they are not certain."""

    means: Array
    log_norm: float  # NaN if it is not certain.
    least_action: float
    points: Array  # The nodes that have any weight,
    weights: Array  # which sums to 1.


def _dips(actions: Array, axis: int) -> Array:
    """How far the action may fall beside each inner node that lies below both its neighbours."""

    def shifted(step: int) -> Array:
        ranges = [slice(1, -1)] * (actions.ndim - 1)
        ranges[axis] = slice(1 + step, len(_NODES) - 1 + step)
        return actions[(slice(None), *ranges)]

    before, here, after = shifted(-1), shifted(0), shifted(1)
    is_lowest = (here < before) & (here < after)
    before, here, after = before[is_lowest], here[is_lowest], after[is_lowest]
    # A valley with straight sides is the worst. Beside a wall, the slope may go on for one step.
    is_at_wall = np.isinf(before) | np.isinf(after)
    depths = np.where(is_at_wall, np.minimum(before, after) - here, np.abs(before - after) / 2)
    dips = np.zeros(is_lowest.shape)
    dips[is_lowest] = np.where(np.isfinite(depths), depths, 0)
    return dips.reshape(len(actions), -1)


class _Cubature:
    def __init__(self, actions_of: Actions, dim: int, chart: Chart, known: Array) -> None:
        self._actions_of, self._dim, self._chart = actions_of, dim, chart
        # By node and axis: which of the nodes along that axis it is.
        self._outer = all_pairs(np.arange(len(_NODES)), dim)
        self._inner = all_pairs(np.arange(1, len(_NODES) - 1), dim)
        rules = [[_FINE_RULE] * dim for _ in range(1 + dim)]
        for axis in range(dim):
            rules[1 + axis][axis] = _FINE_RULE - _COARSE_RULE
        self._rules = np.column_stack([functools.reduce(np.kron, rule) for rule in rules])

        side = 2 * chart.end / _FIRST_CELLS
        lows = all_pairs(side * (np.arange(_FIRST_CELLS) - _FIRST_CELLS // 2), dim)
        self.cells = self._evaluate(lows, np.full(lows.shape, side))
        self._cuts: list[Cut] = []
        self._known = self._located(chart.u_of(known))

    def _located(self, places: Array) -> Known:
        actions, end = self._actions_of(self._chart.x_of(places)), self._chart.end
        counts = np.isfinite(actions) & (np.abs(places) < end).all(axis=1)
        places, actions = places[counts], actions[counts]
        numbers = (places // (2 * end / _FIRST_CELLS)).astype(int) + _FIRST_CELLS // 2
        homes = np.ravel_multi_index(tuple(numbers.T), [_FIRST_CELLS] * self._dim, mode="clip")
        for cut in self._cuts:
            homes = cut.homes_after(places, homes)
        return Known(places, actions, np.asarray(homes))

    def _nodes(self, lows: Array, sides: Array) -> tuple[Array, Array]:
        """By cell, axis and node along it: x, and the log of the cell's length at its slope."""
        u = lows[:, :, None] + sides[:, :, None] * _NODES
        return self._chart.x_of(u), np.log(self._chart.slope(u) * sides[:, :, None])

    def _spread(self, by_axis: Array, nodes: Array) -> list[Array]:
        """For each axis, its values by cell and node."""
        return [by_axis[:, axis].take(nodes[:, axis], axis=1) for axis in range(self._dim)]

    def _evaluate(self, lows: Array, sides: Array) -> Cells:
        dim, (x, log_lengths) = self._dim, self._nodes(lows, sides)
        points = np.stack(self._spread(x, self._outer), axis=-1).reshape(-1, dim)
        outer = self._actions_of(points).reshape(len(lows), *[len(_NODES)] * dim)
        actions = outer[(slice(None), *[slice(1, -1)] * dim)].reshape(len(lows), -1)
        exponents = sum(self._spread(log_lengths, self._inner)) - actions
        log_unit = exponents.max(axis=1)
        weights = np.exp(exponents - np.nan_to_num(log_unit)[:, None])

        factors = [np.where(weights > 0, actions, 0), *self._spread(x, self._inner)]
        sums = [weights @ self._rules, *((weights * each) @ self._rules for each in factors)]
        sums += [
            np.where(lows[:, [axis]] + sides[:, [axis]] / 2 < 0, -1, 1) * sums[2 + axis]
            for axis in range(dim)
        ]
        by_rule = np.stack(sums, axis=1)

        dips = [_dips(outer, axis) for axis in range(dim)]
        deepest = exponents + sum(dips)
        valleys = [np.where(dip > _DEEP, deepest, -np.inf).max(axis=1) for dip in dips]
        return Cells(
            lows,
            sides,
            actions,
            log_unit,
            by_rule[..., 0],
            by_rule[..., 1:],
            np.column_stack(valleys),
        )

    def _distances(self) -> tuple[Array, Array]:
        """By cell, the least and the greatest size of its points' larger component."""
        lows, sides = self.cells.lows, self.cells.sides
        ends = np.abs(self._chart.x_of(np.array([lows, lows + sides])))
        return ends.min(axis=0).max(axis=1), ends.max(axis=(0, 2))

    def _beside_nodes(self, known: Known) -> tuple[Array, Array]:
        """How far each point lies from its cell's nearest node, in steps, and how much lower."""
        cells, homes, steps = self.cells, known.homes, len(_FINE_RULE) - 1
        place = (known.places - cells.lows[homes]) / cells.sides[homes] * steps
        node = np.rint(place).astype(int)
        number = np.ravel_multi_index(tuple(node.T), [steps + 1] * self._dim, mode="clip")
        return np.abs(place - node), cells.actions[homes, number] - known.actions

    def _log_unseen(self, is_followed: Array) -> Array:
        """By cell and axis, the weight that its nodes may have stepped over."""
        cells, known = self.cells, self._known
        unseen = np.where(is_followed[:, None], cells.log_valleys, -np.inf)
        lengths = self._chart.slope(known.places) * cells.sides[known.homes]
        log_weights = np.log(lengths).sum(axis=1) - known.actions
        offsets, depths = self._beside_nodes(known)
        # For a point next to a node, the longer side is halved. A sliver would escape the doubt.
        axes = (np.maximum(offsets, _NEXT_TO_A_NODE) * lengths).argmax(axis=1)
        is_lower = depths > _SHALLOW
        np.maximum.at(unseen, (known.homes[is_lower], axes[is_lower]), log_weights[is_lower])
        return unseen

    def estimate(self) -> Estimate:
        cells, dim = self.cells, self._dim
        top = cells.log_unit.max()
        units = np.exp(cells.log_unit - top)
        norm = units @ cells.sums[:, 0]
        sums = cells.sums * (units / norm)[:, None]
        errors = cells.errors * (units / norm)[:, None, None]
        log_norm, shares, means = float(top + np.log(norm)), sums[:, 0], sums.sum(axis=0)
        sizes = np.concatenate([[1, 1], means[-dim:], means[-dim:]])
        # An error in the weight moves a mean only as far as the cell's values differ from it.
        errors[:, 1:] -= means[1:, None] * errors[:, :1]

        nearest, farthest = self._distances()
        log_unseen = self._log_unseen(nearest < 2 * farthest[shares > _TRACE].max())
        unseen = np.exp(np.minimum(log_unseen - log_norm, 0))
        doubts = _SAFETY * np.abs(errors) / sizes[:, None] + unseen[:, None]
        on_the_rim = np.abs(sums[nearest > self._chart.rim]).sum(axis=0)
        return Estimate(log_norm, shares, means, sizes, on_the_rim < ACCURACY * sizes, doubts)

    def _halve(self, chosen: Array, axes: Array) -> None:
        """The lower half takes its cell's place, and the upper one comes last."""
        count, rows = len(self.cells.lows), np.arange(len(chosen))
        lows, sides = self.cells.lows[chosen], self.cells.sides[chosen]
        sides[rows, axes] /= 2
        middles = lows.copy()
        middles[rows, axes] += sides[rows, axes]
        halves = self._evaluate(np.vstack([lows, middles]), np.vstack([sides, sides]))
        grown = []
        for old, new in zip(self.cells, halves, strict=True):
            old[chosen] = new[: len(chosen)]
            grown.append(np.concatenate([old, new[len(chosen) :]]))
        self.cells = Cells(*grown)

        cut = Cut(np.zeros(count, int), np.full(count, np.inf), np.zeros(count, int))
        cut.axes[chosen], cut.uppers[chosen] = axes, count + rows
        cut.middles[chosen] = middles[rows, axes]
        self._cuts.append(cut)
        known = self._known
        self._known = known._replace(homes=cut.homes_after(known.places, known.homes))

    def refine(self, estimate: Estimate) -> bool:
        """Halve the worst cells, each along its worst axis. False if none is worth it."""
        room = (_MOST_CELLS - len(self.cells.lows)) // 2  # The very worst then get another turn.
        if not (room and len(self._cuts) < _MOST_ROUNDS and estimate.converges[0]):
            return False
        doubts = estimate.doubts[:, estimate.converges].max(axis=1)
        total = float(np.linalg.norm(doubts))
        doubts = np.where(self.cells.sides > _FINEST * np.abs(self.cells.lows), doubts, 0)
        if not np.linalg.norm(doubts) > max(_AIM, _WORST_SHARE * total):
            return False
        worst = doubts.max(axis=1)
        chosen = np.flatnonzero(worst >= _WORST_SHARE * worst.max())
        chosen = chosen[np.argsort(-worst[chosen])[:room]]
        self._halve(chosen, doubts[chosen].argmax(axis=1))
        return True

    def look_outside(self, shares: Array) -> None:
        """Step over each side of the cells with weight, at its lowest node."""
        cells, weighty = self.cells, np.flatnonzero(shares > _TRACE)
        shares_of_side, outside = _NODES[self._inner], []
        for axis, (edge, step) in itertools.product(range(self._dim), [(0, -1), (1, 1)]):
            on_side = np.flatnonzero(shares_of_side[:, axis] == edge)
            lowest = shares_of_side[on_side[cells.actions[np.ix_(weighty, on_side)].argmin(axis=1)]]
            lowest[:, axis] += step * _JUST_OUTSIDE
            outside.append(cells.lows[weighty] + lowest * cells.sides[weighty])
        found = self._located(np.vstack(outside))
        is_news = self._beside_nodes(found)[1] > _OVERLOOKED
        pairs = zip(self._known, found, strict=True)
        self._known = Known(*(np.concatenate([old, new[is_news]]) for old, new in pairs))

    def find_weight(self) -> bool:
        """If walls leave only a small room, close in on a known point until a node lies there."""
        while not np.isfinite(self.cells.log_unit).any():
            if not len(self._known.homes) or len(self._cuts) == _MOST_ROUNDS:
                return False
            self._halve(self._known.homes[:1], np.array([len(self._cuts) % self._dim]))
        return True

    def least_action(self) -> float:
        return float(self._known.actions.min(initial=self.cells.actions.min()))

    def weighted_nodes(self, log_norm: float) -> tuple[Array, Array]:
        x, log_lengths = self._nodes(self.cells.lows, self.cells.sides)
        exponents = sum(self._spread(log_lengths, self._inner)) - self.cells.actions - log_norm
        weights = np.exp(exponents) * self._rules[:, 0]
        points = np.column_stack([each[weights > 0] for each in self._spread(x, self._inner)])
        return points, weights[weights > 0]


def integrate(actions_of: Actions, dim: int, chart: Chart, known: Array) -> Integral | None:
    """`known` points may lie in wells too narrow to be seen. None if no point has any weight."""
    with np.errstate(all="ignore"):
        cubature = _Cubature(actions_of, dim, chart, known)
        if not cubature.find_weight():
            return None
        estimate = cubature.estimate()
        for _ in range(_MOST_LOOKS):
            count = len(cubature.cells.lows)
            while cubature.refine(estimate):
                estimate = cubature.estimate()
            if count == len(cubature.cells.lows):
                break
            cubature.look_outside(estimate.shares)
            estimate = cubature.estimate()
        points, weights = cubature.weighted_nodes(estimate.log_norm)
        errors = np.linalg.norm(estimate.doubts, axis=(0, 2))
    is_certain = estimate.converges & (errors < ACCURACY)
    log_norm = estimate.log_norm if is_certain[0] else math.nan
    # A mean that is 0 by symmetry is not given as a remnant of its error.
    is_zero = np.abs(estimate.means) <= np.maximum(errors, _ROUNDING) * estimate.sizes
    means = np.where(is_certain & is_certain[0], np.where(is_zero, 0.0, estimate.means), np.nan)
    return Integral(means[1:], log_norm, cubature.least_action(), points, weights)
