"""The verdict where no exact answer helps it."""

import numpy as np
import pytest

import sampler
from benchmarks import verdict as scoring
from benchmarks.verdict_over_time import page_verdicts, verdict_after_advice
from sampler.chain.summary import summarise
from sampler.chain.tally import Tally
from sampler.settings.resolution import resolve
from tests.support import ALLOWED_MISS, miss, warm_chain

RING = {"lattice": scoring.RING, "u": 4, "beta": 2, "n_t": 16, "n_md": 20, "steps": 2000}
RING_PHI_SQUARED = 25.082735


@pytest.fixture(autouse=True)
def hide_the_exact_values_of_the_ring(monkeypatch):
    monkeypatch.setattr("sampler.lattices.system.MAX_EXACT_SITES", 4)


def failed(result):
    return {check.name for check in result.checks if not check.passed}


@pytest.mark.parametrize("chains", [1, 4])
def test_plain_hmc_on_a_ring_is_trapped_and_its_bias_is_told(chains):
    result = sampler.run(sigma_r=0, chains=chains, **RING)
    entry = result.observables.phi_squared
    assert result.verdict == "trapped"
    assert failed(result) >= {"crossings", "probes"}
    assert {"phi_squared", "det_sign"} <= set(result.probes.off)
    assert miss(entry.mean - entry.bias, entry.bias_error, RING_PHI_SQUARED) < ALLOWED_MISS
    assert 0.1 < result.probes.missed_weight < 0.6
    assert "⟨|Φ|²⟩ is too low" in " ".join(result.advice)
    assert "winding" in result.advice[-1]


@pytest.mark.long
def test_without_probes_that_ring_would_pass():
    settings = resolve(RING | {"sigma_r": 0, "n_md": 60, "steps": 6000})
    assert scoring.blind_summary(settings).verdict == "trapped"
    assert scoring.blind_summary(settings.but(probes=False)).verdict == "mixing"


def test_winding_frees_the_ring():
    result = sampler.run(update="winding", **RING)
    assert (result.verdict, result.probes.off, result.advice) == ("mixing", [], [])
    for entry in result.observables.values():
        assert miss(entry.bias, entry.bias_error, 0) < ALLOWED_MISS


@pytest.mark.long
def test_perylene_does_not_pass_with_a_sign_of_one():
    result = sampler.run(model="perylene")
    assert result.verdict != "mixing"
    assert "crossings" in failed(result)


def test_a_little_missed_weight_matters_once_the_errors_are_small():
    weak = RING | {"u": 1.6, "n_t": 8, "n_md": 30, "steps": 5000, "start": "central"}
    result = sampler.run(sigma_r=0, **weak)
    assert result.verdict != "mixing"
    assert 0 < result.probes.missed_weight < 0.01
    assert "hardly visited" in result.advice[0]
    assert result.better_update == "winding"


def test_a_start_far_out_is_not_mixing():
    chain = warm_chain(chains=1)
    assert chain.place(np.array([3000.0, 3000.0]))
    tally = Tally.empty(chain.settings)
    for _ in range(20):
        tally.add(chain.advance(500))
        assert summarise(chain.settings, [tally]).verdict != "mixing"


@pytest.mark.parametrize("settings", [{}, {"model": "four-site", "n_t": 2, "correlators": True}])
def test_probes_leave_the_draws_alone_and_ignore_the_blocks(settings):
    whole, pieces, unprobed = (warm_chain(**settings) for _ in range(3))
    unprobed.settings = unprobed.settings.but(probes=False)
    block, blocks = whole.advance(700), [pieces.advance(length) for length in (1, 2, 97, 600)]
    np.testing.assert_array_equal(block.records, unprobed.advance(700).records)
    for part in ("origins", "landed", "scouted"):
        joined = np.vstack([getattr(each.probes, part) for each in blocks])
        assert len(joined)
        np.testing.assert_array_equal(getattr(block.probes, part), joined)


@pytest.mark.parametrize("settings", [{}, {"chains": 1}, {"model": "two-site", "n_t": 1}])
def test_following_the_advice_ends_in_mixing(settings):
    verdicts = [verdict_after_advice(seed, settings) for seed in range(10)]
    assert verdicts.count("mixing") >= 9


@pytest.mark.parametrize("seed", range(3))
def test_the_default_page_keeps_its_sides_apart(seed):
    left, right = page_verdicts(seed, seconds=20)
    assert "trapped" in left - right
    assert "mixing" in right - left


@pytest.mark.long
def test_a_part_of_the_benchmark():
    systems = [scoring.SYSTEMS[index] for index in (0, 2, 3, 15)]
    scores = [scoring.score(case) for case in scoring.cases([7], systems)]
    wrong = [each.verdict for each in scores if each.miss > scoring.WRONG]
    good = [each.verdict for each in scores if each.case.is_well_mixed]
    assert len(wrong) > 10
    assert wrong.count("mixing") <= 1
    assert good.count("mixing") >= len(good) - 2
