"""Plain HMC beside the model's update, at one size on the way to the continuum limit."""

import math

from scipy.special import gammaincinv

from sampler.parallel.progress import Progress
from sampler.parallel.workers import Reporter, Workers
from sampler.result import Result
from sampler.schema.table import PLAIN_HMC, POINTS_LIMIT
from sampler.settings.settings import Settings
from sampler.tuning.cells import Cell
from sampler.tuning.measurement import BRIEF_GROWTH, Measured, measure_one
from sampler.tuning.study import Study, size_of
from sampler.tuning.widths import no_fit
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
    point = measured.seeded_point()
    bound = None
    if not point.trusted:  # The τ_int of a chain that has not mixed can be far too small.
        point |= {"tau_int": None, "tau_int_error": None, "slowest_tau_int": None}
        bound = _bound(measured, point.crossings)
    return Result(point, coupling=coupling, tau_int_at_least=bound)


def measure_both(
    study: Study, settings: Settings, coupling: float, workers: Workers, progress: Progress
) -> Result:
    """What a scan returns. Its two points are plain HMC and the update of these settings."""
    size = size_of(settings)
    growth = 1
    if not study.has_fixed_length:
        steps = settings.iterations_in(_SECONDS_PER_CHAIN, _LEAST_STEPS, _MOST_STEPS)
        settings, growth = settings.but(steps=steps), BRIEF_GROWTH
    cells = [
        Cell(Result(size=size, update=each.update_name), each.but(stream=stream))
        for stream, each in enumerate(
            [settings.with_update(PLAIN_HMC), settings], size * POINTS_LIMIT
        )
    ]

    def measure(settings: Settings, workers: Workers, report: Reporter) -> Result:
        return _point(measure_one(settings, growth, workers, report), coupling)

    points = study.measure(cells, measure, workers, progress, "Measuring")
    return Result(points=points, fit=no_fit("No width was scanned, so there is nothing to fit."))
