"""Phones, tablets, projectors, zoom and the dark setting."""

import io
import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from scripts.serving import LAPTOP, PROJECTOR
from tests.browser.layout import (
    OLD_PROJECTOR,
    expect_large_plots,
    expect_tidy,
    open_tab,
    paused,
    resize,
)
from tests.browser.looking import side
from tests.support import wait_for

PHONES, PHONE_ON_ITS_SIDE, TABLET = [(360, 640), (390, 844)], (844, 390), (820, 1180)
ZOOMED = 683, 512  # The old projector at 150%.
TABS = ("explore", "correlators", "tune", "check", "learn")


def expect_sliders_beside_each_plot(tab):
    for plot in tab.locator(".scatter").all():
        plot.evaluate("node => node.scrollIntoView()")
        for part in (plot, *tab.locator("[data-slider] [type=range]").all()):
            expect(part).to_be_in_viewport(ratio=0.99)
        box = plot.bounding_box()
        assert box["y"] + box["height"] <= tab.locator("#dock").bounding_box()["y"]


def expect_accessible(tab):
    found = Axe().run(tab).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]) for each in serious] == []


def swipe(tab, start, end):
    finger = tab.context.new_cdp_session(tab)
    for index, (x, y) in enumerate(np.linspace(start, end, 6).tolist()):
        kind = "touchMove" if index else "touchStart"
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


@pytest.mark.long
def test_phones_and_a_tablet_by_touch(visit):
    tab = paused(visit(size=PHONES[0], touch=True))
    assert tab.evaluate("innerWidth") == 360
    slider = middle(tab.get_by_role("slider", name="N_MD"))
    swipe(tab, slider, slider + np.array([60, 0]))
    expect(tab).to_have_url(re.compile(r"n_md=[3-9]\d"))
    view = "Bokeh.index.roots.find((view) => view.el?.closest('.scatter')).model.y_range.start"
    before, plot = tab.evaluate(view), middle(side(tab, 0).locator(".scatter"))
    swipe(tab, plot, plot - np.array([0, 150]))
    wait_for(lambda: tab.locator(".page").evaluate("node => node.scrollTop") > 80)
    assert tab.evaluate(view) == before

    for name in TABS:
        open_tab(tab, name)
        for size in (*PHONES, PHONE_ON_ITS_SIDE, TABLET):
            resize(tab, size)
            expect_tidy(tab)
            if name == "explore":
                expect_large_plots(tab, 150 if size in PHONES else 250)
                expect_sliders_beside_each_plot(tab)


@pytest.mark.long
def test_the_first_screen_holds_the_action_both_chains_and_their_verdicts(visit):
    tab = paused(visit(size=PHONES[0], touch=True))
    expect(tab.locator("#about-update")).to_contain_text("A radial update")
    expect(tab.locator("[data-needs=lattice]:visible")).to_have_count(0)
    for size in PHONES:
        resize(tab, size)
        dock = tab.locator("#dock").bounding_box()
        for part in tab.locator("#action, #legend, .scatter, .side .verdict strong").all():
            expect(part).to_be_in_viewport(ratio=0.99)
            box = part.bounding_box()
            assert box["y"] + box["height"] <= dock["y"]


@pytest.mark.long
def test_a_lesson_on_projectors_and_zoomed(visit):
    tab = paused(visit("lesson=coarse-steps&experiment=2", OLD_PROJECTOR))
    for part in tab.locator(".side, #legend, #below, #dock, #question").all():
        expect(part).to_be_in_viewport(ratio=0.99)
    for name in ("learn", "explore"):
        open_tab(tab, name)
        for size in (OLD_PROJECTOR, (1024, 640), (1280, 1024), LAPTOP, PROJECTOR, ZOOMED):
            resize(tab, size)
            expect_large_plots(tab, 180 if (name, size) == ("learn", ZOOMED) else 260)
            expect_tidy(tab)
    expect_sliders_beside_each_plot(tab)


@pytest.mark.long
def test_the_energy_keeps_its_height_under_any_number_of_proposals(visit):
    tab = visit("model=toy&playing=false")
    tab.locator(".page[data-frames]").wait_for()
    tab.keyboard.press("ArrowRight")
    drawings = tab.locator(".energy .drawing")
    expect(tab.locator(".move")).to_have_count(3)
    for size in (LAPTOP, PROJECTOR):
        resize(tab, size)
        expect(tab.locator("#below")).to_be_in_viewport(ratio=0.99)
        assert drawings.last.bounding_box()["height"] > 75
    tab.goto(f"{tab.url}&n_radial=3")
    tab.locator(".page[data-frames]").wait_for()
    tab.keyboard.press("ArrowRight")
    expect(tab.locator(".move")).to_have_count(5)
    for size in (LAPTOP, OLD_PROJECTOR):
        resize(tab, size)
        assert drawings.last.bounding_box()["height"] > 75


@pytest.mark.long
def test_light_and_dark_are_accessible(visit):
    tab, lightness = paused(visit("model=two-site&n_t=1")), {}
    for scheme in ("light", "dark"):
        tab.emulate_media(color_scheme=scheme)
        for name in TABS:
            open_tab(tab, name)
            expect_accessible(tab)
        picture = Image.open(io.BytesIO(side(tab, 0).locator(".scatter").screenshot()))
        lightness[scheme] = np.mean(picture.convert("L")) / 255
    assert lightness["dark"] < 0.3 and lightness["light"] > 0.7
    open_tab(tab, TABS[0])  # The first lesson shows no verdict.
    for opener in (".side .verdict", "#save summary", "#open-glossary"):
        tab.locator(opener).first.click()
        expect_accessible(tab)
