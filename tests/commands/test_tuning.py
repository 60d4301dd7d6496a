import pytest

import sampler
from tests.support import ALLOWED_MISS, miss


@pytest.mark.parametrize(
    "system, hmc, radial",
    [
        ({"dim": 64}, 0.7, 0.3),
        ({"dim": 8, "update": "site-radial"}, 0.99, 0.5),
        ({"model": "two-site", "n_md": 1, "sigma_r": 50}, 0.9, 0.3),
        ({"model": "four-site", "n_t": 4, "sigma_r": 0}, 0.7, 0.6),
    ],
)
def test_tuned_settings_meet_the_targets_in_another_run(system, hmc, radial):
    tuned = sampler.tune(hmc_acceptance=hmc, radial_acceptance=radial, **system)
    rates = sampler.run(**tuned.settings | {"seed": 99, "steps": 4000}).acceptance
    assert rates.hmc == pytest.approx(hmc, abs=0.25 * (1 - hmc) + 0.003)
    assert rates.radial == pytest.approx(radial, abs=0.05)
    assert tuned.acceptance == pytest.approx(rates, abs=0.03)


def test_a_target_out_of_reach_is_said_to_be():
    result = sampler.tune(trajectory_length=0.01)
    assert (result.n_md, result.targets_met) == (1, False)
    assert "cannot be met" in result.notes[0]


def test_tuning_survives_divergences():
    settings = {"beta": 1000, "trajectory_length": 40, "n_md": 200, "chains": 1}
    assert sampler.run(steps=10, **settings).divergences
    assert sampler.tune(**settings).acceptance.hmc > 0.3


def test_the_ranking_leaves_out_what_cannot_be_trusted():
    rows = sampler.tune(dim=16, hmc_acceptance=0.99, compare=True, steps=5000).comparison
    ranks = {row["update"]: row.rank for row in rows}
    assert {ranks["winding"], ranks["site-radial"]} == {1, 2}
    assert ranks["none"] is ranks["radial"] is None
    assert rows[0].samples_per_cpu_second >= rows[1].samples_per_cpu_second


def test_an_update_that_misses_a_sector_is_not_ranked():
    rows = sampler.tune(model="perylene", n_t=24, compare=True, steps=600).comparison
    ranks = {row["update"]: row.rank for row in rows}
    assert ranks["winding"] is not None
    assert all(row.crossing_rate > 0 for row in rows if row.rank)


def test_a_scan_finds_the_published_minimum():
    seen = []
    result = sampler.scan(
        model="two-site",
        n_t=1,
        steps=20_000,
        progress=lambda e: seen.append(len(e.get("points", ()))),
    )
    fit = result.fit
    assert set(seen) >= {0, 5, 10}
    assert miss(fit.sigma_min, fit.sigma_min_error, 1.80, 0.03) < ALLOWED_MISS
    assert miss(fit.tau_min, fit.tau_min_error, 4.0, 0.05) < ALLOWED_MISS
    assert fit.near_best[0] < fit.sigma_min < fit.near_best[1]


def test_short_points_are_marked_and_left_out():
    result = sampler.scan(sigma_r=[0, 0.01, 0.5, 1, 2, 4, 8], steps=20_000)
    assert [point.trusted for point in result.points] == [False] * 2 + [True] * 5
    assert result.fit.fitted_range == [0.5, 8]


def test_a_flat_scan_has_no_minimum():
    result = sampler.scan(model="two-site", u=0.05, observable="correlator", steps=1000, n_md=5)
    assert result.fit.sigma_min is None
    assert "No minimum" in result.fit.note


def test_an_update_without_a_width_has_one_point():
    result = sampler.scan(update="winding", steps=2000)
    assert [point.trusted for point in result.points] == [True]
    assert "no width" in result.fit.note


def test_scaling():
    result = sampler.scaling(model="two-site", sizes=[1, 2, 4], n_md=15, steps=30_000, points=7)
    law = result.sigma_min
    assert miss(law.exponent, law.exponent_error, -0.532, 0.04) < ALLOWED_MISS
    assert result.extrapolated_size == 16
    assert law.extrapolated < result.scans[-1].fit.sigma_min
    assert result.tau_min.exponent > 0.5
