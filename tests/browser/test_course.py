"""Taking the course: chapters, predictions, the table of cures and the glossary."""

import re

import pytest
from playwright.sync_api import expect

from app.page.learn.glossary import glossary
from scripts.serving import plot_data
from tests.browser.looking import saved, svg_text
from tests.support import wait_for


def running(tab):
    return tab.locator("#experiments [aria-pressed=true]")


def test_the_course(visit):
    tab = visit("lesson=hmc")
    verdicts = tab.locator("#explore .verdict strong")
    expect(tab.locator(".numbers dt:visible")).to_have_text(["HMC accepted"])
    expect(tab.locator(".scatter:visible")).to_have_count(1)
    expect(tab.locator(".verdict:visible, #below:visible, #jacobian:visible")).to_have_count(0)
    assert tab.locator(".scatter:visible").bounding_box()["height"] > 550
    assert "x" in svg_text(saved(tab, "", "SVG"))  # Also where no lower panel is shown.
    tab.get_by_role("button", name="Energy").click()
    expect(tab.locator(".energy").first).to_contain_text("30 steps")

    tab.locator("#lessons").select_option("radial")
    expect(running(tab)).to_have_text("Step by step")
    tab.get_by_role("tab", name="Last step").click()
    expect(tab.locator(".move.jump")).to_contain_text("γ = ")
    tab.locator("#jacobian").click()
    expect(tab.locator(".side:visible .method")).to_contain_text("Wrong")
    expect(tab.locator(".move.jump")).to_contain_text("no Jacobian")
    tab.get_by_role("tab", name="Explore").click()
    expect(tab.locator(".verdict:visible")).to_have_count(2)
    expect(verdicts.last).not_to_have_text("Wrong on purpose")

    tab.get_by_role("tab", name="Learn").click()
    tab.locator("#lessons").select_option("sign")
    tab.get_by_role("button", name="Plot f").click()
    expect(tab.locator(".numbers .mean").first).to_have_text("Mean of sign f1")

    tab.locator("#lessons").select_option("no-exact-answer")
    expect(tab.locator("#prose")).to_contain_text("naphthalene")  # The one before has a Skip too.
    tab.get_by_role("button", name="Skip").click()
    expect(tab.locator(".numbers .exact dd")).to_have_text(["not known"] * 2)
    expect(verdicts).to_have_text(["Trapped", "Mixing"])
    wait_for(lambda: any(x < 0 for x in plot_data(tab, "landings0")["x"]))
    assert min(plot_data(tab, "points0")["x"]) > 0


@pytest.mark.long
def test_nothing_gives_the_answer_away_before_the_prediction(visit):
    tab = visit("lesson=wells")
    verdicts = tab.locator("#explore .verdict strong:visible")
    solution = tab.get_by_role("heading", name="Heat the ball")
    expect(tab.locator("#prediction")).to_be_visible()
    expect(solution).to_be_hidden()
    expect(running(tab)).to_have_text("HMC")
    expect(verdicts).to_have_count(0)

    tab.get_by_role("button", name="They will, with ease.").click()
    expect(tab.locator("#prediction")).to_contain_text("No. The factor")
    expect(solution).to_be_visible()
    expect(running(tab)).to_have_text("Radial")
    expect(verdicts).to_have_text(["Trapped"])
    tab.locator("#prose").get_by_role("link", name="tempered trajectories").click()
    expect(running(tab)).to_have_text("Tempered")


@pytest.mark.long
def test_asking_for_the_experiment_skips_the_question_which_can_still_be_answered(visit):
    tab = visit("lesson=radial")
    solution = tab.get_by_text("still crosses barriers")
    tab.get_by_role("button", name="Let it run").click()
    expect(running(tab)).to_have_text("Let it run")
    expect(solution).to_be_hidden()

    tab.get_by_role("button", name="Without the Jacobian").click()
    expect(solution).to_be_visible()
    expect(tab.locator("#explore .verdict strong:visible")).to_have_text(
        ["Trapped", "Wrong on purpose"]
    )
    tab.get_by_role("button", name="Too near the origin.").click()
    expect(tab.locator("#prediction")).to_contain_text("Yes. The Jacobian")


@pytest.mark.long
def test_from_a_prediction_to_the_next_chapter_and_the_table_of_cures(visit):
    tab = visit("lesson=error-bars", (360, 664), touch=True)
    expect(tab.locator("#whereabouts")).to_contain_text("lesson 4 of 4")
    tab.get_by_role("button", name="It misses by more").tap()
    expect(running(tab)).to_have_text("A subtler lie")
    tab.get_by_role("button", name="Next chapter").tap()
    expect(tab).to_have_url(re.compile("lesson=coarse-steps"))

    tab.locator("#lessons").select_option("cures")
    table = tab.locator("#prose table")
    assert table.evaluate("table => table.scrollWidth <= table.clientWidth")
    table.locator("tr", has_text="Tempered").get_by_role("link", name="Mixing").tap()
    expect(tab).to_have_url(re.compile("update=tempered"))
    expect(tab.locator("#explore .verdict strong")).to_have_text(["Trapped", "Mixing"])
    table.get_by_role("link", name="Heavy tail").tap()
    expect(tab).to_have_url(re.compile("lesson=tails"))


def test_the_glossary_by_touch(browser, server):
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    with browser.new_context(**phone) as context:
        tab = context.new_page()
        tab.goto(f"{server.url}?lesson=hmc")
        terms = tab.locator("#glossary dt:visible")
        tab.locator("#prose").get_by_role("link", name="action").tap()
        expect(terms).to_have_text(["Action S, and weight"])
        tab.get_by_role("button", name="All terms").tap()
        expect(terms).to_have_count(len(glossary()))
        tab.locator("#glossary").get_by_role("link", name="sector").first.tap()
        expect(terms).to_have_text(["Sector"])
        tab.get_by_label("Close the glossary").tap()
        expect(terms).to_have_count(0)
        tab.locator(".numbers .hmc").first.tap()
        expect(terms).to_have_text(["Acceptance"])
        assert "#" not in tab.url
        tab.get_by_label("Close the glossary").tap()
        tab.locator("#lessons").select_option("topology")
        tab.locator("#experiments").get_by_role("button", name="Coarse rotor").tap()
        tab.get_by_role("button", name="Coarse rotor").tap()
        tab.locator("[data-slider=coupling] b").tap()
        (beta,) = (term for term in glossary() if term["key"] == "beta")
        expect(terms).to_have_text([beta["title"]])


@pytest.mark.long
def test_what_is_hidden_is_in_no_saved_picture_and_returns_to_paused_chains(visit):
    tab = visit("show=right,mean,running&pace=2000&stop=500")
    expect(tab.locator("#status")).to_have_text("500 iterations")
    assert plot_data(tab, "density")["url"] == plot_data(tab, "exact_mean")["y"] == []
    assert plot_data(tab, "mean0")["y"] == [] != plot_data(tab, "mean1")["y"]
    text = svg_text(saved(tab, "Right side", "SVG"))
    assert "Mean of" in text
    assert not re.search("exact|crossings|short|mixing", text, re.IGNORECASE)
    expect(tab.locator("#save li", has_text=re.compile("Left|Side by side"))).to_have_count(0)

    tab.get_by_role("tab", name="Explore").click()
    expect(tab.locator(".numbers .exact:visible")).to_have_count(2)
    wait_for(lambda: plot_data(tab, "density")["url"] and plot_data(tab, "mean0")["y"])
    expect(tab.locator("#status")).to_have_text("500 iterations")
