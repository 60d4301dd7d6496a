"""One frame of the live plots, as JSON values."""

import functools
import math
import operator
from collections.abc import Collection

import numpy as np

from app.page.connection.messages import Axis, ExactDensity, Frame, Plane, SceneView
from app.page.connection.packing import packed
from app.page.explore.energy_error import ENERGY_ERROR, describe_energy_error
from app.page.explore.outcome import describe_outcome
from app.page.explore.physics import PHYSICS, physics_rows
from app.page.explore.pictures import SidePictures
from app.page.explore.readouts import count_rows, describe_move, readout, shown_moves
from app.plots.density import contour_picture
from sampler.frontend import (
    CLOUD_POINTS,
    FAILURES,
    LANDINGS,
    Cloud,
    PlaneDensity,
    Scene,
    WatchedChain,
    counted,
    pulled_in,
)
from sampler.frontend import Axis as ModelAxis
from sampler.tables.formatting import number

_MOST_TICKS = 3  # On each side of the middle.
_TICK_DIGITS = 7  # A narrow range far from 0 needs many. Trailing zeros are left out.
_SHORT_LABEL = 4  # Characters. Longer labels need more room between them.
_CORNER_SHARE = 0.04  # Of an axis. In the corner, the labels of the two axes would touch,
_TINY_LABEL = 2  # unless they have at most this many characters.
_MOST_BARRIERS = 70  # More lines would hide the points, so then none is drawn.


def _round_ticks(low: float, high: float, most: int = _MOST_TICKS) -> list[tuple[float, str]]:
    half = (high - low) / 2
    power = 10.0 ** math.floor(math.log10(half / most))
    step = next(n * power for n in (1, 2, 5, 10) if half / (n * power) < most + 1)
    places = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    ticks = [(place, number(place, _TICK_DIGITS)) for place in places]
    corner = low + _CORNER_SHARE * (high - low)
    return [(place, text) for place, text in ticks if place > corner or len(text) <= _TINY_LABEL]


def _multiple_of_pi(odd: int, period: float) -> str:
    """The label of odd × period/2, for a period of π or 2π."""
    sign = "−" if odd < 0 else ""
    factor = str(abs(odd)) if abs(odd) > 1 else ""
    return sign + factor + ("π" if period > math.pi else "π/2")


def _ticks(axis: ModelAxis) -> list[tuple[float, str]]:
    """At the barriers, where those repeat. Bokeh drops labels unless they come in order."""
    if axis.period is None:
        ticks = _round_ticks(*axis.range)
        if any(len(text) > _SHORT_LABEL for _, text in ticks):
            return _round_ticks(*axis.range, most=_MOST_TICKS - 1)
        return ticks
    extent = axis.range[1]
    clear_of_corners = extent - _CORNER_SHARE * 2 * extent
    count = math.floor(clear_of_corners / axis.period + 0.5)  # On each side of the origin.
    if not count:
        return [(place, f"{place:.2g}") for place in (-extent / 2, 0.0, extent / 2)]
    # The barriers lie at odd multiples of half a period. An odd stride keeps the ticks on them.
    stride = math.ceil(count / _MOST_TICKS)
    if stride % 2 == 0:
        stride += 1
    positive = range(stride, 2 * count, 2 * stride)
    odds = sorted([*positive, *(-odd for odd in positive)])
    return [(odd * axis.period / 2, _multiple_of_pi(odd, axis.period)) for odd in odds]


def _exact_parts(exact: PlaneDensity, strip: bool) -> ExactDensity:
    joint = np.tile(exact.x_marginal, (2, 1)) if strip else exact.joint
    marginals = [packed(exact.x_marginal), packed(exact.y_marginal)]
    return {"picture": contour_picture(joint), "marginals": marginals}


def _axes(scene: Scene) -> list[Axis]:
    return [
        {"label": axis.label, "range": axis.range, "ticks": _ticks(axis)}
        for axis in scene.plane.axes
    ]


@functools.lru_cache(maxsize=16)  # Visitors who look at the same model share one picture.
def describe_scene(scene: Scene) -> SceneView:
    barriers = scene.plane.barriers
    strip = scene.target.n_sites == 1 and not scene.shows_sectors  # There is only one axis.
    return {
        "axes": _axes(scene),
        "sectors": scene.shows_sectors,
        "capacity": {"points": CLOUD_POINTS, "landings": LANDINGS, "failures": FAILURES},
        "strip": strip,
        "barriers": [packed(line) for line in barriers] if len(barriers) <= _MOST_BARRIERS else [],
        "exact": _exact_parts(scene.exact, strip) if scene.exact else None,
    }


def _add_curves(chain: WatchedChain, groups: list[str], frame: Frame, shows_exact: bool) -> None:
    if "running" in groups:
        frame["running"] = packed(chain.running_estimates())
    if "correlograms" in groups:
        lags, rho, window, iterations = chain.correlogram()
        length = counted(iterations, "iterations")
        caption = f"window of {window:,.0f}, from {length}" if window >= 0 else ""
        frame["correlogram"] = {
            "curve": packed(np.column_stack([lags, rho])),
            "caption": caption,
            "window": np.nan_to_num(window).item(),
        }
    if "correlators" in groups and "correlators" in chain.summary:
        (level,) = chain.summary.correlators
        exact = level["exact"] if shows_exact else np.full(len(level["mean"]), np.nan)
        frame["correlator"] = [packed(values) for values in (level["mean"], level["error"], exact)]


class SideFrames:
    """Remembers what the browser has, so that each point and each analysis is drawn once."""

    def __init__(self, hidden: Collection[str] = ()) -> None:
        self._hidden = hidden
        self._shows_verdict = "verdict" not in hidden
        self._shows_exact = "exact" not in hidden
        self._cloud: Cloud | None = None
        self._seen = 0, 0, 0
        self._readout: Frame | None = None
        self._analyses: tuple[object, object] = None, None
        self._groups: list[str] = []
        self._pictures = SidePictures()

    def frame(self, chain: WatchedChain, other: WatchedChain, groups: list[str]) -> Frame:
        """Checks and curves come only with a new analysis, and then for both sides."""
        counts = count_rows(chain)  # First, since this may bring a new analysis.
        analyses = chain.analysis, other.analysis
        is_known = groups == self._groups and all(map(operator.is_, analyses, self._analyses))
        if self._readout and is_known:
            frame = self._readout.copy()
            frame["rows"] = frame["rows"] | counts
        else:
            self._readout = readout(chain, other, self._shows_verdict)
            self._analyses = analyses
            self._groups = groups
            frame = self._readout.copy()
            del self._readout["checks"], self._readout["advice"]
            _add_curves(chain, groups, frame, self._shows_exact)
            frame["outcome"] = describe_outcome(chain, frame, self._hidden)
            if ENERGY_ERROR in groups:
                frame["energy_error"] = describe_energy_error(chain, self._hidden)
            if PHYSICS in groups:
                frame["physics"] = physics_rows(chain, other, self._shows_exact)
        if "planes" in groups:
            frame["plane"] = self._plane(chain)
        self._pictures.add(chain, groups, frame)
        return frame

    def _plane(self, chain: WatchedChain) -> Plane:
        cloud = chain.cloud
        fresh = cloud is not self._cloud
        seen_points, seen_landings, seen_failures = (0, 0, 0) if fresh else self._seen
        self._cloud = cloud
        self._seen = cloud.points.total, cloud.landings.total, cloud.failures.total
        moves = shown_moves(chain.moves)
        points = cloud.points.since(seen_points).copy()
        first = int(points[0, -1]) if len(points) else cloud.iterations
        points[:, -1] -= first  # A 32-bit float cannot count the iterations of a long run.
        return {
            "fresh": fresh,
            "first": first,
            "last": cloud.iterations,
            "points": packed(points),
            "landings": packed(cloud.landings.since(seen_landings)),
            "failures": packed(cloud.failures.since(seen_failures)),
            "histograms": [packed(densities) for densities in cloud.densities()],
            "position": packed(pulled_in(chain.position, cloud.reach)),
            "moves": [describe_move(move, chain.settings, cloud.reach) for move in moves],
        }
