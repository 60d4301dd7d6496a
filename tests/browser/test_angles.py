import re

import pytest
from playwright.sync_api import expect

from scripts.serving import plot_data
from tests.browser.looking import drag, expect_verdict, saved, svg_text


@pytest.mark.long
def test_dragging_beta_freezes_the_left_charge(visit):
    tab = visit("preset=rotor-2")
    expect_verdict(tab, 0, "Mixing")
    drag(tab, "coupling", 1)
    expect(tab.get_by_label("N_t", exact=True)).to_have_value("512")
    expect_verdict(tab, 0, "Trapped")
    assert len(set(plot_data(tab, "charge0")["y"])) == 1 < len(set(plot_data(tab, "charge1")["y"]))
    expect(tab.get_by_role("img", name="The path now: Q = 0").first).to_be_in_viewport(ratio=1)
    assert "pulled tight" in svg_text(saved(tab, "Fields", "SVG"))
    for name in ("Pause", "Reset", "Step"):
        tab.get_by_role("button", name=name, exact=True).click()
    expect(tab.locator("#status")).to_have_text("1 iteration")
    tab.get_by_role("tab", name="Tune").click()
    expect(tab.get_by_label("HMC acceptance")).to_be_visible()
    text = "\n".join(tab.locator(".page nav, .page main").all_inner_texts())
    assert re.findall(".*(?:σR|[Rr]adial|NSL|[Cc]orrelator).*", text) == []
