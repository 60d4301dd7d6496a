"""The loop over iterations, written once for every model and update."""

from typing import Any, NamedTuple

from numpy.random import Generator

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.kernels.cache import EntryPoint
from sampler.kernels.jit import inlined
from sampler.updates.walker import Walker, apply, plane_point

# The columns of an iteration's record. The observables follow them.
HMC_ACCEPTED, JUMPS_ACCEPTED, DIVERGENCES, CROSSINGS, UNSTABLE, EXTRA_STEPS = range(6)
COUNTS = slice(HMC_ACCEPTED, EXTRA_STEPS + 1)
ACCEPTED = slice(HMC_ACCEPTED, JUMPS_ACCEPTED + 1)
PLANE_X, PLANE_Y, SECTOR = range(COUNTS.stop, COUNTS.stop + 3)
FIRST_OBSERVABLE = SECTOR + 1


class Batch(NamedTuple):
    """The iterations that one call makes, and the arrays that it fills."""

    n_jumps: int  # In each iteration, as are the next two.
    n_probes: int
    n_trajectories: int
    #: Without any, the walker goes on from where it stands. Otherwise it sets out from each in
    #: turn, for an equal share of the iterations.
    starts: Array
    records: Array  # One row for each iteration.
    fields: Array  # Likewise, or empty.
    energy_changes: Array  # ΔH by iteration and trajectory.


@inlined
def _place(model: Any, walker: Walker, field: Array) -> None:
    status = walker.status[0]
    interface.copy(field, walker.field)
    status["action"], status["sign"] = interface.action(model, walker.field)
    status["has_gradient"] = 0


@inlined
def _note_sector(model: Any, walker: Walker) -> tuple[int, float]:
    """Write the labels of the walker's sector. Returns how many have changed, and their sum."""
    labels, changes, total = walker.labels, 0, 0.0
    for index in range(len(labels)):
        label = interface.sector(model, walker.field, walker.status[0]["sign"], index)
        changes += label != labels[index]
        labels[index] = label
        total += label
    return changes, total


@inlined
def _record(model: Any, walker: Walker, record: Array) -> None:
    """Measure the walker's field. Its labels are still those of the field before."""
    field, status = walker.field, walker.status[0]
    action, sign = status["action"], status["sign"]
    record[CROSSINGS], record[SECTOR] = _note_sector(model, walker)
    record[PLANE_X], record[PLANE_Y] = plane_point(model, walker, field, action, sign)
    interface.observe(model, field, walker.n_sites, action, sign, record[FIRST_OBSERVABLE:])


@EntryPoint
def iterate(
    model: Any, jump: Any, probe: Any, hmc: Any, walker: Walker, rng: Generator, batch: Batch
) -> None:
    """Make the batch's iterations. The classes of the first four arguments select the code.

    One kernel serves a chain and its probes, because compiling is most of a first start.
    """
    starts, records, fields = batch.starts, batch.records, batch.fields
    status = walker.status[0]
    n_stretches = max(len(starts), 1)
    rows_each = len(records) // n_stretches
    for stretch in range(n_stretches):
        if len(starts):
            _place(model, walker, starts[stretch])
        _note_sector(model, walker)
        for row in range(stretch * rows_each, (stretch + 1) * rows_each):
            if walker.halt[0]:
                return
            jumps = trajectories = 0
            status["divergences"] = status["unstable"] = status["extra_steps"] = 0
            for _ in range(batch.n_jumps):
                jumps += apply(jump, model, walker, rng)
            for _ in range(batch.n_probes):
                jumps += apply(probe, model, walker, rng)
            for number in range(batch.n_trajectories):
                trajectories += apply(hmc, model, walker, rng)
                batch.energy_changes[row, number] = status["energy_change"]
            interface.wrap(model, walker.field)
            record = records[row]
            record[HMC_ACCEPTED], record[JUMPS_ACCEPTED] = trajectories, jumps
            record[DIVERGENCES] = status["divergences"]
            record[UNSTABLE], record[EXTRA_STEPS] = status["unstable"], status["extra_steps"]
            _record(model, walker, record)
            if len(fields):
                interface.copy(walker.field, fields[row])


@EntryPoint
def record_stored(
    model: Any, walker: Walker, fields: Array, records: Array, actions: Array
) -> None:
    """Measure the successive fields of a stored chain, and count the crossings between them."""
    for row in range(len(fields)):
        _place(model, walker, fields[row])
        _record(model, walker, records[row])
        actions[row] = walker.status[0]["action"]
    if len(fields):
        records[0, CROSSINGS] = 0
