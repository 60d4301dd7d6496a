"""The URL's query: every setting, so that a link reproduces what is on the screen."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import parse_qsl

from app.page.settings.options import PAGE_DEFAULTS
from app.page.settings.setup import Setup, with_model_named
from app.page.sidebar.presets import PRESETS
from app.queries import as_query, spelt_out, which_model
from sampler.frontend import (
    InputError,
    Lattice,
    is_lattice_name,
    lattice_from_table,
    named_lattice,
    unknown,
)
from sampler.schema.table import PLAIN_HMC

_MAX_KEYS = 100
_SPELT_OUT = ("update", "integrator", "n_md", "sigma_r", "observable", "seed")
_NOT_OURS = ("bokeh_", "utm_", "fbclid", "gclid", "theme")  # Other programs add these to a link.


def write_query(setup: Setup) -> str:
    target = setup.settings.target
    values = which_model(target.name, target.lattice) | dict(target.settings)
    resolved = setup.settings.to_dict()
    if setup.given.get("update") == PLAIN_HMC:
        resolved |= {"update": PLAIN_HMC, "n_radial": setup.given.get("n_radial")}
    for name in [*_SPELT_OUT, *setup.given]:
        value = setup.page.get(name, resolved.get(name))
        if name not in ("model", "lattice") and value not in (None, PAGE_DEFAULTS.get(name)):
            values[name] = value
    if "lesson" in values:  # A lesson's link opens the Learn tab, unless it names another.
        values["tab"] = setup.page["tab"]
    return as_query(values)


def _read_name(name: str) -> Lattice:
    if not is_lattice_name(name):
        raise InputError("lattice: a link cannot name a file; upload it, or write e.g. ring:6")
    return named_lattice(name)


def _read_lattice(values: dict[str, str], uploaded: Sequence[Lattice]) -> Lattice:
    name, sites, bonds = (values.pop(key, None) for key in ("name", "sites", "bonds"))
    for lattice in uploaded:
        if spelt_out(lattice) == {"name": name, "sites": sites, "bonds": bonds}:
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
