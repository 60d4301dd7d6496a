"""Which kind of file or object this is, told by its content, and the chains that it holds."""

import contextlib
import os
from pathlib import Path
from typing import Any, NamedTuple

from sampler.errors import InputError
from sampler.files import hdf5
from sampler.files.ensemble import Stored
from sampler.files.text import PathLike, located, read_file
from sampler.nsl import ensemble as nsl
from sampler.result import Result
from sampler.saving.finished import read_result, result_in
from sampler.stored.ensembles import isle, own
from sampler.stored.readers import Hints, Ignored, SeriesChain, read_series
from sampler.stored.readers.arviz import is_labelled, read_labelled
from sampler.stored.readers.memory import read_memory
from sampler.stored.unfinished import read_unfinished


class Source(NamedTuple):
    """It holds either fields or series."""

    name: str
    fields: list[Stored]
    series: list[SeriesChain]
    result: Result | None = None  # What Ergoscope found when it wrote the file.


def source_in_memory(draws: Any, name: str, ignored: Ignored, hints: Hints) -> Source:
    """The tree of one of our runs brings its result along, so that its probes still count."""
    with located(name):
        if not is_labelled(draws):
            return Source(name, [], read_memory(draws, ignored, hints.by))
        is_ours = "ergoscope_version" in draws.attrs and "result" in draws.attrs
        result = result_in(draws.attrs) if is_ours else None
        return Source(name, [], read_labelled(draws, is_ours, ignored), result)


def open_source(
    path: PathLike, lattice: Any, ignored: Ignored, hints: Hints, files: contextlib.ExitStack
) -> Source:
    """A file of fields stays open until `files` closes."""
    if os.path.isdir(path):  # noqa: PTH112  # Path.is_dir raises for some bad names.
        name = Path(path).resolve().name
        return Source(name, *read_unfinished(Path(path), name, ignored, files))
    start, name = read_file(path)
    result = None
    if start.startswith(hdf5.SIGNATURE):
        with located(name), hdf5.reading():
            file = files.enter_context(hdf5.open_hdf5(Path(path)))
            if isle.is_isle(file):
                return Source(name, [isle.read_isle(file, name)], [])
            if nsl.systems(file):
                return Source(name, [nsl.read_nsl(file, name, lattice)], [])
            if not hdf5.has(file.id, "posterior"):
                raise InputError("this HDF5 file is not one of NSL, Isle, ArviZ or Ergoscope")
            hdf5.refuse_outside(file)
            is_ours = "ergoscope_version" in file.attrs and "result" in file.attrs
        result = read_result(Path(path)) if is_ours else None
        with located(name), hdf5.reading():
            if result and own.has_fields(file, result):
                return Source(name, own.read_own(file, name, result), [], result)
    return Source(name, [], read_series(Path(path), ignored, hints), result)
