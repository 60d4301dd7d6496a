"""The student judges the chains before the page does."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from scripts.serving import plot_data
from tests.browser.layout import OLD_PROJECTOR, expect_tidy
from tests.browser.looking import expect_verdict, saved, svg_text
from tests.support import wait_for

# With the tooltips and the labels for screen readers, in sight or not.
ALL_WORDS = """node => {
    const copy = node.cloneNode(true)
    for (const part of copy.querySelectorAll(".diagnosis, .hint, #no-correlators, #tune, #check")) {
        part.remove()
    }
    return copy.innerHTML
}"""
TELLING = re.compile(r"trapped|mixing|too.short|trust|doubtful|standard errors|exact ⟨", re.I)


def judge(tab, side, judgement):
    tab.locator("select:visible").and_(
        tab.get_by_label(f"Your judgement of the {side} chain")
    ).select_option(label=judgement)


def reveal_button(tab):
    return tab.get_by_role("button", name="Reveal").first


@pytest.mark.long
def test_nothing_tells_before_both_sides_are_judged(visit):
    tab = visit("model=two-site&n_t=4&update=winding&physics=true&pace=full&stop=3000&hide=answer")

    def telling_words():
        expect(tab.locator(".stopped").first).to_have_text("Stopped at 3,000")
        return TELLING.findall(tab.locator("main").evaluate(ALL_WORDS))

    expect(tab.locator("#physics")).to_contain_text("Exact values are hidden")
    assert telling_words() == []
    tab.locator("[data-below=running]").click()
    wait_for(lambda: plot_data(tab, "mean0")["y"])
    assert plot_data(tab, "density")["url"] == plot_data(tab, "exact_mean")["y"] == []
    for name in ("Side by side", "Mean of"):
        assert not re.search(f"{TELLING.pattern}|exact", svg_text(saved(tab, name, "SVG")), re.I)

    tab.get_by_role("tab", name="Correlators").click()
    wait_for(lambda: plot_data(tab, "values0")["y"])
    assert np.isnan(np.array(plot_data(tab, "exact_values")["y"], float)).all()
    assert telling_words() == []
    assert not re.search("exact|trapped", svg_text(saved(tab, "Correlators", "SVG")), re.I)
    expect(tab.get_by_role("button", name="CSV")).to_have_count(0)

    expect(tab.locator(".diagnosis b:visible")).to_have_text(["HMC alone", "HMC + winding updates"])
    judge(tab, "left", "Trapped")
    expect(reveal_button(tab)).to_be_disabled()
    judge(tab, "right", "Stuck")
    reveal_button(tab).click()
    expect(tab.locator(".said:visible")).to_have_text(["You said: Trapped ✓", "You said: Stuck ✗"])
    assert telling_words()
    assert np.isfinite(np.array(plot_data(tab, "exact_values")["y"], float)).all()


@pytest.mark.long
def test_a_case_is_judged_on_a_phone_and_stays_so_after_a_reload(visit):
    tab = visit("lesson=diagnose&experiment=3", (390, 664), touch=True)
    expect(tab.locator(".stopped").last).to_be_visible()
    expect(tab.locator("#solution")).to_be_hidden()
    expect_tidy(tab)
    judge(tab, "right", "Too short")
    reveal_button(tab).tap()
    expect(tab.locator("#solution")).to_be_in_viewport()
    expect(tab).to_have_url(re.compile("judged=unsure,too-short"))
    tab.reload()
    expect(tab.locator(".said:visible")).to_have_text("You said: Too short ✓")
    expect_tidy(tab)
    tab.get_by_role("button", name="Case 2").tap()
    expect(reveal_button(tab)).to_be_disabled()
    expect(tab.locator("#solution:visible, .said:visible, .verdict:visible")).to_have_count(0)


@pytest.mark.long
def test_a_clicker_reveals_each_case_and_can_go_back(visit):
    tab = visit("lesson=diagnose&experiment=2&present=true", OLD_PROJECTOR)
    slide = tab.locator("#slide")
    expect(reveal_button(tab)).to_be_visible()
    tab.keyboard.press("PageDown")
    expect(slide).to_contain_text("It is mixing")
    expect_verdict(tab, 1, "Mixing")
    expect_tidy(tab)
    tab.keyboard.press("PageUp")
    expect(reveal_button(tab)).to_be_visible()
    expect(slide).to_be_hidden()
    for _ in range(2):
        tab.keyboard.press("PageDown")
    expect(tab).to_have_url(re.compile("experiment=3"))
    judge(tab, "right", "Too short")
    reveal_button(tab).click()
    expect(slide).to_contain_text("It is only too short")
    expect(tab.locator(".said:visible")).to_have_text("You said: Too short ✓")
