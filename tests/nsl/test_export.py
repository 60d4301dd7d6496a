"""The hand-over to NSL: its file, its starts, and the way back through `check`."""

import glob
import json
import re
import shlex
from pathlib import Path

import h5py
import pytest
import yaml
from click.testing import CliRunner

import sampler
from app.cli.main import ergoscope
from sampler.nsl.findings import RadialFindings
from sampler.result import plain
from sampler.saving.run_file import format_run_file
from sampler.settings.resolution import resolve
from scripts.serving import ROOT
from tests.nsl.stand_in import run_nsl
from tests.reference import DenseHubbard
from tests.support import ALLOWED_MISS, miss, target

PAIR = {"model": "two-site", "n_t": 4}
PRODUCTION = ROOT / "docs" / "production.md"


def comments(text):
    return " ".join(line[2:] for line in text.splitlines() if line.startswith("#"))


def test_starts_have_nsls_layout(tmp_path):
    model = {"lattice": {"name": "a/b", "sites": 3, "bonds": [[0, 1], [1, 2, 0.5]]}, "n_t": 4}
    result = sampler.export(starts=2, out=tmp_path / "nsl.yml", steps=50, thin=5, **model)
    names = ["nsl-1.h5", "nsl-1.yml", "nsl-2.h5", "nsl-2.yml", "nsl.yml"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names
    table = yaml.safe_load(Path(result.starts[1].yaml).read_bytes())
    assert (table["HMC"]["Nconf"], table["fileIO"]["h5file"]) == (12, "nsl-2.h5")
    with h5py.File(result.starts[1].h5) as file:
        assert (file.attrs["format_version"], list(file)) == (1, [table["system"]["name"]])
        assert list(file["a_b/markovChain"]) == ["0", "1"]
        for group in file["a_b/markovChain"].values():
            assert {name: (each.dtype, each.shape) for name, each in group.items()} == {
                "phi": ("c16", (12,)),
                "actVal": ("c16", ()),
                "acceptanceProbability": ("f8", ()),
                "markovTime": ("i4", ()),
            }
            phi, shape = group["phi"], group["phi"].attrs["shape"]
            assert (list(shape), shape.dtype) == ([4, 3], "i4")
            assert phi.attrs["type"] == "N3c107complexIdEE"
            action = DenseHubbard(target(**model), phi[()].real).action
            assert group["actVal"][()] == pytest.approx(action)


@pytest.mark.long
def test_fresh_starts_are_too_short_and_not_trapped(tmp_path):
    system = {"lattice": "square:4x2", "u": 3, "beta": 3, "n_t": 24}
    starts = sampler.export(starts=8, out=tmp_path / "nsl.yml", **system).starts
    found = sampler.check([start.h5 for start in starts], lattice=tmp_path / "nsl.yml")
    assert found.verdict == "too-short"


@pytest.mark.long
def test_trapped_chains_are_right_together(tmp_path):
    reference = sampler.run(update="winding", steps=5000, **PAIR).observables
    settings = PAIR | {"sigma_r": 0, "n_md": 400, "steps": 20}
    result = sampler.export(starts=48, out=tmp_path / "nsl.yml", **settings)
    assert result.starts_warmup.in_proportion
    for seed, start in enumerate(result.starts):
        run_nsl(start.yaml, seed)
    files = [start.h5 for start in result.starts]
    found = sampler.check(files, lattice=tmp_path / "nsl.yml", warmup=0)
    assert found.verdict == "trapped"
    for name in ("det_sign", "phi_squared"):
        entry, right = found.observables[name], reference[name]
        assert miss(entry.mean, entry.error, right.mean, right.error) < ALLOWED_MISS
    assert found.observables.det_sign.error < 0.2  # One sector alone would miss by far more.


def test_starts_that_did_not_mix_say_so(tmp_path):
    stuck = PAIR | {"n_md": 1, "trajectory_length": 50, "warmup": 0}
    result = sampler.export(starts=1, out=tmp_path / "nsl.yml", **stuck)
    assert not result.starts_warmup.in_proportion
    assert "NOT be in proportion" in result.notes[0]
    assert "NOT be in proportion" in comments((tmp_path / "nsl-1.yml").read_text("utf-8"))


def test_nothing_is_overwritten_unasked_and_a_run_never(tmp_path):
    settings = PAIR | {"starts": 2, "out": tmp_path / "nsl.yml", "steps": 3}
    (tmp_path / "nsl-2.h5").write_text("mine")
    with pytest.raises(sampler.InputError, match=r"nsl-2\.h5' exists"):
        sampler.export(**settings)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    run_nsl(sampler.export(overwrite=True, **settings).starts[1].yaml, 0)
    with pytest.raises(sampler.InputError, match="holds a run"):
        sampler.export(overwrite=True, **settings)
    assert "nsl-2.h5" in sampler.export(overwrite=True, **settings | {"starts": 1}).notes[-1]


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"starts": 2}, "starts needs out"),
        ({"starts": 257}, "starts must be"),
        ({"update": "winding"}, "--update radial --tune --starts"),
    ],
)
def test_a_refusal_says_what_to_do(settings, words):
    with pytest.raises(sampler.InputError, match=words):
        sampler.export(**PAIR | settings)


def test_an_unsafe_start_is_named():
    result = sampler.export(model="perylene")
    assert "3.5 times too wide" in result.notes[0]
    for words in (result.notes[0], "example_RadialMCMC", "complex_reformulation"):
        assert words in comments(result.text)
    assert sampler.export(model="two-site").notes == []


@pytest.mark.parametrize(
    "settings, warned",
    [
        # The real NSL's action was off by 7e-6, 1.4e-3 and 37 at these three.
        ({"beta": 10}, False),
        ({"beta": 12}, True),
        ({"beta": 16}, True),
        ({"beta": 6, "kappa": 2}, True),
        ({"beta": 16, "kappa": 0.5}, False),
    ],
)
def test_rounding_in_nsl_is_foreseen(settings, warned):
    result = sampler.export(lattice="honeycomb:2x2", u=2, n_t=32, **settings)
    assert (
        " ".join(result.notes).count("rounding")
        == comments(result.text).count("rounding")
        == warned
    )


def test_every_start_warns_of_rounding(tmp_path):
    result = sampler.export(starts=1, out=tmp_path / "nsl.yml", beta=40, warmup=0, **PAIR)
    for text in (" ".join(result.notes), comments((tmp_path / "nsl-1.yml").read_text("utf-8"))):
        assert text.count("rounding") == 1


@pytest.mark.parametrize("name", ["a/b", "/", ".", "..", "1e3", "α: 'β' #2", "markovChain"])
def test_any_name_of_a_lattice_comes_back_through_check(name, tmp_path):
    model = {"lattice": {"name": name, "sites": 2, "bonds": [[0, 1]]}, "n_t": 4, "steps": 3}
    (start,) = sampler.export(starts=1, out=tmp_path / "nsl.yml", warmup=0, **model).starts
    run_nsl(start.yaml, 0)
    with h5py.File(start.h5) as file:
        assert list(file) == [yaml.safe_load(sampler.export(**model).text)["system"]["name"]]
    assert sampler.check(start.h5, lattice=tmp_path / "nsl.yml").files[0].draws == 5


def test_a_killed_job_is_checked_and_goes_on_as_the_docs_say(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (start,) = sampler.export(starts=1, out="nsl.yml", steps=20, **PAIR).starts
    run_nsl(start.yaml, 0)
    with h5py.File(start.h5, "r+") as file:
        (system,) = file.values()
        for number in range(12, 22):
            del system[f"markovChain/{number}"]
        system["markovChain/12/phi"] = system["markovChain/11/phi"][()]
    killed = sampler.check(start.h5, lattice="nsl.yml")
    assert "only the first 12" in " ".join(killed.notes)
    assert (killed.files[0].draws, killed.action_error < 1e-9) == (12, True)
    repair = re.search(r"```python\n(.*?)```", PRODUCTION.read_text("utf-8"), re.DOTALL)[1]
    for _ in range(2):  # It must do no harm to a whole file.
        exec(repair, {})
    assert sampler.check(start.h5, lattice="nsl.yml").files[0].draws == 12
    run_nsl(start.yaml, 1)
    assert sampler.check(start.h5, lattice="nsl.yml").files[0].draws == 22


def test_tuning_sets_the_length_and_leaves_its_warnings():
    result = sampler.export(tune=True, **PAIR)
    tuned = sampler.tune(**PAIR)
    asked = tuned.decision.radial.advised_steps * tuned.settings.chains
    assert yaml.safe_load(result.text)["HMC"]["Nconf"] == asked
    assert "did not mix" not in result.text
    assert "which NSL lacks" in comments(result.text)
    short = sampler.export(tune=True, steps=77, **PAIR)
    assert short.settings.steps == 77
    assert "This export has only 77." in comments(short.text)


def tuned_file(folder, findings):
    path = folder / "tuned.toml"
    path.write_text(format_run_file(resolve(PAIR | {"steps": 3000}), radial=findings), "utf-8")
    return path


@pytest.mark.parametrize("mixed", [True, False])
@pytest.mark.parametrize("asked, written", [(46_000, 46_000), (500, 3000), (None, 3000)])
def test_a_tuned_file_gives_its_length_and_its_warning(tmp_path, mixed, asked, written):
    result = sampler.export(tuned_file(tmp_path, RadialFindings(mixed, asked)))
    assert yaml.safe_load(result.text)["HMC"]["Nconf"] == written
    assert ("did not mix" in comments(result.text)) is not mixed
    assert ("did not mix" in " ".join(result.notes)) is not mixed
    assert "tuned with another" not in comments(result.text)


@pytest.mark.parametrize(
    "enough, advised, iterations",
    [(True, 900, 3600), (None, 46_000, 184_000), (False, None, 25_600)],
)
def test_one_chain_gets_the_iterations_of_all(enough, advised, iterations):
    radial = {"enough": enough, "advised_steps": advised}
    decision = {"radial": radial, "evidence": [{"update": "radial", "steps": 6400}]}
    tuned = plain({"decision": decision, "settings": {"chains": 4}})
    assert RadialFindings.of(tuned) == (bool(enough), iterations)


def test_flags_beside_a_tuned_file_win_with_a_warning(tmp_path):
    path = tuned_file(tmp_path, RadialFindings(True, 46_000))
    short = sampler.export(path, steps=100, u=3)
    assert short.settings.steps == 100
    assert "This export has only 100." in comments(short.text)
    assert "tuned with another u" in comments(short.text)
    shared = sampler.export(path, steps=23_000, starts=2, out=tmp_path / "nsl.yml")
    assert "This export has only" not in " ".join(shared.notes)


@pytest.mark.long
def test_the_walk_through_of_the_docs(tmp_path, monkeypatch):
    """Twelve of twelve seeds mixed, with 710 to 940 independent samples where 200 are needed."""
    page = PRODUCTION.read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    ran = []
    for line in re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1].splitlines():
        if loop := re.match(r'for file in (\S+); do example_RadialMCMC -f "\$file"; done', line):
            for seed, path in enumerate(sorted(Path().glob(loop[1]))):
                run_nsl(path, seed)
            continue
        program, *words = shlex.split(line, comments=True)
        words = [each for word in words for each in sorted(glob.glob(word)) or [word]]  # noqa: PTH207
        done = CliRunner().invoke(ergoscope, [*words, "--json"], catch_exceptions=False)
        assert (program, done.exit_code) == ("ergoscope", 0)
        ran.append((words[0], json.loads(done.stdout)))
    assert [name for name, _ in ran] == ["tune", "export", "check"]
    (_, tuned), (_, exported), (_, checked) = ran
    assert exported["settings"]["n_md"] == tuned["n_md"]
    assert exported["starts_warmup"]["in_proportion"]
    assert [file["draws"] for file in checked["files"]] == [402] * 8
    assert checked["verdict"] == "mixing", checked["reason"]


def test_the_commands_in_the_text_of_the_docs_have_real_flags():
    """These take too long to run."""
    commands = re.findall(r"`ergoscope (\w+) ([^`]+)`", PRODUCTION.read_text("utf-8"))
    assert commands
    for name, arguments in commands:
        ergoscope.commands[name].make_context(name, shlex.split(arguments))
