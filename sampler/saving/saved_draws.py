"""The draws of a run in progress: rows of 64-bit floats, one after the other in a plain file.

A row is a record, and then the field if that is saved. Rows get wider when an observable is added
to the run or a counter to the format, so the chain's checkpoint says what they hold from where on.
"""

from collections.abc import Iterator, Sequence
from typing import IO, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.chain.iteration import FIRST_OBSERVABLE
from sampler.errors import InputError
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


def rows_of(iterations: int, thin: int) -> int:
    """Every `thin`-th is saved, beginning with the first."""
    return (iterations + thin - 1) // thin


def saved_draws(settings: Settings, iterations: int) -> int:
    return rows_of(iterations, settings.thin)


def rows_per_read(columns: int) -> int:
    return max(1, _VALUES_PER_READ // columns)


def field_length(settings: Settings, fields: bool) -> int:
    return settings.target.dimension if fields else 0


def row_length(settings: Settings, fields: bool) -> int:
    return FIRST_OBSERVABLE + len(settings.observables) + field_length(settings, fields)


def saved_bytes(settings: Settings, fields: bool) -> int:
    draws = settings.chains * saved_draws(settings, settings.steps)
    return _BYTES_PER_VALUE * draws * row_length(settings, fields)


def _with_observables(rows: Array, stored: tuple[str, ...], wanted: Sequence[str]) -> Array:
    """Those that these rows lack are NaN."""
    if stored == tuple(wanted):
        return rows
    end = FIRST_OBSERVABLE + len(stored)
    columns = dict(zip(stored, rows[:, FIRST_OBSERVABLE:end].T, strict=True))
    missing = np.full(len(rows), np.nan)
    observables = [columns.get(name, missing) for name in wanted]
    return np.column_stack([rows[:, :FIRST_OBSERVABLE], *observables, rows[:, end:]])


def _read_rows(file: IO[bytes], count: int, columns: int, version: int) -> Array:
    content = file.read(_BYTES_PER_VALUE * count * columns)
    if len(content) < _BYTES_PER_VALUE * count * columns:
        raise InputError(f"{file.name} was cut short while it was read")
    return with_all_columns(np.frombuffer(content, "<f8").reshape(count, columns), version)


class Layout(NamedTuple):
    """What a chain's file holds."""

    stretches: list[Stretch]
    rows: int
    field_length: int

    def _shapes(self) -> Iterator[tuple[Stretch, int, int]]:
        """Each stretch, with its numbers of rows and columns."""
        ends = [stretch.first_row for stretch in self.stretches[1:]] + [self.rows]
        for stretch, end in zip(self.stretches, ends, strict=True):
            record = FIRST_OBSERVABLE + len(stretch.names) - len(lacking_columns(stretch.version))
            yield stretch, end - stretch.first_row, record + self.field_length

    @property
    def size(self) -> int:
        """In bytes."""
        return _BYTES_PER_VALUE * sum(count * columns for _, count, columns in self._shapes())

    def read(self, file: IO[bytes], names: Sequence[str]) -> Iterator[Array]:
        """All rows, piece by piece, with these observables."""
        file.seek(0)
        for stretch, count, columns in self._shapes():
            for done in range(0, count, rows_per_read(columns)):
                wanted = min(rows_per_read(columns), count - done)
                rows = _read_rows(file, wanted, columns, stretch.version)
                yield _with_observables(rows, stretch.names, names)

    def row(self, file: IO[bytes], index: int) -> Array:
        """One row, with the observables of its stretch."""
        earlier = 0  # Values in the stretches before.
        for stretch, count, columns in self._shapes():
            if index < stretch.first_row + count:
                file.seek(_BYTES_PER_VALUE * (earlier + (index - stretch.first_row) * columns))
                return _read_rows(file, 1, columns, stretch.version)[0]
            earlier += count * columns
        raise IndexError(index)
