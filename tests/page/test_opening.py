"""Opening lessons and their experiments, and what a frame offers beside its verdict."""

import pytest

from app.page.explore.frames import SideFrames
from app.page.explore.readouts import readout
from app.page.room import ROOM
from app.page.sidebar.controls import describe_setup
from app.page.visit import Visit
from tests.page.sides import linked, run_to, started


@pytest.fixture
def ask():
    visit = Visit({}, lambda: True)
    yield lambda *actions: visit.answer({"actions": [list(action) for action in actions]})
    visit.leave()


def place(reply):
    return reply["setup"]["page"]["lesson"], reply["setup"]["experiment"]


def test_opening_learn_starts_the_first_experiment(ask):
    first = next(iter(ROOM.lessons)), 0
    assert place(ask(("open", "model=two-site"), ("set", {"tab": "learn"}))) == first
    assert place(ask(("open", "tab=learn"))) == first


def test_coming_back_to_a_lesson_restarts_it_only_if_the_model_has_changed(ask):
    ask(("experiment", "radial", 1), ("set", {"tab": "explore"}))
    reply = ask(("set", {"tab": "learn"}))
    assert place(reply) == ("radial", 1) and "restarted" not in reply
    ask(("set", {"tab": "explore"}), ("set", {"model": "rotor"}))
    assert place(ask(("set", {"tab": "learn"}))) == ("radial", 0)


def test_a_link_names_an_experiment(ask):
    reply = ask(("open", "lesson=radial&experiment=2"))
    assert place(reply) == ("radial", 1)
    assert place(ask(("open", reply["setup"]["query"]))) == ("radial", 1)


@pytest.mark.parametrize("number", ["0", "99", "two", ""])
def test_a_link_with_a_bad_experiment_opens_the_first(ask, number):
    reply = ask(("open", f"lesson=radial&experiment={number}"))
    (problem,) = reply["problems"]
    assert problem.startswith("In the link, experiment must be")
    assert place(reply) == ("radial", 0)


def test_only_an_experiment_that_names_a_panel_opens_it(ask):
    assert ask(("open", "preset=rotor-2"))["asks_for_panel"]
    ask(("set", {"below": "correlograms"}))
    for name, lesson in ROOM.lessons.items():
        reply = ask(("experiment", name, 0))
        assert reply["asks_for_panel"] == ("below" in lesson.experiments[0].values)


def test_a_trapped_side_offers_its_cure_and_a_healthy_one_none():
    left, right = run_to(started(linked("model=toy&seed=3")), 5000)
    assert readout(left, right)["cure"] == ("radial", "Try radial updates")
    assert readout(right, left)["cure"] is None


def test_checks_are_sent_once_for_each_analysis():
    left, right = run_to(started(linked("model=toy&seed=3")), 1000)
    frames = SideFrames()
    frames.frame(right, left, [])
    first, second = (frames.frame(left, right, []) for _ in range(2))
    assert first["checks"] and "checks" not in second
    assert second["reason"] == first["reason"]


def test_observables_go_by_their_symbols():
    setup = linked("lattice=ring:6&n_t=4&observable=det_sign")
    menu = dict(describe_setup(setup, None)["controls"]["observable"]["options"])
    assert menu["det_sign"] == "sign f"
    rows = readout(*run_to(started(setup), 20))["rows"]
    assert rows["exact"][:2] == ("Exact ⟨sign f⟩", "not known")
