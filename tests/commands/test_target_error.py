"""When can I stop? Runs and checks with a target error, and a run's progress."""

import json

import numpy as np
import pytest

import sampler
from app.cli.terminal import ProgressLog
from sampler.result import plain
from tests.support import ergoscope, without_timings

WANTED = {"l1_norm": 0.05}


def essentials(result):
    return {key: value for key, value in without_timings(result).items() if key != "notes"}


@pytest.fixture(scope="module")
def reached():
    return sampler.run(target_error=WANTED)


def test_it_stops_at_the_first_look_that_reaches_the_target(reached):
    target = reached.target_error
    assert (target.reached, target.wanted, target.needed_steps) == (True, WANTED, None)
    assert reached.verdict == "mixing"
    assert 0.7 * WANTED["l1_norm"] < reached.observables.l1_norm.error <= WANTED["l1_norm"]
    *earlier, last = target.history
    assert last.steps == reached.settings.steps
    assert earlier
    for look in earlier:
        assert look.verdict != "mixing" or look.observables.l1_norm.error > WANTED["l1_norm"]


def test_its_settings_give_the_same_result(reached):
    again = sampler.run(**reached.settings)
    assert essentials(again) | {"target_error": reached.target_error} == essentials(reached)


def test_a_small_error_is_not_enough_without_mixing():
    result = sampler.run(target_error={"l1_norm": 100}, sigma_r=0.3)
    assert result.target_error.history[0].verdict != "mixing"
    assert result.verdict == "mixing"


def test_every_target_counts():
    result = sampler.run(target_error=["l1_norm=10", "abs_first=0.04"])
    assert result.observables.abs_first.error <= 0.04


def test_steps_are_the_most(reached):
    result = sampler.run(target_error=WANTED, steps=1234)
    assert (result.settings.steps, result.target_error.reached) == (1234, False)
    assert 0.5 < result.target_error.needed_steps / reached.settings.steps < 2
    assert "limit of 1,234" in result.target_error.sentence


@pytest.mark.parametrize(
    "verdict, settings",
    [("trapped", {"sigma_r": 0}), ("stuck", {"n_md": 1, "trajectory_length": 100})],
)
def test_it_gives_up_and_says_why(verdict, settings):
    result = sampler.run(target_error=WANTED, steps=100_000, **settings)
    assert (result.verdict, result.target_error.reached) == (verdict, False)
    assert result.settings.steps <= 10_000
    assert result.reason in result.target_error.sentence


@pytest.mark.long
def test_a_short_chain_that_only_looks_trapped_goes_on():
    runs = [sampler.run(target_error={"l1_norm": 1}, sigma_r=0.12, seed=seed) for seed in range(12)]
    looks = [look for run in runs for look in run.target_error.history]
    assert any(look.verdict == "trapped" for look in looks)
    assert all(run.target_error.reached for run in runs)


@pytest.mark.long
def test_the_target_switches_its_measurement_on(tmp_path):
    out, wanted = tmp_path / "run.nc", {"double_occupancy": 4e-3}
    settings = {"model": "two-site", "u": 4, "beta": 2, "n_t": 4, "update": "winding"}
    assert sampler.run(target_error=wanted, **settings).settings.physics
    sampler.run(out=out, steps=500, fields=True, **settings)
    with pytest.raises(sampler.InputError, match="--physics"):
        sampler.check(out, target_error=wanted)
    longer = sampler.run(out=out, resume=True, target_error=wanted)
    assert longer.target_error.reached
    assert longer.observables.double_occupancy.error <= wanted["double_occupancy"]


@pytest.mark.parametrize(
    "target, message",
    [("l1=1", "unknown observable"), ("l1_norm=0", "above 0"), ("0.1", "NAME=VALUE")],
)
def test_a_bad_target_is_refused(target, message, tmp_path):
    with pytest.raises(sampler.InputError, match=message):
        sampler.run(target_error=target, out=tmp_path / "run.nc")
    assert not list(tmp_path.iterdir())


def test_a_run_file_does_not_limit_the_length(tmp_path, reached):
    (file := tmp_path / "run.toml").write_text('model = "toy"\nsteps = 300\n')
    assert sampler.run(file, target_error=WANTED).settings.steps == reached.settings.steps


@pytest.mark.long
def test_interruptions_do_not_move_the_stop(tmp_path, reached):
    out = tmp_path / "run.nc"
    for looks, given in [(1, {"target_error": WANTED}), (3, {}), (5, {"target_error": WANTED})]:

        def interrupt(event, looks=looks):
            if len(event.get("history", ())) >= looks:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            sampler.run(out=out, resume=True, progress=interrupt, **given)
    resumed = sampler.run(out=out, resume=True)  # It remembers its target.
    assert resumed.target_error == reached.target_error
    assert resumed.observables == reached.observables

    before = out.read_bytes()  # A batch script repeats its command.
    assert sampler.run(out=out, resume=True, target_error=WANTED) == resumed
    assert out.read_bytes() == before
    finer = sampler.run(out=out, resume=True, target_error={"l1_norm": 0.03}, draws=True)
    assert finer.observables.l1_norm.error <= 0.03
    assert finer.draws.posterior.sizes["draw"] == finer.settings.steps > reached.settings.steps


@pytest.mark.long
def test_draws_in_memory_need_no_limit(reached):
    result = sampler.run(target_error=WANTED, draws=True)
    assert result.draws.posterior.sizes["draw"] == reached.settings.steps


def test_progress_gives_estimates_and_changes_nothing(monkeypatch, reached):
    monkeypatch.setattr("sampler.tuning.production._ESTIMATE_SECONDS", 0.0)
    events = []
    result = sampler.run(target_error=WANTED, progress=events.append)
    assert essentials(result) == essentials(reached)
    *during, last = (event for event in events if event.get("estimate"))
    assert all(event.fraction < 1 for event in during)
    assert any(event.estimate.seconds_left for event in during)
    assert last.history == result.target_error.history
    assert last.estimate == {
        "observable": "l1_norm",
        "mean": result.observables.l1_norm.mean,
        "error": result.observables.l1_norm.error,
        "verdict": "mixing",
        "steps": result.settings.steps,
        "seconds_left": 0,
    }
    json.dumps(events, allow_nan=False)


def test_a_run_without_a_target_gives_estimates_on_its_way(monkeypatch):
    monkeypatch.setattr("sampler.tuning.production._ESTIMATE_SECONDS", 0.0)
    monkeypatch.setattr("sampler.parallel.workers._LEG_SECONDS", 0.0)
    events = []
    sampler.run(steps=50_000, progress=events.append)
    first = next(event.estimate for event in events if event.get("estimate"))
    assert 0 < first.steps < 50_000
    assert first.seconds_left > 0


def test_a_log_gets_estimates_between_the_quarters(capsys):
    estimate = {"observable": "x", "mean": 1.5, "error": 0.25, "verdict": "too-short"}
    event = {"stage": "Sampling", "fraction": 0.1, "estimate": estimate | {"seconds_left": 9000}}
    now = 0
    log = ProgressLog(lambda: now)
    for now in range(3600):  # noqa: B007
        log(plain(event))
    lines = capsys.readouterr().err.splitlines()
    assert set(lines) == {"Sampling: 10%, x = 1.50 ± 0.25, too short, about 2 h left"}
    assert 10 < len(lines) < 60


def test_the_draws_that_check_asks_for_reach_the_target():
    draws = np.random.default_rng(0).normal(size=(2, 100_000))
    short = sampler.check({"x": draws[:, :2000]}, target_error="x=0.005").target_error
    assert not short.reached
    assert short.more_draws == pytest.approx(18_000, rel=0.3)  # 2 × 20,000 give 0.005.
    enough = sampler.check({"x": draws[:, : 2 * short.more_draws]}, target_error="x=0.005")
    assert (enough.target_error.reached, enough.target_error.more_draws) == (True, 0)


def test_a_target_out_of_reach_is_called_so():
    draws = np.random.default_rng(0).normal(size=1000)
    assert sampler.check({"x": draws}, target_error="x=1e-100").target_error.more_draws is None
    assert "gave up" in sampler.run(target_error="l1_norm=1e-100").target_error.sentence


def test_stored_chains_must_mix_too():
    draws = np.random.default_rng(0).normal(size=(2, 2000))
    apart = sampler.check({"x": draws + np.array([[0], [9]])}, target_error="x=100").target_error
    assert (apart.reached, apart.more_draws) == (False, None)
    short = sampler.check({"x": draws[:, :30]}, target_error="x=100").target_error
    assert not short.reached
    assert short.more_draws > 0


@pytest.mark.long
def test_the_exit_status_of_check(tmp_path):
    file, html = tmp_path / "x.csv", tmp_path / "x.html"
    np.savetxt(file, np.random.default_rng(0).normal(size=2000), header="x")
    done = ergoscope("check", file, "--target-error", "x=0.001", "--html", html)
    assert done.returncode == 3
    assert done.stdout.count("The target is not reached") == 1
    assert "The target is not reached" in html.read_text("utf-8")
    assert ergoscope("check", file, "--target-error", "x=0.1").returncode == 0
    assert ergoscope("check", file, "--target-error", "y=0.1").returncode == 2
