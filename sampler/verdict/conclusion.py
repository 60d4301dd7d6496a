"""The checks' outcome in words: the reason, the advice, and how much longer to run."""

import math
from collections.abc import Sequence
from typing import Any

from sampler.rounding import counted, significant
from sampler.verdict import bias, samples
from sampler.verdict.checks import with_exact_means
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Quantity
from sampler.verdict.rule import (
    BY_GRAVITY,
    CROSS_BARRIERS,
    MIXING,
    RUN_LONGER,
    STUCK,
    TOO_SHORT,
    Check,
)
from sampler.verdict.rules.chains import AGREEMENT, CROSSINGS, PROBE_COUNT
from sampler.verdict.rules.resonance import RESONANCE
from sampler.verdict.shown import Shown

_SAFETY = 2  # A short run underrates its own τ_int.
_WORDED_FOR_EACH_RUN = ("", RUN_LONGER, CROSS_BARRIERS)
_IF_LONGER_IS_NO_USE = (
    "If a longer run gives no more independent samples, a barrier is probably crossed too seldom."
)


def gravest(checks: Sequence[Check]) -> Check:
    """Among equally grave ones, the first."""
    return min(checks, key=lambda check: BY_GRAVITY.index(check.verdict))


def _draws_behind(check: Check, facts: Facts, quantities: Sequence[Quantity]) -> int:
    """An observable that was added to running chains has fewer than they have."""
    return next((each.draws for each in quantities if each.label == check.about), facts.draws)


def _more_needed(
    facts: Facts, quantities: Sequence[Quantity], failed: Sequence[Check]
) -> int | None:
    """For each chain, or None if no length will do. It is rounded up to one digit."""
    more = 0.0
    for check in failed:
        length = max(_draws_behind(check, facts, quantities) / len(facts.lengths), 1)
        more = max(more, length * (_SAFETY * max(check.growth, 1) - 1))
    if math.isinf(more):
        return None
    unit = 10 ** math.floor(math.log10(more))
    return math.ceil(more / unit) * unit


def _has_just_begun(check: Check, facts: Facts, quantities: Sequence[Quantity]) -> bool:
    """Whether its observable has missed most of the run."""
    return _draws_behind(check, facts, quantities) < facts.draws / 2


def _one_of_each_name(quantities: Sequence[Quantity]) -> list[Quantity]:
    """The first point of a curve stands for it."""
    first: dict[str, Quantity] = {}
    for quantity in quantities:
        first.setdefault(quantity.name, quantity)
    return list(first.values())


def _reassurance(
    facts: Facts, quantities: Sequence[Quantity], checks: Sequence[Check], shown: Shown
) -> str:
    with_tau = [each for each in shown.quantities if not math.isnan(each.tau_int)]
    fewest = samples.with_fewest(with_tau or quantities)
    sentences = [
        f"No check finds a problem in these {significant(samples.count(fewest), 2):,.0f} "
        f"independent samples of {fewest.label}{samples.why_not_by_its_tau(fewest)}."
    ]
    names = {check.name for check in checks}
    if facts.probes is None and PROBE_COUNT.name not in names:  # A saved run brings its own.
        sentences.append("No probe was made.")
    elif facts.probes:
        sentences.append(f"{counted(facts.probes, 'probes find', 'probe finds')} no bias.")
    known = _one_of_each_name(with_exact_means(quantities))
    if len(known) == 1:
        sentences.append(f"{_listed(known)} agrees with its exact value.")
    elif known:
        sentences.append(f"{_listed(known)} agree with their exact values.")
    elif facts.may_hide_modes:
        sentences.append(
            "Without an exact answer, a far mode cannot be ruled out, nor a very narrow one."
        )
    return " ".join(sentences)


def _needs_a_better_update(facts: Facts, verdict: str, failed: Sequence[Check]) -> bool:
    root_causes = {check.name for check in failed if check.is_root_cause}
    if verdict == STUCK or root_causes - {RESONANCE.name}:
        return False
    if facts.trap_is_certain:
        return True
    if root_causes:  # A resonance alone can make the means wrong, and the probes then move them.
        return any(check.name == CROSSINGS.name for check in failed)
    return any(check.remedy == CROSS_BARRIERS for check in failed)


def _may_be_a_rare_crossing(verdict: str, failed: Sequence[Check]) -> bool:
    """Chains that seldom cross a barrier never look settled, and so pass for slow ones."""
    if verdict != TOO_SHORT or any(check.is_root_cause for check in failed):
        return False
    return any(check.name == AGREEMENT.name for check in failed)


def _listed(quantities: Sequence[Quantity]) -> str:
    return bias.listed([f"⟨{quantity.label}⟩" for quantity in quantities])


def _about_the_tails(quantities: Sequence[Quantity]) -> list[str]:
    sentences = []
    if no_mean := [each for each in quantities if not each.has_mean]:
        sentences.append(
            f"The tails are so heavy that these means do not exist: {_listed(no_mean)}."
        )
    if no_error := [each for each in quantities if each.has_mean and not each.has_variance]:
        sentences.append(f"These means have no variance, and so no error bar: {_listed(no_error)}.")
    return sentences


def _about_the_window(quantities: Sequence[Quantity]) -> list[str]:
    cut_short = [quantity for quantity in quantities if quantity.tau_of_error > quantity.tau_int]
    if not cut_short:
        return []
    worst = max(cut_short, key=lambda quantity: quantity.tau_of_error / quantity.tau_int)
    return [
        f"The chosen window stops too early: it gives {worst.label} a τ_int of "
        f"{significant(worst.tau_int, 2):,g}, where all time scales together give "
        f"{significant(worst.tau_of_error, 2):,g}. Such errors are taken from all time scales."
    ]


def _described(check: Check, shown: Shown) -> dict[str, Any]:
    return {
        "name": check.name,
        "value": check.value,
        "limit": check.limit,
        "passed": check.passed,
        "verdict": check.verdict,
        "sentence": shown.sentence_of(check),
    }


def conclude(
    facts: Facts, quantities: Sequence[Quantity], checks: Sequence[Check], shown: Shown
) -> dict[str, Any]:
    """The keys of a result that give the verdict."""
    verdict = gravest(checks).verdict
    failed = [check for check in checks if not check.passed]
    root_causes = [check for check in failed if check.is_root_cause]

    if verdict == MIXING:
        reason = _reassurance(facts, quantities, checks, shown)
    else:
        reason = shown.sentence_of(shown.in_place_of(gravest(root_causes or failed)))
    if verdict == TOO_SHORT and _has_just_begun(gravest(root_causes or failed), facts, quantities):
        reason = f"Measuring has just begun. {reason}"
    needed_steps = None
    if verdict == TOO_SHORT and (more := _more_needed(facts, quantities, failed)):
        needed_steps = facts.draws // len(facts.lengths) + more
        where = " in each chain" if facts.has_several_chains else ""
        reason += f" Run at least {counted(more, f'more {facts.unit}')}{where}."

    advice = []
    if verdict != STUCK:
        advice += bias.explain(facts, [each for each in quantities if each.has_variance])
    advice += [check.remedy for check in failed if check.remedy not in _WORDED_FOR_EACH_RUN]
    better_update = None
    if failed and facts.remedy and _needs_a_better_update(facts, verdict, failed):
        advice.append(facts.remedy)
        better_update = facts.better_update
    elif facts.better_update and _may_be_a_rare_crossing(verdict, failed):
        advice.append(f"{_IF_LONGER_IS_NO_USE} {facts.remedy}")
    return {
        "verdict": verdict,
        "reason": reason,
        "advice": [
            *advice,
            *_about_the_tails(quantities),
            *_about_the_window(quantities),
            *facts.remarks,
        ],
        "better_update": better_update,
        "needed_steps": needed_steps,
        "checks": [_described(check, shown) for check in checks],
    }
