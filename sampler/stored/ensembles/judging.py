"""Stored fields of our own action: measured anew, probed, and judged like a run."""

import dataclasses
import math
from collections.abc import Iterator, Sequence

import numpy as np

from sampler.arrays import Array
from sampler.chain.engine import Engine
from sampler.chain.facts import facts_of
from sampler.chain.iteration import (
    ACCEPTED,
    COUNTS,
    CROSSINGS,
    FIRST_OBSERVABLE,
    HMC_ACCEPTED,
    PLANE_X,
    PLANE_Y,
)
from sampler.chain.probes import Prober, Probes, Schedule, probe_seconds, scout_seconds
from sampler.chain.summary import assess_chains, summary_of
from sampler.chain.tally import MOST_BINS, Tally, column_of
from sampler.errors import InputError, OtherAction
from sampler.files.ensemble import Batch, Stored
from sampler.kernels.interface import SECTOR_PLANE
from sampler.models.parts import Remedy
from sampler.models.planes import SECTORS
from sampler.result import Result
from sampler.schema.table import PLAIN_HMC
from sampler.settings.settings import Settings
from sampler.statistics.views import SectorView, Views, views_by_name
from sampler.stored.ensembles.actions import ActionAudit
from sampler.stored.ensembles.remedies import remedy_for
from sampler.stored.options import Options
from sampler.stored.reading import Judged, Series, on_all_cores, piece_length, pooled_sample
from sampler.verdict.rule import Check

UNIT = "configurations"
_OBSERVABLES = slice(FIRST_OBSERVABLE, None)
_PLANE = [PLANE_X, PLANE_Y]
# For all chains together. The fewest can rule out 1% of weight in other sectors, and give the
# scouts' scatter. Up to the most, they get about _PROBING_SECONDS each.
_FEWEST_PROBES, _MOST_PROBES = 320, 3000
_FEWEST_SCOUTS, _MOST_SCOUTS = 8, 300
_PROBING_SECONDS = 10.0
_CURVE_BINS = MOST_BINS // 16  # Curves have many columns, and stored chains are short.
_LARGEST_IMAGINARY_PART = 1e-12  # Other programs store real fields as complex numbers.


def _engine(settings: Settings) -> Engine:
    plane = SECTOR_PLANE if SECTORS in settings.target.planes else (0, 0)
    return Engine(settings, None, plane)


def _real(stored: Array) -> Array:
    if np.abs(stored.imag).max() > _LARGEST_IMAGINARY_PART:
        raise OtherAction("its fields are complex")
    return np.ascontiguousarray(stored.real, float)


def _measure(engine: Engine, fields: Array) -> tuple[Array, Array]:
    """Their records and actions."""
    records, actions = engine.record_stored(fields)
    return engine.with_extra_numbers(records, fields), actions


def _stage(verb: str, number: int, settings: Settings) -> str:
    return f"{verb} chain {number + 1} of {settings.chains}" if settings.chains > 1 else verb


def _read(
    stored: Stored, number: int, settings: Settings, audit: ActionAudit, options: Options
) -> Series:
    """The chain's records. A crossing is a change of sector between two of them."""
    first = options.skipped(stored.name, stored.count)
    report = options.progress(_stage("Reading", number, settings))
    settings = settings.but(measured=frozenset(each.switch for each in settings.extra_numbers))
    seconds = settings.target.gradient_seconds + sum(each.seconds for each in settings.measurements)

    def work(start: int, batch: Batch) -> tuple[int, Batch, Array, Array]:
        records, actions = _measure(_engine(settings), _real(batch.fields))
        return start, batch, records, actions

    def pieces() -> Iterator[Array]:
        indices = range(first, stored.count)
        length = piece_length(stored, seconds)
        engine = _engine(settings)
        last_field = None
        for start, batch, records, actions in on_all_cores(stored, indices, length, work):
            is_finite = np.isfinite(records).all(axis=1) & np.isfinite(actions)
            if not is_finite.all():
                place = f"{stored.name}, configuration {start + is_finite.argmin() + 1:,}"
                raise InputError(f"{place}: the action of this field is not finite")
            audit.add(batch.actions, actions)
            if last_field is not None:  # A crossing can lie between two pieces.
                across, _ = engine.record_stored(_real(np.array([last_field, batch.fields[0]])))
                records[0, CROSSINGS] = across[1, CROSSINGS]
            records[:, HMC_ACCEPTED] = batch.accepted
            last_field = batch.fields[-1]
            report(start / stored.count)
            yield records

    columns = FIRST_OBSERVABLE + len(settings.observables)
    series = Series.of(pieces(), columns, stored.count - first)
    options.skipped(stored.name, stored.count)  # It may have ended early.
    return series


def _warmup_of(series: Series, settings: Settings, options: Options) -> int:
    """A sector's label may leap at any time, and so may an observable without a variance."""
    sectors = settings.target.sectors
    names = [name for name in settings.observables if not (sectors and name in sectors.observables)]
    names = [name for name in names if not settings.target.lacks(name)]
    smooth = [column_of(name, settings) for name in names]
    return max((options.detected(series.history.column(column)) for column in smooth), default=0)


def _affordable(seconds_each: float, fewest: int, most: int) -> int:
    return int(np.clip(_PROBING_SECONDS / seconds_each, fewest, most))


def _probes(
    stored: Stored, number: int, first: int, total: int, settings: Settings, options: Options
) -> Iterator[Probes]:
    """Probe an even share of this chain's draws, of `total` in all."""
    probe = probe_seconds(settings)
    scout = scout_seconds(settings)
    stride = max(1, total // _affordable(probe, _FEWEST_PROBES, _MOST_PROBES))
    probed = total // stride
    probes_per_scout = max(1, probed // _affordable(scout, _FEWEST_SCOUTS, _MOST_SCOUTS))
    schedule = Schedule(1, probes_per_scout)  # Every draw that is read here is probed.

    def work(start: int, batch: Batch) -> tuple[int, Probes]:
        engine = _engine(settings)
        fields = _real(batch.fields)
        seeds = np.random.SeedSequence(settings.seed, spawn_key=(number, start))
        prober = Prober(engine, settings.n_md, schedule, seeds)
        prober.seen = (start - first) // stride
        records, _ = _measure(engine, fields)
        return start, prober.examine(records, fields)

    length = piece_length(stored, probe + scout / probes_per_scout)
    report = options.progress(_stage("Probing", number, settings))
    for start, probes in on_all_cores(stored, range(first, stored.count, stride), length, work):
        report(start / stored.count)
        yield probes


def _add_curves(
    tally: Tally, stored: Stored, number: int, first: int, settings: Settings, options: Options
) -> None:
    report = options.progress(_stage(f"Measuring {' and '.join(tally.curves)}", number, settings))
    length = piece_length(stored, sum(curves.seconds for curves in settings.curves))

    def work(start: int, batch: Batch) -> tuple[int, dict[str, Array]]:
        return start, _engine(settings).curves(_real(batch.fields))

    for start, curves in on_all_cores(stored, range(first, stored.count), length, work):
        for switch, values in curves.items():
            tally.curves[switch].draws.add(values)
        report(start / stored.count)


def _tally_of(series: Series, cut: int, settings: Settings) -> Tally:
    kept = series.history.after(cut)
    tally = Tally.empty(settings, _CURVE_BINS)
    tally.iterations = kept.count
    means, _ = kept.moments()
    tally.counts = means[COUNTS] * kept.count
    tally.counts[CROSSINGS] = round(tally.counts[CROSSINGS])
    tally.accepted = kept.columns(ACCEPTED)
    tally.tracks[0].draws = kept.columns(_OBSERVABLES)
    return tally


def _summary(
    settings: Settings,
    tallies: Sequence[Tally],
    audit: ActionAudit,
    own_checks: Sequence[Check],
    remedy: Remedy,
) -> Result:
    facts = dataclasses.replace(
        facts_of(settings, tallies),
        unit=UNIT,
        acceptance=None,  # A stored flag may be that of any update. `movement` sees a stuck chain.
        jumps=False,
        own_checks=[*audit.checks(), *own_checks],
        remarks=audit.advice(),
        remedy=remedy.sentence,
        better_update=remedy.update,
        trap_is_certain=remedy.is_certain,
    )
    assessment = assess_chains(settings, tallies, ranks=True, facts=facts)
    summary = summary_of(settings, tallies, assessment)
    summary["acceptance"]["radial"] = None  # Stored fields tell neither of these.
    summary["divergences"] = summary["unstable"] = None
    is_known = audit.compared and math.isfinite(audit.largest)
    summary["action_error"] = audit.largest if is_known else None
    return summary


def judge_fields(
    chains: Sequence[Stored], settings: Settings, options: Options, own_checks: Sequence[Check]
) -> Judged:
    # The checks assume nothing of the updates that made these chains.
    settings = settings.with_update(PLAIN_HMC)
    audit = ActionAudit(settings.target, {stored.program for stored in chains})
    all_series = [
        _read(each, number, settings, audit, options) for number, each in enumerate(chains)
    ]
    cuts = [_warmup_of(series, settings, options) for series in all_series]
    left_out = options.left_out(cuts)
    total = sum(series.history.count for series in all_series) - sum(cuts)

    tallies, landings = [], []
    for number, stored in enumerate(chains):
        tally = _tally_of(all_series[number], cuts[number], settings)
        first = left_out[number]
        for probes in _probes(stored, number, first, total, settings, options):
            tally.add_probes(probes, settings)
            landings.append(probes.landed[:, _PLANE])
        if settings.curves:
            _add_curves(tally, stored, number, first, settings, options)
        tallies.append(tally)

    histories = [series.history.columns(_OBSERVABLES) for series in all_series]
    sample = pooled_sample(all_series, cuts)
    views = views_by_name(settings.observables, histories, cuts, sample[:, _OBSERVABLES])
    sectors = None
    if SECTORS in settings.target.planes:
        plane = settings.target.plane(SECTOR_PLANE)
        x_axis, y_axis = plane.axes
        labels = x_axis.label, y_axis.label
        sectors = SectorView(sample[:, _PLANE], np.vstack(landings), labels, plane.barriers)
    summary = _summary(settings, tallies, audit, own_checks, remedy_for(chains, settings.target))
    return Judged(summary, Views(views, UNIT, cuts, sectors), left_out)
