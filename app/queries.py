"""Settings as the query of a link to the page."""

import zlib
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from sampler.frontend import InputError, Lattice, is_named, quote
from sampler.schema.catalogue import MODELS

_MAX_BONDS_TEXT = 6000  # Servers refuse much longer URLs.


def _bonds_text(lattice: Lattice) -> str:
    return ",".join(
        f"{first}:{second}" + (f":{strength!r}" if strength != 1 else "")
        for first, second, strength in lattice.bonds
    )


def fits_a_link(lattice: Lattice) -> bool:
    return is_named(lattice) or len(_bonds_text(lattice)) <= _MAX_BONDS_TEXT


def spelt_out(lattice: Lattice) -> dict[str, str]:
    """Bonds that do not fit leave a checksum, by which an upload that was kept is known again."""
    bonds = _bonds_text(lattice)
    if not fits_a_link(lattice):
        bonds = f"omitted-{zlib.crc32(bonds.encode()):08x}"
    return {"name": lattice.name, "sites": str(lattice.n_sites), "bonds": bonds}


def which_model(name: str, lattice: Lattice | None) -> dict[str, Any]:
    if name in MODELS:
        return {"model": name}
    if lattice is None:  # The server's own model, on which the page opens anyway.
        return {}
    if is_named(lattice):
        return {"lattice": lattice.name}
    return spelt_out(lattice)


def query_of(link: str) -> str:
    """Of a whole link, or of its query alone, with or without the question mark."""
    link = link.strip().partition("#")[0]
    if "?" in link:
        return link.partition("?")[2]
    if "://" in link or not link:  # The page as it opens.
        return ""
    if "=" not in link:
        raise InputError(f'{quote(link)} is no link; copy one from Save, or write "?model=toy"')
    return link


def _as_text(value: Any) -> str:
    """With true for True, and 2 for 2.0."""
    if isinstance(value, str):
        return value
    return str(value).lower().removesuffix(".0")


def as_query(values: Mapping[str, Any]) -> str:
    return urlencode({name: _as_text(value) for name, value in values.items()}, safe=":,")
