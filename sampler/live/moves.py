"""A traced iteration, read back as the proposals that it made."""

from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.settings.settings import Settings

HMC = "hmc"
_NO_CHANCE = 700  # Above this ΔH, its exponential underflows.


class Move(NamedTuple):
    update: str
    path: Array  # Rows of (x, y), from where the chain stood to the proposal.
    energy_change: float  # ΔH of a trajectory, and ΔS of any other update.
    log_jacobian: float
    probability: float
    accepted: bool
    gamma: float | None = None  # Of an update that scales by e^γ.
    energies: Array | None = None  # Of a trajectory: rows of S and p²/2, step by step.
    is_tempered: bool = False  # A jump that is itself a trajectory.
    halvings: int = 0
    failed_path: Array | None = None  # Of a trajectory that was halved: its first try.
    actions: Array | None = None  # S at each point of the path.
    fields: Array | None = None  # The whole field there, unless the trace had no room for it.
    total_energy: float | None = None  # Of a trajectory: H at its start.
    #: Of a trajectory in a plane of two sites: their first momenta, in standard deviations.
    kick: Array | None = None

    @property
    def is_one_way(self) -> bool:
        """Whether it had no chance only because its way back needed fewer halvings."""
        return bool(self.halvings) and self.probability == 0 and self.energy_change < _NO_CHANCE

    @property
    def energy_gains(self) -> Array | None:
        """How far H lies above its start, step by step."""
        if self.energies is None:
            return None
        totals = self.energies.sum(axis=1)
        return totals - totals[0]


def _gamma(settings: Settings, path: Array, log_jacobian: float) -> float | None:
    jacobian = settings.written_update.jacobian
    if jacobian is None or jacobian.components is None:
        return None
    if settings.omits_jacobian:  # Then only the path tells.
        before, after = np.hypot(*path.T)
        with np.errstate(all="ignore"):
            return float(np.log(after / before))
    return log_jacobian / jacobian.components


def _energies(points: Array) -> Array | None:
    """None if the path has no momenta, or has diverged."""
    energies = np.column_stack([points["action"], points["kinetic"]])
    return energies if len(energies) and np.isfinite(energies).all() else None


def _path(points: Array) -> Array:
    return np.column_stack([points["x"], points["y"]])


def _kick(settings: Settings, first_point: Array) -> Array | None:
    sums = np.array([first_point["kick_x"], first_point["kick_y"]])
    return sums / np.sqrt(settings.target.n_slices) if sums.any() else None


def read_moves(settings: Settings, trace: Array, trace_fields: Array | None = None) -> list[Move]:
    """The trace holds each proposal's points, and then one row with its outcome."""
    moves = []
    start = 0
    for number, end in enumerate(np.flatnonzero(trace["is_outcome"]).tolist()):
        points, outcome = trace[start:end], trace[end]
        start = end + 1
        if not len(points):  # An update need not call `trace_point`.
            continue
        is_jump = number < settings.n_jump_proposals
        first = points[0]
        kick_energy = float(first["kick_energy"])
        halvings, failed_path = int(points["halvings"][-1]), None
        if halvings:
            is_first_try = points["halvings"] == 0
            failed_path, points = _path(points[is_first_try]), points[~is_first_try]
        path = _path(points)
        fields = None
        if trace_fields is not None and end <= len(trace_fields):
            fields = trace_fields[end - len(points) : end]
        log_jacobian = float(outcome["log_jacobian"])
        move = Move(
            update=settings.update_name if is_jump else HMC,
            path=path,
            energy_change=float(outcome["energy_change"]),
            log_jacobian=log_jacobian,
            probability=float(outcome["probability"]),
            accepted=bool(outcome["accepted"]),
            gamma=_gamma(settings, path, log_jacobian) if is_jump else None,
            energies=_energies(points),
            is_tempered=is_jump and bool(np.isfinite(points["kinetic"]).any()),
            halvings=halvings,
            failed_path=failed_path,
            actions=points["action"],
            fields=fields,
            total_energy=float(first["action"]) + kick_energy if kick_energy else None,
            kick=_kick(settings, first),
        )
        moves.append(move)
    return moves
