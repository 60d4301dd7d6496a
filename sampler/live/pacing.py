"""How far the live chains may run: at a pace, at full speed, by steps, or up to a crossing."""

import enum
import math
from typing import NamedTuple

TRACED_PACE = 5.0  # Up to this many iterations a second, each one is traced.
MOST_QUEUED_STEPS = 20  # A key that is held down must not keep a slow model busy for minutes.
_HEAD_START_SECONDS = 0.2  # So that the first look at new chains finds some draws.
_MOST_DEBT_SECONDS = 1.0  # A model that is too slow for its pace never has more to catch up.
_MOST_DEBT_ITERATIONS = 1.5  # But the slowest pace must still earn a whole iteration.


class _Mode(enum.Enum):
    PLAYING = enum.auto()
    PAUSED = enum.auto()
    SEEKING = enum.auto()


class Order(NamedTuple):
    """A block for the chain that is furthest behind."""

    length: int
    traced: bool


class Pacing:
    """Keeps one goal, the count of iterations that every chain is to reach.

    Time, steps and the search for a crossing only ever move that goal. An order is the way from a
    chain's count towards it, so a block that is halted is simply ordered again. The callers pass
    in the time and the counts: there is no clock, chain or thread here.
    """

    def __init__(self) -> None:
        self._mode = _Mode.PLAYING
        self.pace = math.inf
        self.stop = math.inf  # Playing ends at this count. Steps and a search can pass it.
        self._goal = 0
        self._is_traced = False  # The way to the goal.
        self._queued_steps = 0
        self._paid_until = 0.0  # The time up to which a pace has moved the goal.

    @property
    def is_playing(self) -> bool:
        return self._mode is _Mode.PLAYING

    @property
    def is_seeking(self) -> bool:
        return self._mode is _Mode.SEEKING

    @property
    def is_flowing(self) -> bool:
        return self.is_playing and self.pace > TRACED_PACE

    @property
    def _is_paced(self) -> bool:
        return self.is_playing and self.pace < math.inf

    def play(self, playing: bool, pace: float, now: float) -> bool:
        """Returns whether that called off what was ordered. A paused chain's pace does not."""
        interrupts = playing != self.is_playing or (playing and pace != self.pace)
        self.pace = pace
        if interrupts:
            self._mode = _Mode.PLAYING if playing else _Mode.PAUSED
            self._goal = self._queued_steps = 0
            self._set_out(now)
        return interrupts

    def go_on(self, now: float) -> None:
        self.stop = math.inf
        self._set_out(now)

    def _set_out(self, now: float) -> None:
        """The first iterations come at once."""
        self._paid_until = now - max(1 / self.pace, _HEAD_START_SECONDS)

    def step(self) -> None:
        """One more traced iteration of paused chains. It ends a search."""
        self._mode = _Mode.PAUSED
        self._queued_steps = min(self._queued_steps + 1, MOST_QUEUED_STEPS)

    def seek(self, seeking: bool) -> None:
        """Let paused chains search for a crossing, or end that."""
        self._mode = _Mode.SEEKING if seeking else _Mode.PAUSED

    def scouted(self, count: int, quiet: int, crosses: bool) -> None:
        """After `count` come `quiet` iterations without a crossing, and then perhaps one with."""
        if not self.is_seeking:
            return
        self._set_goal(count + quiet, traced=False)
        if crosses:
            self.step()

    def drop_requests(self) -> None:
        """The chains for which steps or a crossing were asked are gone."""
        self._queued_steps = 0
        if self.is_seeking:
            self._mode = _Mode.PAUSED

    def count_afresh(self, now: float, stop: float = math.inf) -> None:
        """The chains' counts are back at zero."""
        self.stop = stop
        self._goal = 0
        self._paid_until = now
        if self._is_paced:
            self._play_on(0, math.ceil(_HEAD_START_SECONDS * self.pace))

    def keep_pace(self, ahead: int, now: float) -> int:
        """Move the goal as time has passed. Returns how far it lies beyond the leading chain."""
        if not self._is_paced:
            return 0
        most_debt = max(_MOST_DEBT_SECONDS, _MOST_DEBT_ITERATIONS / self.pace)
        self._paid_until = max(self._paid_until, now - most_debt)
        earned = int((now - self._paid_until) * self.pace)
        if earned and self._goal <= ahead:
            self._paid_until += earned / self.pace
            self._play_on(ahead, earned)
        return max(self._goal - ahead, 0)

    def _play_on(self, ahead: int, iterations: int) -> None:
        goal = ahead + iterations
        if ahead <= self.stop < goal:
            goal = int(self.stop)
        self._set_goal(goal, traced=self.pace <= TRACED_PACE)

    def _set_goal(self, goal: int, traced: bool) -> None:
        self._goal = goal
        self._is_traced = traced

    def next_order(self, behind: int, ahead: int, longest: int) -> Order | None:
        """From the lowest count, the highest, and the longest block that the last chain takes."""
        if behind < ahead:  # The chains come level first, even in a pause.
            traced = self._is_traced and ahead - behind == 1
            return Order(min(ahead - behind, longest), traced)
        if self.is_playing and not self._is_paced:
            self._play_on(ahead, longest)
        elif self._goal <= ahead and self._queued_steps:
            self._queued_steps -= 1
            self._set_goal(ahead + 1, traced=True)
        if self._goal <= ahead:
            return None
        if self._is_traced:
            return Order(1, traced=True)
        return Order(min(self._goal - ahead, longest), traced=False)

    def has_more(self, behind: int, ahead: int) -> bool:
        """Whether iterations are still to come, even in a pause."""
        is_under_way = behind < max(ahead, self._goal)
        plays_on = self.is_playing and behind != self.stop
        return plays_on or self.is_seeking or self._queued_steps > 0 or is_under_way
