"""The background thread."""

import gc
import math
import threading
import time
import tracemalloc
import types

import numpy as np
import pytest

from sampler.chain.chain import Chain, Halted
from sampler.live import sampler as live
from sampler.live.budget import Budget
from sampler.live.course import _RECENT_DRAWS
from sampler.live.watched import WatchedChain
from sampler.settings.resolution import resolve
from tests.support import ALLOWED_MISS, miss, wait_for, warm_chain


def sides(**settings):
    right = resolve({"chains": 1, "start": "central", "warmup": 20} | settings)
    return right.with_update("none"), right


def seen(sampler, question):
    with sampler.look():
        return sampler.is_current and question()


def counts(sampler):
    return [chain.tally.iterations for chain in sampler.chains]


def run_to(sampler, least):
    wait_for(lambda: seen(sampler, lambda: sampler.chains and min(counts(sampler)) >= least))


def paused(sampler):
    sampler.play(False, sampler.pace)

    def is_still():
        before = seen(sampler, lambda: counts(sampler))
        time.sleep(0.2)
        return before and before[0] == before[1] and before == counts(sampler)

    wait_for(is_still)
    return counts(sampler)[0]


def live_threads():
    return [thread for thread in threading.enumerate() if thread.name == "ergoscope-live"]


@pytest.fixture
def sampler():
    sampler = live.LiveSampler(sides(), (0, 1))
    yield sampler
    sampler.stop()
    wait_for(lambda: not live_threads())


@pytest.mark.parametrize("pace", [5, 2000, math.inf])
def test_the_pace_does_not_change_the_chain(sampler, pace):
    sampler.play(True, pace)
    run_to(sampler, min(pace, 1000))
    count = paused(sampler)
    start = warm_chain(sigma_r=0, start="central", warmup=20).state
    for watched, settings in zip(sampler.chains, sides(), strict=True):
        alone = Chain(settings, state=start)
        alone.advance(count)
        assert np.array_equal(watched.chain.state.field, alone.state.field)


def test_a_step_is_one_traced_iteration(sampler):
    run_to(sampler, 10)
    count = paused(sampler)
    sampler.step()
    run_to(sampler, count + 1)
    assert paused(sampler) == count + 1
    assert [move.update for move in sampler.chains[1].moves] == ["radial", "hmc"]


def test_a_new_width_restarts_the_statistics_but_not_the_chain(sampler):
    run_to(sampler, 100)
    count, position = paused(sampler), sampler.chains[1].position
    sampler.configure(sides(observable="abs_first"), (0, 1))
    assert paused(sampler) == count
    sampler.configure(sides(sigma_r=0.3), (0, 1))
    assert paused(sampler) == 0
    assert np.array_equal(sampler.chains[1].position, position)
    sampler.configure(sides(beta=1), (0, 1))
    paused(sampler)
    assert sampler.scene.target.settings["beta"] == 1
    assert np.array_equal(*(chain.position for chain in sampler.chains))


def test_new_settings_interrupt_a_long_trajectory(sampler):
    sampler.configure(sides(model="perylene", n_t=4096, n_md=10_000, n_hmc=100, warmup=0), (0, 1))
    wait_for(lambda: seen(sampler, lambda: sampler.phase == live.READY))
    sampler.configure(sides(), (0, 1))
    run_to(sampler, 10)  # The abandoned iteration would take hours.
    assert sampler.scene.target.name == "toy"


@pytest.mark.parametrize(
    "detour, plane", [({"beta": 1}, (0, 1)), ({"sigma_r": 0.3}, (0, 1)), ({}, (1, 0))]
)
def test_a_change_that_is_taken_back_half_way_leaves_no_trace(sampler, monkeypatch, detour, plane):
    run_to(sampler, 10)
    taken_back = threading.Event()

    def take_back(chain):
        monkeypatch.undo()
        sampler.configure(sides(), (0, 1))
        taken_back.set()
        raise Halted

    monkeypatch.setattr(Chain, "compile", take_back)
    sampler.configure(sides(**detour), plane)
    wait_for(lambda: seen(sampler, taken_back.is_set))
    assert (sampler.phase, sampler.scene.sites) == (live.READY, (0, 1))
    assert tuple(watched.settings for watched in sampler.chains) == sides()
    run_to(sampler, max(counts(sampler)) + 1)


def test_new_settings_interrupt_the_search_for_a_start():
    with pytest.raises(Halted):
        Chain(resolve({"model": "perylene"}), halt=np.ones(1, np.int64))


def test_the_thread_ends_unwatched_and_comes_back(sampler):
    run_to(sampler, 10)
    wait_for(lambda: not live_threads())
    count = max(counts(sampler))
    run_to(sampler, count + 1)
    assert len(live_threads()) == 1


def test_an_error_is_reported_and_a_reset_recovers(sampler, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(WatchedChain, "add", lambda *_: 1 / 0)
        wait_for(lambda: seen(sampler, lambda: sampler.phase == live.FAILED))
    assert sampler.error.startswith("ZeroDivisionError")
    sampler.reset()
    run_to(sampler, 10)


@pytest.mark.long
def test_memory_is_constant_and_tau_int_stays_right():
    watched = WatchedChain(warm_chain((0, 1), chains=1))

    def memory_at(iterations):
        while watched.tally.iterations < iterations:
            watched.add(watched.sample(watched.block_length, False))
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    growth = -memory_at(300_000) + memory_at(5_000_000)
    tracemalloc.stop()
    entry = watched.summary.observables.l1_norm
    assert growth < 2**20
    assert watched.tally.history_of("l1_norm").bin_size > 1000
    assert miss(entry.tau_int, entry.tau_int_error, 5.1, 0.1) < ALLOWED_MISS
    # ρ(t) comes from the latest single draws, since one bin of the whole run is far over τ_int.
    assert watched.correlogram().iterations == _RECENT_DRAWS


def test_a_pace_is_kept(sampler):
    sampler.play(True, 200)
    began = time.monotonic()
    run_to(sampler, 300)
    assert min(counts(sampler)) <= 200 * (time.monotonic() - began + 0.5)


def test_the_verdict_never_misquotes_a_few_crossings():
    watched = WatchedChain(warm_chain((0, 1), chains=1))
    while watched.summary.crossings < 40:
        watched.add(watched.sample(1, False))
        assert watched.summary.crossings == watched.analysis.crossings


def test_the_running_curve_never_mixes_two_windows():
    watched = WatchedChain(warm_chain((0, 1), chains=1, window="wolff"))
    while watched.tally.iterations < 200:
        watched.add(watched.sample(watched.block_length, False))
    assert len(watched.running_estimates()) > 5
    other = Chain(
        watched.settings.but(window="zero-crossing"), 0, watched.chain.state, plane=(0, 1)
    )
    watched.look_differently(WatchedChain(other))
    assert watched.running_estimates()[:, 0].tolist() == [watched.tally.iterations]


def test_a_busy_server_analyses_late_but_surely(monkeypatch):
    monkeypatch.setattr(Budget, "is_spent", True)
    watched, analyses = WatchedChain(warm_chain((0, 1), chains=1)), []
    for _ in range(41):
        watched.add(watched.sample(watched.block_length, False))
        assert watched.summary.acceptance.hmc > 0
        analyses.append(watched.analysis)
    assert len(set(map(id, analyses))) == 3


def test_a_budget_is_spent_by_work_and_returns_with_time(monkeypatch):
    clock = types.SimpleNamespace(monotonic=lambda: now, thread_time=lambda: now)
    monkeypatch.setattr("sampler.live.budget.time", clock)
    budget, now = Budget(share=0.1), 100.0
    with budget.spending():
        now += 0.2
    now += 1.5
    assert budget.is_spent
    now += 0.5
    assert not budget.is_spent
