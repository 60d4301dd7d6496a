"""The rotor and U(1) on the page: their pictures, the fixed V/β, and the words beside them."""

import base64
import json
import re

import numpy as np
import pytest

from app.page.explore.frames import SideFrames, describe_scene
from app.page.sidebar.controls import describe_setup
from app.page.sidebar.links import write_query
from sampler import InputError
from sampler.live.scene import scene_of
from tests.page.sides import linked, run_to, started


def unpacked(text):
    return np.frombuffer(base64.b64decode(text), "<f4")


@pytest.mark.parametrize("preset", ["rotor-2", "u1-2"])
def test_the_picture_has_the_charge_that_its_title_gives(preset):
    left, right = started(linked(f"preset={preset}"))
    charges = []
    for count in range(1, 31):
        run_to([left, right], count)
        portrait = SideFrames().frame(right, left, ["field"])["portrait"]
        angles = unpacked(portrait["values"])
        turn = angles[-1] - angles[0] if portrait["kind"] == "path" else angles.sum()
        assert turn / (2 * np.pi) == pytest.approx(portrait["charge"], abs=1e-4)
        charges.append(portrait["charge"])
    assert len(set(charges)) > 1
    assert unpacked(portrait["history"]["rows"])[1::2].tolist() == charges


def test_the_size_follows_beta_without_drifting_and_in_links_too():
    setup = linked("model=u1&beta=2&length=8").changed({"fixed_ratio": True})
    for beta in (2.2, 2.4, 2.6, 2.8, 3, 5):
        setup = linked(write_query(setup.changed({"beta": beta})))
    assert setup.settings.target.length == 13
    label = describe_setup(setup, None)["controls"]["fixed_ratio"]["label"]
    assert label == "Keep V/β near 32 (now 33.8)"
    assert setup.changed({"beta": 8}).settings.target.length == 16
    assert setup.changed({"length": "10"}).changed({"beta": 20}).settings.target.length == 20
    assert setup.changed({"fixed_ratio": False}).changed({"beta": 8}).settings.target.length == 13
    assert "fixed_ratio" not in setup.changed({"model": "toy"}).page


def test_a_fixed_ratio_is_refused_without_a_continuum_limit():
    with pytest.raises(InputError, match="does not apply to the toy model"):
        linked("model=toy&fixed_ratio=32")


def test_the_ticks_of_a_narrow_range_lie_in_it_and_differ():
    setup = linked("model=rotor&beta=100&n_t=1024")
    axis = describe_scene(scene_of(setup.settings.target, setup.plane))["axes"][1]
    assert len(axis["ticks"]) >= 3
    for place, text in axis["ticks"]:
        assert axis["range"][0] <= place <= axis["range"][1]
        assert float(text) == pytest.approx(place, abs=1e-9)


@pytest.mark.parametrize("preset", ["rotor-10", "u1-10"])
def test_no_text_speaks_of_what_the_model_lacks(preset):
    setup = linked(f"preset={preset}")
    left, right = run_to(started(setup), 1000)
    controls = describe_setup(setup, None)["controls"]
    assert [name for name, _ in controls["update"]["options"]] == ["none", "winding"]
    texts = [[each["label"], each["help"]] for name, each in controls.items() if name != "model"]
    for frame in (SideFrames().frame(left, right, []), SideFrames().frame(right, left, [])):
        texts += [*frame["rows"].values(), frame["reason"], frame["advice"], frame["checks"]]
    pattern = r'[^"]*(?:σ_R|\bradial|determinant|correlator)[^"]*'
    assert re.findall(pattern, json.dumps(texts, ensure_ascii=False), re.IGNORECASE) == []
