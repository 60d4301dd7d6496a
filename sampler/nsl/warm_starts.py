"""Independent fields in equilibrium, for a sampler that cannot reach it by itself."""

import dataclasses
import math
from typing import NamedTuple

from sampler.chain.chain import ChainState
from sampler.chain.summary import assess_chains, summary_of
from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Ensemble, Workers
from sampler.result import Result
from sampler.settings.settings import Settings
from sampler.verdict.quantities import slowest
from sampler.verdict.rule import MIXING
from sampler.verdict.rules.chains import FORGETTING

_JUDGED_CHAINS = 4  # At least: the verdict compares chains.
_LEAST_WARMUP = 60  # The lengths below are multiples of the warm-up, so it must not be tiny.
_DOUBLINGS = 5  # After 32 times the warm-up, the starts are written with a warning.
_STREAM = 2  # Their random numbers are not those of a run with the same seed.


class Starts(NamedTuple):
    states: list[tuple[ChainState, ChainState]]  # Two successive draws of each chain.
    warmup: Result


def _states(ensemble: Ensemble) -> list[ChainState]:
    return [checkpoint.state for checkpoint in ensemble.checkpoints if checkpoint]


def _summary(ensemble: Ensemble) -> Result:
    """That of a run, with one more check for chains that pass all others."""
    assessment = assess_chains(ensemble.settings, ensemble.tallies)
    slow = slowest(assessment.quantities)
    # What to do about it is said by the export, so the check names no length.
    forgetting = FORGETTING.check(
        ensemble.goal,
        limit=FORGETTING.limit * slow.tau_int,
        growth=math.inf,
        taus=FORGETTING.limit,
        label=slow.label,
    )
    if assessment.verdict == MIXING and not forgetting.passed:
        assessment = dataclasses.replace(assessment, checks=[*assessment.checks, forgetting])
    return summary_of(ensemble.settings, ensemble.tallies, assessment)


def make_starts(production: Settings, count: int, workers: Workers, progress: Progress) -> Starts:
    """Chains with the winding update double their length until they are seen to mix."""
    warmup = max(production.warmup, _LEAST_WARMUP)
    production = production.but(
        chains=max(count, _JUDGED_CHAINS),
        warmup=warmup,
        start="dispersed",
        measured=frozenset(),
        observable=production.target.defaults.observable,
        stream=_STREAM,
    )
    longest = warmup * 2**_DOUBLINGS
    winding = production.with_update("winding").with_repeats(1).but(steps=longest)
    ensemble = Ensemble.fresh(winding)
    for doubling in range(_DOUBLINGS + 1):
        ensemble.goal = warmup * 2**doubling
        stage = f"Warming up the starts, to {warmup + ensemble.goal:,} iterations"
        workers.advance([ensemble], reporter(progress, stage))
        summary = _summary(ensemble)
        if summary.verdict == MIXING:
            break
    # The second draw is made as in production, or the two would show a crossing that it never made.
    onward = ensemble.continued(production.but(steps=min(production.thin, warmup), probes=False))
    workers.advance([onward], reporter(progress, "Finishing the starts"))
    return Starts(
        list(zip(_states(ensemble), _states(onward), strict=True))[:count],
        Result(
            in_proportion=summary.verdict == MIXING,
            iterations=warmup + ensemble.goal,
            reason=summary.reason,
            hmc_acceptance=summary.acceptance.hmc,
        ),
    )
