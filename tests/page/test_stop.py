"""What the page shows at "Stop after" depends on the link alone."""

import pytest

from app.page.visit import Visit
from app.plots.live import GROUPS
from tests.page.test_visit import ask
from tests.support import wait_for

TIMED_ROW = "speed"


@pytest.fixture
def visit():
    visit = Visit({"seed": 3}, lambda: True)
    yield visit
    visit.leave()


def run_on(visit):
    wait_for(lambda: ask(visit).get("iterations", "0") != "0")


def at_the_stop(visit):
    """All that a browser is sent there, but for a timing, and the rings that a pace thins out."""
    wait_for(lambda: ask(visit)["status"]["stopped"])
    reply = visit.answer({"afresh": True, "groups": list(GROUPS)})
    for side in reply["sides"]:
        del side["rows"][TIMED_ROW], side["plane"]["landings"], side["plane"]["failures"]
    return reply["iterations"], reply["sides"]


@pytest.mark.parametrize("link", ["", pytest.param("model=rotor", marks=pytest.mark.long)])
def test_two_paces_find_the_same_numbers(visit, link):
    ask(visit, ("open", f"{link}&stop=10000&pace=full"))
    fast = at_the_stop(visit)
    assert fast[0] == "10,000"
    visit.leave()

    ask(visit, ("open", f"{link}&stop=10000&pace=20"))
    run_on(visit)
    ask(visit, ("step",), ("step",))
    ask(visit, ("set", {"playing": True, "pace": "10000"}))
    assert at_the_stop(visit) == fast


def test_the_settings_that_came_before_leave_no_trace(visit):
    ask(visit, ("open", "stop=700&pace=full&sigma_r=0.5"))
    direct = at_the_stop(visit)
    visit.leave()
    ask(visit, ("open", "pace=full"))
    run_on(visit)
    assert "stop=700" in ask(visit, ("set", {"stop": "700"}))["setup"]["query"]
    assert at_the_stop(visit) != direct
    ask(visit, ("set", {"sigma_r": 0.5}))
    assert at_the_stop(visit) == direct


@pytest.mark.parametrize("action", [("go_on",), ("step",), ("set", {"stop": ""})])
def test_the_chains_can_go_on_from_the_stop(visit, action):
    ask(visit, ("open", "stop=50"))
    at_the_stop(visit)
    ask(visit, action)
    wait_for(lambda: int(ask(visit).get("iterations", "0").replace(",", "")) > 50)
    assert not ask(visit)["status"]["stopped"]


@pytest.mark.parametrize("value", ["0", "2.5", "soon"])
def test_a_bad_stop_is_refused(visit, value):
    assert "stop must be a whole number" in ask(visit, ("set", {"stop": value}))["problems"][0]


def test_a_lessons_stop_holds_after_a_slider_and_only_in_its_tab(visit):
    ask(visit, ("open", "lesson=error-bars&pace=full"))
    at_the_stop(visit)
    ask(visit, ("go_on",))
    ask(visit, ("set", {"n_md": 30}))
    first = at_the_stop(visit)
    assert first[0] == "10,000"
    assert "stop" not in ask(visit, ("set", {"tab": "explore"}))["setup"]["query"]
    wait_for(lambda: int(ask(visit).get("iterations", "0").replace(",", "")) > 10_000)
    ask(visit, ("set", {"tab": "learn"}))
    assert at_the_stop(visit) == first
