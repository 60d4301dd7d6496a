"""The background thread. Callers state what they wish; it catches up within one short block."""

import contextlib
import dataclasses
import logging
import math
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sampler.chain.chain import Chain, ChainState, Halted
from sampler.errors import InputError
from sampler.kernels.blas import single_threaded_blas
from sampler.live.scene import Scene, scene_of
from sampler.live.watched import WatchedChain
from sampler.runs.cores import CORES
from sampler.settings import Settings

COMPILING, WARMING, READY, FAILED = "compiling", "warming", "ready", "failed"
TRACED_PACE = 5.0  # Up to this many iterations a second, each one is traced.
ATTENTION_SECONDS = 2.0
_HEAD_START_SECONDS, _MOST_DEBT_SECONDS = 0.2, 1.0
_BRIEF_SECONDS = 0.001  # Of sampling.
_MOST_QUEUED_STEPS = 20


@dataclass(frozen=True)
class _Wish:
    settings: tuple[Settings, ...]
    plane: tuple[int, int]
    resets: int = 0
    placed: tuple[float, float] | None = None
    clicks: int = 0

    @property
    def placement(self) -> tuple[object, int]:
        return self.placed, self.clicks

    @property
    def origin(self) -> tuple[object, ...]:
        """If this changes, the chains start afresh."""
        first = self.settings[0]
        return first.target, first.seed, first.start, first.warmup, first.integrator, self.resets

    @property
    def method(self) -> list[object]:
        """If this changes, the chains go on and their statistics start afresh."""
        names = ["n_md", "trajectory_length", "update", "sigma_r", "n_radial", "n_hmc"]
        names += ["omits_jacobian"]
        return [self.placement, *(getattr(each, name) for each in self.settings for name in names)]


class LiveSampler:
    """Several chains from one start, in step. They run only while somebody calls `look`."""

    def __init__(self, settings: Sequence[Settings], plane: tuple[int, int]) -> None:
        self.phase, self.error = COMPILING, ""
        self.warmup_seconds = 0.0  # Roughly how many are left.
        self.scene: Scene | None = None
        self.chains: list[WatchedChain] = []
        self.playing, self.pace = True, math.inf
        self._wish = _Wish(tuple(settings), plane)
        self._granted: _Wish | None = None
        self._changed = threading.Condition()
        self._halt = np.zeros(1, np.int64)
        self._thread: threading.Thread | None = None
        self._looked_at = self._paced_at = 0.0
        self._allowance = self._steps = 0
        self._stopped = self._is_idle = False
        self.is_seeking = self._has_block = False

    @contextlib.contextmanager
    def look(self) -> Iterator[None]:
        """Hold `chains`, `scene` and `phase` still, and keep the thread alive a while longer."""
        with self._changed:
            self._looked_at = time.monotonic()
            if self._is_paced and self.is_current and self.chains:
                self._keep_pace()
            if self._thread is None and not self._stopped:
                self._thread = threading.Thread(target=self._work, name="ergoscope-live")
                self._thread.daemon = True
                self._thread.start()
            yield

    @property
    def is_current(self) -> bool:
        """Whether `chains` are those last asked for."""
        return self._granted == self._wish

    @property
    def _is_paced(self) -> bool:
        return self.playing and self.pace < math.inf

    @property
    def is_stepping(self) -> bool:
        """Whether iterations are still to come, even if the chains are paused."""
        return bool(self._steps or self.is_seeking or self._has_block)

    def _ask(self, **changes: object) -> None:
        with self._changed:
            wish = dataclasses.replace(self._wish, **changes)  # type: ignore[arg-type]
            if wish != self._wish:
                self._wish, self._halt[0] = wish, 1
                self._changed.notify()

    def configure(
        self,
        settings: Sequence[Settings],
        plane: tuple[int, int],
        placed: tuple[float, float] | None = None,
    ) -> None:
        """The chains of a two-dimensional model go to `placed`, and start there after a warm-up."""
        self._ask(settings=tuple(settings), plane=plane, placed=placed)

    def reset(self) -> None:
        self.is_seeking = False
        self._ask(resets=self._wish.resets + 1)

    def place_again(self) -> None:
        """Put the chains at `placed`, even if that is where they were put before."""
        self._ask(clicks=self._wish.clicks + 1)

    def play(self, playing: bool, pace: float) -> None:
        with self._changed:
            if (playing, pace) != (self.playing, self.pace):
                self.playing, self.pace, self._steps, self._allowance = playing, pace, 0, 0
                self._paced_at, self.is_seeking = time.monotonic() - 1 / pace, False
                for watched in self.chains:
                    watched.analyse_anew()
                self._halt[0] = 1
                self._changed.notify()

    def step(self) -> None:
        with self._changed:
            self.play(False, self.pace)
            self.is_seeking = False
            self._steps = min(self._steps + 1, _MOST_QUEUED_STEPS)
            self._changed.notify()

    def seek(self, seeking: bool = True) -> None:
        """Run at full speed until any chain crosses a barrier, and pause after tracing that."""
        with self._changed:
            self.play(False, self.pace)
            self.is_seeking = seeking
            self._changed.notify()

    def stop(self) -> None:
        with self._changed:
            self._stopped, self._halt[0] = True, 1
            self._changed.notify()

    def _unwatched(self) -> bool:
        return self._stopped or time.monotonic() > self._looked_at + ATTENTION_SECONDS

    def _work(self) -> None:
        with single_threaded_blas():
            while True:
                with self._changed:
                    if self._unwatched():
                        self._thread = None
                        return
                    wish, self._halt[0] = self._wish, 0
                    task = self._next_block() if self.is_current else None
                    self._has_block = task is not None
                    scouting = self.is_current and self.is_seeking and bool(self.chains)
                    if self.is_current and task is None and not scouting:
                        self._is_idle = True
                        self._changed.wait(self._looked_at + ATTENTION_SECONDS - time.monotonic())
                        self._is_idle = False
                        continue
                with self._failures_reported(wish):
                    if task:
                        self._sample(*task)
                    elif scouting:
                        self._allow_up_to_crossing()
                    else:
                        self._grant(wish)

    @contextlib.contextmanager
    def _failures_reported(self, wish: _Wish) -> Iterator[None]:
        try:
            yield
        except Halted:
            pass
        except Exception as error:
            expected = isinstance(error, InputError)
            if not expected:
                logging.getLogger(__name__).exception("The sampler failed")
            with self._changed:
                self.error = str(error) if expected else f"{type(error).__name__}: {error}"
                self.phase, self._granted, self.chains = FAILED, wish, []
                self.is_seeking = False

    def _next_block(self) -> tuple[WatchedChain, int, bool] | None:
        """The chain that is furthest behind, how far it goes, and whether that is traced."""
        if not self.chains:
            return None
        counts = [chain.tally.iterations for chain in self.chains]
        chain, lag = self.chains[counts.index(min(counts))], max(counts) - min(counts)
        if not lag and not self._allowance:
            self._allowance = self._earned()
        traced = lag <= 1 and (self.pace <= TRACED_PACE if self.playing else self._allowance <= 1)
        length = min(lag or self._allowance, 1 if traced else chain.block_length)
        if not lag:
            unpaced = self.playing and math.isinf(self.pace)
            self._allowance = 0 if unpaced else self._allowance - length
        return (chain, length, traced) if length else None

    def _allow_up_to_crossing(self) -> None:
        most = quiet = min(watched.block_length for watched in self.chains)
        for watched in reversed(self.chains):  # The last one usually crosses first.
            with CORES.turn():
                quiet = watched.iterations_before_crossing(quiet)
        with self._changed:
            if self.is_seeking and self.is_current:
                self._allowance = quiet
                if quiet < most:
                    self.is_seeking, self._steps = False, 1

    def _earned(self) -> int:
        """Iterations that a step, or full speed, allows now. A pace is paid out by `look`."""
        if self.playing:
            return 10**9 if math.isinf(self.pace) else 0
        earned, self._steps = min(self._steps, 1), max(self._steps - 1, 0)
        return earned

    def _keep_pace(self) -> None:
        """One block for each look, since a paced block's cost is mostly that of the call.

        The looker makes a brief one itself: in a full room, handing the GIL to a hundred threads
        and back costs several times their work. A slow model runs up no debt.
        """
        now = time.monotonic()
        self._paced_at = max(self._paced_at, now - max(_MOST_DEBT_SECONDS, 1.5 / self.pace))
        if not self._allowance:
            self._allowance = int((now - self._paced_at) * self.pace)
            self._paced_at += self._allowance / self.pace
        if not self._allowance:
            return
        seconds = sum(watched.seconds_each for watched in self.chains)
        is_brief = self.pace > TRACED_PACE and self._allowance * seconds < _BRIEF_SECONDS
        if not (is_brief and self._is_idle):
            self._changed.notify()
            return
        self._halt[0] = 0  # The idle thread has no block to halt.
        with self._failures_reported(self._wish):
            while task := self._next_block():
                watched, length, _ = task
                watched.add(watched.sample(length, traced=False))

    def _sample(self, watched: WatchedChain, length: int, traced: bool) -> None:
        with CORES.turn():
            block = watched.sample(length, traced)
        with self._changed:
            watched.add(block)
            if traced or not self.playing:
                watched.analyse_anew()

    def _grant(self, wish: _Wish) -> None:
        if self._granted and self._granted.origin != wish.origin:
            with self._changed:
                self.chains = []
        before = self._granted if self.chains else None  # None: the chains start afresh.
        self.phase, self.warmup_seconds = WARMING, 0.0
        self.scene = scene_of(wish.settings[0].target, wish.plane)
        states = [watched.chain.state for watched in self.chains]
        states = states or [self._warm_start(wish.settings[0])] * len(wish.settings)
        self.phase = COMPILING
        chains = [
            Chain(settings, 0, state, self._halt, wish.plane)
            for settings, state in zip(wish.settings, states, strict=True)
        ]
        for chain in chains:
            chain.compile()
        if wish.placed and not (before and before.placement == wish.placement):
            for chain in chains:
                chain.place(np.array(wish.placed))
        fresh = [WatchedChain(chain) for chain in chains]
        with self._changed:
            if not before or before.method != wish.method:
                self.chains = fresh
                self._allowance, self._paced_at = 0, time.monotonic()
                if self._is_paced:  # So that the first look finds some draws.
                    self._allowance = math.ceil(_HEAD_START_SECONDS * self.pace)
            else:
                for watched, other in zip(self.chains, fresh, strict=True):
                    watched.look_differently(other)
            self.phase, self._granted = READY, wish

    def _warm_start(self, settings: Settings) -> ChainState:
        """With plain HMC, so that all start at one point whatever their update."""
        plain = settings.but(n_radial=0, correlators=False)
        self.phase = COMPILING
        chain = Chain(plain, halt=self._halt)
        chain.compile()
        self.phase = WARMING
        while chain.warmup_left:
            if self._unwatched():
                raise Halted
            self.warmup_seconds = 2 * chain.warmup_left * plain.iteration_seconds  # Finer steps.
            with CORES.turn():
                chain.warm_up()
        return chain.state
