"""One look for all plots: large type, and colours that colour-blind viewers can tell apart."""

import json
import math
from collections.abc import Sequence
from typing import Any

from bokeh.document import Document
from bokeh.models import (
    BasicTickFormatter,
    CustomJSTicker,
    CustomJSTickFormatter,
    LogAxis,
    NoOverlap,
)

INK, MUTED, RULE = "#1c2430", "#566173", "#e3e7ee"
POINTS = "#e8680c"
SIDES = ("#7b3294", "#00825f")
MOVES = ("#6b7280", POINTS, "#00356b")  # Stayed, by HMC, by the other update.
SECTORS = (POINTS, "#00356b", "#009e73", "#cc2f8a")
SERIES = ("#00356b", POINTS, "#009e73", "#cc2f8a", "#56b4e9", "#8a6d00")  # Such as chains.
PROBES = "#b0208f"
FAILED = "#b3001b"
VERDICT_COLOURS = {
    "mixing": "#2f9e6b",
    "too-short": "#d9a521",
    "trapped": "#d0453c",
    "stuck": "#d0453c",
}
DENSITY_RAMP = ((246, 249, 253), (122, 163, 208))
# By the names that the page's CSS gives them.
PALETTE = {
    **{f"side{number}": colour for number, colour in enumerate(SIDES)},
    **{f"move{number}": colour for number, colour in enumerate(MOVES)},
    **{f"sector{number}": colour for number, colour in enumerate(SECTORS)},
    "ink": INK,
    "exact": INK,
    "muted": MUTED,
    "probes": PROBES,
    "failed": FAILED,
    "density": "#7aa3d0",
    "barrier": "#98a1af",
    "kick": "#007a5e",
    "jump": "#0047d6",
    "warm": "#9b30b0",
    "hot": "#e11919",
}
FONT = "Segoe UI, Helvetica Neue, Roboto, Arial, sans-serif"
_PLAIN_TICKS = """
const size = Math.abs(tick)
if (size >= 1e3) {
  const power = Math.min(Math.floor(Math.log10(size) / 3 + 1e-9), 4)
  return `${+(tick / 1000 ** power).toPrecision(4)}${" kMGT"[power]}`
}
const rounded = +tick.toPrecision(6)
return size > 0 && size < 1e-3 ? rounded.toExponential() : `${rounded}`.replace("-", "−")
"""
_FINEST_DIGITS = [1, 1.5, 2, 3, 5, 7]
# Bokeh's own ticks on a short logarithmic axis are evenly spaced numbers, bunched at its top.
_ROUND_TICKS = """
const [low, high] = [Math.log10(cb_data.start), Math.log10(cb_data.end)]
const decades = high - low
const choices = [[2.2, [1]], [1.4, [1, 3]], [0.7, [1, 2, 5]]]
const digits = choices.find(([least]) => decades > least)?.[1] ?? finest
const [ticks, stride] = [[...further], Math.ceil(decades / 7) || 1]
for (let power = Math.floor(low); power <= high && ticks.length < 99; power += stride) {
  ticks.push(...digits.map((digit) => digit * 10 ** power))
}
const sorted = [...new Set(ticks)].sort((a, b) => a - b)
return sorted.filter((tick) => cb_data.start <= tick && tick <= cb_data.end)
"""


def dress(plot: Any, font_size: str = "13px") -> Any:
    plot.update(sizing_mode="stretch_both", toolbar_location=None, outline_line_color="#b9c1cd")
    plot.grid.grid_line_color = RULE
    for axis in plot.axis:
        axis.update(
            axis_line_color=None,
            minor_tick_line_color=None,
            major_tick_line_color=MUTED,
            major_tick_in=0,
            major_tick_out=4,
            major_label_standoff=3,
            major_label_policy=NoOverlap(min_distance=3),
            major_label_text_font=FONT,
            major_label_text_font_size=font_size,
            major_label_text_color=MUTED,
            axis_label_standoff=2,
            axis_label_text_font=FONT,
            axis_label_text_font_size="14px",
            axis_label_text_font_style="normal",
            axis_label_text_color=INK,
        )
    return plot


def round_tick_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max((digit * power for digit in _FINEST_DIGITS if digit * power <= value), default=power)


def plain_ticks(plot: Any, y_ticks: Sequence[float] = ()) -> None:
    """0.5 and 10k, where Bokeh would write 5.000e-1 and 10^4. A log axis also gets `y_ticks`."""
    plot.axis.formatter = CustomJSTickFormatter(code=_PLAIN_TICKS)
    for dimension, (axis,) in enumerate((plot.xaxis, plot.yaxis)):
        if isinstance(axis, LogAxis):
            args = {"finest": _FINEST_DIGITS, "further": list(y_ticks) if dimension else []}
            ticker = CustomJSTicker(major_code=_ROUND_TICKS, args=args)
            axis.update(ticker=ticker)
            for grid in plot.grid:
                if grid.dimension == dimension:
                    grid.update(ticker=ticker)


def precise_ticks(axis: Any) -> None:
    """For a linear axis on which all digits may matter."""
    axis.formatter = BasicTickFormatter(power_limit_high=7, power_limit_low=-4)
    axis.ticker.desired_num_ticks = 4


def as_document(plots: list[Any]) -> str:
    """JSON that BokehJS shows by itself, so that no frame passes through Python models."""
    document = Document()
    for plot in plots:
        document.add_root(plot)
    return json.dumps(document.to_json(deferred=False))
