"""The plots of a scan and of a scaling study, for the page and for an offline HTML file."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from app.plots.grids import grid_row, leading_observable, limit_rows
from app.plots.offline import plots_html, whole_html
from app.plots.rendering import DATA, FIT, RENDERING, Row, axis_label, draw_rows, measured
from app.plots.safety_map import map_html
from app.plots.style import INK, MUTED, POINTS, SIDES, plain_ticks, round_tick_below
from sampler import tables
from sampler.frontend import Result, kind_of
from sampler.schema.table import FIELDS
from sampler.tables.continuum import sampler_name
from sampler.tables.formatting import method_in
from sampler.tables.markup import table_html, tagged

_RATES = (
    ("hmc_acceptance", "{method} accepted", DATA),
    ("radial_acceptance", "update accepted", FIT),
    ("crossing_rate", "crossings per component", SIDES[0]),
)
_SERVED_PAGE = "http://127.0.0.1:5006/app"  # Where `ergoscope serve` puts it.
_HOW_CELLS_OPEN = (
    "A cell opens in the page of ergoscope serve, which must be running on this machine. "
    "For a model of your own, serve that model."
)
_ROOM_UNDER_A_TICK = 1.15  # A factor, which leaves room for the mark of a point at that tick.
_ROOM_FOR_A_LEGEND = 0.55  # Below the rates, as a share of their span on the log scale.


def observable_of(result: Result) -> str:
    return tables.symbol_of(result, result.settings.observable)


def _span(values: Any, factor: float) -> tuple[float, float]:
    """The limits of a log axis, which lie beyond the values by this factor."""
    positive = [value for value in values if value and value > 0] or [1]
    return min(positive) / factor, max(positive) * factor


def _overlay(
    layers: list[Any],
    x_label: str,
    y_label: str,
    legend: str,
    y_ticks: Sequence[float] = (),
    **options: Any,
) -> Any:
    options = {"logx": True, "logy": True, "show_grid": True, "shared_axes": False} | options
    overlay = hv.Overlay(layers or [hv.Curve([(1, np.nan)])])
    x_label, y_label = axis_label(x_label), axis_label(y_label)
    options["legend_opts"] = {"location": legend}
    options["hooks"] = [lambda plot, _: plain_ticks(plot.state, y_ticks)]
    return overlay.opts(xlabel=x_label, ylabel=y_label, responsive=True, title="", **options)


def _fit_layers(fit: Result) -> list[Any]:
    sigma, tau, error = (np.array(fit.band[key]) for key in ("sigma_r", "tau_int", "error"))
    low = np.maximum(tau - error, tau / 10)  # On a log scale it must end above 0.
    band = hv.Area((sigma, low, tau + error), vdims=["y", "y1"])
    label = "a/σ² + b + cσ (poor fit)" if fit.note else "a/σ² + b + cσ"
    below_the_plot = fit.tau_min / 100
    best_width = hv.Curve([(fit.sigma_min, below_the_plot), (fit.sigma_min, fit.tau_min)])
    return [
        band.opts(color=FIT, alpha=0.2, line_alpha=0),
        hv.Curve((sigma, tau), label=label).opts(color=FIT),
        best_width.opts(color=INK, line_dash="dashed", line_width=1.5),
    ]


def _tau_plot(points: list[Result], fit: Result | None, x_span: tuple[float, float]) -> Any:
    layers = _fit_layers(fit) if fit and fit.band else []
    for trusted, label, colour in ((True, "measured", DATA), (False, "not trusted", MUTED)):
        shown = [point for point in points if point.trusted == trusted and point.tau_int]
        rows = [(point.sigma_r, point.tau_int, point.tau_int_error) for point in shown]
        layers += measured(rows, label, colour, hollow=not trusted)
    taus = [point.tau_int for point in points] + [fit.tau_min if fit else None]
    (least, _), (_, end) = _span(taus, 1), _span(taus, 1.4)
    tick = round_tick_below(least)  # So that the minimum can be read off between two ticks.
    y_span = tick / _ROOM_UNDER_A_TICK, end
    return _overlay(layers, "σ_R", "τ_int", "top_center", [tick], xlim=x_span, ylim=y_span)


def _rate_plot(points: list[Result], method: str, x_span: tuple[float, float]) -> Any:
    layers, rates = [], []
    for key, label, colour in _RATES:
        rows = [(point.sigma_r, point[key]) for point in points if point[key]]
        if rows:
            layers.append(hv.Curve(rows).opts(color=colour))
            errors = [point.get(f"{key}_error") or 0 for point in points if point[key]]
            with_errors = [(*row, error) for row, error in zip(rows, errors, strict=True)]
            layers += measured(with_errors, label.format(method=method), colour)
            rates += [rate for _, rate in rows]
    lowest, highest = _span(rates, 1.4)
    lowest *= (lowest / highest) ** _ROOM_FOR_A_LEGEND
    return _overlay(layers, "σ_R", "rate", "bottom_left", xlim=x_span, ylim=(lowest, highest))


def scan_plots(result: Result) -> list[Any]:
    points = [point for point in result.points if point.sigma_r]
    x_span = _span([point.sigma_r for point in points], 1.2)
    rates = _rate_plot(points, method_in(result), x_span)
    return [_tau_plot(points, result.get("fit"), x_span), rates]


def _law_line(law: Result, smallest: int, largest: int, label: str, colour: str) -> Any:
    sizes = np.array([smallest, largest], float)
    line = hv.Curve((sizes, law.prefactor * sizes**law.exponent), label=label)
    return line.opts(color=colour, line_dash="dashed")


def _scaling_plot(result: Result, key: str, label: str, legend: str) -> Any:
    fitted = [scan for scan in result.scans if scan.fit[key]]
    rows = [(scan.size, scan.fit[key], scan.fit[f"{key}_error"]) for scan in fitted]
    values = [scan.fit[key] for scan in fitted]
    largest = result.scans[-1].size
    law = result[key]
    layers = []
    if law and law.extrapolated:
        largest = result.extrapolated_size
        layers.append(_law_line(law, rows[0][0], largest, "power law", FIT))
        beyond = [(largest, law.extrapolated, law.extrapolated_error)]
        layers += measured(beyond, "extrapolation", FIT, hollow=True)
        values.append(law.extrapolated)
    elif law:
        why = "power law fails" if law.dof else "power law untested"
        layers.append(_law_line(law, rows[0][0], rows[-1][0], f"{why}: no extrapolation", MUTED))
    layers += measured(rows, "measured", DATA)
    spans = {"xlim": _span([result.scans[0].size, largest], 1.3), "ylim": _span(values, 1.6)}
    return _overlay(layers, FIELDS[result.size_name].label, label, legend, **spans)


def _by_sampler(result: Result) -> list[tuple[tuple[Result, ...], str]]:
    """The points of plain HMC and those of the update, each with their colour."""
    samplers = zip(*(scan.points for scan in result.scans), strict=True)
    return list(zip(samplers, (POINTS, DATA), strict=True))


def _over_the_coupling(
    result: Result, layers: list[Any], label: str, legend: str, y_span: tuple[float, float]
) -> Any:
    first, last = (scan.points[0].coupling for scan in (result.scans[0], result.scans[-1]))
    margin = 0.06 * (last - first)
    limit = result.continuum
    x_label = f"{FIELDS[limit.coupling].label}, at {limit.ratio_label} = {limit.ratio:.4g}"
    spans = {"xlim": (first - margin, last + margin), "ylim": y_span}
    return _overlay(layers, x_label, label, legend, logx=False, **spans)


def _freezing_plot(result: Result) -> Any:
    layers, values = [], []
    for points, colour in _by_sampler(result):
        rows = [(p.coupling, p.tau_int, p.tau_int_error) for p in points if p.trusted]
        bounds = [(p.coupling, p.tau_int_at_least) for p in points if p.tau_int_at_least]
        layers += measured(rows, sampler_name(result, points[0]), colour)
        if bounds:
            label = "at least" if rows else f"{sampler_name(result, points[0])}: at least"
            marks = hv.Scatter(bounds, label=label)
            layers.append(
                marks.opts(marker="triangle", size=11, line_color=colour, fill_color="white")
            )
        values += [row[1] for row in (*rows, *bounds)]
    y_label = f"{axis_label('τ_int')} of {observable_of(result)}"
    return _over_the_coupling(result, layers, y_label, "top_left", _span(values, 3))


def _crossings_plot(result: Result) -> Any:
    layers, rates = [], []
    for points, colour in _by_sampler(result):
        rows = [(point.coupling, point.crossing_rate) for point in points if point.crossing_rate]
        if rows:
            layers.append(hv.Curve(rows).opts(color=colour))
            layers.append(
                hv.Scatter(rows, label=sampler_name(result, points[0])).opts(color=colour, size=7)
            )
            rates += [rate for _, rate in rows]
    return _over_the_coupling(result, layers, "crossing rate", "bottom_left", _span(rates, 3))


def scaling_plots(result: Result) -> list[Any]:
    if result.get("continuum"):
        return [_freezing_plot(result), _crossings_plot(result)]
    return [
        _scaling_plot(result, "sigma_min", "σ_min", "top_right"),
        _scaling_plot(result, "tau_min", "τ_min", "top_left"),
    ]


def study_row(result: Result) -> Row:
    """The plots with their captions. A scan that is still running has no `fit`."""
    tau_int = f"τ_int of {observable_of(result)}"
    if kind_of(result) == "scan":
        if result.points[0].sigma_r is None:  # There is no width to plot over.
            return Row("Scan", {})
        captions = [f"{tau_int} at each width", "Acceptance and crossings at each width"]
        return Row("Scan", dict(zip(captions, scan_plots(result), strict=True)))
    if result.get("continuum"):
        captions = [f"{tau_int} towards the continuum", "How often the chains change sector"]
    else:
        captions = ["The best width at each size", f"The smallest {tau_int} at each size"]
    return Row("Scaling", dict(zip(captions, scaling_plots(result), strict=True)))


def scans_of_widths(result: Result) -> list[Result]:
    """Those of a scaling study that have plots of their own."""
    return [] if result.get("continuum") else result.scans


def _section(title: str, result: Result, shown: list[tables.Table]) -> str:
    with RENDERING:
        ((_, captions, document),) = draw_rows([study_row(result)])
    head = plots_html(title, captions, document) if captions else tagged("h2", title)
    return head + "".join(map(table_html, shown))


def grid_rows(result: Result) -> list[Row]:
    """Those of a scan with `vary`."""
    if result.get("extrapolated"):
        return [*limit_rows(result, leading_observable(result)), grid_row(result)]
    if list(result.vary) == ["sigma_r"] and result.settings.observable:
        return [study_row(result)]
    return [grid_row(result)]


def _grid_html(result: Result) -> str:
    if result.is_map:
        title = tagged("h2", f"Where is plain {method_in(result)} safe?")
        picture = title + map_html(result, _SERVED_PAGE) + tagged("p", _HOW_CELLS_OPEN)
    else:
        with RENDERING:
            picture = "".join(plots_html(*row) for row in draw_rows(grid_rows(result)))
    return picture + "".join(map(table_html, tables.scan_tables(result)))


def study_html(result: Result) -> str:
    if result.get("vary"):
        return whole_html(tables.describe(result.settings), _grid_html(result))
    observable = f"τ_int of {observable_of(result)}"
    if kind_of(result) == "scaling":
        size = FIELDS[result.size_name].label
        body = _section(f"Scaling of {observable}", result, tables.scaling_tables(result))
        for scan in scans_of_widths(result):
            symbols = result.get("symbols", {})
            whole = Result(scan, kind="scan", settings=result.settings, symbols=symbols)
            body += _section(f"{size} = {scan.size}", whole, tables.scan_tables(whole))
    else:
        body = _section(f"Scan of {observable}", result, tables.scan_tables(result))
    return whole_html(tables.describe(result.settings), body)
