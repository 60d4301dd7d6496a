"""Checking those arguments of `sampler.Model` that are no functions."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.models.own.kernels import COMMON_SYMBOLS, TILT_SYMBOLS
from sampler.rounding import counted
from sampler.schema.kinds import Number
from sampler.schema.table import DIM

_WIDTH = Number("width", "", "", 1e-6, 1e6)
_PERIOD = Number("period", "", "", 1e-5, 1e6)
_MOST_OBSERVABLES = 50
# Names that results and saved runs use already.
_TAKEN = re.compile(
    "|".join([*COMMON_SYMBOLS, "correlator", "chain", "draw", "slice", "site", "field", r"x_\d+"])
)
_TAKEN_BY_ANGLES = re.compile("|".join([*TILT_SYMBOLS, r"dx_\d+"]))


class Space(NamedTuple):
    """Where the points of a user's model lie."""

    dim: int
    width: float
    centre: Array | None  # The user's start.
    period: float | None  # With one, the components are angles.


def _parse_start(start: ArrayLike) -> Array:
    try:
        point = np.atleast_1d(np.array(start, float))
    except (TypeError, ValueError):
        point = np.array([math.nan])
    if point.ndim != 1 or not np.isfinite(point).all():
        raise InputError(f"start must be a list of finite numbers, not {quote(start)}")
    return point


def parse_space(dim: Any, width: Any, start: ArrayLike | None, period: Any) -> Space:
    centre = None if start is None else _parse_start(start)
    if dim is None and centre is not None:
        dim = len(centre)
    dim = DIM.parse(dim)
    period = None if period is None else _PERIOD.parse(period)
    if width is None:
        width = period / math.tau if period else 1.0
    width = _WIDTH.parse(width)
    if centre is not None and len(centre) != dim:
        raise InputError(f"start has {counted(len(centre), 'numbers')}, but dim is {dim}")
    return Space(dim, width, centre, period)


def check_names(observables: Any, of_angles: bool) -> None:
    if not isinstance(observables, Mapping) or len(observables) > _MOST_OBSERVABLES:
        raise InputError(f"observables must be a dict of up to {_MOST_OBSERVABLES} functions")
    for name in observables:
        is_name = isinstance(name, str) and name.isidentifier()
        if (
            not is_name
            or _TAKEN.fullmatch(name)
            or (of_angles and _TAKEN_BY_ANGLES.fullmatch(name))
        ):
            raise InputError(f"{quote(name)} is taken, or is not a name like 'mean_energy'")
