"""The plots of tuning: a bar for each update that was tried, in the colour of its verdict."""

import math
from collections.abc import Callable
from typing import Any

import holoviews as hv

from app.plots.rendering import Row, literal
from app.plots.style import FONT, INK, VERDICT_COLOURS, plain_ticks
from sampler.frontend import Result
from sampler.tables import compared, symbol_of
from sampler.tables.formatting import (
    VERDICT_TITLES,
    compact,
    is_misleading,
    method_in,
    number,
    update_title,
)

_THICKNESS = 0.42  # Of a bar, as a share of its row. Its label stands above it.
_FAINT = 0.3  # The opacity of an endless bar.
_ROOM, _ROOM_FOR_ENDLESS_BARS = 1.05, 2  # The plot's width, over its longest measured bar.
_INDENT = 0.01  # Of a label, as a share of the plot's width.

_Bar = tuple[float | None, str]  # Its length, and what its label says of that.


def _without_vertical_axis(plot: Any, _: Any) -> None:
    plain_ticks(plot.state)
    plot.state.yaxis.visible = plot.state.ygrid.visible = False


def _bars(result: Result, measure: Callable[[Result], _Bar], axis_label: str) -> Any:
    rows = compared(result)
    bars = list(map(measure, rows))
    lengths = [length for length, _ in bars if length]
    room = _ROOM_FOR_ENDLESS_BARS if math.inf in lengths else _ROOM
    width = room * max(filter(math.isfinite, lengths), default=1)
    boxes, labels = [], []
    for place, (row, (length, words)) in enumerate(zip(rows, bars, strict=True)):
        corners = 0, -place - _THICKNESS, min(length or 0, width), -place
        opacity = _FAINT if length == math.inf else 1
        boxes.append((*corners, VERDICT_COLOURS[row.verdict], opacity))
        name = update_title(row["update"], method_in(result))
        title = f"{name} ({VERDICT_TITLES[row.verdict].lower()})"
        labels.append((_INDENT * width, 0.03 - place, f"{title}: {words}"))
    # Bokeh would take a bare font for the name of a column.
    lettering = {"text_font": {"value": FONT}, "text_font_size": "13px", "text_color": INK}
    layers = [
        hv.Rectangles(boxes, vdims=["colour", "opacity"]).opts(
            color="colour", fill_alpha="opacity", line_alpha=0
        ),
        hv.Labels(labels).opts(text_align="left", text_baseline="bottom", **lettering),
    ]
    return hv.Overlay(layers).opts(
        xlabel=literal(axis_label, 60),
        xlim=(0, width),
        ylim=(0.35 - len(rows), 0.55),
        title="",
        show_grid=True,
        responsive=True,
        shared_axes=False,
        hooks=[_without_vertical_axis],
    )


def _speed(row: Result) -> _Bar:
    speed = row.samples_per_cpu_second
    return speed, compact(speed) if speed else "unknown"


def _slowest_tau_int(row: Result) -> _Bar:
    if row.slowest_tau_int is None or is_misleading(row.verdict):
        return math.inf, "not measurable"  # Without a bar, it would look the best.
    bound = "" if row.trusted else "≳ "  # A short run underestimates τ_int.
    return row.slowest_tau_int, bound + number(row.slowest_tau_int, 3)


def _crossing_rate(row: Result) -> _Bar:
    return row.crossing_rate, number(row.crossing_rate, 2)


def _speed_plot(result: Result) -> Any:
    symbol = symbol_of(result, result.settings.observable)
    return _bars(result, _speed, f"samples of {symbol} per CPU second")


def _crossing_plots(result: Result) -> list[Any]:
    """One, or none for a model whose crossings are not counted."""
    rows = compared(result)
    if all(row.crossing_rate is None for row in rows):
        return []
    return [_bars(result, _crossing_rate, "crossing rate per component")]


def update_plots(result: Result) -> list[Any]:
    """An update whose τ_int cannot be trusted has no speed, and so no bar."""
    return [_speed_plot(result), *_crossing_plots(result)]


def updates_row(result: Result) -> Row:
    """Only the runs of a comparison are long enough to be timed."""
    slowest = _bars(result, _slowest_tau_int, "τᵢₙₜ, in iterations")
    plots = {"τ_int of the slowest observable. Shorter is better.": slowest}
    if "comparison" in result:
        plots["Independent samples per CPU second. Longer is better."] = _speed_plot(result)
    else:
        for plot in _crossing_plots(result):
            plots["How often the chains cross a barrier. Longer is better."] = plot
    return Row("The updates", plots)
