"""Reading a finished run's netCDF file: its result, its draws, and the state to go on from."""

import contextlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.chain.iteration import FIRST_OBSERVABLE
from sampler.errors import InputError
from sampler.files import hdf5
from sampler.files.text import located
from sampler.parallel.leg import Checkpoint
from sampler.result import Result, plain
from sampler.saving.chain_state import NOT_UNDERSTOOD, Damaged, checkpoint_in, read_values
from sampler.saving.migrations import (
    SAVED_RUNS,
    lacking_columns,
    upgraded_checkpoint,
    upgraded_result,
)
from sampler.saving.netcdf import STATS
from sampler.saving.saved_draws import row_length, rows_per_read
from sampler.settings.settings import Settings

_NOT_OURS = "this is not a run that Ergoscope wrote, so it stays"


def result_in(attributes: Mapping[str, Any]) -> Result:
    """From the attributes of a finished run's file, or of its DataTree."""
    try:
        version = SAVED_RUNS.version_of(attributes["format_version"])
        return plain(upgraded_result(json.loads(attributes["result"]), version))
    except InputError:
        raise
    except (KeyError, ValueError, TypeError):
        is_ours = "format_version" in attributes and "result" in attributes
        raise InputError("its result is damaged" if is_ours else _NOT_OURS) from None


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        start = file.read(len(hdf5.SIGNATURE))
    if not hdf5.SIGNATURE.startswith(start):
        raise InputError(_NOT_OURS)
    if start != hdf5.SIGNATURE:
        cause = "cut short" if start else "empty"
        raise InputError(f"the file is {cause}; copy it again, or start anew with overwrite")
    with hdf5.reading(), hdf5.open_netcdf(path) as netcdf:
        yield netcdf


def _attributes(path: Path) -> dict[str, Any]:
    names = ("format_version", "began_in_format", "result")
    with _opened(path) as file:
        return {name: file.attrs[name] for name in names if name in file.attrs}


def read_result(path: Path) -> Result:
    with located(path.name):
        return result_in(_attributes(path))


def read_began_in(path: Path) -> int:
    """The version of the format at the run's first draw."""
    with located(path.name):
        attributes = _attributes(path)
        return SAVED_RUNS.version_of(
            attributes.get("began_in_format", attributes["format_version"])
        )


def read_checkpoints(path: Path, settings: Settings, stored: Mapping[str, Any]) -> list[Checkpoint]:
    """Ready to go on with these settings. Empty if the file holds none."""
    with located(path.name), _opened(path) as file:
        chains = file["checkpoints"].variables if "checkpoints" in file.groups else {}
        try:
            checkpoints = []
            for index in range(len(chains)):
                values = read_values(chains[f"chain{index}"][...].tobytes())
                values = upgraded_checkpoint(values, settings, stored)
                checkpoints.append(checkpoint_in(values, settings))
            return checkpoints
        except (Damaged, *NOT_UNDERSTOOD):
            raise InputError("its checkpoints are damaged") from None


def read_rows(path: Path, chain: int, settings: Settings, fields: bool) -> Iterator[Array]:
    """One chain's draws, piece by piece, as a run in progress keeps them."""
    columns = row_length(settings, fields)
    with located(path.name), _opened(path) as file:
        posterior = file["posterior"]
        variables = {}  # By their column in a row.
        for column, name in enumerate(settings.observables, FIRST_OBSERVABLE):
            if name in posterior.variables:
                variables[column] = posterior[name]
        lacking = lacking_columns(SAVED_RUNS.version_of(file.attrs["format_version"]))
        for name, column in STATS.items():
            if column not in lacking:
                variables[column] = file["sample_stats"][name]
        count = posterior.dimensions["draw"].size
        length = rows_per_read(columns)
        for start in range(0, count, length):
            draws = slice(start, min(start + length, count))
            rows = np.zeros((draws.stop - start, columns))
            rows[:, FIRST_OBSERVABLE:] = np.nan  # It stays so for an observable that is new.
            for column, variable in variables.items():
                rows[:, column] = variable[chain, draws]
            if fields:
                values = posterior["field"][chain, draws]
                rows[:, -settings.target.dimension :] = values.reshape(len(rows), -1)
            yield rows


def read_tree(path: Path) -> Any:
    """The whole file in memory, as an xarray DataTree."""
    import xarray  # It is slow to import.

    with (
        located(path.name),
        hdf5.reading(),
        xarray.open_datatree(path, engine="h5netcdf", driver_kwds=hdf5.locking(path)) as tree,
    ):
        return tree.load()
