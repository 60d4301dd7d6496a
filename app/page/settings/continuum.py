"""The setting `fixed_ratio`: a model's size follows its coupling towards the continuum limit."""

from collections.abc import Mapping
from typing import Any

from sampler.frontend import InputError, Target
from sampler.schema.table import FIELDS
from sampler.tables.formatting import number


def following_size(target: Target, ratio: float) -> dict[str, int]:
    """The setting of the size that comes nearest to this ratio, at the target's coupling."""
    continuum, size = target.continuum, target.size
    if continuum is None or size is None:
        raise InputError(f"fixed_ratio does not apply to the {target.name} model")
    return {size.field.name: continuum.size_at(target.settings[continuum.coupling], ratio)}


def keeping_the_ratio(
    target: Target, ratio: float | None, changes: Mapping[str, Any]
) -> dict[str, Any]:
    """What else a control changes. The switch, and a typed size, fix the ratio as it then is.

    The ratio is a setting of its own, because rounding the size again and again would let it drift.
    """
    continuum, size = target.continuum, target.size
    if continuum is None or size is None:
        return {}
    switch = changes.get("fixed_ratio", ratio)
    if switch is None or switch is False:
        return {"fixed_ratio": None}
    size_name = size.field.name
    if switch is True or changes.get(size_name) is not None:
        names = size_name, continuum.coupling
        values = [FIELDS[name].parse(changes.get(name) or target.settings[name]) for name in names]
        return {"fixed_ratio": continuum.ratio(*values)}
    if changes.keys() & {continuum.coupling, "fixed_ratio"}:
        return {size_name: None}  # So it follows.
    return {}


def switch_label(target: Target, ratio: float | None) -> str:
    """It gives the true ratio too, where no whole size meets the fixed one."""
    continuum, size = target.continuum, target.size
    assert continuum
    assert size
    settings = target.settings
    now = number(continuum.ratio(settings[size.field.name], settings[continuum.coupling]), 3)
    if ratio is None or number(ratio, 3) == now:
        return f"Keep {continuum.ratio_label} fixed at {now}"
    return f"Keep {continuum.ratio_label} near {number(ratio, 3)} (now {now})"
