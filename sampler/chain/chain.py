"""A chain, advanced block by block. Its draws do not depend on how long the blocks are."""

import contextlib
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.chain.engine import Draws, Engine, Halted, Recipe
from sampler.chain.iteration import FIRST_OBSERVABLE, HMC_ACCEPTED, PLANE_X, PLANE_Y
from sampler.chain.probes import Prober, Probes, Schedule
from sampler.chain.resonance import ResonanceTest
from sampler.errors import InputError
from sampler.schema.table import HALVING, N_MD
from sampler.settings.settings import Settings
from sampler.statistics.history import History
from sampler.updates.halving import most_trace_rows

BLOCK_SECONDS = 0.01
_MAX_BLOCK_VALUES = 2**20
_MAX_TRACE_ROWS = 60_000
_START_ATTEMPTS = 1000
_WARMUP_ROUND = 5  # Iterations between two adjustments of the warm-up.
_MOST_REFINED_ITERATIONS = 50
_LEAST_REFINEMENT, _MOST_REFINEMENT = 2, 64  # Factors on N_MD at the beginning of the warm-up.
_FITTED_ITERATIONS = 200  # Those that the harmonic integrator's widths are fitted to.


@dataclass
class ChainState:
    """All that the chain's future depends on."""

    field: Array
    gradient: Array
    status: Array
    generator: dict[str, Any]
    warmed: int = 0
    refinement: int = 4
    probed: int = 0  # How many draws the prober has seen.
    probe_generators: Sequence[Mapping[str, Any]] = ()
    mode_sums: Array | None = None  # What the harmonic integrator's widths are fitted to.


class Block(NamedTuple):
    settings: Settings  # Their observables are the last columns of the records.
    records: Array
    fields: Array  # Empty unless asked for.
    curves: dict[str, Array]  # One row for each iteration, by the switch of their measurement.
    trace: Array
    cpu_seconds: float  # Without the probes.
    probes: Probes | None = None
    resonant_step: float = math.nan  # Only in a block in which `ResonanceTest` measures it.
    trace_fields: Array = np.empty((0, 0))  # The whole fields of the trace's first rows.
    energy_changes: Array = np.empty((0, 1))  # ΔH by iteration and trajectory.


class Chain:
    """Starts from `state`, or else afresh from the seed's stream number `index`."""

    def __init__(
        self,
        settings: Settings,
        index: int = 0,
        state: ChainState | None = None,
        halt: Array | None = None,
        plane: tuple[int, int] = (0, 0),
    ) -> None:
        self.settings, self.plane = settings, plane
        self._engine = Engine(settings, halt, plane)
        self._walker = self._engine.walker
        seeds = np.random.SeedSequence(settings.seed, spawn_key=(settings.stream, index))
        self._rng = np.random.default_rng(seeds)
        self._prober = Prober(self._engine, settings.n_md, Schedule.of(settings), seeds)
        self._resonance = ResonanceTest(self._engine, settings)
        self._warmed, self._refinement = ChainState.warmed, ChainState.refinement
        self._seconds_each = 2 * settings.iteration_seconds
        if state:
            self.restore(state)
        else:
            self._start()

    @property
    def state(self) -> ChainState:
        walker, modes = self._walker, self._engine.modes
        return ChainState(
            field=walker.field.copy(),
            gradient=walker.gradient.copy(),
            status=walker.status.copy(),
            generator=dict(self._rng.bit_generator.state),
            warmed=self._warmed,
            refinement=self._refinement,
            probed=self._prober.seen,
            probe_generators=[rng.bit_generator.state for rng in self._prober.generators],
            mode_sums=modes.sums if modes else None,
        )

    @property
    def position(self) -> Array:
        """Where the chain stands in its plane."""
        here = self._engine.run_copies(Recipe(), self._rng, self._walker.field[None])
        return here.records[0, [PLANE_X, PLANE_Y]]

    def restore(self, state: ChainState) -> None:
        walker = self._walker
        walker.field[:], walker.gradient[:] = state.field, state.gradient
        walker.status[:] = state.status
        self._rng.bit_generator.state = state.generator
        self._warmed, self._refinement = state.warmed, state.refinement
        if self._engine.modes and state.mode_sums is not None:
            self._engine.modes.fit(state.mode_sums)
        self._prober.seen = state.probed
        for rng, stored in zip(self._prober.generators, state.probe_generators, strict=False):
            rng.bit_generator.state = stored

    def _start(self) -> None:
        starts, central = self.settings.target.starts, self.settings.start == "central"
        needs_positive_sign = central or starts.candidates > 1
        status = self._walker.status[0]
        candidates: list[Array] = []
        costs: list[float] = []
        for attempt in range(_START_ATTEMPTS):
            if self._walker.halt[0]:
                raise Halted
            field = starts.draw(self._rng, attempt - len(candidates), central).ravel()
            if not self.place(field) or (needs_positive_sign and status["sign"] < 0):
                continue
            candidates.append(field)
            costs.append(starts.cost(field, status["action"]))
            if len(candidates) == starts.candidates:
                break
        if not candidates:
            raise InputError(starts.none_found)
        self.place(candidates[int(np.argmin(costs))])

    def place(self, field: Array) -> bool:
        """Move the chain to this field, unless the action is not finite there."""
        action, sign, gradient = self._engine.evaluate(field)
        if not (math.isfinite(action) and np.isfinite(gradient).all()):
            return False
        self._walker.field[:], self._walker.gradient[:] = field, gradient
        status = self._walker.status[0]
        status["action"], status["sign"], status["has_gradient"] = action, sign, 1
        return True

    @property
    def block_length(self) -> int:
        """Iterations that take one short block's time."""
        settings = self.settings
        columns = FIRST_OBSERVABLE + len(settings.observables) + settings.target.dimension
        columns += sum(curves.n_columns for curves in settings.curves)
        return max(1, int(min(BLOCK_SECONDS / self._seconds_each, _MAX_BLOCK_VALUES // columns)))

    @property
    def warmup_left(self) -> int:
        return max(0, self.settings.warmup - self._warmed)

    def warm_up(self) -> None:
        """One block of warm-up."""
        refined = min(self.settings.warmup // 2, _MOST_REFINED_ITERATIONS)
        length = min(_WARMUP_ROUND, self.warmup_left)
        with self._undone_if_halted():
            if self._warmed < refined:
                self._warm_up_finely(length)
            elif (modes := self._engine.modes) and self._warmed < refined + _FITTED_ITERATIONS:
                fields = self._run(length, self.settings.n_md, keep_fields=True).fields
                modes.fit(modes.sums + modes.sums_of(fields))
            else:
                length = min(self.block_length, self.warmup_left)
                self._run(length, self.settings.n_md)
        self._warmed += length

    def _warm_up_finely(self, length: int) -> None:
        """Far from equilibrium the forces are large. Take steps as fine as it needs to move."""
        n_md = int(min(self.settings.n_md * self._refinement, N_MD.high))
        rate = self._run(length, n_md).records[:, HMC_ACCEPTED].mean() / self.settings.n_hmc
        if rate < 0.5:
            self._refinement = min(2 * self._refinement, _MOST_REFINEMENT)
        elif rate == 1:
            self._refinement = max(self._refinement // 2, _LEAST_REFINEMENT)

    def _trace_rows(self, length: int) -> int:
        """A path has one point more than it has steps, and then a row for its outcome."""
        settings = self.settings
        of_trajectories = settings.n_hmc * (settings.n_md + 2)
        if settings.integrator == HALVING:
            of_trajectories = settings.n_hmc * most_trace_rows(settings.n_md)
        of_jumps = settings.n_jump_proposals * (settings.written_update.steps + 2)
        return min((of_trajectories + of_jumps) * length, _MAX_TRACE_ROWS)

    def advance(self, length: int, keep_fields: bool = False, trace: bool = False) -> Block:
        settings, engine = self.settings, self._engine
        keep_fields = keep_fields or settings.probes or bool(settings.measurements)
        trace_rows = self._trace_rows(length) if trace else 0
        with self._undone_if_halted():
            began = time.thread_time()
            draws = self._run(length, settings.n_md, keep_fields, trace_rows)
            fields = draws.fields
            records, curves = (
                engine.with_extra_numbers(draws.records, fields),
                engine.curves(fields),
            )
            seconds = time.thread_time() - began
            probes, resonant_step = None, math.nan
            if settings.probes:
                resonant_step = self._resonance.examine(fields, self._prober.seen)
                probes = self._prober.examine(records, fields)
        if length:  # A coarse clock can read zero, and compiling can read seconds.
            measured = seconds / length
            self._seconds_each = min(max(measured, self._seconds_each / 2), self._seconds_each * 4)
        return Block(
            settings,
            records,
            fields,
            curves,
            draws.trace,
            seconds,
            probes,
            resonant_step,
            draws.trace_fields,
            draws.energy_changes,
        )

    def compile(self) -> None:
        """Compile or load the kernels now, so that no block is timed with them."""
        self.advance(0)
        History.empty(1, 2).add(np.empty((0, 1)))

    def _run(self, length: int, n_md: int, keep_fields: bool = False, trace_rows: int = 0) -> Draws:
        recipe = Recipe(jumps=self.settings.n_jumps, trajectories=self.settings.n_hmc, n_md=n_md)
        return self._engine.run(recipe, self._rng, length, keep_fields, trace_rows)

    @contextlib.contextmanager
    def _undone_if_halted(self) -> Iterator[None]:
        before = self.state
        try:
            yield
        except Halted:
            self.restore(before)
            raise
