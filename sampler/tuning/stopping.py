"""When a run with target errors looks at its chains, and when it stops.

It looks only when all chains have the same length, and each look fixes the length of the next. So
the seed decides where the run stops, whatever the machine and however often it is resumed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sampler.errors import InputError
from sampler.result import Result, plain
from sampler.rounding import counted, rounded_up
from sampler.schema.table import STEPS
from sampler.settings.resolution import usual_settings
from sampler.settings.settings import Settings
from sampler.settings.target_errors import TargetErrors, parse_target_errors
from sampler.verdict.rule import MIXING, STUCK
from sampler.verdict.target_errors import is_reached, more_needed, state_in_words

_FIRST_LOOK = 200  # Iterations. Shorter chains hardly ever pass the checks.
# From one look to the next. Close looks would stop at every chance dip of the error's estimate,
# and far ones would trust a short chain's forecast.
_LEAST_GROWTH, _MOST_GROWTH = 1.1, 1.5
# Iterations of all chains together. Before that, chains that cross a barrier once in a thousand
# iterations, and so would mix, can look trapped by chance.
_PATIENCE = 20_000
_MOST_OF_USUAL = 1000  # A usual run takes seconds, so this many of them take about an hour.


def wanted_errors(given: TargetErrors | None, settings: Settings) -> dict[str, float]:
    """Any single number can have one, even if it is not measured yet."""
    everything = frozenset(each.switch for each in settings.target.measurements)
    wanted = parse_target_errors(given, settings.but(measured=everything).observables)
    for name in wanted:
        if lacks := settings.target.lacks(name):
            raise InputError(f"{name} has no {lacks} in this model, so it has no error to reach")
    return wanted


def measuring(settings: Settings, wanted: Mapping[str, float]) -> Settings:
    for measurement in settings.target.measurements:
        if wanted.keys() & measurement.observables.keys():
            settings = settings.measuring(measurement.switch)
    return settings


def most_steps(settings: Settings) -> int:
    """The limit of a run that was given none."""
    return int(min(_MOST_OF_USUAL * usual_settings(settings.target).steps, STEPS.high))


@dataclass
class Stopping:
    settings: Settings  # Their steps are the most that the run may take.
    wanted: dict[str, float]
    history: list[Result] = field(default_factory=list)  # One entry for each look.

    def look(self, steps: int, summary: Result) -> None:
        """Take note of chains that have `steps` iterations each."""
        more = more_needed(summary, self.wanted, steps)
        observables = {}
        for name in self.wanted:
            observables[name] = {key: summary.observables[name][key] for key in ("mean", "error")}
        entry = {
            "steps": steps,
            "verdict": summary.verdict,
            "observables": observables,
            "needed_steps": steps + more if more else None,
        }
        earlier = [each for each in self.history if each.steps < steps]
        self.history = [*earlier, plain(entry)]

    @property
    def _patience(self) -> int:
        """For each chain."""
        return math.ceil(_PATIENCE / self.settings.chains)

    def _gives_up(self, look: Result) -> bool:
        if look.needed_steps or is_reached(look, self.wanted):
            return False
        return look.verdict == STUCK or look.steps >= self._patience

    @property
    def is_over(self) -> bool:
        if not self.history:
            return False
        last = self.history[-1]
        if last.steps >= self.settings.steps:
            return True
        return is_reached(last, self.wanted) or self._gives_up(last)

    @property
    def expected_steps(self) -> int:
        """Where the run will end, by what is known now."""
        if not self.history:
            return self.settings.steps
        return min(self.history[-1].needed_steps or self._patience, self.settings.steps)

    @property
    def next_look(self) -> int:
        if not self.history:
            return min(_FIRST_LOOK, self.settings.steps)
        last = self.history[-1]
        if self.is_over:
            return last.steps
        steps = min(last.needed_steps or self._patience, _MOST_GROWTH * last.steps)
        return min(rounded_up(max(steps, _LEAST_GROWTH * last.steps)), self.settings.steps)

    def _why_it_stopped(self, last: Result, summary: Result) -> str:
        length = f"{counted(last.steps, 'iterations')} of each chain"
        if is_reached(last, self.wanted):
            return f"That took {length}."
        if self._gives_up(last):
            cause = "" if last.verdict == MIXING else f" {summary.reason}"
            return f"The run gave up after {length}, since more are unlikely to help.{cause}"
        stopped = f"The run stopped at its limit of {length}."
        if not last.needed_steps:
            return f"{stopped} {summary.reason}"
        if last.needed_steps > STEPS.high:
            return f"{stopped} The target would take more iterations than any chain may have."
        return f"{stopped} Raise steps to about {rounded_up(last.needed_steps):,}."

    def to_dict(self) -> dict[str, Any]:
        """What a resumed run needs in order to stop at the same place."""
        return {"wanted": self.wanted, "history": self.history}

    def outcome(self, summary: Result) -> Result:
        """The key `target_error` of a result, given the summary of the last look."""
        last = self.history[-1]
        sentences = state_in_words(summary, self.wanted), self._why_it_stopped(last, summary)
        return plain(
            {
                "reached": is_reached(last, self.wanted),
                "sentence": " ".join(sentences),
                "needed_steps": last.needed_steps,
                **self.to_dict(),
            }
        )
