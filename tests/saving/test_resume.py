"""Real processes are killed, interrupted and starved of disk, and then resumed."""

import random
import resource
import signal
import subprocess
import time

import pytest
import xarray

import sampler
from scripts.serving import ERGOSCOPE, ROOT
from tests.support import ergoscope, ergoscope_json, wait_for, without_timings

RUN = "run --model two-site --steps 250000 --chains 2 --thin 7 --fields --correlators".split()  # noqa: SIM905


def start(*words):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*ERGOSCOPE, *map(str, words)], cwd=ROOT, **quiet)


def saved_bytes(out):
    return sum(path.stat().st_size for path in out.parent.glob("*.partial/*.draws"))


def contents(out, result):
    groups = [xarray.load_dataset(out, group=group) for group in ("posterior", "sample_stats")]
    draws = {name: values.values.tobytes() for group in groups for name, values in group.items()}
    return without_timings(result), draws


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    out = tmp_path_factory.mktemp("unbroken") / "run.nc"
    return contents(out, ergoscope_json(*RUN, "--out", out))


@pytest.mark.long
def test_kill_and_interrupt(tmp_path, unbroken):
    out, delays = tmp_path / "run.nc", random.Random(0)
    for blow in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
        with start(*RUN, "--out", out, "--resume") as process:
            process.stderr.readline()  # It has started, and cut its files back to the checkpoint.
            wait_for(lambda before=saved_bytes(out): saved_bytes(out) > before)  # noqa: B008
            time.sleep(delays.uniform(0, 0.1))
            process.send_signal(blow)
            message = process.stderr.read()
        assert process.returncode == (130 if blow == signal.SIGINT else -blow)
        assert ("--resume" in message) == (blow == signal.SIGINT)
    assert not out.exists()
    assert "unfinished run" in ergoscope(*RUN, "--out", out).stderr
    assert (
        "seed was 0 and is now 1" in ergoscope(*RUN, "--out", out, "--resume", "--seed", 1).stderr
    )
    assert contents(out, ergoscope_json("run", "--out", out, "--resume")) == unbroken
    assert contents(out, ergoscope_json(*RUN, "--out", out, "--resume")) == unbroken
    assert [path.name for path in tmp_path.iterdir()] == ["run.nc"]


@pytest.mark.long
def test_a_full_disk(tmp_path):
    """A limit on the size of files makes a write fail part of the way through."""
    words = "run", "--steps", 400_000, "--chains", 2, "--out"
    whole, out = tmp_path / "whole.nc", tmp_path / "run.nc"
    expected = contents(whole, ergoscope_json(*words, whole))
    for limit in (10**6, 2 * 10**7, 3 * 10**7):  # In a checkpoint, in the draws, in the netCDF.

        def fill_disk(limit=limit):
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

        done = ergoscope(*words, out, "--resume", preexec_fn=fill_disk)
        assert done.returncode == 1
        assert "Traceback" not in done.stderr
        assert "--resume" in done.stderr.splitlines()[-1]
        assert not out.exists()
    assert contents(out, ergoscope_json(*words, out, "--resume")) == expected


def test_two_runs_cannot_share_a_file(tmp_path):
    out = tmp_path / "run.nc"
    with start("run", "--model", "perylene", "--steps", 10**6, "--out", out) as process:
        try:
            wait_for(lambda: (tmp_path / "run.nc.partial/run.json").exists())
            with pytest.raises(sampler.InputError, match="another run"):
                sampler.run(out=out, resume=True)
        finally:
            process.kill()


@pytest.mark.long
def test_a_killed_scan_keeps_its_points(tmp_path):
    out = tmp_path / "scan.csv"
    words = "scan", "--points", 6, "--steps", 300_000
    with start(*words, "--out", out) as process:
        wait_for(out.exists)
        process.kill()
    kept = out.read_text().splitlines()
    assert 2 <= len(kept) < 7
    assert "dim was 2" in ergoscope(*words, "--out", out, "--resume", "--dim", 3).stderr
    assert ergoscope_json(*words, "--out", out, "--resume") == ergoscope_json(*words)


def test_a_resumed_scan_still_lengthens_its_short_points(tmp_path, monkeypatch):
    monkeypatch.setattr("sampler.tuning.widths.usual_steps", lambda _: 100)
    out = tmp_path / "scan.csv"
    whole = sampler.scan(sigma_r=[0.3, 0.5], out=out)
    out.write_text("\n".join(out.read_text().splitlines()[:2]))
    assert sampler.scan(out=out, resume=True) == whole
    assert whole.points[1].steps > 100
