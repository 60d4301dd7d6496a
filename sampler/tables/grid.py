"""The tables of a scan that varies any settings, and of a map of where plain HMC is safe."""

from typing import Any

from sampler.result import Result
from sampler.schema.table import PLAIN_HMC
from sampler.settings.varying import label_of
from sampler.tables.formatting import (
    DASH,
    VERDICT_TITLES,
    is_misleading,
    method_in,
    n_md_in,
    number,
    symbol_of,
    with_error,
    with_error_and_power,
)
from sampler.tables.table import Table

_ANSWERS = {True: "Yes", False: "No", None: "Undecided"}
_LEAST_SHOWN_WEIGHT = 0.001


def value_in_words(value: Any) -> str:
    """One value of a varied setting."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:.10g}".replace("-", "−") if isinstance(value, float) else str(value)


def place_in_words(point: Result) -> str:
    return ", ".join(
        f"{label_of(name)} = {value_in_words(value)}" for name, value in point.at.items()
    )


def _place(point: Result) -> list[str]:
    return [value_in_words(value) for value in point.at.values()]


def _point_row(result: Result, point: Result) -> list[str]:
    entry = point.observables[point.observable]
    mean = with_error_and_power(entry.mean, entry.error)
    tau_int = with_error(point.tau_int, point.tau_int_error)
    if is_misleading(point.overall_verdict):
        tau_int = DASH
    if point.overall_verdict != "mixing":
        mean += " *"
    return [
        *_place(point),
        DASH if "n_md" in result.vary else n_md_in(point, point.settings.n_md),
        symbol_of(result, point.observable),
        mean,
        tau_int,
        number(point.cpu_seconds, 2),
        VERDICT_TITLES[point.overall_verdict],
    ]


def grid_table(result: Result) -> Table:
    """It needs only `vary`, `symbols` and the `points` so far."""
    is_named = bool(result.get("settings", {}).get("observable")) or "observable" in result.vary
    heads = [
        *map(label_of, result.vary),
        "N_MD",
        "Observable" if is_named else "Slowest",
        "Mean",
        "τ_int",
        "CPU\nseconds",
        "Verdict",
    ]
    notes: tuple[str, ...] = ()
    if unmixed := [point for point in result.points if point.overall_verdict != "mixing"]:
        first = unmixed[0]
        notes = (f"Do not rely on a row with a *. At {place_in_words(first)}: {first.reason}",)
    rows = [_point_row(result, point) for point in result.points]
    return Table(heads, rows, notes).without_blank_columns()


def missed_in_words(plain: Result) -> str:
    """The weight that plain HMC misses, in as many digits as its error allows."""
    weight, error = plain.missed_weight, plain.missed_weight_error
    if weight is None:
        return DASH
    if weight < max(_LEAST_SHOWN_WEIGHT, 2 * error):
        return f"< {max(_LEAST_SHOWN_WEIGHT, weight + 2 * error):.1%}"
    return f"{weight:.1%}" if weight < 0.1 else f"{weight:.0%}"


def _update_in_words(point: Result) -> str:
    if point.simplest_update is None:
        return "Undecided"
    return "Not needed" if point.simplest_update == PLAIN_HMC else point.simplest_update


def _map_notes(result: Result) -> tuple[str, ...]:
    method = method_in(result)
    notes = [
        f"The missed weight is a lower bound, for a chain of plain {method} with a good start. "
        "Its bias is measured against the best update."
    ]
    undecided = [point for point in result.points if not point.is_decided]
    budget = result.settings.budget
    if budget is not None:
        notes.append(f"Each cell had a budget of about {budget:,g} s on one core.")
    if undecided:
        count = f"{len(undecided)} of {len(result.points)} cells"
        more = "Give more --steps" if budget is None else "Give a larger --budget"
        notes.append(f"That left {count} undecided. {more} to decide them.")
    return tuple(notes)


def map_table(result: Result) -> Table:
    observables = {point.plain_hmc.observable for point in result.points}
    bias = f"⟨{symbol_of(result, min(observables))}⟩" if len(observables) == 1 else "its observable"
    heads = [
        *map(label_of, result.vary),
        f"Is plain\n{method_in(result)} safe?",
        "Missed\nweight",
        f"Bias in\n{bias}",
        "Simplest update\nthat mixes",
    ]
    rows = [
        [
            *_place(point),
            _ANSWERS[point.plain_hmc.safe],
            missed_in_words(point.plain_hmc),
            with_error_and_power(point.plain_hmc.bias, point.plain_hmc.bias_error),
            _update_in_words(point),
        ]
        for point in result.points
    ]
    return Table(heads, rows, _map_notes(result))
