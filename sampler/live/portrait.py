"""One chain's latest field, and the history of its sector, for a model that can draw its fields."""

import numpy as np

from sampler.arrays import Array
from sampler.chain.chain import Block, Chain
from sampler.chain.iteration import SECTOR
from sampler.models.parts import Portrait

MOST_HISTORY_POINTS = 300  # About one for each pixel of its plot.


class SectorHistory:
    """The sector's label over the whole run, at a stride that doubles when the points run out."""

    def __init__(self) -> None:
        self.stride = 1
        self.latest: int | None = None
        self._count = 0
        self._labels = np.empty(0)

    def add(self, labels: Array) -> None:
        first_kept = -self._count % self.stride  # The stride goes on from the last block.
        self._labels = np.concatenate([self._labels, labels[first_kept :: self.stride]])
        self._count += len(labels)
        self.latest = int(labels[-1])
        while len(self._labels) > MOST_HISTORY_POINTS:
            self._labels = self._labels[::2]
            self.stride *= 2

    def rows(self) -> Array:
        """Each holds the number of an iteration, from 1, and the label after it."""
        iterations = 1 + self.stride * np.arange(len(self._labels))
        return np.column_stack([iterations, self._labels])


class LivePortrait:
    """It keeps a copy of the field, since the chain's own changes while a display looks."""

    def __init__(self, portrait: Portrait, chain: Chain) -> None:
        self.kind = portrait.kind
        self.history = SectorHistory()
        self._values_of = portrait.values
        self._field = chain.state.field

    def add(self, block: Block, chain: Chain) -> None:
        self.history.add(block.records[:, SECTOR])
        self._field = chain.state.field

    def values(self) -> Array:
        return self._values_of(self._field)
