"""The numbers of a table of text, with the line on which each row stands."""

import array
import math
import re
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.rounding import counted
from sampler.stored.readers.chain import MAX_VALUES, check_size, numbered
from sampler.stored.readers.ignored import Ignored
from sampler.stored.readers.layout import MISSING, Line, find_layout, is_comment, lines_of, split

_CHAIN_NAMES = {"chain", "chain_id", "chain id", "walker", "walker_id", "walker id"}
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class Table(NamedTuple):
    names: list[str]
    values: Array
    lines: Array | None  # None unless it was text.
    chains: Array  # Of each row, numbered as they appear.
    notes: list[str]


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


def read_table(text: str, from_cmdstan: bool, ignored: Ignored) -> Table:
    """CmdStan writes one chain, and ends its lines: a last line without an end is half-written."""
    layout = find_layout(text)
    width = len(layout.names)
    check_size(columns=width)
    titles = [name or number for name, number in zip(layout.names, numbered(width), strict=True)]
    # Stan's own columns tell how its sampler fared, even if they are not to be judged.
    wanted = [i for i, name in enumerate(titles) if not ignored.covers(name) or is_stans_own(name)]
    chain_columns = []
    if not from_cmdstan:
        named_so = [i for i in wanted if names_chains(titles[i])]
        chain_columns = [i for i in named_so if not layout.fractional[i]]
    others = [i for i in wanted if i not in chain_columns]
    kept = [i for i in others if layout.numeric[i]]
    if not kept:
        raise InputError("no series is left to judge")
    names = [titles[i] for i in kept]
    labels = [layout.names[i] for i in others if layout.names[i] and not layout.numeric[i]]
    notes = [f"The column {quote(name)} is left out: it holds text." for name in labels]
    unfinished = text.count("\n") + 1  # The number of the last line, if that has no end.
    numbers = _Numbers()
    values = array.array("d")  # Row after row. A list of floats would take four times the memory.
    lines = array.array("i")
    chains: list[int] = []
    chain_numbers: dict[tuple[str, ...], int] = {}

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
        label = tuple(cells[i] for i in chain_columns)
        if not all(label):
            raise InputError(f"line {line.number}: the chain is missing")
        row = numbers.row([cells[i] for i in kept], names, line)
        if numbers.slip_line == unfinished:
            raise InputError(numbers.slip)
        values.extend(row)
        lines.append(line.number)
        chains.append(chain_numbers.setdefault(label, len(chain_numbers)))

    for line in lines_of(text):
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
        if len(values) > MAX_VALUES:
            raise InputError(f"it holds more than the limit of {MAX_VALUES:,} values")
    check_size(draws=len(lines), columns=len(kept))
    if numbers.slip_line == lines[-1]:  # It may be a row of totals, whose numbers are no draws.
        raise InputError(numbers.slip)
    check_size(chains=len(chain_numbers))
    return Table(
        names,
        np.frombuffer(values).reshape(len(lines), len(kept)),
        np.array(lines),
        np.array(chains),
        notes + numbers.notes(),
    )
