"""Bringing a run's chains to their length or to their target errors, with reports on the way."""

import math
import time
from collections.abc import Callable
from typing import Any

from sampler.chain.summary import assess_chains, summarise
from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Ensemble, Workers
from sampler.result import Result, plain
from sampler.tuning.stopping import Stopping
from sampler.verdict.target_errors import furthest_from_target

_STAGE = "Sampling"
_ESTIMATE_SECONDS = 1.0  # The least time between two estimates.
_ESTIMATE_SHARE = 0.02  # The most of a run's time that they may take.
_NEARLY_DONE = 0.99  # Only a look can tell that a target is reached.


def lengths_of(ensemble: Ensemble) -> list[int]:
    return [each.tally.iterations if each else 0 for each in ensemble.checkpoints]


class _Reports:
    """Progress with an estimate. It reads finished legs only, so the draws do not depend on it."""

    def __init__(self, progress: Progress, ensemble: Ensemble, stopping: Stopping | None) -> None:
        self._progress, self._ensemble, self._stopping = progress, ensemble, stopping
        self._began, self._done_before = time.monotonic(), self._done
        self._due = self._began + _ESTIMATE_SECONDS
        self._last_cost = 0.0
        self._estimate: dict[str, Any] | None = None

    @property
    def _done(self) -> float:
        """The iterations of an average chain."""
        lengths = lengths_of(self._ensemble)
        return sum(lengths) / len(lengths)

    def take(self, findings: Result) -> None:
        """Report these from now on."""
        name = self._ensemble.settings.observable
        if self._stopping:
            name = furthest_from_target(findings, self._stopping.wanted)
        entry = findings.observables[name]
        self._estimate = {
            "observable": name,
            "mean": entry.mean,
            "error": entry.error,
            "verdict": findings.verdict,
            "steps": int(self._done),
        }
        self._due = max(self._due, time.monotonic() + _ESTIMATE_SECONDS)

    def _renew(self) -> None:
        began = time.monotonic()
        if began < self._due or not all(lengths_of(self._ensemble)):
            return
        assessment = assess_chains(self._ensemble.settings, self._ensemble.tallies)
        self.take(plain(assessment.findings() | {"verdict": assessment.verdict}))
        # The first one also finds the exact means, so a single slow one tells nothing.
        cost = time.monotonic() - began
        self._due += min(cost, self._last_cost) / _ESTIMATE_SHARE
        self._last_cost = cost

    def _seconds_to(self, end: int) -> float:
        made = self._done - self._done_before
        if self._done >= end:
            return 0.0
        if not made:
            return math.nan
        return (time.monotonic() - self._began) * (end - self._done) / made

    def _send(self, fraction: float, end: int, waiting: str | None = None) -> None:
        more: dict[str, Any] = {"estimate": None}
        if self._estimate:
            more["estimate"] = plain(self._estimate | {"seconds_left": self._seconds_to(end)})
        if self._stopping:
            more["history"] = self._stopping.history
        reporter(self._progress, _STAGE, **more)(fraction, waiting)

    def __call__(self, fraction: float, waiting: str | None = None, /) -> None:
        if not self._progress:
            return
        end = self._ensemble.goal
        if self._done < end:  # Otherwise the full analysis is next.
            self._renew()
        if self._stopping:
            end = max(end, self._stopping.expected_steps)
            fraction = min(self._done / end, _NEARLY_DONE)
        self._send(fraction, end, waiting)

    def finish(self) -> None:
        self._send(1.0, self._ensemble.goal)


def produce(
    ensemble: Ensemble,
    workers: Workers,
    progress: Progress,
    stopping: Stopping | None,
    before_stretch: Callable[[int], None],
    **saving: Any,
) -> tuple[Result, float]:
    """Their summary, and the seconds of sampling. The ensemble's steps become those that it made.

    `before_stretch` gets each length before the chains set out for it.
    """
    ensemble.goal = 0  # The warm-up alone, so that it is not timed.
    workers.advance([ensemble], reporter(progress, "Compiling and warming up"), **saving)
    reports = _Reports(progress, ensemble, stopping)
    seconds = 0.0
    while True:
        goal = stopping.next_look if stopping else ensemble.settings.steps
        ensemble.goal = max(goal, *lengths_of(ensemble))
        before_stretch(ensemble.goal)
        began = time.perf_counter()
        workers.advance([ensemble], reports, **saving)
        seconds += time.perf_counter() - began
        summary = summarise(ensemble.settings, ensemble.tallies, ranks=True)
        reports.take(summary)
        if stopping:
            stopping.look(ensemble.goal, summary)
        if not stopping or stopping.is_over:
            break
    reports.finish()
    ensemble.settings = ensemble.settings.but(steps=ensemble.goal)
    return summary, seconds
