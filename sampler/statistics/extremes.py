"""The outermost values of some observables, before and after an update that keeps them right."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array

_KEPT = 128  # At each end. So many arrivals against none are 11 standard errors.
_MOST_COLUMNS = 32  # The observables after these are single components of a large field.


@dataclass
class Extremes:
    """Only copies whose value changed are kept, since the others would cancel."""

    #: By origin and landing, by upper and lower end, by column, and outermost first. The lower
    #: end is kept as minus the values, and −inf fills what is still empty.
    values: Array
    count: int = 0  # Of all copies.

    @classmethod
    def empty(cls, columns: int) -> "Extremes":
        return cls(np.full((2, 2, min(columns, _MOST_COLUMNS), _KEPT), -np.inf))

    @property
    def n_columns(self) -> int:
        return self.values.shape[2]

    def add(self, origins: Array, landed: Array) -> None:
        self.count += len(origins)
        pairs = np.array([origins, landed])[:, :, : self.n_columns].transpose(0, 2, 1)
        has_moved = np.abs(pairs[1] - pairs[0]) > 0  # Not where one is NaN.
        ends = np.where(has_moved, np.stack([pairs, -pairs], axis=1), -np.inf)
        is_outermost = (ends > self.values[..., -1:]).any(axis=(0, 1, 2))
        if is_outermost.any():
            self.values = _outermost([self.values, ends[..., is_outermost]])

    def copy(self) -> "Extremes":
        return Extremes(self.values.copy(), self.count)

    def columns(self, chosen: Sequence[int]) -> "Extremes":
        """Those that were not kept come out empty."""
        result = Extremes.empty(len(chosen))
        for new, old in enumerate(chosen[:_MOST_COLUMNS]):
            if old < self.n_columns:
                result.values[:, :, new] = self.values[:, :, old]
        result.count = self.count
        return result


def _outermost(parts: Sequence[Array]) -> Array:
    return -np.sort(-np.concatenate(parts, axis=-1), axis=-1)[..., :_KEPT]


def pooled(of_chains: Sequence[Extremes]) -> Extremes:
    count = sum(each.count for each in of_chains)
    return Extremes(_outermost([each.values for each in of_chains]), count)


class Inflow(NamedTuple):
    """Into the part of an observable's range that lies beyond an edge."""

    significance: float = 0.0  # In standard errors.
    edge: float = np.nan
    is_upper: bool = True
    arrived: int = 0
    left: int = 0


def strongest_inflow(extremes: Extremes, column: int) -> Inflow:
    """If the draws are right, as many copies arrive beyond any edge as set out from there."""
    strongest = Inflow()
    for end, sign in enumerate((1, -1)):
        origins, landed = extremes.values[:, end, column]
        edges = landed[np.isfinite(landed)]
        if not len(edges):
            continue
        arrived = np.searchsorted(-edges, -edges, side="right")
        left = np.searchsorted(-origins, -edges, side="right")
        significances = (arrived - left) / np.sqrt(arrived + left)
        best = significances.argmax()
        if significances[best] > strongest.significance:
            counts = int(arrived[best]), int(left[best])
            strongest = Inflow(float(significances[best]), sign * edges[best], sign > 0, *counts)
    return strongest


def strays(extremes: Extremes, column: int, mean: float, least_range: float) -> Array:
    """The landings that lie over twice as far from the mean as any origin, or as `least_range`."""
    found = []
    for end, sign in enumerate((1, -1)):
        origins, landed = extremes.values[:, end, column] - sign * mean
        found.append(mean + sign * landed[landed > 2 * max(origins[0], least_range)])
    return np.concatenate(found)
