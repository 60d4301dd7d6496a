"""A mode that the trajectory turns by a multiple of π withholds `mixing`, and T gets the blame."""

import numpy as np
import pytest

import sampler
from benchmarks.repeating import RESONANT
from sampler.chain.chain import Chain
from sampler.settings.resolution import resolve

AUTOREGRESSIVE = RESONANT[0]


def resonance_of(result):
    return next((check for check in result.checks if check.name == "resonance"), None)


@pytest.fixture(scope="module")
def autoregressive():
    return sampler.Model(**AUTOREGRESSIVE.model)


@pytest.mark.long
@pytest.mark.parametrize("seed", [10, 11])
def test_one_mode_in_fifty_that_lies_along_no_axis(autoregressive, seed):
    given = AUTOREGRESSIVE.given | {"chains": 1, "steps": 10_000, "seed": seed}
    result = sampler.run(model=autoregressive, **given)
    assert (result.verdict, result.needed_steps) == ("too-short", None)
    assert "T = 1 resonates" in result.reason
    assert "T = 0.62" in " ".join(result.advice)
    assert "halving" in " ".join(result.advice)
    cured = sampler.run(model=autoregressive, **given | {"integrator": "halving", "steps": 20_000})
    assert cured.verdict == "mixing", cured.reason
    assert abs(cured.observables.action.mean - 25) < 4.5 * cured.observables.action.error


@pytest.mark.long
def test_the_samples_are_those_of_the_angle(autoregressive):
    n_md, length = 5, 1.005
    frequencies = np.sqrt(
        np.linalg.eigvalsh([AUTOREGRESSIVE.model["gradient"](axis) for axis in np.eye(50)])
    )
    angles = 2 * n_md * np.arcsin(frequencies * length / (2 * n_md))
    step = np.abs(np.sin(angles)).min()
    given = AUTOREGRESSIVE.given | {"trajectory_length": length, "steps": 1000}
    result = sampler.run(model=autoregressive, **given)
    expected = 4000 * result.acceptance.hmc * step**2 / 2
    assert expected / 2 < resonance_of(result).value < 2 * expected


@pytest.mark.long
def test_tune_does_not_recommend_it(autoregressive):
    tuned = sampler.tune(model=autoregressive, integrator="leapfrog")
    assert tuned.n_md == 5
    assert not tuned.decision.plain_hmc.safe
    assert "T = 1 resonates" in tuned.decision.plain_hmc.sentence
    assert tuned.decision.best["update"] != "none"
    assert "T = 0.62" in " ".join(tuned.notes)


@pytest.mark.parametrize("update", ["none", "radial", "winding"])
def test_it_gives_the_headline_of_the_toy_model(update):
    given = {"model": "toy", "beta": 4, "update": update, "steps": 500}
    result = sampler.run(**given)
    assert "T = 1 resonates" in result.reason
    assert "Run at least" not in result.reason
    assert sampler.run(**given | {"steps": 2000}, trajectory_length=0.62).verdict == "mixing"


def test_a_long_run_makes_up_for_a_mild_one():
    result = sampler.run(model="toy", beta=3.5, update="none", steps=20_000)
    assert result.verdict == "mixing", result.reason
    assert resonance_of(result).passed


@pytest.mark.parametrize(
    "given",
    [
        {"model": "toy", "beta": 4, "update": "site-radial"},  # Its jump moves each mode.
        {"model": "toy", "dim": 64},
        {"model": "rotor", "beta": 8, "n_t": 64},  # Its frequencies pass π, but it is anharmonic.
        {"model": "u1", "beta": 8, "length": 6},
        {"model": "two-site", "n_t": 8},
    ],
)
def test_no_false_alarm(given):
    assert resonance_of(sampler.run(**given, steps=100)) is None


def test_the_blocks_change_nothing():
    settings = resolve({"model": "toy", "beta": 4, "update": "none"})
    whole, pieces = Chain(settings), Chain(settings)
    steps = [pieces.advance(10).resonant_step for _ in range(8)]
    assert whole.advance(80).resonant_step == np.nanmin(steps) < 0.15
