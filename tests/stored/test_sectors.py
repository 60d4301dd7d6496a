"""A stored column that labels sectors."""

import numpy as np
import pytest

import sampler
from app.plots.results import result_rows

DRAWS = 20_000


def charges(rng, stay):
    return np.repeat(np.round(rng.normal(size=DRAWS // stay)), stay)


def written(tmp_path, values, name="Q"):
    other = np.random.default_rng(9).normal(size=len(values))
    path = tmp_path / "run.csv"
    table = np.column_stack([other, values])
    np.savetxt(path, table, delimiter=",", header=f"plaquette,{name}", comments="")
    return path


@pytest.mark.parametrize(("factor", "noise"), [(1, 0), (1, 0.1), (0.85, 0.05)])
def test_a_measured_charge_that_mixes(tmp_path, factor, noise):
    rng = np.random.default_rng(0)
    true = charges(rng, stay=10)
    path = written(tmp_path, factor * true + noise * rng.normal(size=DRAWS))
    result = sampler.check(path, sectors="Q")
    assert result.verdict == "mixing"
    changes = np.count_nonzero(np.diff(true))
    assert 0.95 * changes <= result.crossings <= changes
    edges, shares = result.views.observables["Q"].histogram
    assert (edges % 1 == 0.5).all() and (np.diff(edges) == 1).all()
    assert shares[edges[:-1] == -0.5] == pytest.approx(np.mean(true == 0), abs=1e-3)
    row = result_rows(result)[0]
    assert row.title == "Q" and "Histogram of the sectors" in row.plots


@pytest.mark.parametrize(("level", "noise"), [(0, 0), (1, 0.05), (1, 0.3), (0.5, 0.02), (0.5, 0.2)])
def test_noise_around_one_value_is_no_crossing(tmp_path, level, noise):
    path = written(tmp_path, level + noise * np.random.default_rng(1).normal(size=DRAWS))
    result = sampler.check(path, sectors="Q")
    assert result.crossings <= 4  # A single far draw can look like a visit.
    assert result.verdict != "mixing" and "sector" in result.reason


def test_one_early_change_is_a_crossing_and_no_warmup(tmp_path):
    values = (np.arange(DRAWS) < 500) + 0.05 * np.random.default_rng(2).normal(size=DRAWS)
    result = sampler.check(written(tmp_path, values), sectors="Q")
    assert (result.verdict, result.crossings, result.warmup) == ("too-short", 1, 0)


@pytest.mark.parametrize("name", ["Q", "charge", "topo", "Qtop", "top_charge", "energy", "stop"])
def test_the_flag_is_suggested_by_name(tmp_path, name):
    path = written(tmp_path, np.random.default_rng(3).normal(size=200), name)
    is_suggested = f"--sectors {name}" in " ".join(sampler.check(path).notes)
    assert is_suggested == (name not in ("energy", "stop"))


@pytest.mark.parametrize(
    ("last", "given", "message"),
    [
        (0, {"sectors": "q"}, "column of sectors"),
        (0, {"sectors": 3}, "name of a column"),
        (0, {"sectors": "Q", "weights": "Q"}, "both"),
        (np.nan, {"sectors": "Q"}, "not a number"),
        (1e300, {"sectors": "Q"}, "must lie within"),
    ],
)
def test_refusals(tmp_path, last, given, message):
    path = written(tmp_path, np.append(np.random.default_rng(4).normal(size=200), last))
    with pytest.raises(sampler.InputError, match=message):
        sampler.check(path, **given)


@pytest.mark.parametrize("fields", [False, True])
@pytest.mark.parametrize(("n_radial", "verdict"), [(1, "mixing"), (0, "trapped")])
def test_a_saved_rotor_keeps_its_verdict(tmp_path, fields, n_radial, verdict):
    path = tmp_path / "rotor.nc"
    settings = {"n_t": 128, "beta": 10, "steps": 2000, "chains": 1, "n_radial": n_radial}
    sampler.run(model="rotor", out=path, fields=fields, **settings)
    result = sampler.check(path)
    assert result.verdict == verdict
    assert "No probe was made" not in result.reason
    assert (np.diff(result.views.observables["charge"].histogram.x) == 1).all()
    assert not any("barrier" in caption for row in result_rows(result) for caption in row.plots)
