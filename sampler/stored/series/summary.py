"""Series alone: those of any sampler, or of fields whose action is not ours. No probe is made."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from sampler.arrays import Array
from sampler.files.ensemble import Stored
from sampler.result import Result, plain
from sampler.statistics.history import History, pooled_moments
from sampler.statistics.views import Views, views_by_name
from sampler.stored.options import Options
from sampler.stored.reading import Judged, Series, piece_length, pooled_sample
from sampler.verdict.assessment import assess
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Columns, Quantity, describe

FIELD_LABELS = {"l1_norm": "Σ|φ|", "phi_radius": "|Φ|", "phi_squared": "|Φ|²", "action": "Re S"}
_SECONDS_EACH = 1e-9  # Measuring these takes no time to speak of, so memory limits a piece.


def _measured(fields: Array, actions: Array, stored: Stored) -> Array:
    """The columns of FIELD_LABELS. Φ is the field's sum over the time slices."""
    by_slice = fields.reshape(-1, stored.dimension // stored.n_sites, stored.n_sites)
    phi_squared = (np.abs(by_slice.sum(axis=1)) ** 2).sum(axis=1)
    l1_norm = np.abs(fields).sum(axis=1)
    return np.column_stack([l1_norm, phi_squared**0.5, phi_squared, actions.real])


def series_of_fields(stored: Stored, options: Options) -> Series:
    """What can be measured without knowing the action."""
    first = options.skipped(stored.name, stored.count)
    progress = options.progress("Reading")

    def pieces() -> Iterator[Array]:
        length = piece_length(stored, _SECONDS_EACH)
        for start in range(first, stored.count, length):
            batch = stored.read(range(start, start + length))
            progress(start / stored.count)
            yield _measured(batch.fields, batch.actions, stored)

    series = Series.of(pieces(), len(FIELD_LABELS), stored.count - first)
    options.skipped(stored.name, stored.count)  # It may have ended early.
    return series


def least_movement(histories: Sequence[History]) -> float:
    """The spread of the stillest chain's liveliest column, in units of that over all chains."""
    _, pooled_variances = pooled_moments(histories)
    spreads = np.sqrt(pooled_variances)
    spreads[spreads == 0] = 1
    liveliest = []
    for history in histories:
        _, variances = history.moments()
        liveliest.append((np.sqrt(variances) / spreads).max())
    return min(liveliest)


def describe_series(
    histories: Sequence[History],
    sample: Array,
    labels: dict[str, str],
    options: Options,
    exact: Mapping[str, float | None] = {},
    of_sectors: Collection[str] = (),
) -> list[Quantity]:
    """From the chains after their warm-up, and a sample of their single draws."""
    two_valued = [name for i, name in enumerate(labels) if len(np.unique(sample[:, i])) <= 2]
    columns = Columns(
        list(labels),
        list(labels.values()),
        histories,
        options.window,
        exact=[exact.get(name) for name in labels],
        without_tails=[*two_valued, *of_sectors],
    )
    return describe(columns, ranks=True)


def summarise_series(
    facts: Facts, quantities: Sequence[Quantity], divergences: int | None = None
) -> Result:
    """The keys of a run's result. What series do not tell is None."""
    assessment = assess(facts, quantities)
    summary = {
        "acceptance": dict.fromkeys(["hmc", "radial", "hmc_error", "radial_error"]),
        "energy_error": None,
        "divergences": divergences,
        "unstable": None,
        "crossings": None,
        "crossing_rate": None,
        "action_error": None,
        "exact_region": None,
        **assessment.conclusion(),
        **assessment.findings(),
        "symbols": {},  # Columns go by their names.
    }
    return plain(summary)


def judge_series(
    chains: Sequence[Series], labels: dict[str, str], unit: str, options: Options
) -> Judged:
    cuts = [options.detected(series.history) for series in chains]
    histories = [series.history.after(cut) for series, cut in zip(chains, cuts, strict=True)]
    sample = pooled_sample(chains, cuts)
    lengths = [history.count for history in histories]
    facts = Facts(lengths, unit, movement=least_movement(histories))
    summary = summarise_series(facts, describe_series(histories, sample, labels, options))
    views = views_by_name(labels, [series.history for series in chains], cuts, sample)
    return Judged(summary, Views(views, unit, cuts), options.left_out(cuts))
