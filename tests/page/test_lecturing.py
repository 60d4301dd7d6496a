"""What a lecturer asks of the server: links, widths, crossings, correlators and time left."""

import base64
import csv
import io
import json

import numpy as np
import pytest

import sampler
from app.page.jobs.countdown import Countdown
from app.page.visit import Visit
from sampler.version import FORMAT_VERSION
from tests.page.test_visit import ask, wait_for_frame
from tests.support import wait_for


@pytest.fixture
def visit():
    visit = Visit({"seed": 3}, lambda: True)
    yield visit
    visit.leave()


def floats(packed):
    return np.frombuffer(base64.b64decode(packed), "<f4")


def settled(visit, *actions):
    """The last frame, once the paused chains have done what was asked."""
    latest = ask(visit, *actions)
    assert latest["problems"] == []

    def is_still():
        latest.update(reply := ask(visit))
        return reply["wait"] >= 300 and "sides" in latest and not reply["status"]["empty"]

    wait_for(is_still)
    return latest


def positions(reply):
    return np.array([floats(side["plane"]["position"]) for side in reply["sides"]])


def test_a_link_keeps_a_clicked_start_until_reset(visit):
    settled(visit, ("open", "playing=false&site_x=1&site_y=0&below=correlograms"))
    clicked = settled(visit, ("place", 3.0, 0.25))
    query = clicked["setup"]["query"]
    assert "below=correlograms" in query
    assert "placed=0.25,3" in query
    visit.leave()
    for reply in (clicked, settled(visit, ("open", query))):
        assert positions(reply).tolist() == [[3, 0.25]] * 2
    reset = settled(visit, ("reset",))
    assert "placed" not in reset["setup"]["query"]
    assert np.abs(positions(reset)).max() < np.pi / 2
    assert "placed" not in ask(visit, ("place", 1, 1), ("set", {"dim": 3}))["setup"]["query"]


@pytest.mark.parametrize("query", ["placed=1", "placed=1,nan", "placed=1,2&dim=3", "below=x"])
def test_a_bad_start_or_panel_is_refused(visit, query):
    assert len(ask(visit, ("open", query))["problems"]) == 1


def test_a_set_width_outlasts_other_updates(visit):
    def width_after(**changes):
        reply = ask(visit, ("set", changes))
        return reply["setup"]["controls"]["parameter"]["value"], reply["notes"]

    usual, _ = width_after(update="site-radial")
    assert width_after(update="radial") == (1.75, [])
    width_after(sigma_r="0.4")
    width, (note,) = width_after(update="site-radial")
    assert width == 0.4
    assert f"usual value, {usual:g}" in note
    widths = [width_after(update=name)[0] for name in ("winding", "none", "radial")]
    assert widths == [None, 0, 0.4]
    assert width_after(sigma_r="") == (1.75, [])


@pytest.mark.parametrize("query", ["sigma_r=0.15&pace=full", "sigma_r=0&n_md=4"])
def test_seeking_stops_on_the_very_next_crossing(visit, query):
    settled(visit, ("open", f"playing=false&{query}"))
    for _ in range(3):
        before = [int(side["rows"]["crossings"][1]) for side in settled(visit, ("step",))["sides"]]
        sides = settled(visit, ("seek", True))["sides"]
        crossed = []
        for side, count in zip(sides, before, strict=True):
            paths = [floats(m["path"]) for m in side["plane"]["moves"] if m["accepted"]]
            drawn = sum(np.sum(np.rint(p[:2] / np.pi) != np.rint(p[-2:] / np.pi)) for p in paths)
            crossed.append(int(side["rows"]["crossings"][1]) - count)
            assert crossed[-1] == drawn
        assert any(crossed)


def test_the_correlators_as_csv(visit):
    download = "download", "correlators", "c.csv"
    assert "no correlators" in ask(visit, download)["problems"][0]
    wait_for_frame(visit, ("open", "model=two-site&n_t=4&pace=full"))
    wait_for(lambda: len(ask(visit).get("iterations", "")) > 2)
    shown = settled(visit, ("step",))["sides"]
    ((_, content),) = ask(visit, download)["downloads"]
    rows = list(csv.DictReader(io.StringIO(base64.b64decode(content).decode())))
    assert [(row["side"], row["tau"]) for row in rows[3:5]] == [("left", "3"), ("right", "0")]
    for side, own, width in zip(shown, (rows[:4], rows[4:]), (False, True), strict=True):
        for name, packed in zip(("mean", "error", "exact"), side["correlator"], strict=True):
            assert [float(row[name]) for row in own] == pytest.approx(floats(packed), rel=1e-6)
        assert own[0]["verdict"] == side["verdict"]
        assert own[0]["format_version"] == str(FORMAT_VERSION)
        assert own[0]["ergoscope_version"] == sampler.__version__
        assert bool(json.loads(own[0]["settings"])["sigma_r"]) == width


def test_time_left_follows_each_stage_and_its_recent_pace():
    left = Countdown().time_left
    assert [left("a", t / 100, t) for t in (0, 1, 10, 60)] == ["", "", "2 min", "40 s"]
    assert [left("b", 0.6, t) for t in (61, 70)] == ["", ""]
    slowed = [left("b", 0.6 + t / 1000, 70 + t) for t in range(100)]
    assert slowed[-1] == "5 min"
