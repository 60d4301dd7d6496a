"""A damaged run gives the unbroken run's draws and says so, or is refused with nothing removed."""

import io
import random
import shutil

import h5py
import numpy as np
import pytest

import sampler
from sampler.saving.checkpoints import PartialRun
from sampler.saving.checksums import Checksums
from tests.saving.released import assert_begins_with, contents, resume_without_repeating
from tests.saving.test_new_observables import run_until_killed
from tests.saving.test_release_6d4bb56 import unpack

RUN = {"model": "toy", "dim": 3, "steps": 300, "chains": 2, "seed": 5, "fields": True}
FILES = ["run.json", "owner", "chain0.npz", "chain0.draws", "chain1.npz", "chain1.draws"]


def files_in(folder):
    """Without the two files that only say who is writing."""
    paths = [path for path in folder.iterdir() if path.name not in ("lock", "owner")]
    return {path.name: path.read_bytes() for path in paths}


def interrupt(event):
    if event.stage == "Writing":
        raise InterruptedError


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    sampler.run(out=folder / "whole.nc", **RUN)
    with pytest.raises(InterruptedError):
        sampler.run(out=folder / "run.nc", progress=interrupt, **RUN | {"steps": 200})
    return folder


@pytest.fixture
def out(originals, tmp_path):
    shutil.copytree(originals / "run.nc.partial", tmp_path / "run.nc.partial")
    return tmp_path / "run.nc"


@pytest.fixture
def folder(out):
    return out.with_name("run.nc.partial")


def damage(path, how, place):
    """`place` is a fraction of the bytes that are not zero, as most of a checkpoint's are."""
    content = bytearray(path.read_bytes())
    filled = np.flatnonzero(np.frombuffer(bytes(content), np.uint8))
    at = int(filled[int(place * len(filled))])
    if how == "zeroed":
        content[at : at + 4096] = bytes(len(content[at : at + 4096]))
    elif how == "flipped":
        content[at] ^= 1 << at % 8
    elif how == "truncated":
        del content[at:]
    path.write_bytes(content)
    if how == "deleted":
        path.unlink()


@pytest.mark.parametrize("how", ["zeroed", "flipped", "truncated", "deleted"])
@pytest.mark.parametrize("name", FILES)
def test_any_damage_is_mended_or_refused(name, how, out, folder, originals):
    damage(folder / name, how, random.Random(name + how).random())
    before = files_in(folder)
    try:
        result = sampler.run(out=out, resume=True, steps=RUN["steps"])
    except sampler.InputError:
        assert name == "run.json"
        assert files_in(folder) == before
        assert not out.exists()
        return
    whole, draws = contents(originals / "whole.nc")
    assert_begins_with(out, draws)
    assert contents(out)[0]["observables"] == whole["observables"]
    if name.startswith("chain") and (name[-3:], how) != ("npz", "flipped"):  # Some bits are idle.
        assert any(name in note and "made again" in note for note in result.notes)


def test_changed_settings_are_noticed(out, folder):
    manifest = folder / "run.json"
    manifest.write_text(manifest.read_text().replace('"seed": 5', '"seed": 4'))
    with pytest.raises(sampler.InputError, match=r"run\.json is damaged"):
        sampler.run(out=out, resume=True)
    assert sampler.run(out=out, overwrite=True, **RUN).settings.seed == 5


@pytest.mark.parametrize("given", [{"resume": True}, {}])
def test_chains_without_settings_stay(given, out, folder):
    (folder / "run.json").unlink()
    before = files_in(folder)
    with pytest.raises(sampler.InputError, match=r"run\.json is missing"):
        sampler.run(out=out, **given)
    with pytest.raises(sampler.InputError, match="unknown model"):
        sampler.run(out=out, overwrite=True, model="rotr")
    assert files_in(folder) == before


def test_a_foreign_checkpoint_is_refused_before_anything_is_mended(out, folder):
    damage(folder / "chain0.draws", "zeroed", 0.5)
    np.savez(folder / "chain1.npz", precious=np.arange(3))
    before = files_in(folder)
    with pytest.raises(sampler.InputError, match="not a checkpoint of this run"):
        sampler.run(out=out, resume=True)
    assert files_in(folder) == before


def test_an_archive_whose_index_hides_entries_is_damaged(out, folder):
    content = bytearray((folder / "chain0.npz").read_bytes())
    last_but_one = content.rindex(b"PK\x01\x02", 0, content.rindex(b"PK\x01\x02"))
    content[last_but_one + 33] = 1  # Its comment now swallows the last entry.
    (folder / "chain0.npz").write_bytes(content)
    assert "chain0.npz was damaged" in sampler.run(out=out, resume=True).notes[0]


def test_other_files_in_the_folder_stay(out, folder):
    shutil.copy(folder / "chain0.npz", folder / "chain0 copy.npz")
    assert not sampler.run(out=out, resume=True).notes
    assert list(files_in(folder)) == ["chain0 copy.npz"]


def test_damage_during_the_run_is_noticed_and_its_mending_is_remembered(out, folder, originals):
    def spoil(event):
        if event.stage == "Writing":
            damage(folder / "chain1.draws", "zeroed", 0.5)

    with pytest.raises(sampler.InputError, match="damaged during the run"):
        sampler.run(out=out, resume=True, steps=RUN["steps"], progress=spoil)
    assert not out.exists()
    run_until_killed(out, 1)
    assert "chain1.draws was damaged" in sampler.run(out=out, resume=True).notes[0]
    assert_begins_with(out, contents(originals / "whole.nc")[1])


def test_a_kill_while_a_finished_run_is_reopened_costs_nothing(originals, tmp_path, monkeypatch):
    out = shutil.copy(originals / "whole.nc", tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(PartialRun, "describe", lambda *_: 1 / 0)
        patch.setattr(PartialRun, "__exit__", lambda self, *_: self._lock.release())
        with pytest.raises(ZeroDivisionError):
            sampler.run(out=out, resume=True, steps=310)
    assert (tmp_path / "whole.nc.partial/chain0.draws").exists()
    assert not sampler.run(out=out, resume=True, steps=310).notes
    assert [path.name for path in tmp_path.iterdir()] == ["whole.nc"]


def test_released_draws_resume_with_a_word(tmp_path):
    result = resume_without_repeating(unpack("unfinished", tmp_path))
    assert any("without checksums" in note for note in result.notes)


@pytest.mark.parametrize("size, cause", [(0, "empty"), (5, "cut short"), (9000, "cut short")])
def test_a_truncated_file_names_its_cause(size, cause, originals, tmp_path):
    out = tmp_path / "run.nc"
    out.write_bytes((originals / "whole.nc").read_bytes()[:size])
    with pytest.raises(sampler.InputError, match=cause):
        sampler.run(out=out, resume=True)
    assert out.stat().st_size == size


def test_damaged_draws_of_a_finished_file_do_not_go_on(originals, tmp_path):
    out = tmp_path / "run.nc"
    shutil.copy(originals / "whole.nc", out)
    with h5py.File(out) as file:
        at = file["posterior/l1_norm"].id.get_chunk_info(1).byte_offset
    with out.open("r+b") as file:
        file.seek(at + 100)
        file.write(bytes(64))
    before = out.read_bytes()
    with pytest.raises(sampler.InputError, match="damaged"):
        sampler.run(out=out, resume=True, steps=400)
    assert out.read_bytes() == before
    assert list(tmp_path.iterdir()) == [out]


def test_checksums_do_not_depend_on_how_a_file_was_written():
    content = random.Random(0).randbytes(2**21 + 7)
    checksums = Checksums()
    for start in range(0, len(content), 300_001):
        checksums.add(content[start : start + 300_001])
    assert len(set(checksums.blocks)) == 3
    assert Checksums.of(io.BytesIO(content + b"later"), len(content)) == checksums
