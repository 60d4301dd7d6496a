"""Files that releases wrote, and what those releases made of them.

Each folder's `next_draws.json` holds what its release gave when it went on from these files to so
many `steps`: four draws of each chain from the index in `firsts` on, and the means.
"""

import contextlib
import json
import tarfile

import numpy as np
import pytest
import xarray

import sampler
from sampler.chain.chain import Chain
from sampler.chain.tally import Tally
from sampler.tables import run_tables
from tests.support import ALLOWED_MISS

# Another processor rounds otherwise. That error grows along a chain, but not so much in four draws.
ROUNDING = {"rel": 1e-6, "abs": 1e-9}


def unpack(fixtures, name, folder):
    with tarfile.open(fixtures / f"{name}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / f"{name}.nc"


def contents(path):
    """The stored result, and the draws by name."""
    with xarray.open_datatree(path, engine="h5netcdf") as tree:
        variables = {**tree["posterior"].data_vars, **tree["sample_stats"].data_vars}
        draws = {name: variable.to_numpy() for name, variable in variables.items()}
        return json.loads(tree.attrs["result"]), draws


def assert_holds(whole, part):
    """Later releases may add keys, at any depth."""
    if isinstance(part, dict):
        for key, value in part.items():
            assert_holds(whole[key], value)
    elif isinstance(part, list):
        for ours, theirs in zip(whole, part, strict=True):
            assert_holds(ours, theirs)
    else:
        assert whole == part


def next_draws(fixtures, name):
    return json.loads((fixtures / "next_draws.json").read_text("utf-8"))[name]


def assert_has_draws(path, expected):
    draws = contents(path)[1]
    for name, chains in expected["draws"].items():
        for chain, (first, values) in enumerate(zip(expected["firsts"], chains, strict=True)):
            ours = draws[name][chain, first : first + len(values)]
            assert ours == pytest.approx(values, **ROUNDING), name


def assert_begins_with(path, stored):
    draws = contents(path)[1]
    for name, old in stored.items():
        np.testing.assert_array_equal(draws[name][:, : old.shape[1]], old, err_msg=name)


@contextlib.contextmanager
def counting_work():
    """The lengths of the blocks that chains make, and the chains that warm up."""
    lengths, warming = [], set()
    add, warm_up = Tally.add, Chain.warm_up

    def counted_add(tally, block):
        lengths.append(len(block.records))
        add(tally, block)

    def counted_warm_up(chain):
        warming.add(chain)
        return warm_up(chain)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Tally, "add", counted_add)
        patch.setattr(Chain, "warm_up", counted_warm_up)
        yield lengths, warming


def resume_without_repeating(path, **given):
    """Go on with an unfinished run, and see that no saved iteration is made twice."""
    saved = []
    for checkpoint in path.with_name(f"{path.name}.partial").glob("chain*.npz"):
        with np.load(checkpoint) as state:
            saved.append(int(state["observables.count"]))
    assert sum(saved) > 0
    with counting_work() as (lengths, warming):
        result = sampler.run(out=path, resume=True, **given)
    assert sum(lengths) == result.settings.chains * result.settings.steps - sum(saved)
    assert not (warming and np.count_nonzero(saved) == result.settings.chains)
    return result


def assert_opens_whole(path, given):
    before, (stored, draws) = path.read_bytes(), contents(path)
    result = sampler.run(out=path, resume=True, **given)
    assert_holds(result, stored)
    assert result.views is not None
    assert run_tables(result)
    checked = sampler.check(path, warmup=0)
    for observable in stored["observables"].keys() - {"correlator"}:
        assert checked.observables[observable].mean == pytest.approx(draws[observable].mean())
    assert path.read_bytes() == before


def assert_grows(path, expected, given):
    """By so few draws that even the means are those of the release."""
    stored, draws = contents(path)
    with counting_work() as (lengths, warming):
        result = sampler.run(out=path, resume=True, steps=expected["steps"], **given)
    assert sum(lengths) == result.settings.chains * (
        expected["steps"] - stored["settings"]["steps"]
    )
    assert not warming
    assert_holds(result.settings, stored["settings"] | {"steps": expected["steps"]})
    assert_begins_with(path, draws)
    assert_has_draws(path, expected)
    for name, mean in expected["means"].items():
        assert result.observables[name].mean == pytest.approx(mean, **ROUNDING)
    levels = result.get("correlators", []), expected.get("correlators", [])
    for ours, theirs in zip(*levels, strict=True):
        assert ours.mean == pytest.approx(theirs, **ROUNDING)


def assert_goes_on(path, expected, given):
    """By so many draws that on another processor the later ones may part from the release's."""
    result = resume_without_repeating(path, **given)
    assert result.settings.steps == expected["steps"]
    assert_has_draws(path, expected)
    for name, mean in expected["means"].items():
        entry = result.observables[name]
        assert entry.mean == pytest.approx(mean, rel=1e-6, abs=ALLOWED_MISS * (entry.error or 0))
    return result
