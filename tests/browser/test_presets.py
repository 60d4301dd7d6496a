"""The menu of presets, by keyboard and by touch."""

import re

import pytest
from playwright.sync_api import expect

from app.page.sidebar.presets import PRESETS

pytestmark = pytest.mark.long


def test_by_keyboard(visit):
    tab = visit("playing=false")
    opener, menu = tab.locator("#preset"), tab.locator("#presets")
    expect(opener).to_contain_text("Toy model")
    opener.press("Enter")
    for tile in menu.locator(".tiles button").all():
        expect(tile).to_be_in_viewport(ratio=0.99)
    tab.keyboard.press("ArrowRight")
    expect(menu.get_by_role("button", name="Two rings")).to_be_focused()
    tab.keyboard.press("Escape")
    expect(opener).to_be_focused()
    expect(tab.locator("#status")).to_have_text("0 iterations")  # The arrow made no step.
    for key in ("Space", "ArrowDown", "ArrowRight", "Enter"):
        tab.keyboard.press(key)
    expect(tab).to_have_url(re.compile("model=two-site.*n_t=8"))
    expect(menu).to_be_hidden()
    expect(opener).to_contain_text("Two sites")


def test_by_touch_on_a_phone(visit):
    tab = visit("playing=false&dim=3", size=(360, 640), touch=True)
    opener, menu = tab.locator("#preset"), tab.locator("#presets")
    expect(opener).to_have_text("Your own settings")
    opener.tap()
    expect(menu).to_be_in_viewport(ratio=1)
    tiles = menu.locator(".tiles button")
    expect(tiles).to_have_count(len(PRESETS))
    assert tiles.evaluate_all("all => all.every(tile => tile.scrollWidth <= tile.clientWidth)")
    menu.get_by_role("group", name="Heavy tails").get_by_role("button").tap()
    expect(opener).to_have_text("A heavy tail")
