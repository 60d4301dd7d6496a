"""From the verdicts on plain HMC and on the updates to plain words: what should I run?

Each answer is True, False, or None where the runs were too short to tell.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sampler.result import Result
from sampler.rounding import significant
from sampler.schema.table import PLAIN_HMC
from sampler.settings.resolution import all_observables
from sampler.settings.settings import Settings
from sampler.verdict.rule import MIXING, STUCK, TOO_SHORT, TRAPPED

RADIAL = "radial"  # Production codes have this update, so the decision always answers for it.

_ANSWERS = {MIXING: True, TRAPPED: False, STUCK: False, TOO_SHORT: None}
_WANTED_SAMPLES = 100  # Independent ones, from all chains together.
_TAU_OF_INDEPENDENT_DRAWS = 0.5
_CLEAR_LEAD = 1.5  # Brief runs cannot tell speeds apart that differ by a smaller factor.


class _Candidate(NamedTuple):
    settings: Settings
    row: Result

    @property
    def cost(self) -> float:
        """Of one independent sample. It is modelled and not timed, so that a seed fixes it."""
        return self.row.slowest_tau_int * self.settings.iteration_seconds

    def symbol(self, observable: str) -> str:
        return all_observables(self.settings.target)[observable]

    @property
    def title(self) -> str:
        jump = self.settings.jump
        if jump is None:
            return f"Plain {self.settings.method}"
        parameter = self.settings.written_update.parameter
        if parameter is None:
            return f"The {jump.name} update"
        return f"The {jump.name} update at {parameter.field.label} = {jump.parameter:,.13g}"


def _undecided(row: Result) -> str:
    return f"Undecided, since {row.steps:,} iterations were too few to tell."


def _failure(candidate: _Candidate) -> str:
    row = candidate.row
    if row.verdict == STUCK:
        return f"No. {row.reason}"
    if row.cure_of_instability:
        return f"No. Too many of its trajectories are unstable. {row.cure_of_instability}"
    sentence = f"No. It is still trapped after {row.steps:,} iterations."
    if row.off:
        means = ", ".join(f"⟨{candidate.symbol(name)}⟩" for name in row.off)
        sentence += f" It gets these means wrong: {means}."
    return sentence


def _plain_hmc(candidate: _Candidate) -> Result:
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


def _is_enough(candidate: _Candidate) -> Result:
    """Whether this update mixes, and how many iterations it needs."""
    row, chains = candidate.row, candidate.settings.chains
    slowest = candidate.symbol(row.slowest_observable)
    enough = _ANSWERS[row.verdict]
    needed = row.needed_steps
    where = " in each chain" if chains > 1 else ""
    if enough:
        tau = row.slowest_tau_int or _TAU_OF_INDEPENDENT_DRAWS
        # One independent sample takes 2 τ_int iterations.
        needed = max(1, int(significant(2 * tau * _WANTED_SAMPLES / chains, 2)))
        sentence = (
            f"Yes. Its slowest observable, {slowest}, has τ_int ≈ "
            f"{significant(tau, 2):,g}, so {needed:,} iterations{where} give {_WANTED_SAMPLES} "
            "independent samples."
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
    return Result(enough=enough, needed_steps=needed, sentence=sentence)


def _nothing_mixed(candidates: Sequence[_Candidate]) -> Result:
    sentence = "Undecided, since no update mixed in the time allowed."
    hopeful = [candidate for candidate in candidates if candidate.row.needed_steps]
    if hopeful:
        nearest = min(hopeful, key=lambda candidate: candidate.row.needed_steps)
        needed = nearest.row.needed_steps
        sentence += f" {nearest.title} is the nearest, and needs at least {needed:,} iterations."
    return Result(update=None, sigma_r=None, sentence=sentence)


def _lead_over(second: _Candidate, best: _Candidate) -> str:
    factor = second.cost / best.cost
    lead = f"{significant(factor, 2):,g} times" if factor > _CLEAR_LEAD else "about"
    name = second.title[0].lower() + second.title[1:]
    return f"It mixes {lead} as fast as {name}"


def _best(candidates: Sequence[_Candidate]) -> Result:
    mixed = [candidate for candidate in candidates if candidate.row.trusted]
    if not mixed:
        return _nothing_mixed(candidates)
    best, *others = sorted(mixed, key=lambda candidate: candidate.cost)
    why = _lead_over(others[0], best) if others else "Nothing else mixed"
    parameters = {name: best.row[name] for name in best.settings.parameter_values}
    sentence = f"{best.title} is best, with {best.settings.step_in_words}. {why}."
    return Result(update=best.row["update"], **parameters, sentence=sentence)


def decide(variants: Sequence[Settings], rows: Sequence[Result]) -> Result:
    """`rows` are the measurements of `variants`, which include plain HMC and the default update."""
    candidates = [_Candidate(*pair) for pair in zip(variants, rows, strict=True)]
    by_update = {candidate.row["update"]: candidate for candidate in candidates}
    decision = Result(plain_hmc=_plain_hmc(by_update[PLAIN_HMC]))

    if RADIAL in by_update:
        decision["radial"] = _is_enough(by_update[RADIAL])
    else:
        decision["radial"] = Result(
            enough=False, needed_steps=None, sentence="No. It is not valid for this model."
        )
    default = variants[0].target.updates[0].name
    if default != RADIAL:
        answer = _is_enough(by_update[default])
        decision["default_update"] = Result(update=default, **answer)

    decision["best"] = _best(candidates)
    decision["evidence"] = list(rows)
    return decision
