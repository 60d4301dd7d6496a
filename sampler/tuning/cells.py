"""The cells of a study, measured side by side on the same workers."""

import contextvars
import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import NamedTuple

from sampler.parallel.workers import Reporter, Workers
from sampler.result import Result
from sampler.settings.settings import Settings

_REPORT_SECONDS = 0.1


class Cell(NamedTuple):
    """One set of settings to measure. Its point begins with the `labels`, and is known by them."""

    labels: Result
    settings: Settings

    def is_place_of(self, point: Result) -> bool:
        return all(point.get(key) == value for key, value in self.labels.items())


MeasureCell = Callable[[Settings, Workers, Reporter], Result]


class _Work:
    """What the thread of one cell has to report, and the way to end it."""

    def __init__(self, cell: Cell, has_ended: threading.Event) -> None:
        self.cell, self._has_ended = cell, has_ended
        self.fraction = 0.0
        self.waiting: str | None = None

    def report(self, fraction: float, waiting: str | None = None) -> None:
        if self._has_ended.is_set():
            raise CancelledError
        self.fraction, self.waiting = fraction, waiting


def _cells_at_once(workers: Workers, cell: Cell) -> int:
    """One more than fills the workers, so that they sample while a cell is being analysed."""
    return math.ceil(workers.pool.at_once / cell.settings.chains) + 1


def measure_cells(
    cells: Sequence[Cell],
    measure: MeasureCell,
    workers: Workers,
    report: Reporter,
    on_point: Callable[[Result], None],
) -> None:
    """Each cell has a thread, which waits for the workers. The caller's gets all the news."""
    waiting = list(cells)
    running: dict[Future[Result], _Work] = {}
    has_ended = threading.Event()
    threads = ThreadPoolExecutor(max(len(cells), 1), "ergoscope-cell")
    try:
        while waiting or running:
            while waiting and len(running) < _cells_at_once(workers, waiting[0]):
                work = _Work(waiting.pop(0), has_ended)
                task = partial(measure, work.cell.settings, workers, work.report)
                with_the_callers_notes = partial(contextvars.copy_context().run, task)
                running[threads.submit(with_the_callers_notes)] = work
            for future in wait(running, _REPORT_SECONDS, FIRST_COMPLETED).done:
                on_point(Result(running.pop(future).cell.labels | future.result()))
            left = len(waiting) + sum(1 - work.fraction for work in running.values())
            hindrance = next((work.waiting for work in running.values() if work.waiting), None)
            report(1 - left / len(cells), hindrance)
    finally:
        has_ended.set()
        threads.shutdown(wait=False)
