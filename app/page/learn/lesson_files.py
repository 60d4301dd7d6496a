"""The lessons' files in a folder: their order, and the names that links know them by."""

import re
from pathlib import Path

from sampler.frontend import note

BUILT_IN = Path(__file__).parents[2] / "lessons"


def _with_numbers(path: Path) -> list[str | int]:
    """So that 2 comes before 10."""
    parts = re.split(r"(\d+)", path.name)
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _short_name(path: Path) -> str:
    return re.sub(r"^\d+-", "", path.stem)


def paths_by_name(folder: Path) -> dict[str, Path]:
    """A lesson's name is that of its file without the leading number, unless that is taken."""
    paths = sorted(folder.glob("*.md"))
    # The last in the alphabet gets a contested name. Links that were handed out rely on that.
    owners = {_short_name(path): path for path in paths}
    named = {}
    for path in sorted(paths, key=_with_numbers):
        name = _short_name(path)
        owner = owners[name]
        if owner != path:
            note(
                f"{path.name}: the link ?lesson={name} leads to {owner.name}, so this lesson gets "
                f"?lesson={path.name}"
            )
            name = path.name
        named[name] = path
    return named
