"""The errors that a user wants to reach, as `run`, `check` and `scan` take them."""

import math
from collections.abc import Iterable, Mapping, Sequence

from sampler.errors import InputError, quote, unknown
from sampler.schema.kinds import to_number

TargetErrors = Mapping[str, float] | Sequence[str] | str


def _pairs(given: TargetErrors) -> list[tuple[str, object]]:
    if isinstance(given, Mapping):
        return list(given.items())
    pairs: list[tuple[str, object]] = []
    for text in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(text, str) or "=" not in text:
            raise InputError(
                f"target_error must be NAME=VALUE, such as l1_norm=1e-3, not {quote(text)}"
            )
        name, _, value = text.rpartition("=")  # A column's name may hold an equals sign.
        pairs.append((name.strip(), value))
    return pairs


def parse_target_errors(given: TargetErrors | None, names: Iterable[str]) -> dict[str, float]:
    """The wanted error of each observable that has one. `names` are those that can have one."""
    known = list(names)
    wanted: dict[str, float] = {}
    for name, value in _pairs({} if given is None else given):
        if name not in known:
            raise unknown("observable", name, known)
        if name in wanted:
            raise InputError(f"target_error names {name} twice")
        error = to_number(value)
        if not 0 < error < math.inf:
            raise InputError(
                f"the target error of {name} must be a number above 0, not {quote(value)}"
            )
        wanted[name] = error
    return wanted
