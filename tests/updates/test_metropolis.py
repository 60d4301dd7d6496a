"""Metropolis is a trajectory without a force: exact, free of gradients, and tuned by its step."""

import math

import pytest

import sampler
from sampler import tables
from tests.support import ALLOWED_MISS, miss, warm_chain
from tests.updates import test_updates

METROPOLIS = {"integrator": "metropolis"}
pytestmark = pytest.mark.long  # Each model's kernel is compiled anew for it.


@pytest.mark.parametrize("system", ["toy", "two-site", "formula"])
@pytest.mark.parametrize("update", ["none", "radial"])
def test_exact_means_and_marginals(system, update, monkeypatch):
    settings = test_updates.SYSTEMS[system] | METROPOLIS | {"trajectory_length": 2.5}
    monkeypatch.setitem(test_updates.SYSTEMS, system, settings)
    assert test_updates.worst_miss(update, system) < ALLOWED_MISS


@pytest.mark.filterwarnings("ignore:The model runs slowly")
def test_the_step_is_t_and_no_gradient_is_paid_for():
    calls = []

    def gradient(x):
        calls.append(1)
        return x

    model = sampler.Model(lambda x: (x**2).sum() / 2, gradient, 1, name="counted")
    settings = {"model": model, "update": "none", "trajectory_length": 3, **METROPOLIS}
    chain = warm_chain(**settings)
    chain.settings = chain.settings.but(probes=False)
    calls.clear()
    chain.advance(200)
    assert not calls
    rates = sampler.run(steps=3000, **settings).acceptance
    assert miss(rates.hmc, rates.hmc_error, 2 / math.pi * math.atan(2 / 3)) < ALLOWED_MISS


def test_n_md_changes_nothing_and_is_not_shown():
    usual, other = (sampler.run(steps=500, n_md=n_md, **METROPOLIS) for n_md in (None, 77))
    assert other.observables == usual.observables
    assert other.energy_error.step == 1
    assert "no effect" in other.notes[0] and not usual.notes
    assert "N_MD" not in tables.describe(other.settings)


def test_too_large_a_step_gets_advice_that_helps():
    result = sampler.run(dim=64, trajectory_length=20, steps=1000, **METROPOLIS)
    assert result.verdict == "stuck"
    assert "Shorten T" in result.reason and "N_MD" not in result.reason + str(result.advice)


def test_tune_fits_the_step(tmp_path):
    tuned = sampler.tune(dim=16, out=tmp_path / "tuned.toml", **METROPOLIS)
    assert tuned.targets_met and tuned.acceptance.hmc == pytest.approx(0.3, abs=0.05)
    assert tuned.fitted[0] == "trajectory_length"
    text = str(tables.tune_tables(tuned))
    assert "N_MD" not in text and "HMC" not in text
    again = sampler.run(tmp_path / "tuned.toml", steps=10)
    assert again.energy_error.step == tuned.trajectory_length
    with_force = sampler.run(tmp_path / "tuned.toml", steps=10, integrator="leapfrog")
    assert with_force.settings.trajectory_length == 1


def test_it_is_not_exported():
    with pytest.raises(sampler.InputError, match="NSL has no metropolis"):
        sampler.export(model="two-site", **METROPOLIS)
