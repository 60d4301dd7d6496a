"""The one form in which a check is declared, and what comes of making it."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

STUCK, TRAPPED, TOO_SHORT, MIXING = "stuck", "trapped", "too-short", "mixing"
BY_GRAVITY = (STUCK, TRAPPED, TOO_SHORT, MIXING)

# Two remedies are worded for each run, with the length or the update that it needs.
RUN_LONGER = "Run longer."
CROSS_BARRIERS = "Use the update that the advice names."


class Side(NamedTuple):
    """On which side of its limit a number passes."""

    words: str
    sign: str
    holds: Callable[[float, float], bool]


AT_MOST = Side("at most", "≤", operator.le)
AT_LEAST = Side("at least", "≥", operator.ge)
ABOVE = Side("above", ">", operator.gt)


class Check(NamedTuple):
    name: str
    value: float
    limit: float
    verdict: str  # What this check alone says. Nothing changes it afterwards.
    sentence: str
    growth: float = 1.0  # How many times longer the chains must be to pass; inf if that is no use.
    remedy: str = ""  # What to do if it fails, unless the sentence says so.
    #: If it fails, whatever else is wrong may follow from that. So it gives the reason.
    is_root_cause: bool = False
    about: str = ""  # The label of the observable that its sentence speaks of, if there is one.

    @property
    def passed(self) -> bool:
        return self.verdict == MIXING

    @property
    def is_listed(self) -> bool:
        """Some checks are worth a mention only when they fail."""
        return bool(self.sentence) or not self.passed


class Clear(NamedTuple):
    """When a failure is so clear that running longer is not the answer."""

    condition: str
    verdict: str = TRAPPED
    sentence: str = ""  # In place of the rule's usual one,
    remedy: str = ""  # and of its usual remedy.
    is_root_cause: bool = False  # As for a `Check`.


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A check, as the verdict makes it and as the manual lists it.

    Its sentences are templates. They can hold `value`, `limit`, `remedy`, and whatever words the
    code that measures the number adds.
    """

    name: str
    number: str  # What is measured.
    side: Side
    limit: float
    limit_in_words: str = ""  # For the manual, where the limit depends on the run.
    reason: str  # Why the limit is what it is. The manual sends its readers here for that.
    if_passed: str = ""  # Without this sentence, the check is listed only when it fails.
    if_failed: str
    verdict: str = TOO_SHORT  # If it fails.
    clear: Clear | None = None
    remedy: str = RUN_LONGER
    is_root_cause: bool = False

    def check(
        self,
        value: float,
        *,
        limit: float | None = None,
        is_clear: bool = False,
        growth: float | None = None,
        remedy: str = "",
        **words: object,
    ) -> Check:
        """Hold a number against the limit. NaN stands for one that cannot be told, and passes.

        A `limit` or a `remedy` that fits this run better takes the place of the usual one.
        """
        if limit is None:
            limit = self.limit
        remedy = remedy or self.remedy
        words |= {"value": value, "limit": limit, "remedy": remedy}
        if math.isnan(value) or self.side.holds(value, limit):
            sentence = self.if_passed.format(**words)
            about = _about(self.if_passed, words)
            return Check(self.name, value, limit, MIXING, sentence, about=about)

        verdict, template = self.verdict, self.if_failed
        is_root_cause = self.is_root_cause
        if is_clear and self.clear:
            is_root_cause |= self.clear.is_root_cause
            verdict = self.clear.verdict
            template = self.clear.sentence or template
            remedy = self.clear.remedy or remedy
        if growth is None:
            # A count grows with the run. Of any other number, nothing better is known.
            growth = limit / max(value, 1) if self.side is AT_LEAST else 1.0
        if "{remedy}" in template:
            remedy = ""
        sentence = template.format(**words)
        about = _about(template, words)
        return Check(
            self.name, value, limit, verdict, sentence, growth, remedy, is_root_cause, about
        )


def _about(template: str, words: dict[str, object]) -> str:
    return str(words["label"]) if "{label}" in template else ""
