"""The URL's query: every setting, so that a link reproduces what is on the screen."""

import zlib
from collections.abc import Sequence
from typing import Any
from urllib.parse import parse_qsl, urlencode

from app.page.settings.options import PAGE_DEFAULTS
from app.page.settings.setup import Setup, with_model_named
from app.page.sidebar.presets import PRESETS
from sampler.frontend import (
    InputError,
    Lattice,
    Target,
    is_lattice_name,
    is_named,
    lattice_from_table,
    named_lattice,
    unknown,
)
from sampler.schema.catalogue import MODELS
from sampler.schema.table import PLAIN_HMC

_MAX_BONDS_TEXT = 6000  # Servers refuse much longer URLs.
_MAX_KEYS = 100
_SPELT_OUT = ("update", "integrator", "n_md", "sigma_r", "observable", "seed")
_NOT_OURS = ("bokeh_", "utm_", "fbclid", "gclid", "theme")  # Other programs add these to a link.


def _bonds_text(lattice: Lattice) -> str:
    return ",".join(
        f"{first}:{second}" + (f":{strength!r}" if strength != 1 else "")
        for first, second, strength in lattice.bonds
    )


def fits_a_link(lattice: Lattice) -> bool:
    return is_named(lattice) or len(_bonds_text(lattice)) <= _MAX_BONDS_TEXT


def _spelt_out(lattice: Lattice) -> dict[str, str]:
    """Bonds that do not fit leave a checksum, by which an upload that was kept is known again."""
    bonds = _bonds_text(lattice)
    if not fits_a_link(lattice):
        bonds = f"omitted-{zlib.crc32(bonds.encode()):08x}"
    return {"name": lattice.name, "sites": str(lattice.n_sites), "bonds": bonds}


def _which_model(target: Target) -> dict[str, Any]:
    if target.name in MODELS:
        return {"model": target.name}
    lattice = target.lattice
    if lattice is None:  # The server's own model, on which the page opens anyway.
        return {}
    if is_named(lattice):
        return {"lattice": lattice.name}
    return _spelt_out(lattice)


def _as_text(value: Any) -> str:
    """With true for True, and 2 for 2.0."""
    if isinstance(value, str):
        return value
    return str(value).lower().removesuffix(".0")


def write_query(setup: Setup) -> str:
    target = setup.settings.target
    values = _which_model(target) | dict(target.settings)
    resolved = setup.settings.to_dict()
    if setup.given.get("update") == PLAIN_HMC:
        resolved |= {"update": PLAIN_HMC, "n_radial": setup.given.get("n_radial")}
    for name in [*_SPELT_OUT, *setup.given]:
        value = setup.page.get(name, resolved.get(name))
        if name not in ("model", "lattice") and value not in (None, PAGE_DEFAULTS.get(name)):
            values[name] = value
    if "lesson" in values:  # A lesson's link opens the Learn tab, unless it names another.
        values["tab"] = setup.page["tab"]
    return urlencode({name: _as_text(value) for name, value in values.items()}, safe=":,")


def _read_name(name: str) -> Lattice:
    if not is_lattice_name(name):
        raise InputError("lattice: a link cannot name a file; upload it, or write e.g. ring:6")
    return named_lattice(name)


def _read_lattice(values: dict[str, str], uploaded: Sequence[Lattice]) -> Lattice:
    name, sites, bonds = (values.pop(key, None) for key in ("name", "sites", "bonds"))
    for lattice in uploaded:
        if _spelt_out(lattice) == {"name": name, "sites": sites, "bonds": bonds}:
            return lattice
    if bonds and bonds.startswith("omitted"):
        raise InputError("the lattice was too large for a link; upload its file again")
    cells = [bond.split(":") for bond in (bonds or "").split(",") if bond]
    return lattice_from_table({"name": name, "sites": sites, "bonds": cells})


def read_query(query: str, uploaded: Sequence[Lattice] = ()) -> tuple[dict[str, Any], list[str]]:
    """The values, still unchecked, and what is wrong with the rest."""
    pairs = parse_qsl(query.lstrip("?"), keep_blank_values=True)[:_MAX_KEYS]
    values: dict[str, Any] = {key.lower().replace("-", "_"): value for key, value in pairs}
    values = {key: value for key, value in values.items() if not key.startswith(_NOT_OURS)}
    problems = []
    if "lattice" in values:
        try:
            values["lattice"] = _read_name(values.pop("lattice"))
        except InputError as error:
            problems.append(str(error))
    if values.keys() & {"sites", "bonds"}:
        try:
            values["lattice"] = _read_lattice(values, uploaded)
        except InputError as error:
            problems.append(str(error))
    preset = values.pop("preset", None)
    if preset in PRESETS:
        values = PRESETS[preset].values | values
    elif preset is not None:
        problems.append(str(unknown("preset", preset, PRESETS)))
    return with_model_named(values), problems
