"""The server's side of the page, without a browser."""

import base64
import io
import json
import zipfile

import pytest

from app.page.room import ROOM
from app.page.sidebar.presets import PRESETS
from app.page.visit import Visit
from app.plots.live import GROUPS
from scripts.serving import ROOT
from tests.support import wait_for


def ask(visit, *actions):
    reply = visit.answer({"actions": actions, "groups": list(GROUPS)})
    return json.loads(json.dumps(reply, allow_nan=False))


def upload(kind, text):
    return "upload", kind, "mine.txt", base64.b64encode(text.encode()).decode()


def wait_for_frame(visit, *actions):
    assert ask(visit, *actions)["problems"] == []

    def frame():
        reply = ask(visit)
        assert reply["status"]["phase"] != "failed", reply["status"]["error"]
        return reply.get("iterations", "0") != "0" and reply

    return wait_for(frame)


def finished_job(visit, kind, options):
    """Its view is sent once, and a quick job's comes with the very first answer."""
    views = ask(visit, ("job", kind, options))["jobs"]

    def is_finished():
        views.update(ask(visit)["jobs"])
        return "files" in views[kind]

    wait_for(is_finished)
    return views[kind]


@pytest.fixture
def visit():
    visit = Visit({}, lambda: True)
    yield visit
    visit.leave()


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_runs(visit, preset):
    assert ask(visit, ("preset", preset))["setup"]["preset"] == preset
    left, right = wait_for_frame(visit)["sides"]
    assert left["rows"]["radial"][:2] == ["Jumps", "none"]
    assert (right["rows"]["radial"][1] == "none") == (
        PRESETS[preset].values.get("update") == "none"
    )


@pytest.mark.parametrize("model", ["toy", "two-site", "four-site", "perylene"])
def test_every_slider_runs_at_both_ends(visit, model):
    controls = ask(visit, ("set", {"model": model, "seed": 1}), ("set", {"pace": "full"}))
    for control, name in {"parameter": "sigma_r", "n_md": "n_md", "coupling": "beta"}.items():
        slider = controls["setup"]["controls"][control]
        assert slider.get("sets", control) == name
        for value in (*slider["span"], slider["value"]):
            assert len(wait_for_frame(visit, ("set", {name: value}))["sides"]) == 2


@pytest.mark.parametrize(
    "action, words",
    [
        (("set", {"lattice": str(ROOT / "assets/naphthalene.txt")}), "comes as an upload"),
        (upload("lattice", "0 1\n1 1"), "line 2"),
        (
            upload("lattice", "".join(f"{n} {n + 1}\n" for n in range(999))),
            "the page goes up to n_t",
        ),
        (("set", {"n_md": "many"}), "n_md must be"),
    ],
)
def test_a_refusal_changes_nothing(visit, action, words):
    before = ask(visit, ("set", {"beta": 0.3}))["setup"]
    reply = ask(visit, action)
    assert words in reply["problems"][0]
    assert reply["setup"] == before


@pytest.mark.parametrize(
    "action, job, box, words",
    [
        (upload("run", f"lattice = '{ROOT / 'assets/naphthalene.txt'}'"), "run", "", "cannot open"),
        (("job", "run", {"steps": "1e9"}), "run", "steps", "50 MiB"),
        (("job", "run", {"chains": "17"}), "run", "chains", "at most 16 chains"),
        (
            ("job", "tune", {"hmc_acceptance": "70"}),
            "tune",
            "hmc_acceptance",
            "HMC acceptance must",
        ),
        (("job", "scan", {"sigma_r": "1, x"}), "scan", "sigma_r", "σ_R must"),
        (("job", "scaling", {"sizes": "1, x"}), "scaling", "sizes", "d must"),
        (("job", "check", {"warmup": "-1"}), "check", "warmup", "Warm-up must"),
        (("download", "toml", "a.toml", {"steps": "x"}), "run", "steps", "Iterations must"),
        (("download", "nsl", "nsl.yml"), "run", "", "not the toy model"),
        (("download", "scan", "scan.csv"), "scan", "", "no longer on the server"),
    ],
)
def test_a_complaint_of_a_job_names_its_form_and_box(visit, action, job, box, words):
    ask(visit)
    reply = ask(visit, action)
    (complaint,) = reply["complaints"]
    assert (complaint["job"], complaint["box"]) == (job, box)
    assert words in complaint["text"]
    assert not (reply["problems"] or reply["jobs"] or reply["progress"] or "setup" in reply)


def test_a_click_that_arrives_after_a_new_model_is_refused(visit):
    reply = ask(visit, ("set", {"dim": 4}), ("set", {"site_y": 3}), ("place", 1.0, 2.0))
    assert "can be clicked only" in reply["problems"][0]


def test_a_job_writes_no_file_that_the_browser_names(visit, tmp_path):
    view = finished_job(
        visit, "run", {"steps": "10", "out": str(tmp_path / "x"), "file": "run.toml"}
    )
    assert view["files"] == ["run.nc"]
    assert not list(tmp_path.iterdir())


def test_the_main_apply_sets_the_update_that_the_text_calls_best(visit):
    view = finished_job(visit, "tune", {"hmc_acceptance": "0.99"})
    answers = {answer["title"]: answer["sentences"][0] for answer in view["answers"]}
    assert answers["Is the radial update enough?"].startswith("Yes")
    assert answers["What is best?"].startswith("The winding update")
    assert "winding" in view["applies"]
    assert ask(visit, ("apply", "tune"))["setup"]["controls"]["update"]["value"] == "winding"


def test_a_full_room_refuses_until_a_seat_is_free(visit, monkeypatch):
    monkeypatch.setattr(ROOM, "seats", 1)
    earlier = Visit({}, lambda: True)
    assert "full" not in ask(earlier)
    assert ask(visit)["full"] == 1
    earlier.is_connected = lambda: False
    assert "full" not in ask(visit)


def test_a_new_lattice_keeps_the_couplings_and_says_what_it_is(visit):
    ask(visit, ("set", {"model": "two-site"}), ("set", {"u": 3, "n_t": 12}))
    for action in (upload("lattice", "0 1\n1 2\n2 3\n3 4\n4 5\n5 0"), ("lattice", "ring:6")):
        reply = ask(visit, action)
        controls = reply["setup"]["controls"]
        assert [controls[name]["value"] for name in ("u", "coupling", "n_t")] == [3, 1, 12]
        assert reply["setup"]["lattice"]["summary"] == "6 sites, 6 bonds, sublattices of 3 and 3"
    assert "lattice=ring:6" in reply["setup"]["query"]
    assert "counts them from 0" in ask(visit, upload("lattice", "1 2"))["notes"][0]


def test_a_lattice_name_from_the_browser_is_never_a_path(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "benzene").write_text("0 1")
    actions = (
        ("open", "lattice=benzene"),
        ("lattice", "benzene"),
        upload("run", "lattice='benzene'"),
    )
    for action in actions:
        assert len(ask(visit, action)["setup"]["lattice"]["places"]) == 6
    assert "names no lattice" in ask(visit, ("lattice", "./benzene"))["problems"][0]


def downloaded(visit, *what):
    return base64.b64decode(ask(visit, ("download", *what))["downloads"][0][1])


def test_downloads_take_the_cards_iterations(visit):
    ask(visit, ("set", {"model": "two-site"}))
    card = {"steps": "1234", "chains": ""}
    assert b"steps = 1234\n" in downloaded(visit, "toml", "run.toml", card)
    assert b"Nconf: 1234\n" in downloaded(visit, "nsl", "nsl.yml", card)


def test_starts_come_as_a_zip(visit):
    reply = ask(visit, ("set", {"model": "two-site"}), ("job", "export", {"starts": "33"}))
    assert "at most 32 starts" in reply["complaints"][0]["text"]
    (name,) = finished_job(visit, "export", {"starts": "1", "steps": "40"})["files"]
    archive = zipfile.ZipFile(io.BytesIO(downloaded(visit, "export", name)))
    assert archive.namelist() == ["nsl-1.h5", "nsl-1.yml", "nsl.yml"]
    assert b"Nconf: 42\n" in archive.read("nsl-1.yml")
