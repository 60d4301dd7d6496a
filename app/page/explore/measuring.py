"""Measurements that cost extra are made only while their plots are in sight."""

from collections.abc import Collection, Sequence

from app.page.explore.physics import PHYSICS, numbers_of
from sampler.frontend import Settings


def measuring_for(groups: Collection[str], sides: Sequence[Settings]) -> tuple[Settings, ...]:
    target = sides[0].target
    in_sight = {each.switch for each in target.measurements if each.switch in groups}
    if PHYSICS in groups:
        in_sight |= {each.switch for each in numbers_of(target)}
    for switch in in_sight:
        sides = [side.measuring(switch) for side in sides]
    return tuple(sides)
