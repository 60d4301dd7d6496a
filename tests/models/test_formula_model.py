"""A formula as a model: what is refused, its exact answers, and its files."""

import math

import numpy as np
import pytest
import scipy.integrate

import sampler
from sampler.settings.resolution import resolve
from tests.support import ALLOWED_MISS, miss, target, without_timings

WELL = "(x² − 1)² + x/4"


@pytest.mark.parametrize(
    "action, cause",
    [
        ("3 + π", "has no variable"),
        ("y²", "does not depend on x"),
        ("x0² + x2²", "does not depend on x1"),
        ("x² + 0y", "does not rise enough as y grows"),
        ("(x − y)²", "does not rise enough as x with y grows"),
        ("−x²", "falls without end"),
        ("x³ + y²", "falls without end"),
        ("cos x", "cannot be normalised"),
        ("ln(1 + r²)", "does not rise enough as the distance from the origin grows"),
        ("x² + ln|x|", "piles up"),
        ("r² + 2 ln r", "piles up"),
        ("ln(−1 − x²)", "not finite at any point"),
        ("x² + 1/0", "not finite at any point"),
    ],
)
def test_what_is_no_distribution_is_refused_with_its_cause(action, cause):
    with pytest.raises(sampler.InputError, match=cause):
        sampler.run(action=action)


def test_heating_can_cost_a_tail_its_norm():
    assert target(action="ln(1 + x²)").dimension == 1
    with pytest.raises(sampler.InputError, match="cannot be normalised"):
        target(action="ln(1 + x²)", beta=0.4)


@pytest.mark.parametrize("beta", [0.3, 1, 4])
def test_beta_multiplies_the_action(beta):
    def integral(power):
        def weighted(x):
            return x**power * math.exp(-beta * ((x**2 - 1) ** 2 + x / 4))

        return scipy.integrate.quad(weighted, -6, 6, points=[-1, 1])[0]

    exact = target(action=WELL, beta=beta).exact_means()["x_0"]
    assert exact == pytest.approx(integral(1) / integral(0), abs=1e-5)


@pytest.mark.parametrize(
    "action, name, mean",
    [
        ("x − 3 ln x", "x_0", 4),  # It has weight only where x > 0.
        ("(x − 30)²/2 + y²", "x_0", 30),
        ("r²/2 + x15/2", "x_15", -0.5),
        ("|x| + |y|", "l1_norm", 2),
    ],
)
def test_formulas_of_other_shapes_meet_their_means(action, name, mean):
    result = sampler.run(action=action, steps=4000)
    entry = result.observables[name]
    assert result.verdict == "mixing"
    assert miss(entry.mean, entry.error, mean) < ALLOWED_MISS


def test_it_has_the_observables_and_the_draws_of_the_same_own_model():
    model = sampler.Model(lambda x: x @ x / 2, lambda x: x, dim=2)
    own, typed = (
        sampler.run(**given, steps=50, warmup=0, draws=True)
        for given in ({"model": model}, {"action": "(x² + y²)/2"})
    )
    assert list(typed.observables) == list(own.observables)
    np.testing.assert_allclose(typed.draws.posterior.x_1, own.draws.posterior.x_1, atol=1e-9)


def test_a_run_is_saved_made_longer_and_checked(tmp_path):
    given, out = {"action": WELL, "update": "tempered", "heat": 50}, tmp_path / "run.nc"
    sampler.run(**given, steps=200, out=out)
    longer = sampler.run(**given, steps=500, out=out, resume=True)
    whole = sampler.run(**given, steps=500)
    assert without_timings(longer)["observables"] == without_timings(whole)["observables"]
    checked = sampler.check(out, warmup=0)
    assert checked.observables.x_0.mean == pytest.approx(whole.observables.x_0.mean)
    with pytest.raises(sampler.InputError, match="action"):
        sampler.run(**given | {"action": "x²"}, steps=900, out=out, resume=True)


def test_another_model_takes_no_formula():
    with pytest.raises(sampler.InputError, match="action"):
        sampler.run(model="toy", action="x²")


@pytest.mark.parametrize("fields", [False, True])
def test_check_takes_no_far_draw_of_a_heavy_tail_for_a_warm_up(fields, tmp_path):
    given = {"action": "1.1 ln(1 + 5r²)", "update": "sinh-radial", "steps": 5000}
    ran = sampler.run(**given, out=tmp_path / "run.nc", fields=fields)
    checked = sampler.check(tmp_path / "run.nc")
    assert checked.observables.action.error < 1.2 * ran.observables.action.error
    assert checked.observables.x_0.lacks == "mean"


@pytest.mark.parametrize(
    "action, cause",
    [("sine(x) + x²", "did you mean sin"), ("exp2(x²)", "is unknown"), ("sin^-1 x", "asin")],
)
def test_a_name_that_only_begins_like_a_function_is_refused(action, cause):
    with pytest.raises(sampler.InputError, match=cause):
        sampler.run(action=action)


@pytest.mark.parametrize(
    "action",
    [
        "101 ln(y) + (99*79^2 + 100(x - 299852.4)^2)/(2 y^2)",  # It starts far above its well.
        "5 ln(x) + ln(exp(1/x) - 1)",  # Far out, rounding makes its action −∞.
    ],
)
def test_a_proper_weight_whose_action_falls_at_first_is_taken(action):
    assert resolve({"action": action}).target.name == "formula"


def test_a_chain_between_close_walls_is_told_to_shorten_its_trajectories():
    box = {"action": "x + 0 ln(x) + 0 ln(1 - x)", "update": "none", "steps": 1500}
    result = sampler.run(trajectory_length=1000, **box)
    assert result.verdict == "stuck"
    assert "Shorten T" in result.reason
    assert sampler.run(trajectory_length=0.3, **box).verdict == "mixing"
