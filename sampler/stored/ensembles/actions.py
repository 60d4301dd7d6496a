"""Whether the stored actions are ours, and what can have caused it if they are not."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from sampler.arrays import Array
from sampler.models.target import Target
from sampler.nsl.rounding import rounding_error, rounding_warnings
from sampler.rounding import counted
from sampler.verdict.rule import Check
from sampler.verdict.rules.stored import ACTION

_ROUNDING = 1e-16  # No closer agreement is claimed.


@dataclass
class ActionAudit:
    target: Target
    programs: Collection[str]  # Those that wrote the chains.
    compared: int = 0
    wrong: int = 0
    largest: float = 0.0

    @property
    def limit(self) -> float:
        return ACTION.limit * self.target.dimension

    def add(self, stored: Array, ours: Array) -> None:
        known = ~np.isnan(stored)
        gaps = np.abs(stored.real - ours)[known]
        self.compared += len(gaps)
        self.wrong += int(np.count_nonzero(gaps > self.limit))
        self.largest = max(self.largest, gaps.max(initial=0))

    def _causes(self) -> list[str]:
        """Those that fit the differences. The sampler is blamed last."""
        causes = []
        system = self.target.system
        # Each of the hopping matrix's modes can add its own error.
        if system and self.largest < system.n_sites * rounding_error(system):
            causes.append(
                "rounding has spoilt the program's determinant, as it does at this β unless the "
                "product of the time slices is stabilised"
            )
        if self.wrong > self.compared / 2:  # Not all: a few can agree by chance.
            causes.append("the parameters or the lattice are not this run's")
        if "NSL" in self.programs:
            causes.append("NSL ran with pseudofermions, and then stores another quantity")
        return [*causes, "the sampler is faulty"]

    def checks(self) -> list[Check]:
        if not self.compared:
            return []
        check = ACTION.check(
            self.largest,
            limit=self.limit,
            agreement=max(self.largest, _ROUNDING),
            wrong=self.wrong,
            compared=counted(self.compared, "configurations"),
            causes="; or ".join(self._causes()),
        )
        return [check]

    def advice(self) -> list[str]:
        """A chain that rounding has halted can still hold the right action of its start."""
        if "NSL" in self.programs and self.target.system:
            return rounding_warnings(self.target.system)
        return []
