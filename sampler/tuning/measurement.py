"""Measuring τ_int under several settings at once, for as long as each needs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sampler.chain.summary import assess_chains, samples_per_cpu_second, summary_of
from sampler.chain.tally import Tally
from sampler.parallel.workers import Ensemble, Reporter, Workers
from sampler.result import Result, plain
from sampler.settings.settings import Settings
from sampler.verdict.assessment import Assessment
from sampler.verdict.rule import MIXING, TOO_SHORT, TRAPPED

# Unless the user gives a length, each chain runs for this long at first,
_SECONDS_PER_CHAIN, _LEAST_STEPS, _MOST_STEPS = 1.2, 300, 200_000
USUAL_GROWTH = 8  # and may grow by this factor.
BRIEF_GROWTH = 4  # That of runs which only need to tell whether a chain mixes.


def usual_steps(settings: Settings) -> int:
    return settings.iterations_in(_SECONDS_PER_CHAIN, _LEAST_STEPS, _MOST_STEPS)


def _slowest(summary: Result) -> Result:
    """Slower than any τ_int is an observable that never changed, though probes left the sector."""
    frozen = [name for name, entry in summary.observables.items() if entry.tau_int is None]
    if frozen and summary.verdict != MIXING and summary.probes.crossed:
        return Result(observable=frozen[0], tau_int=None)
    return summary.slowest


def _without_speed(point: Result) -> Result:
    del point["samples_per_cpu_second"]
    return point


class Measured(NamedTuple):
    settings: Settings
    tallies: Sequence[Tally]
    assessment: Assessment
    observable_alone: bool

    @property
    def verdict(self) -> str:
        if self.observable_alone and self.assessment.verdict != MIXING:
            return self.assessment.of_one(self.settings.observable).verdict
        return self.assessment.verdict

    def _summary(self) -> Result:
        return summary_of(self.settings, self.tallies, self.assessment, all_levels=False)

    def point(self) -> Result:
        """A row of a comparison's table."""
        return self._point(self._summary(), self.settings.observable)

    def seeded_point(self) -> Result:
        """That row without the one number that a seed does not fix."""
        return _without_speed(self.point())

    def whole_point(self, follows_slowest: bool) -> Result:
        """A point of a grid, which also has its settings and all its means."""
        summary, observable = self._summary(), self.settings.observable
        if follows_slowest:
            observable = _slowest(summary).observable
        settings = self.settings.but(steps=self.tallies[0].iterations)
        return Result(
            _without_speed(self._point(summary, observable)),
            observable=observable,
            settings=plain(settings.to_dict()),
            observables=summary.observables,
            cpu_seconds=sum(tally.cpu_seconds for tally in self.tallies),
        )

    def _point(self, summary: Result, observable: str) -> Result:
        settings, verdict = self.settings, self.verdict
        chosen = summary.observables[observable]
        slowest = _slowest(summary)
        speeds = samples_per_cpu_second(summary, self.tallies)
        return Result(
            **settings.parameter_values,
            tau_int=chosen.tau_int,
            tau_int_error=chosen.tau_int_error,
            hmc_acceptance=summary.acceptance.hmc,
            hmc_acceptance_error=summary.acceptance.hmc_error,
            radial_acceptance=summary.acceptance.radial,
            radial_acceptance_error=summary.acceptance.radial_error,
            crossing_rate=summary.crossing_rate,
            steps=self.tallies[0].iterations,
            verdict=verdict,
            overall_verdict=summary.verdict,
            trusted=verdict == MIXING and chosen.tau_int is not None,
            crossings=summary.crossings,
            slowest_observable=slowest.observable,
            slowest_tau_int=slowest.tau_int,
            off=summary.probes.off,
            needed_steps=summary.needed_steps,
            reason=summary.reason,
            samples_per_cpu_second=speeds[observable],
        )


def measure(
    ensembles: Sequence[Ensemble],
    growth: int,
    workers: Workers,
    report: Reporter,
    on_result: Callable[[Measured], None],
    observable_alone: bool = False,
) -> None:
    """Chains that may yet mix double their length, up to `growth` times their `steps`.

    With `observable_alone`, a slow mode that the observable does not feel leaves a point trusted:
    perylene's sign takes a thousand times longer to mix than its `l1_norm`.
    """

    def on_leg(ensemble: Ensemble, *_: object) -> None:
        if ensemble.fraction < 1:
            return
        settings, tallies = ensemble.settings, ensemble.tallies
        measured = Measured(settings, tallies, assess_chains(settings, tallies), observable_alone)
        verdict = measured.verdict
        # A chain that jumps seldom is trapped until its first jump.
        may_yet_mix = verdict == TOO_SHORT or (verdict == TRAPPED and settings.jump is not None)
        if may_yet_mix and ensemble.goal < settings.steps * growth:
            ensemble.goal *= 2
            return
        ensemble.checkpoints = []  # Frees the histories.
        on_result(measured)

    workers.advance(ensembles, report, on_leg)


def measure_one(
    settings: Settings,
    growth: int,
    workers: Workers,
    report: Reporter,
    observable_alone: bool = False,
) -> Measured:
    """As `measure` does, with fresh chains."""
    results: list[Measured] = []
    measure([Ensemble.fresh(settings)], growth, workers, report, results.append, observable_alone)
    return results[0]
