"""The run that tuning advises: its update, integrator and length, and the time that it takes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sampler.parallel.workers import Reporter, Workers
from sampler.result import Result, plain
from sampler.schema.table import STEPS
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import Adaptation
from sampler.tuning.duration import on_the_clock, seconds_of
from sampler.tuning.integrators import judge_harmonic, may_try_harmonic, tuned_for_harmonic
from sampler.tuning.pilots import Lengths, Pilot, most_promising, run_pilot

_TAUS_OF_WARMUP = 10  # A chain then remembers e⁻¹⁰ of its start.


class Advice(NamedTuple):
    settings: Settings
    has_mixed: bool  # Otherwise these settings only came nearest, and may need longer.
    cpu_seconds: float
    seconds: float

    def as_result(self) -> Result:
        return Result(
            settings=plain(self.settings.to_dict()),
            mixed=self.has_mixed,
            cpu_seconds=self.cpu_seconds,
            seconds=self.seconds,
        )


class Adviser(NamedTuple):
    tuned: Settings
    lengths: Lengths
    workers: Workers
    stage: Callable[[str], Reporter]

    def advise(
        self, pilots: Sequence[Pilot], trials: Adaptation, wanted_rate: float, n_md: int
    ) -> tuple[Advice | None, Result | None]:
        """The run, and how the harmonic integrator did. `n_md` is for the tuned integrator."""
        best = most_promising(pilots)
        if best is None:
            return None, None
        verdict = None
        if may_try_harmonic(self.tuned):
            harmonic, its_trials = self._with_harmonic(best, wanted_rate)
            verdict = judge_harmonic(harmonic, best)
            if verdict.faster:
                best, trials, n_md = harmonic, its_trials, harmonic.settings.n_md
        return self._run_of(self._measuring_all(best, trials), n_md), verdict

    def _with_harmonic(self, best: Pilot, wanted_rate: float) -> tuple[Pilot, Adaptation]:
        report = self.stage("Tuning the harmonic integrator")
        settings, trials = tuned_for_harmonic(best.settings, wanted_rate, self.workers, report)
        ensemble = trials.branch(self.lengths.at_first(settings))
        report = self.stage("Trying the harmonic integrator")
        return run_pilot(ensemble, self.lengths.growth, self.workers, report), trials

    def _measuring_all(self, best: Pilot, trials: Adaptation) -> Pilot:
        """A brief pilot leaves costly observables out, which may need a longer run than others."""
        if best.settings.measured == self.tuned.measured or not best.row.trusted:
            return best
        settings = best.settings.but(measured=self.tuned.measured, steps=best.row.steps)
        report = self.stage("Measuring all observables")
        whole = run_pilot(trials.branch(settings), 1, self.workers, report)
        steps = max(best.advised_steps or 0, whole.advised_steps or 0)
        return whole._replace(row=best.row, advised_steps=steps)

    def _run_of(self, best: Pilot, n_md: int) -> Advice:
        assert best.advised_steps is not None
        forgetting = round(_TAUS_OF_WARMUP * (best.row.slowest_tau_int or 0))
        settings = best.settings.but(
            n_md=n_md,
            measured=self.tuned.measured,
            steps=min(best.advised_steps, int(STEPS.high)),
            warmup=max(self.tuned.warmup, forgetting),
        )
        pace = best.iteration_cpu_seconds / best.settings.iteration_seconds
        cpu_seconds = seconds_of(settings, pace)
        seconds = on_the_clock(cpu_seconds, settings.chains, self.workers)
        return Advice(settings, best.row.trusted, cpu_seconds, seconds)
