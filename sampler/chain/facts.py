"""What the verdict needs to know of our own chains, beside their series."""

import math
import statistics
from collections.abc import Sequence

from sampler.chain import resonance
from sampler.chain.iteration import CROSSINGS, DIVERGENCES, HMC_ACCEPTED, JUMPS_ACCEPTED, UNSTABLE
from sampler.chain.model_checks import pit_check
from sampler.chain.probes import SCOUT_RECORDS
from sampler.chain.tally import Tally
from sampler.result import Result
from sampler.schema.table import HALVING, METROPOLIS, PLAIN_HMC
from sampler.settings.settings import Settings
from sampler.verdict.facts import Facts, Instability
from sampler.verdict.rule import Check
from sampler.verdict.rules.chains import JACOBIAN
from sampler.verdict.rules.resonance import RESONANCE
from sampler.verdict.rules.stability import (
    HALVING_IS_NOT_ENOUGH,
    REJECTED_DESPITE_HALVING,
    REJECTED_WITHOUT_FORCE,
    USE_HALVING,
)

# Where more steps in a trajectory would not help.
_IF_REJECTED = {HALVING: REJECTED_DESPITE_HALVING, METROPOLIS: REJECTED_WITHOUT_FORCE}


def _rate(count: float, attempts: int) -> float | None:
    return count / attempts if attempts else None


def _total(tallies: Sequence[Tally], column: int) -> float:
    return float(sum(tally.counts[column] for tally in tallies))


def _n_labels(settings: Settings) -> int:
    sectors = settings.target.sectors
    return sectors.n_labels if sectors else 0


def acceptance(settings: Settings, tallies: Sequence[Tally]) -> Result:
    """`radial` is the rate of whichever update goes with HMC, and None if none is made."""
    iterations = sum(tally.iterations for tally in tallies)
    return Result(
        hmc=_rate(_total(tallies, HMC_ACCEPTED), iterations * settings.n_hmc),
        radial=_rate(_total(tallies, JUMPS_ACCEPTED), iterations * settings.n_jump_proposals),
    )


def counts_of(settings: Settings, tallies: Sequence[Tally]) -> Result:
    """The keys of a summary that need no analysis."""
    labels, iterations = _n_labels(settings), sum(tally.iterations for tally in tallies)
    crossings = _total(tallies, CROSSINGS)
    return Result(
        acceptance=acceptance(settings, tallies),
        divergences=int(_total(tallies, DIVERGENCES)),
        unstable=int(_total(tallies, UNSTABLE)),
        crossings=int(crossings) if labels else None,
        crossing_rate=_rate(crossings, iterations * labels),
    )


def resonance_check(settings: Settings, tallies: Sequence[Tally]) -> list[Check]:
    """There is none unless at least half of the tested chains found a mode that resonates."""
    steps = [tally.resonant_step for tally in tallies if not math.isnan(tally.resonant_step)]
    step = statistics.median_low(steps) if steps else resonance.FREE
    if step >= resonance.SMALL_STEP:
        return []
    samples = sum(tally.iterations for tally in tallies) * step**2 / 2  # N / (2 τ_int)
    length = settings.trajectory_length
    remedy = (
        f"Use the integrator halving, which varies T around {length:.3g} at random. "
        f"Or try T = {resonance.SHORTER * length:.2g} (trajectory_length)."
    )
    # Another T costs nothing, so a longer run is never the advice.
    return [RESONANCE.check(samples, growth=math.inf, remedy=remedy, length=length)]


def _instability(settings: Settings, tallies: Sequence[Tally]) -> Instability | None:
    if not settings.target.defaults.may_need_halving:
        return None
    if settings.integrator == HALVING and settings.target.pit_beyond(PLAIN_HMC):
        return None  # No step is fine enough there. `pit` and `edges` tell if the jump gets in.
    starts: dict[str, list[float]] = {}
    for tally in tallies:
        for name, values in tally.unstable_starts.items():
            starts.setdefault(name, []).extend(values)
    return Instability(
        unstable=int(_total(tallies, UNSTABLE)),
        trajectories=settings.n_hmc * sum(tally.iterations for tally in tallies),
        starts=starts,
        remedy=HALVING_IS_NOT_ENOUGH if settings.integrator == HALVING else USE_HALVING,
        has_fixed_steps=settings.integrator != HALVING,
        at_walls=int(_total(tallies, DIVERGENCES)),
    )


def least_movement(settings: Settings, tallies: Sequence[Tally]) -> float:
    """The spread of the stillest chain, in units of the field's width."""
    name = settings.target.defaults.moving_observable
    variances = [tally.history_of(name).moments()[1][0] for tally in tallies]
    return math.sqrt(min(variances)) / settings.target.width


def _remarks(settings: Settings) -> list[str]:
    target = settings.target
    of_system = target.system.caveats if target.system else ()
    return [each for each in (*target.caveats, *of_system, target.blind_spot) if each]


def facts_of(settings: Settings, tallies: Sequence[Tally]) -> Facts:
    labels, remedy = _n_labels(settings), settings.target.remedy(settings.update_name)
    probes = sum(tally.probes for tally in tallies)
    scout_records = sum(tally.scout_records for tally in tallies)
    return Facts(
        lengths=[tally.iterations for tally in tallies],
        acceptance=[acceptance(settings, [tally]).hmc or 0.0 for tally in tallies],
        if_rejected=_IF_REJECTED.get(settings.integrator, ""),
        movement=least_movement(settings, tallies),
        crossings=_total(tallies, CROSSINGS) if labels else None,
        n_labels=labels,
        jumps=settings.jump is not None,
        probes=probes if settings.probes else None,
        scouts=scout_records // SCOUT_RECORDS,
        visits=probes + scout_records,
        elsewhere=sum(tally.elsewhere for tally in tallies),
        remedy=remedy.sentence,
        better_update=remedy.update,
        trap_is_certain=remedy.is_certain,
        instability=_instability(settings, tallies),
        remarks=_remarks(settings),
        own_checks=[
            JACOBIAN.check(0 if settings.omits_jacobian else 1),
            *pit_check(settings.target, settings.update_name),
            *resonance_check(settings, tallies),
        ],
        may_hide_modes=settings.target.may_hide_modes,
    )
