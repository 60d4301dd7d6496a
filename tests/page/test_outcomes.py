"""The numbers that a frame offers for keeping."""

import pytest

from app.page.visit import Visit
from tests.page.test_visit import ask
from tests.support import wait_for


@pytest.fixture
def visit():
    visit = Visit({"seed": 3}, lambda: True)
    yield visit
    visit.leave()


def outcomes(visit):
    wait_for(lambda: not ask(visit)["status"]["unfinished"])
    reply = visit.answer({"afresh": True, "groups": ["planes"]})
    return [side["outcome"] for side in reply["sides"]]


def on_the_way(visit):
    """The right side's, some time after the start."""
    return wait_for(lambda: (right := outcomes(visit)[1])["iterations"] > 1000 and right)


def test_the_numbers_of_running_chains_come_again_at_a_stop(visit):
    ask(visit, ("open", "pace=10000"))
    kept = on_the_way(visit)
    assert kept["repeatable"]
    ask(visit, ("revisit", f"pace=full&stop={kept['iterations']}"))
    assert outcomes(visit)[1]["numbers"] == kept["numbers"]


def test_a_slider_makes_a_run_unrepeatable_until_a_reset(visit):
    ask(visit, ("open", "pace=10000"))
    on_the_way(visit)
    ask(visit, ("set", {"sigma_r": 0.5}))
    moved = on_the_way(visit)
    assert moved["settings"]["sigma_r"]["value"] == 0.5
    assert not moved["repeatable"]
    ask(visit, ("reset",))
    assert on_the_way(visit)["repeatable"]


def test_a_side_has_only_the_settings_and_numbers_that_apply_to_it(visit):
    ask(visit, ("open", "n_md=8&trajectory_length=2&stop=2000&pace=full"))
    plain, radial = outcomes(visit)
    assert radial["settings"].keys() - plain["settings"].keys() == {"sigma_r", "n_radial"}
    assert radial["numbers"].keys() - plain["numbers"].keys() >= {"update_acceptance"}
    assert plain["settings"]["update"]["value"] == "none"
    assert plain["settings"]["step"]["value"] == 0.25
    numbers = {name: each["value"] for name, each in radial["numbers"].items()}
    assert numbers["deviation"] == numbers["mean"] - numbers["exact"]
    assert numbers["tau_int_in_steps"] == 8 * numbers["tau_int"]
