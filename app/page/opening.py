"""What a link or a lesson's experiment sets the page to."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.page.room import ROOM
from app.page.settings.setup import Setup
from app.page.sidebar.links import read_query
from sampler.frontend import InputError, Lattice, unknown
from sampler.schema.kinds import Number


def experiment_values(lesson: str, number: Any) -> dict[str, Any]:
    """All that an experiment sets. They are counted from 1, as in a link."""
    experiments = ROOM.lessons[lesson].experiments
    number = Number("experiment", "", "", 1, len(experiments), whole=True).parse(number)
    experiment = experiments[number - 1]
    place = {"tab": "learn", "lesson": lesson, "experiment": number, "view": experiment.view}
    return experiment.values | place


def opened(
    query: str, base: Mapping[str, Any], uploaded: Sequence[Lattice] = ()
) -> tuple[Setup, list[str]]:
    """The setup, and what is wrong with the link. The `base` holds unless it names a model."""
    values, problems = read_query(query, uploaded)
    if "lesson" in values and values["lesson"] not in ROOM.lessons:
        problems.append(str(unknown("lesson", values.pop("lesson"), ROOM.lessons)))
    names_a_model = "model" in values or "lattice" in values
    if values.get("tab") == "learn" and not names_a_model:
        values.setdefault("lesson", next(iter(ROOM.lessons)))
    if "lesson" in values:
        try:
            usual = experiment_values(values["lesson"], values.get("experiment", 1))
        except InputError as error:
            problems.append(str(error))
            del values["experiment"]
            usual = experiment_values(values["lesson"], 1)
        if names_a_model:  # The link holds all the settings itself.
            usual = {"tab": "learn", "view": usual["view"]}
        values = usual | values
    if "model" in values or "lattice" in values:
        base = {}
    setup, refused = Setup.salvaged(values, base)
    return setup, problems + refused
