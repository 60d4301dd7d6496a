"""Whether a label of the sectors changes often enough, in our own chains and in stored series."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from sampler.verdict.rule import Check, Rule
from sampler.verdict.rules.chains import CROSSINGS, DRAWS_TO_TELL_FROZEN


class Changes(NamedTuple):
    """How often the label changed, in all chains together."""

    total: float
    lengths: Sequence[int]  # Of the chains.
    n_labels: int = 1  # The toy model has one for each component.
    leaks: float = 0  # So many changes can happen by luck even in a frozen chain.
    draws_to_tell: int = DRAWS_TO_TELL_FROZEN  # Before that, no change is no surprise.

    @property
    def for_each_label(self) -> float:
        return self.total / self.n_labels

    @property
    def are_frozen(self) -> bool:
        chances = sum(self.lengths) - len(self.lengths)  # A change lies between two draws.
        return chances >= self.draws_to_tell and self.total <= self.leaks

    @property
    def weigh_the_sectors(self) -> bool:
        return self.for_each_label >= CROSSINGS.limit

    @property
    def leave_errors_open(self) -> bool:
        """Between frozen and frequent, each new change can still multiply the error of a mean."""
        return not self.are_frozen and not self.weigh_the_sectors


def _in_words(count: float, enough: float) -> str:
    if count == 0:
        return "never changes"
    if count == 1:
        return "changes only once"
    if count < enough:
        return f"changes only {count:,.0f} times"
    return f"changes {count:,.0f} times"


def check_changes(
    rule: Rule,
    changes: Changes,
    *,
    others_have_weight: bool,
    needed: float | None = None,
    growth_if_frozen: float = math.inf,
    remedy: str = "",
    **words: Any,
) -> Check:
    """A frozen chain is wrong only if the other sectors are known to have weight.

    `needed` replaces the rule's limit. Running longer is no use to a frozen chain, unless that
    brings news of the other sectors, which takes `growth_if_frozen` times the draws.
    """
    count = changes.for_each_label
    limit = rule.limit if needed is None else needed
    return rule.check(
        count,
        limit=limit,
        is_clear=changes.are_frozen and others_have_weight,
        growth=growth_if_frozen if changes.are_frozen else None,
        remedy=remedy,
        changes=_in_words(count, limit),
        **words,
    )
