"""A model that was written by the released guide, and is only listed, works everywhere."""

import numpy as np
import pytest

import sampler
from app.page.visit import Visit
from sampler.schema.catalogue import MODELS
from sampler.schema.table import FIELDS
from sampler.tables.report import tables_of
from sampler.updates.update import Update
from tests.extending import double_well
from tests.support import ALLOWED_MISS, miss, wait_for

WELL = {"model": "double-well", "tilt": 0.4}


@pytest.fixture(autouse=True)
def listed(monkeypatch):
    monkeypatch.setitem(MODELS, "double-well", double_well.LISTING)
    for field in (double_well.TILT, double_well.JITTER, double_well.MOMENTS):
        monkeypatch.setitem(FIELDS, field.name, field)


def exact_mean(power):
    x = np.linspace(-3, 3, 6001)
    return np.average(x**power, weights=np.exp(-16 * (x**2 - 1) ** 2 - 0.4 * x))


def test_it_runs_with_its_own_update_and_observable():
    result = sampler.run(**WELL, jitter=0.1, moments=True)
    assert result.verdict == "mixing"
    assert (result.settings["update"], result.settings.jitter) == ("mirror", 0.1)
    for name, power in (("position", 1), ("fourth_power", 4)):
        entry = result.observables[name]
        assert miss(entry.mean, entry.error, exact_mean(power)) < ALLOWED_MISS
        assert entry.bias is not None


def test_its_probe_finds_plain_hmc_trapped():
    result = sampler.run(**WELL, update="none", chains=1, steps=3000)
    assert (result.verdict, result.better_update) == ("trapped", "mirror")
    assert "side" in result.probes.off


@pytest.mark.long
def test_without_a_probe_of_its_own_it_must_cross_by_itself(monkeypatch):
    monkeypatch.delattr(double_well.DoubleWell, "probe")
    result = sampler.run(**WELL, update="none", chains=1, steps=3000)
    assert result.verdict == "trapped"  # The survey has found the other well.
    sectors = next(check for check in result.checks if check.name == "sectors")
    assert (sectors.value, sectors.passed) == (0, False)
    assert sampler.run(**WELL).verdict == "mixing"


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"update": "radial"}, "the radial update does not apply to the double-well model"),
        ({"sigma_r": 1}, "sigma_r does not apply to the mirror update"),
        ({"integrator": "harmonic"}, "no Gaussian part"),
        ({"correlators": True}, "correlators cannot be measured"),
        ({"model": "toy"}, "tilt does not apply to the toy model"),
    ],
)
def test_what_it_does_not_offer_is_refused(settings, words):
    with pytest.raises(sampler.InputError, match=words):
        sampler.run(**WELL | settings)


def test_an_update_may_ask_for_the_step_by_the_released_name():
    update = Update("mirror", double_well.Mirror, 5e-8, takes_step=True)
    assert update.data_for(None, step=0.25) == double_well.Mirror(0.25)


def test_it_is_tuned(tmp_path):
    tuned = sampler.tune(**WELL, out=tmp_path / "tuned.toml")
    assert tuned.decision.best["update"] == "mirror"
    assert tables_of(tuned)
    again = sampler.run(tmp_path / "tuned.toml", steps=5000)
    assert (again.settings.tilt, again.settings.n_md, again.verdict) == (0.4, tuned.n_md, "mixing")


@pytest.mark.parametrize("update, verdict", [("mirror", "mixing"), ("none", "trapped")])
def test_its_saved_fields_are_probed(update, verdict, tmp_path):
    path = tmp_path / "run.nc"
    sampler.run(**WELL, update=update, steps=3000, chains=1, out=path, fields=True)
    result = sampler.check(path)
    assert (result.verdict, result.settings.tilt) == (verdict, 0.4)
    assert result.probes.count > 0


def test_a_finished_run_takes_on_a_new_observable(tmp_path):
    path, settings = tmp_path / "run.nc", WELL | {"chains": 1, "draws": True}
    sampler.run(**settings, steps=1000, out=path)
    grown = sampler.run(**settings, steps=3000, moments=True, out=path, resume=True)
    whole = sampler.run(**settings, steps=3000, moments=True)
    assert (grown.draws.posterior.position == whole.draws.posterior.position).all()
    new, all_along = (each.draws.posterior.fourth_power.values[0] for each in (grown, whole))
    assert np.isnan(new[:1000]).all()
    assert (new[1000:] == all_along[1000:]).all()
    assert grown.observables.fourth_power.mean == pytest.approx(all_along[1000:].mean())


def test_the_page_offers_it():
    visit = Visit({}, lambda: True)
    try:
        actions = [["set", {"update": "winding"}], ["set", {"model": "double-well"}]]
        actions += [["set", {"jitter": "0.2", "pace": "full"}]]
        reply = visit.answer({"actions": actions, "groups": ["planes"]})
        assert reply["problems"] == []
        setup = reply["setup"]
        controls = setup["controls"]
        assert ("double-well", "Double well") in controls["model"]["options"]
        assert [name for name, _ in controls["update"]["options"]] == ["none", "mirror"]
        assert (controls["parameter"]["label"], controls["parameter"]["value"]) == ("Jitter", 0.2)
        assert setup["model_settings"] == ["tilt"]
        assert "jitter=0.2" in setup["query"]

        def verdicts():
            sides = visit.answer({"groups": ["planes"]}).get("sides", [])
            return [side["verdict"] for side in sides]

        wait_for(lambda: verdicts() == ["trapped", "mixing"])
    finally:
        visit.leave()
