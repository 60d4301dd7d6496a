"""A film: the frames that the server would send for two chains, at chosen iterations."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from app.page.connection.messages import Frame, SceneView
from app.page.explore.frames import SideFrames, describe_scene
from app.page.recorded.chunks import chunk
from app.page.settings.shown import SIDES
from sampler.frontend import Mark, Settings, record, scene_of, significant
from sampler.tables.formatting import number

_STATES_A_SECOND = 3  # The player draws the points in between.
_FEWEST_STATES, _MOST_STATES = 8, 32
_CROWDING = 1.3  # A power. Early states lie closer, since the numbers change fastest there.
# Bits of the mantissa, for arrays that are only drawn. They keep each within a fraction of a pixel.
_BITS_OF_PLACES, _BITS_OF_CURVES, _BITS_OF_BARS = 11, 9, 7


class Film(NamedTuple):
    """All that its frames depend on, so that equal films are made once."""

    sides: tuple[Settings, ...]
    plane: tuple[int, int]
    placed: tuple[float, float] | None
    marks: tuple[Mark, ...]
    groups: tuple[str, ...]
    hidden: frozenset[str]

    @property
    def seconds(self) -> float:
        """Of sampling, by the model's rough cost."""
        return self.marks[-1].iteration * sum(side.iteration_seconds for side in self.sides)


def marks_for(length: int, traced: int, pace: float, stop: int | None) -> tuple[Mark, ...]:
    """The first `traced` iterations one by one, and then enough states to play at this pace."""
    count = round(min(max(_STATES_A_SECOND * length / pace, _FEWEST_STATES), _MOST_STATES))
    spread = {int(significant(length * (n / count) ** _CROWDING, 2)) for n in range(1, count)}
    later = {each for each in (*spread, stop or length, length) if traced < each <= length}
    singles = [Mark(iteration, traced=True) for iteration in range(1, min(traced, length) + 1)]
    return (Mark(0), *singles, *map(Mark, sorted(later)))


def _without_the_unseen(frame: Frame, side: str, hidden: frozenset[str]) -> Frame:
    frame["cure"] = None  # Its button would need other chains.
    del frame["rows"]["speed"]  # It depends on the machine, and all else on the seed alone.
    if "keep" in hidden:
        del frame["outcome"]
    if plane := frame.get("plane"):
        if side in hidden:
            plane["points"] = plane["failures"] = ""
        if side in hidden or "probes" in hidden:
            plane["landings"] = ""
        if side in hidden or "marginals" in hidden:
            plane["histograms"] = ["", ""]
    if side in hidden and "landscapes" in frame:
        frame["landscapes"] = []
    return frame


def _bits(scene: SceneView) -> dict[str, int]:
    """A narrow range far from 0 needs more."""
    ranges = [axis["range"] for axis in scene["axes"]]
    distance = max(max(abs(low), abs(high)) / (high - low) for low, high in ranges)
    places = _BITS_OF_PLACES + max(0, math.ceil(math.log2(2 * distance)))
    bits = dict.fromkeys(("points", "landings", "failures"), places)
    return bits | {
        "curves": _BITS_OF_CURVES,
        "values": _BITS_OF_CURVES,
        "histograms": _BITS_OF_BARS,
    }


def shoot(
    film: Film, name: str, report: Callable[[float], None] = lambda _: None
) -> tuple[bytes, SceneView]:
    """Its chunk, and what lies behind its points. `report` gets the share that is done."""
    scene = describe_scene(scene_of(film.sides[0].target, film.plane))
    groups, makers = list(film.groups), (SideFrames(film.hidden), SideFrames(film.hidden))
    states: list[dict[str, Any]] = []
    for chains in record(film.sides, film.plane, film.placed, film.marks):
        frames = [
            _without_the_unseen(maker.frame(chain, other, groups), side, film.hidden)
            for side, maker, chain, other in zip(SIDES, makers, chains, chains[::-1], strict=True)
        ]
        iteration = chains[0].tally.iterations
        states.append({"iteration": iteration, "iterations": number(iteration), "sides": frames})
        report(iteration / film.marks[-1].iteration)
    return chunk(name, states, _bits(scene)), scene
