"""Progress on standard error, and results on standard output."""

import contextlib
import json
import sys
from collections.abc import Callable, Iterator

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table as RichTable

from sampler.frontend import Result
from sampler.tables import Table, describe
from sampler.tables.formatting import VERDICT_TITLES
from sampler.tables.table import how_it_was_read

_VERDICT_STYLES = {"stuck": "red", "trapped": "red", "too-short": "yellow", "mixing": "green"}


def _console(stderr: bool = False) -> Console:
    """Without markup, so that a lattice's name stays text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[Result], None]]:
    """A bar in a terminal. In a log, a line for each stage and each quarter of it."""
    console = _console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn()
    bar = Progress(*columns, TimeElapsedColumn(), console=console, transient=True)
    task = bar.add_task("", total=1.0001)  # Never reached: Rich would stop the clock at the total.
    logged: set[tuple[str, int]] = set()  # Each stage and quarter that has had its line.

    def report(event: Result) -> None:
        mark = event.stage, int(4 * event.fraction)
        if console.is_terminal:
            bar.start()
            bar.update(task, description=event.stage, completed=event.fraction)
        elif mark not in logged:
            if any(stage != event.stage for stage, _ in logged):  # A stage may come back.
                logged.clear()
            logged.add(mark)
            print(f"{event.stage}: {event.fraction:.0%}", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if console.is_terminal:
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
    for table in tables(result):
        console.print()
        if table.rows:
            console.print(_rich_table(table))
        for row, remark in zip(table.rows, table.remarks, strict=False):
            console.print(f"{row[0]}: {remark}")
        for note in table.notes:
            console.print(note, style="italic")
    if "verdict" in result:
        title, style = VERDICT_TITLES[result.verdict], _VERDICT_STYLES[result.verdict]
        console.print(f"\n{title}: {result.reason}", style=f"bold {style}")
        for sentence in result.advice:
            console.print(sentence)
