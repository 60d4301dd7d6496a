"""Copies of a chain's draws, sent over the barriers to see whether anything changes.

Any exact update leaves every mean alone if the draws are right. A *probe* is one update that
crosses barriers. A *scout* goes on for some iterations with that update and HMC, and so shows how
large the bias is. Both are thrown away, and have random numbers of their own.
"""

import math
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.chain.engine import Engine, Recipe
from sampler.schema.table import PLAIN_HMC
from sampler.settings.settings import Settings
from sampler.updates.update import Update

SCOUT_ITERATIONS, SCOUT_RECORDS = 12, 8  # The first few only get it away from its origin.
_PROBE_SHARE, _SCOUT_SHARE = 0.08, 0.1  # Of the time that the chain itself takes.
_LEAST_STRIDE = 4  # Neighbouring draws would tell little more.


class Probes(NamedTuple):
    """All but the curves are records, like a chain's."""

    origins: Array
    landed: Array
    scout_origins: Array
    scouted: Array  # SCOUT_RECORDS rows for each scout.
    curves: dict[str, Array]  # Of those rows, by the switch of their measurement.


def _seconds_of(update: Update, settings: Settings) -> float:
    """Its rough cost, with that of the action at its start and of measuring where it lands."""
    measuring = sum(each.seconds for each in settings.extra_numbers)
    return update.seconds + settings.target.gradient_seconds / 2 + measuring


def probe_seconds(settings: Settings) -> float:
    return _seconds_of(settings.target.probe, settings)


def scout_seconds(settings: Settings) -> float:
    trajectory = settings.with_update(PLAIN_HMC).but(n_hmc=1).iteration_seconds
    return SCOUT_ITERATIONS * (trajectory + _seconds_of(settings.target.scout, settings))


class Schedule(NamedTuple):
    """Iterations between two probes and between two scouts. They depend on no clock."""

    probes: int
    scouts: int

    @classmethod
    def of(cls, settings: Settings) -> "Schedule":
        iteration = settings.iteration_seconds
        between_probes = math.ceil(probe_seconds(settings) / (_PROBE_SHARE * iteration))
        between_scouts = math.ceil(scout_seconds(settings) / (_SCOUT_SHARE * iteration))
        return cls(max(between_probes, _LEAST_STRIDE), between_scouts)


def _due(seen: int, stride: int) -> slice:
    """The middle of each stride, among the draws that follow the first `seen`."""
    return slice((stride // 2 - seen) % stride, None, stride)


class Prober:
    """What it finds does not depend on how the draws are cut into blocks."""

    def __init__(
        self, engine: Engine, n_md: int, schedule: Schedule, seeds: np.random.SeedSequence
    ) -> None:
        self._engine, self._schedule = engine, schedule
        self._scouting = Recipe(probes=1, trajectories=1, n_md=n_md, is_scouting=True)
        self.generators = [np.random.default_rng(seed) for seed in seeds.spawn(2)]
        self.seen = 0

    def examine(self, records: Array, fields: Array) -> Probes:
        """Probe those of the chain's next draws that are due."""
        probed = _due(self.seen, self._schedule.probes)
        sent = _due(self.seen, self._schedule.scouts)
        landed = scouted = records[:0]
        curves: dict[str, Array] = {}
        if len(fields[probed]):
            landed = self._probe(fields[probed])
        if len(fields[sent]):
            scouted, curves = self._scout(fields[sent])
        self.seen += len(records)
        return Probes(records[probed], landed, records[sent], scouted, curves)

    def _probe(self, starts: Array) -> Array:
        draws = self._engine.run_copies(Recipe(probes=1), self.generators[0], starts)
        return self._engine.with_extra_numbers(draws.records, draws.fields)

    def _scout(self, starts: Array) -> tuple[Array, dict[str, Array]]:
        engine = self._engine
        draws = engine.run_copies(self._scouting, self.generators[1], starts, SCOUT_ITERATIONS)
        iteration = np.arange(len(draws.records)) % SCOUT_ITERATIONS
        kept = iteration >= SCOUT_ITERATIONS - SCOUT_RECORDS
        fields = draws.fields[kept]
        return engine.with_extra_numbers(draws.records[kept], fields), engine.curves(fields)
