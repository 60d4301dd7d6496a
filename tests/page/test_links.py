import pytest

from app.page.settings.setup import Setup
from app.page.sidebar.links import read_query, write_query
from app.page.sidebar.presets import PRESETS
from tests.support import ODD_LATTICES


def opened(query):
    values, problems = read_query(query)
    setup, refused = Setup.salvaged(values, {})
    return setup, problems + refused


@pytest.mark.parametrize(
    "values",
    [
        *(preset.values for preset in PRESETS.values()),
        {"dim": 7, "sigma_r": 0, "site_x": 5, "playing": False, "trajectory_length": 0.25},
        {"left": "site-radial", "left_sigma_r": 0.7, "update": "winding", "colour": "sector"},
        {"lattice": ODD_LATTICES["star"] | {"name": "a&b=<c>"}, "kappa": 0.5, "energy": 1.0},
        {"left_n_md": 3, "left_trajectory_length": 0.25, "left_integrator": "halving"},
        {"model": "two-site", "integrator": "harmonic", "left_integrator": "leapfrog"},
        {"lattice": "honeycomb:2x3:open", "n_t": 4},
        {"lattice": ODD_LATTICES["star"] | {"name": "ring:4"}},
        {"lattice": ODD_LATTICES["single"], "observable": "correlator", "seed": 2**53 - 1},
    ],
)
def test_a_link_reproduces_the_page(values):
    before = Setup.of(values)
    after, problems = opened(write_query(before))
    assert (after.sides, after.page, problems) == (before.sides, before.page, [])


@pytest.mark.parametrize(
    "bad, words",
    [
        ("beta=-1", "beta must be"),
        ("beta=0", "beta must be"),
        ("sigma_r=nan", "sigma_r must be"),
        ("n_t=1e99", "n_t must be"),
        ("dim=3", "does not apply"),
        ("left_n_md=0", "left_n_md must be"),
        ("sigmar=1", "did you mean"),
        ("pace=3", "unknown pace"),
        ("site_x=2", "site_x must be"),
        ("chains=200", "at most 16"),
        ("preset=nope", "unknown preset"),
        ("lattice=lattice.yml", "cannot name a file"),
        ("lattice=ring:5", "odd cycle"),
        ("sites=3&bonds=0:1,1:2,2:0", "not bipartite"),
    ],
)
def test_a_bad_value_does_not_cost_the_good_ones(bad, words):
    setup, (problem,) = opened(f"u=5&{bad}&n_md=33&model=two-site")
    assert words in problem
    assert (setup.settings.target.system.u, setup.settings.n_md) == (5, 33)


def test_defaults_follow_the_size_and_chosen_values_stay():
    assert opened("dim=2&n_md=12&sigma_r=1.75")[0].changed({"dim": 128}).settings.n_md == 64
    assert opened("dim=2&n_md=13")[0].changed({"dim": 128}).settings.n_md == 13
