"""The command `publish`: it records a course or a demonstration on all cores, and writes a site."""

import contextlib
import math
import multiprocessing
import signal
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import click

from app.cli.terminal import progress_bar
from app.page.learn.lessons import read_lessons
from app.page.learn.recorded_values import checked_values
from app.page.recorded.films import Film, shoot
from app.page.recorded.folder import check_folder, write_site
from app.page.recorded.programme import Programme, course, demonstration, setup_of
from app.page.recorded.site import INDEX, Shots, film_names, site_files
from app.page.room import ROOM
from app.queries import query_of
from sampler.frontend import (
    InputError,
    Result,
    as_list,
    available_cores,
    collected_notes,
    counted,
    located,
    vary_pairs,
)
from sampler.schema.table import FIELDS

_MOST_COMBINATIONS = 100
_SECONDS_OF_A_STATE = 0.02  # Its analysis, roughly.


def _varied(vary: tuple[str, ...]) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for name, listed in vary_pairs(vary):
        if name in values:
            raise InputError(f"vary names {name} twice")
        values[name] = checked_values(name, as_list(listed))
    count = math.prod(map(len, values.values()))
    if count > _MOST_COMBINATIONS:
        raise InputError(f"vary may ask for {_MOST_COMBINATIONS} recordings, not {count:,}")
    return values


def _programme(
    link: str | None, lessons: str | None, vary: tuple[str, ...], seed: int | None
) -> Programme:
    published = ROOM.lessons
    if lessons is not None:
        published = read_lessons(lessons)
        ROOM.lessons = ROOM.lessons | published
    if link is None:
        if vary:
            raise InputError("vary needs a link; a lesson names its values under `recorded`")
        return course(published, seed)
    with located("in the link"):
        setup = setup_of(query_of(link), seed)
    return demonstration(setup, _varied(vary))


def _cost(film: Film) -> float:
    return film.seconds + _SECONDS_OF_A_STATE * len(film.marks)


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes that start meanwhile stay so, and leave it to this one to end them."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _shoot_all(names: Mapping[Film, str], report: Callable[[float], None]) -> Shots:
    """In processes, since a frame is mostly Python's work. The dearest go first."""
    if len(names) == 1:
        return {film: shoot(film, name, report) for film, name in names.items()}
    films = sorted(names, key=_cost, reverse=True)
    shots = {}
    workers = min(available_cores(), len(films))
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
    try:
        with _deaf_to_ctrl_c():
            futures = {pool.submit(shoot, film, names[film]): film for film in films}
        for future in as_completed(futures):
            shots[futures[future]] = future.result()
            report(sum(map(_cost, shots)) / sum(map(_cost, films)))
    except BaseException:  # Nobody is to wait for the films that are under way.
        for worker in multiprocessing.active_children():
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
    return shots


def publish(
    link: str | None,
    out: str,
    lessons: str | None,
    vary: tuple[str, ...],
    seed: str | None,
    overwrite: bool,
) -> None:
    folder = Path(out)
    check_folder(folder, overwrite)
    with collected_notes() as notes:
        number = None if seed is None else FIELDS["seed"].parse(seed)
        programme = _programme(link, lessons, vary, number)
    for note in notes:
        click.echo(note, err=True)
    names = film_names(programme)
    with progress_bar() as progress:
        stage = f"Making {counted(len(names), 'recordings')}"

        def report(fraction: float) -> None:
            progress(Result(stage=stage, fraction=fraction))

        report(0.0)
        files = site_files(programme, _shoot_all(names, report))
    write_site(folder, files, overwrite)
    megabytes = sum(map(len, files.values())) / 1e6
    click.echo(f"The site has {megabytes:.1f} MB. Open {folder / INDEX}, or put its folder online.")
