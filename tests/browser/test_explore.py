import re

import numpy as np
import pytest
from playwright.sync_api import expect

from scripts.serving import LAPTOP, PROJECTOR, plot_data
from tests.browser.looking import drag, enter, expect_verdict, figure, side, upload, wait_for_frames
from tests.support import wait_for


def reach(tab, number):
    return np.abs(plot_data(tab, f"points{number}")["x"]).max(initial=0)


def test_it_opens_on_the_contrast_and_fits_the_screen(visit):
    widths = []
    for size in (LAPTOP, PROJECTOR):
        tab = visit(size=size)
        expect_verdict(tab, 0, "Trapped")
        expect_verdict(tab, 1, "Mixing")
        expect(tab.locator(".cure:visible")).to_have_count(0)
        assert reach(tab, 0) < np.pi / 2 < reach(tab, 1)
        for part in tab.locator(".side, #below, [data-slider], .numbers dd").all():
            expect(part).to_be_in_viewport(ratio=1)
        top, scatter, right = tab.evaluate(
            """[".top", ".scatter", ".right"].map((part) =>
                Bokeh.index.roots.find((view) => view.el?.closest(part)).frame.bbox.box)"""
        )
        assert (top["x"], top["width"]) == (scatter["x"], scatter["width"])
        assert (right["y"], right["height"]) == (scatter["y"], scatter["height"])
        widths.append(scatter["width"])
        tab.close()
    assert widths[1] > 1.3 * widths[0]


def test_the_first_screen_says_what_it_shows_and_leads_into_the_course(visit):
    tab = visit("model=two-site&n_t=1")
    sentence = tab.locator("#intro p")
    expect(sentence).to_contain_text("the blue exact density")
    expect(sentence).to_be_in_viewport(ratio=1)
    tab.locator("[data-tab=correlators]").click()
    expect(sentence).to_contain_text("meets the exact curve")
    tab.get_by_role("button", name="Take the course").click()
    expect(tab.locator("#experiments button").first).to_have_attribute("aria-pressed", "true")
    expect(sentence).to_be_hidden()


@pytest.mark.long
def test_the_button_beside_a_verdict_cures_perylene(visit):
    tab = visit("preset=perylene-4")
    expect(tab.locator("#intro p")).to_contain_text("the verdict under each plot")
    cure = side(tab, 1).get_by_role("button", name="Try winding updates")
    expect(cure).to_be_in_viewport(ratio=1)
    cure.click()
    expect_verdict(tab, 1, "Mixing")
    expect(tab.locator(".cure:visible")).to_have_count(0)
    assert min(plot_data(tab, "points1")["x"]) < 0 < min(plot_data(tab, "points0")["x"])


def test_a_verdict_opens_over_its_plot_and_stays_open(visit):
    tab = visit()
    expect_verdict(tab, 0, "Trapped")
    checks, plot = side(tab, 0).locator(".checks"), side(tab, 0).locator(".scatter")
    before = plot.bounding_box()
    expect(checks).to_be_hidden()
    side(tab, 0).locator(".verdict").click()
    expect(checks.locator(".failed").first).to_contain_text("limit")
    expect(checks.locator(".advice")).not_to_be_empty()
    row = checks.locator("li").first.element_handle()
    wait_for_frames(tab, 5)
    assert row.is_visible()  # The very same element.
    assert plot.bounding_box() == before
    side(tab, 1).locator(".verdict").press("Enter")
    expect(side(tab, 1).get_by_text("Other side", exact=True)).to_be_visible()
    tab.keyboard.press("Escape")
    expect(side(tab, 1).locator(".checks")).to_be_hidden()


def test_the_sector_view_and_its_probes(visit):
    tab = visit("preset=two-site-1")
    wait_for_frames(tab, 5)
    assert plot_data(tab, "landings0")["x"] == []
    tab.get_by_label("Axes").select_option("sectors")
    expect(tab.locator("#legend")).to_contain_text("f < 0")
    wait_for(lambda: min(plot_data(tab, "landings0")["x"], default=0) < 0)
    wait_for(lambda: len(set(plot_data(tab, "points1")["colour"])) == 2)
    assert plot_data(tab, "barriers")["xs"] == [[0, 0]]
    tab.get_by_label("Probes").uncheck()
    wait_for(lambda: plot_data(tab, "landings0")["x"] == [])
    expect(tab).to_have_url(re.compile("axes=sectors&probes=false"))


def test_the_three_sliders(visit):
    tab = visit()
    expect_verdict(tab, 1, "Mixing")
    drag(tab, "parameter", 0.1)
    wait_for(lambda: figure(tab, 1, "radial") > 85)
    wait_for(lambda: 0 < np.ptp(plot_data(tab, "points1")["x"] or [0]) < np.pi)
    drag(tab, "parameter", 0)
    expect(tab.get_by_label("σ_R value")).to_have_value("off")
    drag(tab, "n_md", 0)
    wait_for(lambda: figure(tab, 0, "hmc") < 70 and figure(tab, 0, "crossings") > 0)
    wait_for(lambda: reach(tab, 0) > np.pi / 2)
    before = plot_data(tab, "density")
    drag(tab, "coupling", 1)
    wait_for(lambda: figure(tab, 0, "exact") < 0.7)
    after = plot_data(tab, "density")
    assert after["url"] != before["url"]
    assert after["w"] < before["w"]
    expect(tab).to_have_url(re.compile("beta=2&.*n_md=1&sigma_r=0&"))


@pytest.mark.long
def test_typing_links_and_tabs_of_their_own(visit):
    tab, other = visit("model=two-site&n_t=1&beta=nan&n_md=17"), visit()
    expect(tab.get_by_role("alert")).to_contain_text("beta must be a number")
    expect(tab.get_by_label("N_MD value")).to_have_value("17")
    enter(tab, "σ_R value", "-2")
    expect(tab.locator("aside").get_by_role("alert")).to_contain_text("sigma_r must be")
    expect(tab.get_by_label("σ_R value")).to_have_value("1.8")
    enter(tab, "σ_R value", "0.25")
    expect(tab).to_have_url(re.compile("sigma_r=0.25"))
    tab.reload()
    expect(tab.get_by_label("σ_R value")).to_have_value("0.25")
    expect(other.get_by_label("σ_R value")).to_have_value("1.75")


def test_keys_steps_and_a_clicked_start(visit):
    tab = visit()
    wait_for_frames(tab, 2)
    tab.keyboard.press("Space")
    expect(tab.locator("#play")).to_have_text("Play")
    scatter = side(tab, 0).locator(".scatter")
    frame = scatter.bounding_box()["width"] - 47
    scatter.click(position={"x": 46 + frame * (0.5 + np.pi / 14.8), "y": 1 + frame / 2})
    expect(tab.locator("#status")).to_have_text("0 iterations")
    tab.keyboard.press("ArrowRight")
    expect(tab.locator("#status")).to_have_text("1 iteration")
    wait_for(lambda: all(13 in map(len, plot_data(tab, f"paths{n}")["xs"]) for n in (0, 1)))
    expect(tab.locator(".move")).to_contain_text(["ΔH", "d·γ", "ΔH"])
    for number in (0, 1):
        marks = plot_data(tab, f"paths{number}")
        start = marks["xs"][number][0], marks["ys"][number][0]  # On the right, after the ray.
        assert start == pytest.approx((np.pi, 0), abs=0.15)


def test_other_updates_colours_and_the_correlogram(visit):
    tab = visit("dim=8&pace=10000")
    tab.get_by_label("Left side").select_option("site-radial")
    tab.get_by_label("Right side").select_option("winding")
    expect(side(tab, 1)).to_contain_text("Winding accepted")
    for number in (0, 1):
        expect_verdict(tab, number, "Mixing")
    tab.get_by_label("Colour").select_option("sector")
    wait_for(lambda: len(set(plot_data(tab, "points1")["colour"])) == 4)
    tab.get_by_role("tab", name="Autocorrelation").click()
    wait_for(lambda: plot_data(tab, "rho0").get("y", [])[:1] == [1])


@pytest.mark.long
def test_lattices(visit):
    tab = visit("preset=perylene-4")
    expect(tab.get_by_label("Axes")).to_have_value("sectors")
    tab.get_by_role("button", name="Site 7", exact=True).click()
    expect(side(tab, 0)).to_contain_text("No exact answer")
    expect(tab).to_have_url(re.compile("site_x=7"))
    assert plot_data(tab, "density")["url"] == []
    upload(tab, "Upload a lattice", "ring.txt", b"0 1\n1 2\n2 0")
    expect(tab.locator("aside").get_by_role("alert")).to_contain_text("sign problem")
    upload(tab, "Upload a lattice", "<b>chain.txt", "1;2\r\n2;3".encode("utf-16"))
    expect(tab.get_by_label("Model").locator(":checked")).to_have_text("<b>chain")
    wait_for(lambda: plot_data(tab, "density")["url"])
    expect(tab).to_have_url(re.compile("sites=3"))
    tab.reload()
    expect(tab.locator("#lattice g")).to_have_count(3)


@pytest.mark.long
def test_only_a_model_with_correlators_has_their_tab(visit):
    tab = visit("model=toy&playing=false")
    model = tab.get_by_label("Model", exact=True)
    correlators = tab.locator("[data-tab=correlators]")
    expect(model).to_have_value("toy")
    expect(correlators).to_be_hidden()
    model.select_option("two-site")
    correlators.click()
    model.select_option("toy")
    expect(tab.get_by_role("button", name="Show the example")).to_be_visible()
    expect(correlators).to_be_visible()
    tab.locator("[data-tab=explore]").click()
    expect(correlators).to_be_hidden()


def test_the_correlator_figure(visit):
    tab = visit("tab=correlators")
    tab.get_by_role("button", name="Show the example").click()
    expect(tab.locator("#correlators .verdict").first).to_contain_text("the exact 0.4")
    assert plot_data(tab, "exact_values")["y"][0] == pytest.approx(0.467517, abs=1e-6)
    assert plot_data(tab, "differences0")["high"][0] < 0
    tab.get_by_label("Energy").select_option(index=1)
    wait_for(lambda: plot_data(tab, "exact_values")["y"][0] > 0.53)
