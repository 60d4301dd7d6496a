"""Values near and far, by which a resumed run can tell that a user's model is still its own."""

from typing import Any

import numpy as np

from sampler.models.own import trials
from sampler.models.own.checked import CheckedFunctions
from sampler.models.own.functions import Function

_POINTS = 48  # Saved runs hold the values at these very points, so they must never change.


def signature_of(functions: CheckedFunctions) -> dict[str, Any]:
    dim, width, centre, period = functions.space
    scales = width * np.geomspace(0.01, 1000, _POINTS)[:, None]
    points = scales * np.random.default_rng(3).standard_normal((_POINTS, dim))
    if centre is not None:
        points += centre

    def values(function: Function) -> list[float]:
        return [trials.value_at(function, point) for point in points]

    signature: dict[str, Any] = {
        "dim": dim,
        "width": width,
        "start": centre,
        "action": values(functions.action),
        "observables": {name: values(each) for name, each in functions.observables.items()},
    }
    if period:
        signature["period"] = period
    if hop := functions.hop:
        signature["hop"] = [hop.fingerprint(x, seed) for seed, x in enumerate(points)]
    return signature
