"""One chain in the plotted plane: its latest points and probes, and histograms of all points."""

import math

import numpy as np

from sampler.arrays import Array
from sampler.chain.chain import Block
from sampler.chain.iteration import HMC_ACCEPTED, JUMPS_ACCEPTED, PLANE_X, PLANE_Y, SECTOR, UNSTABLE
from sampler.settings.settings import Settings

CLOUD_POINTS = 5000
LANDINGS = 800
FAILURES = 200
HISTOGRAM_BINS = 120
STAYED, BY_HMC, BY_JUMP = range(3)
_ROUNDING = 1e-8  # A probe that lands this near its origin has not moved.
FARTHEST_DRAWN = 1e30  # It fits a 32-bit float.
_OVERFLOWED = 1e300  # It stands for infinity, and can still be divided.
_RANGES_DRAWN = 30  # Far past the widest zoom. A much longer dashed line would stall a browser.
_PLANE = slice(PLANE_X, PLANE_Y + 1)


def _at_most(rows: Array, count: int) -> Array:
    return rows[:: math.ceil(len(rows) / count) or 1]


def pulled_in(points: Array, reach: float) -> Array:
    """Those that a heavy tail or a divergence has put beyond `reach` move in along their rays."""
    if np.abs(points).max(initial=0) <= reach:  # As nearly always.
        return points
    finite = np.clip(points, -_OVERFLOWED, _OVERFLOWED)
    return finite / np.maximum(np.abs(finite).max(axis=-1, keepdims=True) / reach, 1)


class Latest:
    """The last rows of a table that keeps growing."""

    def __init__(self, capacity: int, width: int) -> None:
        self._capacity = capacity
        self._rows = np.empty((0, width))
        self.total = 0

    def add(self, rows: Array) -> None:
        self._rows = np.concatenate([self._rows, rows])[-self._capacity :]
        self.total += len(rows)

    def since(self, seen: int) -> Array:
        """The rows after the first `seen`, as far as they are still kept."""
        return self._rows[max(0, len(self._rows) - (self.total - seen)) :]


class Cloud:
    def __init__(self, settings: Settings, plane: tuple[int, int]) -> None:
        self._sectors = settings.target.sectors
        self._thin = settings.thin
        self._lows, highs = np.transpose([axis.range for axis in settings.target.plane(plane).axes])
        self._bin_widths = (highs - self._lows) / HISTOGRAM_BINS
        self._counts = np.zeros((2, HISTOGRAM_BINS + 2))  # The end bins hold what lies outside.
        self.iterations = self._outside = 0
        self.reach = _RANGES_DRAWN * float(np.abs([self._lows, highs]).max())
        self.points = Latest(CLOUD_POINTS, 5)  # x, y, move, sector and iteration.
        self.landings = Latest(LANDINGS, 2)
        self.failures = Latest(FAILURES, 2)  # The draws from which unstable trajectories set out.
        self._marks_failures = settings.target.defaults.may_need_halving

    def add(self, block: Block, most_points: int) -> None:
        self._add_to_histograms(block.records)
        self._add_points(block.records, most_points)
        self.iterations += len(block.records)
        if self._marks_failures:
            failed = block.records[block.records[:, UNSTABLE] > 0]
            self.failures.add(pulled_in(_at_most(failed[:, _PLANE], most_points), self.reach))
        if block.probes:
            origins = block.probes.origins[:, _PLANE]
            landed = block.probes.landed[:, _PLANE]
            has_moved = (np.abs(landed - origins) > _ROUNDING).any(axis=1)
            landings = np.concatenate([landed[has_moved], block.probes.scouted[:, _PLANE]])
            self.landings.add(pulled_in(_at_most(landings, most_points), self.reach))

    def _add_to_histograms(self, records: Array) -> None:
        places = (records[:, _PLANE] - self._lows) / self._bin_widths + 1
        bins = np.minimum(np.maximum(places, 0), HISTOGRAM_BINS + 1).astype(int)
        is_outside = (bins == 0) | (bins > HISTOGRAM_BINS)
        self._outside += int(np.count_nonzero(is_outside[:, 0] | is_outside[:, 1]))
        for counts, column in zip(self._counts, bins.T, strict=True):
            counts += np.bincount(column, minlength=len(counts))

    def _add_points(self, records: Array, most_points: int) -> None:
        first_kept = -self.iterations % self._thin  # The thinning goes on from the last block.
        rows = _at_most(np.arange(first_kept, len(records), self._thin), most_points)
        shown = records[rows]
        x, y = shown[:, PLANE_X], shown[:, PLANE_Y]
        moved = np.where(shown[:, HMC_ACCEPTED] > 0, BY_HMC, STAYED)
        move = np.where(shown[:, JUMPS_ACCEPTED] > 0, BY_JUMP, moved)
        if self._sectors:
            sector = self._sectors.colours(x, y, shown[:, SECTOR])
        else:
            sector = np.zeros(len(x))
        places = pulled_in(shown[:, _PLANE], self.reach)
        self.points.add(np.column_stack([places, move, sector, self.iterations + 1 + rows]))

    @property
    def share_outside(self) -> float | None:
        """Of all draws, those beyond the axes' ranges."""
        return self._outside / self.iterations if self.iterations else None

    def densities(self) -> Array:
        """The histograms of x and of y, each over its range."""
        return self._counts[:, 1:-1] / (max(self.iterations, 1) * self._bin_widths[:, None])
