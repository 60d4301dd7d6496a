"""How well the proposals of some chains do: their acceptances and their energy error."""

import math
from collections.abc import Sequence

import numpy as np

from sampler.chain.energy_error import means_of
from sampler.chain.facts import acceptance
from sampler.chain.iteration import EXTRA_STEPS
from sampler.chain.tally import Tally
from sampler.result import Result
from sampler.settings.settings import Settings
from sampler.statistics.autocorrelation import autocorrelation

_HALVED = (
    "Some trajectories were halved. Their ΔH is that of the last try, whose step is finer than ε "
    "and was chosen by its energy, so ⟨e^−ΔH⟩ need not be 1."
)
_CHEAP_FORCE = (
    "The force is the cheap one, so ΔH levels off at very fine steps. With force = exact it goes "
    "on falling."
)
_WITHOUT_FORCE = (
    "Metropolis has no force, so ΔH is the change of the action, and the step ε is T itself."
)


def acceptance_with_errors(settings: Settings, tallies: Sequence[Tally]) -> Result:
    """No error is less than one proposal's worth, so a rate of 0 or 1 has one too."""
    rates = acceptance(settings, tallies)
    iterations = sum(tally.iterations for tally in tallies)
    histories = [tally.accepted for tally in tallies if tally.accepted.count]
    errors = np.full(2, np.nan)  # Of the numbers that one iteration accepts.
    if histories:
        # The first draws of an older run are in the rates, but not in these histories.
        share = sum(history.count for history in histories) / iterations
        errors = autocorrelation(histories).estimate.error * math.sqrt(share)
    proposals = {"hmc": settings.n_hmc, "radial": settings.n_jump_proposals}
    for (name, each), error in zip(proposals.items(), errors.tolist(), strict=True):
        rate, attempts = rates[name], each * iterations
        if rate is None:
            rates[f"{name}_error"] = None
        elif math.isnan(error):  # The series is constant, or too short to show correlations.
            rates[f"{name}_error"] = max(math.sqrt(abs(rate - rate**2) / attempts), 1 / attempts)
        else:
            rates[f"{name}_error"] = max(error / each, 1 / attempts)
    return rates


def energy_error(settings: Settings, tallies: Sequence[Tally]) -> Result | None:
    """None if no ΔH has been recorded. That of a tempered jump never is."""
    chains = [tally.energy_errors for tally in tallies if tally.energy_errors.history.count]
    if not chains:
        return None
    means = means_of(chains, settings.n_hmc)
    notes = [] if settings.uses_n_md else [_WITHOUT_FORCE]
    if settings.uses_n_md and settings.uses_cheap_force:
        notes.append(_CHEAP_FORCE)
    if any(tally.counts[EXTRA_STEPS] for tally in tallies):
        notes.append(_HALVED)
    made = settings.n_hmc * sum(tally.iterations for tally in tallies)
    if means.trajectories < made:
        notes.append(
            f"These means cover only the last {means.trajectories:,} of {made:,} trajectories. "
            "The release that made the others did not record ΔH."
        )
    return Result(step=settings.step, **means, notes=notes)
