"""The checks that any chain can get."""

import dataclasses

from sampler.verdict.rule import (
    ABOVE,
    AT_LEAST,
    AT_MOST,
    CROSS_BARRIERS,
    STUCK,
    TRAPPED,
    Clear,
    Rule,
)

SIGNIFICANT = 4.0  # Standard errors.
CLEARLY_SIGNIFICANT = 6.0  # The page looks many times a second, and so meets rare deviations.
CLEARLY_APART_R_HAT = 1.1  # The limit of Gelman and Rubin.
#: An error bar can be trusted after so many draws, which must be so many τ_int too.
SETTLED_DRAWS, SETTLED_TAUS = 400, 100
SAMPLES_IN_EACH_CHAIN = 25  # R̂ compares their halves, which need some independent samples each.
DECISIVE_PROBES = 10  # So many in another sector are no chance.
DRAWS_TO_TELL_FROZEN = 100

_BY_CHANCE = f"Chance takes a mean {SIGNIFICANT:g} errors away once in 16,000 runs."
_CLEARLY_OFF = Clear(
    f"it is above {CLEARLY_SIGNIFICANT:g}, and [the error can be trusted](#frozen-sectors)",
    remedy=CROSS_BARRIERS,
)

ACCEPTANCE = Rule(
    name="acceptance",
    number="The least share of its trajectories that a chain accepts",
    side=ABOVE,
    limit=0.01,
    reason="A lower share means that the integrator is unstable, and not merely coarse.",
    if_passed="{who} accepts more than {limit:.0%} of its trajectories.",
    if_failed="{who} accepted {value:.1%} of its trajectories. {remedy}",
    verdict=STUCK,
    remedy="Raise N_MD.",
)
MOVEMENT = Rule(
    name="movement",
    number="The spread of the stillest chain, over the field's width or the spread of all chains",
    side=ABOVE,
    limit=1e-4,
    reason="A chain that spreads so little would need 10⁸ times as long to cross one width.",
    if_passed="The draws differ from each other.",
    if_failed="A chain does not move{cause}",
    verdict=STUCK,
    remedy="",
)
OF_MOVEMENT = (ACCEPTANCE, MOVEMENT)

JACOBIAN = Rule(
    name="Jacobian",
    number="1 if the update's Jacobian is switched on, and otherwise 0",
    side=AT_LEAST,
    limit=1,
    reason="The other checks would need time to notice, and would blame the run's length.",
    if_failed="The Jacobian is switched off, so this chain samples the wrong distribution.",
    verdict=TRAPPED,
    remedy="Switch the Jacobian on again.",
    is_root_cause=True,
)
EXACT = Rule(
    name="exact",
    number="The largest distance of a mean from its exact value, in standard errors",
    side=AT_MOST,
    limit=SIGNIFICANT,
    reason=_BY_CHANCE,
    if_passed="⟨{label}⟩ = {mean} lies {errors} standard errors from the exact {exact}.",
    if_failed="⟨{label}⟩ = {mean} lies {errors} standard errors from the exact {exact}.",
    clear=_CLEARLY_OFF,
)
CROSSINGS = Rule(
    name="crossings",
    number="How often the chains crossed a barrier (in the toy model, for each component)",
    side=AT_LEAST,
    limit=50,
    limit_in_words="50, or fewer if the probes find [little weight elsewhere](#frozen-sectors)",
    reason="Fifty crossings give the sectors' weights to about a seventh.",
    if_passed="{crossed}, and {share:.1%} of the probes land in another sector.",
    if_failed="{crossed}, and {share:.1%} of the probes land in another sector.",
    clear=Clear(f"the chains are frozen, and {DECISIVE_PROBES} probes reached another sector"),
    remedy=CROSS_BARRIERS,
)
PROBES = Rule(
    name="probes",
    number="The most that probes or scouts move a mean, in standard errors",
    side=AT_MOST,
    limit=SIGNIFICANT,
    reason=_BY_CHANCE,
    if_passed="No mean that matters moves when copies of the draws are sent over the barriers.",
    if_failed=(
        "Copies of the draws that are sent over the barriers move ⟨{label}⟩ by {errors:,.0f} "
        "standard errors."
    ),
    clear=_CLEARLY_OFF,
    remedy=CROSS_BARRIERS,
)
OTHER_MODE = Rule(
    name="other mode",
    number="How far probes that land twice as far out as any draw move a mean, in standard errors",
    side=AT_MOST,
    limit=1.0,
    reason="Even one such probe proves weight there, so only its size matters.",
    if_passed="No probe settles where the draws have never been.",
    if_failed=(
        "{copies} settled at {label} = {place}, far from all draws, which lie around {mean}."
    ),
    clear=Clear(f"{DECISIVE_PROBES} probes landed there"),
    remedy=CROSS_BARRIERS,
)
EDGES = Rule(
    name="edges",
    number="How many more probes enter an end of an observable's range than leave it, in errors",
    side=AT_MOST,
    limit=4.5,
    reason="Both ends of each observable are tried at 128 depths, so chance has many tries.",
    if_passed="The draws go as far out as the probes do.",
    if_failed=(
        "The draws miss weight where {label} is {beyond} {edge}: {arrived:,} probes landed there, "
        "and {left:,} set out from there."
    ),
    clear=_CLEARLY_OFF,
    remedy=CROSS_BARRIERS,
)
AGREEMENT = Rule(
    name="agreement",
    number="The largest R̂, between the chains and between their halves",
    side=AT_MOST,
    limit=1.05,
    reason="ArviZ's 1.01 is meant for 400 independent samples, and `length` asks for 100.",
    if_passed="{who} agree: R̂ is at most {value:.3f}.",
    if_failed="{who} disagree on ⟨{label}⟩: R̂ = {r_hat}.",
    clear=Clear(
        f"it is above {CLEARLY_APART_R_HAT} between chains of which most look settled",
        sentence="Each chain looks settled, but they disagree on ⟨{label}⟩: R̂ = {r_hat}.",
        remedy=CROSS_BARRIERS,
    ),
)
OTHER_SIDE = Rule(
    name="other side",
    number="The widest gap between the means of two samplers, in standard errors",
    side=AT_MOST,
    limit=4.5,
    reason="A display looks thousands of times, and so meets rarer gaps than one run does.",
    if_passed="{agreement}",
    if_failed=(
        "The two sides disagree by {value:,.0f} standard errors: ⟨{label}⟩ is {here} here and "
        "{there} there. {blame}"
    ),
    clear=Clear(
        "the other sampler is known to be the better one, as in `tune`",
        sentence=(
            "Its ⟨{label}⟩ is {here}, where {better_sampler} mixes and finds {there} ± {error:.2g}."
        ),
        remedy=CROSS_BARRIERS,
    ),
    remedy="If both pass their other checks, trust neither yet, and try another update.",
)
OF_REACH = (JACOBIAN, EXACT, CROSSINGS, OTHER_MODE, PROBES, EDGES, AGREEMENT, OTHER_SIDE)

LENGTH = Rule(
    name="length",
    number="The independent samples of the slowest observable",
    side=AT_LEAST,
    limit=100,
    limit_in_words=f"100, and {SAMPLES_IN_EACH_CHAIN} for each chain",
    reason="With fewer, τ_int is uncertain by over a third, and mostly comes out too small.",
    if_passed="{worth} of {label}{why}.",
    if_failed="{worth} of {label}{why}.",
)
SHORTEST_CHAIN = Rule(
    name="shortest chain",
    number="The draws of the shortest chain",
    side=AT_LEAST,
    limit=100,
    reason="The other checks need draws of every chain, so one stub would switch them off.",
    if_failed="{who} has only {draws}.",
)
TAILS = Rule(
    name="tails",
    number="The mean over the median of the variances in 32 stretches of the draws",
    side=AT_MOST,
    limit=4.0,
    reason="Above it, three quarters of the variance come from a few stretches.",
    if_passed="No error bar rests on a few far draws.",
    if_failed=(
        "A few far draws dominate ⟨{label}⟩: its tails are too heavy for an error bar, the "
        "warm-up was too short, or another sector was visited only briefly."
    ),
)
SKEW = Rule(
    name="skew",
    number="The largest skewness of an observable, over the root of its independent samples",
    side=AT_MOST,
    limit=0.125,
    reason=(
        "A mean then falls four errors short once in 2,500 runs, by Hall's expansion "
        "(J. R. Stat. Soc. B 54, 221)."
    ),
    if_passed="No observable is too lopsided for its error bar.",
    if_failed=(
        "{label} has a long tail on one side. Until the draws have been far out in it many times, "
        "its mean and its error both tend to fall short."
    ),
)
PLATEAU = Rule(
    name="plateau",
    number="How far the sum for τ_int still rises in its widest windows, in standard errors",
    side=AT_MOST,
    limit=3.0,
    reason="Only a rise counts, which chance gives once in 700 runs.",
    if_passed="Every sum for τ_int levels off.",
    if_failed=(
        "{label} still drifts over long stretches, so its τ_int and its error may be too small."
    ),
)
PROBE_COUNT = Rule(
    name="probe count",
    number="The number of probes",
    side=AT_LEAST,
    limit=100,
    limit_in_words="100, or 300 if the sectors are not weighed yet",
    reason="If none of 300 reaches another sector, under 1% do, with 95% confidence.",
    if_passed="{copies} probed.",
    if_failed="Only {copies} probed.",
)
FORGETTING = Rule(
    name="forgetting",
    number="The iterations of each chain that makes a start for `export`",
    side=AT_LEAST,
    limit=20,
    limit_in_words="20 τ_int",
    reason="Many short chains can pass together, but each must forget its own start.",
    if_failed="Each chain ran for less than {taus} τ_int of {label}.",
)
OF_LENGTH = (SHORTEST_CHAIN, LENGTH, TAILS, SKEW, PLATEAU, PROBE_COUNT, FORGETTING)


def unweighted(rule: Rule) -> Rule:
    """The same check, on stored values whose weights are left out."""
    return dataclasses.replace(
        rule,
        name=f"unweighted {rule.name}",
        number=f"As for `{rule.name}`, but without the weights",
        reason="Noisy weights make any series look fast.",
        if_passed="",
    )
