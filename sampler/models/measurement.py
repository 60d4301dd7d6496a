"""Observables that cost extra, and are therefore measured only on request.

They are worked out from the fields after each block of draws, so they never change the draws.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

import numpy as np

from sampler.arrays import Array

#: Takes fields, one to a row, and returns one row of values for each.
Meter = Callable[[Array], Array]


class Measurement(ABC):
    #: The setting that turns it on. It has the role MEASUREMENT in `schema/table.py`.
    switch: str

    @property
    @abstractmethod
    def observables(self) -> Mapping[str, str]:
        """Names and symbols. Choosing one of them as the `observable` turns the switch on."""

    @property
    @abstractmethod
    def seconds(self) -> float:
        """The rough cost for one field."""

    @abstractmethod
    def meter(self) -> Meter:
        """With scratch arrays for one chain."""


class Numbers(Measurement):
    """Its meter gives one column for each observable. They then are like any other.

    In a model with a `system`, their means must be a series in Δ², since scans extrapolate them.
    """

    #: Whether their variance is known to be finite. A rare far draw is then no sign of a fault.
    has_finite_variance = False

    def exact_means(self) -> dict[str, float]:
        return {}

    def continuum_means(self) -> dict[str, float]:
        """The exact means at Δ = 0. No chain is judged by them, since it has a finite N_t."""
        return {}


class Curves(Measurement):
    """Its meter gives a curve for each energy level, like the correlator C(τ).

    Those are too many numbers to save for each draw, so only their histories are kept. Its one
    observable stands for the slowest point on the curve that the setting `energy` chooses.
    """

    #: How much wider the limits on its deviations are, for heavy tails and many values.
    leniency: float = 2.0

    @property
    @abstractmethod
    def energies(self) -> Array:
        """One for each curve, rising."""

    @property
    @abstractmethod
    def usual_energy(self) -> float: ...

    @property
    @abstractmethod
    def point_labels(self) -> list[str]: ...

    @property
    @abstractmethod
    def exact(self) -> Array | None:
        """By curve and point."""

    @property
    def observable(self) -> str:
        return next(iter(self.observables))

    @property
    def n_columns(self) -> int:
        return len(self.energies) * len(self.point_labels)

    def level_nearest(self, energy: float) -> int:
        return int(np.abs(self.energies - energy).argmin())

    def columns_of(self, level: int) -> slice:
        length = len(self.point_labels)
        return slice(level * length, (level + 1) * length)
