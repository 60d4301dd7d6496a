"""The live plots, empty. They are built once; each browser fills the named sources itself."""

import functools
from collections.abc import Callable
from typing import Any

from bokeh.models import (
    ColumnDataSource,
    FixedTicker,
    LinearColorMapper,
    PanTool,
    Range1d,
    WheelZoomTool,
)
from bokeh.plotting import figure

from app.plots.style import (
    FAILED,
    INK,
    MOVES,
    MUTED,
    POINTS,
    PROBES,
    SECTORS,
    SIDES,
    as_document,
    dress,
    plain_ticks,
)

# Fixed borders keep the marginals on the scatter plot's very axes. They hold two lines of any font.
_LEFT = _BOTTOM = 46


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def _plot(left: int, bottom: int, margin: int = 1, **options: Any) -> Any:
    plot = dress(figure(tools="", **options))
    plot.update(min_border_left=left, min_border_bottom=bottom)
    plot.update(min_border_top=margin, min_border_right=margin)
    return plot


def _scatter(side: int, ranges: dict[str, Any], shared: dict[str, Any]) -> Any:
    plot = _plot(_LEFT, _BOTTOM, name=f"scatter{side}", **ranges)
    plot.grid.visible = False
    plot.xaxis.ticker, plot.yaxis.ticker = shared["x_ticker"], shared["y_ticker"]
    plot.yaxis.major_label_orientation = "parallel"
    plot.xaxis.name, plot.yaxis.name = f"x_axis{side}", f"y_axis{side}"
    # On the screen, web/explore/backdrop.js paints the four renderers that have names.
    picture = {"anchor": "bottom_left", "source": shared["density"], "name": f"contours{side}"}
    plot.image_url("url", "x", "y", "w", "h", **picture)
    plot.multi_line("xs", "ys", color=INK, alpha=0.3, source=shared["barriers"])
    landings = _source(f"landings{side}", "x", "y")
    hollow = {"fill_color": None, "line_color": PROBES, "line_alpha": 0.6}
    plot.scatter("x", "y", marker="circle", size=6, source=landings, name=f"rings{side}", **hollow)
    colours = [*MOVES, *SECTORS]  # A point gives its colour as a place in this list.
    palette = LinearColorMapper(palette=colours, low=-0.5, high=len(colours) - 0.5)
    plot.scatter(
        "x",
        "y",
        marker="square",
        size=2.4,
        fill_color={"field": "colour", "transform": palette},
        line_color=None,
        source=_source(f"points{side}", "x", "y", "colour", "iteration"),
        name=f"cloud{side}",
    )
    failures = _source(f"failures{side}", "x", "y")
    solid = {"color": FAILED, "line_color": "white"}
    plot.scatter("x", "y", marker="square", size=6, source=failures, name=f"failed{side}", **solid)
    paths = _source(f"paths{side}", "xs", "ys", "colour", "width", "dash")
    plot.multi_line("xs", "ys", color="colour", line_width="width", line_dash="dash", source=paths)
    marks = _source(f"marks{side}", "x", "y", "marker", "size", "fill", "colour")
    style = {"fill_color": "fill", "line_color": "colour", "line_width": 2}
    plot.scatter("x", "y", marker="marker", size="size", source=marks, **style)
    zoom = WheelZoomTool(maintain_focus=False, zoom_on_axis=False)
    plot.add_tools(PanTool(), zoom)
    plot.toolbar.active_scroll = zoom
    return plot


def _marginal(side: int, axis: str, shared_range: Range1d, exact: ColumnDataSource) -> Any:
    height = Range1d(start=0, end=1, name=f"{axis}_height{side}")
    bars = _source(f"{axis}_histogram{side}", "place", "density")
    bar_style = {"source": bars, "color": POINTS, "alpha": 0.6, "line_width": 0}
    line_style = {"source": exact, "color": INK, "line_width": 1.5}
    if axis == "x":
        plot = _plot(left=_LEFT, bottom=0, x_range=shared_range, y_range=height)
        plot.patch("place", "density", **bar_style)
        plot.line("x_place", "x", **line_style)
    else:  # It has a left border, since Bokeh never clears the leftmost pixels.
        plot = _plot(left=1, bottom=_BOTTOM, x_range=height, y_range=shared_range)
        plot.patch("density", "place", **bar_style)
        plot.line("y", "y_place", **line_style)
    plot.axis.visible = plot.grid.visible = False
    plot.outline_line_color = None
    return plot


def _planes() -> list[Any]:
    ranges = {f"{axis}_range": Range1d(start=-1, end=1, name=f"{axis}_range") for axis in "xy"}
    shared = {
        **{name: FixedTicker(ticks=[], name=name) for name in ("x_ticker", "y_ticker")},
        "density": _source("density", "url", "x", "y", "w", "h"),
        "barriers": _source("barriers", "xs", "ys"),
    }
    exact = _source("exact_marginals", "x_place", "y_place", "x", "y")
    plots = []
    for side in range(2):
        plots.append(_marginal(side, "x", ranges["x_range"], exact))
        plots.append(_scatter(side, ranges, shared))
        plots.append(_marginal(side, "y", ranges["y_range"], exact))
    return plots


def _chart(
    name: str, x_label: str, y_label: str = "", x_scale: str = "linear", y_scale: str = "linear"
) -> Any:
    """The browser fills in a label of the y axis that names the observable."""
    ranges = {f"{axis}_range": Range1d(start=1, end=10, name=f"{name}_{axis}") for axis in "xy"}
    plot = _plot(left=62, bottom=40, margin=10, x_axis_type=x_scale, y_axis_type=y_scale, **ranges)
    plot.min_border_right = 18
    plot.xaxis.axis_label = x_label
    plot.yaxis.update(axis_label=y_label, name=f"{name}_axis")
    plot.yaxis.ticker.desired_num_ticks = 4
    plain_ticks(plot)
    return plot


def _reference(plot: Any, name: str, **style: Any) -> None:
    style = {"color": INK, "line_width": 1.5, "line_dash": "dashed"} | style
    plot.line("x", "y", source=_source(name, "x", "y"), **style)


def _band(plot: Any, name: str, colour: str) -> None:
    source = _source(name, "x", "y", "low", "high")
    plot.varea("x", "low", "high", source=source, color=colour, alpha=0.2)
    plot.line("x", "y", source=source, color=colour, line_width=2.5)


def _running() -> list[Any]:
    tau = _chart("tau", "iterations", "τᵢₙₜ", x_scale="log", y_scale="log")
    mean = _chart("mean", "iterations", x_scale="log")
    for side, colour in enumerate(SIDES):
        _band(tau, f"tau{side}", colour)
        _band(mean, f"mean{side}", colour)
    _reference(mean, "exact_mean")
    return [tau, mean]


def _correlograms() -> list[Any]:
    plots = [_chart(f"rho{side}", "lag t, in iterations", "ρ(t)") for side in range(2)]
    for side, plot in enumerate(plots):
        window = _source(f"window{side}", "right")
        plot.vstrip(0, "right", source=window, color=SIDES[side], alpha=0.13)
        plot.hspan([0], color=MUTED)
        _reference(plot, f"rho{side}", color=SIDES[side], line_width=2.5, line_dash="solid")
    return plots


def _histories(name: str, whole_numbers: bool) -> list[Any]:
    plots = [_chart(f"{name}{side}", "iterations") for side in range(2)]
    for side, plot in enumerate(plots):
        plot.xaxis.ticker.desired_num_ticks = 3
        if whole_numbers:
            plot.yaxis.ticker.update(min_interval=1, num_minor_ticks=0)
        source = _source(f"{name}{side}", "x", "y")
        plot.step("x", "y", mode="after", source=source, color=SIDES[side], line_width=1.2)
        _reference(plot, f"exact_{name}{side}")
    return plots


def _energy_errors() -> list[Any]:
    plots = [_chart(f"delta_h{side}", "ΔH", "count") for side in range(2)]
    for side, plot in enumerate(plots):
        plot.xaxis.ticker.desired_num_ticks = 3
        plot.yaxis.ticker.update(min_interval=1, num_minor_ticks=0)
        bars = _source(f"delta_h{side}", "left", "right", "count")
        style = {"color": SIDES[side], "fill_alpha": 0.6, "line_width": 0.5}
        plot.quad(left="left", right="right", bottom=0, top="count", source=bars, **style)
        plot.vspan([0], color=INK)
    return plots


def _correlators() -> list[Any]:
    values = _chart("values", "", "C(τ)", y_scale="log")
    differences = _chart("differences", "time τ, in slices", "difference")
    values.min_border_bottom = 24
    values.min_border_left = differences.min_border_left = 76  # Room enough to keep them in line.
    differences.x_range = values.x_range
    _reference(values, "exact_values", line_dash="solid", line_width=2)
    differences.hspan([0], color=INK, line_width=2)
    for plot, name in ((values, "values"), (differences, "differences")):
        for side, marker in enumerate(("square", "circle")):
            source = _source(f"{name}{side}", "x", "y", "low", "high")
            plot.segment("x", "low", "x", "high", source=source, color=SIDES[side], line_width=1.5)
            style = {"marker": marker, "size": 7, "color": SIDES[side]}
            plot.scatter("x", "y", source=source, name=f"{name}_marks{side}", **style)
    return [values, differences]


GROUPS: dict[str, Callable[[], list[Any]]] = {
    "planes": _planes,
    "field": functools.partial(_histories, "charge", whole_numbers=True),
    "history": functools.partial(_histories, "history", whole_numbers=False),
    "running": _running,
    "correlograms": _correlograms,
    "energy-error": _energy_errors,
    "correlators": _correlators,
}


@functools.cache
def live_document(group: str) -> str:
    return as_document(GROUPS[group]())
