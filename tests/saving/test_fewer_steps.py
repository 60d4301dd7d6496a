"""Resuming with fewer steps finishes a run early, and loses no draw."""

from pathlib import Path

import numpy as np
import pytest

import sampler
from tests.saving.released import contents, resume_without_repeating, unpack
from tests.support import without_timings

FIXTURES = Path(__file__).parent.parent / "release_6a101e4"
FURTHEST = 100  # The fixture's chains have 100 and 50 of their 100,000 iterations.


@pytest.mark.parametrize("steps", [1, 70, FURTHEST, 130])
def test_the_chains_catch_up_with_the_furthest(steps, tmp_path):
    out = unpack(FIXTURES, "unfinished", tmp_path)
    saved = [np.fromfile(path) for path in sorted(tmp_path.glob("*.partial/*.draws"))]
    result = resume_without_repeating(out, steps=steps)
    assert result.settings.steps == max(steps, FURTHEST)
    assert any("none is lost" in note for note in result.notes) == (steps < FURTHEST)
    stored, draws = contents(out)
    assert stored["settings"]["steps"] == draws["l1_norm"].shape[1] == result.settings.steps
    for chain, length in enumerate([FURTHEST, 50]):
        assert np.isin(draws["l1_norm"][chain, :length], saved[chain]).all()
    assert [path.name for path in tmp_path.iterdir()] == [out.name]
    assert resume_without_growing(out, steps) == result.observables
    assert sampler.run(out=out, resume=True, steps=200).settings.steps == 200


def resume_without_growing(out, steps):
    before = out.read_bytes()
    result = sampler.run(out=out, resume=True, steps=steps)
    assert out.read_bytes() == before
    return result.observables


def test_a_damaged_chain_does_not_shorten_the_finished_file(tmp_path):
    def interrupt(event):
        if event.stage == "Writing":
            raise KeyboardInterrupt

    out = tmp_path / "run.nc"
    first = sampler.run(out=out, steps=300, chains=1)
    with pytest.raises(KeyboardInterrupt):
        sampler.run(out=out, resume=True, steps=600, progress=interrupt)
    (tmp_path / "run.nc.partial/chain0.npz").write_bytes(b"damaged")
    again = sampler.run(out=out, resume=True, steps=10)
    assert without_timings(again) | {"notes": []} == without_timings(first)
