"""No fixed stride locks onto a hop, even if the hop is a symmetry of the action."""

import numpy as np
import pytest

import sampler
from app.page.explore.readouts import describe_move
from sampler.chain.chain import Chain
from sampler.live.moves import read_moves
from sampler.settings.resolution import resolve
from tests.saving.released import contents

pytestmark = pytest.mark.long

ALLOWED_MISS = 4.5  # Standard errors.


def wells(hop):
    return sampler.Model(
        lambda x: ((x**2 - 4) ** 2).sum(),
        lambda x: 4 * x * (x**2 - 4),
        1,
        start=[2.0],
        width=0.5,
        hop=hop,
    )


@pytest.fixture(scope="module")
def mirrored():
    return wells(lambda x: -x)


def assert_each_saved_chain_has_both_signs(model, folder, observable="x_0"):
    result = sampler.run(model=model, thin=10, steps=4000, out=folder / "run.nc")
    signs = np.sign(contents(folder / "run.nc")[1][observable])
    assert np.abs(signs.mean(axis=1)).max() < ALLOWED_MISS / np.sqrt(signs.shape[1])
    assert result.verdict == "mixing", result.reason


def test_thinning_keeps_both_signs(mirrored, tmp_path):
    assert_each_saved_chain_has_both_signs(mirrored, tmp_path)


def test_a_hop_that_ignores_its_generator_does_not_alternate(tmp_path):
    assert_each_saved_chain_has_both_signs(wells(lambda x, rng: -x), tmp_path)


def test_half_a_turn_does_not_alternate(tmp_path):
    model = sampler.Model(lambda x: 12 * np.cos(2 * x[0]), dim=1, period=2 * np.pi, hop=[np.pi])
    assert_each_saved_chain_has_both_signs(model, tmp_path)


@pytest.mark.parametrize("n_radial", [1, 2])
@pytest.mark.parametrize("n_md", [8, 9, 10, 12])  # They give the probes several strides.
def test_chains_from_one_well_are_right_and_mixing(mirrored, n_radial, n_md):
    result = sampler.run(model=mirrored, n_radial=n_radial, n_md=n_md, steps=2000, seed=n_md)
    assert result.verdict == "mixing", result.reason
    entry = result.observables.x_0
    assert abs(entry.mean) < ALLOWED_MISS * entry.error
    assert entry.tau_int == pytest.approx(0.5, abs=0.15)


def test_without_the_hop_they_are_trapped(mirrored):
    result = sampler.run(model=mirrored, n_radial=0, steps=2000)
    assert (result.verdict, result.better_update) == ("trapped", "winding")


def test_the_page_shows_the_test_that_was_made(mirrored):
    settings = resolve({"model": mirrored})
    hop, *_, trajectory = read_moves(settings, Chain(settings).advance(1, trace=True).trace)
    assert describe_move(hop, settings)["probability"] == "1 / (1 + exp(ΔS)) = 50.0%"
    assert describe_move(trajectory, settings)["probability"].startswith("min(1, ")
