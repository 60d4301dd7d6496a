"""The page follows what a model declares, also where no built-in model declares that."""

import re
import sys

import pytest
from playwright.sync_api import expect

from scripts.serving import serving
from tests.browser.looking import drag, open_job

WITH_OTHER_SLIDERS = """
from app.cli.main import main
from sampler.models.hubbard.model import Hubbard
from sampler.models.parts import Slider
from sampler.models.toy import Toy

Hubbard.slider = Slider("kappa", (0, 4), "hopping", "")
Toy.slider = Slider("dim", (1, 7), "components", "")
main()
"""


@pytest.mark.long
def test_a_slider_may_start_at_zero_or_set_a_whole_number(visit):
    with serving((sys.executable, "-c", WITH_OTHER_SLIDERS, "serve")) as server:
        tab = visit("model=two-site&n_t=1&kappa=1&playing=false", url=server.url)
        slider, box = tab.get_by_role("slider", name="κ"), tab.get_by_label("κ value")
        expect(box).to_have_value("1")
        assert slider.evaluate("node => node.value / node.max") == pytest.approx(0.25, abs=0.01)
        drag(tab, "coupling", 0)
        expect(tab).to_have_url(re.compile("kappa=0&"))
        expect(box).to_have_value("0")

        tab.get_by_label("Model", exact=True).select_option("toy")
        expect(tab.get_by_label("d value", exact=True)).to_have_value("2")
        drag(tab, "coupling", 0.8)
        expect(tab).to_have_url(re.compile("dim=5&"))


@pytest.mark.long
def test_only_a_hubbard_model_offers_a_file_for_nsl(visit):
    tab = visit("model=two-site&n_t=1&tab=tune")
    button = open_job(tab, "run").locator("[data-download=nsl]")
    expect(button).to_be_visible()
    tab.get_by_label("Model", exact=True).select_option("toy")
    expect(button).to_be_hidden()
