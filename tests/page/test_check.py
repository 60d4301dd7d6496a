"""The Check tab's uploads and job, and the plots of its result."""

import base64
import json
import tempfile
import threading

import holoviews as hv
import numpy as np
import pytest
from click.testing import CliRunner

import sampler
from app.cli.main import ergoscope
from app.page.jobs import uploads
from app.page.visit import Visit
from app.plots import results
from tests.support import wait_for


def ask(visit, *actions):
    return json.loads(json.dumps(visit.answer({"actions": actions}), allow_nan=False))


def piece(key, offset, content):
    return "piece", key, offset, base64.b64encode(content).decode()


def announce(visit, sizes, add=False):
    return ask(visit, ("announce", 1, [list(item) for item in sizes.items()], add))


def send(visit, files, add=False):
    reply = announce(visit, {name: len(content) for name, content in files.items()}, add)
    for key, content in zip(reply["announced"][0][1], files.values(), strict=True):
        for offset in range(0, len(content), uploads.PIECE_BYTES):
            part = content[offset : offset + uploads.PIECE_BYTES]
            assert "complaints" not in ask(visit, piece(key, offset, part))


def outcome(visit, *actions):
    replies = [ask(visit, *actions)]
    assert "complaints" not in replies[0]

    def ended():
        view = (replies.pop() if replies else ask(visit))["jobs"].get("check", {})
        return view.keys() & {"answers", "error", "message"} and view

    return wait_for(ended)


def checked(visit, **options):
    return outcome(visit, ("job", "check", options))


def series(seed, heads="x", length=2000):
    rows = np.random.default_rng(seed).normal(size=(length, heads.count(",") + 1))
    return "\n".join([heads, *(",".join(map(str, row)) for row in rows)]).encode()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def visit(folder):
    visit = Visit({"playing": False}, lambda: True)
    yield visit
    visit.leave()


def test_pieces_are_joined_and_the_result_has_the_users_names(visit, folder, monkeypatch):
    monkeypatch.setattr(uploads, "PIECE_BYTES", 10_000)
    files = {"../one.csv": series(1), "<b>two</b>.csv": series(2, length=1500)}
    send(visit, files)
    (private,) = folder.iterdir()
    assert private.stat().st_mode & 0o077 == 0
    assert {path.read_bytes() for path in private.iterdir()} == set(files.values())
    assert not any("csv" in path.name for path in private.iterdir())
    rows = checked(visit, warmup="100")["folds"][-1]["tables"][0][1]
    assert [(row[0], *row[2:]) for row in rows] == [
        ("../one.csv", "2,000", "100"),
        ("<b>two</b>.csv", "1,500", "100"),
    ]
    ((_, saved),) = ask(visit, ("download", "check", "check.html"))["downloads"]
    assert b"&lt;b&gt;two&lt;/b&gt;.csv" in base64.b64decode(saved)
    send(visit, {"three.csv": b"x\n1\n2\nnan\n"})
    assert not private.exists()
    assert "three.csv" in checked(visit)["error"]
    visit.leave()
    assert list(folder.iterdir()) == []


def test_getdists_names_may_be_uploaded_beside_its_chain(visit):
    random = np.random.default_rng(0)
    rows = np.column_stack([random.geometric(0.5, 500), random.normal(size=(500, 2))])
    send(visit, {"fit_1.txt": "\n".join(" ".join(map(str, row)) for row in rows).encode()})
    assert "set Weights to column 1," in checked(visit)["error"]
    send(visit, {"fit.paramnames": b"omega* w"}, add=True)
    shown = json.dumps(checked(visit))
    assert "omega" in shown and "weighted by 'weight'" in shown and "in fit.paramnames" in shown


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ({"a": uploads.MAX_VISIT_BYTES, "b": 1}, "200 MiB"),
        ({str(n): 1 for n in range(uploads.MAX_FILES + 1)}, "64 files"),
        ({"a": -1}, "name and size"),
    ],
)
def test_too_much_is_refused_at_once_and_the_old_files_stay(visit, folder, sizes, cause):
    send(visit, {"old.csv": b"1"})
    assert cause in announce(visit, sizes)["complaints"][0]["text"]
    assert [path.read_bytes() for path in folder.glob("*/*")] == [b"1"]


def test_the_servers_room_is_shared_and_given_back(visit, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_SERVER_BYTES", 100)
    other = uploads.Uploads()
    other.announce([["theirs", 60]], add=False)
    assert "other visitors" in announce(visit, {"mine": 60})["complaints"][0]["text"]
    other.clear()
    assert "complaints" not in announce(visit, {"mine": 60})


def test_only_the_announced_bytes_are_taken(visit, folder):
    (key,) = announce(visit, {"a.csv": 4})["announced"][0][1]
    ask(visit, piece(key, 0, b"12"), piece(key, 0, b"12"))
    assert [path.read_bytes() for path in folder.glob("*/*")] == [b"12"]
    assert "not arrived" in ask(visit, ("job", "check", {}))["complaints"][0]["text"]
    assert "a.csv" in ask(visit, piece(key, 2, b"345"))["complaints"][0]["text"]
    assert list(folder.glob("*/*")) == []


def test_a_copy_is_no_second_chain(visit):
    send(visit, {"a.csv": series(1)})
    send(visit, {"b.csv": series(1)}, add=True)
    assert "b.csv equals a.csv" in checked(visit)["error"]


def test_the_lattice_comes_from_a_yaml_file_of_any_name_or_from_the_page(visit, monkeypatch):
    lattices = []

    def open_source(path, lattice, *_):
        lattices.append(lattice)
        raise sampler.InputError(f"{path} was opened")

    monkeypatch.setattr("sampler.stored.sources.open_source", open_source)
    yaml = sampler.export(model="two-site").text.encode()
    send(visit, {"chain.yml": series(1)})
    assert (
        "no lattice"
        in ask(visit, ("job", "check", {"page_lattice": True}))["complaints"][0]["text"]
    )
    send(visit, {"first.txt": yaml, "chain.yml": series(1), "second": yaml + b"# More\n"})
    for page_lattice in False, True:  # The page's model has none.
        assert "chain.yml was opened" in checked(visit, page_lattice=page_lattice)["error"]
        assert lattices.pop().read_bytes() == yaml
    ask(visit, ("set", {"model": "two-site"}), ("set", {"kappa": 0.5}))
    checked(visit, page_lattice=True)
    assert lattices.pop()["bonds"] == [(0, 1, 0.5)]
    send(visit, {"other.yml": sampler.export(model="two-site", u=3).text.encode()}, add=True)
    assert "other.yml and first.txt describe different systems" in checked(visit)["error"]


def test_a_running_check_keeps_its_files_and_can_be_cancelled(visit, monkeypatch):
    asked, check = threading.Event(), sampler.check
    monkeypatch.setattr(sampler, "check", lambda *a, **k: asked.wait(60) and check(*a, **k))
    send(visit, {"a.csv": series(1)})
    assert "check" in ask(visit, ("job", "check", {}))["progress"]
    assert "being checked" in announce(visit, {"b.csv": 1})["complaints"][0]["text"]
    ask(visit, ("cancel",))
    asked.set()
    assert outcome(visit)["message"] == "The job was cancelled."


def test_histories_count_stored_draws_and_shade_the_warmup(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(series(1))
    plot = results.histories(sampler.check(path, warmup=500), "x")
    (span,), (curve,) = (plot.traverse(specs=[kind]) for kind in (hv.VSpan, hv.Curve))
    assert span.data == [0, 500]
    assert curve.range(0) == pytest.approx((500, 2000), abs=10)


def test_of_many_series_the_worst_are_plotted(tmp_path):
    rows = np.random.default_rng(0).normal(size=(1000, 12))
    rows[:, -1] = np.repeat(rows[:50, -1], 20)
    rows[:, 0] = 1
    np.savetxt(path := tmp_path / "a.csv", rows, delimiter=",")
    result = sampler.check(path)
    remark, *plotted = results.result_rows(result)
    assert "Of 12 series, the 8" in remark.title
    assert len(plotted) == 8
    assert plotted[-1].title == list(result.observables)[-1]


def test_html_keeps_names_as_text_and_replaces_no_file_unasked(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(series(1, "$$x$$,</script>{y}"))
    out = tmp_path / "out.html"

    def run(*flags):
        return CliRunner().invoke(ergoscope, ["check", str(path), "--html", *map(str, flags)])

    assert run(out).exit_code == 0
    body = out.read_text("utf-8").partition("<script>")[0]
    assert "<h2>$$x$$</h2>" in body
    assert '"$$x$$"' not in body
    assert "</script>{y}" not in body
    assert "exists" in str(run(out).exception)
    assert "one of the files" in str(run(path, "--overwrite").exception)


def test_columns_can_be_ignored_and_chosen_as_weights(visit):
    send(visit, {"draws.csv": series(0, "x,y,w")})
    view = checked(visit, ignore="y", weights=" w ")
    assert "weighted by 'w'" in " ".join(view["notes"])
    assert [title for title, *_ in view["rows"]] == ["x"]
    assert "unknown column to ignore 'z'" in checked(visit, ignore="y, z")["error"]


def test_advice_names_the_boxes_of_the_page_and_no_flag(visit):
    noise = np.random.default_rng(0).normal(size=(2000, 3))
    lines = ["x,sign,Q,label", *(f"{x},{np.sign(s + 1)},{q},3" for x, s, q in noise)]
    send(visit, {"draws.csv": "\n".join(lines).encode()})
    view = checked(visit)
    text = json.dumps([view["answers"], view["notes"], view["checks"]])
    for advice in ("set Weights to sign", "set Sectors to Q", "leave it out under Ignore"):
        assert advice in text
    assert "--" not in text
