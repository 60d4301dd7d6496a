"""The Metropolis algorithm, as a trajectory with the force switched off.

The field then drifts to φ + Tp and the momentum stays as it is, so ΔH = ΔS
(N. Metropolis, A. and M. Rosenbluth, A. and E. Teller, J. Chem. Phys. 21, 1087).
"""

from typing import Any, NamedTuple

import numpy as np

from sampler.kernels import interface
from sampler.updates.walker import Walker, apply, metropolis, trace_point


class RandomWalk(NamedTuple):
    step: float  # T


@apply.register(RandomWalk)
def _drift(walk: RandomWalk, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    for i in range(len(walker.field)):
        walker.proposal[i] = walker.field[i] + walk.step * rng.standard_normal()
    trace_point(model, walker, walker.field)
    trace_point(model, walker, walker.proposal)
    accepted = metropolis(walker, rng, interface.action(model, walker.proposal), 0.0, 0.0)
    if accepted:
        interface.copy(walker.proposal, walker.field)
    return int(accepted)
