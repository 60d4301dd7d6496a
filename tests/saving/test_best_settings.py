"""The tables that `tune` adds to a run file, and tuned files that have none."""

import tomllib
from pathlib import Path

import pytest

import sampler
from sampler.commands.common import gather
from sampler.errors import InputError
from sampler.saving.run_file import format_run_file, parse_run_file
from sampler.settings.resolution import resolve
from tests.saving import released

RELEASED = Path(__file__).parents[1] / "release_6a101e4" / "tuned.toml"
OWN = resolve({"lattice": "ring:4", "n_t": 4, "n_md": 9, "sigma_r": 0.25})
BEST = OWN.with_update("winding").but(integrator="harmonic", n_md=2, steps=700, warmup=1500)


def saved(folder, best):
    path = folder / "tuned.toml"
    path.write_text(format_run_file(OWN, best), "utf-8")
    return path


@pytest.mark.parametrize(
    "best", [BEST, OWN.with_update("none"), OWN.with_update("site-radial").with_parameter(2.5)]
)
def test_a_file_gives_its_own_settings_or_the_best(tmp_path, best):
    path = saved(tmp_path, best)
    assert resolve(gather(path, {})).to_dict() == OWN.to_dict()
    assert resolve(gather(path, {}, best=True)).to_dict() == best.to_dict()


def test_flags_override_the_best_and_find_the_tuned_values(tmp_path):
    path = saved(tmp_path, BEST)
    assert resolve(gather(path, {"steps": 5}, best=True)).to_dict() == BEST.but(steps=5).to_dict()
    back = resolve(gather(path, {"update": "radial", "integrator": "leapfrog"}, best=True))
    assert (back.sigma_r, back.n_md) == (0.25, 9)


@pytest.mark.parametrize("file, cause", [(None, "needs a run file"), (RELEASED, "holds no best")])
def test_best_needs_a_file_that_holds_it(file, cause):
    with pytest.raises(InputError, match=cause):
        gather(file, {}, best=True)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("best = 3", r"\[best\]: expected keys"),
        ("[best]\nn_md = 3", "'update' is missing"),
        ('[best]\nupdate = "radial"\nu = 3', r"\[best\]: unknown key"),
        ("[radial]\nmixed = true\niterations = -1", r"\[radial\]: iterations"),
    ],
)
def test_a_spoilt_table_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_run_file(text.encode(), "a.toml")


def test_a_tuned_file_of_the_release_keeps_its_settings():
    stored = tomllib.loads(RELEASED.read_text("utf-8"))
    del stored["format_version"]
    released.assert_holds(sampler.export(RELEASED).settings, stored)
