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
from sampler.nsl.findings import RadialFindings
from sampler.nsl.parameters import nsl_settings, toy_settings
from sampler.saving.migrations import FIRST_VERSION, RUN_FILES
from sampler.schema.kinds import Field, Role, Switch, count
from sampler.schema.table import FIELDS, PLAIN_HMC, STEPS, names_with, setting_names
from sampler.settings.settings import Settings
from sampler.version import __version__

_YAML_SECTION = re.compile(r"^(HMC|Leapfrog|system|model|adjacency)[ \t]*:", re.M)
_RADIAL_FIELDS = {
    "mixed": Switch("mixed", "Mixed", "Whether the radial update mixed in tuning."),
    "iterations": count("iterations", "Iterations", "Of all chains together.", 1, int(STEPS.high)),
}
_ABOUT_BEST = "# These replace the settings above in: ergoscope run FILE --best\n"
_ABOUT_RADIAL = "# How the radial update did in tuning, which export reads.\n"


@dataclass(frozen=True)
class RunFile:
    """Only `tune` writes more than the settings."""

    settings: dict[str, Any]
    best: dict[str, Any] = field(default_factory=dict)  # `run --best` puts these in their place.
    radial: RadialFindings | None = None


def _best_fields() -> dict[str, Field]:
    """The settings in which the best ones may differ from a file's own."""
    names = "update", *names_with(Role.UPDATE), "integrator", "n_md", "steps", "warmup"
    return {name: FIELDS[name] for name in names}


def best_table(settings: Settings) -> dict[str, Any]:
    """What turns a tuned file's own settings into these."""
    values = settings.to_dict()
    if settings.jump is None:
        values |= dict.fromkeys(names_with(Role.UPDATE)) | {"update": PLAIN_HMC}
    return {name: values[name] for name in _best_fields() if values.get(name) is not None}


def format_run_file(
    settings: Settings, best: Settings | None = None, radial: RadialFindings | None = None
) -> str:
    """The settings as TOML, from which `run` makes the same draws."""
    values = {name: value for name, value in settings.to_dict().items() if value is not None}
    lattice = values.pop("lattice", None)
    if not values["physics"]:  # It goes without saying.
        del values["physics"]
    if settings.trajectory_length == settings.target.defaults.trajectory_length:
        del values["trajectory_length"]  # So that it follows a flag that changes U, β or N_t.
    text = f"# A run file of Ergoscope {__version__}: ergoscope run FILE\n"
    text += tomli_w.dumps({"format_version": RUN_FILES.latest, **values})
    if best:
        text += "\n" + _ABOUT_BEST + tomli_w.dumps({"best": best_table(best)})
    if radial:
        known = {name: value for name, value in radial._asdict().items() if value is not None}
        text += "\n" + _ABOUT_RADIAL + tomli_w.dumps({"radial": known})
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


def _take_table(
    table: dict[str, Any], name: str, fields: Mapping[str, Field], required: str
) -> dict[str, Any]:
    """Remove one of the tables that `tune` adds, and return its values. It may be missing."""
    if name not in table:
        return {}
    values = table.pop(name)
    with located(f"[{name}]"):
        check_keys(values, fields, required=[required])
        return {key: fields[key].parse(value) for key, value in values.items()}


def _parse_toml(text: str) -> RunFile:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"bad TOML: {error}") from None
    by_hand = "format_version" not in table
    version = RUN_FILES.version_of(table.pop("format_version", FIRST_VERSION))
    best = _take_table(table, "best", _best_fields(), required="update")
    radial = _take_table(table, "radial", _RADIAL_FIELDS, required="mixed")
    check_keys(table, setting_names())
    for name in table.keys() - {"model", "lattice", "sigma_r"}:  # Those can take other forms.
        FIELDS[name].parse(table[name])
    settings = RUN_FILES.with_former_defaults(table, version, by_hand)
    return RunFile(settings, best, RadialFindings(**radial) if radial else None)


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
