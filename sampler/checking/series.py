"""Series alone: those of any sampler, or of fields whose action is not ours. No probe is made."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sampler.analysis import report
from sampler.analysis.evidence import Check, Facts, allow_for_their_number, describe
from sampler.analysis.ranks import ranks_by_column
from sampler.analysis.verdict import judge
from sampler.analysis.views import Views, views_by_name
from sampler.arrays import Array
from sampler.checking.options import Options
from sampler.checking.reading import Series, piece_length
from sampler.files.ensembles.stored import Stored
from sampler.result import Result, plain
from sampler.settings import Settings

FIELD_LABELS = {"l1_norm": "Σ|φ|", "phi_radius": "|Φ|", "phi_squared": "|Φ|²", "action": "Re S"}
_MOST_PLOTTED = 50


def series_of_fields(stored: Stored, options: Options) -> Series:
    """What can be measured without knowing the action."""
    first, progress = options.skipped(stored.name, stored.count), options.progress("Reading")

    def pieces() -> Iterator[Array]:
        length = piece_length(stored, 1e-9)
        for start in range(first, stored.count, length):
            fields, actions, _ = stored.read(range(start, start + length))
            sums = fields.reshape(-1, stored.dimension // stored.n_sites, stored.n_sites).sum(
                axis=1
            )
            squares = (np.abs(sums) ** 2).sum(axis=1)
            progress(start / stored.count)
            yield np.column_stack([np.abs(fields).sum(axis=1), squares**0.5, squares, actions.real])

    series = Series.of(pieces(), len(FIELD_LABELS), stored.count - first)
    options.skipped(stored.name, stored.count)  # It may have ended early.
    return series


def series_of_values(name: str, values: Array, options: Options) -> Series:
    """They are in memory already, so they need no bins."""
    rows = np.asarray(values[options.skipped(name, len(values)) :], float)
    return Series.of([rows], rows.shape[1], len(rows), len(rows) + 2)


def judge_series(
    chains: Sequence[Series],
    labels: dict[str, str],
    unit: str,
    options: Options,
    exact: Mapping[str, float | None] = {},
    own_checks: Sequence[Check] = (),
) -> tuple[Result, Views, list[int]]:
    """The summary, its plots, and how much of each chain was left out."""
    cuts = [options.detected(series.history) for series in chains]
    histories = [series.history.after(cut) for series, cut in zip(chains, cuts, strict=True)]
    sample = np.vstack(list(map(Series.sample_after, chains, cuts)))
    rule = (options.settings.get(name, getattr(Settings, name)) for name in ("window", "wolff_s"))
    quantities = describe(list(labels), list(labels.values()), histories, *rule)  # type: ignore[arg-type]
    for column, ranks in enumerate(ranks_by_column(histories)):
        quantity = quantities[column]
        quantity.ranks = ranks
        quantity.exact = math.nan if (value := exact.get(quantity.name)) is None else value
        if len(np.unique(sample[:, column])) <= 2:
            quantity.tail_ratio = math.nan
    allow_for_their_number(quantities)
    spreads = np.array([quantity.spread or 1.0 for quantity in quantities])
    movement = min((np.sqrt(history.moments()[1]) / spreads).max() for history in histories)
    lengths = [history.count for history in histories]
    facts = Facts(lengths, unit, movement=movement, own_checks=own_checks)
    summary = {
        "acceptance": {"hmc": None, "radial": None},
        **dict.fromkeys(["divergences", "crossings", "crossing_rate"]),
        **dict.fromkeys(["action_error", "exact_region"]),
        **judge(facts, quantities),
        **report.findings(facts, quantities),
        "observables": {quantity.name: report.entry(quantity) for quantity in quantities},
    }
    plotted = dict(list(labels.items())[:_MOST_PLOTTED])
    views = views_by_name(plotted, [series.history for series in chains], cuts, sample)
    return plain(summary), Views(views, unit, cuts), [cut + (options.warmup or 0) for cut in cuts]
