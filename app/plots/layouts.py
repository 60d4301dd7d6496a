"""The plots of any result as one HoloViews layout, for users to show and compose."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv

from app.plots.grids import map_plot
from app.plots.rendering import RENDERING, literal
from app.plots.results import observable_row, result_rows
from app.plots.studies import grid_rows, observable_of, scaling_plots, scan_plots, scans_of_widths
from app.plots.updates import update_plots
from sampler.frontend import InputError, Result, kind_of, plain, unknown
from sampler.schema.table import FIELDS

_Titled = list[tuple[str, Any]]
_WIDTH = 960  # Of a row, in pixels: a notebook's cell on a laptop.


def _of_chains(result: Result, names: Sequence[str]) -> _Titled:
    if result.views is None:
        raise InputError(
            "this result holds no series to plot, since it was read from JSON or from an old file; "
            "plot what sampler.run returns, or sampler.check of the saved file"
        )
    for name in names:
        if name not in result.views.observables:
            raise unknown("observable to plot", name, list(result.views.observables))
    rows = [observable_row(result, name) for name in names] or result_rows(result)
    return [(row.title, plot) for row in rows for plot in row.plots.values()]


def _of_study(result: Result) -> _Titled:
    if result.get("vary"):
        return [("", plot) for row in grid_rows(result) for plot in row.plots.values()]
    observable = observable_of(result)
    if kind_of(result) == "scan":
        return list(zip((observable, ""), scan_plots(result), strict=True))
    size = FIELDS[result.size_name].label
    plots = [(observable, plot) for plot in scaling_plots(result)]
    for scan in scans_of_widths(result):
        whole = Result(scan, settings=result.settings)
        plots += [(f"{size} = {scan.size}", plot) for plot in scan_plots(whole)]
    return plots


def _arranged(plots: _Titled, columns: int, height: int) -> Any:
    size: dict[str, Any] = {"responsive": False, "width": _WIDTH // columns, "height": height}
    size["backend_opts"] = {"plot.output_backend": "canvas"}  # WebGL is not everywhere.
    sized = [  # HoloViews takes a title for a format string.
        plot.opts(title=literal(title).replace("{", "{{").replace("}", "}}"), **size)
        for title, plot in plots
    ]
    return hv.Layout(sized).opts(shared_axes=False).cols(columns)


def layout(given: Mapping[str, Any], names: Sequence[str]) -> Any:
    result = given if isinstance(given, Result) else plain(given)
    kind = kind_of(result) if isinstance(result, Result) and "settings" in result else None
    if kind not in ("run", "check", "tune", "scan", "scaling"):
        raise InputError("plot takes the result of run, check, tune, scan or scaling")
    with RENDERING:
        if kind in ("run", "check"):
            return _arranged(_of_chains(result, names), columns=3, height=260)
        if names:
            raise InputError("observables can be chosen only in the result of run or check")
        if kind == "tune":
            return _arranged([("", plot) for plot in update_plots(result)], columns=2, height=260)
        if result.get("is_map"):
            return _arranged([("", map_plot(result))], columns=1, height=480)
        return _arranged(_of_study(result), columns=2, height=340)
