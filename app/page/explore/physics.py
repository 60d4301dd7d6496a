"""The panel Physics: the numbers that a model measures on request, each held against a yardstick.

The yardstick is the exact value, or else the other chain's mean.
"""

import math

from app.page.connection.messages import Gap, PhysicsRow
from sampler.frontend import CLEAR_GAP, ROUNDING, Numbers, Result, Target, WatchedChain
from sampler.tables.formatting import number, with_error

PHYSICS = "physics"  # The panel's name, in a link and among the groups that are in sight.
_EXACT_DIGITS = 5


def numbers_of(target: Target) -> list[Numbers]:
    return [each for each in target.measurements if isinstance(each, Numbers)]


def describe_gap(difference: float, error: float | None, yardstick: float) -> Gap | None:
    """A share is given only for a clear gap, since that of any other is mostly noise."""
    if error is None or error <= ROUNDING:
        return None
    size = abs(difference) / error
    is_clear = size > CLEAR_GAP
    errors = f"{size:,.0f} errors" if round(size, 1) >= 10 else f"{size:.1f} errors"
    direction = "above" if difference > 0 else "below"
    text = f"{errors} {direction}"
    if is_clear and abs(yardstick) > ROUNDING:
        percent = float(f"{100 * abs(difference / yardstick):.2g}")
        text += f" ({number(percent)}%)"
    return {"text": text, "clear": is_clear}


def _row(name: str, symbol: str, own: Result, other: Result) -> PhysicsRow:
    row: PhysicsRow = {
        "title": name.replace("_", " ").capitalize(),
        "symbol": symbol,
        "mean": own.mean,
        "error": own.error,
        "exact": own.exact,
        "value": with_error(own.mean, own.error),
        "yardstick": number(own.exact, _EXACT_DIGITS),
        "gap": None,
    }
    if own.mean is None:  # It has only just been switched on.
        return row
    if own.exact is not None:
        row["gap"] = describe_gap(own.mean - own.exact, own.error, own.exact)
    elif own.error is not None and other.error is not None:
        difference = other.mean - own.mean  # The left side's row is shown: right less left.
        error = math.hypot(own.error, other.error)
        row["yardstick"] = with_error(difference, error)
        row["gap"] = describe_gap(difference, error, own.mean)
    return row


def physics_rows(
    chain: WatchedChain, other: WatchedChain, shows_exact: bool = True
) -> list[PhysicsRow]:
    own, others = chain.summary.observables, other.summary.observables
    if not shows_exact:
        own = {name: Result(entry, exact=None) for name, entry in own.items()}
    return [
        _row(name, symbol, own[name], others[name])
        for numbers in numbers_of(chain.settings.target)
        for name, symbol in numbers.observables.items()
        if name in own
    ]
