"""Changing the screen, and checking that the page fits it."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.looking import expect_verdict

OLD_PROJECTOR = 1024, 768
LABELS = (Path(__file__).parent / "labels.js").read_text("utf-8")
FRAME_AREAS = """part => Bokeh.index.roots
    .filter((view) => view.frame && view.el.closest(part) && view.el.checkVisibility())
    .map(({frame}) => frame.bbox.width * frame.bbox.height)"""
PLOTS_FIT = """() => Bokeh.index.roots.every((view) => !view.frame || !view.el.checkVisibility() ||
    Math.abs(view.bbox.width - view.el.parentNode.clientWidth) < 2)"""


def paused(tab):
    expect_verdict(tab, 0, "Trapped")
    tab.locator("#play").dispatch_event("click")
    expect(tab).to_have_url(re.compile("playing=false"))
    return tab


def resize(tab, size):
    tab.set_viewport_size({"width": size[0], "height": size[1]})
    tab.wait_for_function(PLOTS_FIT)


def open_tab(tab, name):
    button = tab.locator(f"[data-tab={name}]")
    if name == "correlators" and button.is_hidden():
        button.dispatch_event("click")  # A link opens it for any model, so it must be tidy too.
    else:
        button.click()
    expect(tab.locator(".page")).to_have_attribute("data-open", name)


def expect_tidy(tab):
    for scroller in tab.locator("html, .page, main").all():
        assert scroller.evaluate("node => node.scrollWidth <= node.clientWidth"), scroller
    faults = tab.locator(".page").evaluate(LABELS)
    assert not faults, faults


def expect_large_plots(tab, least):
    for plot in tab.locator(".scatter").all():
        box = plot.bounding_box()
        assert min(box["width"], box["height"]) >= least
    charts = tab.evaluate(FRAME_AREAS, ".plot")
    assert min(tab.evaluate(FRAME_AREAS, ".scatter")) > max(charts, default=0)
