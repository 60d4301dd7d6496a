"""The page on a projector, driven by keys and a clicker."""

import re

import pytest
from playwright.sync_api import expect

from app.page.room import ROOM
from scripts.serving import LAPTOP, PROJECTOR
from tests.browser.layout import OLD_PROJECTOR, expect_large_plots, expect_tidy, paused, resize
from tests.browser.looking import figure, side

SCREENS = OLD_PROJECTOR, LAPTOP, PROJECTOR


def expect_large_numbers(card):
    for number in card.locator(".hmc dd, .tau dd").all():
        expect(number).to_be_in_viewport(ratio=1)
        assert number.evaluate("node => parseFloat(getComputedStyle(node).fontSize)") > 26


def expect_to_fit(tab):
    expect_tidy(tab)
    assert tab.locator("main").evaluate("node => node.scrollHeight - node.clientHeight") <= 1


def test_a_chain_is_trapped_at_a_high_acceptance_and_a_step_shows_its_energy(visit):
    tab = paused(visit(size=OLD_PROJECTOR))
    tab.keyboard.press("p")
    expect(tab).to_have_url(re.compile("present=true"))
    assert figure(tab, 0, "hmc") > 98
    for size in SCREENS:
        resize(tab, size)
        expect_large_plots(tab, 0.47 * size[1])
        expect_large_numbers(side(tab, 0))
        expect_to_fit(tab)
    expect(tab.locator("header:visible, [data-panel]:visible")).to_have_count(0)
    expect(tab.locator("#keys")).to_contain_text("Esc")

    tab.keyboard.press("ArrowRight")
    for size in SCREENS:
        resize(tab, size)
        expect(tab.locator(".energy").last).to_be_in_viewport(ratio=0.99)
        expect_large_numbers(side(tab, 0))
        expect_to_fit(tab)
    tab.keyboard.press("Escape")
    expect(tab.locator("header")).to_be_visible()
    expect(tab).not_to_have_url(re.compile("present"))


@pytest.mark.long
def test_two_widths_can_be_told_apart(visit):
    tab = visit("left=radial&sigma_r=0.2&present=true")
    expect(tab.locator(".difference:visible")).to_have_text(["σR = 1.75", "σR = 0.2"])
    expect(tab.locator(".side .radial:visible")).to_have_count(2)


@pytest.mark.long
def test_the_correlator_is_presented(visit):
    tab = visit("preset=correlator")
    expect(tab.locator("#correlators .verdict").first).to_contain_text("Trapped")
    tab.keyboard.press("Space")
    tab.keyboard.press("p")
    expect(tab).to_have_url(re.compile("tab=correlators.*present=true|present=true.*correlators"))
    for size in SCREENS:
        resize(tab, size)
        expect(tab.locator("#correlator-plots")).to_be_in_viewport(ratio=0.99)
        expect_large_numbers(tab.locator("#correlators"))
        expect_to_fit(tab)


@pytest.mark.long
def test_a_clicker_steps_through_the_course(visit):
    (first, lesson), (second, _) = list(ROOM.lessons.items())[:2]
    count = len(lesson.experiments)
    tab = visit("tab=learn&present=true")
    caption = tab.locator("#keys b")
    expect(caption).to_contain_text(f"1 of {count}")
    expect(tab.locator("#keys").get_by_text("PageDown")).to_be_visible()
    tab.keyboard.press("PageUp")  # Nothing comes before the first.
    for _ in range(count):  # Faster than the server answers.
        tab.keyboard.press("PageDown")
    expect(tab).to_have_url(re.compile(f"lesson={second}&"))
    tab.keyboard.press("PageUp")
    expect(tab).to_have_url(re.compile(f"(?=.*lesson={first}&)(?=.*experiment={count})"))
    tab.reload()
    expect(caption).to_contain_text(f"{count} of {count}")
    expect(caption).to_be_visible()
