"""What would free stored chains, among the things that the program which made them can do."""

from collections.abc import Sequence

from sampler.files.ensemble import Stored
from sampler.models.parts import Remedy
from sampler.models.target import Target

_SPREAD_STARTS = (
    "run many chains from starts that are spread over the sectors with the right weights"
)


def remedy_for(chains: Sequence[Stored], target: Target) -> Remedy:
    first, *others = {stored.update for stored in chains}
    if first and not others:
        return target.remedy(first)
    if all(stored.program == "NSL" for stored in chains):
        return Remedy(f"Tune the radial update in NSL, or {_SPREAD_STARTS}.")
    return Remedy(f"Give every chain an update that crosses the barriers, or {_SPREAD_STARTS}.")
