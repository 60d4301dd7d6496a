"""How many independent samples of an observable the draws are worth, and why."""

import math
from collections.abc import Sequence

from sampler.rounding import in_digits
from sampler.verdict.quantities import Quantity

_TAU_OF_INDEPENDENT_DRAWS = 0.5
_WHOLE_FROM = 100  # A τ_int this large is given without decimals.


def count(quantity: Quantity) -> float:
    """N / 2τ_int. Draws that are anticorrelated, or constant, count as independent ones."""
    if math.isnan(quantity.tau_of_error):
        return float(quantity.draws)
    return quantity.draws / (2 * max(quantity.tau_of_error, _TAU_OF_INDEPENDENT_DRAWS))


def with_fewest(quantities: Sequence[Quantity]) -> Quantity:
    return min(quantities, key=lambda quantity: (count(quantity), math.isnan(quantity.tau_int)))


def _written(tau_int: float) -> str:
    return in_digits(tau_int, 3) if tau_int < _WHOLE_FROM else f"{tau_int:,.0f}"


def why_so_many(quantity: Quantity) -> str:
    """A clause to follow its label. It gives the τ_int that results give."""
    if math.isnan(quantity.tau_int):
        return ", which has no τ_int, so each draw counts as one"
    return f", whose τ_int is {_written(quantity.tau_int)}{why_not_by_its_tau(quantity)}"


def why_not_by_its_tau(quantity: Quantity) -> str:
    """In brackets, if the count is not N / 2τ_int with the τ_int that results give."""
    if quantity.tau_of_error < _TAU_OF_INDEPENDENT_DRAWS:
        return " (no draw counts as more than one)"
    if quantity.tau_of_error > quantity.tau_int:
        return f" (counted with τ_int = {_written(quantity.tau_of_error)}, from all time scales)"
    return ""
