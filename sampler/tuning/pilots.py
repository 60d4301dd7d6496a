"""The brief runs by which tuning judges settings, and the length of run that each suggests."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sampler.parallel.workers import Ensemble, Reporter, Workers
from sampler.result import Result
from sampler.rounding import significant
from sampler.settings.settings import Settings
from sampler.tuning.comparison import compare_updates
from sampler.tuning.measurement import BRIEF_GROWTH, USUAL_GROWTH, Measured, measure, usual_steps
from sampler.verdict.rule import MIXING, Check
from sampler.verdict.rules.chains import CROSSINGS, LENGTH, PROBE_COUNT, SHORTEST_CHAIN, SKEW

_COUNTS = LENGTH.name, CROSSINGS.name, PROBE_COUNT.name  # These grow in step with the run.
# A run of just the least length would fail every second time. And a pilot that barely passed has
# mostly had luck with τ_int and the skewness. `benchmarks/advised_runs.py` tries this factor.
_MARGIN = 3
# Without `compare`, each chain of each update runs for this long at first.
_BRIEF_SECONDS, _BRIEF_LEAST_STEPS, _BRIEF_MOST_STEPS = 0.25, 40, 10_000


def brief(settings: Settings) -> Settings:
    """With no measurement that costs extra, but that of the chosen observable."""
    needed = [each for each in settings.measurements if settings.observable in each.observables]
    settings = settings.but(measured=frozenset(each.switch for each in needed))
    steps = settings.iterations_in(_BRIEF_SECONDS, _BRIEF_LEAST_STEPS, _BRIEF_MOST_STEPS)
    return settings.but(steps=steps)


class Lengths(NamedTuple):
    """How long the pilots run."""

    compare: bool = False
    steps_are_given: bool = False

    def at_first(self, settings: Settings) -> Settings:
        if not self.compare:
            return brief(settings)
        return settings if self.steps_are_given else settings.but(steps=usual_steps(settings))

    @property
    def growth(self) -> int:
        """The factor by which one that may yet mix can grow."""
        if not self.compare:
            return BRIEF_GROWTH
        return 1 if self.steps_are_given else USUAL_GROWTH


class Pilot(NamedTuple):
    settings: Settings
    row: Result
    advised_steps: int | None  # For each chain. None if no length will do.
    iteration_cpu_seconds: float  # As measured, without the probes.

    @property
    def cost(self) -> float:
        """Of one independent sample. It is modelled and not timed, so that a seed fixes it."""
        if not self.row.trusted:
            return math.inf
        return self.row.slowest_tau_int * self.settings.iteration_seconds


def _share_to_pass(check: Check) -> float:
    """Of a run that passed this check, the share that would just have been enough."""
    if check.name == SKEW.name:  # It falls with the root of the length.
        return (check.value / check.limit) ** 2
    if check.name in _COUNTS and check.value > 0:
        return check.limit / check.value
    return 0.0


def _advised_steps(measured: Measured) -> int:
    share = max(map(_share_to_pass, measured.assessment.checks))
    least = max(share * measured.tallies[0].iterations, SHORTEST_CHAIN.limit)
    return int(significant(_MARGIN * least, 2))


def _pilot(measured: Measured, row: Result) -> Pilot:
    steps = _advised_steps(measured) if row.verdict == MIXING else row.needed_steps
    seconds = sum(tally.cpu_seconds for tally in measured.tallies)
    iterations = sum(tally.iterations for tally in measured.tallies)
    return Pilot(measured.settings, row, steps, seconds / iterations)


def run_pilot(ensemble: Ensemble, growth: int, workers: Workers, report: Reporter) -> Pilot:
    finished: list[Measured] = []
    measure([ensemble], growth, workers, report, finished.append)
    return _pilot(finished[0], finished[0].point())


def compare_pilots(
    ensembles: Sequence[Ensemble], growth: int, workers: Workers, report: Reporter
) -> list[Pilot]:
    """One for each ensemble, in their order. One of them is plain HMC."""
    return [_pilot(*each) for each in compare_updates(ensembles, growth, workers, report)]


def most_promising(pilots: Sequence[Pilot]) -> Pilot | None:
    """The cheapest that mixed, or else the nearest to mixing. None if no length helps any."""
    if mixed := [pilot for pilot in pilots if pilot.row.trusted]:
        return min(mixed, key=lambda pilot: pilot.cost)
    hopeful = [pilot for pilot in pilots if pilot.row.needed_steps]
    return min(hopeful, key=lambda pilot: pilot.row.needed_steps, default=None)
