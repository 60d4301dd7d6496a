"""Judging series whose draws are all in memory: their scale, weights, own checks and plots."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from sampler.arrays import Array
from sampler.errors import quote
from sampler.statistics.autocorrelation import autocorrelation
from sampler.statistics.history import History
from sampler.statistics.views import (
    Curve,
    View,
    Views,
    single_draws,
    view,
    views_by_name,
    whole_histogram,
)
from sampler.stored.options import Options
from sampler.stored.readers import SeriesChain
from sampler.stored.reading import Judged, Series, pooled_sample
from sampler.stored.series import order, standstill
from sampler.stored.series.columns import listed
from sampler.stored.series.late import LateColumn
from sampler.stored.series.sectors import SectorColumn
from sampler.stored.series.summary import describe_series, least_movement, summarise_series
from sampler.stored.series.weights import linearised, unweighted_checks, weights_check
from sampler.verdict.facts import Facts, Instability
from sampler.verdict.quantities import Quantity, withhold
from sampler.verdict.rule import Check
from sampler.verdict.rules.stability import FOR_OTHER_SAMPLERS

UNIT = "draws"
_MOST_PLOTTED = 50
_SAFE_EXPONENT = 100  # Of two. Within it, even fourth powers neither overflow nor vanish.
_SMALLEST_HISTOGRAM = 1e-290  # The density of a narrower one may overflow.
_FEWEST_CHANGES = 20  # Fewer may all go one way by chance.


def _series(values: Array) -> Series:
    """They are in memory already, so they need no bins."""
    draws, columns = values.shape
    return Series.of([values], columns, draws, bins=draws + 2)  # Bins come in pairs.


def _scales(chains: Sequence[SeriesChain]) -> Array:
    """For each column a power of two, which divides it without rounding. Mostly that is 1."""
    largest = np.max([np.abs(chain.values).max(axis=0) for chain in chains], axis=0)
    _, exponents = np.frexp(largest)
    exponents -= 1  # So that the largest value becomes one between 1 and 2.
    return np.ldexp(1.0, np.where(np.abs(exponents) > _SAFE_EXPONENT, exponents, 0))


def _scaled_back(plots: View, scale: float) -> View:
    histories = [Curve(curve.x, curve.y * scale) for curve in plots.histories]
    histogram = None
    if plots.histogram and scale > _SMALLEST_HISTOGRAM:
        histogram = Curve(plots.histogram.x * scale, plots.histogram.y / scale)
    return plots._replace(histories=histories, histogram=histogram)


def _weighted_view(raw: View, linear: View, draws: Array, weights: Array) -> View:
    """The history stays that of the stored values. The other plots go with the weighted mean."""
    histogram = raw.histogram
    if histogram:
        sums, _ = np.histogram(draws, histogram.x, weights=weights)
        histogram = Curve(histogram.x, sums / weights.sum() / np.diff(histogram.x))
    return linear._replace(histories=raw.histories, histogram=histogram)


def _weighted(
    values: Sequence[Array],
    factors: Sequence[Array],
    weights: str,
    are_products: bool,
    views: dict[str, View],
) -> tuple[list[Series], dict[str, View]]:
    """Series whose plain means are the weighted ones, and the plots to go with them."""
    linear = [_series(each) for each in linearised(values, factors, weights, are_products)]
    no_cuts = [0] * len(linear)
    histories = [series.history for series in linear]
    labels = {name: name for name in views}
    linear_views = views_by_name(labels, histories, no_cuts, pooled_sample(linear, no_cuts))
    if are_products:  # Their histogram must not be weighted a second time.
        return linear, {
            name: linear_views[name]._replace(histories=raw.histories)
            for name, raw in views.items()
        }
    all_factors = np.concatenate(factors)
    weighted = {}
    for column, name in enumerate(views):
        draws = np.concatenate([each[:, column] for each in values])
        weighted[name] = _weighted_view(views[name], linear_views[name], draws, all_factors)
    return linear, weighted


def _check_of_weights(name: str, factors: Sequence[Array]) -> Check:
    estimate = autocorrelation([_history(each) for each in factors]).estimate
    return weights_check(name, estimate.mean.item(), estimate.error.item())


def _history(values: Array) -> History:
    """Of a single column."""
    return _series(values[:, None]).history


def _of_late_column(
    column: LateColumn, left_out: Sequence[int], options: Options, exact: Mapping[str, float | None]
) -> tuple[list[Quantity], View]:
    values = column.after(left_out)
    histories = [_history(each) for each in values]
    draws = np.concatenate(values)
    labels = {column.name: column.name}
    quantities = describe_series(histories, draws[:, None], labels, options, exact)
    return quantities, view(column.name, histories, [0] * len(histories), draws)


def _note_clocks(chain: SeriesChain, notes: list[str]) -> None:
    """An uneven clock cannot be told from a quantity that runs away, so it is judged."""
    steps = np.diff(chain.values, axis=0)
    rises = (steps > 0).sum(axis=0)
    falls = (steps < 0).sum(axis=0)
    one_way = (np.minimum(rises, falls) == 0) & (rises + falls >= _FEWEST_CHANGES)
    names = [chain.names[column] for column in np.flatnonzero(one_way)]
    if names:
        notes.append(
            f"The values of {listed(names)} only ever go one way. If they are a clock or a count, "
            "leave them out with --ignore."
        )


def _flaws(
    whole: Sequence[SeriesChain],
    kept: Sequence[SeriesChain],
    scales: Array,
    of_sectors: Collection[str],
    notes: list[str],
) -> list[Check]:
    """What means and autocorrelations do not show. `kept` is `whole` without the warm-up."""
    if all(chain.program == "Ergoscope" for chain in whole):  # The run's own checks know better.
        return []
    names = kept[0].names
    values = [chain.values / scales for chain in kept]
    _note_clocks(kept[0], notes)
    others = [chain.without(of_sectors) for chain in kept]  # Sectors have a check of their own.
    found = [
        standstill.diverged(whole),
        standstill.sampler_at_rest(kept),
        standstill.long_stay(kept),
        standstill.frozen(others, notes),
        standstill.nearly_frozen(others),
        order.interleaved(names, values, notes),
        order.in_step(names, values),
    ]
    return [check for check in found if check]


def _instability(chains: Sequence[SeriesChain], scales: Array) -> Instability | None:
    """Our own divergences are proposals that met a wall. Those of Stan's sampler blew up."""
    diverged, transitions = [], 0
    for chain in chains:
        if chain.has_diverged is not None and chain.program != "Ergoscope":
            diverged.append(chain.values[chain.has_diverged])
            transitions += len(chain.values)
    if not diverged:
        return None
    draws = np.vstack(diverged)
    columns = zip(chains[0].names, draws.T, scales, strict=True)
    starts = {name: values.tolist() for name, values, scale in columns if scale == 1}
    return Instability(len(draws), transitions, starts, FOR_OTHER_SAMPLERS)


def _divergences(chains: Sequence[SeriesChain]) -> int | None:
    counted = [chain.divergences for chain in chains if chain.divergences is not None]
    return sum(counted) if counted else None


def _warmup_of(
    series: Series, names: Sequence[str], erratic: Collection[str], options: Options
) -> int:
    """The `erratic` columns show none: a sector's label, or one without a variance, may leap."""
    if not erratic:  # Choosing columns would copy them all.
        return options.detected(series.history)
    smooth = [column for column, name in enumerate(names) if name not in erratic]
    return options.detected(series.history.columns(smooth)) if smooth else 0


def _column(chains: Sequence[SeriesChain], name: str) -> list[Array]:
    return [chain.values[:, chain.names.index(name)] for chain in chains]


def _view_of_sectors(
    name: str, chains: Sequence[SeriesChain], cuts: Sequence[int], weights: Array | None
) -> View:
    """Its history shows single draws, since means over stretches would lie between the sectors."""
    columns = _column(chains, name)
    draws = np.concatenate([values[cut:] for values, cut in zip(columns, cuts, strict=True)])
    plots = view(name, [_history(values) for values in columns], cuts, draws)
    return plots._replace(
        histories=[single_draws(values) for values in columns],
        histogram=whole_histogram(np.round(draws), weights),
    )


def judge_draws(
    files: Sequence[str],
    whole: Sequence[SeriesChain],
    late: Sequence[LateColumn],
    weights: str | None,
    options: Options,
    exact: Mapping[str, float | None],
    lacking: Mapping[str, str | None],
    own_checks: Sequence[Check],
    of_sectors: Collection[str],
    notes: list[str],
) -> Judged:
    """`whole` are the chains with their warm-up, and `weights` names one of their columns.

    The columns `of_sectors` are constant within a sector, so they have no warm-up or tails.
    `lacking` tells which columns are known to have no "mean" or no "variance".
    """
    chains = []
    for file, chain in zip(files, whole, strict=True):
        first = options.skipped(file, len(chain.values))
        chains.append(chain.rows(slice(first, None)))
    scales = _scales(chains)
    if weights:
        column = chains[0].names.index(weights)
        factors = [chain.values[:, column] / scales[column] for chain in chains]
        chains = [chain.without([weights]) for chain in chains]
        scales = np.delete(scales, column)
    labels = {name: name for name in chains[0].names}
    plotted = {name: name for name in chains[0].names[:_MOST_PLOTTED]}
    scale_of = dict(zip(labels, scales.tolist(), strict=True))

    stored = [_series(chain.values / scales) for chain in chains]
    erratic = [*of_sectors, *(name for name in labels if lacking.get(name))]
    cuts = [_warmup_of(series, list(labels), erratic, options) for series in stored]
    left_out = options.left_out(cuts)
    kept = [chain.rows(slice(cut, None)) for chain, cut in zip(chains, cuts, strict=True)]
    # Summed anew: measured from a far start, rounding would give a constant a spread.
    histories = [
        _series(chain.values / scales).history if cut else series.history
        for chain, series, cut in zip(kept, stored, cuts, strict=True)
    ]
    sample = pooled_sample(stored, cuts)
    views = views_by_name(plotted, [series.history for series in stored], cuts, sample)
    checks = [*own_checks, *_flaws(whole, kept, scales, of_sectors, notes)]
    sectors = None
    if options.sectors is not None:
        sectors = SectorColumn.of(options.sectors, _column(kept, options.sectors))
        checks.insert(0, sectors.check())
        notes += sectors.notes()
    lengths = [len(chain.values) for chain in kept]
    movement = least_movement(histories)

    if weights:
        checks += unweighted_checks(Facts(lengths, UNIT), histories, labels, options)
        factors = [each[cut:] for each, cut in zip(factors, cuts, strict=True)]
        values = [chain.values / scales for chain in kept]
        linear, views = _weighted(values, factors, weights, bool(whole[0].sign), views)
        histories = [series.history for series in linear]
        sample = np.vstack([series.sample for series in linear])
        checks.append(_check_of_weights(weights, factors))
        notes.append(f"The means, their errors and τ_int are weighted by {quote(weights)}.")

    scaled_exact = {}
    for name, value in exact.items():
        if name in scale_of and value is not None:
            scaled_exact[name] = value / scale_of[name]
    quantities = describe_series(histories, sample, labels, options, scaled_exact, of_sectors)
    views = {name: _scaled_back(plots, scale_of[name]) for name, plots in views.items()}
    for each in late:
        its_quantities, views[each.name] = _of_late_column(each, left_out, options, exact)
        quantities += its_quantities
    for quantity in quantities:
        withhold(quantity, lacking.get(quantity.name))

    instability = _instability(kept, scales)
    facts = Facts(lengths, UNIT, movement=movement, own_checks=checks, instability=instability)
    summary = summarise_series(facts, quantities, _divergences(whole))
    for name, scale in scale_of.items():
        entry = summary.observables[name]
        for key in ("mean", "error", "exact"):
            if entry[key] is not None:
                entry[key] *= scale
    if sectors:
        summary["crossings"] = sectors.crossings
        summary["crossing_rate"] = sectors.crossings / sum(sectors.lengths)
        all_factors = np.concatenate(factors) if weights else None
        views[sectors.name] = _view_of_sectors(sectors.name, chains, cuts, all_factors)
    return Judged(summary, Views(views, UNIT, cuts), left_out)
