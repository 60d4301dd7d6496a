"""Runs that commit 8bd9d8d wrote go on with the algorithm with which they began."""

import tomllib
from pathlib import Path

import pytest

import sampler
from tests.saving import released

FIXTURES = Path(__file__).parents[1] / "release_8bd9d8d"
WELLS = sampler.Model(
    lambda x: ((x**2 - 4) ** 2).sum(),
    lambda x: 4 * x * (x**2 - 4),
    1,
    name="wells",
    hop=lambda x: -x,
)
RUNS = [
    ("toy", {}),
    ("formula", {}),
    pytest.param("hop", {"model": WELLS}, marks=pytest.mark.long),
]


@pytest.mark.parametrize("name, given", RUNS)
def test_a_finished_run_opens_whole_and_grows(name, given, tmp_path):
    path = released.unpack(FIXTURES, name, tmp_path)
    released.assert_opens_whole(path, given)
    released.assert_grows(path, released.next_draws(FIXTURES, name), given)


@pytest.mark.parametrize("name, given", RUNS)
def test_an_unfinished_run_goes_on(name, given, tmp_path):
    path = released.unpack(FIXTURES, f"{name}_unfinished", tmp_path)
    released.assert_goes_on(path, released.next_draws(FIXTURES, f"{name}_unfinished"), given)


def test_a_run_file_that_names_no_integrator_means_leapfrog(tmp_path):
    file = FIXTURES / "formula.toml"
    assert "integrator" not in tomllib.loads(file.read_text("utf-8"))
    assert sampler.run(file, out=tmp_path / "run.nc").settings.integrator == "leapfrog"
    released.assert_has_draws(tmp_path / "run.nc", released.next_draws(FIXTURES, "formula.toml"))


@pytest.mark.long
def test_a_run_with_a_hop_warns_that_it_goes_on_as_it_began(tmp_path):
    path = released.unpack(FIXTURES, "hop", tmp_path)
    for steps in (70, 80):
        result = sampler.run(model=WELLS, out=path, resume=True, steps=steps)
        assert "Metropolis test for its hop" in " ".join(result.notes)
        assert result.acceptance.radial == 1
    assert not sampler.run(model=WELLS, out=path, overwrite=True, steps=50).notes
    assert sampler.run(model=WELLS, out=path, resume=True, steps=80).acceptance.radial < 0.7


def test_a_formula_run_warns_that_its_unstable_trajectories_were_not_counted(tmp_path):
    warning = "before unstable trajectories were counted"
    path = released.unpack(FIXTURES, "formula", tmp_path)
    assert warning in " ".join(sampler.check(path).advice)
    assert warning in " ".join(sampler.run(out=path, resume=True, steps=200).notes)
    assert warning not in " ".join(sampler.check(released.unpack(FIXTURES, "toy", tmp_path)).advice)


def test_the_energy_error_covers_only_the_draws_that_have_one(tmp_path):
    path = released.unpack(FIXTURES, "toy", tmp_path)
    before = sampler.run(out=path, resume=True)
    assert before.energy_error is before.acceptance.hmc_error is None
    for more in (100, 300):
        grown = sampler.run(out=path, resume=True, steps=before.settings.steps + more)
        assert grown.energy_error.trajectories == more * before.settings.chains
        assert "did not record ΔH" in grown.energy_error.notes[0]
        assert grown.acceptance.hmc_error > 0
