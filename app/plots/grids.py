"""The plots of a scan that varies any settings: its points, their limit at Δ = 0, and the plan."""

import itertools
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from app.plots.rendering import DATA, FIT, Row, axis_label, literal, measured, with_axes
from app.plots.safety_map import cell_colours, cell_lines
from app.plots.style import FONT, INK, MUTED, POINTS, SERIES
from sampler.frontend import Result, label_of
from sampler.tables.formatting import is_misleading, number, symbol_of
from sampler.tables.grid import value_in_words

_MARGIN = 0.08  # Around the points, as a share of their span.
_ROOM_FOR_A_LEGEND = 0.25
_ROOM_FOR_LABELS = 1.3  # The plan's height, over its highest bar.
_LETTERING = {"text_font": {"value": FONT}, "text_font_size": "13px", "text_color": INK}
_FITS_IN_A_ROW = 2
_FARTHEST_SHOWN = 2.5  # Times the largest fitted Δ². A point beyond would squeeze the fit.

_Measured = tuple[float, float, float]  # x, y and the error of y.


def _limits(values: Sequence[float]) -> tuple[float, float]:
    """With room for a legend above the values."""
    low, high = min(values, default=0), max(values, default=1)
    span = high - low or abs(high) or 1
    return low - _MARGIN * span, high + _ROOM_FOR_A_LEGEND * span


def _ends(rows: Sequence[_Measured]) -> list[float]:
    return [mean + sign * error for _, mean, error in rows for sign in (-1, 1)]


def _in_turn(labels: Sequence[str]) -> dict[str, Any]:
    """Options for an axis on which the values stand at 0, 1, 2 and so on."""
    ticks = [(place, literal(label, 16)) for place, label in enumerate(labels)]
    return {"xticks": ticks, "xlim": (-0.6, len(labels) - 0.4)}


def _value(point: Result, key: str, observable: str) -> tuple[float | None, float | None]:
    if key == "mean":
        entry = point.observables.get(observable, {})
        return entry.get("mean"), entry.get("error")
    if is_misleading(point.overall_verdict):  # A small τ_int would be false comfort.
        return None, None
    return point.tau_int, point.tau_int_error


def _over_the_grid(result: Result, key: str, observable: str, y_label: str) -> Any:
    """A second varied setting gives a curve for each of its values."""
    (x_name, xs), *second = result.vary.items()
    curves = [("mixing", result.points)]
    for name, values in second:
        curves = [
            (
                f"{label_of(name)} = {value_in_words(value)}",
                [point for point in result.points if point.at[name] == value],
            )
            for value in values
        ]
    layers = []
    ends: list[float] = []
    for (label, points), colour in zip(curves, itertools.cycle(SERIES)):
        mixed: list[_Measured] = []
        others: list[_Measured] = []
        for point in points:
            value, error = _value(point, key, observable)
            if value is not None:
                rows = mixed if point.overall_verdict == "mixing" else others
                rows.append((xs.index(point.at[x_name]), value, error or 0))
        if len(mixed) > 1:
            layers.append(hv.Curve(sorted(row[:2] for row in mixed)).opts(color=colour, alpha=0.4))
        layers += measured(mixed, literal(label), colour, log=key != "mean")
        layers += measured(others, "" if second else "not mixing", colour, True, key != "mean")
        ends += _ends(mixed + others) if key == "mean" else [row[1] for row in mixed + others]
    options = _in_turn([value_in_words(x) for x in xs])
    if key == "mean":
        return with_axes(layers, label_of(x_name), y_label, ylim=_limits(ends), **options)
    limits = min(ends, default=1) / 1.5, max(ends, default=1) * 2.5
    return with_axes(layers, label_of(x_name), y_label, ylim=limits, logy=True, **options)


def grid_row(result: Result) -> Row:
    """Points may follow different observables. The means are of the one that most of them do."""
    followed = [point.observable for point in result.points]
    observable = max(followed, key=followed.count)
    symbol = symbol_of(result, observable)
    whose = symbol if len(set(followed)) == 1 else "the observable that each point follows"
    means = _over_the_grid(result, "mean", observable, f"⟨{symbol}⟩")
    plots = {
        f"The mean of {symbol}. Do not rely on a hollow point.": means,
        f"τ_int of {whose}": _over_the_grid(result, "tau_int", observable, "τ_int"),
    }
    return Row("Scan", plots)


def map_plot(result: Result) -> Any:
    """The map of `safety_map` as a plot that a notebook can compose with others."""
    (x_name, xs), (y_name, ys) = result.vary.items()
    cells, labels = [], []
    for point in result.points:
        x, y = xs.index(point.at[x_name]), ys.index(point.at[y_name])
        fill, ink = cell_colours(point.plain_hmc)
        missed, bias, cure = cell_lines(point)
        cells.append((x - 0.5, y - 0.5, x + 0.5, y + 0.5, fill))
        labels.append((x, y, f"{missed}\nbias {bias}\n{cure}", ink))
    layers = [
        hv.Rectangles(cells, vdims=["fill"]).opts(color="fill", line_color="white", line_width=3),
        hv.Labels(labels, vdims=["text", "ink"]).opts(**_LETTERING | {"text_color": "ink"}),
    ]
    across, up = (_in_turn([value_in_words(value) for value in values]) for values in (xs, ys))
    x_label, y_label = (axis_label(label_of(name)) for name in (x_name, y_name))
    return hv.Overlay(layers).opts(
        xlabel=x_label, ylabel=y_label, **across, yticks=up["xticks"], ylim=up["xlim"]
    )


def _fit_plot(entry: Result, symbol: str) -> Any:
    fitted = [point.delta_squared for point in entry.data if point.used]
    farthest = _FARTHEST_SHOWN * max(fitted, default=np.inf)
    data = [point for point in entry.data if point.delta_squared <= farthest]
    widest = max(point.delta_squared for point in data)
    layers, ends = [], []
    if entry.exact is not None:
        ends.append(entry.exact)
        line = hv.Curve([(-widest, entry.exact), (2 * widest, entry.exact)], label="exact")
        layers.append(line.opts(color=INK, line_dash="dashed", line_width=1.5))
    if entry.curve:
        x, y, error = (np.array(entry.curve[key]) for key in ("delta_squared", "mean", "error"))
        band = hv.Area((x, y - error, y + error), vdims=["y", "y1"])
        layers += [band.opts(color=FIT, alpha=0.2, line_alpha=0), hv.Curve((x, y)).opts(color=FIT)]
    for used, label, colour in ((True, "fitted", DATA), (False, "not fitted", MUTED)):
        shown = [point for point in data if point.used == used and point.mean is not None]
        rows = [(point.delta_squared, point.mean, point.error or 0) for point in shown]
        layers += measured(rows, label, colour, hollow=not used, log=False)
        ends += _ends(rows)
    if entry.mean is not None:
        at_zero = [(0.0, entry.mean, entry.error)]
        layers += measured(at_zero, "Δ = 0", POINTS, log=False)
        ends += _ends(at_zero)
    x_limits = -_MARGIN / 2 * widest, (1 + _MARGIN / 2) * widest
    return with_axes(layers, "Δ²", symbol, xlim=x_limits, ylim=_limits(ends))


def _plan_plot(plan: Result) -> Any:
    seconds = [point.cpu_seconds for point in plan.points]
    bars = [(place - 0.3, 0, place + 0.3, each) for place, each in enumerate(seconds)]
    top = _ROOM_FOR_LABELS * max(seconds)
    labels = [
        (place, point.cpu_seconds + top / 100, number(point.steps))
        for place, point in enumerate(plan.points)
    ]
    layers = [
        hv.Rectangles(bars).opts(color=DATA, fill_alpha=0.8, line_alpha=0),
        hv.Labels(labels).opts(text_baseline="bottom", **_LETTERING),
    ]
    options = _in_turn([str(point.n_t) for point in plan.points])
    return with_axes(layers, "N_t", "CPU seconds", ylim=(0, top), **options)


def leading_observable(result: Result) -> str:
    """The one that was planned for, if any was."""
    plan = result.get("plan")
    return next(iter(plan.target_error if plan else result.extrapolated))


def limit_rows(result: Result, first: str) -> list[Row]:
    """The fit of the `first` observable stands beside the plan, and the others follow."""

    def fit(name: str) -> tuple[str, Any]:
        symbol = symbol_of(result, name)
        caption = f"{symbol} against the square of the time step Δ = β / N_t"
        return caption, _fit_plot(result.extrapolated[name], symbol)

    leading = dict([fit(first)])
    plan = result.get("plan")
    if plan and plan.points:
        leading["The plan: the CPU time at each N_t, with its iterations"] = _plan_plot(plan)
    others = [name for name in result.extrapolated if name != first]
    rows = [Row("Towards Δ = 0", leading)]
    for start in range(0, len(others), _FITS_IN_A_ROW):
        names = others[start : start + _FITS_IN_A_ROW]
        title = " and ".join(symbol_of(result, name) for name in names)
        rows.append(Row(title, dict(map(fit, names))))
    return rows
