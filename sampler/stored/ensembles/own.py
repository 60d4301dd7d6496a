"""Ergoscope's own netCDF files, where they hold the whole field of a built-in model."""

import functools
import math
from collections.abc import Callable, Mapping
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


def is_built_in(settings: Mapping[str, Any]) -> bool:
    # A user's model may bear a listed one's name, but it has no settings of its own.
    has_settings = any(name in settings for name in names_with(Role.MODEL))
    return "lattice" in settings or (settings["model"] in MODELS and has_settings)


def has_fields(file: h5py.File, result: Result) -> bool:
    """A user's own model is not in the file, so its fields cannot be probed."""
    return is_built_in(result.settings) and hdf5.has(file.id, "posterior/field")


def _update_of(settings: Result) -> str:
    is_off = 0 in (settings.get("sigma_r"), settings.get("n_radial"))
    return PLAIN_HMC if is_off else settings.get("update", "radial")


def stored_chain(
    name: str,
    result: Result,
    count: int,
    shape: tuple[int, int],
    read: Callable[[int], tuple[Array, float]],
) -> Stored:
    """`read` gives a draw's field, of this `shape`, and its number of accepted trajectories."""
    settings = result.settings
    n_t, n_sites = shape

    def configuration(index: int) -> tuple[Array, Any, float]:
        field, accepted = read(index)
        action = math.nan  # It is not stored.
        return field, action, accepted / settings.n_hmc

    return Stored(
        name,
        "Ergoscope",
        count,
        n_sites,
        n_t * n_sites,
        settings.thin,
        configuration,
        {key: settings[key] for key in names_of_the_model() if key in settings},
        update=_update_of(settings),
    )


def read_own(file: h5py.File, name: str, result: Result) -> list[Stored]:
    fields = file["posterior/field"]
    accepted = file["sample_stats/hmc_accepted"]
    past_limits = InputError(f"fields of the shape {fields.shape} are past the limits")
    if fields.ndim != len(_AXES):
        raise past_limits
    chains, count, n_t, n_sites = fields.shape
    if chains > _MOST_CHAINS or count > MAX_CONFIGURATIONS:
        raise past_limits

    def read(chain: int, index: int) -> tuple[Array, float]:
        return fields[chain, index].ravel(), accepted[chain, index]

    return [
        stored_chain(name, result, count, (n_t, n_sites), functools.partial(read, chain))
        for chain in range(chains)
    ]
