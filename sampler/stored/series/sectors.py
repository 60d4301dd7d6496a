"""A stored column that labels sectors once it is rounded, as a measured topological charge does."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.rounding import counted
from sampler.stored.readers import SeriesChain
from sampler.verdict.rule import Check
from sampler.verdict.rules.stored import SECTORS
from sampler.verdict.sectors import Changes, check_changes

_USUAL_NAME = re.compile(
    r"(q|q_?top\w*|q_(clover|clov|flow|wilson)|top|topo(log\w*)?|top[a-z]*[ _.-]?(q|charge)"
    r"|charge|winding([ _.-]?number)?)",
    re.IGNORECASE,
)
_LARGEST_LABEL = 1000
_WINDOW = 0.1  # Draws are counted within this distance of a sector's centre, and of its borders.
_PEAK = 2  # So many times more must lie at its centre. Noise of up to 0.3 still allows that.
_ARRIVED = 0.25  # A chain has reached a sector once it is this close to the centre.


def suggestions(names: Sequence[str]) -> list[str]:
    """A note on the first column that is named like a charge."""
    for name in names:
        if _USUAL_NAME.fullmatch(name):
            argument = name if name.isidentifier() else f'"{name}"'
            return [
                f"If {quote(name)} is a topological charge, give --sectors {argument}, so that its "
                "changes are counted. Noise can make a frozen charge look as if it mixed."
            ]
    return []


def with_square(chains: list[SeriesChain], name: str) -> tuple[list[SeriesChain], list[str]]:
    """A sign that flips fast hides a slow size, which the square shows. Returns its name too."""
    square = f"{name}²"
    columns = [chain.values[:, chain.names.index(name)] for chain in chains]
    draws = np.concatenate(columns)
    labels = np.round(draws[np.abs(draws) <= _LARGEST_LABEL])
    if square in chains[0].names or not _sign_can_hide_size(labels):
        return chains, []
    extended = []
    for chain, column in zip(chains, columns, strict=True):
        size = np.minimum(np.abs(column), _LARGEST_LABEL)  # A larger one is refused later.
        values = np.column_stack([chain.values, size**2])
        extended.append(chain._replace(names=[*chain.names, square], values=values))
    return extended, [square]


def _sign_can_hide_size(labels: Array) -> bool:
    """Labels that are only ±1 are a sign, and have no size."""
    return bool(np.any(labels < 0) and np.any(labels > 0) and np.any(np.abs(labels) != 1))


def _count_near(ordered: Array, places: Array) -> Array:
    return np.searchsorted(ordered, places + _WINDOW) - np.searchsorted(ordered, places - _WINDOW)


def _centres(draws: Array) -> dict[float, float]:
    """For each whole number that is a sector, the median of the draws that round to it.

    A sector is a peak of the histogram. The tail of a neighbour's noise is none, and neither is
    one half of a peak that lies on a half-integer.
    """
    ordered = np.sort(draws)
    labels, starts, counts = np.unique(np.round(ordered), return_index=True, return_counts=True)
    medians = ordered[starts + counts // 2]
    at_borders = np.maximum(_count_near(ordered, labels - 0.5), _count_near(ordered, labels + 0.5))
    is_peak = _count_near(ordered, medians) > _PEAK * at_borders
    return dict(zip(labels[is_peak].tolist(), medians[is_peak].tolist(), strict=True))


def _changes(labels: Array) -> int:
    return int(np.count_nonzero(np.diff(labels)))


def _arrivals(values: Array, centres: dict[float, float]) -> Array:
    """The labels of those draws that lie well inside a sector."""
    labels = np.round(values)
    distinct, places = np.unique(labels, return_inverse=True)
    centre_of_each = np.array([centres.get(label, np.inf) for label in distinct.tolist()])[places]
    return labels[np.abs(values - centre_of_each) <= _ARRIVED]


class SectorColumn(NamedTuple):
    name: str
    crossings: int
    changes: int  # Of the rounded value, with those that are only noise.
    lengths: Sequence[int]  # Of the chains.
    size_changes: int | None  # The crossings that do more than flip the sign, if it has a size.

    @classmethod
    def of(cls, name: str, chains: Sequence[Array]) -> "SectorColumn":
        """From this column of each chain, after the warm-up."""
        draws = np.concatenate(chains)
        largest = np.abs(draws).max()
        if largest > _LARGEST_LABEL:
            raise InputError(
                f"a column of sectors must lie within ±{_LARGEST_LABEL:,}, and {quote(name)} "
                f"reaches {largest:.6g}"
            )
        centres = _centres(draws)
        arrivals = [_arrivals(values, centres) for values in chains]
        crossings = sum(map(_changes, arrivals))
        size_changes = None
        if _sign_can_hide_size(np.concatenate(arrivals)):
            size_changes = sum(_changes(np.abs(labels)) for labels in arrivals)
        changes = sum(_changes(np.round(values)) for values in chains)
        return cls(name, crossings, changes, [len(values) for values in chains], size_changes)

    def notes(self) -> list[str]:
        notes = [f"The column {quote(self.name)} labels the sectors, once it is rounded."]
        if self.changes > self.crossings:
            notes.append(
                f"Of its {counted(self.changes, 'changes')}, "
                f"{counted(self.crossings, 'count as crossings', 'counts as a crossing')}. The "
                "others may be noise, since they do not lead from one peak of its histogram to "
                "another."
            )
        return notes

    def check(self) -> Check:
        if self.size_changes is not None and self.size_changes < SECTORS.limit <= self.crossings:
            changes = Changes(self.size_changes, self.lengths)
            who = f"The sign of the column {quote(self.name)} flips often, but its size"
            return check_changes(SECTORS, changes, others_have_weight=True, who=who)
        remedy = ""
        if self.changes >= SECTORS.limit:
            remedy = (
                f"If the peaks of {quote(self.name)} are blurred or lie between whole numbers, "
                "smooth the fields more, or divide the column by the distance between its peaks."
            )
        return check_changes(
            SECTORS,
            Changes(self.crossings, self.lengths),
            others_have_weight=True,  # The user says so, by naming the column.
            remedy=remedy,
            who=f"The sector of the column {quote(self.name)}",
        )
