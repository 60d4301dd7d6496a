"""From the verdicts on plain HMC and on the updates to plain words: what should I run?

Each answer is True, False, or None where the runs were too short to tell.
"""

from collections.abc import Sequence

from sampler.result import Result
from sampler.rounding import significant
from sampler.schema.table import PLAIN_HMC
from sampler.settings.resolution import all_observables
from sampler.tuning.pilots import Pilot, most_promising
from sampler.verdict.rule import MIXING, STUCK, TOO_SHORT, TRAPPED

RADIAL = "radial"  # Production codes have this update, so the decision always answers for it.

_ANSWERS = {MIXING: True, TRAPPED: False, STUCK: False, TOO_SHORT: None}
_WANTED_SAMPLES = 100  # Independent ones, from all chains together.
_TAU_OF_INDEPENDENT_DRAWS = 0.5
CLEAR_LEAD = 1.5  # Brief runs cannot tell speeds apart that differ by a smaller factor.


def _symbol(pilot: Pilot, observable: str) -> str:
    return all_observables(pilot.settings.target)[observable]


def _title(pilot: Pilot) -> str:
    jump = pilot.settings.jump
    if jump is None:
        return f"Plain {pilot.settings.method}"
    parameter = pilot.settings.written_update.parameter
    if parameter is None:
        return f"The {jump.name} update"
    return f"The {jump.name} update at {parameter.field.label} = {jump.parameter:,.13g}"


def _undecided(row: Result) -> str:
    return f"Undecided, since {row.steps:,} iterations were too few to tell."


def _failure(candidate: Pilot) -> str:
    row = candidate.row
    if row.verdict == STUCK:
        return f"No. {row.reason}"
    if row.cure_of_instability:
        return f"No. Too many of its trajectories are unstable. {row.cure_of_instability}"
    sentence = f"No. It is still trapped after {row.steps:,} iterations."
    if row.off:
        means = ", ".join(f"⟨{_symbol(candidate, name)}⟩" for name in row.off)
        sentence += f" It gets these means wrong: {means}."
    return sentence


def _plain_hmc(candidate: Pilot) -> Result:
    row, step = candidate.row, candidate.settings.step_in_words
    safe = _ANSWERS[row.verdict]
    if safe is None and row.needed_steps is None:  # No length will do.
        sentence = f"Undecided. {row.reason} Do not rely on it."
    elif safe is None:
        sentence = f"{_undecided(row)} Do not rely on it."
    elif not safe:
        sentence = _failure(candidate)
    elif row.crossings:
        sentence = (
            f"Yes, at {step}: its steps are coarse enough to jump barriers. "
            "Finer steps may trap it."
        )
    else:
        sentence = f"Yes, at {step}. The probes find no bias, as far as they reach."
    return Result(safe=safe, sentence=sentence)


def _is_enough(candidate: Pilot) -> Result:
    """Whether this update mixes, and how many iterations it needs."""
    row, chains = candidate.row, candidate.settings.chains
    slowest = _symbol(candidate, row.slowest_observable)
    enough = _ANSWERS[row.verdict]
    needed, advised = row.needed_steps, candidate.advised_steps
    where = " in each chain" if chains > 1 else ""
    if enough:
        tau = row.slowest_tau_int or _TAU_OF_INDEPENDENT_DRAWS
        # One independent sample takes 2 τ_int iterations.
        needed = max(1, int(significant(2 * tau * _WANTED_SAMPLES / chains, 2)))
        sentence = (
            f"Yes. Its slowest observable, {slowest}, has τ_int ≈ "
            f"{significant(tau, 2):,g}, so {needed:,} iterations{where} give {_WANTED_SAMPLES} "
            f"independent samples. Run {advised:,} to pass every check with room to spare."
        )
    elif enough is False:
        sentence = _failure(candidate)
    elif needed is None:  # No length will do.
        sentence = f"Undecided. {row.reason}"
    else:
        sentence = (
            f"{_undecided(row)} Run at least {needed:,} iterations{where}. "
            f"Its slowest observable is {slowest}."
        )
    return Result(enough=enough, needed_steps=needed, advised_steps=advised, sentence=sentence)


def _nothing_mixed(candidates: Sequence[Pilot]) -> Result:
    sentence = "Undecided, since no update mixed in the time allowed."
    if nearest := most_promising(candidates):
        needed = nearest.row.needed_steps
        sentence += f" {_title(nearest)} is the nearest, and needs at least {needed:,} iterations."
    return Result(update=None, sigma_r=None, sentence=sentence)


def _lead_over(second: Pilot, best: Pilot) -> str:
    factor = second.cost / best.cost
    lead = f"{significant(factor, 2):,g} times" if factor > CLEAR_LEAD else "about"
    name = _title(second)[0].lower() + _title(second)[1:]
    return f"It mixes {lead} as fast as {name}"


def _best(candidates: Sequence[Pilot]) -> Result:
    mixed = [candidate for candidate in candidates if candidate.row.trusted]
    if not mixed:
        return _nothing_mixed(candidates)
    best, *others = sorted(mixed, key=lambda candidate: candidate.cost)
    why = _lead_over(others[0], best) if others else "Nothing else mixed"
    parameters = {name: best.row[name] for name in best.settings.parameter_values}
    sentence = f"{_title(best)} is best, with {best.settings.step_in_words}. {why}."
    return Result(update=best.row["update"], **parameters, sentence=sentence)


def decide(candidates: Sequence[Pilot]) -> Result:
    """The candidates include plain HMC and the default update."""
    by_update = {candidate.row["update"]: candidate for candidate in candidates}
    decision = Result(plain_hmc=_plain_hmc(by_update[PLAIN_HMC]))

    if RADIAL in by_update:
        decision["radial"] = _is_enough(by_update[RADIAL])
    else:
        decision["radial"] = Result(
            enough=False,
            needed_steps=None,
            advised_steps=None,
            sentence="No. It is not valid for this model.",
        )
    default = candidates[0].settings.target.updates[0].name
    if default != RADIAL:
        answer = _is_enough(by_update[default])
        decision["default_update"] = Result(update=default, **answer)

    decision["best"] = _best(candidates)
    decision["evidence"] = [candidate.row for candidate in candidates]
    return decision
