"""A scan that varies any settings."""

import csv
import json
import shutil

import pytest

import sampler
from sampler.result import Result
from sampler.settings.varying import parse_vary
from sampler.tables import scan_tables
from sampler.tuning.widths import fit_points
from tests.support import ALLOWED_MISS, ROOT, ergoscope_json, miss, without_timings

QUICK = {"model": "toy", "steps": 2000, "n_md": 10}


def seeded(result):
    return [without_timings(point) for point in result.points]


def test_each_point_has_its_own_settings_and_right_means():
    result = sampler.scan(vary="beta=0.5,0.125", **QUICK | {"steps": 20_000})
    assert result.vary == {"beta": [0.5, 0.125]} and not result.is_map
    assert result.settings.beta is None and result.settings.dim == 2
    assert [point.settings.beta for point in result.points] == [0.5, 0.125]
    for point in result.points:
        norm = point.observables.l1_norm
        assert miss(norm.mean, norm.error, norm.exact) < ALLOWED_MISS
        assert point.cpu_seconds > 0 and point.settings.n_md == 10
    json.dumps(result, allow_nan=False)


def test_cells_with_the_same_physics_have_different_random_numbers():
    result = sampler.scan(vary={"thin": [1, 2], "n_radial": [1]}, **QUICK)
    first, second = (point.observables.l1_norm.mean for point in result.points)
    assert first != second


def test_the_slowest_observable_is_followed_unless_one_is_named():
    given = {"model": "two-site", "vary": "u=4", "steps": 2000, "n_md": 20}
    (slowest,) = sampler.scan(**given).points
    (named,) = sampler.scan(observable="l1_norm", **given).points
    assert slowest.tau_int == max(entry.tau_int or 0 for entry in slowest.observables.values())
    assert named.observable == "l1_norm" != slowest.observable
    assert named.tau_int == named.observables.l1_norm.tau_int


@pytest.mark.long
def test_n_md_is_tuned_at_each_point():
    small, large = sampler.scan(model="toy", vary="dim=2,200", steps=2000).points
    assert small.settings.n_md < large.settings.n_md
    assert 0.6 < large.hmc_acceptance < 0.8


def test_lengths_and_steps_may_be_listed_in_the_order_of_the_values():
    result = sampler.scan(model="toy", vary="dim=3,1", steps="300,200", n_md=[7, 9])
    found = [(point.at.dim, point.steps, point.settings.n_md) for point in result.points]
    assert found == [(3, 300, 7), (1, 200, 9)]


def test_an_interrupted_grid_goes_on_from_its_table_alone_and_takes_further_values(tmp_path):
    def interrupt(event):
        if event.get("points"):
            raise KeyboardInterrupt

    out, vary = tmp_path / "grid.csv", {"dim": [1, 2, 3, 4, 5]}
    with pytest.raises(KeyboardInterrupt):
        sampler.scan(vary=vary, out=out, progress=interrupt, **QUICK)
    assert 1 <= len(list(csv.DictReader(out.open()))) < 5
    resumed = sampler.scan(out=out, resume=True)
    assert seeded(resumed) == seeded(sampler.scan(vary=vary, **QUICK))

    longer = sampler.scan(vary="dim=6,1,2,3,4,5", out=out, resume=True)
    assert longer.points[1:] == resumed.points  # With their CPU times: none was measured again.
    rows = list(csv.DictReader(out.open()))
    assert [row["at_dim"] for row in rows] == list("612345")
    assert float(rows[0]["mean_l1_norm"]) == longer.points[0].observables.l1_norm.mean


def test_a_resumed_grid_loses_no_point_and_mixes_no_settings(tmp_path):
    out, lattice = tmp_path / "grid.csv", tmp_path / "bonds.txt"
    lattice.write_text("0 1\n")
    given = {"vary": {"lattice": [lattice, "chain:2"]}, "steps": 100, "n_md": 5, "out": out}
    first = sampler.scan(**given)
    before = out.read_bytes()
    assert sampler.scan(out=out, resume=True).points == first.points
    with pytest.raises(sampler.InputError, match="without the point at lattice"):
        sampler.scan(**given | {"vary": "lattice=chain:2"}, resume=True)
    with pytest.raises(sampler.InputError, match="seed was 0"):
        sampler.scan(**given, seed=1, resume=True)
    with pytest.raises(sampler.InputError, match="only scan can go on"):
        sampler.scaling(out=out, resume=True)
    lattice.write_text("0 1\n1 2\n")
    with pytest.raises(sampler.InputError, match="lattice was"):
        sampler.scan(**given, resume=True)
    assert out.read_bytes() == before


@pytest.mark.parametrize("command", ["scan", "scaling"])
def test_the_tables_of_the_release_are_still_whole(command, tmp_path):
    out = tmp_path / "table.csv"
    shutil.copy(ROOT / f"tests/release_6a101e4/{command}.csv", out)
    stored = [float(row["tau_int"]) for row in csv.DictReader(out.open())]
    result = getattr(sampler, command)(out=out, resume=True)
    scans = result.get("scans", [result])
    assert [point.tau_int for scan in scans for point in scan.points] == stored
    with pytest.raises(sampler.InputError, match="holds a scan without it"):
        sampler.scan(vary="beta=1,2", out=out, resume=True)


def test_a_run_file_gives_no_step_or_update_that_was_chosen_for_another_point(tmp_path):
    file = tmp_path / "run.toml"
    shutil.copy(ROOT / "tests/release_6a101e4/tuned.toml", file)
    result = sampler.scan(file, vary=["beta=1", "seed=1"], steps=200)
    assert result.is_map and result.settings.n_md is None


def test_a_formula_keeps_the_commas_in_its_brackets():
    assert parse_vary("action=max(x, y)^2, x^2") == {"action": ["max(x, y)^2", "x^2"]}
    assert parse_vary(["n-t=8, 4"]) == {"n_t": [8, 4]}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"vary": "beta"}, "NAME=A,B"),
        ({"vary": "bta=1,2"}, "did you mean 'beta'"),
        ({"vary": "beta=1,,2"}, "beta must be a number"),
        ({"vary": "beta=1,1.0"}, "twice"),
        ({"vary": ["beta=1", "beta=2"]}, "names beta twice"),
        ({"vary": ["beta=1", "dim=2", "seed=1"]}, "one or two settings"),
        ({"vary": {"dim": range(1, 22), "seed": range(20)}}, "may have 400 points"),
        ({"vary": {"beta": []}}, "1 to 100 values"),
        ({"vary": "u=1,2"}, "at u = 1.0: u does not apply"),
        ({"vary": "beta=1,2", "beta": 3}, "both given and varied"),
        ({"vary": "beta=1,2", "points": 3}, "either points or vary"),
        ({"vary": "beta=1,2", "sigma_r": [1, 2]}, "give one sigma_r"),
        ({"vary": "beta=1,2", "steps": "10,20,30"}, "one for each value"),
        ({"vary": "beta=1,2", "budget": 3}, "only to a map"),
        ({"budget": 3}, "only to a map"),
        ({"vary": ["beta=1", "dim=2"], "budget": -1}, "budget must be"),
        ({"vary": "beta=1,2", "target_error": "l1_norm=0.1"}, "Δ = 0"),
        ({"target_error": "l1_norm=0.1"}, "Δ = 0"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(given, message, tmp_path):
    with pytest.raises(sampler.InputError, match=message):
        sampler.scan(model="toy", out=tmp_path / "grid.csv", **given)
    assert not list(tmp_path.iterdir())


def test_a_row_that_does_not_mix_is_marked():
    result = sampler.scan(vary="update=none,radial", **QUICK | {"steps": 20_000, "n_md": 50})
    table = scan_tables(result)[-1]
    means = [row[table.heads.index("Mean")] for row in table.rows]
    assert [mean.endswith("*") for mean in means] == [True, False]


def test_a_scan_never_points_to_a_row_that_is_too_short():
    def note(verdicts):
        taus = [30, 3, 28, 2, 25, 4, 31]
        points = [
            Result(sigma_r=width, tau_int=tau, tau_int_error=0.1, trusted=True)
            for width, tau in enumerate(taus, 1)
        ]
        for point, verdict in zip(points, verdicts, strict=True):
            point["overall_verdict"] = verdict
        return fit_points(points, seed=0).note

    assert "σ_R = 4." in note(["mixing"] * 7)
    assert "σ_R = 2." in note(["mixing"] * 3 + ["too-short"] * 4)
    assert "σ_R" not in note(["too-short"] * 7)


@pytest.mark.long
def test_the_command_line_varies_the_model_itself():
    result = ergoscope_json("scan", "--vary", "model=toy,rotor", "--steps", 300, "--n-md", 8)
    assert [point["settings"]["model"] for point in result["points"]] == ["toy", "rotor"]
