"""The draws are played out evenly, and painted where they belong."""

import numpy as np
import pytest
from playwright.sync_api import expect

from scripts.serving import ROOT, plot_data
from tests.browser.looking import enter, side
from tests.support import wait_for

# With a clock of its own, which moves on by 50 ms for each frame.
PLAY = """async ([source, stretches]) => {
    const url = URL.createObjectURL(new Blob([source], {type: "text/javascript"}))
    const {Player} = await import(url)
    let [now, due, send] = [0, null, null]
    performance.now = () => now
    window.requestAnimationFrame = (callback) => { due = callback }
    const revealed = []
    const display = {show() {}, reveal: (iteration) => revealed.push(iteration)}
    new Player({listen: (listener) => { send = listener }}, display)
    for (const [plane, nextInMs, frames] of stretches) {
        send({sides: [{plane}], nextInMs})
        for (let frame = 0; frame < frames && due; frame++) {
            const callback = due
            due = null
            now += 50
            callback()
        }
    }
    return [revealed, Boolean(due)]
}"""
# The columns of pixels that hold a point's colour, as shares of the plot's width.
ORANGE_COLUMNS = """canvas => {
    const {width, height} = canvas
    const {data} = canvas.getContext("2d").getImageData(0, 0, width, height)
    const columns = new Set()
    for (let i = 0; i < data.length; i += 4) {
        if (data[i] > data[i + 2] + 60) columns.add((i / 4 % width + 0.5) / width)
    }
    return [...columns]
}"""


@pytest.mark.long
def test_a_late_stretch_is_bridged_and_a_pause_shows_all(browser):
    source = (ROOT / "app/web/explore/player.js").read_text("utf-8")
    stretches = [
        ({"fresh": True, "first": 0, "last": 80}, 100, 2),
        ({"fresh": False, "first": 81, "last": 120}, 100, 3),  # The next one is late.
        ({"fresh": False, "first": 121, "last": 160}, 0, 5),
        ({"fresh": True, "first": 0, "last": 4}, 100, 9),
    ]
    with browser.new_page() as tab:
        revealed, goes_on = tab.evaluate(PLAY, [source, stretches])
    assert revealed == [20, 40, 60, 80, 100, 160, 1, 2, 3, 4]
    assert not goes_on


@pytest.mark.long
def test_the_page_stops_paints_every_point_and_goes_on(visit):
    tab = visit("playing=false")
    tab.get_by_text("More settings").click()
    enter(tab, "Stop after", "300")
    tab.get_by_role("button", name="Play").click()
    expect(side(tab, 0).get_by_text("Stopped at 300")).to_be_visible()
    density, xs = plot_data(tab, "density"), plot_data(tab, "points0")["x"]
    assert len(xs) == 300
    ends = (np.array([min(xs), max(xs)]) - density["x"][0]) / density["w"][0]

    def are_painted():
        columns = side(tab, 0).locator(".backdrop").evaluate(ORANGE_COLUMNS)
        return columns and np.allclose([min(columns), max(columns)], ends, atol=0.01)

    wait_for(are_painted)
    tab.get_by_role("button", name="Go on").click()
    expect(side(tab, 0).locator(".stopped")).to_be_hidden()
    wait_for(lambda: len(plot_data(tab, "points0")["x"]) > 300)
