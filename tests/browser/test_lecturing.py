"""What a lecturer does with the page: save, link, zoom and step."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from app.plots.style import POINTS
from scripts.serving import choose_preset, plot_data
from tests.browser.looking import enter, expect_verdict, figure, saved, side, svg_text
from tests.support import wait_for

X_RANGE = """() => {
    const {start, end} = [...Bokeh.index].find(view => view.model.name === "scatter0").model.x_range
    return [start, end]
}"""
# Notes the lengths of the right side's paths whenever they are drawn.
WATCH_PATHS = """() => {
    const plot = [...Bokeh.index].find(view => view.model.name === "scatter1").model
    const source = plot.document.get_model_by_name("paths1")
    window.seen = []
    source.properties.data.change.connect(() => seen.push(source.data.xs.map(xs => xs.length)))
}"""


def subscripts(path):
    spans = ElementTree.parse(path).iterfind(".//{*}tspan")
    return [span.text for span in spans if float(span.get("dy", 0)) > 0]


def test_pictures_hold_their_points_legend_and_settings(visit):
    tab = visit("pace=2000")
    expect_verdict(tab, 0, "Trapped")
    tab.keyboard.press("Space")
    pixels = np.array(Image.open(saved(tab, "Side by side", "PNG")).convert("RGB"), int)
    assert pixels.shape == (1080, 1920, 3)
    orange = np.abs(pixels - list(bytes.fromhex(POINTS[1:]))).sum(axis=2) < 60
    left, right = (np.ptp(np.nonzero(half)[1]) for half in np.hsplit(orange[180:830], 2))
    assert 50 < left < right / 2
    text = svg_text(saved(tab, "Right side", "SVG"))
    for words in ("radial updates, σR = 1.75", "exact density", "NMD = 12", "seed 3", "π/2"):
        assert words in text
    mean = saved(tab, "Mean of", "SVG")
    assert "HMC alone: trapped" in svg_text(mean)
    assert set(subscripts(mean)) == {"R", "MD"}  # Not the |x| in its title.
    tab.get_by_label("With title and caption").uncheck()
    drawn = ElementTree.parse(saved(tab, "Mean of", "SVG")).iterfind(".//{*}text")
    text = " ".join("".join(node.itertext()) for node in drawn)
    assert "⟨Σ|x|⟩" in text and "exact mean" in text
    assert "Mean of" not in text and "seed" not in text
    tab.get_by_label("With title and caption").check()

    choose_preset(tab, "correlator")
    expect(tab.locator("#correlator-legend")).to_contain_text("exact")
    assert "Correlator C(τ) at energy" in svg_text(saved(tab, "Correlators", "SVG"))
    assert len(saved(tab, "Their numbers", "CSV").read_text().splitlines()) == 1 + 2 * 40


@pytest.mark.long
def test_the_view_and_the_link(visit):
    tab = visit("playing=false&colour=sector")
    tab.locator(".page[data-frames]").wait_for()
    expect(tab.locator("#legend .dot")).to_have_count(4)
    whole, scatter = tab.evaluate(X_RANGE), side(tab, 0).locator(".scatter")

    def zoom_out():
        scatter.hover()
        for _ in range(12):
            tab.mouse.wheel(0, 500)
        wait_for(lambda: np.ptp(tab.evaluate(X_RANGE)) > 1.5 * np.ptp(whole))
        assert np.ptp(tab.evaluate(X_RANGE)) < 3.001 * np.ptp(whole)

    zoom_out()
    tab.locator("#reset").click()
    wait_for(lambda: tab.evaluate(X_RANGE) == whole)
    zoom_out()
    scatter.dblclick()
    wait_for(lambda: tab.evaluate(X_RANGE) == whole)
    tab.wait_for_timeout(500)  # A single click would have taken effect by now.
    tab.get_by_role("tab", name="Autocorrelation").click()
    expect(tab).to_have_url(re.compile("below=correlograms"))
    assert "placed" not in tab.url

    scatter.click(position={"x": 120, "y": 100})
    expect(tab).to_have_url(re.compile("placed="))
    tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.locator("#save summary").click()
    tab.get_by_role("button", name="Copy link").click()
    expect(tab.locator("#save")).to_contain_text("The link is copied")
    link = tab.evaluate("navigator.clipboard.readText()")
    tab.goto(link)
    expect(tab.locator("[data-panel=correlograms]")).to_be_visible()
    tab.locator(".page[data-frames]").wait_for()
    start = [float(text) for text in re.search(r"placed=([^,]+),([^&]+)", link).groups()]
    marks = plot_data(tab, "marks0")
    assert marks["x"] + marks["y"] == pytest.approx(start, abs=1e-4)


def test_steps_crossings_and_widths(visit):
    tab = visit("playing=false")
    tab.locator(".page[data-frames]").wait_for()
    tab.evaluate(WATCH_PATHS)
    tab.locator("#step").click()
    tab.wait_for_function("seen.at(-1)?.[2] === 13")
    assert next(filter(None, tab.evaluate("seen"))) == [2, 2]  # The ray and the jump come first.
    assert "H, their sum" in svg_text(saved(tab, "Left trajectory", "SVG"))

    before = figure(tab, 1, "crossings")
    tab.get_by_role("button", name="Run to the next crossing").click()
    wait_for(lambda: figure(tab, 1, "crossings") > before)

    tab.get_by_label("Left side", exact=True).select_option("radial")
    tab.get_by_label("Right side", exact=True).select_option("winding")
    expect(tab.locator("[data-slider=parameter]")).to_contain_text("left jump")
    enter(tab, "σ_R value", "0.5")
    expect(tab).to_have_url(re.compile("left_sigma_r=0.5"))

    tab.locator("[data-tab=learn]").click()
    menu = tab.get_by_label("Lesson", exact=True)
    menu.select_option("radial")
    expect(tab).to_have_url(re.compile("lesson=radial"))
    menu.press("ArrowRight")
    expect(tab.locator("#play")).to_have_text("Play")
    expect(menu).to_have_value("radial")
