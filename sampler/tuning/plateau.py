"""Where the HMC acceptance levels off, because something other than the step size rejects.

Trajectories that end behind a wall are rejected however fine their steps are. A stiff model's
acceptance is flat at first too, so only a trial at the finest steps can tell the two apart.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

# So many times the steps leave a ninth of the energy error, which no acceptance could hide.
MUCH_FINER = 3
CLEAR_GAP = 3.0  # In standard errors. Two rates that are nearer may be the same.
_SMALL_GAIN = 0.05  # Of the accepted or the rejected trajectories, whichever are fewer.
_CLOSE_ENOUGH = 1.2  # The ratio of two N_MD at which the bisection ends.
_HARDLY_ANY = 0.02  # Trials are too short to compare rates below this.


class Trial(NamedTuple):
    n_md: int
    rate: float
    trajectories: int

    @property
    def error(self) -> float:
        return math.sqrt(self.rate * (1 - self.rate) / self.trajectories)

    def accepts_as_much_as(self, other: "Trial") -> bool:
        small_gain = _SMALL_GAIN * min(other.rate, 1 - other.rate)
        noise = CLEAR_GAP * math.hypot(self.error, other.error)
        return other.rate - self.rate <= small_gain + noise


class Plateau(NamedTuple):
    n_md: int  # The fewest steps that accept as much as any more do.
    finest: Trial

    @property
    def accepts_hardly_any(self) -> bool:
        return self.finest.rate < _HARDLY_ANY


def find_plateau(
    run_trial: Callable[[int], Trial], earlier: Sequence[Trial], most: int, wanted: float
) -> Plateau | None:
    """None if steps as fine as `most` still help, or if the plateau reaches the wanted rate."""
    finest = run_trial(most)
    if finest.rate > (1 + wanted) / 2:  # Too far above the wanted rate for that to be luck.
        return None
    if 1 - finest.rate < CLEAR_GAP * finest.error:  # Too few rejections to compare with others.
        return None
    if finest.rate < _HARDLY_ANY:
        # Nothing shows which steps are fine enough, so the first guess is as good as any.
        return Plateau(earlier[0].n_md, finest)
    trials = [*earlier, finest]

    def is_level(trial: Trial) -> bool:
        if trial.rate < _HARDLY_ANY:
            return False
        finer = [other for other in trials if other.n_md > trial.n_md]
        return all(trial.accepts_as_much_as(other) for other in finer)

    # Bisect between the first trial on the plateau and the last one before it.
    while True:
        first = min(trial for trial in trials if is_level(trial))
        below = max((trial.n_md for trial in trials if trial.n_md < first.n_md), default=0)
        if MUCH_FINER * below >= most:  # The level stretch is too short to be called a plateau.
            return None
        if first.n_md <= max(below + 1, _CLOSE_ENOUGH * below):
            break
        between = round(math.sqrt(below * first.n_md))
        trials.append(run_trial(max(between, below + 1)))
    return Plateau(first.n_md, finest) if first.rate < wanted else None
