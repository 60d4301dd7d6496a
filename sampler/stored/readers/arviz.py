"""ArviZ's netCDF and DataTree, which our own runs are too: the variables of `posterior`."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.files import hdf5
from sampler.stored.readers.chain import SeriesChain, check_size
from sampler.stored.readers.ignored import Ignored

_AXES = ("chain", "draw")


class _Variable(NamedTuple):
    """Of a file or of xarray. Its values are read only once its size is known to be harmless."""

    values: Any
    dimensions: tuple[str, ...]
    attrs: Mapping[str, Any]


_Group = dict[str, _Variable]


def _is_series(variable: _Variable) -> bool:
    has_axes = all(variable.dimensions.count(axis) == 1 for axis in _AXES)
    return has_axes and np.dtype(variable.values.dtype).kind in "biuf"


def _order(variable: _Variable) -> list[int]:
    """Its axes, with chain and draw first."""
    first = [variable.dimensions.index(axis) for axis in _AXES]
    return first + [axis for axis in range(len(variable.values.shape)) if axis not in first]


def _shape(variable: _Variable) -> tuple[int, ...]:
    return tuple(variable.values.shape[axis] for axis in _order(variable))


def _chains_and_draws(variable: _Variable) -> tuple[int, ...]:
    return _shape(variable)[: len(_AXES)]


def _shape_of_a_draw(variable: _Variable) -> tuple[int, ...]:
    return _shape(variable)[len(_AXES) :]


def element_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """As in theta[0,1]. A single number keeps its name."""
    if not shape:
        return [name]
    return [f"{name}[{','.join(map(str, index))}]" for index in np.ndindex(shape)]


def _values(variable: _Variable) -> Array:
    """As chain × draw × column, with NaN where netCDF marks a value as missing."""
    stored = np.asarray(variable.values[...])
    marks = variable.attrs
    values = np.asarray(stored, float) * marks.get("scale_factor", 1) + marks.get("add_offset", 0)
    if "_FillValue" in marks:
        values[stored == marks["_FillValue"]] = np.nan
    values = values.transpose(_order(variable))
    return values.reshape(*_chains_and_draws(variable), -1)


def _statistic(stats: _Group, names: tuple[str, ...], shape: tuple[int, ...]) -> Array | None:
    """The first of these that the sampler has recorded, by chain and draw."""
    for name in names:
        if name in stats and _is_series(stats[name]) and _shape(stats[name]) == shape:
            return _values(stats[name])[:, :, 0]
    return None


def _read(posterior: _Group, stats: _Group, is_ours: bool, ignored: Ignored) -> list[SeriesChain]:
    variables = {}
    notes = []
    for name, variable in posterior.items():
        if (is_ours and name == "field") or ignored.covers(name):
            continue
        if not _is_series(variable):
            notes.append(f"{quote(name)} is left out: it is not real numbers by chain and draw.")
        elif math.prod(_shape_of_a_draw(variable)):
            variables[name] = variable
    if not variables and ignored.patterns:
        raise InputError("no series is left to judge")
    shapes = {_chains_and_draws(variable) for variable in variables.values()}
    if len(shapes) != 1:
        raise InputError("its posterior must hold variables with the same chains and draws")
    chains, draws = shapes.pop()
    columns = sum(math.prod(_shape_of_a_draw(variable)) for variable in variables.values())
    check_size(chains, draws, columns)
    names = []
    for name, variable in variables.items():
        names += element_names(name, _shape_of_a_draw(variable))
    values = np.concatenate([_values(variable) for variable in variables.values()], axis=2)
    wanted = [column for column, name in enumerate(names) if not ignored.covers(name)]
    names = [names[column] for column in wanted]
    values = values[:, :, wanted]
    diverged = _statistic(stats, ("diverging", "divergences"), (chains, draws))
    log_density = _statistic(stats, ("lp",), (chains, draws))
    return [
        SeriesChain(
            "Ergoscope" if is_ours else "ArviZ",
            names,
            values[chain],
            None if diverged is None else int(np.nansum(diverged[chain])),
            notes,
            log_density=None if log_density is None else log_density[chain],
            has_diverged=None if diverged is None else diverged[chain] > 0,
        )
        for chain in range(chains)
    ]


def _group_of_file(group: Any) -> _Group:
    return {
        name: _Variable(variable, variable.dimensions, variable.attrs)
        for name, variable in group.variables.items()
        if name not in group.dimensions
    }


def read_arviz(path: Path, ignored: Ignored) -> list[SeriesChain]:
    with hdf5.open_hdf5(path) as file:
        hdf5.refuse_outside(file)
    with hdf5.reading(), hdf5.open_netcdf(path, phony_dims="access") as file:
        if "posterior" not in file.groups:
            raise InputError("this HDF5 file has no group `posterior`, as ArviZ's netCDF has")
        stats = _group_of_file(file["sample_stats"]) if "sample_stats" in file.groups else {}
        is_ours = "ergoscope_version" in file.attrs
        return _read(_group_of_file(file["posterior"]), stats, is_ours, ignored)


def _group_of_xarray(group: Any) -> _Group:
    """One chain that was selected from several has lost its axis, and gets it back."""
    variables = {}
    for name, array in group.data_vars.items():
        if "chain" not in array.dims:
            array = array.expand_dims("chain")
        variables[str(name)] = _Variable(array.variable, array.dims, array.attrs)
    return variables


def is_labelled(draws: Any) -> bool:
    """Whether these are xarray's, or in the InferenceData of ArviZ before its version 1."""
    packages = {kind.__module__.partition(".")[0] for kind in type(draws).__mro__}
    return bool(packages & {"xarray", "arviz"})


def read_labelled(draws: Any, is_ours: bool, ignored: Ignored) -> list[SeriesChain]:
    """A whole tree, or its posterior alone, or one variable of that."""
    if hasattr(type(draws), "dtype"):
        draws = draws.to_dataset(name=draws.name or "values")
    posterior = getattr(draws, "posterior", draws)
    if "draw" not in getattr(posterior, "dims", ()):
        raise InputError("it needs a group `posterior` with the dimensions `chain` and `draw`")
    stats = _group_of_xarray(draws.sample_stats) if hasattr(draws, "sample_stats") else {}
    return _read(_group_of_xarray(posterior), stats, is_ours, ignored)
