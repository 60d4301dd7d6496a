"""What Python needs to know about an update that jumps over barriers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sampler.models.target import Target


@dataclass(frozen=True)
class Jump:
    label: str
    #: The NamedTuple that selects its kernel, from the model and σ_R.
    kernel_data: Callable[[Target, float], Any]
    #: None for an update without a width.
    default_width: Callable[[Target], float] | None
    #: Whether it makes one proposal for each site rather than one in all.
    per_site: bool
    #: How the logarithm of its Jacobian is written, if it has one.
    jacobian: str = ""
    applies_to: Callable[[Target], bool] = lambda target: True
