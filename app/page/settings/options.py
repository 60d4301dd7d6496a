"""The settings of the page alone: what is plotted, how fast, and what the left side runs."""

import dataclasses
import math
from typing import Any

from app.page.settings.shown import HIDE, JUDGED, LOWER_PANELS, SHOW
from sampler.frontend import MAX_SITES, SECTORS, SITES, InputError
from sampler.schema.kinds import Choice, Field, Number, Role, Switch
from sampler.schema.table import FIELDS, PLAIN_HMC, names_with

PACES = {text: float(text) for text in ("2", "5", "20", "100", "500", "2000", "10000", "100000")}
PACES["full"] = math.inf

# Plain HMC leaks through a barrier sooner or later. With this seed it is later: after minutes.
OPENING_SEED = 3

AXES = {SITES: "Two sites' Φ", SECTORS: "Sectors"}

VIEW = Choice("view", "View", "The plots beside a lesson.", ("explore", "correlators"))

# The left side shares these with the right, unless it is given its own, as in `left_n_md`.
OF_TRAJECTORIES = "n_md", "trajectory_length", "integrator"

_MOST_EXPERIMENTS = 1000
_LATEST_STOP = 10**9
_COORDINATE = Number("a coordinate", "", "", -1e6, 1e6)


class _Point(Field):
    def parse(self, value: Any) -> str:
        parts = super().parse(value).split(",")
        if len(parts) != 2:
            raise InputError(f"{self.name} must be two numbers, as in 3.1,0")
        return ",".join(f"{_COORDINATE.parse(part):.6g}" for part in parts)


def _for_the_left(parameter: str) -> Field:
    field = FIELDS[parameter]
    return dataclasses.replace(field, name=f"left_{field.name}", label=f"Left {field.label}")


_PAGE_FIELDS = [
    Choice("below", "Lower panel", "What is shown below the two scatter plots.", LOWER_PANELS),
    Number(
        "fixed_ratio",
        "Fixed V/β",
        "The size follows β, as on the way to the continuum limit.",
        1e-6,
        1e8,
    ),
    _Point("placed", "Clicked start", "The field from which both chains start."),
    Field("left", "Left side", "The update that goes with HMC on the left."),
    *map(_for_the_left, (*OF_TRAJECTORIES, *names_with(Role.UPDATE))),
    Number("site_x", "Across", "The site plotted from left to right.", 0, 10 * MAX_SITES, True),
    Number("site_y", "Up", "The site plotted from bottom to top.", 0, 10 * MAX_SITES, True),
    Choice(
        "axes",
        "Axes",
        "Plot Φ of two sites, or the determinant f, whose zeros are the barriers.",
        AXES,
    ),
    Switch("probes", "Probes", "Mark where copies of the draws landed when they tried a jump."),
    Choice("pace", "Pace", "Iterations a second. The two slowest paces draw every step.", PACES),
    Number(
        "stop",
        "Stop after",
        "The chains start from the seed and stop after this many iterations, with the same numbers "
        "at any pace. Leave it empty to run on.",
        1,
        _LATEST_STOP,
        whole=True,
    ),
    Switch("playing", "Playing", "Whether the chains run."),
    Choice("colour", "Colour", "What the points' colours show.", ("plain", "move", "sector")),
    Choice(
        "tab", "Tab", "The tab that is open.", ("explore", "correlators", "tune", "check", "learn")
    ),
    Switch("present", "Present", "Show the open plots in large type, for a projector."),
    Switch("jacobian", "Jacobian", "Without it the right side is wrong, on purpose."),
    Field("lesson", "Lesson", "The lesson that is open."),
    Number("experiment", "Experiment", "Its number in the lesson.", 1, _MOST_EXPERIMENTS, True),
    VIEW,
    SHOW,
    HIDE,
    JUDGED,
]
PAGE_FIELDS = {field.name: field for field in _PAGE_FIELDS}
PAGE_DEFAULTS = {
    "left": PLAIN_HMC,
    "pace": "500",
    "playing": True,
    "tab": "explore",
    "present": False,
    "jacobian": True,
}
