"""NSL's YAML files, where they were given together with the chains that they describe."""

import re
from collections.abc import Sequence
from typing import Any

from sampler.errors import InputError
from sampler.files.text import PathLike, decode, read_file
from sampler.lattices.readers.lattice_file import parse_lattice

# Such a file is known by its key `adjacency`, outside a comment.
_PARAMETERS = re.compile(r"""^(?!#)(.*[{,])?[ \t]*["']?adjacency["']?[ \t]*:""", re.M)


def holds_parameters(path: PathLike) -> bool:
    try:
        text = decode(read_file(path)[0])
    except InputError:  # Binary, or too large to be one.
        return False
    return bool(_PARAMETERS.search(text))


def _system(content: bytes) -> Any:
    try:
        lattice, couplings = parse_lattice(content, "")
    except InputError as error:  # The check reports it, or judges the series alone.
        return str(error)
    return lattice.matrix().tolist(), couplings


def shared_parameters(paths: Sequence[PathLike]) -> PathLike:
    """Each chain may come with its own file, and the first then stands for all."""
    (first, first_name), *others = map(read_file, paths)
    for content, name in others:
        if _system(content) != _system(first):
            raise InputError(f"{name} and {first_name} describe different systems")
    return paths[0]
