"""Python's handle on the kernels: one walker, with the model and the updates that move it."""

from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.chain.iteration import FIRST_OBSERVABLE, Batch, iterate, record_stored
from sampler.models.evaluation import evaluate
from sampler.schema.table import AUTO, CHEAP, HALVING, HARMONIC, METROPOLIS
from sampler.settings.settings import Settings, usual_jump
from sampler.updates.halving import Halving
from sampler.updates.harmonic import Modes
from sampler.updates.hmc import Hmc
from sampler.updates.random_walk import RandomWalk
from sampler.updates.walker import STATUS, TRACE, Walker

_MOST_TRACED_VALUES = 2**21  # Of whole fields: 16 MB.


class Halted(Exception):
    """Another thread abandoned the block. The chain stands where it stood before."""


class Recipe(NamedTuple):
    """What one iteration makes, in this order."""

    jumps: int = 0
    probes: int = 0
    trajectories: int = 0
    n_md: int = 1
    share_of_length: float = 1.0  # Of the settings' T.
    is_scouting: bool = False  # Then the probes are the model's `scout`.


class Draws(NamedTuple):
    records: Array  # Without the observables that cost extra.
    fields: Array  # Empty unless asked for.
    trace: Array
    trace_fields: Array  # Of the trace's first rows, and usually of all.
    energy_changes: Array  # ΔH by iteration and trajectory.


def _jump_data(settings: Settings) -> Any:
    """Plain HMC makes none, but shares the compiled kernel of the model's default update."""
    jump = settings.jump or usual_jump(settings.target.updates[0])
    update = settings.target.update_named(jump.name)
    assert update is not None
    if settings.omits_jacobian and update.without_jacobian and jump.parameter:
        return update.without_jacobian(jump.parameter)
    if settings.hops_by_metropolis and update.by_metropolis:
        return update.by_metropolis()
    return update.data_for(jump.parameter, settings.step)


class Engine:
    def __init__(self, settings: Settings, halt: Array | None, plane: tuple[int, int]) -> None:
        target, dimension = settings.target, settings.target.dimension
        self._settings = settings
        self._model = self._model_of_copies = settings.kernel_data()
        # Too rough a force would hinder the probes too, and they could then miss a trap.
        if settings.force == CHEAP and not settings.but(force=AUTO).uses_cheap_force:
            self._model_of_copies = target.kernel_data()
        self._jump = _jump_data(settings)
        self._probe, self._scout = (
            update.data_for(usual_jump(update).parameter, settings.step)
            for update in (target.probe, target.scout)
        )
        self.modes = None
        if settings.integrator == HARMONIC and target.gaussian:
            self.modes = Modes(target.n_slices, target.n_sites, target.gaussian.width)
        self._scratch = [np.zeros(dimension) for _ in range(4)]  # For the integrator.
        self._number_meters = [each.meter() for each in settings.extra_numbers]
        self._curve_meters = {each.switch: each.meter() for each in settings.curves}
        self._columns = FIRST_OBSERVABLE + len(target.observables)
        self.walker = Walker(
            field=np.zeros(dimension),
            gradient=np.zeros(dimension),
            status=np.zeros(1, STATUS),
            proposal=np.zeros(dimension),
            proposal_gradient=np.zeros(dimension),
            momentum=np.zeros(dimension),
            labels=np.zeros(target.sectors.n_labels if target.sectors else 0),
            n_sites=target.n_sites,
            plane=plane,
            trace=np.zeros(0, TRACE),
            trace_fields=np.zeros((0, dimension)),
            trace_length=np.zeros(1, np.int64),
            halt=np.zeros(1, np.int64) if halt is None else halt,
        )
        # Copies share the scratch arrays, but leave the walker where it stands.
        self._copy = self.walker._replace(
            field=np.zeros(dimension), gradient=np.zeros(dimension), status=np.zeros(1, STATUS)
        )

    def evaluate(self, field: Array) -> tuple[float, float, Array]:
        """S, the sign and the gradient."""
        gradient = np.empty(len(field))
        action, sign = evaluate(self._model, field, gradient)
        return action, sign, gradient

    def run(
        self,
        recipe: Recipe,
        rng: np.random.Generator,
        length: int,
        keep_fields: bool = False,
        trace_rows: int = 0,
    ) -> Draws:
        """Move the walker on by `length` iterations."""
        dimension = len(self.walker.field)
        trace_fields = np.empty((min(trace_rows, _MOST_TRACED_VALUES // dimension), dimension))
        walker = self.walker._replace(trace=np.zeros(trace_rows, TRACE), trace_fields=trace_fields)
        no_starts = np.empty((0, dimension))
        with self._settings.target.reporting_failures(self._model):
            return self._iterate(walker, recipe, rng, no_starts, length, keep_fields)

    def run_copies(
        self, recipe: Recipe, rng: np.random.Generator, starts: Array, length: int = 1
    ) -> Draws:
        """Move a copy of each of the `starts` by `length` iterations, and keep their fields.

        Copies leap to wild places, so a failure of a user's function only means a rejection.
        """
        starts = np.ascontiguousarray(starts)
        return self._iterate(self._copy, recipe, rng, starts, length * len(starts), True)

    def _iterate(
        self,
        walker: Walker,
        recipe: Recipe,
        rng: np.random.Generator,
        starts: Array,
        rows: int,
        keep_fields: bool,
    ) -> Draws:
        records = np.empty((rows, self._columns))
        fields = np.empty((rows if keep_fields else 0, len(walker.field)))
        changes = np.empty((rows, recipe.trajectories))
        counts = recipe.jumps, recipe.probes, recipe.trajectories
        batch = Batch(*counts, starts, records, fields, changes)
        probe = self._scout if recipe.is_scouting else self._probe
        walker.trace_length[0] = 0
        model = self._model_of_copies if len(starts) else self._model
        iterate(model, self._jump, probe, self._trajectory(recipe), walker, rng, batch)
        if walker.halt[0]:
            raise Halted
        traced = slice(walker.trace_length[0])
        return Draws(records, fields, walker.trace[traced], walker.trace_fields[traced], changes)

    def _trajectory(self, recipe: Recipe) -> Any:
        """The integrator's NamedTuple, whose class selects its kernel."""
        length = recipe.share_of_length * self._settings.trajectory_length
        if self._settings.integrator == METROPOLIS:
            return RandomWalk(length)
        step = length / recipe.n_md
        if self.modes:
            return self.modes.kernel_data(step, recipe.n_md)
        if self._settings.integrator == HALVING:
            return Halving(step, recipe.n_md, *self._scratch)
        return Hmc(step, recipe.n_md, *self._scratch[:2])

    def record_stored(self, fields: Array) -> tuple[Array, Array]:
        """The records and the actions of a stored chain's successive fields."""
        records, actions = np.zeros((len(fields), self._columns)), np.empty(len(fields))
        record_stored(self._model, self._copy, fields, records, actions)
        return records, actions

    def with_extra_numbers(self, records: Array, fields: Array) -> Array:
        """The records of these fields, with all of the settings' observables."""
        if not self._number_meters:
            return records
        return np.hstack([records, *(meter(fields) for meter in self._number_meters)])

    def curves(self, fields: Array) -> dict[str, Array]:
        """By the switch of each measurement of curves: one row for each field."""
        return {switch: meter(fields) for switch, meter in self._curve_meters.items()}
