"""The cheapest scan over N_t that reaches a wanted error at Δ = 0, from the points of a trial."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.result import Result, plain
from sampler.rounding import duration, rounded_up
from sampler.schema.table import STEPS
from sampler.settings.settings import Settings
from sampler.statistics.allocation import cheapest_lengths
from sampler.statistics.zero_step import FEWEST_POINTS, Limit
from sampler.tuning.command_line import command_line, spelled_out
from sampler.tuning.extrapolation import extrapolated_names, extrapolation_of, n_t_of

# Independent samples of the slowest observable. The check `length` needs only 100, but `skew`
# needs more, and the fit needs errors that are themselves precise.
_SAFE_SAMPLES = 1000
_FEWEST_PLANNED = FEWEST_POINTS + 1  # So that a fit is left if one point comes out too short.
_WITH_PROBES = 1.15  # A point's `cpu_seconds` lack those of its probes.
_MOSTLY_SYSTEMATIC = 0.5  # Of the squared error. Finer slices then pay more than iterations.


def _seconds_per_step(point: Result) -> float:
    """Of all its chains."""
    return _WITH_PROBES * point.cpu_seconds / point.settings["steps"]


def _least_steps(point: Result) -> float:
    """The trial mixed, so its own length is always enough."""
    steps, chains = point.settings["steps"], point.settings["chains"]
    slowest = max(entry.tau_int or 0 for entry in point.observables.values())
    return min(steps, max(_SAFE_SAMPLES * 2 * slowest / chains, point.settings["warmup"], 1))


class _Trial(NamedTuple):
    """The points that mixed, and their fit for each observable."""

    points: list[Result]
    limits: dict[str, Limit]

    def without(self, index: int) -> "_Trial":
        limits = {name: limit.without(index) for name, limit in self.limits.items()}
        return _Trial(self.points[:index] + self.points[index + 1 :], limits)

    def limit_after(self, name: str, steps: Array) -> Limit:
        done = np.array([point.settings["steps"] for point in self.points])
        limit = self.limits[name]
        return limit._replace(errors=limit.errors * np.sqrt(done / steps))


class _Plan(NamedTuple):
    trial: _Trial
    steps: Array

    @property
    def seconds(self) -> Array:
        points = self.trial.points
        warmups = np.array([point.settings["warmup"] for point in points])
        return (self.steps + warmups) * np.array([_seconds_per_step(point) for point in points])

    def limit(self, name: str) -> Limit:
        return self.trial.limit_after(name, self.steps)


def _with_all_points(trial: _Trial, wanted: Mapping[str, float]) -> _Plan | None:
    def excess(steps: Array) -> Array:
        return np.array([trial.limit_after(name, steps).error / wanted[name] for name in wanted])

    costs = np.array([_seconds_per_step(point) for point in trial.points])
    least = np.array([_least_steps(point) for point in trial.points])
    steps = cheapest_lengths(excess, costs, least, STEPS.high)
    return None if steps is None else _Plan(trial, np.array([rounded_up(round(n)) for n in steps]))


def _cheapest(trial: _Trial, wanted: Mapping[str, float]) -> _Plan | None:
    """Points that are run only for as long as they need to mix are dropped, the dearest first."""
    best = _with_all_points(trial, wanted)
    while best and len(best.steps) > _FEWEST_PLANNED:
        least = [rounded_up(round(_least_steps(point))) for point in best.trial.points]
        is_idle = best.steps <= least
        fewer = _with_all_points(best.trial.without(int((best.seconds * is_idle).argmax())), wanted)
        if fewer is None or fewer.seconds.sum() >= best.seconds.sum():
            break
        best = fewer
    return best


def _command(points: Sequence[Result], base: Settings, given: Mapping[str, Any]) -> str | None:
    def listed(key: str) -> str:
        return ",".join(str(point[key]) for point in points)

    flags = {"vary": f"n_t={listed('n_t')}", "steps": listed("steps")}
    if base.uses_n_md:
        flags["n_md"] = listed("n_md")
    settings = spelled_out(base, given)
    for name in ("n_t", "steps", "n_md"):
        settings.pop(name, None)
    return command_line("scan", settings, flags)


def _sentence(best: _Plan, base: Settings, wanted: Mapping[str, float], has_command: bool) -> str:
    goals = " and ".join(f"{error:g} in {base.observables[name]}" for name, error in wanted.items())
    sentence = (
        f"A new scan reaches an error of {goals} at Δ = 0 in about "
        f"{duration(best.seconds.sum())} of CPU time on this machine."
    )
    dearest = best.limit(max(wanted, key=lambda name: best.limit(name).error / wanted[name]))
    if dearest.parts_of_error[1] ** 2 > _MOSTLY_SYSTEMATIC * dearest.error**2:
        sentence += " Most of that error is from the slices, so larger N_t may be cheaper."
    if not has_command:
        sentence += (
            " This lattice has no name or file that a command could give. Scan it again with the "
            "planned n_t, steps and n_md."
        )
    return sentence


def _no_plan(wanted: Mapping[str, float], why: str) -> Result:
    nothing = dict.fromkeys(("cpu_seconds", "expected_error", "command"))
    sentence = f"There is no plan. {why}"
    return plain({"target_error": wanted, "points": [], **nothing, "sentence": sentence})


def plan(
    points: list[Result], base: Settings, wanted: Mapping[str, float], given: Mapping[str, Any]
) -> Result:
    """`given` has the user's settings and `file`. Without a plan, its `sentence` says why."""
    for name in wanted:
        if name not in extrapolated_names(base):
            return _no_plan(wanted, f"{name} has no limit at Δ = 0.")
    fits = {name: extrapolation_of(points, base, name) for name in extrapolated_names(base)}
    for name in wanted:
        if fits[name].refusal:
            return _no_plan(wanted, f"It needs a fit of {base.observables[name]}, which failed.")

    fitted = fits[next(iter(wanted))].points
    limits = {name: fit.limit for name, fit in fits.items() if fit.limit and fit.points == fitted}
    if wanted.keys() - limits.keys():
        return _no_plan(wanted, "These observables are fitted at different N_t. Plan each alone.")
    best = _cheapest(_Trial(fitted, limits), wanted)
    if best is None:
        return _no_plan(
            wanted,
            f"Even {STEPS.high:,.0f} iterations at each of these N_t would not reach that error. "
            "Scan larger N_t, or ask for a larger error.",
        )

    planned = [
        Result(n_t=n_t_of(point), steps=steps, n_md=point.settings["n_md"], cpu_seconds=seconds)
        for point, steps, seconds in zip(best.trial.points, best.steps, best.seconds, strict=True)
    ]
    command = _command(planned, base, given)
    return plain(
        {
            "target_error": wanted,
            "points": planned,
            "cpu_seconds": best.seconds.sum(),
            "expected_error": {name: best.limit(name).error for name in limits},
            "command": command,
            "sentence": _sentence(best, base, wanted, has_command=command is not None),
        }
    )
