"""What the page shows of each kind of result: the answer, the warnings, plots, and folded tables.

A table's notes that could change the reader's mind go with the answer, where nothing is folded.
"""

from collections.abc import Callable, Sequence

from app.page.connection.job_messages import Fold, JobView
from app.page.explore.readouts import describe_check
from app.page.jobs import answers
from app.plots.rendering import RENDERING, DrawnRow, Row, draw_rows
from app.plots.results import SECTORS_TITLE, draw_result
from app.plots.studies import study_row
from app.plots.target_error import target_row
from app.plots.updates import updates_row
from sampler import tables
from sampler.frontend import Result, Settings, all_observables
from sampler.schema.table import FIELDS
from sampler.tables import Table
from sampler.tables.formatting import is_misleading, number


def _notes(*shown: Table) -> list[str]:
    return [note for table in shown for note in table.notes]


def _without_notes(title: str, *shown: Table) -> Fold:
    return {"title": title, "tables": [table._replace(notes=()) for table in shown if table.rows]}


def _drawn(make_row: Callable[[Result], Row], result: Result) -> list[DrawnRow]:
    with RENDERING:
        row = make_row(result)
        return draw_rows([row]) if row.plots else []


def _worst_first(result: Result, rows: Sequence[DrawnRow]) -> list[DrawnRow]:
    """A target error leads, then the sectors of trapped chains, and else the worst observable."""
    if result.get("target_error", {}).get("history"):
        return list(rows)
    worst = tables.worst_observables(result, result.views.observables, 1)
    names = filter(None, [result.settings.get("sectors"), *worst])
    titles = [tables.symbol_of(result, name) for name in names]
    if result.verdict == "trapped":
        titles.insert(0, SECTORS_TITLE)
    plotted = [row for row in rows if row.captions]
    first = next((row for title in titles for row in plotted if row.title == title), plotted[0])
    return [first, *(row for row in rows if row is not first)]


def _of_chains(
    result: Result, about: list[Table], judged: list[Table], rows: Sequence[DrawnRow]
) -> JobView:
    if result.get("target_error"):  # Its table comes last, and the answer says the same.
        judged = judged[:-1]
    *measured, checks = judged
    notes = _notes(*about, checks)
    if is_misleading(result.verdict):
        notes.append("Do not trust the errors and the τ_int in the tables below.")
    return {
        "answers": answers.of_chains(result),
        "notes": notes,
        "rows": _worst_first(result, rows),
        "checks": list(map(describe_check, result.checks)),
        "folds": [
            {"title": "Means, errors and τ_int", "tables": measured},
            _without_notes("About the chains", *about),
        ],
    }


def of_check(result: Result, rows: Sequence[DrawnRow]) -> JobView:
    files, facts, *judged = tables.check_tables(result)
    return _of_chains(result, [files, facts], judged, rows)


def of_run(result: Result) -> JobView:
    rates, energy, *judged = tables.run_tables(result)
    view = _of_chains(result, [rates], judged, draw_result(result))
    view["folds"].append({"title": "The energy error", "tables": [energy]})
    return view


def of_run_so_far(looks: list[Result], settings: Settings, wanted: dict[str, float]) -> JobView:
    """A run on its way to a target error."""
    symbols = all_observables(settings.target)
    with RENDERING:
        rows = [target_row(looks, name, symbols[name], error) for name, error in wanted.items()]
        return {"about": tables.describe(Result(settings.to_dict())), "rows": draw_rows(rows)}


def of_tuning(result: Result) -> JobView:
    settings, updates, questions = tables.tune_tables(result)
    # The last rows may advise another integrator, which Apply leaves as it is.
    first = len(questions.rows) - sum(bool(result.get(key)) for key in ("harmonic", "advised_run"))
    advice = questions._replace(rows=questions.rows[first:])
    return {
        "answers": answers.of_tuning(result, questions._replace(rows=questions.rows[:first])),
        "notes": _notes(settings, updates),
        "rows": _drawn(updates_row, result),
        "updates": updates._replace(notes=()),
        "folds": [
            _without_notes("The tuned settings, and their acceptance", settings),
            _without_notes("The fastest integrator, and how long to run", advice),
        ],
    }


def of_scan(result: Result) -> JobView:
    *others, points, fit = tables.scan_tables(result)
    return {
        "answers": answers.of_scan(result),
        "notes": _notes(*others, points),
        "rows": _drawn(study_row, result),
        "folds": [_without_notes("The measured points", points), _without_notes("The fit", fit)],
    }


def of_points_so_far(points: list[Result], settings: Settings, size_name: str | None) -> JobView:
    """A scan that is still running. In a scaling study, it is that of one size."""
    symbols = all_observables(settings.target)
    update = settings.written_jump.name
    table = tables.points_table(points, settings.observable, update, symbols, settings.method)
    so_far = Result(
        kind="scan", points=points, symbols=symbols, settings=Result(settings.to_dict())
    )
    if size_name:
        about = f"This is the scan at {FIELDS[size_name].label} = {points[0].size}."
    else:
        about = tables.describe(Result(so_far.settings, sigma_r=None))
    return {
        "about": about,
        "notes": _notes(table),
        "rows": _drawn(study_row, so_far),
        "folds": [_without_notes("The points so far", table)],
    }


def of_scaling(result: Result) -> JobView:
    shown = tables.scaling_tables(result)
    view: JobView = {
        "answers": answers.of_scaling(result),
        "notes": _notes(*shown),
        "rows": _drawn(study_row, result),
        "folds": [_without_notes("The numbers at each size", *shown)],
    }
    if limit := result.continuum:  # The page's own size and coupling are not those of the study.
        view["about"] = f"{result.settings.model}: {limit.ratio_label} = {number(limit.ratio)}"
    return view


def of_starts(result: Result) -> JobView:
    return {"answers": answers.of_starts(result), "notes": result.notes}


BY_KIND = {
    "tune": of_tuning,
    "scan": of_scan,
    "scaling": of_scaling,
    "run": of_run,
    "export": of_starts,
}
