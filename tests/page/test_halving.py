"""The page with halving: what links and lessons mean, and what is drawn of failed trajectories."""

import pytest

from app.page.explore.readouts import describe_move
from app.page.learn.lessons import read_lessons
from app.page.settings.setup import Setup
from app.page.sidebar.links import read_query, write_query
from tests.page.experiments import chains_of
from tests.page.test_lessons import stepped

LESSON = """+++
format_version = {version}
title = "A lesson"
question = "Why?"
[[experiment]]
action = "x^2"
+++
Text.
"""


def linked(query):
    return Setup.of(read_query(query)[0])


@pytest.mark.parametrize("version, meant", [(1, "leapfrog"), (2, "leapfrog"), (3, "halving")])
def test_a_released_lesson_that_names_no_integrator_means_leapfrog(version, meant, tmp_path):
    (tmp_path / "mine.md").write_text(LESSON.format(version=version), "utf-8")
    (experiment,) = read_lessons(tmp_path)["mine"].experiments
    assert Setup.of({}).replaced(experiment.values).settings.integrator == meant


@pytest.mark.parametrize("query, usual", [("action=x^2", "halving"), ("model=toy", "leapfrog")])
def test_a_link_without_an_integrator_gets_the_default_and_a_new_one_names_it(query, usual):
    assert f"integrator={usual}" in write_query(linked(query))


def test_the_left_integrator_stays_in_a_link_until_its_menu_is_emptied():
    setup = linked(write_query(linked("preset=banana")))
    assert [side.integrator for side in setup.sides] == ["leapfrog", "halving"]
    assert setup.changed({"integrator": "harmonic"}).sides[0].integrator == "leapfrog"
    assert setup.changed({"left_integrator": None}).sides[0].integrator == "halving"


def test_a_step_says_how_it_was_halved_and_why_it_had_no_chance():
    chain = chains_of("banana", "steps")[0]
    views = [describe_move(move, chain.settings) for (move,) in stepped(chain, 300)]
    assert all(bool(view["failed_path"]) == ("step ÷" in view["terms"]) for view in views)
    one_way = [view for view in views if "way back" in view["probability"]]
    assert one_way and all(view["failed_path"] and not view["accepted"] for view in one_way)
