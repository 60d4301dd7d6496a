"""The fit at Δ = 0 and its plan, mostly on points whose means are exact."""

import json
import shlex

import numpy as np
import pytest

import sampler
from benchmarks.zero_step import PHYSICS, RING, SLICES, coverage, exact_points
from sampler.result import Result
from sampler.settings.resolution import resolve
from sampler.tables.extrapolation import extrapolation_tables
from sampler.tuning.extrapolation import extrapolate, extrapolated_names
from sampler.tuning.plan import plan
from tests.support import ergoscope_json, miss

FOUR_SITES = {"lattice": "ring:4", "u": 3, "beta": 4}
D = "double_occupancy"


def fitted(points, system=FOUR_SITES):
    return extrapolate(points, resolve(system | PHYSICS))


def planned(points, wanted, given=FOUR_SITES | PHYSICS):
    return plan(points, resolve(FOUR_SITES | PHYSICS), wanted, given)


def after(the_plan, points):
    """The points that the planned scan would give."""
    trials = {point.settings.n_t: point for point in points}
    longer = []
    for at in the_plan.points:
        trial = trials[at.n_t]
        error = trial.observables[D].error * np.sqrt(trial.settings.steps / at.steps)
        longer += exact_points(FOUR_SITES, [at.n_t], error)
    return longer


def test_only_physical_observables_have_a_limit():
    assert D in extrapolated_names(resolve(FOUR_SITES | PHYSICS))
    assert "l1_norm" not in extrapolated_names(resolve(FOUR_SITES | PHYSICS))
    assert extrapolated_names(resolve(FOUR_SITES | {"correlators": True})) == []
    assert extrapolated_names(resolve({"model": "rotor"})) == []


@pytest.mark.parametrize("error", [1e-3, 1e-4, 1e-6])
@pytest.mark.parametrize("slices", [[8, 12, 16], [4, 6, 8, 12, 16], [8, *SLICES]])
@pytest.mark.parametrize("u", [3, 6])
def test_the_error_covers_the_higher_orders(u, slices, error):
    system = FOUR_SITES | {"u": u, "beta": 2}
    for entry in fitted(exact_points(system, slices, error), system).values():
        assert coverage(entry) > 0.9
        parts = np.hypot(entry.statistical_error, entry.systematic_error)
        assert entry.error == pytest.approx(parts)


@pytest.mark.long
def test_it_finds_the_exact_value_where_a_line_does_not():
    entry = fitted(exact_points(RING, [8, *SLICES], 2e-4), RING)[D]
    x, means = ([at[key] for at in entry.data] for key in ("delta_squared", "mean"))
    assert abs(np.polyfit(x, means, 1)[1] - entry.exact) > 2 * entry.error
    assert abs(entry.mean - entry.exact) < 0.5 * entry.error < 2e-4


def test_the_order_rises_as_the_errors_shrink():
    rough, precise = (fitted(exact_points(FOUR_SITES, SLICES, error))[D] for error in (1e-2, 1e-5))
    assert rough.order == 1 < precise.order


def test_the_band_runs_from_the_limit_through_the_points():
    entry = fitted(exact_points(FOUR_SITES, SLICES, 1e-4))[D]
    band, coarsest = entry.curve, entry.data[0]
    assert (band.mean[0], band.error[0]) == pytest.approx((entry.mean, entry.error))
    assert band.delta_squared[-1] == pytest.approx((4 / 12) ** 2)
    assert abs(band.mean[-1] - coarsest.mean) < coarsest.error


def test_points_that_do_not_mix_or_are_too_coarse_are_left_out():
    points = exact_points(FOUR_SITES, [48, 4, 12, 16, 24, 32], 1e-3)
    points[0]["overall_verdict"] = "trapped"
    points[0].observables[D]["mean"] = 0.2
    points[3]["overall_verdict"] = "too-short"
    entry = fitted(points)[D]
    assert entry.n_t == [at.n_t for at in entry.data if at.used] == [12, 24, 32]
    assert abs(entry.mean - entry.exact) < entry.error
    for words in ("N_t = 4, as", "N_t = 16, as the chains are too short", "are trapped"):
        assert words in entry.note


@pytest.mark.parametrize("count", [0, 1, 2])
def test_too_few_points_give_no_fit_and_no_plan(count):
    points = exact_points(FOUR_SITES, SLICES[:count], 1e-3)
    entry = fitted(points)[D]
    assert entry.mean is None and entry.curve is None
    assert "Scan more values of N_t" in entry.note
    assert planned(points, {D: 1e-3}).command is None


def test_a_point_far_off_the_curve_is_refused():
    points = exact_points(FOUR_SITES, SLICES, 1e-3)
    points[3].observables[D]["mean"] += 6e-3
    result = Result(extrapolated=fitted(points), plan=planned(points, {D: 1e-3}), settings={})
    assert result.extrapolated[D].mean is None and result.extrapolated[D].chi2 > 12
    assert result.extrapolated.total_energy.mean is not None
    limits, no_plan = extrapolation_tables(result)
    assert limits.notes[-1].startswith(f"{D}: There is no result at Δ = 0")
    assert no_plan.notes[0].startswith("There is no plan.")
    json.dumps(result, allow_nan=False)


@pytest.mark.parametrize("error", [None, 0.0])
def test_an_observable_without_an_error_is_not_fitted(error):
    points = exact_points(FOUR_SITES, SLICES, 1e-3)
    for point in points:
        point.observables.kinetic_energy["error"] = error
    assert fitted(points).kinetic_energy.mean is None
    assert planned(points, {D: 1e-3}).command


@pytest.mark.parametrize("target", [1e-3, 1e-4, 2e-5])
def test_the_plan_is_for_the_error_that_the_fit_will_give(target):
    points = exact_points(FOUR_SITES, [8, *SLICES], 1e-3)
    the_plan = planned(points, {D: target})
    error = fitted(after(the_plan, points))[D].error
    assert 0.95 * target < error < 1.01 * target
    assert error == pytest.approx(the_plan.expected_error[D], rel=0.01)


def test_the_plan_is_cheaper_than_equal_lengths():
    points = exact_points(FOUR_SITES, SLICES, 1e-3)
    target = fitted(exact_points(FOUR_SITES, SLICES, 1e-4))[D].error  # With 100 times the length.
    at_equal_lengths = 100 * sum(point.cpu_seconds for point in points)
    assert planned(points, {D: target}).cpu_seconds < at_equal_lengths


def test_the_plan_reaches_each_of_several_errors():
    wanted = {D: 3e-4, "kinetic_energy": 5e-4}
    expected = planned(exact_points(FOUR_SITES, SLICES, 1e-3), wanted).expected_error
    assert 0.95 < max(expected[name] / wanted[name] for name in wanted) < 1.001


def test_a_loose_target_still_lets_every_point_mix():
    points = exact_points(FOUR_SITES, SLICES[:4], 1e-3)
    points[0].observables.total_energy["tau_int"] = 10
    slow, *others = planned(points, {D: 1.0}).points
    assert slow.steps == 5 * others[0].steps == 5000


def test_a_point_that_does_not_pay_is_dropped():
    the_plan = planned(exact_points(FOUR_SITES, [*SLICES, 256], 1e-3), {D: 1.0})
    assert [at.n_t for at in the_plan.points] == SLICES[:4]


def test_an_error_out_of_reach_has_no_plan():
    the_plan = planned(exact_points(FOUR_SITES, [8, 12, 16], 1e-3), {D: 1e-6})
    assert the_plan.command is None and "larger N_t" in the_plan.sentence


def words_of_command(given, **settings):
    base = resolve(FOUR_SITES | PHYSICS | settings)
    command = plan(exact_points(FOUR_SITES, SLICES, 1e-3), base, {D: 1e-3}, given).command
    return command and shlex.split(command)


def test_a_users_text_stays_one_word():
    words = words_of_command({"file": "-my run.toml", "lattice": "it's; $(ring).txt"})
    assert words[2:5] == ["./-my run.toml", "--lattice", "it's; $(ring).txt"]


def test_a_resumed_scan_spells_its_settings_out():
    words = " ".join(words_of_command({}, chains=2))
    for flag in ("--lattice ring:4", "--u 3", "--update winding", "--physics", "--chains 2"):
        assert flag in words


def test_a_lattice_without_a_name_has_no_command():
    table = {"name": "ring:4", "sites": 4, "bonds": [[0, 1], [1, 2], [2, 3]]}
    assert words_of_command({"lattice": table}, lattice=table) is None


@pytest.mark.long
def test_the_planned_command_runs_and_reaches_its_error():
    given = {"model": "two-site", "u": 4, "beta": 2, "steps": 4000, **PHYSICS}
    trial = sampler.scan(**given, vary={"n_t": [6, 8, 12, 16]}, target_error={D: 7e-4})
    real = ergoscope_json(*shlex.split(trial.plan.command)[1:])
    assert [at["steps"] for at in real["points"]] == [at.steps for at in trial.plan.points]
    entry = real["extrapolated"][D]
    assert 7e-4 / 1.5 < entry["error"] < 7e-4 * 1.5
    assert miss(entry["mean"], entry["error"], entry["exact"]) < 4
