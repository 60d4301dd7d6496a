"""Tempering crosses high barriers, the update in sinh z crosses heavy tails, and advice says so."""

import math

import numpy as np
import pytest
import scipy.special

import sampler
from app.page.explore.gallery import GALLERY
from tests.support import ALLOWED_MISS, miss


def meets(entry, value):
    return miss(entry.mean, entry.error, value) < ALLOWED_MISS


OTHER_SQUARES = " + ".join(f"x{index}²/2" for index in range(1, 10))
# By quadrature in the first case, and from the shares of the two wells in the others.
HIGH_BARRIERS = {
    "four wells": ("(x² − 4)² + x/4 + (y² − 4)² + y/4", -0.91128),
    "unequal Gaussians": ("−ln(0.9 exp(−(x − 8)²/2) + 0.1 exp(−(x + 8)²/2))", 6.4),
    "ten dimensions": (f"−ln(exp(−(x0 − 5)²/2) + exp(−(x0 + 5)²/2)) + {OTHER_SQUARES}", 0),
}


@pytest.mark.long
@pytest.mark.parametrize("action, mean", HIGH_BARRIERS.values(), ids=HIGH_BARRIERS)
def test_the_defaults_of_tempering_mix_high_barriers(action, mean):
    plain = sampler.run(action=action, update="none", steps=3000, chains=1)
    assert (plain.verdict, plain.better_update) == ("trapped", "tempered")
    cured = sampler.run(action=action, update="tempered")
    assert cured.verdict == "mixing"
    assert meets(cured.observables.x_0, mean)


@pytest.mark.parametrize("degrees", [1, 0.1])
def test_students_t_is_crossed_and_its_missing_means_are_named(degrees):
    def action(x):
        return (degrees + 2) / 2 * np.log1p(x @ x / degrees)

    own = {"log_r": lambda x: np.log(np.hypot(x[0], x[1]))}
    model = sampler.Model(action, dim=2, observables=own)
    result = sampler.run(model=model, update="sinh-radial", steps=10_000)
    digammas = scipy.special.digamma(1) - scipy.special.digamma(degrees / 2)
    assert meets(result.observables.log_r, (math.log(degrees) + digammas) / 2)
    assert result.verdict == "mixing"
    assert (result.observables.x_0.mean, result.observables.x_0.error) == (None, None)
    assert "these means do not exist" in " ".join(result.advice)


def test_a_mean_without_a_variance_has_no_error_bar():
    result = sampler.run(action="1.25 ln(1 + x²)", update="sinh-radial", steps=5000)
    assert result.observables.abs_first.mean > 0
    assert result.observables.abs_first.error is None
    assert result.observables.abs_first.lacks == "variance"
    assert "no error bar" in " ".join(result.advice)


CURED = {name: exhibit for name, exhibit in GALLERY.items() if exhibit.cure}


@pytest.mark.long
@pytest.mark.parametrize("exhibit", CURED.values(), ids=CURED)
def test_each_cure_of_the_gallery_meets_the_exact_means(exhibit):
    given = exhibit.settings | {"action": exhibit.action}
    result = sampler.run(**given, **exhibit.curing_settings)
    with_errors = [entry for entry in result.observables.values() if entry.error]
    assert result.verdict == "mixing"
    assert with_errors
    assert all(meets(entry, entry.exact) for entry in with_errors)


@pytest.mark.parametrize("name", ["double-well", "four-wells", "two-rings", "heavy-tail"])
def test_the_advice_names_the_cure(name):
    exhibit = GALLERY[name]
    result = sampler.run(action=exhibit.action, update="none", steps=4000, chains=1)
    assert result.verdict != "mixing"
    assert result.better_update == exhibit.cure


@pytest.mark.long
def test_tempered_scouts_find_a_well_that_leaps_miss():
    near = "(x0² + x1² + x2² + x3²)/2"
    far = "((x0 − 5)² + (x1 + 5)² + (x2 − 5)² + (x3 + 5)²)/2"
    result = sampler.run(action=f"−ln(exp(−{near}) + exp(−{far}))", update="none", steps=40_000)
    assert result.verdict != "mixing"
    assert result.better_update == "tempered"
    assert result.observables.x_0.bias < 0
