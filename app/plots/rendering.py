"""From HoloViews elements to Bokeh plots in the look of the page."""

import re
import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from app.plots.style import FONT, SIDES, as_document, dress, plain_ticks, precise_ticks

DATA = "#00356b"
FIT = SIDES[1]
RENDERING = threading.RLock()  # HoloViews keeps its options in globals.
_AXIS_LABELS = {
    "σ_R": "σʀ",
    "τ_int": "τᵢₙₜ",
    "σ_min": "σₘᵢₙ",
    "τ_min": "τₘᵢₙ",
    "N_t": "Nₜ",
    "E_kin": "Eₖᵢₙ",
}


class Row(NamedTuple):
    title: str
    plots: dict[str, Any]  # HoloViews elements, by caption.


class DrawnRow(NamedTuple):
    title: str
    captions: list[str]
    document: str  # For BokehJS.


def literal(label: str, longest: int = 28) -> str:
    r"""Bokeh takes $$, \[ and \( for the start of TeX. An invisible joiner keeps them text."""
    short = label if len(label) <= longest else f"{label[: longest - 1]}…"
    return re.sub(r"[$\\]", "\\g<0>\u2060", short)


def axis_label(text: str) -> str:
    """Bokeh has no subscripts."""
    return _AXIS_LABELS.get(text, text)


def with_axes(layers: list[Any], x_label: str, y_label: str, **options: Any) -> Any:
    """For precise values, under a legend of one line."""

    def finish(plot: Any, _: Any) -> None:
        plain_ticks(plot.state)
        if not options.get("logy"):
            precise_ticks(plot.state.yaxis[0])
        for box in plot.state.legend:
            box.update(orientation="horizontal", location="top_right", label_standoff=2)

    x_label, y_label = (literal(axis_label(text)) for text in (x_label, y_label))
    look = {"show_grid": True, "responsive": True, "shared_axes": False, "hooks": [finish]}
    overlay = hv.Overlay(layers or [hv.Curve([(1, np.nan)])])
    return overlay.opts(xlabel=x_label, ylabel=y_label, title="", **look, **options)


def measured(
    rows: list[tuple[Any, ...]], label: str, colour: str, hollow: bool = False, log: bool = True
) -> list[Any]:
    """Points with error bars, from rows of x, y and the error. On a log scale, bars end above 0."""
    if not rows:
        return []
    x, y, error = np.array(rows, float).T
    low = np.maximum(y - error, y / 10) if log else y - error
    bars = hv.Segments((x, low, x, y + error), ["x", "y", "x1", "y1"])
    marks = hv.Scatter((x, y), label=label)
    fill = "white" if hollow else colour
    return [
        bars.opts(color=colour, line_width=1.5),
        marks.opts(size=8, line_color=colour, fill_color=fill),
    ]


def to_bokeh(element: Any) -> Any:
    plot = dress(hv.render(element, backend="bokeh"))
    plot.update(output_backend="canvas", tools=[], min_border_right=14)
    for box in plot.legend:
        box.update(label_text_font=FONT, label_text_font_size="12px")
        box.spacing = 10 if box.orientation == "horizontal" else 0
        box.update(border_line_color=None, background_fill_alpha=0.7, padding=4, margin=4)
    return plot


def draw_rows(rows: Iterable[Row], draw: Callable[[Any], Any] = to_bokeh) -> list[DrawnRow]:
    with RENDERING:
        return [
            DrawnRow(title, list(plots), as_document(list(map(draw, plots.values()))))
            for title, plots in rows
        ]
