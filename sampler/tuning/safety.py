"""One cell of a map: is plain HMC safe there, what does it miss, and which update is enough?

Coarse steps jump over barriers now and then, which makes a trapped chain look healthy at one N_MD
and not at the next. So every chain here takes fine steps.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from sampler.arrays import Array
from sampler.chain.summary import assess_chains
from sampler.parallel.leg import Keep
from sampler.parallel.workers import Ensemble, Reporter, Workers
from sampler.result import Result
from sampler.result import plain as as_plain
from sampler.rounding import significant
from sampler.schema.table import AUTO, BUDGET, EXACT, N_MD, PLAIN_HMC
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import USUAL_JUMP_ACCEPTANCE, Adaptation
from sampler.tuning.comparison import held_against_the_updates
from sampler.tuning.measurement import BRIEF_GROWTH, Measured
from sampler.tuning.plain_hmc import Sampled, judge_plain_hmc
from sampler.tuning.study import size_of
from sampler.verdict.rule import MIXING, TOO_SHORT, TRAPPED

# Times the tuned N_MD. Jumps over an infinite barrier become rarer with the cube of that.
_FINER = 8
_TUNING_EFFORT = 0.1  # Fine steps need no precise tuning.
_FIRST_SHARE = 1 / 8  # Of the budget, for all samplers together at their first length.
_LEAST_STEPS, _MOST_STEPS = 200, 5000  # That length.
_LEAST_BUDGET = 3.0  # In seconds. It is the usual one, unless a chain could then not make
_USUAL_REACH = 4000  # so many iterations at the model's default N_MD.
_MOST_KEPT = 20_000  # Draws of one chain. They give a weight to about 1%.


def usual_budget(cells: Sequence[Settings]) -> float:
    dearest = max(each.iteration_seconds * each.chains for each in cells)
    samplers = 1 + max(len(each.target.updates) for each in cells)
    seconds = max(_LEAST_BUDGET, _USUAL_REACH * dearest * samplers)
    return min(significant(seconds, 1), BUDGET.high)


def _seconds(settings: Settings, steps: int) -> float:
    """By the model's rough cost, so that a seed fixes the map."""
    return steps * settings.chains * settings.iteration_seconds


@dataclass
class _Sampler:
    """Plain HMC or one update, with the first draws of each chain."""

    ensemble: Ensemble
    kept: dict[int, list[Array]] = field(default_factory=dict)
    measured: Measured = field(init=False)

    def keep(self, chain: int, draws: list[Array]) -> None:
        kept = self.kept.setdefault(chain, [])
        if sum(map(len, kept)) < _MOST_KEPT:
            kept += draws

    def judge(self) -> None:
        settings, tallies = self.ensemble.settings, self.ensemble.tallies
        self.measured = Measured(settings, tallies, assess_chains(settings, tallies), False)

    @property
    def sampled(self) -> Sampled:
        chains = [np.vstack(self.kept[chain])[:_MOST_KEPT] for chain in sorted(self.kept)]
        return Sampled(self.measured, chains)

    @property
    def mixes(self) -> bool:
        return self.measured.verdict == MIXING

    @property
    def may_yet_mix(self) -> bool:
        """A chain that jumps seldom is trapped until its first jump, so it gets a short grace."""
        settings = self.ensemble.settings
        if self.measured.verdict == TRAPPED and settings.jump:
            return self.ensemble.goal < BRIEF_GROWTH * settings.steps
        return self.measured.verdict == TOO_SHORT

    @property
    def seconds(self) -> float:
        return _seconds(self.ensemble.settings, self.ensemble.goal)

    @property
    def cost(self) -> float:
        """Of one independent sample of the slowest observable."""
        tau_int = self.measured.assessment.findings()["slowest"]["tau_int"]
        return tau_int * self.ensemble.settings.iteration_seconds


def _best(updates: list[_Sampler]) -> _Sampler | None:
    mixed = [update for update in updates if update.mixes]
    return min(mixed, key=lambda update: update.cost, default=None)


def _judged(plain: _Sampler, updates: list[_Sampler]) -> Result:
    best = _best(updates)
    return judge_plain_hmc(plain.sampled, best.sampled if best else None)


def _undecided(plain: _Sampler, updates: list[_Sampler], is_safe: bool | None) -> list[_Sampler]:
    """Those whose longer run could change what the cell says."""
    if is_safe and _best(updates):
        return []
    simpler = takewhile(lambda update: not update.mixes, updates)
    return [sampler for sampler in (plain, *simpler) if sampler.may_yet_mix]


@dataclass(frozen=True)
class Survey:
    """Measures a cell. `fixed` names the settings that the user chose."""

    fixed: frozenset[str]
    budget: float | None  # None keeps the given `steps`.

    def _variants(self, settings: Settings, workers: Workers, report: Reporter) -> list[Settings]:
        """Plain HMC, and then the model's updates, of which the simplest comes first."""
        trials = Adaptation(settings, workers, report, _TUNING_EFFORT)
        fine = settings
        if "n_md" not in self.fixed and settings.uses_n_md:
            settings = trials.with_usual_n_md(settings)
            fine = settings.but(n_md=min(_FINER * settings.n_md, int(N_MD.high)))
        if fine.force == AUTO and fine.uses_cheap_force:  # It is blind to the barriers.
            fine = fine.but(force=EXACT)

        plain = fine.with_update(PLAIN_HMC)
        if "start" not in self.fixed:  # Then what it misses does not depend on luck.
            plain = plain.but(start="central")
        variants = [plain]
        for update in settings.target.updates:
            variant = fine.with_update(update.name)
            if update.parameter and update.parameter.is_width:
                width = trials.find_width(settings.with_update(update.name), USUAL_JUMP_ACCEPTANCE)
                variant = variant.with_parameter(width)
            variants.append(variant)
        return variants

    def _first_length(self, variants: list[Settings]) -> int:
        if "steps" in self.fixed or self.budget is None:
            return variants[0].steps
        affordable = _FIRST_SHARE * self.budget / sum(_seconds(each, 1) for each in variants)
        return int(significant(min(max(affordable, _LEAST_STEPS), _MOST_STEPS), 1))

    def _sample(self, samplers: list[_Sampler], workers: Workers, report: Reporter) -> Result:
        """The undecided ones double their length within the budget. It returns `plain_hmc`."""
        by_ensemble = {id(sampler.ensemble): sampler for sampler in samplers}

        def on_leg(ensemble: Ensemble, chain: int, draws: list[Array]) -> None:
            by_ensemble[id(ensemble)].keep(chain, draws)

        plain, *updates = going_on = samplers
        while going_on:
            ensembles = [sampler.ensemble for sampler in going_on]
            workers.advance(ensembles, report, on_leg, Keep(records=True))
            for sampler in going_on:
                sampler.judge()
            plain.measured = held_against_the_updates(
                plain.measured, [sampler.measured for sampler in updates]
            )
            judged = _judged(plain, updates)
            left = (self.budget or 0.0) - sum(sampler.seconds for sampler in samplers)
            going_on = []
            undecided = _undecided(plain, updates, judged.safe)
            for sampler in sorted(undecided, key=lambda each: each.seconds):
                if sampler.seconds <= left:
                    left -= sampler.seconds
                    sampler.ensemble.goal *= 2
                    going_on.append(sampler)
        return judged

    def __call__(self, settings: Settings, workers: Workers, report: Reporter) -> Result:
        def still_busy(_: float, waiting: str | None = None) -> None:
            report(0.0, waiting)  # Nobody knows how often its chains will double.

        variants = self._variants(settings, workers, still_busy)
        steps = self._first_length(variants)
        samplers = []
        for number, variant in enumerate(variants):  # The bias needs independent errors.
            variant = variant.but(steps=steps, thin=1, stream=variant.stream + number)
            if "warmup" not in self.fixed:
                variant = variant.but(warmup=min(variant.warmup, math.ceil(steps / 2)))
            samplers.append(_Sampler(Ensemble.fresh(variant)))
        return self._point(samplers, self._sample(samplers, workers, still_busy))

    def _point(self, samplers: list[_Sampler], judged: Result) -> Result:
        """Its means are those of the best update."""
        plain, *updates = samplers
        mixed = [update for update in updates if update.mixes]
        hopeful = [update for update in updates if update.may_yet_mix] or updates
        nearest = min(hopeful, key=lambda update: update.cost)
        cure = (mixed[0] if mixed else nearest).measured.settings
        judged["settings"] = as_plain(cure.but(start=plain.measured.settings.start).to_dict())
        simplest = cure.update_name if mixed else None
        if judged.safe:
            simplest = PLAIN_HMC

        speaker = _best(updates) or (plain if judged.safe else nearest)
        point = speaker.measured.whole_point(follows_slowest="observable" not in self.fixed)
        tallies = [tally for sampler in samplers for tally in sampler.measured.tallies]
        point["cpu_seconds"] = sum(tally.cpu_seconds for tally in tallies)
        return Result(
            size=size_of(cure),
            **point,
            plain_hmc=judged,
            simplest_update=simplest,
            is_decided=judged.safe is not None and simplest is not None,
            comparison=[_row(sampler.measured) for sampler in samplers],
        )


def _row(measured: Measured) -> Result:
    point = measured.seeded_point()
    keys = ("verdict", "steps", "slowest_observable", "slowest_tau_int", "reason")
    return Result(update=measured.settings.update_name, **{key: point[key] for key in keys})
