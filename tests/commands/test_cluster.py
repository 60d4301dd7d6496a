"""A real Dask cluster on loopback."""

import os
import signal

import pytest
from distributed import Client, LocalCluster

import sampler
from tests.support import ergoscope_json, without_timings


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, scheduler_kwargs={"dashboard": False}, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_scan_survives_a_killed_worker(client):
    settings = {"model": "two-site", "n_t": 2, "points": 5, "steps": 40_000}
    killed = []

    def kill_one(event):
        if event.get("points") and not killed:
            killed.append(min(client.run(os.getpid).values()))
            os.kill(killed[0], signal.SIGKILL)

    result = sampler.scan(scheduler=client.scheduler.address, progress=kill_one, **settings)
    assert killed
    assert result == sampler.scan(**settings)


def test_the_command_line_gives_the_same_run(client, tmp_path):
    words = (
        "run",
        "--lattice",
        "assets/naphthalene.txt",
        "--n-t",
        8,
        "--steps",
        300,
        "--correlators",
    )
    there = ergoscope_json(*words, "--out", tmp_path / "a", "--scheduler", client.scheduler.address)
    assert without_timings(there) == without_timings(
        ergoscope_json(*words, "--out", tmp_path / "b")
    )


def test_an_own_model_travels(client):
    model = sampler.Model(lambda x: (x**4).sum(), lambda x: 4 * x**3, 3)
    there, here = (
        without_timings(sampler.run(model=model, steps=500, scheduler=scheduler))
        for scheduler in (client.scheduler.address, None)
    )
    assert there == here
