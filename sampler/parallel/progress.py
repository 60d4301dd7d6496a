"""Telling a caller how far the work has come."""

from collections.abc import Callable
from typing import Any

from sampler.parallel.workers import Reporter
from sampler.result import Result

#: Gets `stage` and `fraction`, in a scan the `points` so far, and in a run an `estimate`.
#: It may raise to cancel.
Progress = Callable[[Result], None] | None


def reporter(progress: Progress, stage: str, **more: Any) -> Reporter:
    def report(fraction: float, waiting: str | None = None) -> None:
        if progress:
            progress(Result(stage=waiting or stage, fraction=fraction, **more))

    return report
