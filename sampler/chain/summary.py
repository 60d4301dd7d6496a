"""The numbers that describe some chains, the same on the page, in the terminal and in Python."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from sampler.chain.facts import counts_of, facts_of
from sampler.chain.model_checks import model_checks
from sampler.chain.probes import SCOUT_RECORDS
from sampler.chain.tally import Tally, shared_tracks
from sampler.chain.trajectories import acceptance_with_errors, energy_error
from sampler.models.measurement import Curves
from sampler.result import Result, plain
from sampler.settings.resolution import all_observables
from sampler.settings.settings import Settings
from sampler.statistics.autocorrelation import curve_rule
from sampler.statistics.views import View, Views, views_by_name
from sampler.verdict.assessment import Assessment, assess
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import (
    ESTIMATES,
    Columns,
    Quantity,
    Window,
    describe,
    slowest,
    withhold,
)

_RARE = 1e-3  # Rarer draws may lie deeper in a pit at a wall than the grid needs to look.


def _low_action(tallies: Sequence[Tally]) -> float:
    """One that the draws or the scouts of some chain reach more than rarely."""
    lows = []
    for tally in tallies:
        track = tally.track_of("action")
        for history in (track.draws, track.scouts):
            actions = history.column(track.names.index("action")).bin_means()
            if len(actions):
                lows.append(float(np.quantile(actions, _RARE)))
    return min(lows, default=np.inf)


def _left_the_grid(settings: Settings, tallies: Sequence[Tally]) -> bool:
    """Then the exact means that the grid gave do not hold."""
    grid = settings.target.exact_grid
    if grid is None:
        return False
    return grid.has_missed(max(tally.reach for tally in tallies), _low_action(tallies))


def _exact_region(settings: Settings, tallies: Sequence[Tally]) -> float | None:
    grid = settings.target.exact_grid
    return grid.region if grid and not _left_the_grid(settings, tallies) else None


def _about_the_grid(settings: Settings, tallies: Sequence[Tally]) -> list[str]:
    grid = settings.target.exact_grid
    if grid is None:
        return []
    if not grid.means:
        return [
            "No exact values are given, since the sums on a grid did not settle to four digits. "
            "A very thin ridge, or a weight that piles up steeply at a wall, can cause that."
        ]
    if _left_the_grid(settings, tallies):
        return [
            "No exact values are given, since draws or probes found weight that the grid missed."
        ]
    if grid.region is None:
        return []
    return [
        "The exact values come from a grid, which found weight at components up to "
        f"{grid.region:.3g} in size. It can miss a well that is very narrow for its distance."
    ]


def exact_means(settings: Settings) -> dict[str, float]:
    means = dict(settings.target.exact_means())
    for measurement in settings.extra_numbers:
        means |= measurement.exact_means()
    return means


def _without_tails(settings: Settings) -> list[str]:
    """The observables whose rare far values are to be expected."""
    sectors = settings.target.sectors
    names = list(sectors.observables) if sectors else []
    for measurement in settings.extra_numbers:
        if measurement.has_finite_variance:
            names += measurement.observables
    return names


def _numbers(settings: Settings, tallies: Sequence[Tally], ranks: bool) -> list[Quantity]:
    symbols = settings.observables
    exact = {} if _left_the_grid(settings, tallies) else exact_means(settings)
    by_name: dict[str, Quantity] = {}
    for tracks in shared_tracks(list(symbols), tallies):
        names = tracks[0].names
        columns = Columns(
            names,
            [symbols[name] for name in names],
            [track.draws for track in tracks],
            Window(settings.window, settings.wolff_s),
            exact=[exact.get(name) for name in names],
            without_tails=_without_tails(settings),
            shifts=[track.shifts for track in tracks],
            scouts=[track.scouts for track in tracks],
            records_per_scout=SCOUT_RECORDS,
            extremes=[track.extremes for track in tracks],
        )
        by_name |= dict(zip(names, describe(columns, ranks), strict=True))
    for name, quantity in by_name.items():
        withhold(quantity, settings.target.lacks(name))
    return [by_name[name] for name in symbols]


def _curve(
    settings: Settings, tallies: Sequence[Tally], curves: Curves, level: int
) -> list[Quantity]:
    """One quantity for each point."""
    tracks = [tally.curves[curves.switch] for tally in tallies]
    points, labels = curves.columns_of(level), curves.point_labels
    moving = tallies[0].history_of(settings.target.defaults.moving_observable)
    columns = Columns(
        [curves.observable] * len(labels),
        labels,
        [track.draws.columns(points) for track in tracks],
        Window(curve_rule(settings.window)),
        exact=() if curves.exact is None else curves.exact[level].tolist(),
        without_tails=[curves.observable],
        scouts=[track.scouts.columns(points) for track in tracks],
        records_per_scout=SCOUT_RECORDS,
        leniency=curves.leniency,
        constants_are_exact=bool(moving.moments()[1].any()),
    )
    return describe(columns)


def assess_chains(
    settings: Settings, tallies: Sequence[Tally], ranks: bool = False, facts: Facts | None = None
) -> Assessment:
    """Of a family of curves, the one that the settings choose is judged."""
    facts = facts or facts_of(settings, tallies)
    quantities = _numbers(settings, tallies, ranks)
    of_the_model = model_checks(settings.target, quantities, facts.changes)
    facts = dataclasses.replace(
        facts,
        own_checks=[*facts.own_checks, *of_the_model],
        remarks=[*facts.remarks, *_about_the_grid(settings, tallies)],
    )
    for curves in settings.curves:
        quantities += _curve(settings, tallies, curves, settings.chosen_level(curves))
    return assess(facts, quantities)


def _curve_entry(energy: float, points: Sequence[Quantity]) -> dict[str, Any]:
    columns = {key: [getattr(point, key) for point in points] for key in ESTIMATES}
    return {"energy": energy, **columns}


def summary_of(
    settings: Settings, tallies: Sequence[Tally], assessment: Assessment, all_levels: bool = True
) -> Result:
    """Unless `all_levels` are asked for, only the curve that was judged is given."""
    summary = {
        **counts_of(settings, tallies),
        "acceptance": acceptance_with_errors(settings, tallies),
        "energy_error": energy_error(settings, tallies),
        **assessment.conclusion(),
        **assessment.findings(),
        "symbols": all_observables(settings.target),
        "exact_region": _exact_region(settings, tallies),
    }
    for measurement in settings.extra_numbers:
        if means := measurement.continuum_means():
            summary["exact_continuum"] = summary.get("exact_continuum", {}) | means
    for curves in settings.curves:
        chosen, judged = settings.chosen_level(curves), assessment.named(curves.observable)
        summary["observables"][curves.observable] |= {
            "energy": curves.energies[chosen],
            "slice": judged.index(slowest(judged)),
        }
        summary[curves.switch] = []
        for level, energy in enumerate(curves.energies):
            if level == chosen:
                summary[curves.switch].append(_curve_entry(energy, judged))
            elif all_levels:
                points = _curve(settings, tallies, curves, level)
                summary[curves.switch].append(_curve_entry(energy, points))
    return plain(summary)


def summarise(settings: Settings, tallies: Sequence[Tally], ranks: bool = False) -> Result:
    """The keys of a run's result that a seed fixes."""
    return summary_of(settings, tallies, assess_chains(settings, tallies, ranks))


def samples_per_cpu_second(summary: Result, tallies: Sequence[Tally]) -> Result:
    """N / (2 τ_int) over the kernels' CPU time. Apart from the summary, which a seed fixes."""
    seconds = sum(tally.cpu_seconds for tally in tallies)
    speed = sum(tally.iterations for tally in tallies) / seconds if seconds else np.nan
    rates = {}
    for name, entry in summary["observables"].items():
        rates[name] = speed / (2 * entry["tau_int"]) if entry["tau_int"] else None
    return plain(rates)


def views_of(settings: Settings, tallies: Sequence[Tally]) -> Views:
    """A histogram needs single draws, which a very long chain's bins no longer are."""
    no_warmup = [0] * len(tallies)
    views: dict[str, View] = {}
    for tracks in shared_tracks(list(settings.observables), tallies):
        labels = {name: settings.observables[name] for name in tracks[0].names}
        histories = [track.draws for track in tracks]
        single = [history.bin_means() for history in histories if history.bin_size == 1]
        draws = np.vstack([np.empty((0, len(labels))), *single])
        with np.errstate(all="ignore"):
            views |= views_by_name(labels, histories, no_warmup, draws)
    return Views(views, "iterations", no_warmup)
