"""A seed fixes the chain, whatever the blocks, the threads or the tracing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sampler
from sampler.chain.iteration import HMC_ACCEPTED, JUMPS_ACCEPTED, PLANE_X, PLANE_Y
from sampler.kernels.interface import SECTOR_PLANE
from sampler.live.moves import read_moves
from sampler.models.planes import SITES
from sampler.parallel.cores import CORES
from tests.support import action_gradient_sign, offered_updates, target, warm_chain, without_timings

MODELS = ["toy", "two-site", "four-site"]


@given(st.lists(st.integers(0, 40), min_size=1, max_size=6), st.sampled_from(MODELS))
def test_blocks_do_not_matter(lengths, model):
    whole, pieces = (warm_chain(model=model, warmup=10) for _ in range(2))
    joined = np.concatenate([pieces.advance(length).records for length in lengths])
    assert np.array_equal(joined, whole.advance(sum(lengths)).records)


def test_threads_do_not_matter_and_the_seed_does(monkeypatch):
    def run(cores, seed):
        monkeypatch.setattr(CORES, "cores", cores)
        return without_timings(sampler.run(model="two-site", steps=3000, seed=seed))

    assert run(1, seed=5) == run(3, seed=5)
    assert run(1, seed=5)["observables"] != run(1, seed=6)["observables"]


@pytest.mark.parametrize(
    "update, model",
    [
        (update, model)
        for update, models in offered_updates().items()
        for model in models
        if model != "perylene"  # It is slow, and has the kernels of four sites.
    ],
)
def test_tracing_changes_nothing_and_shows_what_happened(update, model):
    # A trace follows angles past π, so it ends where the draw is only in their sector plane.
    plane = (0, 1) if SITES in target(model=model).planes else SECTOR_PLANE
    plain, traced = (warm_chain(plane, model=model, update=update, warmup=10) for _ in range(2))
    blocks = [traced.advance(1, trace=True) for _ in range(50)]
    records = np.concatenate([block.records for block in blocks])
    assert np.array_equal(records, plain.advance(50).records)
    for block, record in zip(blocks, records, strict=True):
        *jumps, trajectory = read_moves(traced.settings, block.trace)
        if traced.settings.integrator == "leapfrog":  # Halving varies the number of steps.
            assert len(trajectory.path) == traced.settings.n_md + 1
        assert sum(jump.accepted for jump in jumps) == record[JUMPS_ACCEPTED]
        assert trajectory.accepted == record[HMC_ACCEPTED]
        end = trajectory.path[-1 if trajectory.accepted else 0]
        assert end == pytest.approx(record[[PLANE_X, PLANE_Y]])


def test_a_traced_radial_update_gives_its_true_terms():
    chain = warm_chain((0, 1), sigma_r=0.5)
    for _ in range(20):
        jump, _ = read_moves(chain.settings, chain.advance(1, trace=True).trace)
        data = chain.settings.target.kernel_data()
        before, after = (action_gradient_sign(data, point.copy())[0] for point in jump.path)
        assert jump.path[1] == pytest.approx(jump.path[0] * np.exp(jump.log_jacobian / 2))
        assert jump.energy_change == pytest.approx(after - before)
        assert jump.probability == pytest.approx(min(1, np.exp(before - after + jump.log_jacobian)))


def test_measuring_correlators_changes_no_draw():
    plain, measured = (warm_chain(model="two-site", correlators=on) for on in (False, True))
    assert np.array_equal(plain.advance(100).records, measured.advance(100).records)
    assert plain.advance(1).curves == {}
    assert measured.advance(1).curves["correlators"].size


def test_divergences_are_rejected_and_counted():
    result = sampler.run(beta=1000, trajectory_length=1e4, n_md=200, steps=100)
    assert (result.divergences, result.acceptance.hmc) == (400, 0)
    assert np.isfinite(result.observables.l1_norm.mean)
