"""Move each site's Φ up or down by one period of the barriers: 2π (Hubbard) or π (toy)."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sampler.updates.shifts import Shifts, try_shift
from sampler.updates.update import Update
from sampler.updates.walker import Walker, apply


class Winding(NamedTuple):
    shift_per_slice: float
    screening: float


@apply.register(Winding)
def _wind_sites(update: Winding, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    accepted = 0
    for site in range(walker.n_sites):
        if walker.halt[0]:
            break
        direction = 1.0 if rng.random() < 0.5 else -1.0
        shift = direction * update.shift_per_slice
        accepted += try_shift(model, walker, rng, site, shift, 0.0, update.screening)
    return accepted


def winding(shifts: Shifts, period: float, n_slices: int = 1) -> Update:
    data = partial(Winding, period / n_slices, shifts.screening)
    return Update(
        "winding",
        data,
        shifts.sweep_seconds,
        proposals=shifts.n_sites,
        meaning="A winding update shifts one site at a time by the distance between two barriers.",
    )
