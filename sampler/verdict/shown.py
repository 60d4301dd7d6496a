"""Wording a verdict beside the numbers of one observable. The verdict itself rests on all."""

from collections.abc import Sequence
from typing import NamedTuple

from sampler.verdict.quantities import Quantity
from sampler.verdict.rule import TRAPPED, Check


class Shown(NamedTuple):
    """By default no observable is singled out."""

    symbol: str = ""
    quantities: Sequence[Quantity] = ()  # One, or the points of a curve.
    checks: Sequence[Check] = ()  # As they come out for these alone.

    def _is_about_another(self, check: Check) -> bool:
        labels = [quantity.label for quantity in self.quantities]
        return bool(labels and check.about) and check.about not in labels

    def in_place_of(self, failure: Check) -> Check:
        """The same failure of the shown observable, if that proves the trap as well.

        How much longer a short run must be is for the worst observable to say.
        """
        if failure.verdict != TRAPPED or not self._is_about_another(failure):
            return failure
        alike = (own for own in self.checks if (own.name, own.verdict) == (failure.name, TRAPPED))
        return next(alike, failure)

    def sentence_of(self, check: Check) -> str:
        if self._is_about_another(check):
            return f"{check.sentence} That is about {check.about}, not the chosen {self.symbol}."
        return check.sentence
