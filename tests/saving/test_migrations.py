"""One entry changes a format. These tests add such entries, as a later release would."""

import io
import shutil

import h5py
import numpy as np
import pytest

import sampler
from app.page.learn.lessons import read_lessons
from sampler.chain.iteration import DIVERGENCES, HMC_ACCEPTED
from sampler.notes import note
from sampler.saving.migrations import LESSONS, RUN_FILES, SAVED_RUNS, SCAN_TABLES, Change
from sampler.saving.run_file import format_run_file, parse_run_file
from sampler.settings.resolution import resolve
from tests.saving import released
from tests.saving.test_new_observables import run_until_killed
from tests.saving.test_release_6d4bb56 import FIXTURES as EARLIER_FIXTURES
from tests.saving.test_release_8bd9d8d import FIXTURES

LESSON = """+++
format_version = {version}
title = "A lesson"
question = "Why?"
[[experiment]]
model = "toy"
+++
Text.
"""


@pytest.fixture
def change(monkeypatch):
    def add(kind, **effects):
        monkeypatch.setattr(kind, "changes", [*kind.changes, Change("For a test.", **effects)])

    return add


def stored_files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("finished", [False, True])
def test_a_newer_run_is_refused_and_stays(finished, change, monkeypatch, tmp_path):
    out, newer = tmp_path / "run.nc", SAVED_RUNS.latest + 1
    change(SAVED_RUNS)
    if finished:
        sampler.run(out=out, steps=100, chains=1)
    else:
        run_until_killed(out, 50, steps=100, chains=1)
    monkeypatch.undo()
    before = stored_files(tmp_path)
    message = f"version {newer} is unknown .* saved runs up to version {newer - 1}; a newer release"
    with pytest.raises(sampler.InputError, match=message):
        sampler.run(out=out, resume=True, steps=200)
    assert stored_files(tmp_path) == before


@pytest.mark.parametrize("kind", [SAVED_RUNS, SCAN_TABLES, RUN_FILES, LESSONS])
def test_only_the_known_versions_are_taken(kind):
    assert (kind.version_of("1"), kind.version_of(np.int64(kind.latest))) == (1, kind.latest)
    for unknown in (0, -1, kind.latest + 1, 1.5, True, None, "one", [1]):
        with pytest.raises(sampler.InputError, match=f"reads {kind.files} up to version"):
            kind.version_of(unknown)


def test_older_runs_and_tables_open_under_a_new_version(change, tmp_path):
    change(SAVED_RUNS)
    change(SCAN_TABLES)
    path = released.unpack(FIXTURES, "toy", tmp_path)
    released.assert_grows(path, released.next_draws(FIXTURES, "toy"), {})
    with h5py.File(path) as file:
        assert (file.attrs["format_version"], file.attrs["began_in_format"]) == (
            SAVED_RUNS.latest,
            1,
        )
    table = shutil.copy(EARLIER_FIXTURES / "scan.csv", tmp_path)
    assert sampler.scan(out=table, resume=True).points


def test_older_run_files_keep_a_former_default(change):
    change(RUN_FILES, former_defaults={"n_md": 3})
    change(RUN_FILES, former_defaults={"n_md": 4})

    def n_md(text):
        return parse_run_file(text.encode(), "run.toml").get("n_md")

    assert n_md("format_version = 1") == n_md("seed = 1") == 3
    assert n_md("format_version = 1\nn_md = 9") == 9
    assert n_md(f"format_version = {RUN_FILES.latest - 1}") == 4
    assert n_md(f"format_version = {RUN_FILES.latest}") is None
    written = format_run_file(resolve({}))
    assert f"format_version = {RUN_FILES.latest}" in written
    assert 'integrator = "leapfrog"' in written


def test_older_lessons_keep_a_former_default(change, tmp_path):
    change(LESSONS, former_defaults={"n_md": 3})
    for version in (1, 2, LESSONS.latest):
        (tmp_path / f"v{version}.md").write_text(LESSON.format(version=version), "utf-8")
    experiments = [lesson.experiments[0] for lesson in read_lessons(tmp_path).values()]
    assert [each.values.get("n_md") for each in experiments] == [3, 3, None]


def without_the_counter(path, column):
    """Make the released unfinished run one of a format that did not yet count this column."""
    folder = path.with_name(f"{path.name}.partial")
    with np.load(folder / "chain0.npz") as file:
        state = dict(file)
    rows = np.fromfile(folder / "chain0.draws", "<f8").reshape(state["iterations"], -1)
    np.delete(rows, column, axis=1).tofile(folder / "chain0.draws")
    state["counts"] = np.delete(state["counts"], column)
    status = state["state.status"]
    state["state.status"] = status[list(status.dtype.names[:-1])]
    np.savez(folder / "chain0.npz", **state)
    return len(rows)


@pytest.mark.parametrize("killed", [False, True])
def test_an_unfinished_run_gains_a_counter(killed, change, tmp_path):
    whole = released.unpack(FIXTURES, "toy_unfinished", tmp_path / "whole")
    sampler.run(out=whole, resume=True, steps=300)
    expected = released.contents(whole)[1]
    path = released.unpack(FIXTURES, "toy_unfinished", tmp_path)
    saved = without_the_counter(path, HMC_ACCEPTED)
    change(SAVED_RUNS, new_columns=(HMC_ACCEPTED,))
    if killed:  # Its file then holds rows of both widths.
        run_until_killed(path, saved + 1, steps=300)
    result = released.resume_without_repeating(path, steps=300)
    expected["hmc_accepted"][:, :saved] = 0
    released.assert_begins_with(path, expected)
    assert result.acceptance.hmc == pytest.approx(expected["hmc_accepted"].mean())


def test_a_finished_run_gains_a_counter(change, tmp_path):
    path = released.unpack(FIXTURES, "toy", tmp_path)
    stored = released.contents(path)[1]
    with h5py.File(path, "r+") as file:
        del file["sample_stats/divergences"]
        for name, packed in list(file["checkpoints"].items()):
            if name.startswith("chain"):
                packed[...] = with_fewer_counts(packed[...])
    change(SAVED_RUNS, new_columns=(DIVERGENCES,))
    sampler.run(out=path, resume=True, steps=64)
    released.assert_begins_with(path, stored | {"divergences": 0 * stored["divergences"]})
    released.assert_has_draws(path, released.next_draws(FIXTURES, "toy"))


def with_fewer_counts(packed):
    """Padded to its former length, which a zip archive bears."""
    with np.load(io.BytesIO(packed)) as file:
        state = dict(file)
    np.savez(content := io.BytesIO(), **state | {"counts": np.delete(state["counts"], DIVERGENCES)})
    return np.frombuffer(content.getvalue().ljust(len(packed), b"\0"), np.uint8)


@pytest.mark.parametrize("name", ["toy", "toy_unfinished"])
def test_a_run_keeps_its_algorithm_however_often_it_is_resumed(name, change, tmp_path):
    """The former algorithm here is a wrong one, since no input or file can ask for that."""

    def former(settings):
        note("This run goes on as it began.")
        return settings.but(omits_jacobian=True)

    change(SAVED_RUNS, former_algorithm=former)
    once, often = (released.unpack(FIXTURES, name, tmp_path / each) for each in ("once", "often"))
    sampler.run(out=once, resume=True, steps=400)
    with pytest.raises(AssertionError):
        released.assert_has_draws(once, released.next_draws(FIXTURES, name))
    sampler.run(out=often, resume=True, steps=150)
    run_until_killed(often, 1, steps=300)
    assert "as it began" in sampler.run(out=often, resume=True, steps=400).notes[0]
    released.assert_begins_with(often, released.contents(once)[1])

    assert not sampler.run(out=often, overwrite=True, steps=50).notes
    assert not sampler.run(out=often, resume=True, steps=60).notes
