"""An array, or NumPy's .npy. It names no axes, so a note says how they were read."""

import tokenize
from pathlib import Path

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.stored.readers.chain import SeriesChain, check_size, numbered
from sampler.stored.readers.counters import find_counters
from sampler.stored.readers.ignored import Ignored

NPY_SIGNATURE = b"\x93NUMPY"
FAR_WIDER = 10  # Times its length. Then the rows of an array are chains, and not draws.


def _axes(shape: tuple[int, ...]) -> tuple[tuple[int, ...], str]:
    """The shape as chain × draw × column, and how it was read."""
    match shape:
        case (draws,):
            return (1, draws, 1), "one series"
        case (draws, columns) if draws >= columns:
            return (1, draws, columns), "draw × column"
        case (chains, draws) if draws >= FAR_WIDER * chains:
            return (chains, draws, 1), "chain × draw, since it is far wider than long"
        case (chains, draws, _) if chains <= draws:
            return shape, "chain × draw × column"
    raise InputError(
        f"it is not clear which axis of the shape {shape} counts the draws; "
        "save the array as chain × draw × column, with more draws than chains"
    )


def read_npy(path: Path, ignored: Ignored) -> list[SeriesChain]:
    try:  # Mapping reads only the header, and never unpickles.
        stored = np.lib.format.open_memmap(path, "r")
    except (ValueError, OverflowError, SyntaxError, TypeError, tokenize.TokenError) as error:
        if "Python objects" in str(error):
            raise InputError("the array holds Python objects, which are never loaded") from None
        raise InputError(f"the array is cut short or damaged ({quote(str(error), 80)})") from None
    return read_array(stored, ignored)


def read_array(stored: Array, ignored: Ignored) -> list[SeriesChain]:
    if stored.dtype.kind not in "biuf":
        raise InputError(f"the array must hold real numbers, not {quote(str(stored.dtype))}")
    shape, reading = _axes(stored.shape)
    check_size(*shape)
    note = f"The array of shape {stored.shape} was read as {reading}."
    chains, draws, width = shape
    wanted = {name: i for i, name in enumerate(numbered(width)) if not ignored.covers(name)}
    values = np.array(stored, float).reshape(-1, width)[:, list(wanted.values())]
    names = list(wanted)
    rows_of_chains = list(np.arange(chains * draws).reshape(chains, draws))
    counted = find_counters(names, values, rows_of_chains)
    check_size(chains=len(counted.chains))
    counters = [names[column] for column in counted.counters]
    names = [name for name in names if name not in counters]
    values = np.delete(values, counted.counters, axis=1)
    notes = [note, *counted.notes]
    return [
        SeriesChain("NumPy", names, values[rows], None, notes, counters=counters)
        for rows in counted.chains
    ]
