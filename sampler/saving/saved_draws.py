"""The draws of a run in progress: rows of 64-bit floats, one after the other in a plain file.

A row is a record, and then the field if that is saved. Rows get wider when an observable is added
to the run or a counter to the format, so the chain's checkpoint says what they hold from where on.
"""

from collections.abc import Iterator, Sequence
from typing import IO, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.chain.iteration import FIRST_OBSERVABLE
from sampler.saving.migrations import SAVED_RUNS, lacking_columns, with_all_columns
from sampler.settings.settings import Settings

_VALUES_PER_READ = 2**20  # That is 8 MB, so a run of any length needs little memory.
_BYTES_PER_VALUE = 8


class Stretch(NamedTuple):
    """Successive rows that hold the same observables, in the same version of the format."""

    first_row: int
    names: tuple[str, ...]
    version: int

    @classmethod
    def beginning(cls, first_row: int, settings: Settings) -> "Stretch":
        """Of the rows that are written now."""
        return cls(first_row, tuple(settings.observables), SAVED_RUNS.latest)


def saved_draws(settings: Settings, iterations: int) -> int:
    """Every `thin`-th is saved, beginning with the first."""
    return (iterations + settings.thin - 1) // settings.thin


def rows_per_read(columns: int) -> int:
    return max(1, _VALUES_PER_READ // columns)


def _field_length(settings: Settings, fields: bool) -> int:
    return settings.target.dimension if fields else 0


def row_length(settings: Settings, fields: bool) -> int:
    return FIRST_OBSERVABLE + len(settings.observables) + _field_length(settings, fields)


def saved_bytes(settings: Settings, fields: bool) -> int:
    draws = settings.chains * saved_draws(settings, settings.steps)
    return _BYTES_PER_VALUE * draws * row_length(settings, fields)


def _shapes(
    stretches: Sequence[Stretch], rows: int, settings: Settings, fields: bool
) -> list[tuple[int, int]]:
    """The rows and columns of each stretch, if there are so many rows in all."""
    ends = [stretch.first_row for stretch in stretches[1:]] + [rows]
    others = FIRST_OBSERVABLE + _field_length(settings, fields)
    return [
        (
            end - stretch.first_row,
            others + len(stretch.names) - len(lacking_columns(stretch.version)),
        )
        for stretch, end in zip(stretches, ends, strict=True)
    ]


def bytes_of(stretches: Sequence[Stretch], rows: int, settings: Settings, fields: bool) -> int:
    shapes = _shapes(stretches, rows, settings, fields)
    return _BYTES_PER_VALUE * sum(count * columns for count, columns in shapes)


def _with_all_observables(rows: Array, names: tuple[str, ...], settings: Settings) -> Array:
    """Those that these rows lack are NaN."""
    if names == tuple(settings.observables):
        return rows
    end = FIRST_OBSERVABLE + len(names)
    stored = dict(zip(names, rows[:, FIRST_OBSERVABLE:end].T, strict=True))
    missing = np.full(len(rows), np.nan)
    observables = [stored.get(name, missing) for name in settings.observables]
    return np.column_stack([rows[:, :FIRST_OBSERVABLE], *observables, rows[:, end:]])


def read_stretches(
    file: IO[bytes], stretches: Sequence[Stretch], settings: Settings, fields: bool
) -> Iterator[Array]:
    """All draws of a finished chain, piece by piece, with the observables of these settings."""
    shapes = _shapes(stretches, saved_draws(settings, settings.steps), settings, fields)
    for stretch, (count, columns) in zip(stretches, shapes, strict=True):
        for done in range(0, count, rows_per_read(columns)):
            wanted = min(rows_per_read(columns), count - done)
            values = np.fromfile(file, "<f8", wanted * columns)
            rows = values[: len(values) // columns * columns].reshape(-1, columns)
            rows = with_all_columns(rows, stretch.version)
            yield _with_all_observables(rows, stretch.names, settings)
