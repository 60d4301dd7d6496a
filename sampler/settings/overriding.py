"""Which settings of a run file, or of a resumed run, are made void by those given beside it."""

from collections.abc import Mapping
from typing import Any

from sampler.schema.kinds import Role
from sampler.schema.table import ALL_SCALES, HARMONIC, METROPOLIS, UPDATE_NAMES, names_with

SIGNATURE = "model_signature"  # Files store it beside the settings, but it is none of them.


def _voided(stored: Mapping[str, Any], given: Mapping[str, Any]) -> set[str]:
    void = {SIGNATURE}
    if given.keys() & {"model", "lattice"}:
        void |= {"model", "lattice"}
    if "update" in given and given["update"] != stored.get("update", UPDATE_NAMES[0]):
        void |= set(names_with(Role.UPDATE))  # Each update has a parameter of its own, or none.
    was_harmonic = stored.get("integrator") == HARMONIC
    if "integrator" in given and (given["integrator"] == HARMONIC) != was_harmonic:
        void.add("n_md")  # The others take the same steps.
    if stored.get("integrator") == METROPOLIS and given.get("integrator", METROPOLIS) != METROPOLIS:
        void.add("trajectory_length")  # It was a single step, far too short for a trajectory.
    has_new_s = "wolff_s" in given and given["wolff_s"] != stored.get("wolff_s")
    if has_new_s and stored.get("window") == ALL_SCALES:  # Only Wolff's window has an S.
        void.add("window")
    return void


def overridden(stored: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Stored settings under those given now. Stored ones that these make void are dropped."""
    given = {name: value for name, value in flags.items() if value is not None}
    void = _voided(stored, given)
    kept = {name: value for name, value in stored.items() if name not in void}
    return {name: value for name, value in kept.items() if value is not None} | given
