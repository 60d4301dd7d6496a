"""The background thread. It catches up with a new configuration within one short block."""

import contextlib
import dataclasses
import functools
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sampler.chain.chain import Chain, ChainState, Halted
from sampler.errors import InputError
from sampler.kernels.blas import single_threaded_blas
from sampler.live.pacing import Order, Pacing
from sampler.live.scene import Scene, scene_of
from sampler.live.watched import WatchedChain
from sampler.parallel.cores import CORES
from sampler.schema.table import PLAIN_HMC
from sampler.settings.settings import Settings

COMPILING, WARMING, READY, FAILED = "compiling", "warming", "ready", "failed"
ATTENTION_SECONDS = 2.0  # After the last look, the thread works on for so long.
_WARMUP_COST = 2  # In ordinary iterations, since a warm-up takes finer steps.
# A model's grid takes many turns' time, so all samplers work out one at a time.
_SURVEYING = threading.Lock()


def plain_for_warmup(settings: Settings) -> Settings:
    """Plain HMC, so that all chains start at one point whatever their update."""
    return settings.with_update(PLAIN_HMC).but(measured=frozenset())


@dataclass(frozen=True)
class _Configuration:
    """All that a caller can ask of the chains."""

    settings: tuple[Settings, ...]
    plane: tuple[int, int]
    resets: int = 0
    placed: tuple[float, float] | None = None
    clicks: int = 0
    stop: float = math.inf

    @property
    def placement(self) -> tuple[object, int]:
        return self.placed, self.clicks

    @property
    def origin(self) -> tuple[object, ...]:
        """If this changes, the chains start afresh."""
        first = self.settings[0]
        integrators = [(side.integrator, side.force) for side in self.settings]
        return first.target, first.seed, first.start, first.warmup, integrators, self.resets

    @property
    def method(self) -> list[object]:
        """If this changes, the chains go on and their statistics start afresh."""
        sides = [
            (side.n_md, side.trajectory_length, side.jump, side.n_hmc, side.omits_jacobian)
            for side in self.settings
        ]
        return [self.placement, *sides]

    @property
    def course(self) -> tuple[object, ...]:
        """All but the choice of the observable, which changes nothing that is recorded."""
        sides = [side.but(observable="") for side in self.settings]
        return sides, self.plane, self.placement, self.stop

    def starts_afresh_after(self, before: "_Configuration") -> bool:
        """What is found at a stop must not depend on the settings that came before."""
        has_stop = self.stop < math.inf
        return self.origin != before.origin or (has_stop and self.course != before.course)


class LiveSampler:
    """Several chains from one start, in step. They run only while somebody calls `look`."""

    def __init__(self, settings: Sequence[Settings], plane: tuple[int, int]) -> None:
        self.phase = COMPILING
        self.error = ""
        self.warmup_seconds = 0.0  # Roughly how many are left.
        self.scene: Scene | None = None
        self.chains: list[WatchedChain] = []
        self._pacing = Pacing()
        self._wanted = _Configuration(tuple(settings), plane)
        self._answered: _Configuration | None = None  # The last to end in chains or in an error.
        self._applied: _Configuration | None = None  # The one for which `chains` were made, if any.
        self._changed = threading.Condition()
        self._halt = np.zeros(1, np.int64)
        self._thread: threading.Thread | None = None
        self._looked_at = 0.0
        self._stopped = False

    @contextlib.contextmanager
    def look(self) -> Iterator[None]:
        """Hold `chains`, `scene` and `phase` still, and keep the thread alive a while longer."""
        with self._changed:
            self._looked_at = time.monotonic()
            if self.is_current and self.chains:
                self._keep_pace()
            if self._thread is None and not self._stopped:
                self._thread = threading.Thread(target=self._work, name="ergoscope-live")
                self._thread.daemon = True
                self._thread.start()
            yield

    def wait_for_draws(self, seconds: float) -> None:
        """Until playing chains have new ones under the latest settings, but no longer than this."""
        with self.look():
            before = dict(zip(self.chains, self._counts(), strict=True))

            def have_come() -> bool:
                grown = (each.tally.iterations > before.get(each, 0) for each in self.chains)
                return self.is_current and all(grown)

            if self.playing:
                self._changed.wait_for(have_come, seconds)

    @property
    def is_current(self) -> bool:
        """Whether `chains`, `scene` and `phase` are those last asked for.

        An equal configuration is not enough: one in between may have been half applied.
        """
        return self._answered is self._wanted

    @property
    def playing(self) -> bool:
        return self._pacing.is_playing

    @property
    def pace(self) -> float:
        return self._pacing.pace

    @property
    def is_seeking(self) -> bool:
        return self._pacing.is_seeking

    @property
    def is_at_stop(self) -> bool:
        return self.is_current and set(self._counts()) == {self._pacing.stop}

    @property
    def is_unfinished(self) -> bool:
        """Whether the chains asked for are still to be made, or to play up to their stop."""
        if not self.is_current:
            return True
        is_before_stop = min(self._counts(), default=math.inf) < self._pacing.stop < math.inf
        return self.playing and is_before_stop

    @property
    def is_flowing(self) -> bool:
        """Whether draws keep coming, too fast for each to be traced."""
        return self._pacing.is_flowing and not self.is_at_stop

    @property
    def is_moving(self) -> bool:
        """Whether iterations are still to come, even if the chains are paused."""
        counts = self._counts() or [0]
        return self._pacing.has_more(min(counts), max(counts))

    def _counts(self) -> list[int]:
        return [watched.tally.iterations for watched in self.chains]

    def _interrupt(self) -> None:
        self._halt[0] = 1
        self._changed.notify()

    def _ask(self, **changes: object) -> None:
        with self._changed:
            wanted = dataclasses.replace(self._wanted, **changes)  # type: ignore[arg-type]
            if wanted == self._wanted:
                return
            if wanted.starts_afresh_after(self._wanted):
                self._pacing.drop_requests()
            self._wanted = wanted
            self._interrupt()

    def configure(
        self,
        settings: Sequence[Settings],
        plane: tuple[int, int],
        placed: tuple[float, float] | None = None,
        stop: float = math.inf,
    ) -> None:
        """The chains of a two-dimensional model go to `placed`, and start there after a warm-up.

        They play for `stop` iterations, and then wait for `go_on`.
        """
        self._ask(settings=tuple(settings), plane=plane, placed=placed, stop=stop)

    def go_on(self) -> None:
        """Past the stop. It holds again once the chains start afresh."""
        with self._changed:
            self._pacing.go_on(time.monotonic())
            self._changed.notify()

    def reset(self) -> None:
        self._ask(resets=self._wanted.resets + 1)

    def place_again(self) -> None:
        """Put the chains at `placed`, even if that is where they were put before."""
        self._ask(clicks=self._wanted.clicks + 1)

    def play(self, playing: bool, pace: float) -> None:
        with self._changed:
            if self._pacing.play(playing, pace, time.monotonic()):
                for watched in self.chains:
                    watched.analyse_anew()
                self._interrupt()

    def step(self) -> None:
        with self._changed:
            self.play(False, self.pace)
            self._pacing.step()
            self._changed.notify()

    def seek(self, seeking: bool = True) -> None:
        """Run at full speed until any chain crosses a barrier, and pause after tracing that."""
        with self._changed:
            self.play(False, self.pace)
            self._pacing.seek(seeking)
            self._changed.notify()

    def stop(self) -> None:
        with self._changed:
            self._stopped = True
            self._interrupt()

    def _unwatched(self) -> bool:
        return self._stopped or time.monotonic() > self._looked_at + ATTENTION_SECONDS

    def _work(self) -> None:
        with single_threaded_blas():
            while True:
                with self._changed:
                    if self._unwatched():
                        self._thread = None
                        return
                    wanted = self._wanted
                    self._halt[0] = 0
                    task = self._next_task()
                    if task is None:
                        self._changed.wait(self._looked_at + ATTENTION_SECONDS - time.monotonic())
                        continue
                with self._failures_reported(wanted):
                    task()

    def _next_task(self) -> Callable[[], None] | None:
        if not self.is_current:
            return functools.partial(self._apply, self._wanted)
        if not self.chains:
            return None
        if block := self._next_block():
            return functools.partial(self._sample, *block)
        return self._scout_for_crossing if self.is_seeking else None

    @contextlib.contextmanager
    def _failures_reported(self, wanted: _Configuration) -> Iterator[None]:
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
                self.phase = FAILED
                self._answered = wanted
                self._drop_chains()
                self._pacing.drop_requests()

    def _drop_chains(self) -> None:
        with self._changed:
            self.chains = []
            self._applied = None

    def _next_block(self) -> tuple[WatchedChain, Order] | None:
        """The chain that is furthest behind, and what it is to do."""
        counts = self._counts()
        last = self.chains[counts.index(min(counts))]
        order = self._pacing.next_order(min(counts), max(counts), last.block_length)
        return (last, order) if order else None

    def _scout_for_crossing(self) -> None:
        most = quiet = min(watched.block_length for watched in self.chains)
        for watched in reversed(self.chains):  # The last one usually crosses first.
            with CORES.turn():
                quiet = watched.iterations_before_crossing(quiet)
        with self._changed:
            if self.is_current:
                self._pacing.scouted(max(self._counts()), quiet, crosses=quiet < most)

    def _keep_pace(self) -> None:
        """Each look orders one block, which the next look finds."""
        if self._pacing.keep_pace(max(self._counts()), time.monotonic()):
            self._changed.notify()

    def _sample(self, watched: WatchedChain, order: Order) -> None:
        with CORES.turn():
            block = watched.sample(order.length, order.traced)
        with self._changed:
            to_stop = self._pacing.stop - watched.tally.iterations - order.length
            watched.add(block, to_stop)
            if order.traced or not self.playing or not to_stop:
                watched.analyse_anew()
            self._changed.notify()

    def _apply(self, wanted: _Configuration) -> None:
        if self._applied and wanted.starts_afresh_after(self._applied):
            self._drop_chains()
        before = self._applied  # None: the chains start afresh.
        self.phase = WARMING
        self.warmup_seconds = 0.0
        self._set_scene(wanted)
        states = [watched.chain.state for watched in self.chains]
        states = states or [self._warm_start(wanted.settings[0])] * len(wanted.settings)
        self.phase = COMPILING
        chains = [
            Chain(settings, 0, state, self._halt, wanted.plane)
            for settings, state in zip(wanted.settings, states, strict=True)
        ]
        for chain in chains:
            chain.compile()
        if wanted.placed and not (before and before.placement == wanted.placement):
            for chain in chains:
                chain.place(np.array(wanted.placed))
        fresh = [WatchedChain(chain, is_repeatable=before is None) for chain in chains]
        with self._changed:
            if not before or before.method != wanted.method:
                self.chains = fresh
                self._pacing.count_afresh(time.monotonic(), wanted.stop)
            else:
                for watched, other in zip(self.chains, fresh, strict=True):
                    watched.look_differently(other)
                if wanted.stop != before.stop:  # It was taken away.
                    self._pacing.go_on(time.monotonic())
            self.phase = READY
            self._applied = self._answered = wanted

    def _set_scene(self, wanted: _Configuration) -> None:
        target = wanted.settings[0].target
        if self.scene and (self.scene.target, self.scene.sites) == (target, wanted.plane):
            return
        with _SURVEYING if target.exact_grid else contextlib.nullcontext():
            latest = self._wanted  # A slider may have moved on during the wait.
            if not self._unwatched():
                self.scene = scene_of(latest.settings[0].target, latest.plane)
        if latest is not wanted or self._unwatched():
            raise Halted

    def _warm_start(self, settings: Settings) -> ChainState:
        plain = plain_for_warmup(settings)
        self.phase = COMPILING
        chain = Chain(plain, halt=self._halt)
        chain.compile()
        self.phase = WARMING
        while chain.warmup_left:
            if self._unwatched():
                raise Halted
            self.warmup_seconds = _WARMUP_COST * chain.warmup_left * plain.iteration_seconds
            with CORES.turn():
                chain.warm_up()
        return chain.state
