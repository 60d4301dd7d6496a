"""The array type used in annotations."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]


def axis(dim: int, index: int) -> Array:
    """The unit vector along it."""
    unit = np.zeros(dim)
    unit[index] = 1.0
    return unit
