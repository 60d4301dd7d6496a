"""Numbers as people read them, the same on the page and in the terminal."""

import math
from decimal import Decimal

from sampler.result import Result
from sampler.rounding import rate_with_error
from sampler.schema.table import METROPOLIS, PLAIN_HMC, method_of
from sampler.verdict.quantities import ROUNDING

_LARGEST_IN_FULL = 1e9  # Larger numbers get a power of ten.
_MOST_DECIMALS = 12  # Further ones are rounding.
_PLAIN_RANGE = 1e7  # Numbers from its inverse up to it are written without a power of ten.

DASH = "–"
VERDICT_TITLES = {
    "stuck": "Stuck",
    "trapped": "Trapped",
    "too-short": "Too short",
    "mixing": "Mixing",
}


def update_title(name: str, method: str = "HMC") -> str:
    return f"{method} alone" if name == PLAIN_HMC else f"{method} + {name} updates"


def method_in(result: Result) -> str:
    """HMC or Metropolis."""
    return method_of(result.settings.get("integrator"))


def n_md_in(result: Result, n_md: int) -> str:
    return DASH if result.settings.get("integrator") == METROPOLIS else str(n_md)


def symbol_of(result: Result, name: str) -> str:
    """An observable as the plots call it. The JSON of earlier releases has only its name."""
    return result.get("symbols", {}).get(name, name)


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return DASH
    if 10 ** (digits - 1) <= abs(value) < _LARGEST_IN_FULL:
        text = f"{value:,.0f}"
    else:
        text = f"{value:.{digits}g}"
    return text.replace("-", "−")


def with_error(value: float | None, error: float | None) -> str:
    """Both to the error's second digit."""
    if value is None or not error or error <= ROUNDING:
        return number(value)
    decimals = min(max(0, 1 - math.floor(math.log10(error))), _MOST_DECIMALS)
    return f"{value:,.{decimals}f} ± {error:,.{decimals}f}".replace("-", "−")


def with_error_and_power(
    value: float | None, error: float | None, plain_range: float = _PLAIN_RANGE
) -> str:
    """Far from 1, the value and its error share a power of ten."""
    if value is None or not error:
        return with_error(value, error)
    magnitude = max(abs(value), error)
    if 1 / plain_range < magnitude < plain_range:
        return with_error(value, error)
    power = math.floor(math.log10(magnitude))
    # As a float, the smallest power of ten would be zero.
    value, error = (float(Decimal(each).scaleb(-power)) for each in (value, error))
    return f"({with_error(value, error)})e{power:+}".replace("-", "−")


def percent_with_error(rate: float | None, error: float | None) -> str:
    if rate is None:
        return DASH
    if not error:  # Earlier releases stored none.
        return f"about {rate:.0%}"
    return rate_with_error(rate, error)


def acceptance_in(result: Result, name: str) -> str:
    """That of "hmc" or "radial", in the result of a run, a check or tuning."""
    return percent_with_error(result.acceptance[name], result.acceptance.get(f"{name}_error"))


def percent(rate: float | None) -> str:
    return DASH if rate is None else f"{rate:.1%}"


def compact(value: float | None) -> str:
    """At most six characters, for a number that keeps growing."""
    if value is None or value < 9_999.5:  # It rounds to four digits or fewer.
        return number(value, 3)
    for size, suffix in ((1e9, " G"), (1e6, " M"), (1e3, " k")):
        if value >= size * 0.9995:  # From here on, three digits round up to the size.
            return f"{value / size:.3g}{suffix}"
    return number(value, 3)


def is_misleading(verdict: str) -> bool:
    """Whether a small τ_int or error would be false comfort."""
    return verdict in ("stuck", "trapped")
