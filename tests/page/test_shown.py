"""A lesson, an experiment and a link name the parts of the page that are shown."""

import pytest

from app.page.learn.lessons import hidden_parts, read_lessons
from app.page.settings.shown import CONTROLS, PARTS
from app.page.visit import Visit
from sampler import InputError

LESSON = """+++
format_version = 3
title = "Mine"
question = "Why?"
{head}
[[experiment]]
{experiment}
+++
"""


def shown(folder, head="", experiment="", **link):
    (folder / "mine.md").write_text(LESSON.format(head=head, experiment=experiment))
    return set(PARTS) - set(hidden_parts(read_lessons(folder), {"tab": "learn"} | link))


@pytest.fixture
def act():
    visit = Visit({}, lambda: True)
    yield lambda *action: visit.answer({"actions": [list(action)]})
    visit.leave()


def test_show_replaces_and_hide_takes_away(tmp_path):
    head = 'show = ["left", "mean", "verdict"]'
    assert shown(tmp_path) == set(PARTS)
    assert shown(tmp_path, head) == {"left", "mean", "verdict"}
    assert shown(tmp_path, head, 'hide = ["verdict"]') == {"left", "mean"}
    assert shown(tmp_path, head, 'show = ["right", "tau"]') == {"right", "tau"}
    assert shown(tmp_path, head, hide="mean") == {"left", "verdict"}
    assert shown(tmp_path, head, tab="explore") == set(PARTS)


@pytest.mark.parametrize("head", ["show = []", 'show = ["left"]\nhide = ["left"]'])
def test_without_a_side_both_are_shown(tmp_path, head):
    assert shown(tmp_path, head) == {"left", "right"}


def test_the_older_key_chooses_among_the_controls_alone(tmp_path):
    assert shown(tmp_path, 'controls = ["step"]') == set(PARTS) - set(CONTROLS) | {"step"}


@pytest.mark.parametrize(
    "line, message",
    [
        ('show = ["verdikt"]', "unknown part 'verdikt'; did you mean 'verdict'"),
        ("hide = true", "hide must be a list"),
        ("show = [3]", "part must be a name"),
    ],
)
def test_a_mistake_in_a_lesson_is_named(tmp_path, line, message):
    for place in ("head", "experiment"):
        with pytest.raises(InputError, match=rf"mine\.md: .*{message}"):
            shown(tmp_path, **{place: line})


def test_a_mistake_in_a_link_is_named_and_the_rest_holds(act):
    reply = act("open", "show=left,tua&hide=verdict")
    assert reply["problems"] == ["In the link, unknown part 'tua'; did you mean 'tau'?"]
    assert reply["setup"]["hidden"] == ["verdict"]


def test_a_link_keeps_what_it_hides_until_a_tab_is_chosen(act):
    act("open", "hide=verdict,exact")
    assert "hide=verdict,exact" in act("set", {"n_md": 7})["setup"]["query"]
    assert act("set", {"tab": "explore"})["setup"]["hidden"] == []


def test_explore_shows_everything_and_the_lesson_goes_on_afterwards(act):
    hidden = act("open", "lesson=hmc")["setup"]["hidden"]
    assert hidden
    assert act("set", {"tab": "explore"})["setup"]["hidden"] == []
    assert act("set", {"tab": "learn"})["setup"]["hidden"] == hidden
