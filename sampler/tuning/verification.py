"""Whether tuned settings meet their target rates, and why not."""

from sampler.chain.iteration import DIVERGENCES
from sampler.chain.trajectories import acceptance_with_errors
from sampler.result import Result
from sampler.rounding import rate_with_error
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import Adaptation, rate_error
from sampler.tuning.plateau import CLEAR_GAP, Plateau

_SECONDS, _LEAST_ITERATIONS = 0.5, 40  # For each chain.
# Of the accepted or the rejected share, whichever is smaller. It lets 65% to 75% pass for 70%.
_TOLERANCE = 0.17
_POOR_RATE = 0.4  # The cheapest steps accept more than this, unless something else rejects them.


def _misses(rate: float, wanted: float, attempts: int) -> bool:
    noise = CLEAR_GAP * rate_error(wanted, attempts)
    tolerance = _TOLERANCE * min(wanted, 1 - wanted)
    return abs(rate - wanted) > max(noise, tolerance)


def _shortfall(kind: str, rates: Result, key: str, wanted: float, setting: str) -> str:
    rate = rate_with_error(rates[key], rates[f"{key}_error"])
    return f"The {kind} acceptance of {wanted:.1%} cannot be met: {setting} gives {rate}."


def _why_level(plateau: Plateau, settings: Settings) -> str:
    finest = plateau.finest
    length = f"T = {settings.trajectory_length:g}"
    if plateau.accepts_hardly_any:
        return (
            f"No N_MD within reach helps: {finest.n_md:,} steps accept {finest.rate:.1%}. "
            "Either nearly every trajectory runs into a wall, or the model is too stiff for "
            f"{length}. Tune again with a much shorter trajectory_length."
        )
    return (
        f"Finer steps do not help: N_MD = {finest.n_md:,} accepts {finest.rate:.0%}. "
        + _blame_a_wall(settings)
    )


def _blame_a_wall(settings: Settings) -> str:
    return (
        "So it is not the step size that rejects the trajectories, but probably a wall or a jump "
        f"in the action. Trajectories shorter than T = {settings.trajectory_length:g} meet it less "
        "often. To remove a wall, write the model in variables without bounds, such as log x for "
        "x > 0."
    )


def _why_rejected(rate: float, settings: Settings) -> str:
    return (
        f"N_MD = {settings.n_md} accepts only {rate:.0%}, and finer steps do not pay. "
        + _blame_a_wall(settings)
    )


def verify(
    settings: Settings, wanted: Result, trials: Adaptation, plateau: Plateau | None
) -> Result:
    """The rates of one more stretch, which had no part in choosing the settings."""
    _, chains = trials.attempt(settings, _SECONDS, _LEAST_ITERATIONS)
    rates = acceptance_with_errors(settings, chains.tallies)
    attempts = chains.goal * settings.chains
    notes = []

    if wanted.hmc is None:
        if rates.hmc < _POOR_RATE:
            notes.append(_why_rejected(rates.hmc, settings))
    elif _misses(rates.hmc, wanted.hmc, attempts):
        step = settings.step_in_words
        if plateau:
            notes.append(_shortfall(settings.method, rates, "hmc", wanted.hmc, step))
            notes.append(_why_level(plateau, settings))
        else:
            nearest = f"{step}, the nearest within reach,"
            notes.append(_shortfall(settings.method, rates, "hmc", wanted.hmc, nearest))

    parameter = settings.written_update.parameter
    if parameter and parameter.is_width and _misses(rates.radial, wanted.radial, attempts):
        width = settings.written_jump.parameter
        nearest = f"{parameter.field.label} = {width:g}, the nearest found,"
        notes.append(_shortfall(settings.update_name, rates, "radial", wanted.radial, nearest))

    divergences = int(sum(tally.counts[DIVERGENCES] for tally in chains.tallies))
    return Result(acceptance=rates, divergences=divergences, targets_met=not notes, notes=notes)
