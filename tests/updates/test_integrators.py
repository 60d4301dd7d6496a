"""Both integrators are reversible, keep volume, are of second order, and give the exact means."""

import numba
import numpy as np
import pytest

import sampler
from sampler.chain.engine import Engine
from sampler.updates.harmonic import rotate_and_kick
from sampler.updates.hmc import Hmc, leapfrog
from tests.support import ALLOWED_MISS, miss, warm_chain, without_timings

SYSTEM = {"model": "two-site", "u": 2, "n_t": 4}
pytestmark = pytest.mark.parametrize("integrator", ["leapfrog", "harmonic"])


@numba.njit
def by_leapfrog(hmc, model, walker):
    return leapfrog(hmc, model, walker)


@numba.njit
def by_rotation(hmc, model, walker):
    return rotate_and_kick(hmc, model, walker)


def flow(integrator, n_md):
    """The map of (field, momentum), with ΔH; and a point to try it on."""
    chain = warm_chain(integrator=integrator, **SYSTEM)
    settings, state = chain.settings, chain.state
    engine, step = Engine(settings, None, (0, 0)), settings.trajectory_length / n_md
    follow, hmc = by_leapfrog, Hmc(step, n_md, *np.zeros((2, len(state.field))))
    if engine.modes:
        engine.modes.fit(state.mode_sums)
        follow, hmc = by_rotation, engine.modes.kernel_data(step, n_md)

    def move(point):
        walker, (field, momentum) = engine.walker, np.split(point, 2)
        action, _, walker.proposal_gradient[:] = engine.evaluate(field)
        walker.proposal[:], walker.momentum[:] = field, momentum
        after, _ = follow(hmc, settings.target.kernel_data(), walker)
        change = after - action + (walker.momentum @ walker.momentum - momentum @ momentum) / 2
        return np.concatenate([walker.proposal, walker.momentum]), change

    return move, 0.4 * np.random.default_rng(0).standard_normal(16)


def test_reversibility_and_volume(integrator):
    (move, point), turn = flow(integrator, 5), np.repeat([1, -1], 8)
    end, _ = move(point)
    assert np.abs(end - point).max() > 0.1
    assert turn * move(turn * end)[0] == pytest.approx(point, abs=1e-12)
    slopes = [(move(point + h)[0] - move(point - h)[0]) / 2e-6 for h in 1e-6 * np.eye(16)]
    assert np.linalg.det(slopes) == pytest.approx(1, abs=1e-7)


def test_the_energy_error_is_of_second_order(integrator):
    (coarse, point), (fine, _) = flow(integrator, 20), flow(integrator, 80)
    assert coarse(point)[1] / fine(point)[1] == pytest.approx(16, rel=0.02)


@pytest.mark.parametrize("n_t, u", [(1, 18), (4, 2), (40, 6)])
def test_exact_means(integrator, n_t, u):
    result = sampler.run(
        model="two-site",
        n_t=n_t,
        u=u,
        n_md=6,
        integrator=integrator,
        steps=20_000,
        update="winding",
    )
    for entry in result.observables.values():
        assert entry.exact is None or miss(entry.mean, entry.error, entry.exact) < ALLOWED_MISS


def test_a_run_goes_on_with_its_frozen_widths(integrator, tmp_path):
    settings = SYSTEM | {"integrator": integrator}
    sampler.run(out=tmp_path / "a.nc", steps=100, **settings)
    grown = sampler.run(out=tmp_path / "a.nc", steps=300, resume=True)
    unbroken = sampler.run(out=tmp_path / "b.nc", steps=300, **settings)
    assert without_timings(grown) == without_timings(unbroken)


def test_only_leapfrog_is_exported(integrator):
    if integrator == "leapfrog":
        assert "Leapfrog" in sampler.export(integrator=integrator, **SYSTEM).text
    else:
        with pytest.raises(sampler.InputError, match="tune again with leapfrog"):
            sampler.export(integrator=integrator, **SYSTEM)


def test_harmonic_steps_go_further_at_weak_coupling(integrator):
    rate = sampler.run(
        integrator=integrator, n_md=1, steps=500, **SYSTEM | {"u": 0.3, "n_t": 64}
    ).acceptance.hmc
    assert (rate > 0.5) == (integrator == "harmonic")
