"""The tables of a scan's results at Δ = 0, and of its plan."""

from sampler.result import Result
from sampler.tables.formatting import DASH, n_md_in, number, symbol_of, with_error
from sampler.tables.table import Table

_ABOUT_THE_ERROR = "Each error includes the part that comes from higher orders in Δ²."


def _limit_row(result: Result, name: str, entry: Result) -> list[str]:
    return [
        symbol_of(result, name),
        with_error(entry.mean, entry.error),
        number(entry.exact, 6),
        number(entry.systematic_error, 2),
        DASH if entry.chi2 is None else f"{entry.chi2:.1f} / {entry.dof}",
    ]


def _limit_notes(result: Result) -> tuple[str, ...]:
    """A note that holds for all observables is given once, and without their names."""
    entries = result["extrapolated"]
    symbols_by_note: dict[str, list[str]] = {}
    for name, entry in entries.items():
        if entry.note:
            symbols_by_note.setdefault(entry.note, []).append(symbol_of(result, name))
    notes = [
        note if len(symbols) == len(entries) else f"{', '.join(symbols)}: {note}"
        for note, symbols in symbols_by_note.items()
    ]
    if any(entry.mean is not None for entry in entries.values()):
        notes.insert(0, _ABOUT_THE_ERROR)
    return tuple(notes)


def _limit_table(result: Result) -> Table:
    heads = ["Observable", "At Δ = 0", "Exact", "Error from\nhigher orders", "χ² / dof"]
    rows = [_limit_row(result, name, entry) for name, entry in result["extrapolated"].items()]
    return Table(heads, rows, _limit_notes(result)).without_blank_columns()


def _plan_table(result: Result) -> Table:
    plan = result["plan"]
    notes = (plan.sentence, plan.command) if plan.command else (plan.sentence,)
    if not plan.points:
        return Table([], [], notes)
    heads = ["Planned N_t", "Iterations", "N_MD", "CPU seconds"]
    rows = [
        [str(at.n_t), f"{at.steps:,}", n_md_in(result, at.n_md), number(at.cpu_seconds, 2)]
        for at in plan.points
    ]
    return Table(heads, rows, notes).without_blank_columns()


def extrapolation_tables(result: Result) -> list[Table]:
    tables = []
    if result.get("extrapolated"):
        tables.append(_limit_table(result))
    if result.get("plan"):
        tables.append(_plan_table(result))
    return tables
