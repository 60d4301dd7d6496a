"""A command that a user can paste into a shell."""

import os
import shlex
from collections.abc import Mapping
from numbers import Real
from typing import Any

from sampler.errors import InputError
from sampler.lattices.readers.sources import load_lattice
from sampler.schema.table import setting_names
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings


def _by_name(table: Mapping[str, Any]) -> Any:
    """A lattice's name, if that gives the same bonds. Otherwise its table."""
    try:
        named = load_lattice(table["name"])[0].to_table()
    except (InputError, OSError):
        return table
    is_the_same = all(named[key] == table[key] for key in ("sites", "bonds"))
    return table["name"] if is_the_same else table


def spelled_out(settings: Settings, given: Mapping[str, Any]) -> dict[str, Any]:
    """`given`, with all else that is no default. A resumed study was not given its settings."""
    complete = settings.to_dict()
    usual = resolve({"model": settings.target}).to_dict()
    spelled = {name: value for name, value in complete.items() if value != usual.get(name)}
    spelled |= settings.target.settings
    spelled |= {name: value for name, value in given.items() if value is not None}
    if "lattice" not in complete:
        return spelled | {"model": complete["model"]}
    spelled.pop("model", None)
    is_typed = isinstance(spelled.get("lattice"), str | os.PathLike)
    is_in_the_file = "file" in spelled and "lattice" not in spelled
    if not is_typed and not is_in_the_file:
        spelled["lattice"] = _by_name(complete["lattice"])
    return spelled


def command_line(command: str, given: Mapping[str, Any], flags: Mapping[str, str]) -> str | None:
    """With the run `file` and the settings in `given`, and then further `flags`.

    None if a setting is an object that no flag can give, such as a graph for a lattice.
    """
    words = ["ergoscope", command]
    if given.get("file") is not None:
        path = os.fspath(given["file"])
        words.append(f"./{path}" if path.startswith("-") else path)
    settings = {name: given[name] for name in setting_names() if given.get(name) is not None}
    for name, value in (settings | dict(flags)).items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, Real):
            words += [f"--{flag}", str(value).removesuffix(".0")]
        elif isinstance(value, str | os.PathLike):
            words += [f"--{flag}", str(value)]
        else:
            return None
    return shlex.join(words)
