"""The wells and pits that descents from far and near lead to, with their rough weights."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array, axis
from sampler.models.evaluation import actions_at
from sampler.models.parts import Pit
from sampler.models.survey.barriers import straight_barrier
from sampler.models.survey.descent import descend
from sampler.updates.leap import Wells

_START_SCALES = (1, 3, 10, 30, 100, 300)  # In widths.
_MOST_ROUNDS, _SECONDS = 64, 1.0  # A round has a start at each scale. Costly models get fewer.
_STEPS = 500  # Of one descent. Each start makes two.
_RELABELLINGS = 12
_SAME_END = 1e-3  # In widths. Most descents end so close to another one.
_MOST_EXAMINED = 48  # Along a valley or a wall, every descent ends somewhere else.
_COMPARED = 3  # An end is compared with so many of the nearest earlier ones.
_LOW_RIDGE = 1.0  # In S. Two ends with less between them lie in one well.
_MOST_LANDMARKS, _FROM_NEARBY = 24, 8
_LIGHTEST = 1e-4  # Of the heaviest landmark's weight. A long run's errors can feel so much.
_ODDS_OF_A_LIGHT_WELL = 0.03  # Its weight is only estimated, so some leaps still try it.
# Distances in widths. A descent that a wall stops comes within the first of it.
_AT_THE_WALL, _NEAR_THE_WALL, _OFF_THE_WALL = 1e-10, 1e-6, 1e-3
_AT_REST = 1e-3  # In S. A second descent that gains less shows that the first had arrived.
SHALLOWEST_PIT = 0.1  # Its power. Under that it is a plain wall.
_MOST_WALLS = 8  # That one descent follows.
_WIDTH_FITS = 6
_ALIKE = 2.0  # Wells within so many widths, and within this factor in width, count as one.


class Landmark(NamedTuple):
    point: Array
    action: float
    widths: Array  # How far each component can move alone before the action has risen by ½.
    pits: tuple[Pit, ...]
    is_bottom: bool  # Otherwise it lies in a long valley, whose end the descent did not reach.

    @property
    def log_weight(self) -> float:
        """That of a Gaussian with these widths."""
        return float(np.log(self.widths).sum()) - self.action

    def is_like(self, other: "Landmark") -> bool:
        is_near = (np.abs(self.point - other.point) < _ALIKE * other.widths).all()
        ratios = self.widths / other.widths
        return bool(is_near and ratios.min() > 1 / _ALIKE and ratios.max() < _ALIKE)


class Survey:
    """It has its own seed, so it finds the same in every run and every process."""

    def __init__(
        self,
        kernel_data: Callable[[], Any],
        centre: Array,
        width: float,
        gradient_seconds: float,
        hints: Sequence[Landmark] = (),
    ) -> None:
        """`hints` are the wells that the model suspects."""
        self._hints = hints
        self._kernel_data, self.centre, self.width = kernel_data, centre, width
        seconds_per_round = len(_START_SCALES) * 2 * _STEPS * gradient_seconds
        self._rounds = int(np.clip(_SECONDS / seconds_per_round, 1, _MOST_ROUNDS))

    def actions(self, points: Array) -> Array:
        actions = np.empty(len(points))
        # Several threads may ask at once, so each call gets its own scratch arrays.
        actions_at(self._kernel_data(), np.ascontiguousarray(points), actions)
        return np.where(np.isfinite(actions), actions, np.inf)

    @functools.cached_property
    def landmarks(self) -> list[Landmark]:
        """The heaviest first."""
        rng = np.random.default_rng(0)
        found: list[Landmark] = []
        with np.errstate(all="ignore"):
            self._explore(np.array(list(self._starts(rng))), found)
            if self._hints:
                self._explore(np.array([hint.point for hint in self._hints]), found)
            if found:
                best = max(found, key=_log_weight).point
                self._explore(np.array(list(self._images(best, rng))), found)
        # The first were found from nearby, as a chain's own well is. It stays, however light.
        first, rest = found[:_FROM_NEARBY], found[_FROM_NEARBY:]
        rest.sort(key=_log_weight, reverse=True)
        return sorted([*first, *rest][:_MOST_LANDMARKS], key=_log_weight, reverse=True)

    def wells(self) -> Wells:
        """For the probes. A chain may sit in any of them, but most leaps aim at the heavy ones."""
        landmarks = list(self.landmarks)
        # A wide well around a spike has no bottom of its own, so no descent ends in it.
        for hint in self._hints:
            if len(landmarks) < _MOST_LANDMARKS and not any(map(hint.is_like, landmarks)):
                landmarks.append(hint)
        shape = len(landmarks), len(self.centre)
        odds = np.full(len(landmarks), _ODDS_OF_A_LIGHT_WELL)
        odds[: len(self.with_weight())] = 1.0
        return Wells(
            centres=np.reshape([landmark.point for landmark in landmarks], shape),
            widths=np.reshape([landmark.widths for landmark in landmarks], shape),
            chances=odds / odds.sum(),
        )

    def with_weight(self) -> list[Landmark]:
        """The landmarks that are heavy enough to matter."""
        weights = [landmark.log_weight for landmark in self.landmarks]
        lightest = max(weights, default=0.0) + math.log(_LIGHTEST)
        return [landmark for landmark in self.landmarks if landmark.log_weight >= lightest]

    def nearest_well(self) -> Landmark:
        """Where one descent from the centre ends. It looks for no wall or pit."""
        point = descend(self._kernel_data(), self.centre, np.ones(len(self.centre)), _STEPS)
        (action,) = self.actions(point[None]).tolist()
        with np.errstate(all="ignore"):
            return Landmark(point, action, self._widths(point, action), (), is_bottom=True)

    def _starts(self, rng: np.random.Generator) -> Iterator[Array]:
        dim = len(self.centre)
        # Not the centre itself, which by symmetry may lie on a ridge and stay there.
        yield self.centre + _OFF_THE_WALL * self.width * rng.standard_normal(dim)
        for scale in _START_SCALES:
            for number in range(self._rounds):
                offset = rng.standard_normal(dim)
                if number % 4 == 2:  # Many models live where all x > 0,
                    offset = np.abs(offset)
                if number % 4 == 3:  # and a lattice has its wells where all sites agree.
                    offset += 3 * rng.choice([-1, 1])
                yield self.centre + scale * self.width * offset

    def _images(self, point: Array, rng: np.random.Generator) -> Iterator[Array]:
        """Where a symmetry would put another well: mirrored, or with its components relabelled."""
        yield -point
        for _ in range(_RELABELLINGS):
            yield rng.permutation(point)

    def _explore(self, starts: Array, found: list[Landmark]) -> None:
        """Look closer at where the first starts lead, and then at the lowest of the other ends."""
        ends = descend(self._kernel_data(), starts, np.ones(len(self.centre)), _STEPS)
        actions = self.actions(ends)
        ends, actions = ends[np.isfinite(actions)], actions[np.isfinite(actions)]
        actions[:_FROM_NEARBY] = -np.inf
        ends = ends[np.argsort(actions, kind="stable")]
        for _ in range(_MOST_EXAMINED):
            if not len(ends):
                return
            self._add(ends[0], found)
            ends = ends[np.abs(ends - ends[0]).max(axis=1) > _SAME_END * self.width]

    def _add(self, end: Array, found: list[Landmark]) -> None:
        distances = [np.abs((end - known.point) / known.widths).max() for known in found]
        halfway, is_free, pits = self._off_the_walls(end)
        point = descend(self._kernel_data(), halfway, is_free, _STEPS)
        before, action = self.actions(np.array([halfway, point])).tolist()
        if math.isinf(action):
            return
        for number in np.argsort(distances)[:_COMPARED]:
            known = found[number]
            is_joined = straight_barrier(self.actions, point, known.point) < _LOW_RIDGE
            if is_joined and known.action < action + _LOW_RIDGE:
                return
        widths = self._widths(point, action)
        found.append(Landmark(point, action, widths, pits, before - action < _AT_REST))

    def _off_the_walls(self, end: Array) -> tuple[Array, Array, tuple[Pit, ...]]:
        """A component that meets a wall stays a little off it, and the others roll on.

        Returns the point, which of its components are still free, and the pits on the way.
        """
        point, is_free, pits = end, np.ones(len(end), bool), []
        for _ in range(_MOST_WALLS):
            inwards = self._ways_in(point) * is_free
            if not inwards.any():
                break
            component, *others = np.flatnonzero(inwards).tolist()
            step = self.width * inwards[component] * axis(len(point), component)
            power = self._power(point, step)
            if math.isfinite(power):
                # Moving along a wall that is not slanted leaves it where it is.
                moved = point + _OFF_THE_WALL * self.width * np.diag(inwards)[others]
                stays = np.isinf(self.actions(moved - 2 * _AT_THE_WALL * step)).all()
                pits.append(Pit(component, float(point[component]) if stays else None, power))
            is_free[component] = False
            point = descend(self._kernel_data(), point + _OFF_THE_WALL * step, is_free, _STEPS)
        return point, is_free, tuple(pits)

    def _power(self, point: Array, step: Array) -> float:
        """With which the weight falls along this step, very close to the point."""
        at, near = self.actions(point + np.outer([_AT_THE_WALL, _NEAR_THE_WALL], step))
        return float(near - at) / math.log(_NEAR_THE_WALL / _AT_THE_WALL)

    def _ways_in(self, point: Array) -> Array:
        """For each component 1 or −1, which leads away from a wall that it touches, or else 0."""
        close = self._neighbours(point, _AT_THE_WALL * self.width)
        before, behind = np.isinf(close)
        inwards = before * 1.0 - behind
        # A pit can have weight on both sides, as at ln|x|. Trajectories cannot pass it either,
        # unless it is a mere point, which a step aside avoids.
        rises = self._neighbours(point, _NEAR_THE_WALL * self.width) - close
        is_deep = rises.min(axis=0) > _LOW_RIDGE
        for component in np.flatnonzero(~before & ~behind & is_deep).tolist():
            step = self.width * axis(len(point), component)
            aside = point + _OFF_THE_WALL * (self.width - step)
            if self._power(aside, step) > SHALLOWEST_PIT:
                inwards[component] = 1.0
        return inwards

    def _neighbours(self, point: Array, distances: Array | float) -> Array:
        """The actions one step down and one step up each axis."""
        steps = np.diag(np.broadcast_to(distances, point.shape))
        return np.array([self.actions(point - steps), self.actions(point + steps)])

    def _widths(self, point: Array, action: float) -> Array:
        widths = np.full(len(point), self.width)
        for _ in range(_WIDTH_FITS):
            rises = self._neighbours(point, widths) - action
            # At a wall only one side tells.
            rise = np.where(np.isinf(rises).any(axis=0), rises.min(axis=0), rises.mean(axis=0))
            widths *= np.sqrt(0.5 / np.clip(rise, 0.05, 50))  # Each fit changes it tenfold at most.
        return widths


def _log_weight(landmark: Landmark) -> float:
    return landmark.log_weight
