"""Jobs, results and uploads outlive their visit, and each download is that of one result."""

import base64
import io
import tempfile
import threading
import tomllib
import zipfile

import pytest
import yaml

import sampler
from app.page.jobs import keeping, tuning_jobs, uploads
from app.page.visit import Visit
from tests.page.test_check import ask, send, series
from tests.page.test_visit import upload
from tests.support import wait_for

QUICK_RUN = "run", {"steps": "50", "chains": "1"}
HUBBARD = "model=two-site&n_t=2"


class Tab:
    """Holds what a browser's tab holds: its key, and the latest of all that it was sent."""

    def __init__(self, query, own, latest):
        self.connected = True
        self.visit = Visit({"playing": False}, lambda: self.connected)
        self.shown, self.jobs = {}, {}
        self.ask(("open", query, [own, latest]))

    @property
    def key(self):
        return self.shown["kept"]["key"]

    @property
    def loss(self):
        return self.shown["kept"]["loss"]

    def ask(self, *actions):
        reply = ask(self.visit, *actions)
        self.shown |= reply
        self.jobs |= reply["jobs"]
        return reply

    def wait(self):
        wait_for(lambda: not self.ask()["progress"])

    def finish(self, kind, options):
        assert "complaints" not in self.ask(("job", kind, options))
        self.wait()
        return self.jobs[kind]

    def download(self, *what):
        return base64.b64decode(self.ask(("download", *what))["downloads"][0][1])

    def close(self):
        self.connected = False
        self.visit.leave()


@pytest.fixture
def open_tab(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(keeping, "KEEPER", keeper := keeping.Keeper())
    tabs = []

    def opened(query="", own="", latest=""):
        tabs.append(Tab(query, own, latest))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.close()
    for kept in keeper.kept.values():
        kept.workbench.clear()


@pytest.fixture
def reload(open_tab):
    def reloaded(tab):
        tab.close()
        return open_tab(tab.shown["setup"]["query"], tab.key, tab.key)

    return reloaded


@pytest.fixture
def gate(monkeypatch):
    """A run waits until it is set."""
    event = threading.Event()
    event.starts = []

    def run(**arguments):
        event.starts.append(arguments)
        event.wait(60)
        return sampler.run(**arguments)

    kinds = tuning_jobs._KINDS
    monkeypatch.setitem(kinds, "run", kinds["run"]._replace(command=run))
    return event


def test_a_job_runs_on_through_a_reload_and_a_double_click_starts_one(open_tab, reload, gate):
    tab = open_tab()
    assert "complaints" not in tab.ask(("job", *QUICK_RUN), ("job", *QUICK_RUN))
    assert tab.key not in tab.shown["setup"]["query"]
    tab = reload(tab)
    assert "run" in tab.shown["progress"]
    assert tab.shown["boxes"]["run"] == QUICK_RUN[1]
    gate.set()
    tab.wait()
    result, draws = tab.jobs["run"], tab.download("run", "run.nc")
    tab = reload(tab)
    assert (tab.jobs["run"], tab.download("run", "run.nc")) == (result, draws)
    assert tab.shown["bench"]["marks"] == {"run": ""}
    assert len(gate.starts) == 1


@pytest.mark.long
def test_a_new_tab_takes_only_work_that_no_open_tab_has(open_tab):
    first = open_tab()
    first.finish(*QUICK_RUN)
    for other in (open_tab(latest=first.key), open_tab()):
        assert (other.jobs, other.key, other.loss) == ({}, "", "")
    assert open_tab(own=first.key).jobs == first.jobs  # The old connection may linger.
    second = open_tab(latest=first.key)
    second.finish("run", {"steps": "60"})
    second.close()
    assert open_tab(latest=second.key).jobs == second.jobs != first.jobs


def test_uploads_survive_and_one_that_was_cut_off_is_named(open_tab, reload):
    tab = open_tab()
    tab.ask(("announce", 1, [["empty.csv", 0]], False))
    send(tab.visit, {"whole.csv": series(1)})
    tab.ask(("announce", 1, [["half.csv", 10]], True))
    tab = reload(tab)
    assert [file["name"] for file in tab.shown["uploads"]["files"]] == ["whole.csv"]
    assert "half.csv" in tab.loss
    assert "first 200 draws are left out" in tab.finish("check", {"warmup": "200"})["notes"][0]
    send(tab.visit, {"next.csv": b"x\nnan\n"})
    view = tab.finish("check", {})
    assert "next.csv" in view["error"]
    assert view["answers"]
    mark = tab.visit._workbench.describe(tab.visit._setup)["marks"]["check"]
    assert mark.endswith("other files: whole.csv.")
    tab.ask(("discard", tab.visit._workbench.uploads.files[0].path.name))
    assert "error" not in tab.jobs["check"]


def test_a_lattice_that_fits_no_link_survives(open_tab, reload):
    tab = open_tab(HUBBARD)
    tab.ask(upload("lattice", "".join(f"{n} {n + 1} 1.{n:012}1\n" for n in range(299))))
    assert "bonds=omitted" in tab.shown["setup"]["query"]
    again = reload(tab)
    assert again.shown["problems"] == []
    assert again.shown["setup"]["lattice"] == tab.shown["setup"]["lattice"]
    assert "upload its file again" in open_tab(tab.shown["setup"]["query"]).shown["problems"][0]


def test_work_expires_only_after_its_tab_has_gone_and_that_is_said(open_tab, tmp_path, monkeypatch):
    tab = open_tab()
    tab.ask(("announce", 1, [["a.csv", 0]], False))
    kept = keeping.KEEPER.kept[tab.key]
    hours = keeping.KEPT_HOURS
    for connected, age, stays in [
        (True, 2 * hours, True),
        (False, hours - 1, True),
        (False, 2, False),
    ]:
        tab.connected = connected
        kept.seen -= age * 3600
        keeping.KEEPER.tidy()
        assert bool(list(tmp_path.glob("*/*"))) == stays
    assert "expired" in open_tab(own=tab.key).loss
    monkeypatch.setattr(keeping, "KEEPER", keeping.Keeper())
    assert "restarted" in open_tab(own=tab.key).loss


@pytest.mark.long
def test_when_memory_is_short_the_work_that_was_left_first_goes(open_tab, monkeypatch):
    here, first, second = tabs = [open_tab() for _ in range(3)]
    for tab in tabs:
        tab.finish(*QUICK_RUN)
    first.close()
    second.close()
    monkeypatch.setattr(keeping, "MAX_KEPT_BYTES", 2.5 * here.visit._workbench.size)
    keeping.KEEPER.tidy()
    assert keeping.KEEPER.kept.keys() == {here.key, second.key}


def test_when_the_disk_is_short_only_those_who_have_left_give_way(open_tab, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_SERVER_BYTES", 100)
    first, second = open_tab(), open_tab()
    announce = "announce", 1, [["a.csv", 60]], False
    first.ask(announce)
    assert "other visitors" in second.ask(announce)["complaints"][0]["text"]
    first.close()
    assert "complaints" not in second.ask(announce)
    assert "expired" in open_tab(own=first.key).loss


def test_a_result_stays_until_a_new_one_has_succeeded(open_tab, gate):
    gate.set()
    tab = open_tab()
    result, draws = tab.finish(*QUICK_RUN), tab.download("run", "run.nc")
    gate.clear()
    tab.ask(("job", "run", {"steps": "x"}), ("job", "run", {"steps": "70"}), ("cancel",))
    assert tab.jobs["run"] == result
    gate.set()
    tab.wait()
    assert tab.jobs["run"] == result | {"message": "The job was cancelled.", "unfinished": []}
    assert tab.download("run", "run.nc") == draws
    assert tab.finish("run", {"steps": "70"})["rows"] != result["rows"]


def test_a_result_of_other_settings_is_marked_and_leads_back_to_them(open_tab):
    tab = open_tab("beta=0.5")
    tab.finish(*QUICK_RUN)
    for change, words in [
        ({"beta": 0.25}, "It has β = 0.5, and the page has β = 0.25."),
        ({"update": "winding"}, "winding"),
        ({"model": "rotor"}, "It is for toy, and the page shows rotor."),
    ]:
        assert words in tab.ask(("set", change))["bench"]["marks"]["run"]
        assert "other settings" in tab.ask(("apply", "run"))["complaints"][0]["text"]
        assert tab.ask(("recall", "run"))["bench"]["marks"]["run"] == ""
    assert tab.ask(("set", {"pace": "full", "seed": 5}))["bench"]["marks"]["run"] == ""


def test_a_run_file_fills_the_boxes_and_empties_those_that_it_leaves_open(open_tab, reload):
    tab = open_tab()
    tab.finish(*QUICK_RUN)
    tab.ask(upload("run", "steps = 777\nsigma_r = [0.1, 0.2]"))
    for each in (tab, reload(tab)):
        assert each.shown["boxes"]["run"] == {"steps": "777", "chains": "", "target_error": ""}
        assert each.shown["boxes"]["scan"] == {"sigma_r": "0.1, 0.2", "steps": "777"}
        assert each.shown["bench"]["usual"] == {"steps": "777", "chains": "4"}


def test_what_nsl_cannot_run_is_refused_without_flags(open_tab):
    for setting in ("update=winding", "integrator=harmonic"):
        reply = open_tab(f"{HUBBARD}&{setting}").ask(("download", "nsl", "nsl.yml"))
        assert "sidebar" in reply["complaints"][0]["text"]
        assert "--" not in reply["complaints"][0]["text"]


def comments(content):
    return " ".join(line[2:] for line in content.decode().splitlines() if line.startswith("# "))


@pytest.mark.long
def test_the_files_for_nsl_carry_the_tunings_values_and_warnings(open_tab):
    tab = open_tab(f"{HUBBARD}&n_md=77&sigma_r=0.011")
    tab.finish("tune", {"hmc_acceptance": "0.99"})
    tuned = tab.visit._workbench.slots["tune"].latest.result
    assert tuned.n_md != 77
    assert tab.finish("export", {"starts": "1"})["notes"]
    starts = zipfile.ZipFile(io.BytesIO(tab.download("export", "nsl-starts.zip")))
    files = [tab.download("nsl", "nsl.yml"), starts.read("nsl.yml"), starts.read("nsl-1.yml")]
    tab.ask(("apply", "tune"))
    assert tomllib.loads(tab.download("toml", "a.toml").decode())["n_md"] == tuned.n_md
    assert "not the tuned" not in tab.shown["bench"]["handing"]["run"]
    assert set(tab.shown["bench"]["marks"].values()) == {""}
    for content in [*files, tab.download("nsl", "nsl.yml")]:
        table = yaml.safe_load(content)
        assert (table["Leapfrog"]["Nmd"], table["HMC"]["radial scale"]) == (
            tuned.n_md,
            tuned.sigma_r,
        )
        assert "Is plain HMC safe?" in comments(content)

    tab.ask(("set", {"n_md": 78}))
    assert "not the tuned" in tab.shown["bench"]["handing"]["run"]
    by_hand = tab.download("nsl", "nsl.yml")
    assert yaml.safe_load(by_hand)["Leapfrog"]["Nmd"] == 78
    assert "Tuning found other settings" in comments(by_hand)
    tab.ask(("set", {"u": 3}), ("set", {"update": "radial"}))
    assert "safe?" not in comments(tab.download("nsl", "nsl.yml"))
