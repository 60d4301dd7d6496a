"""Plots. `plot` is public; the server builds the others, and each browser shows its own copy."""

from collections.abc import Mapping
from typing import Any

__all__ = ["plot"]


def plot(result: Mapping[str, Any], *observables: str) -> Any:
    """A HoloViews `Layout` of a result of `run`, `check`, `tune`, `scan` or `scaling`.

    Of a run or a check it shows the history, histogram and autocorrelation of the `observables`,
    or else of the eight worst. Of a scan it shows the map or the fits, if it has any.
    Index it to take one plot out, and compose with `+` and `*`.
    In a notebook, call `holoviews.extension("bokeh")` first.
    """
    from app.plots.layouts import layout  # HoloViews is slow to import.

    return layout(result, observables)
