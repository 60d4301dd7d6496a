"""A chain with all that a display shows of it, in constant memory."""

import math
import time

import numpy as np

from sampler.arrays import Array
from sampler.chain.chain import Block, Chain
from sampler.chain.facts import counts_of
from sampler.chain.iteration import CROSSINGS, PLANE_X, PLANE_Y
from sampler.chain.summary import assess_chains, samples_per_cpu_second, summary_of
from sampler.chain.tally import Tally
from sampler.live.budget import Budget
from sampler.live.cloud import CLOUD_POINTS, Cloud
from sampler.live.course import Correlogram, Milestones, RecentDraws
from sampler.live.energy_changes import EnergyChanges
from sampler.live.history import DrawHistory
from sampler.live.moves import Move, read_moves
from sampler.result import Result, plain
from sampler.verdict.assessment import Assessment
from sampler.verdict.rules import chains as rules

LIVE_BINS = 4096
_POINTS_PER_SECOND = 1500  # Any faster, and the cloud would show only the last instant.
_FEWEST_POINTS = 15  # A block may add so many, however soon it follows the last.
_TIMED_SECONDS = 0.005  # A block this long costs far more than the call that makes it.

# An analysis is most of a frame's cost. So it is made anew on every twentieth look, and earlier
# only as far as two budgets allow, which all chains share. That for news is kept apart, so that
# the routine of a full room cannot use it up.
_LOOKS_BETWEEN_ANALYSES = 20
_LOOKS_BETWEEN_ROUTINE_ANALYSES = 2
_GROWTH_THAT_IS_NEWS = 1.25
_EARLY_ANALYSES = Budget(share=0.1)
_ROUTINE_ANALYSES = Budget(share=0.03)


class WatchedChain:
    def __init__(self, chain: Chain, is_repeatable: bool = True) -> None:
        self.chain = chain
        self.is_repeatable = is_repeatable  # Its settings have held since it set out from the seed.
        self.settings = chain.settings
        self.tally = Tally.empty(self.settings, LIVE_BINS)
        self.cloud = Cloud(self.settings, chain.plane)
        self.history = DrawHistory()
        self.energy_changes = EnergyChanges()
        self.field = chain.state.field  # A copy, since the chain's own changes during a look.
        self.moves: list[Move] = []
        self.position = chain.position
        self.seconds_each = math.inf  # Of an iteration, once `sample` has timed it.
        self._milestones = Milestones()
        self._recent = RecentDraws()
        self._added_at = time.monotonic()

        self.analysis = Result()  # The last one.
        self._assessment: Assessment | None = None  # What it rests on; None if it is void.
        self._looks_since_analysis = 0
        self._summary: Result | None = None  # None if there have been draws since.

    def look_differently(self, fresh: "WatchedChain") -> None:
        """Go on with the same draws, but with another observable, plane or measurement."""
        before, now = self.settings, fresh.settings
        if now.measured != before.measured:
            self.tally.follow(now, LIVE_BINS)
            self.seconds_each = math.inf
            self.is_repeatable = False
        if (now.measured, now.energy) != (before.measured, before.energy):
            self._recent = RecentDraws()
            self._milestones.keep_only(before.observables.keys() & now.observables.keys())
        if (now.window, now.wolff_s) != (before.window, before.wolff_s):
            self._milestones.keep_only(set())  # They cannot be worked out again by the new rule.
        if (fresh.chain.plane, now.thin) != (self.chain.plane, before.thin):
            self.cloud = fresh.cloud
            self.moves = []
        self.chain = fresh.chain
        self.settings = now
        self.position = fresh.position
        self.analyse_anew()

    @property
    def to_milestone(self) -> int:
        """A block must end there, for the course of the estimates."""
        return self._milestones.next - self.tally.iterations

    @property
    def block_length(self) -> int:
        return min(self.chain.block_length, self.to_milestone)

    def sample(self, length: int, traced: bool) -> Block:
        """A paced block's time is mostly that of the call, so it is booked at full speed's cost."""
        block = self.chain.advance(length, trace=traced)
        long_block = int(_TIMED_SECONDS / self.settings.iteration_seconds)
        if length >= long_block / 2:
            return block
        if math.isinf(self.seconds_each):
            scratch = Chain(self.settings, state=self.chain.state)
            self.seconds_each = scratch.advance(long_block).cpu_seconds / long_block
        return block._replace(cpu_seconds=length * self.seconds_each)

    def iterations_before_crossing(self, most: int) -> int:
        """Look ahead, and come back: the chain will do the same again."""
        before = self.chain.state
        crossings = np.flatnonzero(self.chain.advance(most).records[:, CROSSINGS])
        self.chain.restore(before)
        return int(crossings[0]) if len(crossings) else most

    def add(self, block: Block, to_stop: float = math.inf) -> None:
        """`to_stop` iterations are left after this block."""
        now = time.monotonic()
        wanted = _POINTS_PER_SECOND * (now - self._added_at)
        most_points = math.ceil(min(max(wanted, _FEWEST_POINTS), _POINTS_PER_SECOND))
        if 0 <= to_stop < CLOUD_POINTS * self.settings.thin:
            most_points = len(block.records)  # So the cloud at the stop is the same at any pace.
        self._added_at = now
        self.add_with_points(block, most_points)

    def add_with_points(self, block: Block, most_points: int) -> None:
        """The cloud gets at most so many of its draws."""
        self.tally.add(block)
        self.cloud.add(block, most_points)
        self.history.add(block)
        self.energy_changes.add(block)
        self.field = self.chain.state.field
        self.moves = read_moves(self.settings, block.trace, block.trace_fields)
        self.position = block.records[-1, [PLANE_X, PLANE_Y]]
        self._recent.add(block)
        self._milestones.note_if_due(self.settings, self.tally)
        self._summary = None

    @property
    def summary(self) -> Result:
        """Its counts are of now. Its analysis may lag a little."""
        if self._summary is None:
            self._looks_since_analysis += 1
            counts = counts_of(self.settings, [self.tally])
            if self._needs_analysis(counts.crossings):
                self._analyse(_EARLY_ANALYSES)
            elif self._is_routine_due():
                self._analyse(_ROUTINE_ANALYSES)
            counts["acceptance"] = Result(self.analysis.acceptance, **counts.acceptance)
            self._summary = Result(self.analysis, **counts)
        return self._summary

    def summary_beside(self, other: "WatchedChain") -> Result:
        """With one more check: whether the other chain finds the same means."""
        summary = self.summary
        compared = self._latest_assessment().against(other._latest_assessment())
        name = self.settings.observable
        shown = compared.showing(name, summary.symbols[name])
        return Result(summary, **plain(compared.conclusion(shown)))

    @property
    def analysed_iterations(self) -> int:
        """How many of them `analysis` rests on."""
        return self._latest_assessment().facts.draws

    def _latest_assessment(self) -> Assessment:
        _ = self.summary  # This makes a new one, if one is due.
        assert self._assessment
        return self._assessment

    def _needs_analysis(self, crossings: int | None) -> bool:
        if self._assessment is None or self._looks_since_analysis >= _LOOKS_BETWEEN_ANALYSES:
            return True
        analysed = self._assessment.facts.draws
        if not analysed:
            return True
        has_grown = self.tally.iterations >= _GROWTH_THAT_IS_NEWS * analysed
        quoted = self.analysis.crossings  # A few are read one by one, and the verdict quotes them.
        is_misquoted = crossings != quoted and quoted < rules.CROSSINGS.limit
        return (has_grown or is_misquoted) and not _EARLY_ANALYSES.is_spent

    def _is_routine_due(self) -> bool:
        is_time = self._looks_since_analysis >= _LOOKS_BETWEEN_ROUTINE_ANALYSES
        return is_time and not _ROUTINE_ANALYSES.is_spent

    def _analyse(self, budget: Budget) -> None:
        tallies = [self.tally]
        with budget.spending():
            self._assessment = assess_chains(self.settings, tallies)
            self.analysis = summary_of(self.settings, tallies, self._assessment, all_levels=False)
        self.analysis["samples_per_cpu_second"] = samples_per_cpu_second(self.analysis, tallies)
        self._looks_since_analysis = 0

    def analyse_anew(self) -> None:
        self._summary = self._assessment = None

    @property
    def lacks(self) -> str | None:
        """What a heavy tail denies the chosen observable: its "mean", or only its "variance"."""
        return self.settings.target.lacks(self.settings.observable)

    def running_estimates(self) -> Array:
        """Rows of the iteration count and the observable's Estimate then, up to now."""
        name = self.settings.observable
        latest = self.summary.observables[name]
        rows = self._milestones.up_to_now(name, self.tally.iterations, latest)
        if self.lacks:
            first_void = 1 if self.lacks == "mean" else 2  # The count, and perhaps the mean, hold.
            rows[:, first_void:] = np.nan
        return rows

    def correlogram(self) -> Correlogram:
        if self.lacks:
            return Correlogram(np.empty(0), np.empty(0), math.nan, 0)
        entry = self.summary.observables[self.settings.observable]
        return self._recent.correlogram(self.settings, self.tally, entry)
