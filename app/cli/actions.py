"""What the commands do: call the library, and show or save its result."""

import glob
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

import sampler
from app.cli.terminal import progress_bar, show
from sampler.frontend import Result, check_output, write_text
from sampler.tables.report import tables_of


def _call(function: Callable[..., Result], options: dict[str, Any]) -> Result:
    with progress_bar() as report:
        given = {name: value for name, value in options.items() if value is not None}
        return function(progress=report, **given)


def _write_html(path: Path, result: Result) -> None:
    from app.plots.results import result_html  # HoloViews is slow to import.
    from app.plots.studies import study_html

    is_study = result.kind in ("scan", "scaling")
    write_text(path, study_html(result) if is_study else result_html(result, tables_of(result)))


def _call_with_html(
    function: Callable[..., Result], html: str | None, options: dict[str, Any]
) -> Result:
    if html is None:
        return _call(function, options)
    path = check_output(html, options["overwrite"] or options["resume"])
    if options["out"] and path.resolve() == check_output(options["out"], True).resolve():
        raise sampler.InputError("html and out must be different files")
    if path.exists() and not options["overwrite"]:
        from app.plots.offline import check_is_ours

        check_is_ours(path)
    result = _call(function, options)
    _write_html(path, result)
    return result


def report(
    function: Callable[..., Result], as_json: bool, html: str | None, options: dict[str, Any]
) -> None:
    show(_call_with_html(function, html, options), as_json, tables_of)


def export(as_json: bool, options: dict[str, Any]) -> None:
    result = _call(sampler.export, options)
    for note in result.notes:
        click.echo(note, err=True)
    if result.starts:
        files = result.starts[0].yaml
        if len(result.starts) > 1:
            files += f" to {result.starts[-1].yaml}"
        click.echo(f"Run NSL on {files}, each beside its HDF5 file.", err=True)
    if as_json or options["out"]:
        show(result, as_json, lambda _: [])
    else:
        click.echo(result.text, nl=False)


def _expanded(names: tuple[str, ...]) -> tuple[str, ...]:
    """Windows' shells leave *.h5 to the program. A file that has that very name comes first."""
    files = []
    for name in names:
        pattern = name.replace("[", "[[]")  # Only * and ? are wildcards there.
        matches = [] if os.path.lexists(name) else sorted(glob.glob(pattern))  # noqa: PTH207
        files += matches or [name]
    return tuple(files)


def check(
    files: tuple[str, ...],
    as_json: bool,
    html: str | None,
    overwrite: bool,
    options: dict[str, Any],
) -> Result:
    files = _expanded(files)
    path = None if html is None else check_output(html, overwrite)
    inputs = [Path(name) for name in (*files, options["lattice"]) if name]
    if path and path.exists() and any(each.exists() and each.samefile(path) for each in inputs):
        raise sampler.InputError("html must not be one of the files to check")
    result = _call(partial(sampler.check, *files), options)
    show(result, as_json, tables_of)
    if path:
        _write_html(path, result)
    return result
