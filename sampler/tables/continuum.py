"""The table of a scaling study along the continuum limit."""

import math

from sampler.result import Result
from sampler.schema.table import FIELDS, PLAIN_HMC
from sampler.tables.formatting import (
    VERDICT_TITLES,
    method_in,
    n_md_in,
    number,
    symbol_of,
    with_error,
)
from sampler.tables.table import Table


def sampler_name(result: Result, point: Result) -> str:
    return (
        f"{method_in(result)} alone" if point["update"] == PLAIN_HMC else f"with {point['update']}"
    )


def _rounded_down(bound: float) -> str:
    """To two digits, so that it stays a lower bound."""
    unit = 10 ** (math.floor(math.log10(bound)) - 1)
    return number(math.floor(bound / unit) * unit)


def _tau_int(point: Result) -> str:
    if point.trusted:
        return with_error(point.tau_int, point.tau_int_error)
    if point.verdict == "mixing":  # Other sectors have no weight to speak of.
        return "constant"
    if point.verdict == "trapped" and not point.crossings:
        return "frozen"
    if point.tau_int_at_least:
        return f"> {_rounded_down(point.tau_int_at_least)}"
    return VERDICT_TITLES[point.verdict].lower()


def _notes(result: Result, cells: list[str]) -> tuple[str, ...]:
    limit, observable = result.continuum, symbol_of(result, result.settings.observable)
    notes = [f"τ_int is that of {observable}, at {limit.ratio_label} = {number(limit.ratio)}."]
    meanings = {
        ">": "A > in the table marks a lower bound, from the few crossings of unmixed chains.",
        "frozen": f"In a frozen chain, {observable} never changed.",
        "too short": "Where the chains are too short, they need more iterations.",
        "stuck": "Stuck chains do not move at all. Try finer steps.",
        "constant": f"Where {observable} is constant, other sectors have almost no weight.",
    }
    for mark, meaning in meanings.items():
        if any(cell.startswith(mark) for cell in cells):
            notes.append(meaning)
    return tuple(notes)


def continuum_table(result: Result) -> Table:
    heads = [FIELDS[result.size_name].label, FIELDS[result.continuum.coupling].label, "N_MD"]
    for point in result.scans[0].points:
        heads += [f"τ_int,\n{sampler_name(result, point)}", "Crossing\nrate"]
    rows = []
    for scan in result.scans:
        row = [str(scan.size), number(scan.points[0].coupling), n_md_in(result, scan.n_md)]
        for point in scan.points:
            row += [_tau_int(point), number(point.crossing_rate, 2)]
        rows.append(row)
    return Table(heads, rows, _notes(result, [cell for row in rows for cell in row]))
