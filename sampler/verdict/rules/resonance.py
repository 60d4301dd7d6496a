"""The check on trajectories whose length resonates. `chain/resonance.py` measures its number."""

from sampler.verdict.rule import AT_LEAST, Rule
from sampler.verdict.rules.chains import LENGTH

RESONANCE = Rule(
    name="resonance",
    number="The independent samples of a mode that [resonates](method.md#resonance) with T",
    side=AT_LEAST,
    limit=LENGTH.limit,
    reason="`length` asks as many of every observable. Such a mode can hide in all of them.",
    if_passed=(
        "A mode nearly resonates with T = {length:.3g}, but has {value:,.0f} independent samples."
    ),
    if_failed=(
        "The trajectory length T = {length:.3g} resonates with the model: one of its modes ends "
        "at nearly the same distance from its centre, whatever the momentum."
    ),
    remedy="Use the integrator `halving`, or change T.",
    is_root_cause=True,
)
