"""The plots of a run that goes on until an error is reached."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv

from app.plots.rendering import DATA, Row, measured, with_axes
from app.plots.style import INK, POINTS, VERDICT_COLOURS
from sampler.frontend import Result
from sampler.tables.formatting import VERDICT_TITLES

_ROOM_ACROSS = 1.25  # Factors, on the log scales.
_ROOM_BELOW, _ROOM_FOR_A_LEGEND = 1.5, 2.5


def _overlay(layers: list[Any], y_label: str, span: tuple[float, float], **options: Any) -> Any:
    return with_axes(layers, "iterations of each chain", y_label, logx=True, xlim=span, **options)


def _level(value: float, span: tuple[float, float], label: str, colour: str) -> Any:
    line = hv.Curve([(end, value) for end in span], label=label)
    return line.opts(color=colour, line_dash="dashed", line_width=2)


def _error_plot(
    looks: Sequence[Result], name: str, symbol: str, wanted: float, span: tuple[float, float]
) -> Any:
    known = [look for look in looks if look.observables[name].error]
    rows = [(look.steps, look.observables[name].error) for look in known]
    layers = [_level(wanted, span, "target", POINTS)]
    if rows:
        layers.append(hv.Curve(rows).opts(color=DATA, alpha=0.4))
    for verdict, colour in VERDICT_COLOURS.items():
        if marks := [row for row, look in zip(rows, known, strict=True) if look.verdict == verdict]:
            label = VERDICT_TITLES[verdict].lower()
            layers.append(hv.Scatter(marks, label=label).opts(size=9, color=colour))
    errors = [wanted, *(error for _, error in rows)]
    limits = min(errors) / _ROOM_BELOW, max(errors) * _ROOM_FOR_A_LEGEND
    return _overlay(layers, f"error of ⟨{symbol}⟩", span, logy=True, ylim=limits)


def _mean_plot(
    looks: Sequence[Result], name: str, symbol: str, exact: float | None, span: tuple[float, float]
) -> Any:
    layers = [] if exact is None else [_level(exact, span, "exact", INK)]
    for verdict, colour in VERDICT_COLOURS.items():
        found = [(look.steps, look.observables[name]) for look in looks if look.verdict == verdict]
        rows = [(steps, at.mean, at.error or 0) for steps, at in found if at.mean is not None]
        layers += measured(rows, "", colour, log=False)
    return _overlay(layers, f"⟨{symbol}⟩", span, padding=(0, (0.08, 0.25)))


def target_row(
    looks: Sequence[Result], name: str, symbol: str, wanted: float, exact: float | None = None
) -> Row:
    """`looks` is the `history` of a result's `target_error`, or of a run that is under way."""
    span = looks[0].steps / _ROOM_ACROSS, looks[-1].steps * _ROOM_ACROSS
    errors = _error_plot(looks, name, symbol, wanted, span)
    plots = {
        "The error at each look. It counts only once the chains mix.": errors,
        "The mean at each look": _mean_plot(looks, name, symbol, exact, span),
    }
    return Row(f"{symbol} on its way to the target error", plots)
