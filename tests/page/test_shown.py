"""A lesson, an experiment and a link name the parts of the page that are shown."""

import base64
import re

import numpy as np
import pytest

from app.page.explore.frames import SideFrames
from app.page.learn.lessons import hidden_parts, read_lessons
from app.page.settings.shown import CONTROLS, PARTS
from app.page.visit import Visit
from sampler import InputError
from tests.page.sides import linked, run_to, started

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


def test_a_hidden_answer_waits_for_a_judgement_of_these_very_chains(act):
    def hidden(*action):
        return set(act(*action)["setup"]["hidden"])

    answer = {"answer", "verdict", "reason", "exact", "density"}
    assert hidden("open", "hide=answer") == answer
    assert hidden("set", {"tab": "correlators"}) == answer
    assert hidden("set", {"judged": "trapped,unsure"}) == set()
    assert hidden("set", {"observable": "abs_first", "below": "history"}) == set()
    assert hidden("open", act("set", {"pace": "20"})["setup"]["query"]) == set()
    assert hidden("set", {"left_n_md": 2}) == answer


def test_leaving_a_lesson_reveals_no_answer(act):
    act("open", "lesson=diagnose")
    assert "verdict" in act("set", {"tab": "explore"})["setup"]["hidden"]


def test_neither_a_preset_nor_a_remark_tells_a_hidden_answer(act):
    setup = act("open", "preset=funnel&hide=answer")["setup"]
    assert setup["preset"] == setup["formula"]["remark"] == ""
    setup = act("set", {"judged": "unsure,unsure"})["setup"]
    assert setup["preset"] and setup["formula"]["remark"]


@pytest.mark.parametrize("judged", ["trapped", "trapped,fine", ""])
def test_a_bad_judgement_reveals_nothing(act, judged):
    reply = act("open", f"hide=answer&judged={judged}")
    assert len(reply["problems"]) == 1
    assert "verdict" in reply["setup"]["hidden"]


def test_a_solution_needs_a_hidden_answer(tmp_path):
    with pytest.raises(InputError, match=r'mine\.md: a solution .* hide = \["answer"\]'):
        shown(tmp_path, experiment='solution = "It is trapped."')


@pytest.mark.long
def test_a_frame_has_no_trace_of_a_hidden_verdict_or_of_hidden_exact_curves():
    setup = linked("model=two-site&n_t=4&physics=true")
    left, right = run_to(started(setup, correlators=True), 2000)
    # A doubt about the means of ΔH stays, since it does not follow from the verdict.
    of_a_verdict = "trapped|not be trusted|standard errors"

    def traces(hidden):
        frame = SideFrames(hidden).frame(left, right, ["physics", "correlators"])
        exact_curve = np.frombuffer(base64.b64decode(frame["correlator"][2]), "<f4")
        return {
            "words": bool(re.search(of_a_verdict, str(frame), re.IGNORECASE)),
            "warning": frame["doubtful"],
            "withheld speed": frame["rows"]["speed"][1] == "–",
            "cure": frame["cure"] is not None,
            "physics": any(row["exact"] is not None for row in frame["physics"]),
            "correlator": np.isfinite(exact_curve).any(),
        }

    assert all(traces([]).values()), traces([])
    assert not any(traces(["verdict", "exact"]).values()), traces(["verdict", "exact"])
