"""What a site records: the experiments of some lessons, or one demonstration."""

import contextlib
import html
import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from app.page.learn.lessons import Experiment, Lesson, hidden_parts
from app.page.opening import opened
from app.page.recorded.takes import (
    Budget,
    Take,
    Values,
    all_combinations,
    one_at_a_time,
    takes_of,
)
from app.page.room import ROOM
from app.page.settings.options import OPENING_SEED
from app.page.settings.setup import Setup
from app.page.settings.shown import ANSWER, OF_THE_ANSWER
from app.page.sidebar.controls import describe_setup
from sampler.frontend import InputError, collected_notes, located, note, significant

MOST_SECONDS = 300.0  # Of sampling for one recording, by the model's rough cost.
_SLIDERS = "parameter", "n_md", "coupling"
_FACTORS = 0.25, 0.5, 2, 4  # On a slider's value, unless the lesson names the values.
_SECONDS_OF_A_CELL = 6  # For so long a cell of a lesson's map plays.


class Programme(NamedTuple):
    lessons: dict[str, Lesson]
    families: list[list[Take]]  # The takes of a family differ in what a control sets.


def setup_of(query: str, seed: int | None) -> Setup:
    """That of a link, under another seed if one is given. Any mistake in the link is refused."""
    setup, problems = opened(query, base={"seed": OPENING_SEED})
    if problems:
        raise InputError(problems[0])
    return setup if seed is None else setup.changed({"seed": seed})


def _opened(query: str, seed: int | None) -> Setup:
    with collected_notes():  # Those on a lattice are no news to the lesson's author.
        return setup_of(query, seed)


def _usual_values(lesson: Lesson, experiment: Experiment, setup: Setup) -> Values:
    """A lesson is about a slider if it picks that one out, or if its experiments differ in it."""
    controls = describe_setup(setup, own_model=None)["controls"]
    picks_sliders = not experiment.shown.issuperset(_SLIDERS)
    chosen = {}
    for part in _SLIDERS:
        control = controls.get(part)
        if part not in experiment.shown or not control or control["value"] is None:
            continue
        name = control.get("sets", part)
        in_experiments = {each.values.get(name) for each in lesson.experiments}
        if not picks_sliders and len(in_experiments) == 1:
            continue
        low, high = control["span"]
        scaled = [significant(factor * control["value"], 2) for factor in _FACTORS]
        if control["whole"]:
            scaled = [round(value) for value in scaled]
        values = [value for value in scaled if low <= value <= high]
        values += [value for value in in_experiments if isinstance(value, int | float)]
        chosen[name] = [value for value in values if _is_taken(setup, name, value)]
    return chosen


def _is_taken(setup: Setup, name: str, value: Any) -> bool:
    with contextlib.suppress(InputError):
        setup.changed({name: value})
        return True
    return False


def _families_of(name: str, lesson: Lesson, seed: int | None) -> list[list[Take]]:
    families = []
    place = ""
    for number, experiment in enumerate(lesson.experiments, 1):
        place = urlencode({"lesson": name, "experiment": number})
        setup = _opened(place, seed)
        values, iterations = experiment.recorded
        changes = one_at_a_time(
            _usual_values(lesson, experiment, setup) if values is None else values
        )
        families.append(takes_of(setup, changes, Budget(MOST_SECONDS, iterations), place))

    for link in re.findall(r'<a class="map-cell[^"]*" href="\?([^"]*)"', lesson.whole_html):
        query = f"{html.unescape(link)}&{place}"  # As a click opens it, with the last experiment.
        budget = Budget(MOST_SECONDS, played_seconds=_SECONDS_OF_A_CELL)
        families.append(takes_of(_opened(query, seed), [{}], budget, query))
    return families


def course(lessons: Mapping[str, Lesson], seed: int | None = None) -> Programme:
    """The `lessons` must be among those of the room."""
    families = []
    for name, lesson in lessons.items():
        with located(f"the lesson {name}"):
            families += _families_of(name, lesson, seed)
        for other in dict.fromkeys(re.findall('<a href="#lesson:([^"]*)"', lesson.whole_html)):
            if other not in lessons and other in ROOM.lessons:
                note(f"The lesson {name} links to {other}, which needs the live page.")
    return Programme(dict(lessons), families)


def _out_of_its_lesson(setup: Setup) -> Setup:
    """The same chains and parts of the page, in a tab that shows plots."""
    page = setup.page
    if page["tab"] in ("explore", "correlators"):
        tab, parts = page["tab"], {name: page.get(name) for name in ("show", "hide")}
    else:
        tab = page.get("view", "explore") if page["tab"] == "learn" else "explore"
        hidden = hidden_parts(ROOM.lessons, page)
        if ANSWER in hidden:
            hidden = [part for part in hidden if part not in OF_THE_ANSWER]
        parts = {"show": None, "hide": hidden or None}
    if setup.settings.target.measurement_named("correlators") is None:
        tab = "explore"
    gone = dict.fromkeys(("lesson", "experiment", "view", "judged"))
    return Setup.of({**setup.given, "tab": tab, **parts, **gone})


def demonstration(setup: Setup, vary: Values, seconds: float = MOST_SECONDS) -> Programme:
    """Each recording samples for at most about so many `seconds`."""
    takes = takes_of(_out_of_its_lesson(setup), all_combinations(vary), Budget(seconds))
    return Programme({}, [takes])
