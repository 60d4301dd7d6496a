"""The action along a straight line through the field, with the chain as a ball on it.

A jump stays on its line. A trajectory also moves across any line, so its line is carried along
with the ball, and the landscape changes from step to step. The ball's height is always its action.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels.interface import SECTOR_PLANE
from sampler.live.moves import HMC, Move
from sampler.live.walls import ZOOM_COST, thin_walls
from sampler.models.evaluation import actions_at
from sampler.models.target import Target
from sampler.settings.settings import Settings

# The kinds of line.
AXIS = "axis"  # The scatter plot's horizontal one: a site is shifted on all its time slices.
COMPONENT = "component"  # The field's first one, where that plot has no sites.
RAY = "ray"  # From the origin.
JUMP = "jump"  # Through the start and the proposal.
HEADING = "heading"  # From the start of a trajectory to its farthest point.

_ALONG_THE_RAY = ("radial", "sinh-radial")
_SECONDS = 0.03  # Roughly, for the curves of one landscape. Its walls may take as long again.
_MOST_SECONDS = 0.25  # A model whose coarsest curve takes longer gets none.
_FEWEST_PLACES, _ENOUGH_PLACES, _MOST_PLACES = 25, 80, 320
_MOST_STEPS = 40  # Of a trajectory. The eye cannot follow more.
_MOST_VALUES = 2**20  # Of the fields that are held at once.
_MARGIN = 0.3  # Of a move's length, on either side of it.
_FARTHEST = 3  # A rejected proposal stretches the usual range by at most this factor.
_RUNAWAY = 10.0  # A trajectory whose action lies so far above its H has left its way.


class Line(NamedTuple):
    kind: str
    direction: Array  # The change of the field for one unit of place.
    origin: Array  # A field at the place 0.
    range: tuple[float, float]

    def places_of(self, fields: Array) -> Array:
        return (fields - self.origin) @ self.direction / (self.direction @ self.direction)


class Landscape(NamedTuple):
    kind: str  # Of its line.
    range: tuple[float, float]
    #: S at even places over the range: one row for each of the ball's points, or one for all.
    curves: Array
    walls: list[Array]  # For each curve. A wall that has a width is infinite in the curve itself.
    ball: Array  # Rows of its place, S and H. H is NaN unless it is on a trajectory.
    move: Move | None  # None if the ball rests.


def _widened(usual: tuple[float, float], places: Array) -> tuple[float, float]:
    """So that it holds the places, and none of them at its very end."""
    low, high = min(places.min(), usual[0]), max(places.max(), usual[1])
    margin = _MARGIN * (high - low) / 2
    return (
        usual[0] if low >= usual[0] else low - margin,
        usual[1] if high <= usual[1] else high + margin,
    )


@functools.lru_cache(maxsize=8)
def _axis(target: Target, plane: tuple[int, int]) -> Line:
    direction = np.zeros((target.n_slices, target.n_sites))
    direction[:, plane[0]] = 1 / target.n_slices
    usual = target.plane(plane).axes[0].range
    return Line(AXIS, direction.ravel(), np.zeros(target.dimension), usual)


def _component(target: Target) -> Line:
    reach = max(math.pi, 3 * target.width)  # A whole turn, if it is an angle.
    direction = np.eye(1, target.dimension)[0]
    return Line(COMPONENT, direction, np.zeros(target.dimension), (-reach, reach))


def _ray(target: Target, fields: Array, accepted: bool) -> Line:
    radii = np.linalg.norm(fields, axis=1)
    usual = target.width * (math.sqrt(target.dimension) + 2)  # A Gaussian hardly gets farther.
    farthest = np.nanmax(radii)
    if not accepted:
        farthest = min(farthest, _FARTHEST * max(usual, radii[0]))
    end = max(usual, (1 + _MARGIN / 2) * farthest)
    return Line(RAY, fields[0] / radii[0], np.zeros(target.dimension), (0.0, end))


def _chord(kind: str, target: Target, start: Array, end: Array) -> Line:
    length = float(np.linalg.norm(end - start))
    margin = max(2 * _MARGIN * length, target.width)
    return Line(kind, (end - start) / length, start, (-margin, length + margin))


def _affordable(target: Target) -> int:
    """How many values of the action one landscape may take."""
    return int(_SECONDS / target.gradient_seconds)


def _landscape(target: Target, line: Line, fields: Array, move: Move | None) -> Landscape:
    """With a curve through each of the fields, and the ball on those curves."""
    model, affordable = target.kernel_data(), _affordable(target)
    ball_places = line.places_of(fields)
    feet = fields - np.outer(ball_places, line.direction)  # Where each line has the place 0.

    def actions_of(rows: Array, places: Array) -> Array:
        actions = np.empty(places.size)
        rows, flat = np.repeat(rows, places.shape[1]), places.ravel()
        at_once = max(1, _MOST_VALUES // target.dimension)
        for first in range(0, len(flat), at_once):
            part = slice(first, first + at_once)
            actions_at(
                model, feet[rows[part]] + np.outer(flat[part], line.direction), actions[part]
            )
        return np.where(np.isnan(actions), np.inf, actions).reshape(places.shape)

    n_places = int(np.clip(affordable // len(fields), _FEWEST_PLACES, _MOST_PLACES))
    places, rows = np.linspace(*line.range, n_places), np.arange(len(fields))
    curves = actions_of(rows, np.tile(places, (len(rows), 1)))
    walls = thin_walls(places, curves, actions_of, affordable // ZOOM_COST)
    heights = actions_of(rows, ball_places[:, None])[:, 0]
    ball = np.column_stack([ball_places, heights, np.full(len(rows), np.nan)])
    return Landscape(line.kind, line.range, curves, walls, ball, move)


def _line_of(move: Move, target: Target, plane: tuple[int, int], is_carried: bool) -> Line:
    fields = move.fields
    assert fields is not None and move.actions is not None
    if move.update in _ALONG_THE_RAY:
        return _ray(target, fields, move.accepted)
    if move.total_energy is None:
        return _chord(JUMP, target, fields[0], fields[-1])
    sane = fields if move.accepted else fields[move.actions < move.total_energy + _RUNAWAY]
    if plane != SECTOR_PLANE and is_carried:
        axis = _axis(target, plane)
        return axis._replace(range=_widened(axis.range, axis.places_of(sane)))
    sane = sane if len(sane) > 1 else fields[:2]
    farthest = sane[np.linalg.norm(sane - fields[0], axis=1).argmax()]
    return _chord(HEADING, target, fields[0], farthest)


def _of_move(move: Move, target: Target, plane: tuple[int, int]) -> Landscape:
    assert move.fields is not None and move.actions is not None
    count = len(move.fields)
    steps = np.linspace(0, count - 1, min(count, _MOST_STEPS)).astype(int)
    fields, is_trajectory = move.fields[steps], move.total_energy is not None
    is_carried = is_trajectory and _affordable(target) >= _ENOUGH_PLACES * len(steps)
    line = _line_of(move, target, plane, is_carried)
    landscape = _landscape(target, line, fields if is_carried else fields[:1], move)
    totals = np.full(len(steps), move.total_energy if is_trajectory else np.nan)
    if move.is_tempered and move.energies is not None:  # It is heated and cooled on its way.
        totals = move.energies[steps].sum(axis=1)
    ball = np.column_stack([line.places_of(fields), move.actions[steps], totals])
    return landscape._replace(ball=ball)


def _at_rest(settings: Settings, plane: tuple[int, int], field: Array) -> list[Landscape]:
    target, fields = settings.target, field[None]
    line = _component(target) if plane == SECTOR_PLANE else _axis(target, plane)
    lines = [line._replace(range=_widened(line.range, line.places_of(fields)))]
    if settings.update_name in _ALONG_THE_RAY and field.any():
        lines.insert(0, _ray(target, fields, accepted=True))
    return [_landscape(target, line, fields, None) for line in lines]


def landscapes(
    settings: Settings, plane: tuple[int, int], field: Array, moves: list[Move]
) -> list[Landscape]:
    """Those of the last jump and the last trajectory among the moves, or else of the field."""
    target = settings.target
    if _FEWEST_PLACES * target.gradient_seconds > _MOST_SECONDS:
        return []
    whole = [move for move in moves if move.fields is not None and len(move.fields) > 1]
    jumps = [move for move in whole if move.update != HMC]
    trajectories = [move for move in whole if move.update == HMC]
    shown = ([move for move in jumps if move.accepted] or jumps)[-1:] + trajectories[-1:]
    with np.errstate(all="ignore"):  # A proposal may lie anywhere, even at infinity.
        found = [_of_move(move, target, plane) for move in shown]
        found = [each for each in found if np.isfinite(each.range).all()]
        return found or _at_rest(settings, plane, field)
