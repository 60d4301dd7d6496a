"""From the points of a scan over N_t to each physical observable at Δ = 0."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sampler.lattices.system import System
from sampler.models.measurement import Numbers
from sampler.result import Result, plain
from sampler.settings.settings import Settings
from sampler.statistics.zero_step import FEWEST_POINTS, Limit, fit_limit
from sampler.verdict.rule import MIXING, TOO_SHORT

_CURVE_POINTS = 40
_OF_A_FIT = ("mean", "error", "statistical_error", "systematic_error", "order", "curve")


class Extrapolation(NamedTuple):
    """Of one observable."""

    points: list[Result]  # Those that are fitted, by rising N_t.
    limit: Limit | None  # None if they are too few.
    refusal: str | None
    omissions: list[str]  # Sentences on the other points.


def _measurements(settings: Settings) -> dict[str, Numbers]:
    if settings.target.system is None:  # Then more slices are no finer steps, as in the rotor.
        return {}
    return {name: each for each in settings.extra_numbers for name in each.observables}


def extrapolated_names(settings: Settings) -> list[str]:
    """The measured observables that have a limit as N_t grows, with all else fixed."""
    return list(_measurements(settings))


def _system(base: Settings) -> System:
    assert base.target.system
    return base.target.system


def n_t_of(point: Result) -> int:
    return point.settings["n_t"]


def _listed(points: Sequence[Result]) -> str:
    return "N_t = " + ", ".join(str(n_t_of(point)) for point in points)


def _sorted_out(
    points: Sequence[Result], name: str, system: System
) -> tuple[list[Result], list[str]]:
    """The points that can be fitted, and why the others cannot."""
    fewest_slices = math.floor(system.beta / system.coarsest_step) + 1
    usable: list[Result] = []
    omitted: dict[str, list[Result]] = {}
    for point in sorted(points, key=n_t_of):
        if n_t_of(point) < fewest_slices:
            why = f"a series in Δ² needs N_t of at least {fewest_slices} at these couplings."
        elif point.overall_verdict == TOO_SHORT:
            why = "the chains are too short. Run more iterations."
        elif point.overall_verdict != MIXING:
            why = f"the chains are {point.overall_verdict}. Let tune find settings that mix."
        elif not point.observables[name].error:
            why = "the observable has no error there."
        else:
            usable.append(point)
            continue
        omitted.setdefault(why, []).append(point)
    sentences = [f"The fit leaves out {_listed(them)}, as {why}" for why, them in omitted.items()]
    return usable, sentences


def extrapolation_of(points: Sequence[Result], base: Settings, name: str) -> Extrapolation:
    system = _system(base)
    usable, omissions = _sorted_out(points, name, system)
    if len(usable) < FEWEST_POINTS:
        refusal = (
            f"There is no result at Δ = 0. A fit needs {FEWEST_POINTS} values of N_t to be "
            f"tested, and this scan has {len(usable)} that it can use."
        )
        if not omissions:
            refusal += " Scan more values of N_t."
        return Extrapolation(usable, None, refusal, omissions)
    steps = np.array([system.beta / n_t_of(point) for point in usable])
    means = np.array([point.observables[name].mean for point in usable])
    errors = np.array([point.observables[name].error for point in usable])
    limit = fit_limit((steps / system.coarsest_step) ** 2, means, errors)
    if limit.fails:
        refusal = (
            f"There is no result at Δ = 0, since the points lie on no smooth curve in Δ² "
            f"(χ² / dof = {limit.chi_squared:.1f} / {limit.dof}). Run more iterations with "
            "another seed. If that fails too, scan larger N_t in place of the smallest."
        )
        return Extrapolation(usable, limit, refusal, omissions)
    return Extrapolation(usable, limit, None, omissions)


def _estimates(limit: Limit, system: System) -> Result:
    statistical, systematic = limit.parts_of_error
    x = np.linspace(0, limit.x.max(), _CURVE_POINTS)
    means, errors = limit.curve(x)
    return Result(
        mean=limit.mean,
        error=limit.error,
        statistical_error=statistical,
        systematic_error=systematic,
        order=limit.order,
        curve={"delta_squared": x * system.coarsest_step**2, "mean": means, "error": errors},
    )


def _entry(points: Sequence[Result], base: Settings, name: str) -> Result:
    system = _system(base)
    fitted, limit, refusal, omissions = extrapolation_of(points, base, name)
    estimates = dict.fromkeys(_OF_A_FIT)
    if limit and not refusal:
        estimates = _estimates(limit, system)
    used = [n_t_of(point) for point in fitted] if limit else []
    data = [
        {
            "n_t": n_t_of(point),
            "delta_squared": (system.beta / n_t_of(point)) ** 2,
            "mean": point.observables[name].mean,
            "error": point.observables[name].error,
            "used": n_t_of(point) in used,
        }
        for point in sorted(points, key=n_t_of)
    ]
    sentences = [refusal, *omissions] if refusal else omissions
    return Result(
        estimates,
        chi2=limit.chi_squared if limit else None,
        dof=limit.dof if limit else None,
        n_t=used,
        exact=_measurements(base)[name].continuum_means().get(name),
        note=" ".join(sentences) or None,
        data=data,
    )


def extrapolate(points: list[Result], base: Settings) -> Result:
    """By name. The points differ in N_t alone. If a `mean` is None, its `note` says why."""
    return plain({name: _entry(points, base, name) for name in extrapolated_names(base)})
