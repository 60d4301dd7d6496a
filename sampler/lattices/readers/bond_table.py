"""A table of bonds whose header names its columns, in any order and among others."""

import csv
import math
import re
from typing import NamedTuple

from sampler.errors import InputError, quote
from sampler.files.text import SPREADSHEET_ERROR
from sampler.lattices.lattice import Lattice
from sampler.lattices.readers.bond_list import (
    COMMENT,
    NO_STRENGTH,
    is_heading,
    lattice_from_rows,
    plain_name,
    split_cells,
    strength_among,
)
from sampler.notes import note
from sampler.schema.kinds import to_number

# What people call the two ends of a bond, once a word like "site" is taken out.
_ENDS = (
    "i j", "from to", "source target", "src dst", "first second", "start end", "row col",
    "row column", "1 2", "0 1", "a b", "u v",
)  # fmt: skip
_SITE = re.compile("site|node|atom|vertex|carbon|index")
_MOST_TITLE_LINES = 100


class Header(NamedTuple):
    line: int
    separator: str
    names: list[str]
    sites: tuple[int, int]
    in_comment: bool

    @property
    def moves_the_sites(self) -> bool:
        """Whether reading the columns in their order would go against it."""
        return set(self.sites) != {0, 1} and not self.in_comment


def _cells(line: str, separator: str) -> list[str]:
    line = " ".join(line.split()) if separator == " " else line
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"bad table: {error}") from None
    cells = [cell.strip().strip("'").replace(",", ".") for cell in cells]
    # A comment begins a cell. Within one, as in a label C#1, it is text.
    for column, cell in enumerate(cells):
        if re.match(r"(#|%|//)(\s|$)", cell):
            cells = cells[:column]
            break
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _site_columns(names: list[str]) -> tuple[int, int] | None:
    if not all(math.isnan(to_number(name)) for name in names):
        return None
    short = [_SITE.sub("", plain_name(name)) for name in names]
    if any(set(series) <= set(short) for series in ("abc", "012", "123")):
        return None  # The labels of a matrix.
    for first, second in map(str.split, _ENDS):
        if first in short and second in short:
            return short.index(first), short.index(second)
    sites = [n for n, name in enumerate(names) if re.match("site|node|atom", plain_name(name))]
    return (sites[0], sites[1]) if len(sites) == 2 else None


def _is_row_under(header: Header, line: str) -> bool:
    cells = _cells(line, header.separator)
    return len(cells) > max(header.sites) and math.isfinite(to_number(cells[header.sites[0]]))


def find_header(text: str) -> Header | None:
    """The last line above the numbers that names two sites' columns."""
    header = None
    for number, line in enumerate(text.split("\n")[:_MOST_TITLE_LINES], 1):
        in_comment = bool(COMMENT.match(line.strip()))
        bare = line.lstrip("#%/ ") if in_comment else line
        separator = next((mark for mark in "\t;|," if mark in bare), " ")
        names = _cells(bare, separator)
        if sites := _site_columns(names):
            # A comment never replaces a real header.
            if not in_comment or header is None or header.in_comment:
                header = Header(number, separator, names, sites, in_comment)
        elif not in_comment and (cells := split_cells(line)):
            if header and _is_row_under(header, line):
                return header
            if not is_heading(cells):
                return None
    return None


def _rows_under(header: Header, text: str) -> dict[str, list[str]]:
    """By their lines, and filled up to the header's length."""
    names = header.names
    rows = {}
    for number, line in enumerate(text.split("\n")[header.line :], header.line + 1):
        # A spreadsheet fills a cell with # if its number does not fit.
        if COMMENT.match(line.strip()) and not re.match(r"###+[,;|\t]", line):
            continue
        cells = _cells(line, header.separator)
        if len(cells) > len(names):
            raise InputError(f"line {number}: {len(cells)} values, but {len(names)} column names")
        if cells and cells != names:
            rows[f"line {number}"] = cells + [""] * (len(names) - len(cells))
    return rows


def _is_meant_as_number(cell: str) -> bool:
    return math.isfinite(to_number(cell)) or bool(SPREADSHEET_ERROR.match(cell))


def _strength_column(header: Header, table: dict[str, list[str]]) -> int | None:
    """With a note on the columns that are neither it nor the sites."""
    names = header.names
    others = [column for column in range(len(names)) if column not in header.sites]
    named = strength_among(names[column] for column in others)
    strength = next((column for column in others if names[column] == named), None)
    if others == [2] and any(_is_meant_as_number(cells[2]) for cells in table.values()):
        strength = 2  # As in a plain bond list.
    unused = [names[column] for column in others if names[column] and column != strength]
    if unused:
        message = f"Columns that are not used: {', '.join(map(quote, unused[:10]))}."
        if strength is None:
            message += " No column is named strength or hopping, so each bond has 1."
        note(message)
    return strength


def parse_bond_table(text: str, name: str, header: Header) -> Lattice:
    table = _rows_under(header, text)
    strength = _strength_column(header, table)
    rows = {}
    for place, cells in table.items():
        rows[place] = [cells[column] for column in header.sites]
        if strength is None:
            continue
        if not cells[strength]:
            raise InputError(f"{place}: {NO_STRENGTH}")
        rows[place].append(cells[strength])
    return lattice_from_rows(name, rows)
