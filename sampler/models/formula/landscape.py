"""What can be found out about a formula before any chain runs, and why one is refused."""

import functools
import math
import weakref

import numpy as np

from sampler.arrays import Array, axis
from sampler.errors import InputError
from sampler.models.evaluation import actions_at
from sampler.models.formula.domain import undefined_parts
from sampler.models.formula.kernels import FormulaData, formula_data
from sampler.models.formula.parser import parse
from sampler.models.formula.spikes import wells_of_terms
from sampler.models.formula.tape import tape_of
from sampler.models.formula.tree import LETTERS, Node, component_of
from sampler.models.own.cures import Cures
from sampler.models.own.grid import Grid
from sampler.models.own.tails import measure_tails
from sampler.models.own.trials import FAR, FARTHER, rays, show_point
from sampler.models.parts import POWER_SLACK
from sampler.models.survey.landmarks import Survey

WIDTH = 1.0  # The scale on which a formula is taken to change.
_START_SCALES = 1, 0.1, 10, 100, 1000  # At each, so many random points are tried:
_START_POINTS = 400
_CLEAR_FALL = 1e3
_DISTANCES = np.append(0.0, np.geomspace(1, FAR, 21))
_APPROACH = 1e-3, 1e-6, 1 / FAR, 1 / FARTHER  # Distances from a possible pit.
_SECONDS_PER_STEP = 5e-9  # Of the tape, forward and back.


def _dimension(tree: Node) -> int:
    variables = {node.text for node in tree.walk() if node.kind == "variable"}
    if not variables:
        raise InputError("action has no variable; use x and y, or x0 to x15, or the radius r")
    components = [index for index in map(component_of, variables) if index is not None]
    dimension = max(components, default=0) + 1
    if "r" in variables:
        return max(dimension, 2)
    missing = sorted(set(range(dimension)) - set(components))
    if missing:
        name = LETTERS[missing[0]] if variables & set(LETTERS) else f"x{missing[0]}"
        hint = " (the variables are counted from 0)" if name == "x0" else ""
        raise InputError(
            f"action does not depend on {name}, so its weight cannot be normalised{hint}"
        )
    return dimension


def _not_normalisable(why: str) -> InputError:
    return InputError(f"the weight exp(−action) cannot be normalised: {why}")


class Landscape:
    def __init__(self, text: str, beta: float) -> None:
        self._text = text
        self.tree = parse(text)
        self.dimension = _dimension(self.tree)
        self._tape, self._beta = tape_of(self.tree, self.dimension), beta
        point, self.centre = self._find_start()
        self._check_for_pits(point)
        self.tails = measure_tails(self.action_at, point, WIDTH, {})
        if self.tails.heaviest.power <= POWER_SLACK:
            raise _not_normalisable(f"the action does not rise enough as {self._far_place} grows")
        self.gradient_seconds = 5e-8 + _SECONDS_PER_STEP * self._tape.work
        centre = np.zeros(self.dimension) if self.centre is None else self.centre
        hidden = wells_of_terms(self.tree, point, WIDTH)
        self.survey = Survey(self.kernel_data, centre, WIDTH, self.gradient_seconds, hidden)
        self.cures = Cures(self.survey, self.tails.heaviest)
        self.grid = None
        if self.dimension <= 2:
            is_heavy = math.isfinite(self.tails.heaviest.power)
            # A typed well mostly lies at typed numbers, and is then found however narrow it is.
            hints = [*point, *self._tape.values[np.isfinite(self._tape.values)]]
            self.grid = Grid(
                self.kernel_data, self.dimension, WIDTH, has_heavy_tail=is_heavy, hints=hints
            )

    def __reduce__(self) -> tuple[object, tuple[str, float]]:
        """It holds the address of a kernel, so it is made anew in each process."""
        return landscape_of, (self._text, self._beta)

    def kernel_data(self) -> FormulaData:
        return formula_data(self._tape, self._beta)

    @functools.cached_property
    def _scratch(self) -> FormulaData:
        return self.kernel_data()

    @functools.cached_property
    def undefined_parts(self) -> tuple[str, ...]:
        return undefined_parts(self.tree, self.dimension)

    def _actions(self, points: Array) -> Array:
        actions = np.empty(len(points))
        # Several threads may ask at once, so each call gets its own values.
        actions_at(self._scratch._replace(values=self._tape.values.copy()), points, actions)
        return actions

    def action_at(self, point: Array) -> float:
        return float(self._actions(point[None])[0])

    @property
    def _far_place(self) -> str:
        """In the formula's own names."""
        where = self.tails.heaviest.where
        if where == "x":
            return "the distance from the origin"
        if any(node.text in tuple(LETTERS) for node in self.tree.walk()):
            return where.replace("x[0]", "x").replace("x[1]", "y").replace("x[2]", "z")
        return where.replace("[", "").replace("]", "")

    def _find_start(self) -> tuple[Array, Array | None]:
        """A point with weight. Chains start around it if ordinary random points seldom have any."""
        rng = np.random.default_rng(0)
        for scale in _START_SCALES:
            points = scale * WIDTH * rng.standard_normal((_START_POINTS, self.dimension))
            points = np.vstack([points, np.abs(points)])  # Many models live where all x > 0.
            actions = self._actions(points)
            allowed = np.isfinite(actions)
            if allowed.any():
                best = points[allowed][actions[allowed].argmin()]
                is_easy = scale == 1 and allowed[:_START_POINTS].mean() > 0.05
                return points[allowed][0] if is_easy else best, None if is_easy else best
        raise InputError(
            "action is not finite at any point that was tried; look for the logarithm or the root "
            "of a negative number, or a division by zero"
        )

    def _falls_without_end(self, point: Array, direction: Array) -> bool:
        """From a start high above the well it falls too, but then rises again."""
        actions = self._actions(point + np.outer(_DISTANCES, direction))
        finite = actions[np.isfinite(actions)]
        return bool(actions[-1] < actions[0] - _CLEAR_FALL and finite[-1] == finite.min())

    def _power_towards(self, place: Array, direction: Array) -> float:
        """With which the weight grows, as near to the place as the formula can be worked out.

        Very near, a difference such as exp(x) − 1 rounds to 0, and its logarithm to −∞.
        """
        actions = self._actions(place + np.outer(_APPROACH, direction))
        usable = np.flatnonzero(actions != -math.inf)
        if len(usable) < 2:
            return math.inf
        near, nearer = usable[-2:]
        fall = float(actions[near]) - float(actions[nearer])
        return fall / math.log(_APPROACH[near] / _APPROACH[nearer])

    def _check_for_pits(self, point: Array) -> None:
        """Far out, on an axis or at the origin. A pit elsewhere is left to the verdict."""
        dim = self.dimension
        axes = [sign * axis(dim, index) for index in range(dim) for sign in (1, -1)]
        for direction in axes + rays(dim):
            if self._falls_without_end(point, direction):
                towards = show_point(np.round(direction / np.abs(direction).max(), 1))
                raise _not_normalisable(
                    f"the action falls without end in the direction {towards}. The action is minus "
                    "the logarithm of the weight, so check its sign"
                )
        approaches = [(np.zeros(dim), rays(dim)[-1], dim)]
        approaches += [(np.where(direction, 0.0, point), direction, 1) for direction in axes]
        for place, direction, dimensions in approaches:
            if self._power_towards(place, direction) > dimensions - POWER_SLACK:
                raise _not_normalisable(f"it piles up without limit at {show_point(place)}")


_in_use: weakref.WeakValueDictionary[tuple[str, float], Landscape] = weakref.WeakValueDictionary()


@functools.lru_cache(maxsize=128)
def landscape_of(text: str, beta: float) -> Landscape:
    """One that a model still holds is never worked out again, however many others have come."""
    landscape = _in_use.get((text, beta)) or Landscape(text, beta)
    _in_use[text, beta] = landscape
    return landscape
