"""The checks on a model that a user wrote, which need not have a mean or even a normal weight."""

from sampler.verdict.rule import AT_LEAST, AT_MOST, CROSS_BARRIERS, STUCK, TRAPPED, Rule

RUNAWAY = Rule(
    name="runaway",
    number="How far a component without a heavy tail has gone, in widths",
    side=AT_MOST,
    limit=1e15,
    reason="Farther out, a trajectory is lost in rounding.",
    if_passed="No component runs away.",
    if_failed="{who} runs away: the action does not hold it back, so there is no distribution.",
    verdict=STUCK,
    remedy="",
)
VARIANCE = Rule(
    name="variance",
    number="The observables that have a variance",
    side=AT_LEAST,
    limit=1,
    reason="Only those are judged. The action always has one.",
    if_passed="{judged}",
    if_failed="No observable has a variance, so none can be judged.",
    remedy="",
)
FINITE = Rule(
    name="finite",
    number="The observables that were ever infinite or NaN",
    side=AT_MOST,
    limit=0,
    reason="One such draw spoils a mean for good.",
    if_passed="Every observable is finite.",
    if_failed="{label} is not finite on some draws.",
    verdict=STUCK,
    remedy="",
)
PIT = Rule(
    name="pit",
    number="The power with which the weight grows towards a wall that the update does not reach",
    side=AT_MOST,
    limit=1 / 3,
    limit_in_words="⅓",
    reason=(
        "Near such a wall nearly every trajectory falls into it. From ⅓ on τ_int cannot be "
        "measured, and from ½ on it is infinite."
    ),
    if_failed=(
        "The weight piles up at {wall}, like the distance to the power −{value:.2g}. "
        "Trajectories fall into that wall, so the chain misses the weight beside it."
    ),
    verdict=TRAPPED,
    remedy=CROSS_BARRIERS,
)
ALL = (RUNAWAY, VARIANCE, FINITE, PIT)
