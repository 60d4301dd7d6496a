"""Files that commit 192629c wrote still open, whole."""

import shutil
import tarfile
from pathlib import Path

import pytest

import sampler
from app.page.learn.lessons import read_lessons
from sampler.tables import run_tables
from tests.saving.released import resume_without_repeating

FIXTURES = Path(__file__).parents[1] / "format1"
OWN = {"model": sampler.Model(lambda x: (x**2).sum() / 2, lambda x: x, 2, name="own")}


@pytest.mark.parametrize(
    "name, settings, unbroken_mean",
    [
        ("toy", {}, 2.911762548138094),
        ("pair", {}, 10.275253774010192),
        ("own", OWN, 1.595734802155695),
    ],
)
@pytest.mark.filterwarnings("ignore:The stored results do not say")
def test_an_unfinished_run_goes_on(name, settings, unbroken_mean, tmp_path):
    with tarfile.open(FIXTURES / "unfinished.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    result = resume_without_repeating(tmp_path / f"{name}.nc", **settings)
    entry = result.observables.l1_norm
    assert result.settings.steps == 600
    # Other processors round otherwise, and the draws then part.
    assert abs(entry.mean - unbroken_mean) < 5 * entry.error


def test_a_finished_run_is_shown_again(tmp_path):
    path = shutil.copy(FIXTURES / "finished.nc", tmp_path)
    result = sampler.run(out=path, resume=True)
    assert (result.settings.steps, len(result.correlators)) == (60, 2)
    assert "without probes" in result.advice[0]
    assert "phi_radius" in str(run_tables(result))
    with pytest.raises(sampler.InputError, match="lacks the state"):
        sampler.run(out=path, resume=True, steps=100)
    assert sampler.check(path).observables.l1_norm.mean == pytest.approx(
        result.observables.l1_norm.mean
    )
    assert Path(path).read_bytes() == (FIXTURES / "finished.nc").read_bytes()


@pytest.mark.parametrize("name", ["tuned.toml", "nsl.yml"])
def test_run_files_run(name):
    assert sampler.run(FIXTURES / name, steps=20).settings.steps == 20


def test_a_lesson_loads():
    assert [lesson.title for lesson in read_lessons(FIXTURES).values()] != []
