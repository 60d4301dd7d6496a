"""Where the chains of a user's model start, and what may free them."""

from dataclasses import dataclass

import numpy as np

from sampler.arrays import Array
from sampler.models.own.arguments import Space
from sampler.models.own.trials import show_point
from sampler.models.parts import HOP_ADVICE, Remedy
from sampler.models.starts import Starts

_SHRINKING = 0.8  # The factor on the distance from the user's start, after each failure.


@dataclass(frozen=True)
class StartsNear(Starts):
    """Ever closer to the user's start, until the action is finite."""

    centre: Array | None = None

    def draw(self, rng: np.random.Generator, failures: int, central: bool) -> Array:
        offset = super().draw(rng, failures, central)
        return offset if self.centre is None else self.centre + offset * _SHRINKING**failures

    @property
    def none_found(self) -> str:
        if self.centre is not None:
            return f"the action is not finite at start, {show_point(self.centre)}"
        return (
            f"found no start: the action is not finite at random points of width {self.width:g}; "
            "give a point at which it is, with Model(..., start=point)"
        )


def starts_in(space: Space) -> StartsNear:
    return StartsNear(1, space.dim, space.width, centre=space.centre)


def hop_remedy(update: str) -> Remedy:
    if update == "winding":
        return Remedy("Run longer, or make more winding updates in each iteration (n_radial).")
    return Remedy("Use the update winding, which makes your hop.", "winding")


def turn_remedy(update: str) -> Remedy:
    if update == "winding":
        return Remedy(HOP_ADVICE)
    return Remedy(f"Use the update winding, which turns angles at random. {HOP_ADVICE}", "winding")
