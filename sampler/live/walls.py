"""Where the action along a line is infinite. A grid alone shows such a wall as a small spike."""

from collections.abc import Callable

import numpy as np

from sampler.arrays import Array

_BRACKET = np.linspace(-1, 1, 9)
_SHRINKING = 4  # The next bracket reaches to the neighbours of the highest point.
_ZOOMS = 7
ZOOM_COST = _ZOOMS * len(_BRACKET)  # In values of the action, for each spike.
# However narrow the bracket, the wall −k log|x| stands out of it by about k. Any other peak fades.
_STANDS_OUT = 0.003


def _spikes(actions: Array, most: int) -> tuple[Array, Array]:
    """The rows and columns at which the curves bend down most sharply."""
    bulges = actions[:, 1:-1] - (actions[:, :-2] + actions[:, 2:]) / 2
    bulges = np.pad(np.nan_to_num(bulges, posinf=0, neginf=0), [(0, 0), (2, 2)])
    inner = bulges[:, 1:-1]
    is_spike = (inner > _STANDS_OUT) & (inner >= bulges[:, :-2]) & (inner > bulges[:, 2:])
    rows, columns = np.nonzero(is_spike)
    sharpest = np.argsort(-inner[is_spike])[:most]
    return rows[sharpest], columns[sharpest]


def thin_walls(
    places: Array, actions: Array, actions_of: Callable[[Array, Array], Array], most: int
) -> list[Array]:
    """For each curve, which is a row of `actions`, the places of its walls of no width.

    It zooms in on the `most` sharpest spikes. `actions_of` takes curves' numbers and their places.
    """
    rows, columns = _spikes(actions, most)
    centres, reach = places[columns], places[1] - places[0]
    for _ in range(_ZOOMS):
        brackets = centres[:, None] + reach * _BRACKET
        values = actions_of(rows, brackets)
        ends = values[:, [0, -1]]
        slope = np.outer(ends[:, 1] - ends[:, 0], _BRACKET) / 2  # It could hide a weak wall.
        highest = np.argmax(values - np.nan_to_num(slope, posinf=0, neginf=0), axis=1)
        centres = brackets[np.arange(len(rows)), highest]
        reach /= _SHRINKING
    is_wall = ~(values.max(axis=1) - ends.max(axis=1) < _STANDS_OUT)
    return [np.sort(centres[is_wall & (rows == row)]) for row in range(len(actions))]
