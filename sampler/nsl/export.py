"""Write the parameter file of the production code NSL."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import yaml

from sampler.errors import InputError
from sampler.lattices.lattice import Lattice
from sampler.lattices.system import System
from sampler.nsl.parameters import NSL_KEYS
from sampler.nsl.rounding import rounding_warnings
from sampler.schema.table import CHEAP, LEAPFROG
from sampler.settings.settings import Settings
from sampler.version import FORMAT_VERSION, __version__

START_GROUPS = 2  # NSL goes on from a file that holds two configurations, and crashes on one.
# The widths of the field for which NSL's own start, of width 1, will do. A rule of thumb.
_NARROWEST, _WIDEST = 0.8, 2.0
_COMMENT_WIDTH = 98  # With "# " before it, a line has 100 characters.
_READER = (
    "Run it with example_RadialMCMC -f FILE, from NSL's branch complex_reformulation. "
    "example_MCMC takes the same file, and silently runs plain HMC."
)


def exportable_system(settings: Settings) -> System:
    """The lattice and couplings, if NSL can run these settings."""
    system = settings.target.system
    if system is None:
        raise InputError(f"NSL runs Hubbard models, not the {settings.target.name} model")
    if settings.integrator != LEAPFROG:
        raise InputError(
            f"NSL has no {settings.integrator} integrator, and leapfrog needs another N_MD; tune "
            "again with leapfrog: export with --integrator leapfrog --tune"
        )
    if settings.force == CHEAP:
        raise InputError(
            "NSL has no cheap force, and a rough one needs another N_MD; export with --force auto"
        )
    if settings.written_jump.name != "radial":
        raise InputError(
            f"NSL has no {settings.written_jump.name} update, only the radial one; export with "
            "--update radial --tune --starts 16 for many chains that start in the right sectors, "
            "or sample here with ergoscope run"
        )
    return system


def start_warnings(settings: Settings) -> list[str]:
    """Why NSL's own start, φ ~ N(0, 1), would be unsafe.

    For perylene it is 3.5 times too wide. After `Ntherm: 100`, NSL then accepts 14% of its
    trajectories in place of 66%, and gives a mean `phi_squared` of 153 in place of 79.
    """
    width = settings.target.width
    causes = []
    if not _NARROWEST <= width <= _WIDEST:
        how = f"{1 / width:.1f} times too wide" if width < 1 else f"{width:.1f} times too narrow"
        causes.append(f"it is {how}, so the chain can stay far from equilibrium long after Ntherm")
    if settings.jump is None:
        causes.append("plain HMC can stay in whichever sector it starts in")
    if not causes:
        return []
    return [f"NSL's own start is unsafe here: {'; and '.join(causes)}. Use export --starts."]


def group_name(lattice: Lattice) -> str:
    """NSL names an HDF5 group after the system, where "/" and "." act as in a path."""
    return "lattice" if lattice.name == "." else lattice.name.replace("/", "_")


def as_comments(paragraphs: Sequence[str]) -> str:
    lines = []
    for text in paragraphs:
        printable = "".join(letter if letter.isprintable() else " " for letter in text)
        lines += textwrap.wrap(printable, _COMMENT_WIDTH, break_on_hyphens=False)
    return "".join(f"# {line}\n" for line in lines)


def format_nsl(settings: Settings, notes: Sequence[str] = (), start: str | None = None) -> str:
    """`notes` become comments. `start` names an HDF5 file from which NSL is to go on."""
    model = exportable_system(settings)
    lattice = model.lattice
    values = settings.to_dict()
    values["steps"] = math.ceil(settings.steps / settings.thin)  # NSL counts the saved draws.
    if start:
        values["steps"] += START_GROUPS
    table: dict[str, Any] = {}
    for section, names in NSL_KEYS.items():
        table[section] = {key: values[name] for key, name in names.items() if name}
    table["fileIO"] = {"h5file": start or "ensemble.h5"}
    table["measurements"] = {"Number Time Sources": model.n_t}
    strengths = [model.kappa * bond.strength for bond in lattice.bonds] or [model.kappa]
    places = lattice.positions or lattice.drawing.round(6).tolist()
    table["system"] = {
        "name": group_name(lattice),
        "nions": lattice.n_sites,
        "Nt": model.n_t,
        "beta": model.beta,
        "U": model.u,
        "hopping": strengths if len(set(strengths)) > 1 else strengths[0],
        "adjacency": [list(bond[:2]) for bond in lattice.bonds],
        "positions": [[*place, 0.0][:3] for place in places],  # NSL wants x, y and z.
    }
    # A comment, since NSL defines the keys.
    heading = f"# NSL parameters from Ergoscope {__version__}, format_version {FORMAT_VERSION}\n"
    going_on = (
        f"Run it in the folder of {start}: NSL goes on from that file, and appends to it. "
        f"Nconf counts the {START_GROUPS} configurations that it holds."
    )
    on_the_start = [going_on] if start else start_warnings(settings)
    heading += as_comments([_READER, *rounding_warnings(model), *notes, *on_the_start])
    return heading + yaml.dump(table, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


class _Dumper(yaml.SafeDumper):
    """Sections as blocks and lists on a line, as in NSL's own files."""


def _on_one_line(dumper: _Dumper, items: list[Any]) -> yaml.Node:
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)


_Dumper.add_representer(list, _on_one_line)
