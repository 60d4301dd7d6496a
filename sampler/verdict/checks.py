"""Measuring the number of each check that any chain can get. `rules/chains.py` declares them.

A function returns None where its check does not apply.
"""

import math
from collections.abc import Sequence

import numpy as np

from sampler.rounding import counted, in_digits
from sampler.statistics.autocorrelation import autocorrelation
from sampler.verdict import bias, samples
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Quantity
from sampler.verdict.rule import Check, Rule
from sampler.verdict.rules import chains as rules
from sampler.verdict.sectors import Changes, check_changes

_DRAWS_TO_TELL_STUCK = 30  # A shorter chain may stand still by chance.
_PROBES_FOR_UNWEIGHED_SECTORS = 300
_GROWTH_FOR_A_DRIFT = 2.0  # Its time scale is unknown, so this is only a first try.
# A chain that crosses as often as the probes do is allowed so much less, since those are few.
_SCATTER_OF_PROBES = 4

Quantities = Sequence[Quantity]


def _looks_settled(draws: int, tau_int: float) -> bool:
    if draws < rules.SETTLED_DRAWS:
        return False
    is_constant = math.isnan(tau_int)
    return is_constant or draws >= rules.SETTLED_TAUS * tau_int


def _errors_hold(facts: Facts) -> bool:
    """A deviation in units of an error that may still grow manifold proves nothing."""
    return facts.changes is None or not facts.changes.leave_errors_open


def _is_clearly_off(errors: float, facts: Facts) -> bool:
    return errors > rules.CLEARLY_SIGNIFICANT and _errors_hold(facts)


def _rounded(value: float, one_decimal_below: float) -> str:
    return f"{value:,.1f}" if value < one_decimal_below else f"{value:,.0f}"


def _chain_with_least(values: Sequence[float]) -> str:
    return f"Chain {np.argmin(values) + 1}" if len(values) > 1 else "The chain"


def acceptance(facts: Facts, _: Quantities) -> Check | None:
    if facts.acceptance is None or min(facts.lengths) < _DRAWS_TO_TELL_STUCK:
        return None
    who = _chain_with_least(facts.acceptance)
    return rules.ACCEPTANCE.check(min(facts.acceptance), remedy=facts.if_rejected, who=who)


def movement(facts: Facts, _: Quantities) -> Check | None:
    if facts.movement is None or min(facts.lengths) < _DRAWS_TO_TELL_STUCK:
        return None
    cause = "."
    has_known_cause = any(check.is_root_cause for check in facts.own_checks)
    if facts.acceptance and not has_known_cause:
        cause = ": its trajectories are too short. Raise T."
    return rules.MOVEMENT.check(facts.movement, cause=cause)


def with_exact_means(quantities: Quantities) -> list[Quantity]:
    """Those that can be held against an exact value."""
    return [each for each in quantities if each.has_variance and not math.isnan(each.exact)]


def exact(facts: Facts, quantities: Quantities) -> Check | None:
    known = with_exact_means(quantities)
    if not known:
        return None
    worst = max(known, key=bias.miss_of_exact)
    miss = bias.miss_of_exact(worst)
    return rules.EXACT.check(
        miss,
        is_clear=_is_clearly_off(miss, facts) and _looks_settled(worst.draws, worst.tau_of_error),
        label=worst.label,
        mean=in_digits(worst.mean),
        errors=_rounded(miss * worst.leniency, 10),
        exact=in_digits(worst.exact),
    )


def _how_often_crossed(changes: Changes, enough: float) -> str:
    """As in "The chain crossed only 12 times"."""
    count = changes.for_each_label
    who = "The chains" if len(changes.lengths) > 1 else "The chain"
    each = " per component" if changes.n_labels > 1 else ""
    if count == 0:
        return f"{who} never crossed a barrier"
    if count < 1:
        return f"{who} hardly ever crossed a barrier"
    only = "only " if count < enough else ""
    times = "once" if round(count) == 1 else f"{count:,.0f} times"
    return f"{who} crossed {only}{times}{each}"


def _crossings_needed(facts: Facts) -> int:
    """What a light sector can do to a mean is held against the error that the mean claims.

    Leaving out a weight w moves a mean by up to √w standard deviations. With N draws that
    is up to √(wN) errors. So a sector is harmless only if under one draw belongs there.
    """
    draws_due = facts.share_elsewhere * facts.draws
    if draws_due <= 1:
        return 0
    return math.ceil(min(draws_due / _SCATTER_OF_PROBES, rules.CROSSINGS.limit))


def crossings(facts: Facts, _: Quantities) -> Check | None:
    """Where the probes find weight behind a barrier, the chains must go there and back often."""
    if facts.changes is None or not facts.probes:
        return None
    needed = _crossings_needed(facts)
    return check_changes(
        rules.CROSSINGS,
        facts.changes,
        others_have_weight=facts.elsewhere >= rules.DECISIVE_PROBES,
        needed=needed,
        growth_if_frozen=rules.DECISIVE_PROBES / max(facts.elsewhere, 1),
        crossed=_how_often_crossed(facts.changes, needed),
        share=facts.share_elsewhere,
    )


def probes(facts: Facts, quantities: Quantities) -> Check | None:
    """A shift counts if it is larger than the mean's error, or takes 1% of the weight."""
    if not facts.probes:
        return None
    limit = rules.PROBES.limit
    relevant = [q for q in quantities if bias.matters(q) or bias.significance(q) <= limit]
    if not relevant:
        return rules.PROBES.check(0.0)
    worst = max(relevant, key=bias.significance)
    errors = bias.significance(worst)
    return rules.PROBES.check(
        errors,
        is_clear=_is_clearly_off(errors, facts),
        label=worst.label,
        errors=errors * worst.leniency,
    )


def _with_errors(quantities: Quantities) -> list[Quantity]:
    """Those that were probed. A constant has no error, and `crossings` weighs its other values."""
    return [each for each in quantities if each.extremes_of and each.spread > 0 and each.error > 0]


def _pull_of_strays(quantity: Quantity) -> float:
    """On its mean, in standard errors, if each stands for the weight of one probe."""
    distances = np.abs(np.subtract(quantity.strays, quantity.mean))
    return distances.sum() / quantity.extremes_of / quantity.error


def other_mode(_: Facts, quantities: Quantities) -> Check | None:
    probed = _with_errors(quantities)
    if not probed:
        return None
    worst = max(probed, key=_pull_of_strays)
    count = len(worst.strays)
    return rules.OTHER_MODE.check(
        _pull_of_strays(worst),
        is_clear=count >= rules.DECISIVE_PROBES,
        growth=rules.DECISIVE_PROBES / max(count, 1),
        copies="A copy of a draw" if count == 1 else "Copies of the draws",
        label=worst.label,
        place=in_digits(worst.strays[count // 2], 3) if count else "",
        mean=in_digits(worst.mean, 3),
    )


def _inflow_that_matters(quantity: Quantity) -> float:
    """As for a light sector, it is harmless if under one independent sample belongs there."""
    inflow = quantity.inflow
    missed_weight = (inflow.arrived - inflow.left) / quantity.extremes_of
    if missed_weight * samples.count(quantity) <= 1:
        return 0.0
    return inflow.significance / quantity.leniency


def edges(facts: Facts, quantities: Quantities) -> Check | None:
    """A mean hardly moves under probes that refill a thin tail, but their count shows it."""
    probed = _with_errors(quantities)
    if not probed:
        return None
    worst = max(probed, key=_inflow_that_matters)
    errors, inflow = _inflow_that_matters(worst), worst.inflow
    # The count takes the origins as independent, which those of a slow chain are not.
    is_settled = all(_looks_settled(each.draws, each.tau_of_error) for each in probed)
    return rules.EDGES.check(
        errors,
        is_clear=_is_clearly_off(errors, facts) and is_settled,
        label=worst.label,
        beyond="above" if inflow.is_upper else "below",
        edge=in_digits(inflow.edge, 3) if errors else "",
        arrived=inflow.arrived,
        left=inflow.left,
    )


def _most_chains_look_settled(quantity: Quantity) -> bool:
    """Chains that each look settled are held apart by something; others are still on their way."""
    settled = [
        _looks_settled(history.count, autocorrelation([history]).estimate.tau_int[0])
        for history in quantity.histories
    ]
    return sum(settled) > len(settled) / 2


def _larger_r_hat(quantity: Quantity) -> float:
    return float(np.fmax(quantity.r_hat, quantity.ranks.rank_r_hat))


def agreement(facts: Facts, quantities: Quantities, rule: Rule = rules.AGREEMENT) -> Check | None:
    known = [quantity for quantity in quantities if not math.isnan(_larger_r_hat(quantity))]
    if not known:
        return None
    worst = max(known, key=_larger_r_hat)
    r_hat = _larger_r_hat(worst)
    are_apart = facts.has_several_chains and r_hat > rules.CLEARLY_APART_R_HAT
    return rule.check(
        r_hat,
        is_clear=are_apart and _errors_hold(facts) and _most_chains_look_settled(worst),
        who="The chains" if facts.has_several_chains else "The chain's halves",
        label=worst.label,
        r_hat=f"{r_hat:.3g}" if math.isfinite(r_hat) else "∞",
    )


def length(
    facts: Facts, quantities: Quantities, rule: Rule = rules.LENGTH, fewest: float | None = None
) -> Check:
    """An error bar means something only once τ_int is known, which takes many τ_int."""
    worst = samples.with_fewest(quantities)
    count = samples.count(worst)
    worth = f"{worst.draws:,} {facts.unit} are worth {count:,.0f} independent samples"
    why = samples.why_so_many(worst)
    if round(count) <= 1:
        worth, why = "There is at most one independent sample", " so far"
    limit = max(fewest or rule.limit, rules.SAMPLES_IN_EACH_CHAIN * len(facts.lengths))
    return rule.check(count, limit=limit, worth=worth, label=worst.label, why=why)


def shortest_chain(facts: Facts, _: Quantities) -> Check:
    who = _chain_with_least(facts.lengths)
    draws = min(facts.lengths)
    return rules.SHORTEST_CHAIN.check(draws, who=who, draws=counted(draws, facts.unit))


def plateau(_: Facts, quantities: Quantities, rule: Rule = rules.PLATEAU) -> Check | None:
    """A slow mode that an observable hardly feels leaves τ_int small, and yet rules the error."""
    known = [quantity for quantity in quantities if not math.isnan(quantity.late_rise)]
    if not known:
        return None
    worst = max(known, key=lambda quantity: quantity.late_rise)
    # Among many observables one rises by chance. This keeps that chance what it is for one.
    rise = worst.late_rise / math.sqrt(1 + math.log(len(known)) / 4)
    return rule.check(rise, growth=_GROWTH_FOR_A_DRIFT, label=worst.label)


def probe_count(facts: Facts, _: Quantities) -> Check | None:
    """A chain that has not weighed its sectors relies on the probes to rule out other ones."""
    if facts.probes is None:
        return None
    limit = rules.PROBE_COUNT.limit
    if not (facts.changes and facts.changes.weigh_the_sectors):
        limit = _PROBES_FOR_UNWEIGHED_SECTORS
    # The first few probes come late or early, and so tell nothing of their rate.
    growth = limit / max(facts.probes, rules.DECISIVE_PROBES)
    copies = counted(facts.probes, "copies of the draws were", "copy of a draw was")
    return rules.PROBE_COUNT.check(facts.probes, limit=limit, growth=growth, copies=copies)


def tails(_: Facts, quantities: Quantities) -> Check | None:
    known = [quantity for quantity in quantities if not math.isnan(quantity.tail_ratio)]
    if not known:
        return None
    worst = max(known, key=lambda quantity: quantity.tail_ratio)
    return rules.TAILS.check(worst.tail_ratio, label=worst.label)


def skew(_: Facts, quantities: Quantities) -> Check | None:
    """`tails` sees a run that met a few far draws. This also sees one that has yet to meet them."""
    known = [quantity for quantity in quantities if math.isfinite(quantity.skew)]
    if not known:
        return None
    worst = max(known, key=lambda quantity: quantity.skew)
    growth = (worst.skew / rules.SKEW.limit) ** 2
    return rules.SKEW.check(worst.skew, growth=growth, label=worst.label)
