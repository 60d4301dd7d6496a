"""The weight of the places that a chain never visits, from the draws of a sampler that mixes.

The draws are sorted into boxes. A chain that mixes also leaves some boxes empty by chance. Their
weight is about the share of its draws that lie in boxes which it met only once, and is taken off
(Good, Biometrika 40, 237). A box may be visited only in part, so the result is a lower bound.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.statistics.autocorrelation import autocorrelation
from sampler.statistics.history import History

_SLICES = 32  # Of each coordinate, with equal weights.
_STRETCHES = 50  # The draws of one stretch of a chain count as one visit, being correlated.
_BINS = 1024
_CAUTION = 2.0  # In standard errors. The largest of several noisy results would be too large.


class Weight(NamedTuple):
    mean: float
    error: float

    @property
    def at_least(self) -> float:
        return self.mean - _CAUTION * self.error

    @property
    def at_most(self) -> float:
        return self.mean + _CAUTION * self.error


class Boxes:
    """One way to sort rows of draws: by their label, and by slices of some of their columns."""

    def __init__(self, truth: Sequence[Array], label: int, columns: Sequence[int]) -> None:
        self._label = label
        pooled = np.vstack(truth)
        shares = np.arange(1, _SLICES) / _SLICES
        self._edges = {
            column: np.quantile(pooled[:, column], shares, method="nearest") for column in columns
        }
        self._of_truth = [self._numbers(draws) for draws in truth]

    def _numbers(self, draws: Array) -> Array:
        numbers = draws[:, self._label].astype(np.int64)
        for column, edges in self._edges.items():
            numbers = numbers * _SLICES + np.searchsorted(edges, draws[:, column])
        return numbers

    def unvisited(self, chain: Array) -> Weight:
        numbers = self._numbers(chain)
        visits = [np.unique(stretch) for stretch in np.array_split(numbers, _STRETCHES)]
        visited, counts = np.unique(np.concatenate(visits), return_counts=True)
        met_once = visited[counts == 1]
        by_chance = float(np.isin(numbers, met_once).mean())
        error_of_chance = by_chance / math.sqrt(max(len(met_once), 1))

        histories = []
        for of_truth in self._of_truth:
            histories.append(History.empty(1, _BINS))
            histories[-1].add(np.isin(of_truth, visited, invert=True).astype(float)[:, None])
        outside = autocorrelation(histories).estimate
        # If no draw lay outside, or all did, one more draw could have changed that.
        error = np.nan_to_num(outside.error[0], nan=1 / sum(map(len, self._of_truth)))
        mean = max(float(outside.mean[0]) - by_chance, 0.0)
        return Weight(mean, math.hypot(error, error_of_chance))


def unvisited_weight(chain: Array, sortings: Sequence[Boxes]) -> Weight:
    """By the sorting that shows the most."""
    return max((boxes.unvisited(chain) for boxes in sortings), key=lambda weight: weight.at_least)
