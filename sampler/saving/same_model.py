"""A user's model is in no file, so a file holds its signature: some of its values."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

from sampler.errors import InputError, quote
from sampler.models.target import Target
from sampler.result import plain
from sampler.settings.overriding import SIGNATURE


def signature_of(target: Target) -> dict[str, Any]:
    """What to store beside the settings."""
    signature = target.signature()
    return {SIGNATURE: plain(signature)} if signature else {}


def _same_value(old: float | None, new: float | None) -> bool:
    """Another processor may round otherwise. None stands for a point without weight."""
    if old is None or new is None:
        return old is new
    return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12)


def _same_values(before: list[Any], now: list[Any]) -> bool:
    return all(map(_same_value, before, now))


def _change(before: Mapping[str, Any], now: Mapping[str, Any]) -> str | None:
    for key in ("dim", "period", "width", "start"):  # Only angles have a period.
        if before.get(key) != now.get(key):
            return f"{key} was {quote(before.get(key))} and is now {quote(now.get(key))}"
    if ("hop" in before) != ("hop" in now):
        return "the hop is missing now" if "hop" in before else "it had no hop"
    if not _same_values(before.get("hop", []), now.get("hop", [])):
        return "the hop has changed"
    if not _same_values(before["action"], now["action"]):
        return "the action has changed"
    for name in before["observables"]:  # One may be added. It is then measured from now on.
        if name not in now["observables"]:
            return f"the observable {name} is missing now"
        if not _same_values(before["observables"][name], now["observables"][name]):
            return f"the observable {name} has changed"
    return None


def check_same_model(before: Mapping[str, Any] | None, now: Mapping[str, Any] | None) -> None:
    """Each is a signature, or None for a built-in model or a file from before signatures."""
    if before and now:
        change = _change(before, now)
        if change:
            raise InputError(f"cannot resume with another model: {change}; use overwrite")
    elif before:
        raise InputError("cannot resume with another model: this was a run of your own model")
    elif now:
        message = (
            "The stored results do not say which action they are of. Make sure it is this one."
        )
        warnings.warn(message, stacklevel=2)
