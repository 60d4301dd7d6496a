"""The lower panels Landscape and History."""

import pytest
from playwright.sync_api import expect

from scripts.serving import plot_data
from tests.browser.looking import saved, svg_text


@pytest.mark.long
def test_a_step_shows_in_the_landscape_and_the_history_and_both_are_saved(visit):
    tab = visit("playing=false&below=landscape")
    ray, axis = "S along the ray from the origin", "S along x₀, through the ball"
    expect(tab.locator("[data-panel=landscape] h3")).to_have_text([axis, ray, axis])
    left = tab.locator(".hills").first
    expect(left).to_contain_text("∞∞∞∞")
    expect(left).not_to_contain_text("H")
    tab.locator("#step").click()
    expect(left).to_contain_text("H")
    expect(left).to_be_visible()
    expect(tab.locator("#legend")).to_contain_text("momentum")
    assert ray in svg_text(saved(tab, "Landscape", "SVG"))

    tab.get_by_role("tab", name="History").click()
    expect(tab.locator("[data-panel=history] h3").first).to_contain_text("History of Σ|x|")
    assert plot_data(tab, "history0")["x"] == [1]
    assert "exact mean" in svg_text(saved(tab, "Left history", "SVG"))
