"""A take: one setup of the page with its film, and with the controls that still work in it."""

import contextlib
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from app.page.connection.messages import Control, SetupView
from app.page.explore.measuring import measuring_for
from app.page.explore.physics import PHYSICS
from app.page.learn.lessons import hidden_parts
from app.page.recorded.films import Film, marks_for
from app.page.room import ROOM
from app.page.settings.options import PACES
from app.page.settings.setup import Setup
from app.page.settings.shown import ANSWER, LOWER_PANELS
from app.page.sidebar.controls import describe_setup
from app.queries import as_query
from sampler.frontend import TRACED_PACE, InputError, Target, located, note, significant

Values = Mapping[str, Sequence[Any]]  # By setting: those at which it is recorded.

_NEVER_RECORDED = "pace", "seek"
_LOOKS = "colour", "probes"  # The browser draws these by itself.
_PLAYED_SECONDS = 20  # For a recording without a stop.
_LONGEST_SECONDS = 60  # A longer one plays faster than its pace.
_FULL_PACE = 2000.0  # What stands for full speed, unless the recording would then play too long.
_MOST_TRACED = 100  # Iterations of a slow recording. Each takes about 2 kB.
_FIRST_TRACED = 20  # Those of a fast one that offers the button Step.
_UNSURE = "unsure,unsure"


class Take(NamedTuple):
    values: dict[str, Any]  # Of the settings in which it differs from its siblings.
    link: dict[str, str]  # What a link to it may say.
    view: SetupView
    asks_for_panel: bool
    film: Film
    pace: float
    revealed: "Take | None" = None  # The same chains with the answer that this take hides.


def _control_of(view: SetupView, setting: str) -> Control:
    """The one by which a visitor of the site is to change this setting."""
    for name, control in view["controls"].items():
        is_idle_slider = "span" in control and control["value"] is None
        is_usable = not is_idle_slider and name not in (*view["hidden"], *_LOOKS)
        if is_usable and control.get("sets", name) == setting:
            return control
    raise InputError(f"the page has no control for {setting} here, so it cannot be varied")


def _groups(setup: Setup, view: SetupView) -> tuple[str, ...]:
    shown = view["view"] if setup.page["tab"] == "learn" else setup.page["tab"]
    if shown == "correlators":
        return ("correlators",) if view["has_correlators"] else ()
    panels = [name for name in LOWER_PANELS if name not in view["hidden"]]
    if not view["has_physics"]:
        panels = [name for name in panels if name != PHYSICS]
    return ("planes", *panels)


def _view(setup: Setup) -> SetupView:
    model = setup.given.get("model")
    view = describe_setup(setup, own_model=model.name if isinstance(model, Target) else None)
    view["hidden"] = list(dict.fromkeys([*view["hidden"], *_NEVER_RECORDED]))
    # The physics changes what is measured and judged, so it is recorded only if it is open.
    view["has_physics"] = setup.page.get("below") == PHYSICS
    view["clickable"] = False
    for name, control in view["controls"].items():
        control["fixed"] = name not in _LOOKS
    return view


class Budget(NamedTuple):
    """How long a recording is."""

    seconds: float  # Of sampling, at most.
    iterations: int | None = None  # In place of its stop, or of the usual length.
    played_seconds: float = _PLAYED_SECONDS


def _film_and_pace(setup: Setup, view: SetupView, budget: Budget) -> tuple[Film, float]:
    groups = _groups(setup, view)
    sides = measuring_for(groups, setup.sides)
    pace, stop = PACES[setup.page["pace"]], setup.page.get("stop")
    if setup.page["pace"] == "full":
        pace = _FULL_PACE
    if pace <= TRACED_PACE:
        traced = length = min(budget.iterations or stop or _MOST_TRACED, _MOST_TRACED)
    else:
        traced = 0 if "step" in view["hidden"] else _FIRST_TRACED
        length = budget.iterations or stop or int(pace * budget.played_seconds)

    affordable = budget.seconds / sum(side.iteration_seconds for side in sides)
    if length > affordable:
        length = max(1, int(significant(affordable, 1)))
        note(f"A recording ends after {length:,} iterations, since more would take too long.")
        pace = min(pace, max(length / budget.played_seconds, 2 * TRACED_PACE))
    pace = max(pace, length / _LONGEST_SECONDS)
    marks = marks_for(length, traced, pace, stop)
    return Film(sides, setup.plane, setup.placed, marks, groups, frozenset(view["hidden"])), pace


def _values(view: SetupView, names: Sequence[str]) -> dict[str, Any]:
    return {name: _control_of(view, name)["value"] for name in names}


def _take(setup: Setup, names: Sequence[str], query: str, budget: Budget) -> Take:
    view = _view(setup)
    values = _values(view, names)
    own = as_query({name: value for name, value in values.items() if value is not None})
    link = dict(parse_qsl(f"{query}&{own}&{view['query']}"))
    take = Take(values, link, view, "below" in setup.given, *_film_and_pace(setup, view, budget))
    if ANSWER not in hidden_parts(ROOM.lessons, setup.page):
        return take
    return take._replace(revealed=_take(setup.changed({"judged": _UNSURE}), names, query, budget))


def _offer(takes: list[Take], setting: str) -> None:
    """Its control moves between the recorded values."""
    values = {take.values[setting] for take in takes}
    choices = sorted(values, key=lambda value: (value is not None, value))
    for take in takes:
        for view in [take.view, take.revealed.view] if take.revealed else [take.view]:
            control = _control_of(view, setting)
            control["fixed"], control["choices"] = False, choices


def one_at_a_time(values: Values) -> list[dict[str, Any]]:
    """No change first, and then each value of each setting alone."""
    return [{}, *({name: value} for name in values for value in values[name])]


def all_combinations(values: Values) -> list[dict[str, Any]]:
    return [dict(zip(values, each, strict=True)) for each in itertools.product(*values.values())]


def takes_of(
    setup: Setup, changes: Sequence[Mapping[str, Any]], budget: Budget, query: str = ""
) -> list[Take]:
    """Siblings: one for each of the changes, made as the controls of the live page make it."""
    names = list(dict.fromkeys(name for change in changes for name in change))
    own = _values(_view(setup), names)
    takes: list[Take] = []
    for change in changes:
        real = {name: value for name, value in change.items() if value != own[name]}
        place = ", ".join(f"{name} = {value}" for name, value in real.items())
        with located(f"at {place}") if real else contextlib.nullcontext():
            take = _take(setup.changed(real), names, query, budget)
        if all(take.values != other.values for other in takes):
            takes.append(take)
    for name in names:
        _offer(takes, name)
    # The page opens on the first, which is the link's own if that is among them.
    return sorted(takes, key=lambda take: take.values != own)
