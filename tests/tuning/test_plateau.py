"""Tuning N_MD where something other than the step size rejects trajectories."""

import math

import numpy as np
import pytest

import sampler
from sampler.parallel.workers import open_workers
from sampler.settings.resolution import resolve
from sampler.tuning.adaptation import Adaptation
from sampler.tuning.plateau import Trial, find_plateau

MOST = 10_000


def plateau_of(ceiling, needed, seed, wanted=0.7, trajectories=2000):
    """Walls let `ceiling` of the trajectories pass, and `needed` steps accept 70% of those."""
    rng = np.random.default_rng(seed)

    def run_trial(n_md):
        rate = ceiling * math.erfc(0.2725 * (needed / n_md) ** 2)
        return Trial(n_md, rng.binomial(trajectories, rate) / trajectories, trajectories)

    return find_plateau(run_trial, [run_trial(n) for n in (20, 40, 80, 160)], MOST, wanted)


@pytest.mark.parametrize("ceiling", [0.1, 0.3, 0.6])
@pytest.mark.parametrize("needed", [2, 30, 500])
def test_a_plateau_is_found_where_it_begins(ceiling, needed):
    found = [plateau_of(ceiling, needed, seed).n_md for seed in range(20)]
    assert 0.7 * needed <= min(found)
    assert np.median(found) <= 2.5 * needed


@pytest.mark.parametrize("needed", [500, 9000, 15_000])
def test_stiffness_is_no_plateau(needed):
    assert not any(plateau_of(1, needed, seed) for seed in range(20))


def test_a_few_rejections_are_no_plateau():
    options = {"wanted": 0.99, "trajectories": 80}
    assert not any(plateau_of(0.99, 30, seed, **options) for seed in range(20))


@pytest.mark.long
def test_walls_get_few_steps_and_advice():
    half_normals = sampler.Model(
        lambda x: 0.5 * (x * x).sum() if x.min() > 0 else np.inf,
        lambda x: x.copy(),
        start=np.ones(4),
    )
    by_cost = sampler.tune(model=half_normals, chains=1)
    assert by_cost.n_md <= 5 and "probably a wall" in by_cost.notes[0]

    given = {"model": half_normals, "chains": 1, "integrator": "leapfrog"}
    result = sampler.tune(**given)
    assert result.n_md <= 5
    # A trajectory turns each component's phase by T = 1, out of the π that lie before the wall.
    assert result.acceptance.hmc == pytest.approx((1 - 1 / math.pi) ** 4, abs=0.04)
    assert not result.targets_met
    assert "Finer steps do not help" in result.notes[1]

    hopeless = sampler.tune(**given, trajectory_length=3, n_md=10)
    assert hopeless.n_md == 10
    assert "shorter trajectory_length" in hopeless.notes[1]


def test_a_stiff_model_gets_its_many_steps():
    """Leapfrog is unstable unless a step is shorter than 2/ω, and here ωT/2 is 894."""
    settings = resolve({"beta": 1000, "trajectory_length": 40, "n_md": 2, "chains": 1})
    with open_workers(None) as workers:
        n_md, plateau = Adaptation(settings, workers, lambda *_: None).find_n_md(settings, 0.7)
    assert 894 < n_md < 2000
    assert plateau is None
