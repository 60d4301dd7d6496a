"""The energy error obeys its exact laws on a Gaussian, and says where it cannot be trusted."""

import math
from typing import NamedTuple

import numpy as np
import pytest

import sampler
from sampler.chain import engine
from sampler.chain.energy_error import EnergyErrors, means_of
from sampler.result import Result
from sampler.rounding import rate_with_error
from sampler.tables import run_tables
from sampler.tables.energy_error import acceptance_rows
from sampler.updates.hmc import begin_trajectory, end_trajectory, leapfrog
from sampler.updates.walker import apply
from tests.support import ALLOWED_MISS, miss, warm_chain

DIMENSION = 16
GAUSSIAN = {"action": " + ".join(f"x{i}^2/2" for i in range(DIMENSION)), "update": "none"}
MEANS = "delta_h", "delta_h_squared", "exp_minus_delta_h"


def on_the_gaussian(n_md, **settings):
    settings = {"integrator": "leapfrog", "steps": 10_000} | settings
    return sampler.run(**GAUSSIAN, n_md=n_md, **settings)


def exact_moments(n_md):
    """⟨ΔH⟩ and ⟨ΔH²⟩. Leapfrog is a linear map of each (x, p), so ΔH is a quadratic form."""
    step = 1 / n_md
    kick, drift = np.array([[1, 0], [-step / 2, 1]]), np.array([[1, step], [0, 1]])
    flow = np.linalg.matrix_power(kick @ drift @ kick, n_md)
    form = (flow.T @ flow - np.eye(2)) / 2
    mean = DIMENSION * np.trace(form)
    return mean, mean**2 + 2 * DIMENSION * np.trace(form @ form)


def miss_of_one(result):
    entry = result.energy_error.exp_minus_delta_h
    return miss(entry.mean, entry.error, 1)


def miss_of_the_fourth_power(coarse, fine):
    first, second = (each.energy_error.delta_h_squared for each in (coarse, fine))
    span = math.log(coarse.energy_error.step / fine.energy_error.step)
    error = math.hypot(first.error / first.mean, second.error / second.mean) / span
    return miss(math.log(first.mean / second.mean) / span, error, 4)


@pytest.mark.long
@pytest.mark.parametrize("n_md, n_hmc", [(2, 1), (8, 3), (200, 1)])
def test_the_means_are_the_exact_ones(n_md, n_hmc):
    energy = on_the_gaussian(n_md, n_hmc=n_hmc, steps=4000).energy_error
    assert (energy.step, energy.trajectories) == (1 / n_md, 16_000 * n_hmc)
    for key, exact in zip(MEANS, (*exact_moments(n_md), 1), strict=True):
        assert miss(energy[key].mean, energy[key].error, exact) < ALLOWED_MISS
        assert energy[key].doubt is None


@pytest.mark.long
def test_the_square_falls_like_the_fourth_power_of_the_step():
    assert miss_of_the_fourth_power(on_the_gaussian(8), on_the_gaussian(32)) < ALLOWED_MISS


@pytest.mark.long
def test_the_acceptance_is_about_erfc():
    result = on_the_gaussian(2)
    rates, predicted = result.acceptance, result.energy_error.predicted_acceptance
    assert predicted.error < (1 - rates.hmc) / 10
    assert miss(rates.hmc, rates.hmc_error, predicted.mean, predicted.error) < ALLOWED_MISS


class LastKickMissing(NamedTuple):
    """Not reversible, and only of first order. It still keeps volumes."""

    step: float
    n_steps: int
    first_momentum: np.ndarray
    last_gradient: np.ndarray


class WithFriction(NamedTuple):
    """It does not keep volumes."""

    step: float
    n_steps: int
    first_momentum: np.ndarray
    last_gradient: np.ndarray


@apply.register(LastKickMissing)
def _without_the_last_kick(hmc, model, walker, rng):
    begin_trajectory(model, walker, rng)
    before = 0.0
    for i in range(len(walker.momentum)):
        before += walker.momentum[i] ** 2
    proposed = leapfrog(hmc, model, walker)
    for i in range(len(walker.momentum)):
        walker.momentum[i] += 0.5 * hmc.step * walker.proposal_gradient[i]
    return end_trajectory(walker, rng, proposed, before)


@apply.register(WithFriction)
def _with_friction(hmc, model, walker, rng):
    begin_trajectory(model, walker, rng)
    before = 0.0
    for i in range(len(walker.momentum)):
        before += walker.momentum[i] ** 2
    proposed = leapfrog(hmc, model, walker)
    for i in range(len(walker.momentum)):
        walker.momentum[i] *= 0.999
    return end_trajectory(walker, rng, proposed, before)


@pytest.mark.long
@pytest.mark.parametrize("broken", [LastKickMissing, WithFriction])
def test_a_broken_integrator_is_caught(broken, monkeypatch):
    monkeypatch.setattr(engine, "Hmc", broken)
    coarse, fine = on_the_gaussian(8), on_the_gaussian(32)
    assert miss_of_one(coarse) > ALLOWED_MISS
    assert coarse.energy_error.exp_minus_delta_h.doubt is None  # No tail excuses it.
    assert miss_of_the_fourth_power(coarse, fine) > ALLOWED_MISS


def means(changes):
    kept = EnergyErrors()
    kept.add(np.reshape(changes, (-1, 1)))
    return means_of([kept], n_hmc=1)


def gaussian_changes(mean, count=20_000):
    """With the variance for which ⟨e^−ΔH⟩ = 1."""
    return np.random.default_rng(0).normal(mean, math.sqrt(2 * mean), count)


def test_a_mean_that_rests_on_rare_falls_is_doubted():
    assert not any(means(gaussian_changes(0.3))[key].doubt for key in MEANS)
    coarse = means(gaussian_changes(20))
    assert coarse.exp_minus_delta_h.doubt and not coarse.delta_h.doubt


@pytest.mark.parametrize("wild", [np.inf, -np.inf, np.nan, 1e200])
def test_diverged_trajectories_make_the_means_infinite(wild):
    found = means([*gaussian_changes(0.1, 9000), *[wild] * 1000])
    assert found.diverged == 1000
    assert found.delta_h.mean is found.delta_h_squared.mean is None
    assert found.predicted_acceptance.mean is None
    entry = found.exp_minus_delta_h
    assert "too low by about 0.1" in entry.doubt
    assert entry.mean == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize("delta_h", [100, 1000, 1e6])
def test_a_hopeless_step_predicts_no_acceptance_in_few_digits(delta_h):
    found = means(gaussian_changes(delta_h, 5000))
    result = Result(energy_error=found, acceptance=Result(hmc=0.0, hmc_error=1 / 5000))
    predicted, accepted = acceptance_rows(result)
    assert (predicted.value, accepted.value) == ("0.00 ± 0.02%", "< 0.06%")


def test_errors_include_autocorrelation():
    changes = gaussian_changes(0.1, 2000)
    assert means(changes.repeat(16)).delta_h.error == pytest.approx(
        means(changes).delta_h.error, rel=0.3
    )


def test_the_heavy_tail_of_a_barrier_is_named():
    result = sampler.run(model="toy", steps=5000)
    assert "heavy tail" in result.energy_error.delta_h_squared.doubt
    assert "not reliable" in str(run_tables(result))


def test_the_error_of_an_acceptance_is_its_scatter():
    rates = [sampler.run(steps=500, chains=1, seed=seed).acceptance for seed in range(40)]
    for name in ("hmc", "radial"):
        scatter = np.std([each[name] for each in rates], ddof=1)
        error = np.mean([each[f"{name}_error"] for each in rates])
        assert miss(scatter, error / math.sqrt(2 * len(rates)), error) < ALLOWED_MISS


@pytest.mark.parametrize(
    "rate, error, text",
    [
        (0.8123, 0.0031, "81.2 ± 0.3%"),
        (0.99999, 1e-5, "99.999 ± 0.001%"),
        (1, 1e-4, "> 99.97%"),
        (0, 1e-3, "< 0.3%"),
        (1, 1, "1 of 1"),
        (0, 1 / 6, "0 of 6"),
    ],
)
def test_no_rate_reads_as_certain(rate, error, text):
    assert rate_with_error(rate, error) == text


@pytest.mark.long
def test_a_tempered_jump_is_not_counted():
    chain = warm_chain(update="tempered")
    block = chain.advance(3, trace=True)
    outcomes = block.trace["energy_change"][block.trace["is_outcome"] == 1]
    assert block.energy_changes[:, 0].tolist() == outcomes[1::2].tolist()
