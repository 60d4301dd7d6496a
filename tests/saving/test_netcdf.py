import json
import tracemalloc

import arviz
import numpy as np
import pytest
import xarray

import sampler
from tests.support import without_timings


def test_xarray_and_arviz_read_it(tmp_path):
    path = tmp_path / "run.nc"
    result = sampler.run(model="two-site", n_t=2, steps=2000, seed=7, correlators=True, out=path)
    with xarray.open_datatree(path) as tree:
        assert dict(tree["posterior"].sizes) == {"chain": 4, "draw": 2000}
        assert "field" not in tree["posterior"]
        assert tree["sample_stats"]["hmc_accepted"].mean() == pytest.approx(result.acceptance.hmc)
        assert tree["correlators"]["mean"][0].values.tolist() == result.correlators[0].mean
        assert (tree.attrs["format_version"], tree.attrs["seed"]) == (2, 7)
        assert tree.attrs["ergoscope_version"] == sampler.__version__
        assert json.loads(tree.attrs["settings"]) == result.settings
    summary = arviz.summary(arviz.from_netcdf(path), round_to=8)
    assert summary["mean"]["l1_norm"] == pytest.approx(result.observables.l1_norm.mean)
    assert [entry.name for entry in tmp_path.iterdir()] == ["run.nc"]


def test_fields_and_thinning(tmp_path):
    settings = {"model": "four-site", "n_t": 3, "steps": 101, "chains": 2}
    sampler.run(out=tmp_path / "all.nc", **settings)
    sampler.run(out=tmp_path / "some.nc", fields=True, thin=10, **settings)
    every, some = (
        xarray.load_dataset(tmp_path / n, group="posterior") for n in ("all.nc", "some.nc")
    )
    assert some["field"].shape == (2, 11, 3, 4)
    assert np.allclose(abs(some["field"]).sum(["slice", "site"]), every["l1_norm"][:, ::10])


@pytest.mark.parametrize("command", [sampler.run, sampler.scan, sampler.tune, sampler.export])
def test_no_file_is_overwritten_unasked(command, tmp_path):
    path, settings = tmp_path / "mine", {"model": "two-site", "n_t": 1, "steps": 10}
    path.write_text("precious")
    with pytest.raises(sampler.InputError, match="exists"):
        command(out=path, **settings)
    if command in (sampler.run, sampler.scan):
        with pytest.raises(sampler.InputError, match="so it stays"):
            command(out=path, resume=True, **settings)
    assert path.read_text() == "precious"
    command(out=path, overwrite=True, **settings)
    assert b"format_version" in path.read_bytes()


@pytest.mark.long
def test_memory_does_not_grow_with_the_run(tmp_path):
    def peak(steps):
        tracemalloc.start()
        sampler.run(steps=steps, chains=1, n_md=2, out=tmp_path / "run.nc", overwrite=True)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(4_000_000) < peak(1_000_000) + 2**24  # The further draws take 216 MB.


def test_draws_need_no_file(tmp_path):
    settings = {"model": "two-site", "n_t": 2, "steps": 300, "fields": True}
    result = sampler.run(draws=True, **settings)
    sampler.run(out=tmp_path / "run.nc", **settings)
    with xarray.open_datatree(tmp_path / "run.nc") as stored:
        assert set(result.draws.children) == set(stored.children)
        assert result.draws["posterior"].equals(stored["posterior"])
    data = arviz.from_datatree(result.draws) if arviz.__version__ < "1" else result.draws
    summary = arviz.summary(data, var_names="l1_norm", round_to=8)
    assert summary["mean"]["l1_norm"] == pytest.approx(result.observables.l1_norm.mean)
    assert result.draws["sample_stats"]["diverging"].dtype == bool
    assert "draws" not in result


def test_a_finished_run_grows_and_an_interruption_costs_nothing(tmp_path):
    settings = {"model": "two-site", "n_t": 2, "thin": 7, "fields": True, "correlators": True}
    out = tmp_path / "run.nc"
    sampler.run(out=out, steps=300, **settings)
    short = out.read_bytes()

    def interrupt(event):
        if event.stage == "Writing":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sampler.run(out=out, resume=True, steps=600, progress=interrupt)
    assert out.read_bytes() == short
    grown = sampler.run(out=out, resume=True, steps=1000, draws=True)
    unbroken = sampler.run(steps=1000, draws=True, **settings)
    assert without_timings(grown) == without_timings(unbroken)
    for group in ("posterior", "sample_stats"):
        assert grown.draws[group].equals(unbroken.draws[group])
    long = out.read_bytes()
    kept = sampler.run(out=out, resume=True, steps=999)
    assert kept.settings.steps == 1000
    assert "keeps them all" in kept.notes[0]
    assert out.read_bytes() == long
