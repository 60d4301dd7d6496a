"""What a check was asked for, and its treatment of the warm-up."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sampler.errors import InputError
from sampler.rounding import counted
from sampler.settings.resolution import chosen_window
from sampler.settings.settings import Settings
from sampler.statistics.history import History
from sampler.statistics.warmup import unfinished_warmup
from sampler.verdict.quantities import Window


class Options(NamedTuple):
    warmup: int | None  # None: find it.
    settings: dict[str, Any]  # Those of the analysis.
    progress: Callable[[str], Callable[[float], None]]
    weights: str | None = None  # The column that weights series. None: find it by its name.
    sectors: str | None = None  # The column of series that labels sectors.

    @property
    def window(self) -> Window:
        return Window(chosen_window(self.settings), self.settings.get("wolff_s", Settings.wolff_s))

    def skipped(self, name: str, count: int) -> int:
        """Draws that are not even read."""
        if (self.warmup or 0) >= count:
            raise InputError(
                f"{name} holds {counted(count, 'draws')}: a warmup of {self.warmup:,} leaves none"
            )
        return self.warmup or 0

    def detected(self, history: History) -> int:
        """Draws that are read, and then found to be warm-up."""
        return unfinished_warmup(history) if self.warmup is None else 0

    def left_out(self, detected: Sequence[int]) -> list[int]:
        """Both kinds together, for each chain."""
        return [count + (self.warmup or 0) for count in detected]


def warmup_note(who: str, left_out: int, count: int, unit: str) -> str:
    verb = "is" if left_out == 1 else "are"
    note = f"{who} was not warmed up: the first {left_out:,} of {count:,} {unit} {verb} left out."
    if 2 * left_out >= count - 1:  # The search for the warm-up stops at half of the chain.
        note += " It may still be drifting."
    return note
