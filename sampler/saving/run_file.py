"""Run files: our own TOML, and those of NSL and of the paper's toy-model code."""

import re
import tomllib
from pathlib import Path, PurePath
from typing import Any

import tomli_w

from sampler.errors import InputError
from sampler.files.text import PathLike, decode, located, read_file
from sampler.files.yaml_tree import parse_yaml
from sampler.lattices.readers.lattice_file import check_keys
from sampler.lattices.readers.sources import name_or_path
from sampler.nsl.parameters import nsl_settings, toy_settings
from sampler.saving.migrations import FIRST_VERSION, RUN_FILES
from sampler.schema.table import FIELDS, setting_names
from sampler.settings.settings import Settings
from sampler.version import __version__

_YAML_SECTION = re.compile(r"^(HMC|Leapfrog|system|model|adjacency)[ \t]*:", re.M)


def format_run_file(settings: Settings) -> str:
    """The settings as TOML, from which `run` makes the same draws."""
    values = {name: value for name, value in settings.to_dict().items() if value is not None}
    lattice = values.pop("lattice", None)
    if not values["physics"]:  # It goes without saying.
        del values["physics"]
    if settings.trajectory_length == settings.target.defaults.trajectory_length:
        del values["trajectory_length"]  # So that it follows a flag that changes U, β or N_t.
    text = f"# A run file of Ergoscope {__version__}: ergoscope run FILE\n"
    text += tomli_w.dumps({"format_version": RUN_FILES.latest, **values})
    if lattice:
        text += "\n" + _lattice_table(lattice)
    return text


def _lattice_table(lattice: dict[str, Any]) -> str:
    """Bonds and positions get one line each, where tomli_w would spend five."""
    lists = [key for key in ("bonds", "positions") if key in lattice]
    others = {key: value for key, value in lattice.items() if key not in lists}
    text = tomli_w.dumps({"lattice": others})
    for key in lists:
        rows = "".join(f"    {row},\n" for row in lattice[key])
        text += f"{key} = [\n{rows}]\n"
    return text


def _toml_settings(text: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"bad TOML: {error}") from None
    by_hand = "format_version" not in table
    version = RUN_FILES.version_of(table.pop("format_version", FIRST_VERSION))
    check_keys(table, setting_names())
    for name in table.keys() - {"model", "lattice", "sigma_r"}:  # Those can take other forms.
        FIELDS[name].parse(table[name])
    return RUN_FILES.with_former_defaults(table, version, by_hand)


def parse_run_file(content: bytes, file_name: str) -> dict[str, Any]:
    """The settings in a file. It opens nothing: a `lattice`'s name or path stays text."""
    with located(file_name):
        text = decode(content)
        if not _YAML_SECTION.search(text):
            return _toml_settings(text)
        table = parse_yaml(text)
        if "adjacency" in table:
            raise InputError("this is a lattice, not a run file; give it as the lattice")
        if "model" in table:
            return toy_settings(table)
        return nsl_settings(table, PurePath(file_name).stem)


def read_run_file(path: PathLike) -> dict[str, Any]:
    values = parse_run_file(*read_file(path))
    if isinstance(values.get("lattice"), str):
        values["lattice"] = name_or_path(values["lattice"], Path(path).parent)
    return values
