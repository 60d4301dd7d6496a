"""Draws in memory are judged as the same draws in a file are."""

import numpy as np
import pandas as pd
import pytest
import xarray

import sampler

DRAWS = np.random.default_rng(0).normal(size=(3, 400, 2)) + np.array([0, 10])
A, B = DRAWS[..., 0], DRAWS[..., 1]
AXES = ("chain", "draw")


def frame():
    index = pd.MultiIndex.from_product([list("xyz"), range(400)], names=AXES)
    return pd.DataFrame(DRAWS.reshape(-1, 2), index, ["a", "b"])


def tree(**groups):
    posterior = xarray.Dataset({"a": (AXES, A), "b": (AXES[::-1], B.T)})
    return xarray.DataTree.from_dict({"posterior": posterior, **groups})


def numbers(result):
    entries = result.observables.values()
    return [entry[key] for entry in entries for key in ("mean", "error", "tau_int")]


@pytest.mark.parametrize(
    "draws, names",
    [
        (DRAWS, ["column 1", "column 2"]),
        (DRAWS.tolist(), ["column 1", "column 2"]),
        (list(DRAWS), ["column 1", "column 2"]),
        ({"a": A, "b": B}, ["a", "b"]),
        ({"theta": DRAWS}, ["theta[0]", "theta[1]"]),
        ([{"theta": chain} for chain in DRAWS], ["theta[0]", "theta[1]"]),
        ([{"a": list(a), "b": b} for a, b in zip(A, B, strict=True)], ["a", "b"]),
        (frame(), ["a", "b"]),
        (frame().reset_index().convert_dtypes(), ["a", "b"]),
        (frame().swaplevel().sort_index().astype(object), ["a", "b"]),
        ([pd.DataFrame(chain) for chain in DRAWS], ["column 1", "column 2"]),
        (tree(), ["a", "b"]),
        (tree().posterior, ["a", "b"]),
        ([tree().isel(chain=chain) for chain in range(3)], ["a", "b"]),
    ],
)
def test_each_form_gives_the_numbers_of_the_file(draws, names, tmp_path):
    np.save(tmp_path / "draws.npy", DRAWS)
    result, expected = sampler.check(draws), sampler.check(tmp_path / "draws.npy")
    assert list(result.observables) == names
    assert (result.settings.chains, result.verdict) == (3, expected.verdict)
    assert numbers(result) == pytest.approx(numbers(expected))


@pytest.mark.parametrize(
    "draws",
    [A[0], list(A[0]), list(A[0, :, None]), pd.Series(A[0]), tree().posterior.a.isel(chain=0)],
)
def test_one_series(draws):
    result = sampler.check(draws, warmup=0)
    (entry,) = result.observables.values()
    assert (result.settings.chains, entry.mean) == (1, pytest.approx(A[0].mean()))


@pytest.mark.long
def test_what_arviz_itself_makes():
    import arviz

    draws = arviz.convert_to_inference_data({"a": A, "b": B})
    assert numbers(sampler.check(draws)) == pytest.approx(numbers(sampler.check(DRAWS)))


def test_the_divergences_of_a_tree_count():
    stats = xarray.Dataset({"diverging": (AXES, np.ones(A.shape, bool))})
    assert sampler.check(tree(sample_stats=stats)).verdict == "stuck"


def test_the_tree_of_a_trapped_run_stays_trapped():
    run = sampler.run(sigma_r=0, start="central", steps=4000, chains=2, draws=True)
    assert run.verdict == sampler.check(run.draws).verdict == "trapped"


def test_options_name_columns_and_the_draws_stay_as_they_are():
    given = {"a": A[0].copy(), "w": B[0], "time": A[1], "who": ["me"] * 400, "n": 3}
    result = sampler.check(given, weights="w", ignore=["time", "n"], warmup=0)
    assert list(result.observables) == ["a"]
    assert result.observables.a.mean == pytest.approx(np.average(A[0], weights=B[0]))
    assert any("'who' is left out" in note for note in result.notes)
    assert np.array_equal(given["a"], A[0])


def test_a_masked_value_is_missing():
    result = sampler.check({"a": np.ma.masked_greater(A[0], 2), "b": B[0]})
    assert list(result.observables) == ["b"]


@pytest.mark.parametrize(
    "draws, cause",
    [
        (None, "a pandas frame"),
        (3.5, "a pandas frame"),
        ([], "not 0"),
        ({}, "no series"),
        (np.empty(0), "no draws"),
        (pd.DataFrame(), "no draws"),
        (A + 1j, "real numbers"),
        (np.zeros((2, 3, 4, 5)), "which axis"),
        ({"a": A[:, :20]}, "which axis"),
        ({"a": A[0], "b": B[0, :50]}, "differ in their chains or draws"),
        ({"a": A, "b": B[:, :300]}, "differ in their chains or draws"),
        ({"a": [[1, 2], [3]]}, "no regular array"),
        ({"posterior": {"a": A}}, "no array of draws"),
        (pd.DataFrame({"who": ["me"] * 9}), "no series"),
        (pd.DataFrame(DRAWS[0], columns=["a", "a"]), "2 columns are named"),
        (pd.DataFrame({"a": [1.5, 2.5], "chain": ["x", None]}), "chain is missing"),
        (xarray.DataTree(), "group `posterior`"),
        (xarray.DataArray(A), "`chain` and `draw`"),
        ([DRAWS, DRAWS], "same draws"),
    ],
)
def test_bad_input_is_refused_with_its_cause(draws, cause):
    with pytest.raises(sampler.InputError, match=cause):
        sampler.check(draws)
