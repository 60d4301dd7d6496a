"""What is known of a table from outside it: its key columns, and GetDist's names for it."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from sampler.errors import InputError, quote
from sampler.files.text import PathLike, decode, located, read_file
from sampler.rounding import counted

NAMES_SUFFIX = ".paramnames"
_LEADING_COLUMNS = ["weight", "minuslogpost"]  # GetDist's file of names leaves these out.


class Hints(NamedTuple):
    by: Sequence[str] = ()  # The key columns, if the user named them.
    names_file: PathLike | None = None

    def for_file(self, chain: Path) -> "Hints":
        """The chains root.txt, root_1.txt and root.1.txt have their names in root.paramnames."""
        if self.names_file is None and chain.suffix == ".txt":
            for root in (chain.stem, re.sub(r"(_+|\.)\d+$", "", chain.stem)):
                beside = chain.with_name(root + NAMES_SUFFIX)
                if beside.is_file():
                    return self._replace(names_file=beside)
        return self

    def header(self, own: list[str]) -> tuple[list[str], list[str]]:
        """The names of a table's columns, and a note if they are not its `own`."""
        if self.names_file is None:
            return own, []
        content, file = read_file(self.names_file)
        if any(own):
            return own, [f"It names its columns itself, so {file} was not used."]
        with located(file):
            names = _LEADING_COLUMNS + _parameters(decode(content))
        if len(names) != len(own):
            raise InputError(
                f"it has {counted(len(own), 'columns')}, but the weight, −log L and the "
                f"parameters in {file} make {len(names):,}"
            )
        return names, [f"It was read as GetDist's weight, −log L and the parameters in {file}."]


def _parameters(text: str) -> list[str]:
    """Each line has a name, with a * if it is derived, and then a label."""
    names = [line.split()[0] for line in text.split("\n") if line.strip()]
    return [name.rstrip("*") for name in names if not name.startswith("#")]


def hints_among(inputs: list[Any], by: Any) -> tuple[list[Any], Hints]:
    """The inputs that are chains, and what the others and `by` say about them."""
    keys = by.split(",") if isinstance(by, str) else [] if by is None else by
    if not isinstance(keys, list | tuple) or not all(isinstance(key, str) for key in keys):
        raise InputError(f"by must be the name of a column, or a list of them, not {quote(by)}")
    chains: list[Any] = []
    files: list[Any] = []
    for each in inputs:
        holds_names = isinstance(each, str | Path) and Path(each).suffix == NAMES_SUFFIX
        (files if holds_names else chains).append(each)
    if len(files) > 1:
        raise InputError(f"give only one {NAMES_SUFFIX} file, which then names every chain")
    if not chains:
        raise InputError(f"a {NAMES_SUFFIX} file holds only names; add the chains that it names")
    return chains, Hints([key.strip() for key in keys if key.strip()], next(iter(files), None))
