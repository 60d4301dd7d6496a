"""Which format a lattice file has; and Isle's YAML, an NSL `system` and a run file's table."""

import difflib
import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from sampler.errors import InputError, OtherAction, quote, unknown
from sampler.files.text import check_size, decode, located, with_whole_rows
from sampler.files.yaml_tree import parse_yaml
from sampler.lattices.lattice import MAX_SITES, Bond, Lattice, check_bond
from sampler.lattices.readers.bond_list import make_bond, parse_bond_list
from sampler.lattices.readers.bond_table import find_header, parse_bond_table
from sampler.lattices.readers.graphs import is_edge_list, parse_edge_list
from sampler.lattices.readers.matrices import NPY_MARK, matrix_in, parse_npy
from sampler.lattices.readers.xyz import is_xyz, parse_xyz
from sampler.notes import note
from sampler.rounding import counted
from sampler.schema.kinds import Number, to_number
from sampler.schema.table import FIELDS

_SITES = Number("the number of sites", "", "", 1, MAX_SITES, whole=True)
_SHARED_KEYS = ("name", "comment", "adjacency", "hopping", "positions")
_NSL_COUPLINGS = {"Nt": "n_t", "beta": "beta", "U": "u"}
_MOST_UNKNOWN_KEYS = 100
_LIKENESS = 0.8  # From which an unknown key counts as a slip for a known one.
# One of the keys that only YAML lattices have, or Isle's tag.
_YAML = re.compile(r"""(^|[{,])[ \t]*["']?(adjacency|system|positions)["']?[ \t]*:|^!lat""", re.M)


def check_keys(table: Any, known: Iterable[str], required: Iterable[str] = ()) -> None:
    if not isinstance(table, Mapping):
        raise InputError(f"expected keys and values, not {quote(table)}")
    for key in table:
        if key not in known:
            raise unknown("key", key, known)
    for key in required:
        if table.get(key) is None:
            raise InputError(f"the key {key!r} is missing")


def known_part(table: Any, known: Iterable[str], required: Iterable[str] = ()) -> dict[str, Any]:
    """NSL and Isle pass over keys that they do not know. So do we, with a note."""
    names = {name.lower(): name for name in known}
    if not isinstance(table, Mapping):
        raise InputError(f"expected keys and values, not {quote(table)}")
    part = {key: value for key, value in table.items() if key in names.values()}
    for key in [key for key in table if key not in part][:_MOST_UNKNOWN_KEYS]:
        matches = difflib.get_close_matches(key[:80].lower(), names, n=1, cutoff=_LIKENESS)
        close = [names[name] for name in matches]
        if close and close[0] in required and close[0] not in part:
            raise unknown("key", key, close)
        hint = f"; did you mean {close[0]!r}?" if close else "."
        note(f"The unknown key {quote(key)} is ignored{hint}")
    check_keys(part, known, required)
    return part


def _items(table: Mapping[str, Any], key: str) -> list[tuple[str, Any]]:
    """Each item of a list, with where it stands."""
    items = table[key]
    if not isinstance(items, list | tuple):
        raise InputError(f"{key} must be a list, not {quote(items)}")
    lines = getattr(items, "lines", None)
    placed = []
    for index, item in enumerate(items):
        place = f"{key} entry {index + 1}"
        if lines:
            place = f"line {lines[index]}, {place}"
        placed.append((place, item))
    return placed


def _bonds(
    table: Mapping[str, Any], key: str, n_sites: int, lengths: tuple[int, ...]
) -> list[Bond]:
    bonds = []
    for place, cells in _items(table, key):
        with located(place):
            if not isinstance(cells, list | tuple) or len(cells) not in lengths:
                raise InputError(f"expected a pair of sites, not {quote(cells)}")
            bonds.append(make_bond(cells))
            check_bond(bonds[-1], n_sites)
    return bonds


def _positions(table: Mapping[str, Any], n_sites: int) -> list[list[float]] | None:
    if table.get("positions") is None:
        return None
    items = _items(table, "positions")
    if len(items) != n_sites:
        raise InputError(f"{n_sites} sites need as many positions, not {len(items)}")
    for place, point in items:
        if not isinstance(point, list | tuple) or len(point) not in (2, 3):
            raise InputError(f"{place}: expected 2 or 3 numbers, not {quote(point)}")
    return [[to_number(value) for value in point] for _, point in items]


def _name(table: Mapping[str, Any], otherwise: str) -> str:
    return table["name"] if isinstance(table.get("name"), str) else otherwise


def _from_adjacency(table: Mapping[str, Any], n_sites: int, name: str) -> Lattice:
    pairs = _bonds(table, "adjacency", n_sites, lengths=(2,))
    if isinstance(table["hopping"], list):
        strengths = _items(table, "hopping")
    else:
        strengths = [("hopping", table["hopping"])]
    if len(strengths) == 1:  # It holds for every pair.
        strengths *= len(pairs)
    if len(strengths) != len(pairs):
        given, needed = counted(len(strengths), "strengths"), counted(len(pairs), "pairs")
        raise InputError(f"hopping lists {given} for {needed}")
    bonds = []
    for pair, (place, strength) in zip(pairs, strengths, strict=True):
        with located(place):
            bonds.append(make_bond([*pair[:2], strength]))
            check_bond(bonds[-1], n_sites)
    return Lattice.from_bonds(_name(table, name), n_sites, bonds, _positions(table, n_sites))


def _isle_lattice(table: Mapping[str, Any], name: str) -> tuple[Lattice, dict[str, Any]]:
    table = known_part(table, (*_SHARED_KEYS, "nt"), required=("adjacency", "hopping", "positions"))
    n_sites = _SITES.parse(len(_items(table, "positions")))
    couplings = {}
    if to_number(table.get("nt") or 0) != 0:  # Isle writes 0 where it is not set.
        couplings["n_t"] = FIELDS["n_t"].parse(table["nt"])
    return _from_adjacency(table, n_sites, name), couplings


def nsl_system(table: Any, name: str) -> tuple[Lattice, dict[str, Any]]:
    with located("system"):
        known = (*_SHARED_KEYS, *_NSL_COUPLINGS, "nions", "mu", "offset")
        table = known_part(table, known, required=("nions", "adjacency", "hopping"))
        for key in ("mu", "offset"):
            if to_number(table.get(key) or 0) != 0:
                raise OtherAction(f"{key} = {quote(table[key])} is not supported; it must be 0")
        couplings = {
            ours: FIELDS[ours].parse(table[theirs])
            for theirs, ours in _NSL_COUPLINGS.items()
            if theirs in table
        }
        return _from_adjacency(table, _SITES.parse(table["nions"]), name), couplings


def _from_columns(text: str, name: str) -> Lattice:
    """What reads as a plain bond list is one, unless its header says otherwise."""
    header = find_header(text)
    if header and header.moves_the_sites:
        return parse_bond_table(text, name, header)
    try:
        return parse_bond_list(text, name)
    except OtherAction:
        raise
    except InputError:
        if header and len(header.names) > 2:
            return parse_bond_table(text, name, header)
        if lattice := matrix_in(text, name):
            return lattice
        raise


def parse_lattice(content: bytes, file_name: str) -> tuple[Lattice, dict[str, Any]]:
    """The lattice, and any couplings that the file holds. The name is only ever a label."""
    with located(file_name):
        name = PurePath(file_name).stem
        if content.startswith(NPY_MARK):
            check_size(content)
            return parse_npy(content, name), {}
        text = decode(content)
        if is_xyz(text):
            return parse_xyz(text, name), {}
        if not _YAML.search(text):
            if is_edge_list(text):
                return parse_edge_list(text, name), {}
            return _from_columns(with_whole_rows(text), name), {}
        table = parse_yaml(text)
        if "system" in table:
            return nsl_system(table["system"], name)
        return _isle_lattice(table, name)


def lattice_from_table(table: Any) -> Lattice:
    with located("lattice"):
        check_keys(table, ("name", "sites", "bonds", "positions"), required=("sites", "bonds"))
        n_sites = _SITES.parse(table["sites"])
        bonds = _bonds(table, "bonds", n_sites, lengths=(2, 3))
        places = _positions(table, n_sites)
        return Lattice.from_bonds(_name(table, "lattice"), n_sites, bonds, places)
