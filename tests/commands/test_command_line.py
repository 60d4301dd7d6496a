import inspect
import json
import subprocess
import sys

import pytest

import sampler
from app.cli.main import ergoscope as commands
from scripts.serving import ROOT
from tests.support import ergoscope, ergoscope_json, without_timings


def test_json_has_the_promised_keys_and_equals_python():
    words = "run --model two-site --n-t 4 --steps 500 --seed 3 --correlators --sigma-r 0"
    result = ergoscope_json(*words.split())
    same = sampler.run(model="two-site", n_t=4, steps=500, seed=3, correlators=True, sigma_r=0)
    assert without_timings(result) == without_timings(same)
    assert result.keys() >= {"settings", "sampling_seconds", "crossing_rate", "verdict", "reason"}
    assert result["acceptance"].keys() == {"hmc", "radial", "hmc_error", "radial_error"}
    keys = {"mean", "error", "tau_int", "tau_int_error", "r_hat", "exact"}
    assert result["observables"]["det_sign"].keys() >= keys
    assert [level["energy"] for level in result["correlators"]] == [-1, 1]


def test_the_table_and_the_progress():
    done = ergoscope("run")
    assert "Mixing: " in done.stdout
    assert "2.9302" in done.stdout
    assert "Sampling: 100%" in done.stderr


@pytest.mark.long
def test_a_formula_is_printed_as_it_was_read():
    done = ergoscope("run", "--action", "1/2x² + sin 2x", "--steps", 5, "--chains", 1)
    assert "Read as S = (1/2)*x^2 + sin(2*x)\n" in done.stdout


def test_a_lattice_name_stays_text(tmp_path):
    (path := tmp_path / "[bold]x.txt").write_text("0 1\n")
    assert "[bold]x" in ergoscope("run", "--lattice", path, "--steps", 1).stdout


@pytest.mark.parametrize(
    "words, message",
    [
        ("run --beta -1", "beta must be"),
        ("run --n-md 0", "n_md must be"),
        ("run --sigma-r nan --json", "sigma_r must be"),
        ("run --dim 1e12", "dim must be"),
        ("run --sigmar 1", "--sigma-r"),
        ("run --lattice missing.yml", "cannot read 'missing.yml'"),
        ("run --out missing/run.nc", "folder does not exist"),
        ("run --resume", "needs out"),
        ("tune --hmc-acceptance 1", "hmc_acceptance must be"),
        ("scan --sigma-r 1,x", "sigma_r must be"),
        ("scaling --sizes 4", "at least two sizes"),
        ("export --model two-site --update site-radial", "NSL has no"),
        ("serve --lessons missing", "no lesson"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(words, message):
    done = ergoscope(*words.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


@pytest.mark.parametrize(
    "words, message, is_about_quotes",
    [
        (["--action", "x^2", "+", "y^2"], "extra argument", True),
        (["--action=x^2", "+y^2", "--steps", "9"], "cannot read '+y^2'", True),
        (["--action", "x^4", "-x^2"], "No such option", True),
        (["--action", "'x^2'"], "character 1", True),
        (["--action", "x² + (y"], "never closed: x² + ▸(y", False),
        (["--action", "-x^2"], "check its sign", False),
        (["--action", ""], "action is empty", False),
        (["--action", "x^2", "assets/naphthalene.toml"], "action does not apply", False),
    ],
)
def test_a_bad_formula_gives_one_line_that_names_the_cause(words, message, is_about_quotes):
    done = ergoscope("run", *words)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert ("double quotes" in done.stderr) == is_about_quotes


@pytest.mark.parametrize("name", ["run", "tune", "scan", "scaling", "export"])
def test_flags_are_the_functions_arguments(name):
    flags = {parameter.name for parameter in commands.commands[name].params}
    arguments = inspect.signature(getattr(sampler, name)).parameters.keys()
    assert flags - {"as_json", "html"} == arguments - {"progress", "draws"}


def test_from_tuning_to_production(tmp_path):
    run_file = tmp_path / "tuned.toml"
    system = "--model", "two-site", "--n-t", 2, "--chains", 1, "--steps", 5000
    done = ergoscope("tune", *system, "--compare", "--out", run_file)
    assert "winding" in done.stdout
    assert "Do more steps pay?" in done.stdout
    settings = ergoscope_json("run", run_file, "--steps", 100)["settings"]
    assert (settings["n_t"], settings["steps"]) == (2, 100)
    assert f"radial scale: {settings['sigma_r']}" in ergoscope("export", run_file).stdout


@pytest.mark.parametrize(
    "words", ["scan", pytest.param("scaling --sizes 1,2", marks=pytest.mark.long)]
)
def test_studies_print_and_save(words, tmp_path):
    table, plots = tmp_path / "table.csv", tmp_path / "plots.html"
    command = *words.split(), "--steps", 10_000, "--points", 5, "--out", table, "--html", plots
    assert "σ_min" in ergoscope(*command).stdout
    assert table.read_text().startswith("size,sigma_r,tau_int,")
    assert 'name="format_version"' in plots.read_text("utf-8")
    again = ergoscope(*command, "--resume", "--json")
    assert "Scanning" not in again.stderr
    assert json.loads(again.stdout)["settings"]["steps"] == 10_000


def test_help_imports_nothing_heavy():
    code = "import sys, app.cli.main; print({'numpy', 'numba', 'rich'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
