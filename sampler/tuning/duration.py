"""How long tuning, and the run that it advises, will take on this machine."""

import math
import time

from sampler.chain.probes import Schedule, probe_seconds, scout_seconds
from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Reporter, Workers
from sampler.rounding import duration, significant
from sampler.schema.table import PLAIN_HMC
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import Adaptation
from sampler.tuning.fastest import N_MD_FACTORS
from sampler.tuning.integrators import may_try_harmonic
from sampler.tuning.pilots import Lengths

_TIMED_SECONDS, _LEAST_TIMED, _MOST_TIMED = 0.1, 2, 100_000  # For each chain.
# About what each chain spends on fitting one width or one N_MD, and on verifying the fit.
_FIT_SECONDS, _LEAST_FIT_ITERATIONS = 0.8, 60
_CLEARLY_LATE = 1.5  # Compiling, or a machine that has become busy, can spoil the estimate.


def _pace(settings: Settings, trials: Adaptation, workers: Workers, report: Reporter) -> float:
    """The seconds on the clock for each second of rough cost, on the cores that are free now."""
    settings = settings.but(measured=frozenset(), probes=False)
    steps = settings.iterations_in(_TIMED_SECONDS, _LEAST_TIMED, _MOST_TIMED)
    ensemble = trials.branch(settings.but(steps=steps))
    iterations = sum(map(ensemble.remaining, range(settings.chains)))
    began = time.monotonic()
    workers.advance([ensemble], report)
    return (time.monotonic() - began) / (iterations * settings.iteration_seconds)


def _with_probes(settings: Settings) -> float:
    """The factor by which the probes and scouts make a run longer."""
    schedule = Schedule.of(settings)
    seconds = probe_seconds(settings) / schedule.probes + scout_seconds(settings) / schedule.scouts
    return 1 + seconds / settings.iteration_seconds


def seconds_of(settings: Settings, pace: float) -> float:
    """Of a run, without starting up. `pace` turns the model's rough cost into seconds."""
    iterations = settings.warmup + settings.steps * _with_probes(settings)
    return settings.chains * iterations * settings.iteration_seconds * pace


def on_the_clock(cpu_seconds: float, chains: int, workers: Workers) -> float:
    """If nothing else runs. A chain cannot be shared among cores."""
    return cpu_seconds / min(chains, workers.pool.at_once)


def rest_of_tuning(
    tuned: Settings, lengths: Lengths, trials: Adaptation, workers: Workers, report: Reporter
) -> tuple[float, float]:
    """The seconds left once N_MD is known: if every pilot decides at once, and if none does."""
    pace = _pace(tuned, trials, workers, report)

    def of_pilot(settings: Settings) -> float:
        first = lengths.at_first(settings)
        return seconds_of(first.but(warmup=first.steps // 10), pace)

    names = [PLAIN_HMC, *(update.name for update in tuned.target.updates)]
    pilots = [of_pilot(tuned.with_update(name)) for name in names]
    if may_try_harmonic(tuned):
        pilots.append(of_pilot(tuned))
    one_fit = max(_FIT_SECONDS, _LEAST_FIT_ITERATIONS * tuned.iteration_seconds)
    fixed = len(pilots) * tuned.chains * one_fit * pace
    if lengths.compare and tuned.uses_n_md:
        fixed += sum(N_MD_FACTORS) * of_pilot(tuned)
    return fixed + sum(pilots), fixed + lengths.growth * sum(pilots)


class Stages:
    """Once it is known how long all of tuning takes, the name of each stage says so."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._began = time.monotonic()
        self._estimate = ""
        self._expected_end = math.inf

    def expect(self, least_left: float, most_left: float) -> None:
        spent = time.monotonic() - self._began
        least, most = (significant(spent + left, 1) for left in (least_left, most_left))
        span = f"{duration(least)} to {duration(most)}"
        if least == most:
            span = f"about {duration(most)}"
        self._expected_end = self._began + _CLEARLY_LATE * most
        self._estimate = f" ({span} in all)"

    def __call__(self, stage: str) -> Reporter:
        def report(fraction: float, waiting: str | None = None) -> None:
            if time.monotonic() > self._expected_end:
                self._estimate = " (slower than expected)"
            reporter(self._progress, stage + self._estimate)(fraction, waiting)

        return report
