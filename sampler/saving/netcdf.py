"""A finished run as netCDF, in ArviZ's layout. It is written in pieces, so memory stays flat."""

import io
import json
import math
from pathlib import Path
from typing import IO, Any

import h5netcdf
import numpy as np

from sampler.chain import iteration
from sampler.files.output import replacing
from sampler.parallel.workers import Ensemble
from sampler.result import Result
from sampler.saving.chain_state import write_state
from sampler.saving.checkpoints import PartialRun
from sampler.saving.migrations import SAVED_RUNS
from sampler.saving.saved_draws import saved_draws
from sampler.settings.settings import Settings
from sampler.version import __version__

#: The variables of the group `sample_stats`, and their columns in a record. All are counts.
STATS = {
    "hmc_accepted": iteration.HMC_ACCEPTED,
    "radial_accepted": iteration.JUMPS_ACCEPTED,
    "divergences": iteration.DIVERGENCES,
    "crossings": iteration.CROSSINGS,
    "unstable": iteration.UNSTABLE,
    "extra_steps": iteration.EXTRA_STEPS,
}
_PIECE = 2**20  # So many values of a coordinate are in memory at once.
_BLOCK = 2**14  # So many values share a checksum. They fit the cache of HDF5.


class _DeferredErrors:
    """A file that reports a failed write when it is left: HDF5 can crash if one raises."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = io.FileIO(file.fileno(), "r+", closefd=False)  # No buffer fails later.
        self._error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def write(self, content: Any) -> None:
        rest = memoryview(content)
        try:
            while rest and not self._error:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            self._error = error

    def truncate(self, size: int) -> None:
        try:
            self._file.truncate(size)
        except OSError as error:
            self._error = self._error or error

    def __enter__(self) -> "_DeferredErrors":
        return self

    def __exit__(self, *_: object) -> None:
        if self._error:
            raise self._error


def _group(file: Any, name: str, **sizes: int) -> Any:
    group = file.create_group(name)
    group.dimensions = sizes
    for dimension, size in sizes.items():
        coordinate = group.create_variable(dimension, (dimension,), "i8")
        for start in range(0, size, _PIECE):
            coordinate[start : start + _PIECE] = np.arange(start, min(start + _PIECE, size))
    return group


def _variable(group: Any, name: str, axes: tuple[str, ...], kind: str) -> Any:
    """By chain and draw, in blocks whose checksums HDF5 verifies for every reader."""
    _, draws, *shape = (group.dimensions[axis].size for axis in axes)
    blocks = math.ceil(draws * math.prod(shape) / _BLOCK)
    chunks = (1, math.ceil(draws / blocks), *shape)
    return group.create_variable(name, axes, kind, chunks=chunks, fletcher32=True)


def _write_draws(file: Any, partial: PartialRun, settings: Settings, fields: bool) -> None:
    target = settings.target
    axes = ("chain", "draw")
    sizes = {"chain": settings.chains, "draw": saved_draws(settings, settings.steps)}
    space = {"slice": target.n_slices, "site": target.n_sites} if fields else {}
    posterior = _group(file, "posterior", **sizes, **space)
    stats = _group(file, "sample_stats", **sizes)
    variables = {}  # By their column in a row.
    for column, name in enumerate(settings.observables, iteration.FIRST_OBSERVABLE):
        variables[column] = _variable(posterior, name, axes, "f8")
    for name, column in STATS.items():
        variables[column] = _variable(stats, name, axes, "i4")
    field = _variable(posterior, "field", (*axes, *space), "f8") if fields else None
    diverging = _variable(stats, "diverging", axes, "i1")  # ArviZ looks for this name.
    diverging.attrs["dtype"] = "bool"
    for chain in range(settings.chains):
        start = 0
        for rows in partial.read_draws(chain, settings, fields):
            draws = slice(start, start + len(rows))
            start = draws.stop
            for column, variable in variables.items():
                variable[chain, draws] = rows[:, column]
            diverging[chain, draws] = rows[:, iteration.DIVERGENCES] > 0
            if field is not None:
                field[chain, draws] = rows[:, -target.dimension :].reshape(-1, *space.values())


def _write_curves(file: Any, name: str, levels: list[Result]) -> None:
    group = _group(file, name, level=len(levels), tau=len(levels[0].mean))
    for key in levels[0]:
        values = np.array([level[key] for level in levels], float)
        axes = ("level",) if values.ndim == 1 else ("level", "tau")
        group.create_variable(key, axes, data=values)


def _write_checkpoints(file: Any, ensemble: Ensemble) -> None:
    """So that the run can be made longer."""
    group = file.create_group("checkpoints")
    for index, checkpoint in enumerate(filter(None, ensemble.checkpoints)):
        packed = io.BytesIO()
        write_state(checkpoint, packed, compact=True)
        content = np.frombuffer(packed.getbuffer(), np.uint8)
        group.dimensions[f"byte{index}"] = len(content)
        group.create_variable(f"chain{index}", (f"byte{index}",), data=content)


def write_netcdf(out: Path, partial: PartialRun, ensemble: Ensemble, result: Result) -> None:
    settings = ensemble.settings
    with (
        replacing(out, partial.folder) as draft,
        _DeferredErrors(draft) as guarded,
        h5netcdf.File(guarded, "w") as file,
    ):
        _write_draws(file, partial, settings, result.settings.fields)
        _write_checkpoints(file, ensemble)
        for curves in settings.curves:
            _write_curves(file, curves.switch, result[curves.switch])
        for group in (file, *file.groups.values()):
            group.attrs.update(
                format_version=SAVED_RUNS.latest,
                inference_library="ergoscope",
                ergoscope_version=__version__,
                seed=settings.seed,
                settings=json.dumps(result.settings),
            )
        file.attrs["began_in_format"] = partial.began_in
        file.attrs["result"] = json.dumps(result)
