"""The settings that a scan varies, and their values."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any

from sampler.errors import InputError, quote, unknown
from sampler.schema.table import FIELDS, POINTS_LIMIT, setting_names

Vary = Mapping[str, Any] | Sequence[str] | str

MOST_VARIED = 2  # A table or a map has no more sides.
MOST_CELLS = 400


def label_of(name: str) -> str:
    return FIELDS[name].label if name in FIELDS else name.capitalize()


def _split(text: str) -> list[str]:
    """At the commas, except those within a formula's brackets."""
    parts, depth = [""], 0
    for letter in text:
        if letter == "(":
            depth += 1
        elif letter == ")":
            depth -= 1
        if letter == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts]


def as_list(values: Any) -> list[Any]:
    """From text with commas, a sequence or a single value. The order stays."""
    if isinstance(values, str):
        return _split(values)
    is_sequence = isinstance(values, list | tuple | range) or getattr(values, "ndim", 0) > 0
    return list(values) if is_sequence else [values]


def _lattice(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not value:
        raise InputError(f"a varied lattice must be a name or a file, not {quote(value)}")
    return str(os.fspath(value))


def _values(name: str, given: Any) -> list[Any]:
    listed = as_list(given)
    if not 1 <= len(listed) <= POINTS_LIMIT:
        raise InputError(f"vary takes 1 to {POINTS_LIMIT} values of {name}, not {len(listed)}")
    parse = _lattice if name == "lattice" else FIELDS[name].parse
    values = [parse(value) for value in listed]
    for value in values:
        if values.count(value) > 1:
            raise InputError(f"vary lists {name} = {quote(value)} twice")
    return values


def vary_pairs(given: Vary) -> list[tuple[str, Any]]:
    """Each name with its values, both still unchecked."""
    if isinstance(given, Mapping):
        return list(given.items())
    pairs = []
    for text in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(text, str) or "=" not in text:
            raise InputError(f"vary must be NAME=A,B,…, such as beta=1,2,4, not {quote(text)}")
        name, _, values = text.partition("=")
        pairs.append((name.strip().replace("-", "_"), values))
    return pairs


def parse_vary(given: Vary) -> dict[str, list[Any]]:
    """The checked values of each varied setting, in the order in which they were given."""
    pairs = vary_pairs(given)
    if not 1 <= len(pairs) <= MOST_VARIED:
        raise InputError(f"vary takes one or two settings, not {len(pairs)}")
    varied: dict[str, list[Any]] = {}
    for name, values in pairs:
        if name not in setting_names():
            raise unknown("setting", name, setting_names())
        if name in varied:
            raise InputError(f"vary names {name} twice")
        varied[name] = _values(name, values)
    cells = math.prod(map(len, varied.values()))
    if cells > MOST_CELLS:
        raise InputError(f"a grid may have {MOST_CELLS} points, and this one has {cells:,}")
    return varied
