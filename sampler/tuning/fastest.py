"""Settings that are chosen by how fast they mix, rather than by an acceptance rate."""

import math

from sampler.parallel.workers import Reporter, Workers
from sampler.result import Result
from sampler.rounding import rate_with_error
from sampler.schema.table import N_MD
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import Adaptation
from sampler.tuning.measurement import Measured, measure

# On the tuned N_MD. They turn 70% accepted into about 83% and 91%.
N_MD_FACTORS = 1.0, 1.35, 1.8
_CLEAR_GAIN = 1.1  # Less is within the error of τ_int.


def _choose(tuned: int, rows: dict[int, Result], costs: dict[int, float]) -> tuple[int, str]:
    """The N_MD to use, and why. One that did not mix has an infinite cost."""
    best = min(sorted(costs), key=lambda n_md: costs[n_md])
    if math.isinf(costs[best]):
        return tuned, "Undecided, since no N_MD mixed in the time allowed."
    if costs[tuned] <= _CLEAR_GAIN * costs[best]:
        return tuned, f"No. More steps than N_MD = {tuned} gain under {_CLEAR_GAIN - 1:.0%}."
    rate = rate_with_error(rows[best].hmc_acceptance, rows[best].hmc_acceptance_error)
    opening = f"N_MD = {best} accepts {rate} of its trajectories"
    if math.isinf(costs[tuned]):
        return best, f"{opening}, and mixes, which N_MD = {tuned} does not."
    gain = costs[tuned] / costs[best] - 1
    return best, f"{opening}, and gives {gain:.0%} more samples per second than N_MD = {tuned}."


def fastest_n_md(
    settings: Settings, trials: Adaptation, workers: Workers, report: Reporter
) -> Result:
    """By the slowest observable and the modelled cost, so that a seed fixes the choice."""
    numbers = sorted(
        {min(math.ceil(settings.n_md * each), int(N_MD.high)) for each in N_MD_FACTORS}
    )
    rows: dict[int, Result] = {}
    costs: dict[int, float] = {}

    def add(measured: Measured) -> None:
        n_md = measured.settings.n_md
        point = measured.point()
        rows[n_md] = Result(n_md=n_md, **point)
        if point.trusted:
            costs[n_md] = (point.slowest_tau_int or 0) * measured.settings.iteration_seconds
        else:
            costs[n_md] = math.inf

    ensembles = [trials.branch(settings.but(n_md=number)) for number in numbers]
    measure(ensembles, growth=1, workers=workers, report=report, on_result=add)
    best, sentence = _choose(settings.n_md, rows, costs)
    return Result(n_md=best, sentence=sentence, points=[rows[number] for number in numbers])


def fastest_parameter(
    settings: Settings, trials: Adaptation, workers: Workers, report: Reporter
) -> float:
    """Of the update's candidates and its present value. That stays, unless another mixes faster.

    They share the `steps` of one run. If none mixes in that time, the largest has the best chance.
    """
    parameter, present = settings.written_update.parameter, settings.written_jump.parameter
    assert parameter and present
    taus: dict[float | None, float] = {}

    def add(measured: Measured) -> None:
        point = measured.point()
        tau_int = point.slowest_tau_int if point.trusted else math.inf
        taus[measured.settings.written_jump.parameter] = tau_int

    values = sorted({present, *parameter.candidates})
    settings = settings.but(steps=math.ceil(settings.steps / len(values)))
    ensembles = [trials.branch(settings.with_parameter(value)) for value in values]
    measure(ensembles, growth=1, workers=workers, report=report, on_result=add)
    best = min(values, key=taus.__getitem__)
    if math.isinf(taus[best]):
        return values[-1]
    return best if _CLEAR_GAIN * taus[best] < taus[present] else present
