"""One chain of an unfinished run, read and verified. Nothing here locks or changes a file."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from sampler.errors import InputError
from sampler.files.text import located
from sampler.notes import note
from sampler.saving.chain_state import NOT_UNDERSTOOD, Damaged, read_values, stretches_in
from sampler.saving.checksums import Checksums
from sampler.saving.manifest import chain_file
from sampler.saving.saved_draws import Layout, rows_of

_UNVERIFIED = (
    "An earlier release saved these draws without checksums, so damage to them would go unnoticed."
)


class SavedChain(NamedTuple):
    layout: Layout
    checksums: Checksums


@contextlib.contextmanager
def understanding(folder: Path, index: int) -> Iterator[None]:
    """A checkpoint that is whole but makes no sense is refused, since it may be of value."""
    with located(str(chain_file(folder, index, "npz"))):
        try:
            yield
        except InputError:
            raise
        except NOT_UNDERSTOOD:
            raise InputError("this is not a checkpoint of this run. Nothing was removed") from None


def read_checkpoint(folder: Path, index: int) -> dict[str, Any] | None:
    """Its values as they were stored. None if the chain has not begun."""
    state, draws = chain_file(folder, index, "npz"), chain_file(folder, index, "draws")
    has_draws = draws.exists() and draws.stat().st_size > 0
    try:
        return read_values(state.read_bytes())
    except FileNotFoundError:
        if has_draws:
            raise Damaged(f"{state.name} was missing") from None
        return None
    except Damaged:
        raise Damaged(f"{state.name} was damaged") from None


def verified_draws(
    folder: Path, index: int, values: dict[str, Any], thin: int, field_length: int
) -> SavedChain:
    """The draws that a checkpoint counts. Later ones may follow them in the file."""
    rows = rows_of(values["iterations"], thin)
    layout = Layout(stretches_in(values), rows, field_length)
    if not rows:
        return SavedChain(layout, Checksums())
    path = chain_file(folder, index, "draws")
    try:
        with path.open("rb") as file:
            found = Checksums.of(file, layout.size)
    except FileNotFoundError:
        raise Damaged(f"{path.name} was missing") from None
    if found.size < layout.size:
        raise Damaged(f"{path.name} was cut short")
    if "checksums" not in values:
        note(_UNVERIFIED)
    elif found.blocks != values["checksums"]:
        raise Damaged(f"{path.name} was damaged")
    return SavedChain(layout, found)
