"""Draws that a user holds in memory: arrays, dicts of arrays, and pandas' frames.

Frames are known by their attributes, since pandas need not be imported for anything else.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.stored.readers.arviz import element_names
from sampler.stored.readers.chain import SeriesChain, check_size, numbered
from sampler.stored.readers.columns import chains_of_table
from sampler.stored.readers.ignored import Ignored
from sampler.stored.readers.npy import FAR_WIDER, read_array
from sampler.stored.readers.table import Table, is_stans_own, names_chains

_Columns = list[tuple[str, Array]]  # A frame may have two of one name.


def _as_array(values: Any, what: str) -> Array:
    """A masked value is a missing one."""
    try:
        array = np.ma.asarray(values)
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{what} is no regular array ({quote(str(error), 80)})") from None
    if np.ma.is_masked(array) and array.dtype.kind in "biuf":
        return np.ma.filled(array.astype(float), np.nan)
    return np.asarray(array)


def _labels_chains(name: str, values: Array) -> bool:
    """A column of fractions was measured, whatever its name."""
    has_fractions = values.dtype.kind == "f" and bool(np.any(values[np.isfinite(values)] % 1))
    return names_chains(name) and not has_fractions


def _chains(
    columns: _Columns,
    chains: Array,
    program: str,
    notes: list[str],
    ignored: Ignored,
    by: Sequence[str],
) -> list[SeriesChain]:
    """`chains` numbers the chain of each row. A column such as `chain` divides them further."""
    labels = [chains.tolist()]
    series: _Columns = []
    texts = {}
    for name, values in columns:
        if ignored.covers(name) and not is_stans_own(name):
            continue
        if _labels_chains(name, values) and name not in by:
            if any(label is None or label != label for label in values.tolist()):
                raise InputError(f"the chain is missing in some rows of {quote(name)}")
            labels.append(values.astype(str).tolist())
        elif values.dtype.kind in "biuf":
            series.append((name, values))
        elif all(isinstance(value, str) for value in values):
            texts[name] = values.astype(object)
        else:
            notes.append(f"{quote(name)} is left out: it does not hold real numbers.")
    if not series:
        raise InputError("no series of real numbers is left to judge")
    numbers: dict[tuple[Any, ...], int] = {}
    of_rows = [numbers.setdefault(label, len(numbers)) for label in zip(*labels, strict=True)]
    check_size(chains=len(numbers))
    check_size(draws=len(chains), columns=len(series))
    values = np.column_stack([values for _, values in series]).astype(float)
    table = Table([name for name, _ in series], values, None, np.array(of_rows), notes, texts)
    return chains_of_table(table, program, ignored, by)


def _begins_with_chains(shapes: list[tuple[int, ...]]) -> bool:
    """Whether the first axis of a dict's arrays counts chains. Otherwise it counts draws."""
    shape = min(shapes, key=lambda each: (len(each), each[1:]))
    if len(shape) == 1 or shape[0] >= shape[1]:
        return False
    if len(shape) > 2 or shape[1] >= FAR_WIDER * shape[0]:
        return True
    raise InputError(
        f"it is not clear which axis of the shape {shape} counts the draws; "
        "give each array as chain × draw × column, with more draws than chains"
    )


def _read_dict(given: Mapping[Any, Any], ignored: Ignored, by: Sequence[str]) -> list[SeriesChain]:
    arrays = {
        str(name): _as_array(values, quote(name))
        for name, values in given.items()
        if not ignored.covers(str(name))
    }
    if not arrays:
        raise InputError("it holds no series to judge")
    for name, array in arrays.items():
        if not array.ndim:
            raise InputError(f"{quote(name)} is no array of draws; leave it out with ignore")
    has_chains = _begins_with_chains([array.shape for array in arrays.values()])
    if not has_chains:
        arrays = {name: array[None] for name, array in arrays.items()}
    first_name, first = next(iter(arrays.items()))
    chains, draws = first.shape[:2]
    check_size(chains, draws, sum(math.prod(array.shape[2:]) for array in arrays.values()))
    columns: _Columns = []
    for name, array in arrays.items():
        if array.shape[:2] != (chains, draws):
            raise InputError(
                f"{quote(name)} and {quote(first_name)} differ in their chains or draws"
            )
        names = element_names(name, array.shape[2:])
        columns += zip(names, array.reshape(chains * draws, len(names)).T, strict=True)
    reading = "axes count chains and draws" if has_chains else "axis counts draws"
    notes = [f"The arrays were read so that their first {reading}."]
    return _chains(columns, np.arange(chains).repeat(draws), "NumPy", notes, ignored, by)


def _frame_column(column: Any) -> Array:
    """Pandas has missing values of its own, and may keep numbers as Python objects."""
    column = column.infer_objects()
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=np.nan)
    return column.astype(object).to_numpy(na_value=None)


def _read_frame(frame: Any, ignored: Ignored, by: Sequence[str]) -> list[SeriesChain]:
    """Named levels of its index, such as `chain` and `draw`, are columns like the others."""
    rows, width = frame.shape
    check_size(draws=rows)
    names = [str(name) for name in frame.columns]
    if names == [str(number) for number in range(width)]:  # So pandas calls those without names.
        names = numbered(width)
    columns = [(name, _frame_column(frame.iloc[:, i])) for i, name in enumerate(names)]
    for level, name in enumerate(frame.index.names):
        if name is not None and str(name) not in names:
            values = frame.index.get_level_values(level).to_series()
            columns.append((str(name), _frame_column(values)))
    return _chains(columns, np.zeros(rows, int), "pandas", [], ignored, by)


def read_memory(draws: Any, ignored: Ignored, by: Sequence[str] = ()) -> list[SeriesChain]:
    if hasattr(draws, "iloc"):
        return _read_frame(draws.to_frame() if draws.ndim == 1 else draws, ignored, by)
    if isinstance(draws, Mapping):
        return _read_dict(draws, ignored, by)
    array = _as_array(draws, "it")
    if not array.ndim:
        raise InputError(
            "check takes a file's path, an array, a dict of arrays, a pandas frame or ArviZ's "
            f"DataTree, not {quote(draws)}"
        )
    return read_array(array, ignored)
