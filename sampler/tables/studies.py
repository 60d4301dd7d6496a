"""The tables of a scan and of a scaling study."""

from collections.abc import Mapping

from sampler.result import Result
from sampler.schema.table import FIELDS
from sampler.tables.continuum import continuum_table
from sampler.tables.extrapolation import extrapolation_tables
from sampler.tables.formatting import (
    DASH,
    VERDICT_TITLES,
    method_in,
    n_md_in,
    number,
    percent_with_error,
    symbol_of,
    with_error,
)
from sampler.tables.grid import grid_table, map_table
from sampler.tables.table import Table


def _overall(result: Result, point: Result) -> str:
    """The verdict on all observables, and the one that holds it back."""
    title = VERDICT_TITLES[point.overall_verdict]
    slowest = point.slowest_observable
    if not slowest or point.overall_verdict in ("mixing", "stuck"):
        return title
    if point.off:  # What the probes show to be wrong matters more than what is merely slow.
        return f"{title}: {symbol_of(result, point.off[0])}"
    return f"{title}: {symbol_of(result, slowest)}"


def _slower_modes(points: list[Result], observable: str) -> tuple[str, ...]:
    held_back = [point for point in points if point.trusted and point.overall_verdict != "mixing"]
    if not held_back:
        return ()
    return (
        f"At {len(held_back)} of {len(points)} points {observable} mixes, but the chains as a "
        "whole do not. The fit does not make these widths safe for a production run.",
    )


def _rate(point: Result, key: str) -> str:
    """Without spaces, so that the table fits a terminal of 80 columns."""
    return percent_with_error(point[key], point.get(f"{key}_error")).replace(" ± ", "±")


def _point_row(result: Result, point: Result) -> list[str]:
    tau_int = with_error(point.tau_int, point.tau_int_error)
    if not point.trusted:
        tau_int += " *"
    return [
        number(point.sigma_r),
        tau_int,
        _rate(point, "hmc_acceptance"),
        _rate(point, "radial_acceptance"),
        number(point.crossing_rate, 2),
        VERDICT_TITLES[point.verdict],
        _overall(result, point),
    ]


def points_table(
    points: list[Result],
    observable: str,
    update: str = "radial",
    symbols: Mapping[str, str] | None = None,
    method: str = "HMC",
) -> Table:
    result = Result(symbols=symbols or {})
    observable = symbol_of(result, observable)
    heads = [
        "σ_R",
        f"τ_int of\n{observable}",
        f"{method}\naccepted",
        f"{update.capitalize()}\naccepted",
        "Crossing\nrate per\ncomponent",
        f"Verdict on\n{observable}",
        "Verdict on all",
    ]
    notes = _slower_modes(points, observable)
    if not all(point.trusted for point in points):
        notes = (
            "A τ_int with a * in the table cannot be trusted, and is left out of the fit.",
            *notes,
        )
    rows = [_point_row(result, point) for point in points]
    return Table(heads, rows, notes).without_blank_columns()


def _range(ends: list[float], digits: int) -> str:
    return f"σ_R = {number(ends[0], digits)} to {number(ends[1], digits)}"


def _fitted(fit: Result, key: str) -> str:
    return with_error(fit[key], fit[f"{key}_error"])


def fit_table(fit: Result) -> Table:
    if fit.sigma_min is None:
        return Table([], [], (fit.note,))
    rows = [
        ["σ_min", _fitted(fit, "sigma_min")],
        ["τ_min", _fitted(fit, "tau_min")],
        ["Within 10% of the best", _range(fit.near_best, digits=3)],
        ["a, b, c", ",  ".join(_fitted(fit, key) for key in "abc")],
        ["χ² / degrees of freedom", f"{fit.chi_squared:.1f} / {fit.dof}"],
        ["Fitted range", _range(fit.fitted_range, digits=4)],
    ]
    if fit.note:
        rows[0][1] += " (poor fit)"
        rows[1][1] += " (poor fit)"
    return Table([], rows, (fit.note,) if fit.note else ())


def _notes_table(result: Result) -> list[Table]:
    return [Table([], [], tuple(result.notes))] if result.get("notes") else []


def _grid_tables(result: Result) -> list[Table]:
    if result.is_map:
        return [map_table(result)]
    of_widths = [fit_table(result.fit)] if list(result.vary) == ["sigma_r"] else []
    return [grid_table(result), *of_widths, *extrapolation_tables(result)]


def scan_tables(result: Result) -> list[Table]:
    if result.get("vary"):  # The JSON of earlier releases has no such key.
        return [*_notes_table(result), *_grid_tables(result)]
    observable, update = result.settings.observable, result.settings["update"]
    points = points_table(
        result.points, observable, update, result.get("symbols"), method_in(result)
    )
    return [*_notes_table(result), points, fit_table(result.fit)]


def _law_notes(laws: dict[str, Result]) -> tuple[str, ...]:
    labels_by_note: dict[str, list[str]] = {}
    for label, law in laws.items():
        if law.get("note"):  # The JSON of earlier releases has no such key.
            labels_by_note.setdefault(law.note, []).append(label)
    notes = [f"{' and '.join(labels)}: {note}" for note, labels in labels_by_note.items()]
    if any(law.extrapolated for law in laws.values()):
        notes.append("An extrapolation is no measurement: it holds only if the power law does.")
    return tuple(notes)


def _laws_table(result: Result, size: str) -> Table:
    both = {"σ_min": result.sigma_min, "τ_min": result.tau_min}
    laws = {label: law for label, law in both.items() if law}
    if not laws:
        return Table([], [], ("A power law needs a minimum at two sizes, and its test at three.",))
    heads = [
        "",
        f"Power of {size}",
        "χ² / dof",
        f"Extrapolation to {size} = {result.extrapolated_size}",
    ]
    rows = [
        [
            label,
            _fitted(law, "exponent"),
            f"{law.chi_squared:.1f} / {law.dof}" if law.dof else DASH,
            _fitted(law, "extrapolated"),
        ]
        for label, law in laws.items()
    ]
    return Table(heads, rows, _law_notes(laws))


def scaling_tables(result: Result) -> list[Table]:
    if result.get("continuum"):  # The JSON of earlier releases has no such key.
        return [*_notes_table(result), continuum_table(result)]
    size = FIELDS[result.size_name].label
    rows = [
        [
            str(scan.size),
            n_md_in(result, scan.n_md),
            _fitted(scan.fit, "sigma_min"),
            _fitted(scan.fit, "tau_min"),
        ]
        for scan in result.scans
    ]
    notes = tuple(
        f"{size} = {scan.size}: {scan.fit.note}" for scan in result.scans if scan.fit.note
    )
    all_points = [point for scan in result.scans for point in scan.points]
    notes += _slower_modes(all_points, symbol_of(result, result.settings.observable))
    return [
        *_notes_table(result),
        Table([size, "N_MD", "σ_min", "τ_min"], rows, notes),
        _laws_table(result, size),
    ]
