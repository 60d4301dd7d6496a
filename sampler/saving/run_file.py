"""Run files: our own TOML, and those of NSL and of the paper's toy-model code."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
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
from sampler.schema.kinds import Field, Role
from sampler.schema.table import FIELDS, names_with, setting_names
from sampler.settings.settings import Settings
from sampler.version import __version__

_YAML_SECTION = re.compile(r"^(HMC|Leapfrog|system|model|adjacency)[ \t]*:", re.M)
_BEST_NAMES = ("update", *names_with(Role.UPDATE), "integrator", "n_md", "steps")
_BEST_FIELDS = {name: FIELDS[name] for name in _BEST_NAMES}


@dataclass(frozen=True)
class RunFile:
    settings: dict[str, Any]
    #: The settings that `run --best` puts in their place. Only `tune` writes them.
    best: dict[str, Any] = field(default_factory=dict)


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


def _checked(table: Any, name: str, fields: Mapping[str, Field]) -> dict[str, Any]:
    with located(f"[{name}]"):
        if not isinstance(table, dict):
            raise InputError("this must be a table, as tune writes it")
        check_keys(table, tuple(fields))
        return {key: fields[key].parse(value) for key, value in table.items()}


def _parse_toml(text: str) -> RunFile:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"bad TOML: {error}") from None
    by_hand = "format_version" not in table
    version = RUN_FILES.version_of(table.pop("format_version", FIRST_VERSION))
    best = _checked(table.pop("best", {}), "best", _BEST_FIELDS)
    check_keys(table, setting_names())
    for name in table.keys() - {"model", "lattice", "sigma_r"}:  # Those can take other forms.
        FIELDS[name].parse(table[name])
    return RunFile(RUN_FILES.with_former_defaults(table, version, by_hand), best)


def _parse(content: bytes, file_name: str) -> RunFile:
    with located(file_name):
        text = decode(content)
        if not _YAML_SECTION.search(text):
            return _parse_toml(text)
        table = parse_yaml(text)
        if "adjacency" in table:
            raise InputError("this is a lattice, not a run file; give it as the lattice")
        if "model" in table:
            return RunFile(toy_settings(table))
        return RunFile(nsl_settings(table, PurePath(file_name).stem))


def parse_run_file(content: bytes, file_name: str) -> dict[str, Any]:
    """The settings in a file. It opens nothing: a `lattice`'s name or path stays text."""
    return _parse(content, file_name).settings


def read_whole_run_file(path: PathLike) -> RunFile:
    stored = _parse(*read_file(path))
    if isinstance(stored.settings.get("lattice"), str):
        stored.settings["lattice"] = name_or_path(stored.settings["lattice"], Path(path).parent)
    return stored


def read_run_file(path: PathLike) -> dict[str, Any]:
    return read_whole_run_file(path).settings
