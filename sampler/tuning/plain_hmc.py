"""Plain HMC held against a sampler that mixes: the weight that it misses, and its bias."""

import math
from typing import NamedTuple

from sampler.arrays import Array
from sampler.chain.iteration import CROSSINGS, FIRST_OBSERVABLE, PLANE_X, PLANE_Y, SECTOR
from sampler.chain.summary import assess_chains
from sampler.result import Result, plain
from sampler.rounding import significant
from sampler.statistics.unvisited import Boxes, Weight, unvisited_weight
from sampler.tuning.measurement import Measured
from sampler.verdict.bias import NEGLIGIBLE_WEIGHT
from sampler.verdict.quantities import Quantity, slowest
from sampler.verdict.rule import MIXING, TOO_SHORT
from sampler.verdict.rules import chains as rules

_TRIFLE = 0.001  # Of the weight. It changes the mean of a sign by 0.2%.
_OF_OTHER_SECTORS = {rules.CROSSINGS.name, rules.PROBES.name}
_RESOLVED = 5.0  # Errors between a mean and 0. A bias relative to a smaller mean says nothing.
_NUMBERS = ("missed_weight", "missed_weight_error", "mean", "error", "truth", "truth_error")
_NUMBERS_OF_BIAS = ("bias", "bias_error", "relative_bias")


class Sampled(NamedTuple):
    measured: Measured
    chains: list[Array]  # The first records of each.


def _missed_by_each(alone: Sampled, truth: Sampled) -> list[Weight]:
    """A barrier may show in the sector, in the model's plane, or in any one observable."""
    n_observables = len(truth.measured.settings.target.observables)
    by_observable = [[FIRST_OBSERVABLE + number] for number in range(n_observables)]
    sortings = [
        Boxes(truth.chains, SECTOR, columns) for columns in [[], [PLANE_X, PLANE_Y], *by_observable]
    ]
    return [unvisited_weight(chain, sortings) for chain in alone.chains]


def _best_placed(alone: Sampled, weights: list[Weight]) -> int:
    """The chain that misses least, unless it did so by slipping through a barrier.

    Any other choice would depend on where the chains happened to begin.
    """
    crossings = [tally.counts[CROSSINGS] for tally in alone.measured.tallies]
    return min(range(len(weights)), key=lambda chain: (crossings[chain], weights[chain].mean))


def _bias(found: Quantity, truth: Quantity) -> dict[str, float]:
    bias = found.mean - truth.mean
    error = found.error if found.spread else 0.0  # A frozen chain has the one value exactly.
    numbers = {"mean": found.mean, "error": error, "truth": truth.mean, "truth_error": truth.error}
    numbers |= {"bias": bias, "bias_error": math.hypot(error, truth.error if truth.spread else 0)}
    if abs(truth.mean) > _RESOLVED * truth.error:
        numbers["relative_bias"] = bias / abs(truth.mean)
    return numbers


def _numbers(alone: Sampled, truth: Sampled) -> tuple[Weight, dict[str, float]]:
    """Chains in different wells would hide each other's bias, so only those that mix are pooled."""
    weights = _missed_by_each(alone, truth)
    chosen = _best_placed(alone, weights)
    settings, assessment = alone.measured.settings, alone.measured.assessment
    if assessment.verdict != MIXING:
        assessment = assess_chains(settings, [alone.measured.tallies[chosen]])
    true_points = truth.measured.assessment.named(settings.observable)
    point = true_points.index(slowest(true_points))  # A curve has several.
    numbers = _bias(assessment.named(settings.observable)[point], true_points[point])
    missed = weights[chosen]
    return missed, numbers | {"missed_weight": missed.mean, "missed_weight_error": missed.error}


def _misses_only_a_trifle(alone: Measured, truth: Measured, missed: Weight) -> bool:
    """Whether all that the verdict objects to is a sector with next to no weight.

    A probe finds such a sector only by luck, which would fray the border of the safe region.
    """
    failed = {check.name for check in alone.assessment.checks if not check.passed}
    if missed.at_most > _TRIFLE or not failed <= _OF_OTHER_SECTORS:
        return False
    # A light sector can still give all of a mean, as it does that of a charge that is frozen at 0.
    pairs = zip(alone.assessment.quantities, truth.assessment.quantities, strict=True)
    return all(
        math.isclose(found.mean, true.mean, rel_tol=NEGLIGIBLE_WEIGHT)
        for found, true in pairs
        if found.spread == 0
    )


def _answer(
    measured: Measured, truth: Sampled | None, missed: Weight | None
) -> tuple[bool | None, str]:
    method = f"Plain {measured.settings.method}"
    reason = measured.assessment.conclusion()["reason"]
    if missed and missed.at_least > NEGLIGIBLE_WEIGHT:
        share = significant(100 * missed.mean, 2)
        return False, f"{method} is not safe. It misses about {share:g}% of the weight, or more."
    if measured.verdict == MIXING:
        return True, f"{method} is safe: it mixes at {measured.settings.step_in_words}."
    if truth and missed and _misses_only_a_trifle(measured, truth.measured, missed):
        return True, (
            f"{method} is safe: it misses under {_TRIFLE:.1%} of the weight, which only a very "
            "long run would notice."
        )
    if measured.verdict == TOO_SHORT:
        steps = measured.tallies[0].iterations
        return None, f"{method} is undecided after {steps:,} iterations. {reason}"
    return False, f"{method} is not safe. {reason}"


def judge_plain_hmc(alone: Sampled, truth: Sampled | None) -> Result:
    """Without a `truth`, the numbers are None."""
    measured = alone.measured
    missed, numbers = _numbers(alone, truth) if truth else (None, {})
    safe, sentence = _answer(measured, truth, missed)
    return plain(
        {
            "safe": safe,
            "verdict": measured.verdict,
            "sentence": sentence,
            "observable": measured.settings.observable,
            **dict.fromkeys(_NUMBERS + _NUMBERS_OF_BIAS),
            **numbers,
        }
    )
