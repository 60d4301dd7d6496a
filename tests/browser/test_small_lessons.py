"""A lesson on a phone and in an iframe: both chains stay in view while it is read."""

import re

import pytest
from playwright.sync_api import expect

from app.page.learn.lessons import describe_lessons
from app.page.room import ROOM
from tests.browser.layout import expect_tidy
from tests.browser.looking import expect_verdict, side, wait_for_frames
from tests.support import wait_for

PHONE, IFRAME = (390, 664), (900, 600)
LEAST_PLOT, LEAST_TEXT = 150, 170  # Pixels: a plot's width, and the height that is left to read in.
IS_UNCOVERED = """node => {
    const {left, right, top, bottom} = node.getBoundingClientRect()
    return [top + 3, bottom - 3].every((y) => {
        const uppermost = node.getRootNode().elementFromPoint((left + right) / 2, y)
        return node.contains(uppermost)
    })
}"""
X_START = "Bokeh.index.roots.find((view) => view.el?.closest('.scatter')).model.x_range.start"
CONTROLS = {
    "parameter": "[data-slider=parameter]",
    "n_md": "[data-slider=n_md]",
    "coupling": "[data-slider=coupling]",
    "observable": "[data-control=observable]",
    "pace": ".pace",
    "step": "#step",
    "seek": "#seek",
    "keep": "#keep",
}


def scroll_to(tab, share):
    tab.locator(".page").evaluate(
        "(page, share) => page.scrollTop = share * (page.scrollHeight - page.clientHeight)", share
    )


def expect_chains_in_view(tab, verdict_count=2):
    """In whichever view is open, with the verdicts and the buttons of the experiments."""
    plots = tab.locator(
        ".scatter:visible, [data-panel]:visible, #correlator-plots .plot:visible"
    ).all()
    verdicts = tab.locator("main .verdict strong:visible").all()
    assert plots and len(verdicts) == verdict_count
    for plot in plots:
        assert plot.bounding_box()["width"] >= LEAST_PLOT
    for part in plots + verdicts + tab.locator("#experiments button:visible").all():
        assert part.evaluate(IS_UNCOVERED), part


def test_the_jacobian_is_switched_off_in_sight_of_both_chains(visit):
    tab = visit("lesson=radial", PHONE, touch=True)
    tab.get_by_role("button", name="Skip").tap()
    tab.get_by_role("button", name="Let it run").tap()
    expect(tab).to_have_url(re.compile("pace=2000"))  # The experiment before it is trapped too.
    wait_for_frames(tab, 2)
    expect_verdict(tab, 0, "Trapped")
    assert side(tab, 1).locator(".numbers .radial").evaluate(IS_UNCOVERED)
    scroll_to(tab, 0.5)
    read_so_far = tab.locator(".page").evaluate("page => page.scrollTop")
    tab.get_by_role("button", name="Without the Jacobian", exact=True).tap()
    expect_verdict(tab, 1, "Wrong on purpose")
    tab.locator("#play").tap()
    assert tab.locator(".page").evaluate("page => page.scrollTop") == pytest.approx(
        read_so_far, abs=40
    )
    expect(tab.locator(".scatter:visible")).to_have_count(2)
    expect_chains_in_view(tab)
    buttons, dock = (tab.locator(part).bounding_box() for part in ("#experiments", "#dock"))
    assert dock["y"] - buttons["y"] - buttons["height"] >= LEAST_TEXT

    tab.get_by_label("Lesson", exact=True).select_option("error-bars")
    tab.get_by_role("button", name="A subtler lie").tap()
    expect(tab).to_have_url(re.compile("experiment=2"))
    wait_for_frames(tab, 2)
    tab.get_by_role("button", name="Numbers").tap()
    assert side(tab, 1).locator(".exact").evaluate(IS_UNCOVERED)
    tab.locator("[data-below=running]").tap()
    expect(tab.locator("#mean-title")).to_be_visible()
    expect_chains_in_view(tab)


@pytest.mark.long
def test_in_an_iframe_the_wheel_scrolls_the_text_and_then_the_page_around(visit, server):
    tab = visit("playing=false")
    host = f"{server.url}/a-course"
    frame = f'<iframe src="{server.url}?lesson=radial&experiment=2" width=900 height=600></iframe>'
    body = f'{frame}<div style="height: 2000px"></div>'
    tab.route(host, lambda route: route.fulfill(content_type="text/html", body=body))
    tab.goto(host)
    inner = tab.frames[1]
    inner.locator(".page[data-frames]").wait_for()
    inner.locator("#play").click()
    before = inner.evaluate(X_START)
    side(inner, 0).locator(".scatter").hover()
    tab.mouse.wheel(0, 100)
    wait_for(lambda: inner.locator(".page").evaluate("page => page.scrollTop") > 50)
    expect_chains_in_view(inner)
    assert inner.evaluate(X_START) == before

    tab.keyboard.down("Control")
    tab.mouse.wheel(0, -300)
    tab.keyboard.up("Control")
    wait_for(lambda: inner.evaluate(X_START) > before)
    scroll_to(inner, 1)
    wait_for(lambda: tab.mouse.wheel(0, 100) or tab.evaluate("scrollY") > 0)


@pytest.mark.long
@pytest.mark.parametrize("size", [PHONE, IFRAME], ids=["phone", "iframe"])
def test_every_experiment_is_in_view_with_only_its_controls(visit, size):
    tab = visit("tab=learn", size, touch=size == PHONE)
    for lesson in describe_lessons(ROOM.lessons):
        name = lesson["name"]
        tab.get_by_label("Lesson", exact=True).select_option(name)
        expect(tab).to_have_url(re.compile(f"lesson={name}&"))
        if lesson["prediction"]:
            tab.get_by_role("button", name="Skip").click()
        for index, experiment in enumerate(ROOM.lessons[name].experiments):
            button = tab.locator("#experiments button").nth(index)
            link = tab.locator(f"#prose a[href='#run:{index}']").first
            (button if experiment.has_button else link).click()
            expect(button).to_have_attribute("aria-pressed", "true")
            wait_for_frames(tab, 2)
            if panel := experiment.values.get("below"):
                expect(tab.locator(f"[data-panel={panel}]")).to_be_visible()
            scroll_to(tab, 0.7)
            sides = experiment.shown & {"left", "right"}
            expect_chains_in_view(tab, len(sides) if "verdict" in experiment.shown else 0)
            shown = {key for key, part in CONTROLS.items() if tab.locator(part).is_visible()}
            assert shown <= experiment.shown
        assert shown == experiment.shown & CONTROLS.keys()
        tab.locator("#play").click()
        expect_tidy(tab)
