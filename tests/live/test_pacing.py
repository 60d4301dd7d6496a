"""The pacing of the live chains, without a thread or a clock."""

import math
import random

import pytest

from sampler.live.pacing import MOST_QUEUED_STEPS, Order, Pacing

LONGEST = 50


class Chains:
    """Two counts that do as they are told."""

    def __init__(self, playing, pace):
        self.pacing, self.counts, self.orders = Pacing(), [0, 0], []
        self.pacing.play(playing, pace, now=0.0)
        self.pacing.count_afresh(now=0.0)

    def order(self):
        return self.pacing.next_order(min(self.counts), max(self.counts), LONGEST)

    def work(self, blocks=1000):
        for _ in range(blocks):
            if not (order := self.order()):
                break
            self.counts[self.counts.index(min(self.counts))] += order.length
            self.orders.append(order)

    def look(self, now):
        self.pacing.keep_pace(max(self.counts), now)
        self.work()

    @property
    def has_more(self):
        return self.pacing.has_more(min(self.counts), max(self.counts))


@pytest.mark.parametrize("pace", [2, 5, 20, 500, 10_000])
@pytest.mark.parametrize("looks_a_second", [3, 60])
def test_a_pace_is_kept_however_often_one_looks(pace, looks_a_second):
    chains = Chains(True, pace)
    chains.look(0.0)
    head_start = chains.counts[0]
    for look in range(1, 10 * looks_a_second + 1):
        chains.look(look / looks_a_second)
    assert head_start == math.ceil(pace / 5)
    assert chains.counts == [pytest.approx(head_start + 10 * pace, abs=1)] * 2
    assert {order.traced for order in chains.orders} == {pace <= 5}


@pytest.mark.parametrize("pace", [2, 500, math.inf])
def test_playing_ends_at_the_stop_until_it_is_told_to_go_on(pace):
    chains = Chains(True, pace)
    chains.pacing.count_afresh(0.0, stop=7)
    for second in range(10):
        chains.look(second)
    assert chains.counts == [7, 7] and not chains.has_more
    chains.pacing.go_on(10.0)
    chains.look(11.0)
    assert min(chains.counts) > 7 and chains.has_more


def test_a_long_absence_is_not_made_up_for():
    chains = Chains(True, 100)
    chains.work()
    chains.look(3600.0)
    assert chains.counts == [20 + 100] * 2


def test_a_slow_model_runs_up_no_debt():
    chains = Chains(True, 100)
    due = [chains.pacing.keep_pace(0, float(second)) for second in range(60)]
    assert set(due) == {20}


def test_a_pause_lets_the_chains_come_level_and_no_further():
    chains = Chains(True, math.inf)
    chains.work(blocks=3)
    assert chains.counts == [2 * LONGEST, LONGEST]
    assert chains.pacing.play(False, math.inf, now=1.0)
    assert chains.has_more
    chains.look(2.0)
    assert chains.counts == [2 * LONGEST] * 2
    assert not chains.has_more


@pytest.mark.parametrize("presses", [1, 3, 100])
def test_each_step_is_one_traced_iteration_of_each_chain(presses):
    chains = Chains(False, 500)
    for _ in range(presses):
        chains.pacing.step()
    chains.work()
    assert chains.orders == [Order(1, traced=True)] * 2 * min(presses, MOST_QUEUED_STEPS)


def test_a_step_outlasts_a_halted_block_and_a_new_pace():
    chains = Chains(False, 500)
    chains.pacing.step()
    assert chains.order() == Order(1, traced=True)  # Which never arrives.
    assert not chains.pacing.play(False, 20, now=1.0)
    chains.work()
    assert chains.counts == [1, 1]


def test_a_block_that_arrives_after_the_pause_does_not_swallow_a_step():
    chains = Chains(True, math.inf)
    late = chains.order()
    chains.pacing.play(False, math.inf, now=1.0)
    chains.pacing.step()
    chains.counts[0] += late.length
    chains.work()
    assert chains.counts == [LONGEST + 1] * 2


def test_a_search_ends_by_tracing_the_crossing_alone():
    chains = Chains(False, 500)
    chains.pacing.seek(True)
    chains.pacing.scouted(0, 30, crosses=False)
    chains.work()
    assert chains.pacing.is_seeking and chains.has_more
    chains.pacing.scouted(30, 1, crosses=True)
    chains.work()
    assert chains.orders[::2] == [Order(30, False), Order(1, False), Order(1, True)]
    assert not chains.has_more


@pytest.mark.parametrize("end", [Pacing.drop_requests, lambda pacing: pacing.seek(False)])
def test_a_search_that_has_ended_ignores_its_scout(end):
    chains = Chains(False, 500)
    chains.pacing.seek(True)
    end(chains.pacing)
    chains.pacing.scouted(0, 30, crosses=True)
    assert chains.order() is None


def test_whatever_came_before_the_chains_play_and_pause():
    for seed in range(200):
        rng, chains = random.Random(seed), Chains(True, 500)
        pacing = chains.pacing
        for now in range(1, 12):
            pacing.play(rng.random() < 0.5, rng.choice([2, 500, math.inf]), now)
            if not pacing.is_playing and rng.random() < 0.5:
                pacing.step()
            if not pacing.is_playing and rng.random() < 0.5:
                pacing.seek(True)
                pacing.scouted(max(chains.counts), rng.randrange(3), rng.random() < 0.5)
            pacing.keep_pace(max(chains.counts), now + 0.5)
            chains.work(blocks=rng.randrange(4))
        before = max(chains.counts)
        pacing.play(True, 20, now=20.0)
        chains.look(20.51)  # With the head start, that is 0.71 seconds.
        assert chains.counts == [before + 14] * 2
        pacing.play(False, 20, now=21.0)
        chains.look(30.0)
        assert chains.counts == [before + 14] * 2 and not chains.has_more
