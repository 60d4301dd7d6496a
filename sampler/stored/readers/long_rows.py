"""A table with several rows for each draw becomes one with a column for each value of its keys."""

import re
from collections.abc import Sequence

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.files.text import located
from sampler.rounding import counted
from sampler.stored.readers.chain import check_size
from sampler.stored.readers.ignored import unknown_column
from sampler.stored.readers.keys import find_keys
from sampler.stored.readers.table import Table, number_rows

_IMAGINARY = re.compile(r"(?<![a-z])(im|imag|imaginary)(?![a-z])", re.IGNORECASE)
_WEIGHT_NAMES = ("weight", "weights", "sign")
_MOST_LOST = 0.1  # The share of rows that may belong to incomplete draws.


def _without_imaginary_zeros(table: Table) -> Table:
    """They would look like a frozen charge."""
    columns = zip(table.names, table.values.T, strict=True)
    zeros = [name for name, values in columns if _IMAGINARY.search(name) and not values.any()]
    if not zeros or len(zeros) == len(table.names):
        return table
    notes = [f"The imaginary part {quote(name)} is always zero, and is left out." for name in zeros]
    return table.without(zeros)._replace(notes=table.notes + notes)


def _column(table: Table, name: str) -> Array:
    if name in table.texts:
        return table.texts[name]
    if name not in table.names:
        raise unknown_column("key column", name, [*table.names, *table.texts])
    values = table.values[:, table.names.index(name)]
    if not np.isfinite(values).all():
        raise InputError(f"the key {quote(name)} is missing in some rows")
    return values


def _draw_numbers(keys: Array, counter: Array) -> Array:
    """Rows of one draw share its counter. After a restart, their repeats are another draw."""
    cells = number_rows([keys, counter], len(keys))
    order = np.argsort(cells, kind="stable")
    repeats = np.empty(len(keys), int)
    repeats[order] = np.arange(len(keys)) - np.searchsorted(cells[order], cells[order])
    return number_rows([counter, repeats], len(keys))


def _rows_of_draws(rows: Array, keys: Array, counter: Array) -> Array:
    """One chain's rows as draw × key, without the draws that lack some key."""
    draws = _draw_numbers(keys[rows], counter[rows])
    is_complete = np.bincount(draws)[draws] == keys.max() + 1
    order = np.lexsort([keys[rows], draws])
    return rows[order[is_complete[order]]].reshape(-1, keys.max() + 1)


def _label(table: Table, names: list[str], row: int) -> str:
    parts = []
    for name in names:
        if name in table.texts:
            parts.append(table.texts[name][row])
        else:
            parts.append(f"{name}={table.values[row, table.names.index(name)]:.15g}")
    return ",".join(parts)


def _widened(table: Table, names: list[str], counter_name: str | None) -> Table:
    keys = number_rows([_column(table, name) for name in names], len(table.values))
    quoted = " and ".join(map(quote, names))
    with located(f"by {quoted}"):
        check_size(columns=keys.max() + 1)
    counter = np.zeros(len(keys)) if counter_name is None else _column(table, counter_name)
    chains = [np.flatnonzero(table.chains == chain) for chain in np.unique(table.chains)]
    rows = np.vstack([_rows_of_draws(each, keys, counter) for each in chains])
    lost = len(keys) - rows.size
    if lost > _MOST_LOST * len(keys):
        raise InputError(
            f"the values of {quoted} do not all have a row for each draw; "
            "look for a misspelt one, or give each its own column or file. If it is no key, leave "
            "it out with --ignore"
        )
    notes = [f"Each draw has a row for each value of {quoted}, and each of those is a series."]
    if lost:
        notes.append(f"Incomplete draws were left out, with {counted(lost, 'rows')} in all.")

    labels = [_label(table, names, row) for row in rows[0]]
    others = table.without(names)
    columns = [each[rows] for each in others.values.T]
    # A column such as the counter has one value for the whole draw.
    differs = [not np.array_equal(each[:, 1:], each[:, :-1], equal_nan=True) for each in columns]
    labels_suffice = sum(differs) == 1 and names[0] in table.texts
    wide: list[tuple[str, Array]] = []
    for name, values, is_split in zip(others.names, columns, differs, strict=True):
        if not is_split:
            wide.append((name, values[:, 0]))
            continue
        titles = labels if labels_suffice else [f"{name}[{label}]" for label in labels]
        wide += zip(titles, values.T, strict=True)
        if name.lower() in _WEIGHT_NAMES:
            notes.append(f"The means are not weighted by {quote(name)}: it differs within a draw.")
    if not wide:
        raise InputError("no series is left to judge")
    return Table(
        [name for name, _ in wide],
        np.column_stack([values for _, values in wide]),
        None if table.lines is None else table.lines[rows[:, 0]],
        table.chains[rows[:, 0]],
        table.notes + notes,
        {name: texts[rows[:, 0]] for name, texts in table.texts.items() if name not in names},
    )


def one_row_a_draw(table: Table, by: Sequence[str]) -> tuple[Table, list[str]]:
    """With the names of the keys, which are guessed unless `by` gives them."""
    table = _without_imaginary_zeros(table)
    keys = find_keys(table, list(by))
    if not keys.names:
        return table._replace(notes=table.notes + keys.notes), []
    return _without_imaginary_zeros(_widened(table, keys.names, keys.counter)), keys.names
