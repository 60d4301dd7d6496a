import re

import numpy as np
import pytest

import sampler
from sampler.live.watched import WatchedChain
from sampler.statistics.history import History
from sampler.tables import run_tables
from sampler.verdict.assessment import assess
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Columns, describe
from tests.support import ALLOWED_MISS, miss, warm_chain


@pytest.mark.parametrize(
    "settings, verdict, words",
    [
        ({"sigma_r": 0}, "trapped", "crossed"),
        ({"sigma_r": 0, "chains": 1, "start": "central", "n_md": 40}, "trapped", "exact"),
        ({"sigma_r": 0, "dim": 64}, "trapped", "exact|crossed"),
        ({"steps": 50}, "too-short", r"at least [\d,]+ more"),
        ({"model": "two-site", "steps": 400}, "too-short", "more iterations in each chain"),
        ({"trajectory_length": 1000, "n_md": 1}, "stuck", "N_MD"),
        ({"trajectory_length": 1e-6, "sigma_r": 0, "steps": 200, "dim": 50}, "stuck", "not move"),
    ],
)
def test_faults_are_named(settings, verdict, words):
    result = sampler.run(**settings)
    assert result.verdict == verdict
    assert re.search(words, result.reason)


@pytest.mark.parametrize("chains", [1, 4])
def test_the_default_chain_mixes(chains):
    verdicts = [sampler.run(seed=seed, chains=chains).verdict for seed in range(20)]
    assert verdicts.count("mixing") >= 19


@pytest.mark.parametrize("settings, times", [({}, 1), ({"sigma_r": 0}, 0), ({"steps": 50}, 0)])
def test_only_a_mixing_result_says_that_its_checks_are_no_proof(settings, times):
    result = sampler.run(**settings)
    assert " ".join(run_tables(result)[-1].notes).count("does not prove") == times
    assert result._repr_html_().count("does not prove") == times


@pytest.mark.parametrize("steps", [1000, 2500, 3500])
def test_a_jump_that_never_crosses_earns_no_credit(steps):
    settings = {"beta": 0.2, "sigma_r": 0.01, "n_md": 60, "chains": 1, "start": "central"}
    result = sampler.run(steps=steps, seed=3, **settings)
    assert (result.crossings, result.verdict) == (0, "trapped")


def test_many_components_that_each_cross_seldom_only_need_time():
    settings = {"beta": 1.63, "dim": 62, "update": "site-radial", "start": "central"}
    result = sampler.run(steps=3000, seed=438, **settings)
    assert result.crossings > 100
    assert result.verdict == "too-short"


def test_a_wrong_correlator_is_an_alarm():
    settings = {"model": "two-site", "n_t": 40, "n_md": 200, "start": "central", "chains": 1}
    result = sampler.run(sigma_r=0, correlators=True, steps=15_000, **settings)
    assert result.verdict == "trapped"
    assert "C(" in result.reason
    level = result.correlators[0]
    assert miss(np.subtract(level.mean, level.bias), level.bias_error, level.exact) < ALLOWED_MISS
    assert level.bias[0] < 0


def test_no_crossing_is_no_fault():
    result = sampler.run(model="two-site", u=0.05, beta=6, steps=3000, start="central")
    assert (result.crossings, result.verdict) == (0, "mixing")


@pytest.mark.parametrize(
    "crossings, probes, elsewhere, verdict",
    [
        (0, 299, 0, "too-short"),
        (0, 300, 0, "mixing"),
        (0, 736, 7, "too-short"),  # As on a cold ring whose phi_squared was 11% off.
        (3, 736, 7, "too-short"),
        (50, 736, 7, "mixing"),
        (0, 30_000, 1, "mixing"),  # Under one of the 20,000 draws belongs there.
        (0, 5000, 7, "too-short"),  # These would be 28, and could move a mean by 5 errors.
        (10, 5000, 7, "mixing"),
        (0, 5000, 48, "trapped"),
    ],
)
def test_few_crossings_pass_only_if_the_probes_rule_out_weight_elsewhere(
    crossings, probes, elsewhere, verdict
):
    history = History.empty(1, 4096)
    history.add(np.random.default_rng(0).normal(size=(20_000, 1)))
    facts = Facts([20_000], crossings=crossings, probes=probes, visits=probes, elsewhere=elsewhere)
    assert assess(facts, describe(Columns(["x"], ["x"], [history]))).verdict == verdict


def test_a_few_leaks_in_a_very_long_run_leave_it_trapped():
    """They make every observable slow, which must not lower the crossings that are asked for."""
    rng = np.random.default_rng(0)
    history = History.empty(1, 4096)
    history.add((np.repeat(rng.normal(size=8), 20_000) + rng.normal(size=160_000))[:, None])
    facts = Facts([160_000], crossings=7, probes=9000, visits=9000, elsewhere=6000)
    assert assess(facts, describe(Columns(["x"], ["x"], [history]))).verdict == "trapped"


def test_plain_hmc_has_no_radial_acceptance():
    assert sampler.run(sigma_r=0, steps=10).acceptance.radial is None


def verdicts_on_the_way(steps, **settings):
    """The summaries that the page would show, one after the other."""
    watched = WatchedChain(warm_chain(chains=1, start="central", **settings))
    for _ in range(40):
        watched.add(watched.chain.advance(steps // 40))
        yield watched.summary


@pytest.mark.parametrize("seed", range(3))
def test_a_chain_far_from_the_exact_mean_is_never_mixing(seed):
    for summary in verdicts_on_the_way(6000, model="two-site", n_t=1, sigma_r=0, seed=seed):
        entry = summary.observables.phi_radius
        assert summary.verdict != "mixing" or miss(entry.mean, entry.error, entry.exact) < 4


@pytest.mark.parametrize("seed", range(3))
def test_a_chain_that_crosses_steadily_is_not_trapped(seed):
    settings = {"model": "two-site", "n_t": 40, "correlators": True, "seed": seed}
    summaries = [s for s in verdicts_on_the_way(12_000, **settings) if s.crossing_rate > 3e-4]
    assert {summary.verdict for summary in summaries} <= {"too-short", "mixing"}
    assert summaries
