"""What the page shows of a map, and of a fit to Δ = 0 with its plan."""

from app.page.connection.job_messages import JobView
from app.page.jobs import answers
from app.plots.grids import limit_rows
from app.plots.rendering import RENDERING, draw_rows
from app.plots.safety_map import map_html
from sampler import tables
from sampler.frontend import Result, Settings, all_observables, extrapolate


def so_far(event: Result, settings: Settings) -> Result:
    """A grid that is still running, in the shape of a result."""
    of_the_model = {**settings.to_dict(), **dict.fromkeys(event.vary)}
    shared = {name: of_the_model.get(name) for name in ("model", "lattice", "integrator")}
    shared |= {name: of_the_model[name] for name in settings.target.settings}
    return Result(
        vary=event.vary,
        points=list(event.points),
        settings=Result(shared),
        symbols=all_observables(settings.target),
    )


def of_map_so_far(result: Result) -> JobView:
    return {"about": tables.describe(result.settings), "rows": [], "map": map_html(result)}


def of_map(result: Result) -> JobView:
    shown = tables.scan_tables(result)
    return {
        **of_map_so_far(result),
        "answers": answers.of_map(result),
        "notes": list(result.get("notes", ())),
        "folds": [{"title": "The numbers of each cell", "tables": shown[-1:]}],
    }


def _limit_plots(result: Result, observable: str) -> JobView:
    with RENDERING:
        return {"rows": draw_rows(limit_rows(result, observable))}


def of_limit_so_far(result: Result, settings: Settings, observable: str) -> JobView:
    """Only the chosen observable is drawn, since the next point soon replaces the plot."""
    fit = Result({observable: extrapolate(result.points, settings)[observable]})
    plots = _limit_plots(Result(result, extrapolated=fit), observable)
    return {"about": tables.describe(result.settings), **plots}


def of_limit(result: Result, observable: str) -> JobView:
    shown = [table for table in tables.scan_tables(result) if table.rows]
    if result.plan and result.plan.points:  # Its sentence and its command are not folded away.
        shown[-1] = shown[-1]._replace(notes=())
    entry = result.extrapolated[observable]
    omissions = [entry.note] if entry.note and entry.mean is not None else []
    view: JobView = {
        **_limit_plots(result, observable),
        "answers": answers.of_limit(result, observable),
        "notes": [*result.get("notes", ()), *omissions],
        "folds": [{"title": "The points, the fits and any plan", "tables": shown}],
    }
    if result.plan and result.plan.command:
        view["command"] = result.plan.command
    return view
