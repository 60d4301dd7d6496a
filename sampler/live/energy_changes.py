"""The ΔH of a chain's latest trajectories, and their histogram."""

from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.chain.chain import Block
from sampler.live.cloud import FARTHEST_DRAWN, Latest

_KEPT = 20_000  # They give the high bars to a few per cent.
_BARS = 40
# The range is set by the bulk, or a heavy tail would squeeze all the rest into one bar.
_BULK = 0.05, 0.95
_MARGIN = 0.55  # Of the bulk's width, on each side. A Gaussian is then shown up to 3.5 σ.


class Histogram(NamedTuple):
    edges: Array
    counts: Array
    total: int  # With those that lie outside, or diverged.


class EnergyChanges:
    def __init__(self) -> None:
        self._latest = Latest(_KEPT, 1)

    def add(self, block: Block) -> None:
        self._latest.add(block.energy_changes.reshape(-1, 1))

    def histogram(self) -> Histogram:
        changes = self._latest.since(0)[:, 0]
        finite = changes[np.abs(changes) < FARTHEST_DRAWN]
        low, high = np.quantile(finite, _BULK) if len(finite) else (0.0, 0.0)
        low, high = min(low, 0.0), max(high, 0.0)  # A ΔH is read against 0.
        margin = _MARGIN * (high - low) or 1.0
        counts, edges = np.histogram(finite, _BARS, (low - margin, high + margin))
        return Histogram(edges, counts, len(changes))
