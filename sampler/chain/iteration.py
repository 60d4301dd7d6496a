"""The loop over iterations, written once for every model and update."""

from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.kernels.cache import EntryPoint
from sampler.models import interface
from sampler.updates.walker import Walker, apply, plane_point

# The columns of an iteration's record. The model's observables follow them.
HMC_ACCEPTED, JUMPS_ACCEPTED, DIVERGENCES, CROSSINGS, PLANE_X, PLANE_Y, SECTOR = range(7)
COUNTS = slice(HMC_ACCEPTED, CROSSINGS + 1)
FIRST_OBSERVABLE = SECTOR + 1


@EntryPoint
def evaluate(model: Any, field: Array, gradient: Array) -> tuple[float, float]:
    """S and the sign; writes the gradient."""
    return interface.action_and_gradient(model, field, gradient)


@EntryPoint
def iterate(
    model: Any,
    jump: Any,
    probe: Any,
    hmc: Any,
    n_jumps: int,
    n_probes: int,
    n_trajectories: int,
    walker: Walker,
    rng: np.random.Generator,
    labels: Array,
    starts: Array,
    records: Array,
    actions: Array,
    fields: Array,
) -> None:
    """Fill one record and action per iteration, and `fields` too unless it is empty.

    With `starts`, the walker sets out from each in turn, for an equal share of the records.
    If no update is made, they are a stored chain, and the crossings between them are counted.
    One kernel serves a chain and its probes, since compiling is most of a first start.
    """
    field, status, n_sites = walker.field, walker.status[0], walker.n_sites
    rows_each = len(records) // max(len(starts), 1)
    restart, moves = 0, n_jumps + n_probes + n_trajectories
    for row in range(len(records)):
        if walker.halt[0]:
            return
        if row == restart:
            restart += rows_each
            if len(starts):
                interface.copy(starts[row // rows_each], field)
                status["action"], status["sign"] = interface.action(model, field)
                status["has_gradient"] = 0
            if moves or not row:
                for index in range(len(labels)):
                    labels[index] = interface.sector(model, field, status["sign"], index)
        jumps = trajectories = crossings = 0
        status["divergences"] = 0
        for _ in range(n_jumps):
            jumps += apply(jump, model, walker, rng)
        for _ in range(n_probes):
            jumps += apply(probe, model, walker, rng)
        for _ in range(n_trajectories):
            trajectories += apply(hmc, model, walker, rng)
        label_sum = 0.0
        for index in range(len(labels)):
            label = interface.sector(model, field, status["sign"], index)
            crossings += label != labels[index]
            labels[index] = label
            label_sum += label
        record = records[row]
        record[HMC_ACCEPTED], record[JUMPS_ACCEPTED] = trajectories, jumps
        record[DIVERGENCES], record[CROSSINGS] = status["divergences"], crossings
        action, sign = status["action"], status["sign"]
        record[PLANE_X], record[PLANE_Y] = plane_point(walker, field, action, sign)
        record[SECTOR], actions[row] = label_sum, action
        interface.observe(model, field, n_sites, action, sign, record[FIRST_OBSERVABLE:])
        if len(fields):
            interface.copy(field, fields[row])
