"""The map of where plain HMC is safe."""

import itertools

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.signal import lfilter

import sampler
from sampler.statistics.unvisited import Boxes, unvisited_weight
from sampler.tables import scan_tables
from tests.support import ALLOWED_MISS, miss, without_timings

LABEL, X, Y = 0, 1, 2


def gaussian_draws(rng, count, memory=0.0):
    noise = rng.standard_normal((count, 2)) * np.sqrt(1 - memory**2)
    return np.column_stack([np.zeros(count), lfilter([1], [1, -memory], noise, axis=0)])


@pytest.fixture
def sortings():
    rng = np.random.default_rng(1)
    truth = [gaussian_draws(rng, 5000) for _ in range(4)]
    return [Boxes(truth, LABEL, columns) for columns in ([], [X], [X, Y])]


@pytest.mark.parametrize("memory", [0.0, 0.9])
def test_a_short_chain_that_mixes_misses_nothing_although_it_leaves_boxes_empty(sortings, memory):
    chain = gaussian_draws(np.random.default_rng(2), 1500, memory)
    in_the_plane = sortings[-1].unvisited(chain)
    assert miss(*in_the_plane, 0) < ALLOWED_MISS
    assert unvisited_weight(chain, sortings).at_least < 0.01


def test_a_chain_on_one_side_misses_half(sortings):
    chain = gaussian_draws(np.random.default_rng(2), 4000)
    weight = unvisited_weight(chain[chain[:, X] > 0], sortings)
    one_slice = 1 / 32  # The chain may touch the slice at its edge.
    allowed = ALLOWED_MISS * weight.error
    assert 0.5 - one_slice - allowed < weight.mean < 0.5 + allowed


def central_sector(beta):
    """Its weight and its ⟨|x|⟩, and the whole ⟨|x|⟩, for one component of the toy model."""

    def integral(power, end):
        return quad(lambda x: x**power * np.exp(-beta * x**2) * np.cos(x) ** 2, 0, end, limit=200)[
            0
        ]

    inside, whole = integral(0, np.pi / 2), integral(0, 40)
    return inside / whole, integral(1, np.pi / 2) / inside, integral(1, 40) / whole


@pytest.mark.long
def test_the_toy_models_map_has_the_exact_missed_weight_and_bias():
    result = sampler.scan(model="toy", vary=["dim=1,2", "beta=0.125,0.5,20"])
    for point in result.points:
        plain, dim = point.plain_hmc, point.at.dim
        weight, trapped, whole = central_sector(point.at.beta)
        assert miss(plain.missed_weight, plain.missed_weight_error, 1 - weight**dim) < ALLOWED_MISS
        assert miss(plain.bias, plain.bias_error, dim * (trapped - whole)) < ALLOWED_MISS
        assert plain.safe is (point.at.beta == 20)
        assert point.simplest_update == ("none" if plain.safe else "radial")


@pytest.mark.long
def test_the_map_of_two_sites_is_smooth_and_a_cell_shows_its_trap_again():
    result = sampler.scan(model="two-site", vary=["u=1,2,4,8", "beta=0.5,2"], n_t=16)
    cells = {tuple(point.at.values()): point.plain_hmc for point in result.points}
    assert cells[1, 0.5].safe
    column = [cells[u, 2] for u in (2, 4, 8)]
    assert [cell.safe for cell in column] == [False] * 3
    for weaker, stronger in itertools.pairwise(column):
        assert weaker.missed_weight < stronger.missed_weight

    shown = dict(cells[4, 2].settings, steps=20_000)
    assert sampler.run(**shown | {"update": "none", "sigma_r": None}).verdict == "trapped"
    assert sampler.run(**shown).verdict != "trapped"


@pytest.mark.long
def test_the_rotor_freezes_and_a_formula_loses_its_shallow_well():
    warm, cold = sampler.scan(model="rotor", vary=["n_t=128", "beta=0.5,8"]).points
    assert (warm.simplest_update, cold.simplest_update) == ("none", "winding")
    assert (
        miss(cold.plain_hmc.bias, cold.plain_hmc.bias_error, -cold.observables.charge_squared.exact)
        < ALLOWED_MISS
    )

    vary = ["beta=1,12", "trajectory_length=1"]
    warm, cold = sampler.scan(action="(x^2 - 1)^2 + y^2", vary=vary).points
    assert warm.plain_hmc.safe and cold.plain_hmc.safe is False
    assert abs(cold.plain_hmc.missed_weight - 0.5) < 1 / 32 + 5 * cold.plain_hmc.missed_weight_error


@pytest.mark.long
def test_a_larger_budget_decides_what_a_small_one_left_open(tmp_path):
    given = {"model": "two-site", "vary": ["u=16", "beta=8,16"], "out": tmp_path / "map.csv"}
    hasty = sampler.scan(budget=0.01, **given)
    assert not hasty.points[1].is_decided
    assert "larger --budget" in scan_tables(hasty)[-1].notes[-1]
    patient = sampler.scan(budget=5, resume=True, **given)
    assert patient.points[1].is_decided and patient.points[1].plain_hmc.safe is False
    assert sampler.scan(out=given["out"], resume=True).points == patient.points


@pytest.mark.long
def test_a_seed_fixes_the_map():
    first, second = (sampler.scan(model="toy", vary=["dim=1,2", "beta=1"]) for _ in range(2))
    assert list(map(without_timings, first.points)) == list(map(without_timings, second.points))


@pytest.mark.long
def test_the_border_of_the_safe_region_does_not_move_with_the_seed():
    """At β = 1.5 plain HMC misses about 0.01% of the weight, which some runs' probes find."""
    vary = {"beta": [1.5, 6], "seed": range(8)}
    points = sampler.scan(model="two-site", u=1, vary=vary).points
    assert [point.plain_hmc.safe for point in points] == [True] * 8 + [False] * 8
