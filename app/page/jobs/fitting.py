"""Whether a result is still one of the settings that the page shows."""

from collections.abc import Collection
from typing import Any

from sampler.frontend import Settings, following_the_size
from sampler.schema.kinds import Role
from sampler.schema.table import FIELDS, names_with

_OF_TRAJECTORIES = ("integrator", "force", "trajectory_length", "n_hmc")
_OF_CHAINS = (*_OF_TRAJECTORIES, "n_md", "update", *names_with(Role.UPDATE), "n_radial", "thin")
# The settings that bear on each kind of result, beside those of the model.
_BEARING = {
    "tune": _OF_TRAJECTORIES,
    "scan": (*_OF_TRAJECTORIES, "n_md", "update", "n_radial", "observable"),
    "scaling": ("integrator", "force", "n_hmc", "update", "n_radial", "observable"),
    "map": ("integrator", "n_hmc", "observable"),
    "limit": ("integrator", "force", "n_hmc"),
    "run": _OF_CHAINS,
    "export": _OF_CHAINS,
}
_MOST_NAMED = 3  # More differences would not be read.


def _model_name(settings: Settings) -> str:
    target = settings.target
    return target.lattice.name if target.lattice else target.name


def _spelt_out(values: dict[str, Any], names: list[str]) -> str:
    def text(value: Any) -> str:
        return f"{value:g}" if isinstance(value, float) else str(value)

    given = [name for name in names if values.get(name) is not None]
    return ", ".join(f"{FIELDS[name].label} = {text(values[name])}" for name in given)


def difference(kind: str, then: Settings, now: Settings, varied: Collection[str] = ()) -> str:
    """A sentence on what has changed since a job began, or "" if nothing that bears on it."""
    if _model_name(then) != _model_name(now):
        return f"It is for {_model_name(then)}, and the page shows {_model_name(now)}."
    if then.target.lattice != now.target.lattice:
        return "It is for another lattice of the same name."
    names = [name for name in (*then.target.settings, *_BEARING[kind]) if name not in varied]
    if kind == "scaling":
        names = [name for name in names if name not in following_the_size(then.target)]
    if not then.uses_n_md:  # Tuning then sets T, as it otherwise sets N_MD.
        idle = "trajectory_length" if kind == "tune" else "n_md"
        names = [name for name in names if name != idle]
    before, after = then.to_dict(), now.to_dict()
    changed = [name for name in names if before.get(name) != after.get(name)][:_MOST_NAMED]
    if not changed:
        return ""
    return f"It has {_spelt_out(before, changed)}, and the page has {_spelt_out(after, changed)}."
