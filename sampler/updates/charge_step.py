"""`winding` for a field of angles: add or remove one unit of topological charge.

The unit is spread evenly, so it costs little action. The step has no Jacobian and no parameter.
Albandea et al. (arXiv:2106.14234) call a local form of it a winding step.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.updates.barker import barker
from sampler.updates.update import Update
from sampler.updates.walker import Walker, apply, metropolis, trace_point


class ChargeStep(NamedTuple):
    unit: Array  # The smoothest field of charge 1.
    by_barker: bool = False  # For a shift that may come round to its start, such as half a turn.


@apply.register(ChargeStep)
def _step(update: ChargeStep, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    direction = 1.0 if rng.random() < 0.5 else -1.0
    for i in range(len(walker.field)):
        walker.proposal[i] = walker.field[i] + direction * update.unit[i]
    trace_point(model, walker, walker.field)
    trace_point(model, walker, walker.proposal)
    proposed = interface.action(model, walker.proposal)
    if update.by_barker:
        accepted = barker(walker, rng, proposed)
    else:
        accepted = metropolis(walker, rng, proposed, 0.0, 0.0)
    if accepted:
        interface.copy(walker.proposal, walker.field)
    return int(accepted)


def charge_step(unit: Array, seconds: float) -> Update:
    meaning = "A winding update adds or removes one unit of the topological charge Q."
    return Update("winding", partial(ChargeStep, unit), seconds, meaning=meaning)
