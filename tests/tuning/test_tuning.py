import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import sampler
from app.page.jobs.tuning_jobs import _tuned
from app.plots.studies import study_html
from sampler import tables
from sampler.settings.resolution import resolve
from sampler.tuning.comparison import held_against_the_updates
from sampler.tuning.measurement import Measured
from sampler.verdict.assessment import assess
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Columns, describe
from tests.support import ALLOWED_MISS, history_of, miss

FORMAT_1 = Path(__file__).parents[1] / "format1"


def bond_list(folder, bonds):
    path = folder / "lattice.txt"
    path.write_text("".join(f"{a} {b}\n" for a, b in bonds))
    return path


@pytest.fixture
def ring(tmp_path):
    """Past the reach of exact answers, so only the probes can tell."""
    return {"lattice": bond_list(tmp_path, [(i, (i + 1) % 6) for i in range(6)]), "n_t": 8}


@pytest.fixture
def square(tmp_path):
    right = [(i, i - i % 4 + (i + 1) % 4) for i in range(16)]
    up = [(i, (i + 4) % 16) for i in range(16)]
    return {"lattice": bond_list(tmp_path, right + up), "u": 4, "beta": 4, "n_t": 40}


@pytest.mark.parametrize(
    "system, hmc, radial",
    [
        pytest.param({"dim": 64}, 0.7, 0.3, marks=pytest.mark.long),
        ({"dim": 8, "update": "site-radial"}, 0.99, 0.5),
        ({"model": "two-site", "n_md": 1, "sigma_r": 50}, 0.9, 0.3),
        ({"model": "four-site", "n_t": 4, "sigma_r": 0}, 0.7, 0.6),
    ],
)
@pytest.mark.long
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


@pytest.mark.long
def test_tuning_survives_divergences():
    settings = {"beta": 1000, "trajectory_length": 40, "n_md": 200, "chains": 1}
    assert sampler.run(steps=10, **settings).divergences
    assert sampler.tune(**settings).acceptance.hmc > 0.3


def test_plain_hmc_is_not_safe_behind_barriers(ring):
    result = sampler.tune(u=4, beta=2, hmc_acceptance=0.99, chains=2, **ring)
    decision = result.decision
    assert decision.plain_hmc.safe is False
    assert decision.best["update"] == "winding"
    assert tables.tune_tables(result)[-1].rows[0][1].startswith("No.")


def measured_signs(update, signs, crossings, probes):
    quantities = describe(Columns(["det_sign"], ["sign"], [history_of(signs)]))
    noise = np.random.default_rng(1).normal(size=len(signs))
    quantities += describe(Columns(["x"], ["x"], [history_of(noise)]))
    facts = Facts([len(signs)], crossings=crossings, probes=probes, visits=probes)
    return Measured(resolve({"update": update}), [], assess(facts, quantities), False)


def test_an_update_that_mixes_exposes_a_sector_that_few_probes_miss():
    def held_against_winding(crossings, winding_error):
        plain = measured_signs("none", np.ones(4000), crossings, probes=100)
        signs = np.where(np.random.default_rng(0).random(4000) < 0.06, -1, 1)
        winding = measured_signs("winding", signs, crossings=400, probes=1000)
        assert (plain.verdict, winding.verdict) == ("too-short", "mixing")
        sign = winding.assessment.named("det_sign")[0]
        sign.mean, sign.error = 0.88, winding_error
        held = held_against_the_updates(plain, [plain, winding])
        return held.verdict, held.assessment.findings()["probes"]["off"]

    assert held_against_winding(crossings=0, winding_error=0.02) == ("trapped", ["det_sign"])
    assert held_against_winding(crossings=3, winding_error=0.02) == ("too-short", [])
    assert held_against_winding(crossings=0, winding_error=0.1) == ("too-short", [])


def test_plain_hmc_is_safe_at_weak_coupling(ring):
    decision = sampler.tune(u=0.5, beta=1, chains=1, **ring).decision
    assert decision.plain_hmc.safe is decision.radial.enough is True


@pytest.mark.long
def test_the_radial_update_gives_the_samples_that_it_promises():
    result = sampler.tune(hmc_acceptance=0.99)
    decision = result.decision
    assert (decision.plain_hmc.safe, decision.radial.enough) == (False, True)
    long = sampler.run(**result.settings | {"seed": 5, "steps": 20_000})
    tau = max(entry.tau_int for entry in long.observables.values())
    assert 4 * decision.radial.needed_steps / (2 * tau) == pytest.approx(100, rel=0.4)
    assert _tuned(result, None)["update"] == decision.best["update"]


def test_too_little_time_gives_no_answer(ring, tmp_path):
    options = {"u": 0.5, "beta": 1, "chains": 1, "out": tmp_path / "a.toml", **ring}
    result = sampler.tune(compare=True, steps=10, **options)
    plain, radial, best = (result.decision[key] for key in ("plain_hmc", "radial", "best"))
    assert plain.safe is radial.enough is best["update"] is None
    assert all(answer.sentence.startswith("Undecided") for answer in (plain, radial, best))
    assert radial.needed_steps > 10
    assert "did not mix" in result.notes[-1]
    assert _tuned(result, None) == {"n_md": result.n_md}


@pytest.mark.long
def test_apply_sets_the_update_that_mixed(square):
    result = sampler.tune(compare=True, chains=1, steps=1200, **square)
    rows = {row["update"]: row for row in result.comparison}
    # Both mix here. They are ranked by measured CPU time, so either may rightly come first.
    first, second = result.comparison[:2]
    assert {first["update"], second["update"]} == {"winding", "site-radial"}
    assert (first.rank, second.rank) == (1, 2)
    assert first.samples_per_cpu_second >= second.samples_per_cpu_second
    assert (rows["radial"].rank, rows["none"].rank) == (None, None)
    assert rows["winding"].crossings > rows["radial"].crossings
    assert not (result.decision.plain_hmc.safe or result.decision.radial.enough)
    assert _tuned(result, None)["update"] == "winding"  # The decision models costs, and times none.
    assert [_tuned(result, row)["update"] for row in range(4)] == list(rows)
    assert tables.tune_tables(result)[1].remarks == tuple(row.reason for row in rows.values())
    with pytest.raises(sampler.InputError, match="no such row"):
        _tuned(result, -1)


def test_the_ranking_leaves_out_what_cannot_be_trusted():
    rows = sampler.tune(dim=16, hmc_acceptance=0.99, compare=True, steps=5000).comparison
    ranks = {row["update"]: row.rank for row in rows}
    assert {ranks["winding"], ranks["site-radial"]} == {1, 2}
    assert ranks["none"] is ranks["radial"] is None
    assert rows[0].samples_per_cpu_second >= rows[1].samples_per_cpu_second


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


def test_a_scan_names_the_observable_that_has_not_mixed(square, tmp_path):
    options = {"sigma_r": [0.05, 0.1], "steps": 400, "chains": 2, "out": tmp_path / "scan.csv"}
    options |= square | {"n_md": 12}
    result = sampler.scan(**options)
    table = tables.scan_tables(result)[-2]
    assert all(point.overall_verdict != "mixing" for point in result.points)
    assert "Mixing" in [row[-2] for row in table.rows]
    assert all(row[-1].endswith(("sign f", "|Φ|²")) for row in table.rows)
    assert table.rows[0][-1] in study_html(result)
    assert sampler.scan(resume=True, **options).points == result.points


def test_a_table_of_the_first_release_resumes(tmp_path):
    path = shutil.copy(FORMAT_1 / "scan.csv", tmp_path / "scan.csv")
    before = list(csv.DictReader(path.read_text().splitlines()))
    result = sampler.scan(out=path, resume=True)
    after = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    assert [point.sigma_r for point in result.points] == [0.5, 1, 2, 4]
    assert [bool(point.slowest_observable) for point in result.points] == [False, False, True, True]
    for old, new in zip(before, after, strict=False):
        stored, now = (json.loads(row.pop("settings") or "{}") for row in (old, new))
        assert stored.items() <= now.items()
        assert old.items() - new.items() <= {
            ("ergoscope_version", "0.1.0"),
            ("format_version", "1"),
        }
    assert len(tables.scan_tables(result)[0].rows) == 4


def test_a_flat_scan_has_no_minimum():
    result = sampler.scan(model="two-site", u=0.05, observable="correlator", steps=1000, n_md=5)
    assert result.fit.sigma_min is None
    assert "No minimum" in result.fit.note


def test_an_update_without_a_width_has_one_point():
    result = sampler.scan(update="winding", steps=2000)
    assert [point.trusted for point in result.points] == [True]
    assert "no width" in result.fit.note


@pytest.mark.long
def test_scaling():
    result = sampler.scaling(model="two-site", sizes=[1, 2, 4], n_md=15, steps=30_000, points=7)
    law = result.sigma_min
    assert miss(law.exponent, law.exponent_error, -0.532, 0.04) < ALLOWED_MISS
    assert result.extrapolated_size == 16
    assert law.extrapolated < result.scans[-1].fit.sigma_min
    assert result.tau_min.exponent > 0.5
