"""Whether the length T of a trajectory resonates with a mode of the model.

A trajectory turns a mode by an angle θ. At a multiple of π, the mode's x ends at ±x whatever its
momentum was, so |x| never changes. Near one, |x| moves by ε = |sin θ| of its width in each
iteration, and x² has τ_int ≈ 1/ε². Among many modes, no observable need show that.

The test has two parts. Copies of one draw set out with several momenta, once for T and once for a
shorter time, and the direction in which T spreads them least is the suspect. Then a copy makes
whole iterations, and ε is measured along that direction. That clears a suspect which was only
chance, or which the model's nonlinearity or the chain's jump moves.
"""

import math
from collections.abc import Callable

import numpy as np

from sampler.arrays import Array
from sampler.chain.engine import Engine, Recipe
from sampler.chain.iteration import HMC_ACCEPTED
from sampler.schema.table import HALVING, METROPOLIS
from sampler.settings.settings import Settings

SHORTER = 0.618  # Of T. No simple fraction is near it, so the two never both resonate.
#: An ε above this is no resonance. x² then has τ_int under 45, and anharmonic fields such as the
#: rotor have such modes without harm.
SMALL_STEP = 0.15
FREE = 1.0  # The ε of a chain in which nothing resonates.
FIRST_DRAW = 50  # Later, the test costs less of a very short run.

_SUSPECT_STEP = 2 * SMALL_STEP  # The first looks are rough, and must not clear too much.
_FEWEST_COPIES = 8  # That give the spread along one axis.
_COPIES_PER_COMPONENT = 1.25  # With fewer copies than components, some direction has no spread.
_MOST_ROUNDS = 4  # Of copies, to make up for those that are rejected.
_TRAJECTORIES_PER_COPY = 3  # Two lengths, and the rejected ones.

# The search in all directions costs d trajectories and d³ operations. Unless that is too brief to
# notice, it waits until it is a small share of what the chain has cost.
_UNNOTICED_SECONDS, _SHARE_OF_TIME = 0.01, 0.1
_SECONDS_PER_OPERATION = 2e-9
_MOST_COMPONENTS = 500  # With more, the linear algebra would keep new settings waiting.

_BRIEF_ITERATIONS = 20  # They give a step or a width to a sixth.
_WHOLE_ITERATIONS = 100  # They show a jump that is accepted a few times in a hundred.

#: From the end points after T and after the shorter time: the suspect and the runner-up, as rows.
Search = Callable[[Array, Array], Array]


def _stillest_axes(ends: Array, shorter_ends: Array) -> Array:
    ratios = ends.std(axis=0) / shorter_ends.std(axis=0)
    stillest = np.argsort(ratios)[:2]
    return (np.arange(len(ratios)) == stillest[:, None]).astype(float)


def _stillest_directions(ends: Array, shorter_ends: Array) -> Array:
    """They have the least generalised singular values of the two clouds."""
    ends, shorter_ends = ends - ends.mean(axis=0), shorter_ends - shorter_ends.mean(axis=0)
    to_unit_spread = np.linalg.pinv(np.linalg.qr(shorter_ends, mode="r"))
    whitened = np.linalg.svd(ends @ to_unit_spread, full_matrices=False).Vh
    rough = to_unit_spread @ whitened[[-1, -2]].T
    # Chance correlations of the momenta mix in other modes. One inverse iteration removes them.
    refined = np.linalg.pinv(ends, rcond=0) @ (shorter_ends @ rough)
    return np.linalg.qr(refined).Q.T


def _step_of(sizes: Array) -> float:
    """ε, from the successive |x| of the suspect and the runner-up, in units of their widths.

    If both resonate, a jump that scales them together changes each |x| but not their ratio. So the
    angle by which the pair turns counts too.
    """
    before, after = sizes[:-1], sizes[1:]
    steps = [after[:, 0] - before[:, 0]]
    if sizes.shape[1] > 1:
        radii = np.linalg.norm(sizes, axis=1)
        areas = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
        angles = areas / (radii[:-1] * radii[1:])
        steps.append(angles * np.maximum(radii[1:], 1.0))  # Far out, a small angle is a long way.
    return float(np.sqrt(np.mean(np.square(steps), axis=1).min()))


def _schedule(settings: Settings) -> list[tuple[int, Search, int]]:
    """At which draw each search is made, and how many accepted copies it needs."""
    # Halving varies T at random, and without a force nothing swings.
    if settings.integrator in (HALVING, METROPOLIS):
        return []
    searches: list[tuple[int, Search, int]] = [(FIRST_DRAW, _stillest_axes, _FEWEST_COPIES)]
    dimension = settings.target.dimension
    if 1 < dimension <= _MOST_COMPONENTS:
        copies = _FEWEST_COPIES + math.ceil(_COPIES_PER_COMPONENT * dimension)
        gradients = copies * _TRAJECTORIES_PER_COPY * settings.n_md
        seconds = gradients * settings.target.gradient_seconds
        seconds += _SECONDS_PER_OPERATION * dimension**3
        draw = FIRST_DRAW
        if seconds > _UNNOTICED_SECONDS:
            draw = math.ceil(seconds / (_SHARE_OF_TIME * settings.iteration_seconds))
        searches.append((draw, _stillest_directions, copies))
    return searches


class ResonanceTest:
    """What it finds depends neither on the blocks nor on the chain's random numbers."""

    def __init__(self, engine: Engine, settings: Settings) -> None:
        self._engine, self._schedule = engine, _schedule(settings)
        self._whole = Recipe(settings.n_jumps, trajectories=settings.n_hmc, n_md=settings.n_md)
        self._plain = Recipe(trajectories=1, n_md=settings.n_md)
        self._shorter = self._plain._replace(share_of_length=SHORTER)

    def examine(self, fields: Array, seen: int) -> float:
        """The least ε found at these draws, which follow the first `seen`. NaN if none was due."""
        least = math.nan
        for draw, search, copies in self._schedule:
            if seen <= draw < seen + len(fields):
                with np.errstate(all="ignore"):  # Along a flat direction there is no force.
                    step = self._step(fields[draw - seen], search, copies)
                least = float(np.fmin(least, step))
        return least

    def _step(self, field: Array, search: Search, copies: int) -> float:
        ends, shorter_ends = self._end_points(field, copies)
        if len(ends) < copies:
            return math.nan
        directions = search(ends, shorter_ends)
        suspect = directions[0]
        if not (ends @ suspect).std() < _SUSPECT_STEP * (shorter_ends @ suspect).std():
            return FREE

        free_forces = self._forces(self._shorter, field, directions, _BRIEF_ITERATIONS)
        widths = np.sqrt(np.mean(free_forces**2, axis=0))
        forces = self._forces(self._plain, field, directions, _BRIEF_ITERATIONS)
        if not _step_of(forces[:, :1] / widths[0]) < _SUSPECT_STEP:
            return FREE
        step = _step_of(self._forces(self._whole, field, directions, _WHOLE_ITERATIONS) / widths)
        return step if step < SMALL_STEP else FREE

    def _end_points(self, field: Array, copies: int) -> tuple[Array, Array]:
        """After T and after the shorter time, for the momenta with which both are accepted."""
        starts = np.tile(field, (copies, 1))
        ends = shorter_ends = starts[:0]
        for seed in range(_MOST_ROUNDS):
            full, shorter = (
                self._engine.run_copies(recipe, np.random.default_rng(seed), starts)
                for recipe in (self._plain, self._shorter)
            )
            accepted = (full.records[:, HMC_ACCEPTED] > 0) & (shorter.records[:, HMC_ACCEPTED] > 0)
            ends = np.vstack([ends, full.fields[accepted]])
            shorter_ends = np.vstack([shorter_ends, shorter.fields[accepted]])
            if len(ends) >= copies:
                break
        return ends, shorter_ends

    def _forces(self, recipe: Recipe, field: Array, directions: Array, length: int) -> Array:
        """Their sizes along the directions, as a copy moves on. In a mode they go like |x|.

        Unlike x, the force needs no centre, and a jump to a like well leaves its size alone.
        """
        rng = np.random.default_rng(_MOST_ROUNDS)  # Other momenta than those of the search.
        fields = self._engine.run_copies(recipe, rng, field[None], length).fields
        return np.abs([directions @ self._engine.evaluate(each)[2] for each in fields])
