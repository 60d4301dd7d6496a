"""What a site records, and how it is put into its folder."""

import base64
import gzip
import io
import json
import shutil
import struct
import zipfile

import numpy as np
import pytest
from click.testing import CliRunner

from app.cli.main import ergoscope
from app.page.connection.packing import packed
from app.page.learn.lessons import read_lessons
from app.page.recorded import folder
from app.page.recorded.chunks import chunk
from app.page.recorded.download import Download
from app.page.recorded.films import marks_for
from app.page.recorded.programme import course, demonstration
from app.page.room import ROOM
from app.page.settings.setup import Setup
from sampler import InputError, Model
from tests.support import ROOT

QUICK = "?model=toy&stop=60&show=mean,verdict"


def publish(*words):
    done = CliRunner().invoke(ergoscope, ["publish", *map(str, words)], catch_exceptions=False)
    assert done.exit_code == 0, done.output


def contents(site):
    return {path.relative_to(site): path.read_bytes() for path in site.rglob("*") if path.is_file()}


def unchunked(content):
    """Its JSON, and all its floats."""
    raw = gzip.decompress(base64.b64decode(content.split(b'"')[3]))
    end = 4 + struct.unpack("<I", raw[:4])[0]
    floats = np.frombuffer(raw[end:], np.uint8).reshape(4, -1).T.copy().view("<f4").ravel()
    return json.loads(raw[4:end]), floats


def test_only_the_named_arrays_are_rounded():
    values = np.array([0.9487123, -1e30, np.nan, np.inf, 0.0, 1.9999], "f4")
    value = {"mean": packed(values), "points": [packed(values)], "text": "AAAA"}
    skeleton, floats = unchunked(chunk("film", value, {"points": 7}))
    assert skeleton == {
        "mean": {"$floats": [0, 6]},
        "points": [{"$floats": [6, 6]}],
        "text": "AAAA",
    }
    np.testing.assert_array_equal(floats[:6], values)
    np.testing.assert_allclose(floats[6:], values, rtol=2**-8)
    assert floats[6] != values[0]


@pytest.mark.parametrize("length", [1, 7, 21, 1234, 3_000_000])
@pytest.mark.parametrize("traced", [0, 20])
def test_the_marks_rise_through_the_stop_to_the_end(length, traced):
    stop = max(1, length // 3)
    marks = marks_for(length, traced, 500, stop)
    counts = [mark.iteration for mark in marks]
    assert counts == sorted(set(counts)) and counts[0] == 0 and counts[-1] == length
    assert stop in counts
    assert all(mark.iteration == place for place, mark in enumerate(marks) if mark.traced)


def test_the_same_seed_gives_the_same_draws(tmp_path):
    def draws(name, *more):
        publish(QUICK, "--out", tmp_path / name, *more)
        (film,) = (tmp_path / name).glob("*/film-1.js")
        return film.read_bytes()

    assert draws("first") == draws("second") != draws("other", "--seed", 1)
    (licences,) = (tmp_path / "first").glob("*/LICENSES.txt")
    for words in ("MIT License", "Anaconda", "SIL OPEN FONT LICENSE"):
        assert words in licences.read_text("utf-8")


def test_only_an_unedited_site_is_replaced(tmp_path):
    (tmp_path / "index.html").write_text("Mine")
    with pytest.raises(InputError, match="publish did not make"):
        publish(QUICK, "--out", tmp_path, "--overwrite")
    (tmp_path / "index.html").unlink()

    publish(QUICK, "--out", tmp_path)
    (tmp_path / "CNAME").write_text("Mine")
    publish(QUICK, "--out", tmp_path, "--seed", 1)
    (inner,) = tmp_path.glob("ergoscope-*")
    assert inner.name in (tmp_path / "index.html").read_text("utf-8")

    shutil.copytree(inner, tmp_path / "ergoscope-backup")
    backup = contents(tmp_path / "ergoscope-backup")
    (inner / "notes.txt").write_text("Mine")
    for edited in (inner / "font.js", tmp_path / "index.html"):
        edited.write_text("Mine")
        before = contents(tmp_path)
        with pytest.raises(InputError, match=f"{edited.name}' was changed"):
            publish(QUICK, "--out", tmp_path)
        assert contents(tmp_path) == before
    publish(QUICK, "--out", tmp_path, "--overwrite")
    assert (tmp_path / "CNAME").read_text() == (inner / "notes.txt").read_text() == "Mine"
    assert contents(tmp_path / "ergoscope-backup") == backup


@pytest.mark.parametrize("exists", [False, True])
def test_a_full_disk_leaves_no_half_written_site(tmp_path, monkeypatch, exists):
    if exists:
        publish(QUICK, "--out", tmp_path / "site")
    before, write = contents(tmp_path), folder.Path.write_bytes

    def fill_the_disk(path, content):
        if path.name == "index.html":
            raise OSError(28, "No space left on device")
        write(path, content)

    monkeypatch.setattr(folder.Path, "write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        publish(QUICK, "--out", tmp_path / "site", "--seed", 1)
    assert contents(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == exists


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["toy"], "is no link"),
        (["?model=toi"], "in the link: .*did you mean 'toy'"),
        (["--vary", "beta=1,2"], "vary needs a link"),
        ([QUICK, "--vary", "beta=1,x"], "beta must be"),
        ([QUICK, "--vary", "u=1,2"], "no control for u"),
        ([QUICK, "--vary", "pace=2,5"], "no control for pace"),
        ([QUICK, "--vary", "update=radial,nonsense"], "at update = nonsense"),
        ([QUICK, "--vary", "beta=" + ",".join(map(str, range(1, 14)))], "1 to 12 values"),
        ([QUICK, "--seed", "-1"], "seed must be"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, words, message):
    with pytest.raises(InputError, match=message):
        publish(*words, "--out", tmp_path / "site")
    assert not list(tmp_path.iterdir())


def test_a_released_lesson_gets_values_for_the_slider_that_it_is_about(monkeypatch):
    lessons = read_lessons(ROOT / "tests/release_6a101e4/lessons")
    monkeypatch.setattr(ROOM, "lessons", lessons)
    coarse, fine = course(lessons).families
    assert [take.values["n_md"] for take in coarse] == [2, 1, 4, 8, 40]
    assert fine[0].view["controls"]["n_md"]["choices"] == [2, 10, 20, 40, 80, 160]
    assert fine[0].view["controls"]["coupling"]["fixed"]


@pytest.mark.long
def test_a_model_in_python_keeps_its_name_and_gets_no_command(tmp_path):
    setup = Setup.of({"model": Model(lambda x: (x**2).sum(), dim=2, name="bowl"), "stop": 50})
    menu = demonstration(setup, {}).families[0][0].view["controls"]["model"]
    assert dict(menu["options"])[menu["value"]] == "bowl"
    archive = zipfile.ZipFile(io.BytesIO(Download(setup).future.result()[0]))
    (core,) = (name for name in archive.namelist() if name.endswith("core.js"))
    assert unchunked(archive.read(core))[0]["families"][0][0]["command"] is None
    # A web server runs as another user, who must be able to read what is unpacked.
    (tmp_path / "usual").touch()
    usual = (tmp_path / "usual").stat().st_mode
    assert {each.external_attr >> 16 for each in archive.infolist()} == {usual}
