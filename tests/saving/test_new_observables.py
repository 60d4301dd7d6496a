"""A new observable never restarts a checkpoint, nor stops a finished run from growing."""

import functools
import json

import h5py
import numpy as np
import pytest

import sampler
from sampler.saving.checkpoints import PartialRun
from sampler.tables import run_tables
from sampler.tables.check import check_tables
from tests.saving.released import contents, resume_without_repeating
from tests.saving.test_release_6d4bb56 import unpack

FUNCTIONS = {
    "cube": lambda x: x[0] ** 3,
    "product": lambda x: x[0] * x[1],
    "total": lambda x: x[0] + x[1],
}
RUN = {"steps": 3000, "chains": 2, "thin": 3, "fields": True}


def action(x):
    return (x**2).sum() / 2


def gradient(x):
    return x


@functools.cache  # Each model is compiled.
def model(*names):
    observables = {name: FUNCTIONS[name] for name in names}
    return sampler.Model(action, gradient, 2, name="own", observables=observables)


def run_until_killed(out, made, **settings):
    """It dies once it has recorded new draws, and its chains have `made` so many in all."""
    record = PartialRun.record

    def record_and_die(self, ensemble, index, draws):
        record(self, ensemble, index, draws)
        total = sum(each.tally.iterations for each in ensemble.checkpoints if each)
        if total >= made and any(len(rows) for rows in draws):
            raise InterruptedError

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PartialRun, "record", record_and_die)
        patch.setattr("sampler.chain.chain.Chain.block_length", max(50, made // 4))
        patch.setattr("sampler.parallel.leg._MAX_KEPT_BYTES", 0)  # One block for each record.
        patch.setattr("sampler.saving.checkpoints._CHECKPOINT_SECONDS", 0.0)
        with pytest.raises(InterruptedError):
            sampler.run(out=out, resume=True, **settings)


def saved_so_far(out, chains, thin):
    """The number of saved draws that each chain's checkpoint counts."""
    counts = []
    for chain in range(chains):
        with np.load(out.with_name(f"{out.name}.partial") / f"chain{chain}.npz") as state:
            counts.append(-(-int(state["observables.count"]) // thin))
    return counts


def assert_as_if_unbroken(out, own, first_draws):
    """`first_draws` tells, for each new observable, where it begins in each chain."""
    result, draws = contents(out)
    settings = {key: value for key, value in result["settings"].items() if key != "model_signature"}
    unbroken = sampler.run(out=out.with_name("unbroken.nc"), **settings | {"model": own})
    _, expected = contents(out.with_name("unbroken.nc"))
    for name, firsts in first_draws.items():
        for chain, first in enumerate(firsts):
            expected[name][chain, :first] = np.nan
    assert draws.keys() == expected.keys()
    for name in expected:
        np.testing.assert_array_equal(draws[name], expected[name], err_msg=name)
    for name in unbroken.observables.keys() - first_draws.keys():
        for key in ("mean", "error", "tau_int", "bias"):
            assert result["observables"][name][key] == pytest.approx(
                unbroken.observables[name][key]
            )
    if settings["thin"] == 1:
        for name in first_draws:
            assert result["observables"][name]["mean"] == pytest.approx(np.nanmean(draws[name]))


@pytest.mark.parametrize("names", [("cube", "total"), ("total", "cube")])
def test_a_finished_run_gains_one(names, tmp_path):
    out = tmp_path / "run.nc"
    sampler.run(model=model("cube"), out=out, **RUN | {"steps": 1000})
    sampler.run(model=model(*names), out=out, resume=True, steps=3000)
    assert_as_if_unbroken(out, model(*names), {"total": [334, 334]})


@pytest.mark.parametrize("names", [("cube", "total"), ("total", "cube")])
def test_an_unfinished_run_gains_one(names, tmp_path):
    out = tmp_path / "run.nc"
    run_until_killed(out, 1, model=model("cube"), **RUN)
    saved = saved_so_far(out, 2, 3)
    assert max(saved) > 0
    sampler.run(model=model(*names), out=out, resume=True, steps=4000)
    assert_as_if_unbroken(out, model(*names), {"total": saved})


@pytest.mark.long
def test_a_run_gains_one_each_time_that_it_is_killed(tmp_path):
    out, last = tmp_path / "run.nc", model("total", "product", "cube")
    sampler.run(model=model("cube"), out=out, **RUN | {"steps": 1000})
    run_until_killed(out, 2001, model=model("total", "cube"), steps=2000)
    saved = saved_so_far(out, 2, 3)
    assert max(saved) > 334
    run_until_killed(out, 2001, model=last, steps=3000)
    sampler.run(model=last, out=out, resume=True, steps=4000)
    assert_as_if_unbroken(out, last, {"total": [334, 334], "product": saved})


def test_one_that_is_added_after_the_last_draw_has_no_mean(tmp_path):
    out, own = tmp_path / "run.nc", model("total", "cube")
    run_until_killed(out, 6000, model=model("cube"), **RUN)
    result = sampler.run(model=own, out=out, resume=True)
    assert result.observables.total.mean is None
    assert result.verdict == "too-short"
    (length,) = [check for check in result.checks if check.name == "length"]
    assert length.verdict == "too-short"
    assert "total" in length.sentence
    assert run_tables(result)
    checked = sampler.check(out)
    assert "total" not in checked.observables
    assert any("'total'" in note and "not judged" in note for note in checked.notes)
    sampler.run(model=own, out=out, resume=True, steps=3300)
    assert_as_if_unbroken(out, own, {"total": [1000, 1000]})


def test_a_chain_that_had_finished_has_no_draws_of_it(tmp_path):
    out, own = tmp_path / "run.nc", model("total", "cube")
    run_until_killed(out, 6000, model=model("cube"), **RUN | {"thin": 1})
    (tmp_path / "run.nc.partial/chain1.npz").write_bytes(b"damaged")
    result = sampler.run(model=own, out=out, resume=True)
    assert_as_if_unbroken(out, own, {"total": [3000, 0]})
    checked = sampler.check(out, warmup=0).observables.total
    assert checked.mean == pytest.approx(result.observables.total.mean)


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.parametrize("names", [("cube", "total"), ("total", "cube")])
def test_a_released_finished_run_gains_one(names, killed, tmp_path):
    out = unpack("own", tmp_path)
    chains, saved = contents(out)[1]["cube"].shape
    if killed:
        run_until_killed(out, 1, model=model(*names), steps=300)
    sampler.run(model=model(*names), out=out, resume=True, steps=400)
    assert_as_if_unbroken(out, model(*names), {"total": [saved] * chains})


@pytest.mark.parametrize("killed", [False, True])
def test_a_released_unfinished_run_gains_one(killed, tmp_path):
    """It was written with the observables cube and product, in this order."""
    names = "total", "product", "cube"
    out = unpack("own_unfinished", tmp_path)
    settings = json.loads((tmp_path / f"{out.name}.partial/run.json").read_text())["settings"]
    saved = saved_so_far(out, settings["chains"], settings["thin"])
    assert min(saved) > 0
    if killed:
        run_until_killed(out, 1, model=model(*names))
    resume_without_repeating(out, model=model(*names))
    assert_as_if_unbroken(out, model(*names), {"total": saved})


def test_an_observable_that_gave_nan_is_not_taken_for_a_new_one(tmp_path):
    out = tmp_path / "run.nc"
    sampler.run(model=model("cube"), out=out, steps=500, chains=2)
    with h5py.File(out, "r+") as file:
        file["posterior/cube"][0, :3] = np.nan
        result = json.loads(file.attrs["result"])
        result["observables"]["cube"]["mean"] = None
        file.attrs["result"] = json.dumps(result)
    assert "cube" not in sampler.check(out).observables


def test_it_is_judged_by_its_own_draws(tmp_path):
    out, own = tmp_path / "run.nc", model("total", "cube")
    assert sampler.run(model=model("cube"), out=out, steps=5000, chains=2).verdict == "mixing"
    assert sampler.check(out).verdict == "mixing"
    assert "lacks total" in sampler.run(model=own, out=out, resume=True).notes[0]

    barely = sampler.run(model=own, out=out, resume=True, steps=5020)
    for result in (barely, sampler.check(out)):
        assert result.verdict == "too-short"
        (length,) = [check for check in result.checks if check.name == "length"]
        assert length.sentence.startswith("40 ")
        assert "total" in length.sentence

    longer = sampler.run(model=own, out=out, resume=True, steps=10_000)
    checked = sampler.check(out, warmup=0)
    assert longer.verdict == checked.verdict == "mixing"
    assert checked.observables.keys() == longer.observables.keys()
    for key in ("mean", "error", "tau_int"):
        assert checked.observables.total[key] == pytest.approx(longer.observables.total[key])
    assert any("'total' was added" in note and "10,000" in note for note in checked.notes)
    assert check_tables(checked)
    last = contents(out)[1]["total"][:, 9000:]
    assert sampler.check(out, warmup=9000).observables.total.mean == pytest.approx(last.mean())
