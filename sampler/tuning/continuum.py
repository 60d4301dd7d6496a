"""Plain HMC beside the model's update, at one size on the way to the continuum limit."""

import math

from scipy.special import gammaincinv

from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Ensemble, Workers
from sampler.result import Result
from sampler.schema.table import PLAIN_HMC, POINTS_LIMIT
from sampler.settings.settings import Settings
from sampler.tuning.measurement import BRIEF_GROWTH, Measured, measure
from sampler.tuning.study import Study, fit_points, size_of
from sampler.verdict.rule import STUCK

# No affordable length resolves a frozen chain, so these are shorter than a scan's. Unless the user
# gives a length, each chain runs for this long at first.
_SECONDS_PER_CHAIN, _LEAST_STEPS, _MOST_STEPS = 0.1, 1000, 10_000
_CONFIDENCE = 0.95
_RARE = 0.1  # Below this rate, hardly an iteration changes the charge by more than one unit.


def least_tau_int(crossings: int, draws: int, variance: float) -> float | None:
    """A lower bound for a charge that seldom changes, or None if these numbers give none.

    Steps of ±1 at the rate r give ρ(1) = 1 − r / (2 variance). In a reversible chain, τ_int is at
    least that of a single exponential with this ρ(1). For r we take Poisson's upper limit.
    """
    rate = float(gammaincinv(crossings + 1, _CONFIDENCE)) / draws
    bound = 2 * variance / rate - 0.5
    return bound if rate < _RARE and bound > 1 else None


def _bound(measured: Measured, crossings: int) -> float | None:
    if measured.verdict == STUCK:  # That says nothing about the barriers.
        return None
    (charge,) = measured.assessment.named(measured.settings.observable)
    # The scouts see the charge's true spread, even where the chains are frozen.
    spread = charge.spread if math.isnan(charge.scout_spread) else charge.scout_spread
    return least_tau_int(crossings, charge.draws, spread**2)


def _point(measured: Measured, coupling: float) -> Result:
    settings = measured.settings
    point = measured.point()
    del point["samples_per_cpu_second"]  # A seed fixes all that is kept.
    bound = None
    if not point.trusted:  # The τ_int of a chain that has not mixed can be far too small.
        point |= {"tau_int": None, "tau_int_error": None, "slowest_tau_int": None}
        bound = _bound(measured, point.crossings)
    point |= {"update": settings.update_name, "coupling": coupling, "tau_int_at_least": bound}
    return Result(size=size_of(settings), **point)


def measure_both(
    study: Study, settings: Settings, coupling: float, workers: Workers, progress: Progress
) -> Result:
    """What a scan returns. Its two points are plain HMC and the update of these settings."""
    size = size_of(settings)
    growth = 1
    if not study.has_fixed_length:
        steps = settings.iterations_in(_SECONDS_PER_CHAIN, _LEAST_STEPS, _MOST_STEPS)
        settings, growth = settings.but(steps=steps), BRIEF_GROWTH
    samplers = [settings.with_update(PLAIN_HMC), settings]
    done = {point["update"] for point in study.points_at(size)}
    ensembles = []
    for stream, each in enumerate(samplers, size * POINTS_LIMIT):
        if each.update_name not in done:
            ensembles.append(Ensemble.fresh(each.but(stream=stream)))

    def keep(measured: Measured) -> None:
        study.keep(_point(measured, coupling))

    if ensembles:
        report = reporter(progress, "Measuring", points=[])
        measure(ensembles, growth, workers, report, keep)
    fit = fit_points([], settings.seed)
    fit["note"] = "No width was scanned, so there is nothing to fit."
    return Result(points=study.points_at(size), fit=fit)
