"""Every check that a verdict can rest on. The manual's tables are made from these declarations."""

from sampler.verdict.rule import Rule
from sampler.verdict.rules import chains, models, resonance, stability, stored

#: By the title under which the manual lists them.
GROUPS: dict[str, tuple[Rule, ...]] = {
    "Does the chain move?": (*chains.OF_MOVEMENT, resonance.RESONANCE),
    "Does it reach everything that has weight?": (stability.UNSTABLE, *chains.OF_REACH),
    "Is the run long enough for its error bars?": chains.OF_LENGTH,
    "Is a formula or your own model sound?": models.ALL,
    "Are stored draws what they seem?": stored.ALL,
}

_BY_NAME = {rule.name: rule for group in GROUPS.values() for rule in group}


def rule_named(name: str) -> Rule | None:
    """None for a check that only another release makes."""
    return _BY_NAME.get(name)
