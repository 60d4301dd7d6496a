"""Ergoscope's own netCDF files, where they hold the whole field of a built-in model."""

import math
from typing import Any

import h5py

from sampler.arrays import Array
from sampler.errors import InputError
from sampler.files import hdf5
from sampler.files.ensemble import MAX_CONFIGURATIONS, Stored
from sampler.result import Result
from sampler.schema.catalogue import MODELS
from sampler.schema.kinds import Role
from sampler.schema.table import PLAIN_HMC, names_of_the_model, names_with

_MOST_CHAINS = 256
_AXES = ("chain", "draw", "slice", "site")


def has_fields(file: h5py.File, result: Result) -> bool:
    """A user's own model is not in the file, so its fields cannot be probed."""
    settings = result.settings
    # A user's model may bear a listed one's name, but it has no settings of its own.
    has_settings = any(name in settings for name in names_with(Role.MODEL))
    rebuildable = "lattice" in settings or (settings.model in MODELS and has_settings)
    return rebuildable and hdf5.has(file.id, "posterior/field")


def _update_of(settings: Result) -> str:
    is_off = 0 in (settings.get("sigma_r"), settings.get("n_radial"))
    return PLAIN_HMC if is_off else settings.get("update", "radial")


def read_own(file: h5py.File, name: str, result: Result) -> list[Stored]:
    settings = result.settings
    fields = file["posterior/field"]
    accepted = file["sample_stats/hmc_accepted"]
    past_limits = InputError(f"fields of the shape {fields.shape} are past the limits")
    if fields.ndim != len(_AXES):
        raise past_limits
    chains, count, n_t, n_sites = fields.shape
    if chains > _MOST_CHAINS or count > MAX_CONFIGURATIONS:
        raise past_limits
    model = {key: settings[key] for key in names_of_the_model() if key in settings}

    def stored(chain: int) -> Stored:
        def configuration(index: int) -> tuple[Array, Any, float]:
            action = math.nan  # It is not stored.
            acceptance = accepted[chain, index] / settings.n_hmc
            return fields[chain, index].ravel(), action, acceptance

        dimension = n_t * n_sites
        return Stored(
            name,
            "Ergoscope",
            count,
            n_sites,
            dimension,
            settings.thin,
            configuration,
            model,
            update=_update_of(settings),
        )

    return [stored(chain) for chain in range(chains)]
