"""The plots of a result that has `views`: HoloViews elements, and an offline HTML file of them."""

import math
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import LinearAxis

from app.plots.offline import plots_html, whole_html
from app.plots.rendering import (
    DATA,
    RENDERING,
    DrawnRow,
    Row,
    draw_rows,
    literal,
    measured,
    to_bokeh,
)
from app.plots.style import INK, MUTED, POINTS, PROBES, SERIES, plain_ticks, precise_ticks
from app.plots.target_error import target_row
from sampler.frontend import Array, Result, kind_of
from sampler.tables import Table, describe, symbol_of, worst_observables
from sampler.tables.formatting import number
from sampler.tables.markup import table_html, tagged, verdict_html

MOST_OBSERVABLES = 8
SECTORS_TITLE = "Sectors"
_MOST_DRAWS = 3000
_MOST_LANDINGS = 600
_ROOM_BELOW = 0.06  # Of the values' span.
_ROOM_FOR_A_LEGEND = 0.25


def _overlay(layers: list[Any], x_label: str, y_label: str, **options: Any) -> Any:
    labels = {"xlabel": literal(x_label), "ylabel": literal(y_label), "title": ""}
    look = {"show_grid": True, "responsive": True, "min_height": 150, "shared_axes": False}
    return hv.Overlay(layers).opts(**labels, **look, **options)


def _with_legend(values: Array, log: bool = False) -> dict[str, Any]:
    """Options for a legend of one line, above these values."""
    options: dict[str, Any] = {"legend_position": "top_right", "logy": log}
    options["legend_opts"] = {"orientation": "horizontal", "label_standoff": 2}
    known = values[np.isfinite(values)]
    if len(known) and known.min() < known.max():
        low, high = np.log([known.min(), known.max()]) if log else (known.min(), known.max())
        span = high - low
        limits = np.array([low - _ROOM_BELOW * span, high + _ROOM_FOR_A_LEGEND * span])
        options["ylim"] = tuple(np.exp(limits) if log else limits)
    return options


def histories(result: Result, name: str) -> Any:
    """Each chain against time. What was left out as warm-up is shaded."""
    views = result.views
    view = views.observables[name]
    left_out = views.warmup
    if kind_of(result) == "check":
        left_out = [file.warmup for file in result.files]
    curves = []
    for curve, cut, seen in zip(view.histories, left_out, views.warmup, strict=True):
        unread = cut - seen  # A warm-up that was given is not even read.
        points = np.column_stack([curve.x + unread, curve.y])
        curves.append(np.vstack([points, [np.nan, np.nan]]))  # The gap parts it from the next.
    named = 1 < len(curves) <= len(SERIES)
    layers = []
    for first, colour in enumerate(SERIES[: len(curves)]):
        same_colour = slice(first, None, len(SERIES))
        line = hv.Curve(np.vstack(curves[same_colour]), label=str(first + 1) if named else "")
        layers.append(line.opts(color=colour, line_width=1.2, alpha=0.85))
        if cut := max(left_out[same_colour]):
            layers.append(hv.VSpan(0, cut).opts(color=colour, alpha=0.12, line_alpha=0))
    x, y = np.vstack(curves).T
    options = _with_legend(y) if named else {"padding": (0, 0.06)}
    return _overlay(layers, views.unit, view.label, xlim=(0, np.nanmax(x, initial=1)), **options)


def histogram(result: Result, name: str) -> Any:
    """Of all chains after their warm-up, with the exact mean if it is known."""
    view = result.views.observables[name]
    layers = [hv.Histogram(tuple(view.histogram)).opts(color="#7aa3d0", line_alpha=0)]
    if (exact := result.observables[name].exact) is not None:
        layers.append(hv.VLine(exact).opts(color=INK, line_dash="dashed", line_width=1.5))
    return _overlay(layers, view.label, "density")


def autocorrelation(result: Result, name: str) -> Any:
    """ρ(t). The window over which τ_int sums it is shaded."""
    view = result.views.observables[name]
    lags, rho = view.autocorrelation
    layers = [hv.Curve((lags, rho)).opts(color=DATA), hv.HLine(0).opts(color=MUTED, line_width=1)]
    if view.window > 0:
        layers.append(hv.VSpan(0, view.window).opts(color=DATA, alpha=0.1, line_alpha=0))
    limits = {"xlim": (0, lags.max(initial=1)), "ylim": (np.nanmin(rho, initial=0) - 0.1, 1.05)}
    return _overlay(layers, f"t, in {result.views.unit}", "ρ(t)", **limits)


def _thinned(rows: Array, most: int) -> Array:
    rows = rows[np.isfinite(rows).all(axis=1)]
    return rows[:: math.ceil(len(rows) / most) or 1]


def sectors(result: Result) -> Any:
    """Draws and the probes' landings, in the plane of sectors. Any barriers are upright."""
    draws = _thinned(result.views.sectors.draws, _MOST_DRAWS)
    landings = _thinned(result.views.sectors.landings, _MOST_LANDINGS)
    rings = hv.Scatter(landings, label="probes")
    layers = [
        rings.opts(size=6, line_color=PROBES, fill_alpha=0, line_alpha=0.55),
        hv.Scatter(draws, label="draws").opts(size=3, color=DATA, alpha=0.6),
    ]
    barriers = result.views.sectors.barriers
    layers += [hv.VLine(line[0, 0]).opts(color=MUTED, line_width=1.5) for line in barriers]
    x, y = np.vstack([draws, landings]).T
    reach = 1.05 * np.abs(x).max(initial=0) or 1
    return _overlay(layers, *result.views.sectors.labels, xlim=(-reach, reach), **_with_legend(y))


def correlator(level: Result) -> Any:
    """C(τ) of one entry of `correlators`, with the exact curve if it is known."""
    mean, error, exact = (np.array(level[key], float) for key in ("mean", "error", "exact"))
    tau = np.arange(len(mean))
    log = bool((mean > 0).all())
    layers = measured(list(zip(tau, mean, error, strict=True)), "measured", DATA, log=log)
    if np.isfinite(exact).any():
        layers.insert(0, hv.Curve((tau, exact), label="exact").opts(color=POINTS, line_width=1.5))
    low = np.maximum(mean - error, mean / 2) if log else mean - error
    options = _with_legend(np.hstack([mean, low, mean + error, exact]), log)
    return _overlay(layers, "τ", "C(τ)", xlim=(-0.6, len(tau) - 0.4), **options)


def correlators(result: Result) -> Any:
    """C(τ) of all energy levels."""
    means = np.array([level.mean for level in result.correlators], float)
    paths = hv.Path([np.column_stack([np.arange(len(mean)), mean]) for mean in means])
    log = bool((means > 0).all())
    return _overlay([paths.opts(color=DATA, alpha=0.7)], "τ", "C(τ)", logy=log, padding=0.04)


def _labels_sectors(result: Result, name: str) -> bool:
    return result.settings.get("sectors") == name


def _history_caption(result: Result, name: str) -> str:
    curves = result.views.observables[name].histories
    caption = "History"
    if len(curves) > 1:
        caption += " of each chain"
    if any((np.diff(curve.x) > 1).any() for curve in curves):
        caption += (
            ", thinned" if _labels_sectors(result, name) else ", averaged over short stretches"
        )
    if result.get("warmup"):
        caption += ". The warm-up is shaded."
    return caption


def observable_row(result: Result, name: str) -> Row:
    view = result.views.observables[name]
    plots = {_history_caption(result, name): histories}
    if view.histogram:
        caption = "Histogram of the sectors" if _labels_sectors(result, name) else "Histogram"
        if result.observables[name].exact is not None:
            caption += ". The dashed line is the exact mean."
        plots[caption] = histogram
    if np.isfinite(view.autocorrelation.y[1:]).any():  # A constant has none.
        plots["Autocorrelation. τ_int sums the shaded part."] = autocorrelation
    drawn = {caption: plot(result, name) for caption, plot in plots.items()}
    return Row(symbol_of(result, name), drawn)


def _target_rows(result: Result) -> list[Row]:
    """Only a run has looked at its error on the way. A check has no `history`."""
    target = result.get("target_error")
    if not (target and target.get("history")):
        return []
    return [
        target_row(
            target.history, name, symbol_of(result, name), wanted, result.observables[name].exact
        )
        for name, wanted in target.wanted.items()
    ]


def result_rows(result: Result) -> list[Row]:
    rows = []
    names = worst_observables(result, result.views.observables, MOST_OBSERVABLES)
    if column := result.settings.get("sectors"):
        names = [column, *(name for name in names if name != column)]
    if result.views.sectors:
        if result.views.sectors.barriers:
            where = "Every barrier is on the middle line."
        else:
            where = "The sectors lie side by side."
        caption = (
            f"Draws and probes. {where} Rings with no draws nearby mark weight that was missed."
        )
        rows.append(Row(SECTORS_TITLE, {caption: sectors(result)}))
    rows += [observable_row(result, name) for name in names]
    if "correlators" in result:
        energy = result.observables["correlator"].energy
        level = next(level for level in result.correlators if level.energy == energy)
        plots = {
            f"C(τ) at the energy {number(energy)}": correlator(level),
            "C(τ) at every energy": correlators(result),
        }
        rows.append(Row("Correlators", plots))
    count = len(result.observables.keys() - {"correlator"})
    if count > len(names):
        among = len(result.views.observables)
        first = f" among the first {among}" if among < count else ""
        title = f"Of {count:,} series, the {len(names)} worst{first} are plotted"
        rows.insert(0, Row(title, {}))
    return _target_rows(result) + rows


def _drawn(element: Any) -> Any:
    plot = to_bokeh(element)
    plain_ticks(plot)
    for axis in plot.select(LinearAxis):  # Any data can come.
        precise_ticks(axis)
    return plot


def draw_result(result: Result) -> list[DrawnRow]:
    with RENDERING:
        return draw_rows(result_rows(result), _drawn)


def result_html(result: Result, tables: Sequence[Table], rows: Sequence[DrawnRow] = ()) -> str:
    """`rows` spares drawing the plots again."""
    parts = [verdict_html(result), *map(table_html, tables)]
    if result.views is None:  # A finished file of an older release was resumed.
        parts.append(tagged("p", "For plots of a finished run, give its file to check --html."))
    else:
        parts += [plots_html(*row) for row in rows or draw_result(result)]
    return whole_html(describe(result.settings), "".join(parts))
