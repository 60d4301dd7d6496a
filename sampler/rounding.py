"""Figures as a sentence gives them."""

import math

_ERRORS_IN_A_BOUND = 3  # If none of n proposals failed, under 3/n do, with 95% confidence.
_FEWEST_FOR_A_BOUND = 30  # With fewer proposals, that bound is over 10% away and says little.


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def in_digits(value: float, digits: int = 4) -> str:
    """For a sentence, with a true minus sign."""
    return f"{value:.{digits}g}".replace("-", "−")


def rounded_up(count: float) -> int:
    """To two digits, for a length that is only estimated."""
    unit = 10 ** max(0, math.floor(math.log10(max(count, 1))) - 1)
    return math.ceil(count / unit) * unit


def counted(count: float, plural: str, singular: str = "") -> str:
    """As in "1 draw" and "2,000 draws". Give the `singular` if it does not just lack the s."""
    if round(count) == 1:
        return f"1 {singular or plural.removesuffix('s')}"
    return f"{count:,.0f} {plural}"


def duration(seconds: float) -> str:
    """An estimated time, as in "40 s" and "3 min"."""
    for unit, size in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{math.ceil(seconds)} s"


def _decimals_for(error: float) -> int:
    """As many as show its first digit."""
    return max(0, -math.floor(math.log10(error)))


def in_per_cent(rate: float, error: float) -> str:
    decimals = _decimals_for(100 * error)
    return f"{100 * rate:.{decimals}f} ± {100 * error:.{decimals}f}%"


def rate_with_error(rate: float, error: float) -> str:
    """A measured rate, in per cent. One of 0 or 1 has the error 1/n, and is given as a bound."""
    if 0 < rate < 1:
        return in_per_cent(rate, error)
    proposals = round(1 / error)
    if proposals < _FEWEST_FOR_A_BOUND:
        return f"{rate * proposals:.0f} of {proposals}"
    margin = 100 * _ERRORS_IN_A_BOUND * error
    decimals = _decimals_for(margin)
    return f"> {100 - margin:.{decimals}f}%" if rate else f"< {margin:.{decimals}f}%"
