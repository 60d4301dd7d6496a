"""Stated errors against true ones, also where a slow mode lies under a fast one."""

import math

import numpy as np
import pytest

import sampler
from benchmarks.error_bars import ours
from benchmarks.known_series import LAYERED, SIMPLE, TOO_SLOW, Kind, ar
from sampler.settings.resolution import resolve
from sampler.statistics.autocorrelation import autocorrelation
from tests.support import ALLOWED_MISS, history_of, miss


def stated(kind, count, window="all-scales"):
    rng = np.random.default_rng(0)
    return [ours(kind.draw(rng), window) for _ in range(count)]


@pytest.mark.parametrize("title", SIMPLE | LAYERED)
def test_the_stated_error_is_the_true_one(title):
    kind = (SIMPLE | LAYERED)[title]
    results = stated(kind, 40)
    ratio = np.median([result.error for result in results]) / kind.true_error()
    assert ratio == pytest.approx(1, abs=0.15 if title in SIMPLE else 0.22)
    assert sum(result.is_trusted for result in results) >= 33


@pytest.mark.parametrize("window", ["wolff", "zero-crossing"])
def test_another_window_keeps_its_tau_int_but_not_too_small_an_error(window):
    kind = LAYERED["The oscillating AR(2) + 0.4 AR(0.985)"]
    estimate = autocorrelation(
        [history_of(kind.draw(np.random.default_rng(0))[0])], window
    ).estimate
    assert estimate.tau_int < 2  # In truth it is 9.
    assert estimate.error == pytest.approx(kind.true_error(), rel=0.4)


def test_a_mode_that_is_too_slow_for_the_series_is_not_mixing():
    results = stated(TOO_SLOW["Independent draws + 0.3 AR(0.999)"], 30)
    assert sum(result.is_trusted for result in results) <= 3


@pytest.mark.parametrize("capacity", [2**20, 2**16, 2**12])
def test_tau_int_does_not_depend_on_the_binning(capacity):
    antithetic = Kind((ar(-0.6),), 400_000).draw(np.random.default_rng(0))[0]
    estimate = autocorrelation([history_of(antithetic, capacity)]).estimate
    assert miss(estimate.tau_int, estimate.tau_int_error, 0.125) < ALLOWED_MISS
    assert estimate.tau_int == pytest.approx(0.125, rel=0.3)


def test_a_series_that_only_alternates_still_has_an_error():
    estimate = autocorrelation([history_of(np.tile([1.0, -1.0], 500))]).estimate
    assert 0 < estimate.error[0] < 0.01


def test_wolffs_s_alone_selects_his_window():
    assert resolve({}).window == "all-scales"
    assert resolve({"wolff_s": 2}).window == "wolff"
    assert resolve({"wolff_s": 2, "window": "all-scales"}).window == "all-scales"


@pytest.fixture(scope="module")
def tilted():
    c, s = math.cos(0.04), math.sin(0.04)

    def action(x):
        return (c * x[0] - s * x[1]) ** 2 / 2 + (s * x[0] + c * x[1]) ** 2 / (2 * 15**2)

    return sampler.Model(action, dim=2, width=2.5)


@pytest.mark.parametrize("window", [None, "wolff"])
def test_a_tilted_gaussian_has_an_honest_error(tilted, window):
    result = sampler.run(model=tilted, steps=10_000, window=window)
    entry = result.observables.x_0
    assert miss(entry.mean, entry.error, 0) < ALLOWED_MISS
    assert entry.error > 0.013  # Wolff's window alone gives 0.006.
    assert ("stops too early" in " ".join(result.advice)) == (window == "wolff")


@pytest.fixture(scope="module")
def gaussian():
    return sampler.Model(lambda x: 0.5 * np.sum((x - 3) ** 2), lambda x: x - 3, dim=2)


@pytest.mark.parametrize("half_turns", [1, 2, 3])
def test_the_advice_names_a_length_that_resonates(gaussian, half_turns):
    settings = {
        "model": gaussian,
        "sigma_r": 0,
        "steps": 2000,
        "n_md": 60,
        "integrator": "leapfrog",
    }
    result = sampler.run(trajectory_length=half_turns * math.pi, **settings)
    assert result.verdict != "mixing"
    advice = " ".join(result.advice)
    assert f"T = {half_turns * math.pi:.3g} resonates" in result.reason
    assert "radial" not in advice
    suggested = float(advice.split("try T = ")[1].split()[0])
    assert sampler.run(trajectory_length=suggested, **settings).verdict == "mixing"


@pytest.mark.parametrize("model", ["toy", "two-site"])
def test_barriers_are_not_blamed_on_the_length(model):
    result = sampler.run(model=model, sigma_r=0, steps=2000)
    assert result.verdict == "trapped"
    assert "resonates" not in result.reason


def test_chains_are_numbered_from_one():
    result = sampler.run(trajectory_length=1000, n_md=1, steps=50)
    assert result.reason.startswith("Chain 1 accepted")
