"""A plain bond list: two site numbers and an optional strength on each line."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sampler.errors import InputError, quote
from sampler.files.text import SPREADSHEET_ERROR, located
from sampler.lattices.lattice import MAX_SITES, Bond, Lattice, check_bond
from sampler.notes import note
from sampler.schema.kinds import to_number

COMMENT = re.compile(f"(?!{SPREADSHEET_ERROR.pattern})#|%|//")
NO_STRENGTH = "the bond's strength is missing"
_EMPTY_THIRD_CELL = re.compile(r"[^,;|\t]+([,;|\t])[^,;|\t]+\1")
_WITH_DECIMAL_COMMA = re.compile(r"[-+−]?\d+(,\d+)?(e[-+]?\d+)?", re.IGNORECASE)
_STRENGTH = re.compile(r"(bond|edge|hopping)?(strength|hopping|weight|amplitude)s?|kappa|κ|t|tij|w")


def plain_name(name: Any) -> str:
    """A column's name without its case, unit and punctuation."""
    return re.sub(r"[(\[].*|[\W_]", "", str(name).lower())


def strength_among(names: Iterable[Any]) -> Any:
    """The column or attribute that holds the bonds' strengths, or None."""
    found = [name for name in names if _STRENGTH.fullmatch(plain_name(name))]
    if len(found) > 1:
        raise InputError(f"both {quote(found[0])} and {quote(found[1])} name a strength; keep one")
    return found[0] if found else None


def make_bond(cells: Sequence[Any]) -> Bond:
    numbers = [to_number(cell) for cell in cells]
    if len(cells) not in (2, 3):
        raise InputError(f"expected two sites and an optional strength, not {len(cells)} value(s)")
    for cell, number in zip(cells[:2], numbers, strict=False):
        if not number.is_integer():
            raise InputError(f"a site must be a whole number, not {quote(cell)}")
    if not math.isfinite(numbers[-1]):
        raise InputError(f"a bond's strength must be a finite number, not {quote(cells[-1])}")
    return Bond(int(numbers[0]), int(numbers[1]), *numbers[2:])


def lattice_from_rows(name: str, rows: Mapping[str, Sequence[Any]]) -> Lattice:
    """Each row holds a bond's cells, under the place where it stands."""
    bonds = {}
    for place, cells in rows.items():
        with located(place):
            bonds[place] = make_bond(cells)
    if not bonds:
        raise InputError("found no bond: a line holds two site numbers and an optional strength")
    sites = {site for bond in bonds.values() for site in bond[:2]}
    first_site = 0 if min(sites) <= 0 else 1
    strengths: dict[frozenset[int], float] = {}
    for place, bond in bonds.items():
        with located(place):
            check_bond(bond, MAX_SITES, first_site)
            if strengths.setdefault(frozenset(bond[:2]), bond.strength) != bond.strength:
                raise InputError("this bond is listed before, with another strength")
    if missing := sorted(set(range(first_site, max(sites))) - sites):
        raise InputError(
            f"site {missing[0]} is in no bond; number the sites without gaps, from 0 or from 1"
        )
    lattice = Lattice.from_bonds(name, len(sites), bonds.values(), first_site=first_site)
    if first_site:
        note("The sites are given from 1. Ergoscope counts them from 0.")
    return lattice


def split_cells(line: str) -> list[str]:
    """By semicolons, bars, commas or spaces. A decimal comma becomes a point."""
    line = COMMENT.split(line)[0].strip()
    if re.search("[;|]", line):
        cells = re.split("[;|]", line.replace(",", "."))
    elif len(line.split()) > 1 and all(map(_WITH_DECIMAL_COMMA.fullmatch, line.split())):
        cells = line.replace(",", ".").split()
    elif "," in line:  # A decimal comma between commas comes in quotes.
        cells = re.sub(r'"(-?\d+),(\d+)"', r"\1.\2", line).split(",")
    else:
        cells = line.split()
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_heading(cells: list[str]) -> bool:
    """Words, rather than a bond with a slip in it, which must not be skipped."""
    is_word = [math.isnan(to_number(cell)) for cell in cells]
    if not any(is_word[:2]):
        return False
    if all(is_word):
        return True
    # Among numbers it takes three letters in a row, since "0 l" is a slip for "0 1".
    words = itertools.compress(cells, is_word)
    return any(re.search(r"[^\W\d]{3}", word) and word.lower() != "nan" for word in words)


def _check_column_names(cells: list[str]) -> None:
    advice = "name the sites' columns i and j"
    if len(cells) > 2 and not cells[0]:
        raise InputError(f"the first column has no name; {advice}, or leave the index out")
    strength = "strength|hopping|weight|kappa|t"
    if len(cells) == 3 and any(re.fullmatch(strength, cell.lower()) for cell in cells[:2]):
        raise InputError(f"{advice}, or give site, site and strength in that order")


def parse_bond_list(text: str, name: str) -> Lattice:
    rows: dict[str, list[str]] = {}
    headings: list[list[str]] = []
    seen_headings = set()  # Joined files repeat them between the bonds.
    with_empty_cell = set()
    for number, line in enumerate(text.split("\n"), 1):
        cells = split_cells(line)
        if not cells or tuple(cells) in seen_headings:
            continue
        if not rows and is_heading(cells):
            with located(f"line {number}"):
                _check_column_names(cells)
            headings.append(cells)
            seen_headings.add(tuple(cells))
        else:
            rows[f"line {number}"] = cells
            if _EMPTY_THIRD_CELL.match(line):
                with_empty_cell.add(f"line {number}")
    names = headings[-1] if headings else []
    has_strengths = any(len(cells) == 3 for cells in rows.values())
    is_named = len(names) == 3 and bool(strength_among(names[2:]))
    for place, cells in rows.items():
        # A list that is typed by hand may leave a strength of 1 out, but a table has no gaps.
        in_a_table = len(names) == 3 or place in with_empty_cell
        if len(cells) == 2 and (is_named or (has_strengths and in_a_table)):
            raise InputError(f"{place}: {NO_STRENGTH}")
    lattice = lattice_from_rows(name, rows)
    if has_strengths and len(names) == 3 and not is_named:
        note(f"The third column, {quote(names[2])}, is read as the bonds' strength.")
    return lattice
