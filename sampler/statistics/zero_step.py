"""The limit of a mean as the time step Δ goes to 0, by a constrained fit in Δ².

With x = (Δ/Δ₀)², the curve is a + bx + c₂x² + c₃x³ + …. The line is free. Each c_k is held to
0 ± A, where A is the size of the observable (Lepage et al., arXiv:hep-lat/0110175). So no order
is chosen: all enter the error. No range is chosen either, since a coarse point counts only as far
as its unknown terms allow. And the error follows from the points' errors, so it can be planned.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from sampler.arrays import Array

FEWEST_POINTS = 3  # A line passes through any two, so they cannot test it.
POOR_FIT = 0.01  # The probability of a larger χ².
_FREE_TERMS = 2
_TERMS = 12  # Further ones change no error by a per cent.


class Limit(NamedTuple):
    """Of one fit. `x` and `size` are (Δ/Δ₀)² and A."""

    x: Array
    means: Array
    errors: Array
    size: float

    def without(self, index: int) -> "Limit":
        x, means, errors = (np.delete(each, index) for each in (self.x, self.means, self.errors))
        return Limit(x, means, errors, self.size)

    def _terms(self, x: Array) -> Array:
        return self.size * np.vander(x, _TERMS, increasing=True)

    def _system(self) -> tuple[Array, Array]:
        """A row for each point and then for each constraint, in units of their errors."""
        constraints = np.eye(_TERMS)[_FREE_TERMS:]
        design = np.vstack([self._terms(self.x) / self.errors[:, None], constraints])
        values = np.concatenate([self.means / self.errors, np.zeros(len(constraints))])
        return design, values

    def _responses(self, x: Array) -> Array:
        """How far the curve moves at each x when one row moves by its error."""
        orthogonal, triangular = np.linalg.qr(self._system()[0])
        return self._terms(x) @ np.linalg.solve(triangular, orthogonal.T)

    def curve(self, x: Array) -> tuple[Array, Array]:
        """Its values and their errors."""
        responses = self._responses(x)
        return responses @ self._system()[1], np.linalg.norm(responses, axis=1)

    @property
    def mean(self) -> float:
        return float(self.curve(np.zeros(1))[0][0])

    @property
    def error(self) -> float:
        return float(self.curve(np.zeros(1))[1][0])

    @property
    def parts_of_error(self) -> tuple[float, float]:
        """From the points' errors, and from the higher orders. They add in squares."""
        of_points, of_orders = np.split(self._responses(np.zeros(1))[0], [len(self.x)])
        return float(np.linalg.norm(of_points)), float(np.linalg.norm(of_orders))

    @property
    def chi_squared(self) -> float:
        """With that of the constraints."""
        design, values = self._system()
        orthogonal, _ = np.linalg.qr(design)
        return float(((values - orthogonal @ (orthogonal.T @ values)) ** 2).sum())

    @property
    def dof(self) -> int:
        return len(self.x) - _FREE_TERMS

    @property
    def fails(self) -> bool:
        return bool(chdtrc(self.dof, self.chi_squared) < POOR_FIT)

    @property
    def order(self) -> int:
        """The power of Δ² that the points fix: the leverages sum to the number of such terms."""
        orthogonal, _ = np.linalg.qr(self._system()[0])
        return round(float((orthogonal[: len(self.x)] ** 2).sum())) - 1


def fit_limit(x: Array, means: Array, errors: Array) -> Limit:
    """A mean can pass through 0, so the slope also tells the size of the terms."""
    slope = np.polyfit(x, means, 1, w=1 / errors)[0]
    return Limit(x, means, errors, float(max(np.abs(means).max(), abs(slope), errors.max())))
