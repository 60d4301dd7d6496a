"""Models that people bring to other samplers. None may give a wrong number without a warning."""

import functools
import math

import numba
import numpy as np
import pytest
import scipy.special

import sampler
from tests.support import ALLOWED_MISS, miss

SCALE = 1.0


def normal(x):
    return 0.5 * (x**2).sum()


def slope(x):
    return x


def meets(entry, value):
    return miss(entry.mean, entry.error, value) < ALLOWED_MISS


@pytest.mark.parametrize(
    "action, dim, width",
    [
        (lambda x: ((x**2 - 4) ** 2).sum(), 2, 2),
        (lambda x: -np.logaddexp(np.log(9) - (x[0] - 8) ** 2 / 2, -((x[0] + 8) ** 2) / 2), 1, 1),
    ],
)
def test_a_sign_that_never_changes_is_not_mixing(action, dim, width):
    model = sampler.Model(action, dim=dim, width=width)
    for chains in (1, 4):
        result = sampler.run(model=model, chains=chains, n_md=40, steps=3000)
        assert result.verdict != "mixing"
        assert "x[" in " ".join([result.reason, *result.advice])
        assert result.better_update == "tempered"


def test_the_grid_takes_in_a_far_well():
    model = sampler.Model(
        lambda x: -np.logaddexp(-(x[0] ** 2) / 2, -((x[0] - 100) ** 2) / 2), dim=1
    )
    caged = sampler.run(model=model, sigma_r=0, steps=8000)
    assert caged.verdict != "mixing"
    assert caged.observables.l1_norm.exact == pytest.approx(50.399, abs=1e-3)
    assert caged.exact_region > 100
    free = sampler.run(model=model, sigma_r=4, n_radial=20, steps=40_000, n_md=3)
    assert free.verdict != "trapped"
    assert meets(free.observables.l1_norm, 50.399)


def test_an_unused_component_is_named():
    result = sampler.run(model=sampler.Model(lambda x: x[0] ** 2 + x[2] ** 2, dim=3), steps=5000)
    assert result.verdict != "mixing"
    assert "x[1] runs away" in result.reason
    assert result.observables.x_0.mean is not None


def test_cauchy_has_no_error_bar(tmp_path):
    model, out = sampler.Model(lambda x: np.log1p(x[0] ** 2), dim=1), tmp_path / "run.nc"
    for result in (sampler.run(model=model, steps=3000, out=out), sampler.check(out)):
        assert result.observables.x_0.error is None
        assert "means do not exist" in " ".join(result.advice)
        assert meets(result.observables.action, 2 * math.log(2))


@numba.njit
def scaled(x):
    return x / SCALE


@numba.njit
def scaled_action(x):
    return 0.5 * (scaled(x) ** 2).sum()


def test_a_changed_global_counts_even_in_a_helper(monkeypatch):
    scaled_action(np.ones(1))
    first = sampler.Model(scaled_action, dim=1)
    monkeypatch.setitem(globals(), "SCALE", 3.0)
    for model, scale in ((sampler.Model(scaled_action, dim=1), 3), (first, 1)):
        entry = sampler.run(model=model, steps=3000).observables.abs_first
        assert meets(entry, scale * math.sqrt(2 / math.pi))


@pytest.mark.parametrize("command", [sampler.run, functools.partial(sampler.scan, sigma_r=[1])])
def test_resume_refuses_another_model(command, tmp_path):
    options = {"out": tmp_path / "out", "steps": 200, "resume": True}
    first = command(model=sampler.Model(normal, slope, 3), **options)
    assert command(model=sampler.Model(normal, slope, 3), **options).settings == first.settings
    for other, change in [
        (sampler.Model(normal, slope, 4), "dim was 3"),
        (sampler.Model(lambda x: (x**2).sum(), dim=3), "the action has changed"),
    ]:
        with pytest.raises(sampler.InputError, match=change):
            command(model=other, **options)


def test_a_mean_far_from_the_origin():
    far = sampler.Model(lambda x: (x[0] - 2.45e6) ** 2 / 2, lambda x: x - 2.45e6, 1)
    result = sampler.run(model=far, steps=3000, sigma_r=np.array(1.5))
    assert result.verdict == "mixing"
    assert meets(result.observables.x_0, 2.45e6)


def test_a_start_and_own_observables():
    def action(x):
        inside = (x > 0).all() and 60 < x[0] < 80
        return (x[1:] - 4 * np.log(x[1:])).sum() if inside else np.inf

    with pytest.raises(sampler.InputError, match="start=point"):
        sampler.Model(action, dim=20)
    own = {"rest": lambda x: x[1:].mean(), "low": lambda x: x[0] < 65}
    model = sampler.Model(action, start=[70] + [5] * 19, observables=own)
    result = sampler.run(model=model, steps=4000, n_md=4, trajectory_length=3)
    assert meets(result.observables.rest, 5)
    assert meets(result.observables.low, 0.25)
    assert meets(result.observables.x_0, 70)


def test_a_failing_factorisation_gives_the_point_and_keeps_the_draws(tmp_path):
    def action(x):
        np.linalg.cholesky(np.array([[1.0, x[0] / 4], [x[0] / 4, 1.0]]))
        return 0.5 * x[0] ** 2

    def mended(x):
        return 0.5 * x[0] ** 2 if abs(x[0]) < 4 else np.inf

    options = {"out": tmp_path / "run.nc", "steps": 30_000, "sigma_r": 0, "warmup": 10}
    with pytest.raises(sampler.InputError, match=r"LinAlgError .* at x = \[-?4.*np\.inf"):
        sampler.run(model=sampler.Model(action, slope, 1), **options)
    assert (tmp_path / "run.nc.partial").exists()
    result = sampler.run(model=sampler.Model(mended, slope, 1), resume=True, **options)
    assert result.verdict == "mixing"


def test_float32():
    def action(x):
        y = x.astype(np.float32)
        return (y**4).sum() + np.float32(30)

    assert sampler.Model(action, lambda x: (4 * x**3).astype(np.float32), 3).dimension == 3
    with pytest.raises(sampler.InputError, match="does not match"):
        sampler.Model(action, lambda x: 4.4 * x**3, 3)


@pytest.mark.parametrize(
    "action",
    [
        lambda x: normal(x),
        functools.partial(lambda scale, x: scale * (x**2).sum(), 0.5),
        lambda x: scipy.special.logsumexp([0.5 * x @ x]),
    ],
)
def test_what_numba_cannot_compile_runs_with_one_note(action):
    with pytest.warns(UserWarning, match="slowly.*numba.njit") as notes:
        model = sampler.Model(action, slope, 3, observables={"square": lambda x: 2 * normal(x)})
    assert len(notes) == 1
    assert meets(sampler.run(model=model, steps=300, n_md=3, chains=2).observables.square, 3)
