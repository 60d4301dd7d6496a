"""The quick way through a table of text: NumPy reads it, unless a row needs a closer look."""

import io
import itertools
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.files.text import SPREADSHEET_ERROR
from sampler.stored.readers.layout import Layout, is_number


class Labels:
    """Numbers the texts of one column, so that they fit into an array of numbers."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}

    def number(self, cell: str) -> int:
        return self.numbers.setdefault(cell.strip(), len(self.numbers))

    def texts(self, numbers: Array) -> Array:
        return np.array(list(self.numbers), object)[numbers]


class CleanRows(NamedTuple):
    values: Array
    lines: Array


def _holds_a_row(content: bytes, layout: Layout) -> Array:
    """For each line that has an end. Titles, blank lines and comments hold none."""
    letters = np.frombuffer(b"\n" + content.translate(None, b" \t,;|"), np.uint8)
    firsts = letters[1:][letters[:-1] == ord("\n")][: content.count(b"\n")]
    is_row = (firsts != ord("\n")) & (firsts != ord("#"))
    is_row[: layout.first_line - 1] = False
    return is_row


def count_rows(text: str, layout: Layout) -> int:
    """Without reading them, so that a file that is too long is refused at once."""
    return int(np.count_nonzero(_holds_a_row(text.encode(), layout)))


def read_clean_rows(
    text: str, layout: Layout, numeric: list[int], labels: Mapping[int, Labels]
) -> CleanRows | None:
    """These columns of all lines that have an end, or None if anything in them is unusual."""
    names = [layout.names[column] for column in numeric]
    header_looks_like_a_row = all(map(is_number, names))  # Its repeat would pass for one.
    if header_looks_like_a_row or SPREADSHEET_ERROR.search(text):
        return None
    content = text.encode()
    is_row = _holds_a_row(content, layout)
    if not is_row.any():
        return None
    width = len(layout.names)
    converters: dict[int | str, Callable[[str], int]] = {}
    for column in set(range(width)).difference(numeric):
        converters[column] = labels[column].number if column in labels else len  # Any will do.
    try:
        values = np.loadtxt(
            itertools.compress(io.BytesIO(content), is_row.tobytes()),
            delimiter=None if layout.separator == " " else layout.separator,
            comments=None,
            quotechar='"',
            converters=converters,
            encoding="utf-8",
            ndmin=2,
        )
    except ValueError:
        return None
    lines = np.flatnonzero(is_row) + 1
    if values.shape != (len(lines), width):
        return None
    return CleanRows(values[:, [*numeric, *labels]], lines)
