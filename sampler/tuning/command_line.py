"""A command that a user can paste into a shell."""

import os
import shlex
from collections.abc import Mapping
from numbers import Real
from typing import Any

from sampler.schema.table import setting_names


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
        elif isinstance(value, str | os.PathLike | Real):
            words += [f"--{flag}", str(value)]
        else:
            return None
    return shlex.join(words)
