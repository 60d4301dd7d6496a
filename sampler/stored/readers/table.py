"""The numbers of a table of text, with the line on which each row stands."""

import array
import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.rounding import counted
from sampler.stored.readers.chain import MAX_VALUES, check_size, numbered
from sampler.stored.readers.clean import Labels, count_rows, read_clean_rows
from sampler.stored.readers.hints import Hints
from sampler.stored.readers.ignored import Ignored
from sampler.stored.readers.layout import MISSING, Line, find_layout, is_comment, lines_of, split

_CHAIN_NAMES = {"chain", "chain_id", "chain id", "walker", "walker_id", "walker id", "pid"}
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class Table(NamedTuple):
    names: list[str]
    values: Array
    lines: Array | None  # None unless it was text.
    chains: Array  # Of each row, numbered as they appear.
    notes: list[str]
    texts: Mapping[str, Array] = {}  # The columns that hold no numbers.

    def without(self, names: Sequence[str]) -> "Table":
        kept = [column for column, name in enumerate(self.names) if name not in names]
        return self._replace(names=[self.names[i] for i in kept], values=self.values[:, kept])


def number_rows(columns: Sequence[Array], rows: int) -> Array:
    """Rows that agree in all these columns get one number. They count from 0 as they appear."""
    numbers = np.zeros(rows, int)
    for column in columns:
        distinct, codes = np.unique(column, return_inverse=True)
        both = numbers * len(distinct) + codes
        _, firsts, codes = np.unique(both, return_index=True, return_inverse=True)
        numbers = np.argsort(np.argsort(firsts))[codes]
    return numbers


def names_chains(name: str) -> bool:
    """R and Stan set their own columns apart by marks, as in `.chain` and `chain__`."""
    return name.lower().strip("._") in _CHAIN_NAMES


class _Numbers:
    """Reads cells, and remembers their decimal marks: 1,234 can mean two things."""

    def __init__(self) -> None:
        self.has_point = False
        self.comma_is_decimal = False
        self.first_comma = ""  # Where it stands.
        self.slip = ""  # The complaint about the latest cell that held no number,
        self.slip_line = 0  # and its line.

    def row(self, cells: list[str], names: list[str], line: Line) -> list[float]:
        self.has_point = self.has_point or any("." in cell for cell in cells)
        try:
            return [float(cell) for cell in cells]
        except ValueError:
            return [self._cell(cell, name, line) for cell, name in zip(cells, names, strict=True)]

    def _cell(self, cell: str, name: str, line: Line) -> float:
        def place() -> str:
            return f"line {line.number}, column {quote(name)}: {quote(cell)}"

        if cell.lower() in MISSING:
            return math.nan
        try:
            value = float(cell.lower().replace(",", ".").replace("d", "e"))  # Fortran's 1d-3.
        except ValueError:
            self.slip_line = line.number
            self.slip = f"{place()} is not a number"
            return math.nan
        if "," in cell:
            self.first_comma = self.first_comma or place()
            self.comma_is_decimal |= not _THOUSANDS.fullmatch(cell)
        return value

    def notes(self) -> list[str]:
        if not self.first_comma:
            return []
        if self.has_point or not self.comma_is_decimal:
            raise InputError(
                f"{self.first_comma} has a comma that may mark decimals or thousands; "
                "write all numbers with a decimal point, and without grouping"
            )
        return ["Commas were read as decimal marks."]


def is_stans_own(name: str) -> bool:
    return name.endswith("__")


def read_table(text: str, from_cmdstan: bool, ignored: Ignored, hints: Hints) -> Table:
    """CmdStan writes one chain, and ends its lines: a last line without an end is half-written."""
    layout = find_layout(text)
    width = len(layout.names)
    header, notes = hints.header(layout.names)
    titles = [name or number for name, number in zip(header, numbered(width), strict=True)]
    # Stan's own columns tell how its sampler fared, even if they are not to be judged.
    wanted = [i for i, name in enumerate(titles) if not ignored.covers(name) or is_stans_own(name)]
    chain_columns = []
    if not from_cmdstan:
        named_so = [i for i in wanted if names_chains(titles[i]) and titles[i] not in hints.by]
        chain_columns = [i for i in named_so if not layout.fractional[i]]
    others = [i for i in wanted if i not in chain_columns]
    kept = [i for i in others if layout.numeric[i]]
    if not kept:
        raise InputError("no series is left to judge")
    names = [titles[i] for i in kept]
    check_size(columns=len(kept))
    if count_rows(text, layout) * len(kept) > MAX_VALUES:
        raise InputError(f"it holds more than the limit of {MAX_VALUES:,} values")
    text_columns = [i for i in others if not layout.numeric[i]]
    labels = {i: Labels() for i in chain_columns + text_columns}
    unfinished = text.count("\n") + 1  # The number of the last line, if that has no end.
    numbers = _Numbers()
    # Row after row: its numbers, and those of its labels. A list would take four times the memory.
    values = array.array("d")
    lines = array.array("q")

    def stops_short(line: Line) -> bool:
        cells = split(line.text, layout.separator)[:width]
        return layout.numeric[-1] and cells[-1] in ("", "-")

    def read(line: Line) -> None:
        cells = split(line.text, layout.separator)
        if cells == layout.names:
            raise InputError(f"line {line.number} repeats the header; give each chain its own file")
        if len(cells) < width or any(cells[width:]):
            found = counted(len(cells), "values")
            raise InputError(f"line {line.number} has {found}, where the others have {width}")
        if not all(cells[i] for i in chain_columns):
            raise InputError(f"line {line.number}: the chain is missing")
        row = numbers.row([cells[i] for i in kept], names, line)
        if numbers.slip_line == unfinished:
            raise InputError(numbers.slip)
        values.extend(row)
        values.extend(each.number(cells[i]) for i, each in labels.items())
        lines.append(line.number)

    remaining = lines_of(text)
    clean = read_clean_rows(text, layout, kept, labels)
    if clean and not any("" in labels[i].numbers for i in chain_columns):
        values.frombytes(clean.values.tobytes())
        lines.frombytes(clean.lines.astype(np.int64).tobytes())
        last = text[text.rfind("\n") + 1 :]
        remaining = (line._replace(number=unfinished) for line in lines_of(last))
        numbers.has_point = bool(np.any(np.modf(clean.values)[0]))
    for line in remaining:
        if line.number < layout.first_line or is_comment(line):
            continue
        try:
            if line.number == unfinished and (from_cmdstan or stops_short(line)):
                raise InputError("the line has no end")
            read(line)
        except InputError:
            if line.number != unfinished:
                raise
            notes.append(f"Line {line.number}, the last, is half-written and was left out.")
    check_size(draws=len(lines), columns=len(kept))
    if numbers.slip_line == lines[-1]:  # It may be a row of totals, whose numbers are no draws.
        raise InputError(numbers.slip)
    rows = np.frombuffer(values).reshape(len(lines), -1)
    codes = dict(zip(labels, rows[:, len(kept) :].T.astype(int), strict=True))
    chains = number_rows([codes[i] for i in chain_columns], len(lines))
    check_size(chains=chains.max() + 1)
    texts = {titles[i]: labels[i].texts(codes[i]) for i in text_columns if layout.names[i]}
    notes += numbers.notes()
    return Table(names, rows[:, : len(kept)], np.array(lines), chains, notes, texts)
