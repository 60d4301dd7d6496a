"""An experiment's key `recorded`, which says what a published site records of it."""

from typing import Any, NamedTuple

from app.page.settings.options import PAGE_FIELDS
from sampler.frontend import InputError, located, unknown
from sampler.schema.table import FIELDS

MOST_VALUES = 12  # Of one setting.
_LENGTH = "iterations"


class Recorded(NamedTuple):
    values: dict[str, list[Any]] | None = None  # None leaves the choice to `publish`.
    iterations: int | None = None  # For a recording that goes on past its stop.


def checked_values(name: str, values: Any) -> list[Any]:
    """Those at which a control is to be recorded."""
    fields = FIELDS | PAGE_FIELDS
    if name not in fields:
        raise unknown("setting", name, fields)
    if not isinstance(values, list) or not 1 <= len(values) <= MOST_VALUES:
        raise InputError(f"{name} must be a list of 1 to {MOST_VALUES} values")
    return [fields[name].parse(value) for value in values]


def read_recorded(table: Any) -> Recorded:
    if table is None:
        return Recorded()
    if not isinstance(table, dict):
        raise InputError("recorded must be a table, as in recorded = { n_md = [4, 10] }")
    with located("recorded"):
        values = {name: checked_values(name, table[name]) for name in table if name != _LENGTH}
        length = PAGE_FIELDS["stop"].parse(table[_LENGTH]) if _LENGTH in table else None
    return Recorded(values, length)
