"""Settings in words, for the sides' headings and for the captions of saved pictures."""

from collections.abc import Mapping, Sequence
from typing import Any

from sampler.frontend import Settings
from sampler.schema.table import FIELDS
from sampler.tables.formatting import number

# Where "symbol = value" would not be understood. Beside β, a bare T reads as a temperature.
_PHRASES = {
    "trajectory_length": "length T = {}",
    "integrator": "{} integrator",
    "n_radial": "{} per iteration",
    "n_hmc": "{} trajectories per iteration",
}


def _in_words(value: Any) -> str:
    """A setting may be a number, a switch or a choice."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else number(value)


def spelt_out(values: Mapping[str, Any]) -> list[str]:
    phrases = {name: _PHRASES.get(name, f"{FIELDS[name].label} = {{}}") for name in values}
    return [phrases[name].format(_in_words(value)) for name, value in values.items()]


def _in_use(side: Settings) -> dict[str, Any]:
    """Metropolis has no N_MD, and its side's title already names it."""
    values = side.to_dict()
    if not side.uses_n_md:
        del values["n_md"], values["integrator"]
    return values


def differences(sides: Sequence[Settings]) -> list[dict[str, Any]]:
    """For each side, its values of the settings in which the other differs, but for the update."""
    left, right = (_in_use(side) for side in sides)
    told_by_the_title = {"update"}
    if not all(side.jump for side in sides):  # Plain HMC has no jump to compare with.
        told_by_the_title |= {"n_radial", *sides[0].parameter_values, *sides[1].parameter_values}
    names = [name for name in FIELDS if left.get(name) != right.get(name)]
    names = [name for name in names if name not in told_by_the_title]
    return [
        {name: values[name] for name in names if values.get(name) is not None}
        for values in (left, right)
    ]
