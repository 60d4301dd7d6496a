"""Progress on standard error, and results on standard output."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator

from rich import box
from rich.console import Console, RenderableType
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table as RichTable
from rich.text import Text

from sampler.frontend import Result, duration
from sampler.tables import Table, describe
from sampler.tables.formatting import VERDICT_TITLES, with_error_and_power
from sampler.tables.table import how_it_was_read

_VERDICT_STYLES = {"stuck": "red", "trapped": "red", "too-short": "yellow", "mixing": "green"}
# The pause between two estimates in a log grows with the run, so a week gives about 1,000 lines.
_LOG_PAUSE_SHARE = 0.2
_SHORTEST_LOG_PAUSE, _LONGEST_LOG_PAUSE = 5.0, 600.0  # In seconds.


def _console(stderr: bool = False) -> Console:
    """Without markup, so that a lattice's name stays text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def _estimate_in_words(event: Result) -> str:
    """Empty unless the event is of a run that has one."""
    estimate = event.get("estimate")
    if not estimate:
        return ""
    parts = [
        f"{estimate.observable} = {with_error_and_power(estimate.mean, estimate.error)}",
        VERDICT_TITLES[estimate.verdict].lower(),
    ]
    if estimate.seconds_left:
        parts.append(f"about {duration(estimate.seconds_left)} left")
    return ", ".join(parts)


class ProgressLog:
    """A line for each stage and each quarter of it, and from time to time for a run's estimate."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._began = self._last_line = clock()
        self._logged: set[tuple[str, int]] = set()  # Each stage and quarter that has had its line.

    def _is_time(self) -> bool:
        pause = _LOG_PAUSE_SHARE * (self._last_line - self._began)
        pause = min(max(pause, _SHORTEST_LOG_PAUSE), _LONGEST_LOG_PAUSE)
        return self._clock() >= self._last_line + pause

    def __call__(self, event: Result) -> None:
        mark, estimate = (event.stage, int(4 * event.fraction)), _estimate_in_words(event)
        if mark in self._logged and not (estimate and self._is_time()):
            return
        if any(stage != event.stage for stage, _ in self._logged):  # A stage may come back.
            self._logged.clear()
        self._logged.add(mark)
        self._last_line = self._clock()
        line = f"{event.stage}: {event.fraction:.0%}"
        print(f"{line}, {estimate}" if estimate else line, file=sys.stderr, flush=True)


class _Bar(Progress):
    """With a run's estimate on a line of its own, so that a narrow terminal clips nothing."""

    estimate = ""

    def get_renderables(self) -> Iterator[RenderableType]:
        yield from super().get_renderables()
        if self.estimate:
            yield Text(self.estimate)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[Result], None]]:
    """A bar in a terminal, and lines in a log."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield ProgressLog()
        return
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn()
    bar = _Bar(*columns, TimeElapsedColumn(), console=console, transient=True)
    task = bar.add_task("", total=1.0001)  # Never reached: Rich would stop the clock at the total.

    def report(event: Result) -> None:
        bar.start()
        bar.estimate = _estimate_in_words(event)
        bar.update(task, description=event.stage, completed=event.fraction)

    try:
        yield report
    finally:
        bar.stop()


def _rich_table(table: Table) -> RichTable:
    """Under heads, all columns but the first hold numbers, and so are aligned to the right."""
    shown = RichTable(
        box=box.SIMPLE_HEAD, show_header=bool(table.heads), show_edge=False, padding=(0, 1, 0, 0)
    )
    if table.heads:
        shown.add_column(table.heads[0], overflow="fold")
        for head in table.heads[1:]:
            shown.add_column(head, justify="right", overflow="fold")
    else:
        for _ in table.rows[0]:
            shown.add_column(overflow="fold")
    for row in table.rows:
        shown.add_row(*row)
    return shown


def show(result: Result, as_json: bool, tables: Callable[[Result], list[Table]]) -> None:
    if as_json:
        print(json.dumps(result, allow_nan=False))
        return
    console = _console()
    console.print(describe(result.settings), style="bold")
    if reading := how_it_was_read(result.settings):
        console.print(reading, soft_wrap=True)
    target = result.get("target_error") if "verdict" in result else None
    for table in tables(result):
        console.print()
        if table.rows:
            console.print(_rich_table(table))
        for row, remark in zip(table.rows, table.remarks, strict=False):
            console.print(f"{row[0]}: {remark}")
        for note in table.notes:
            if not target or note != target.sentence:  # That one ends the output.
                # A line break in a command would spoil it for pasting.
                console.print(note, style="italic", soft_wrap=note.startswith("ergoscope "))
    if "verdict" in result:
        title, style = VERDICT_TITLES[result.verdict], _VERDICT_STYLES[result.verdict]
        console.print(f"\n{title}: {result.reason}", style=f"bold {style}")
        for sentence in result.advice:
            console.print(sentence)
    if target:
        console.print(f"\n{target.sentence}", style="bold")
