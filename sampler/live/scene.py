"""What lies behind the points: the model, the two plotted sites and their exact density."""

import functools
from dataclasses import dataclass, field

from sampler.exact.plane import PlaneDensity
from sampler.models.target import Target


@dataclass(frozen=True)
class Scene:
    target: Target
    sites: tuple[int, int]
    exact: PlaneDensity | None = field(compare=False)


@functools.lru_cache(maxsize=8)
def scene_of(target: Target, sites: tuple[int, int]) -> Scene:
    target.exact_means()  # Now, in the sampler's thread, so that the display finds them ready.
    return Scene(target, sites, target.exact_plane(sites))
