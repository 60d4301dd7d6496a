"""What a model provides to the kernels. Each takes the model's NamedTuple first.

A field is one flat array of time slices, each with one value per site. The toy model has a
single slice. `sign` is that of the fermion determinant, and 1 in models without one.
"""

from typing import Any

from sampler.arrays import Array
from sampler.kernels.jit import Generic, inlined

# In place of two sites: the plane in which `sector_point` shows a model's sectors.
SECTOR_PLANE = (-1, -1)


@Generic
def action(model: Any, field: Array) -> tuple[float, float]:
    """S and the sign."""
    raise NotImplementedError


@Generic
def gradient(model: Any, field: Array, out: Array) -> None:
    """Write ∂S/∂φ. HMC stays exact if this is only some fixed function of the field near it."""
    raise NotImplementedError


@Generic
def action_and_gradient(model: Any, field: Array, out: Array) -> tuple[float, float]:
    """Both at once, for models in which they share work."""
    gradient(model, field, out)
    return action(model, field)


@Generic
def shifted_action(
    model: Any, field: Array, current: float, site: int, n_sites: int, shift: float, scratch: Array
) -> tuple[float, float]:
    """S and the sign if every slice of one site were shifted; `current` is S as it is."""
    copy(field, scratch)
    shift_site(scratch, site, n_sites, shift)
    return action(model, scratch)


@Generic
def rough_cost(
    model: Any, field: Array, proposal: Array, log_jacobian: float, otherwise: float
) -> float:
    """ΔS − log J by a cheap action that screens proposals, or `otherwise` if there is none."""
    return otherwise


@Generic
def observe(model: Any, field: Array, n_sites: int, action: float, sign: float, out: Array) -> None:
    """Measure the field, and `write` the values to `out`."""
    raise NotImplementedError


@Generic
def sector(model: Any, field: Array, sign: float, index: int) -> float:
    """One of `Sectors.n_labels` whole numbers that change only at a barrier."""
    return sign


@Generic
def sector_point(
    model: Any, field: Array, n_sites: int, action: float, sign: float
) -> tuple[float, float]:
    """Where the field lies in the plane of sectors, if the model has one."""
    return 0.0, 0.0


@Generic
def wrap(model: Any, field: Array) -> None:
    """Take whole turns off a field of angles, which would else drift until it loses its digits."""


@inlined
def write(observables: Any, out: Array) -> None:
    """From a NamedTuple of floats. Its class also gives `Target.observables` their names."""
    for i in range(len(observables)):
        out[i] = observables[i]


@inlined
def copy(source: Array, destination: Array) -> None:
    for i in range(len(source)):
        destination[i] = source[i]


@inlined
def l1_norm(field: Array) -> float:
    total = 0.0
    for i in range(len(field)):
        total += abs(field[i])
    return total


@inlined
def sum_of_squares(values: Array) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i] * values[i]
    return total


@inlined
def site_sum(field: Array, site: int, n_sites: int) -> float:
    """Φ of one site: its field summed over the time slices."""
    total = 0.0
    while site < len(field):
        total += field[site]
        site += n_sites
    return total


@inlined
def phi_squared(field: Array, n_sites: int) -> float:
    total = 0.0
    for site in range(n_sites):
        phi = site_sum(field, site, n_sites)
        total += phi * phi
    return total


@inlined
def shift_site(field: Array, site: int, n_sites: int, shift: float) -> None:
    while site < len(field):
        field[site] += shift
        site += n_sites
