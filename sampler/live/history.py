"""The Monte Carlo history of a chain's observables and of its sector, in constant memory."""

import numpy as np

from sampler.arrays import Array
from sampler.chain.chain import Block
from sampler.chain.iteration import SECTOR

MOST_HISTORY_POINTS = 500  # About one for each pixel of its plot.
SECTOR_LABEL = ""  # Its name among the observables, none of which can have this one.


class DrawHistory:
    """Single draws from the whole run, at a stride that doubles when the points run out."""

    def __init__(self) -> None:
        self.stride = 1
        self._count = 0
        self._names: list[str] = []
        self._kept = np.empty((0, 0))
        self._latest = np.empty(0)

    def add(self, block: Block) -> None:
        names = [SECTOR_LABEL, *block.settings.observables]
        if names != self._names:  # A measurement has been switched on or off.
            self._kept = np.column_stack([self._values(name) for name in names])
            self._names = names
        draws = block.records[:, SECTOR:]
        first_kept = -self._count % self.stride  # The stride goes on from the last block.
        self._kept = np.concatenate([self._kept, draws[first_kept :: self.stride]])
        self._count += len(draws)
        self._latest = draws[-1].copy()
        while len(self._kept) > MOST_HISTORY_POINTS:
            self._kept = self._kept[::2]
            self.stride *= 2

    def _values(self, name: str) -> Array:
        if name not in self._names:
            return np.full(len(self._kept), np.nan)
        return self._kept[:, self._names.index(name)]

    def latest(self, name: str) -> float | None:
        return float(self._latest[self._names.index(name)]) if name in self._names else None

    def rows(self, name: str) -> Array:
        """Each holds the number of an iteration, from 1, and the value after it, or NaN."""
        iterations = 1 + self.stride * np.arange(len(self._kept))
        return np.column_stack([iterations, self._values(name)])
