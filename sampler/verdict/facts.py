"""What a verdict rests on, beside the series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sampler.verdict.rule import Check
from sampler.verdict.rules.chains import SETTLED_DRAWS
from sampler.verdict.sectors import Changes

_FROZEN_RATE = 3e-4  # For each draw. Slower chains need over 150,000 to weigh their sectors.
_LEAKS_OF_HMC = 3  # A coarse step can land behind a barrier, which does not free the chain.


class Instability(NamedTuple):
    """The trajectories whose energy blew up."""

    unstable: int
    trajectories: int  # All of them.
    starts: Mapping[str, Sequence[float]]  # By observable: its values where some of them began.
    remedy: str
    #: Such a sampler is turned away well before it blows up, so their share tells nothing.
    has_fixed_steps: bool = False
    at_walls: int = 0  # Proposals whose action was not finite.


@dataclass(frozen=True)
class Facts:
    """What is unknown is None."""

    lengths: Sequence[int]
    unit: str = "iterations"
    acceptance: Sequence[float] | None = None  # Of each chain's trajectories.
    if_rejected: str = ""  # What to do if they are rejected, unless more steps will do.
    movement: float | None = None  # The least spread of a chain, in units of the field's width.
    crossings: float | None = None  # In all chains together, and of all labels.
    n_labels: int = 1  # Of the sectors.
    jumps: bool = False  # Whether the sampler has an update that is made to cross barriers.
    probes: int | None = None  # None if the draws cannot be probed.
    scouts: int = 0
    visits: int = 0  # Places at which probes and scouts were seen,
    elsewhere: int = 0  # and those of them that lie in another sector than their origin.
    remedy: str = ""  # What would free these chains from barriers,
    better_update: str | None = None  # and the update that this names.
    trap_is_certain: bool = False  # The model shows it, so the chains need not.
    may_hide_modes: bool = False  # Whether the model may have modes that nobody knows of.
    instability: Instability | None = None
    own_checks: Sequence[Check] = ()  # What the draws' source knows of them.
    remarks: Sequence[str] = ()  # They end the advice, whatever the verdict.

    @property
    def draws(self) -> int:
        return sum(self.lengths)

    @property
    def share_elsewhere(self) -> float:
        return self.elsewhere / max(self.visits, 1)

    @property
    def has_several_chains(self) -> bool:
        return len(self.lengths) > 1

    @property
    def changes(self) -> Changes | None:
        """Of the sector. A jump may cross at any time, so it takes longer to see that it cannot."""
        if self.crossings is None:
            return None
        leaks = _FROZEN_RATE * self.draws
        if self.jumps:
            return Changes(self.crossings, self.lengths, self.n_labels, leaks, SETTLED_DRAWS)
        return Changes(self.crossings, self.lengths, self.n_labels, leaks + _LEAKS_OF_HMC)
