"""Unstable trajectories withhold `mixing` where they hide weight, and nowhere else."""

import re

import numpy as np
import pytest

import sampler
from tests.saving.test_new_observables import run_until_killed

BANANA = "(1-x)^2 + 100(y-x^2)^2"


def check_of(result):
    return next((check for check in result.checks if check.name == "unstable"), None)


def test_the_leapfrog_on_the_banana_is_told_where_it_fails_and_what_helps():
    result = sampler.run(action=BANANA, integrator="leapfrog")
    assert result.verdict == "trapped"
    assert f"blew up in {result.unstable:,} of 80,000" in result.reason
    assert "above its mean" in result.reason
    assert any("--integrator halving" in sentence for sentence in result.advice)


def test_the_neck_of_a_funnel_is_found_below():
    funnel = "y²/18 + y/2 + x² exp(−y)/2"
    sentence = check_of(sampler.run(action=funnel, integrator="leapfrog", n_md=8)).sentence
    assert "around y = " in sentence and "below its mean" in sentence


@pytest.mark.parametrize("integrator", ["leapfrog", "halving"])
@pytest.mark.parametrize(
    "action", ["x²/2 + 0 sqrt(x)", "x − 0.2 ln(x)", "x^4 + y² − 0.5 ln(x)", "−ln(x) − 2 ln(1 − x)"]
)
def test_a_wall_raises_no_alarm(action, integrator):
    result = sampler.run(action=action, integrator=integrator, n_md=6)
    assert result.divergences > 1000
    assert check_of(result) is None or check_of(result).passed


def test_the_barriers_of_a_built_in_model_are_not_judged():
    result = sampler.run(model="two-site", n_md=2, steps=2000)
    assert result.unstable and check_of(result) is None


def test_a_resumed_run_remembers_where_its_trajectories_failed(tmp_path):
    settings = {"action": BANANA, "integrator": "leapfrog", "n_md": 12, "chains": 1}
    whole = sampler.run(steps=3000, **settings)
    run_until_killed(out := tmp_path / "run.nc", 1500, steps=3000, **settings)
    resumed = sampler.run(out=out, resume=True)
    assert "They begin" in check_of(whole).sentence
    assert check_of(resumed) == check_of(whole)


def stan_file(folder, divergences):
    """Independent draws, of which those with the lowest tau are marked as divergent."""
    mu, tau = np.random.default_rng(1).normal(size=(2, 4000))
    rows = np.column_stack([-(mu**2 + tau**2) / 2, tau < np.sort(tau)[divergences], mu, tau])
    path = folder / "output.csv"
    np.savetxt(path, rows, delimiter=",", header="lp__,divergent__,mu,tau", comments="")
    return path


def test_the_divergences_of_another_sampler_are_held_against_the_error(tmp_path):
    few = sampler.check(stan_file(tmp_path, 2))
    assert few.verdict == "mixing" and "in 2 of" in check_of(few).sentence
    many = sampler.check(stan_file(tmp_path, 40))
    assert many.verdict == "trapped" and re.search("around tau = [-−]2", many.reason)
    assert "adapt_delta" in " ".join(many.advice)


@pytest.mark.long
def test_tune_does_not_call_the_leapfrog_safe_on_the_banana():
    answer = sampler.tune(action=BANANA, integrator="leapfrog").decision.plain_hmc
    assert answer.safe is False and "halving" in answer.sentence


@pytest.mark.long
@pytest.mark.parametrize("guess", [2, 400])
def test_with_halving_tune_finds_the_cheapest_steps_from_either_side(guess):
    """The valley is stable from about N_MD = 25 where most of the weight lies."""
    tuned = sampler.tune(action=BANANA, n_md=guess)
    assert 20 <= tuned.n_md <= 70
    assert (tuned.targets.hmc, tuned.targets_met, tuned.fitted) == (None, True, ["sigma_r"])
