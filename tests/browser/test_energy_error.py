import pytest
from playwright.sync_api import expect

from scripts.serving import plot_data
from tests.browser.looking import saved, side, svg_text


@pytest.mark.long
def test_the_panel_shows_both_sides_and_marks_a_heavy_tail(visit):
    tab = visit("stop=5000&pace=full&n_md=4&left_integrator=metropolis")
    expect(tab.locator("[data-panel=energy-error]")).to_be_hidden()
    tab.get_by_role("tab", name="Energy error").click()
    left, right = (tab.locator(".energy-error").nth(number) for number in range(2))
    expect(right.locator("h3")).to_contain_text("All 5,000 ΔH")
    expect(left.locator("dd").first).to_have_text("1")
    expect(right.locator("dd").first).to_have_text("0.25")
    expect(right.locator("dd").last).to_have_text(side(tab, 1).locator(".hmc dd").inner_text())
    expect(side(tab, 0).locator(".hmc dt")).to_have_text("Metropolis accepted")
    assert 4000 < sum(plot_data(tab, "delta_h1")["count"]) < 5000

    expect(right.locator("dl .unreliable").first).to_contain_text("⟨ΔH⟩")
    right.get_by_text("Not reliable. Why?").click()
    expect(right.get_by_text("heavy tail")).to_be_visible()
    picture = svg_text(saved(tab, "Right energy error", "SVG"))
    assert "Step ε: 0.25" in picture and "not reliable" in picture


@pytest.mark.long
def test_with_metropolis_on_both_sides_the_slider_sets_its_step(visit):
    tab = visit("integrator=metropolis&below=energy-error")
    expect(tab.locator("[data-slider=n_md]")).to_contain_text("Metropolis step")
    expect(side(tab, 0).locator(".method option:checked")).to_have_text("Metropolis alone")
    box = tab.locator("[data-slider=n_md] input[type=text]")
    box.fill("0.4")
    box.press("Enter")
    expect(tab.locator(".energy-error dd").first).to_have_text("0.4")
