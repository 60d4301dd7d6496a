"""From `tune` to the run: the best settings, their length, and the next command."""

import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

import sampler
from app.cli.main import ergoscope
from sampler.result import Result
from sampler.settings.resolution import resolve
from sampler.tuning.integrators import judge_harmonic
from sampler.tuning.pilots import Pilot, _advised_steps
from sampler.verdict.rules.chains import LENGTH, SKEW

RELEASED = Path(__file__).parents[1] / "release_6a101e4" / "tuned.toml"
WEAK = {"lattice": "ring:4", "u": 0.5, "beta": 1, "n_t": 8}


def typed(command):
    program, *words = shlex.split(command)
    done = CliRunner().invoke(ergoscope, [*words, "--json"], catch_exceptions=False)
    assert (program, done.exit_code) == ("ergoscope", 0), done.output
    return json.loads(done.stdout)


def pilot(tau_int, **changes):
    """One that did not mix has no τ_int."""
    row = Result(trusted=tau_int is not None, slowest_tau_int=tau_int)
    return Pilot(resolve(WEAK | {"update": "winding", "n_md": 4} | changes), row, 1, 1.0)


@pytest.mark.parametrize(
    "harmonic, n_md, leapfrog, faster",
    [
        (1.0, 4, 2.0, True),
        (1.0, 4, 1.2, False),
        (1.0, 40, 2.0, False),
        (1.0, 4, None, True),
        (None, 4, 2.0, False),
        (None, 4, None, None),
    ],
)
def test_harmonic_must_mix_and_be_clearly_cheaper(harmonic, n_md, leapfrog, faster):
    tried = pilot(harmonic, integrator="harmonic", n_md=n_md)
    assert judge_harmonic(tried, pilot(leapfrog)).faster is faster


@pytest.mark.long
def test_without_a_file_the_command_spells_the_run_out():
    tuned = sampler.tune(model="toy", dim=3, sigma_r=9, n_radial=0, chains=2)
    run = typed(tuned.next_command)
    assert (run["settings"], run["verdict"]) == (tuned.advised_run.settings, "mixing")


@pytest.mark.long
def test_the_file_keeps_its_meaning_and_leads_to_the_best_run(tmp_path):
    path, stages = tmp_path / "it's tuned.toml", []
    tuned = sampler.tune(
        model="two-site", n_t=8, seed=8, out=path, progress=lambda event: stages.append(event.stage)
    )
    stored, before = (tomllib.loads(each.read_text("utf-8")) for each in (path, RELEASED))
    del before["format_version"]
    assert {name: stored[name] for name in before} == before
    assert stored["best"]["update"] == tuned.decision.best["update"] != "radial"

    run = typed(tuned.next_command)
    assert (run["settings"], run["verdict"]) == (tuned.advised_run.settings, "mixing")
    assert 0 < tuned.advised_run.seconds <= tuned.advised_run.cpu_seconds
    assert any(re.fullmatch(r"Tuning \(.*\d+ (s|min) in all\)", stage) for stage in stages)

    asked = tuned.decision.radial.advised_steps * tuned.settings.chains
    assert sampler.export(path).settings.steps == asked > stored["steps"]


@pytest.mark.long
def test_harmonic_is_advised_at_weak_coupling():
    tuned = sampler.tune(**WEAK)
    assert (tuned.settings.integrator, tuned.harmonic.faster) == ("leapfrog", True)
    run = typed(tuned.next_command)
    assert (run["settings"]["integrator"], run["verdict"]) == ("harmonic", "mixing")


@pytest.mark.parametrize("skew, advised", [(0.01, 3000), (0.1, 19_000)])
def test_the_check_that_needs_most_sets_the_length(skew, advised):
    """A tenth of the pilot has enough samples, but a skew of 0.1 needs 64% of it."""
    checks = [LENGTH.check(1000, worth="", label="", why=""), SKEW.check(skew)]
    measured = Result(assessment=Result(checks=checks), tallies=[Result(iterations=10_000)])
    assert _advised_steps(measured) == advised


@pytest.mark.long
def test_the_advised_length_mixes_where_100_samples_do_not():
    tuned = sampler.tune(model="two-site", n_t=8)
    radial = tuned.decision.radial
    for steps, verdict in (radial.needed_steps, "too-short"), (radial.advised_steps, "mixing"):
        assert sampler.run(**tuned.settings | {"seed": 1, "steps": steps}).verdict == verdict


@pytest.mark.long
def test_metropolis_is_advised_with_its_tuned_step():
    tuned = sampler.tune(model="toy", integrator="metropolis")
    assert tuned.harmonic is None
    assert typed(tuned.next_command)["settings"] == tuned.advised_run.settings


@pytest.mark.long
def test_if_nothing_mixed_the_file_holds_no_best(tmp_path):
    path = tmp_path / "tuned.toml"
    tuned = sampler.tune(compare=True, steps=10, chains=1, out=path, **WEAK)
    assert not tuned.advised_run.mixed
    with pytest.raises(sampler.InputError, match="holds no best"):
        sampler.run(path, best=True)
    assert typed(tuned.next_command)["settings"] == tuned.advised_run.settings
    assert "did not mix" in " ".join(sampler.export(path).notes)
