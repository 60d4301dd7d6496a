"""Which columns of stored series are judged, and which one weights them."""

from collections.abc import Sequence

import numpy as np

from sampler.errors import InputError, quote
from sampler.stored.options import Options
from sampler.stored.readers import SeriesChain
from sampler.stored.readers.chain import numbered
from sampler.stored.readers.ignored import unknown_column

_WEIGHT_NAMES = ("weight", "weights")
_LOG_WEIGHT_NAMES = ("logw", "log_w", "logweight", "log_weight", "log_weights", "lnw")
_MOST_NAMED = 5
_FIRST_COLUMN = numbered(1)[0]
_GETDIST_COLUMNS = 3  # At least: the weight, −log L and one parameter.
_UNEVEN = 0.2  # Weights that spread less than this share of their mean hardly move a mean.


def listed(names: Sequence[str]) -> str:
    """For a sentence: 'a', 'b' and 'c'."""
    words = [quote(name) for name in names[:_MOST_NAMED]]
    if len(names) > _MOST_NAMED:
        words.append(f"{len(names) - _MOST_NAMED:,} more")
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def holds_a_model(chain: SeriesChain) -> bool:
    """Then its columns are a model's variables, whatever they are called, and may be constants."""
    return chain.program in ("CmdStan", "ArviZ", "Ergoscope", "Ergoscope (own model)")


def _shared_names(files: Sequence[str], chains: Sequence[SeriesChain]) -> list[str]:
    counters = {name for chain in chains for name in chain.counters}  # A stub cannot tell.
    names = [name for name in chains[0].names if name not in counters]
    for file, chain in zip(files, chains, strict=True):
        unshared = sorted((set(chain.names) - counters).symmetric_difference(names))
        if unshared:
            raise InputError(
                f"{file} and {files[0]} differ in their columns: only one has {listed(unshared)}; "
                "check them apart, or leave those out with --ignore"
            )
    return names


def _question_first_column(file: str, chain: SeriesChain, notes: list[str]) -> None:
    """GetDist's chains have no header, and begin with the weight."""
    if len(chain.names) < _GETDIST_COLUMNS or chain.names[0] != _FIRST_COLUMN:
        return
    first = chain.values[:, 0]
    if not (np.isfinite(first).all() and first.min() >= 0 and first.std() > _UNEVEN * first.mean()):
        return
    # A point is left after one step more often than after any other number.
    distinct, counts = np.unique(first, return_counts=True)
    are_stays = not np.any(distinct % 1) and distinct[0] == 1 and counts[0] > counts[1:].max()
    if are_stays and chain.lines is not None:
        raise InputError(
            f"{file} has no header, and {quote(_FIRST_COLUMN)} looks like the weights of a GetDist "
            "or CosmoMC chain; if so, add its .paramnames file or give --weights "
            f"{quote(_FIRST_COLUMN)}, and if not, add a header that names the columns"
        )
    notes.append(
        f"The means are not weighted by {quote(_FIRST_COLUMN)}. If it holds weights, as in "
        f"GetDist's chains, give --weights {quote(_FIRST_COLUMN)}."
    )


def _weights(chain: SeriesChain, chosen: str | None, notes: list[str]) -> str | None:
    """The column of weights: the one that was `chosen`, or else one with a usual name."""
    if chosen is not None and chosen not in chain.names:
        raise unknown_column("column of weights", chosen, chain.names)
    if chain.sign:
        if chosen not in (None, chain.sign):
            raise InputError(f"these bins are weighted by {quote(chain.sign)} already")
        return chain.sign
    usual = [name for name in chain.names if name.lower() in _WEIGHT_NAMES]
    if chosen is None and usual and not holds_a_model(chain):
        if len(usual) > 1:
            raise InputError(f"{listed(usual)} could each be the weights; choose with --weights")
        chosen = usual[0]
    for name in chain.names:
        if name != chosen and name.lower() in (*_WEIGHT_NAMES, "sign"):
            notes.append(
                f"The means are not weighted by {quote(name)}. If it is the Monte Carlo "
                f"{'weight' if name in usual else 'sign'} of each draw, give --weights {name}."
            )
        elif name.lower() in _LOG_WEIGHT_NAMES and chosen is None:
            notes.append(
                f"The means are not weighted by {quote(name)}. If it is the logarithm of each "
                "draw's weight, store its exponential in a column `weight`."
            )
    return chosen


def _unusable(files: Sequence[str], chains: Sequence[SeriesChain], first: int) -> dict[str, str]:
    """The columns with a value that is not finite after the draw `first`, and where it stands."""
    found: dict[str, str] = {}
    for number, (file, chain) in enumerate(zip(files, chains, strict=True)):
        if chain.lines is None and files.count(file) > 1:
            file = f"{file}, chain {files[:number].count(file) + 1}"
        bad = ~np.isfinite(chain.values[first:])
        for column in np.flatnonzero(bad.any(axis=0)):
            name = chain.names[column]
            draw = first + int(bad[:, column].argmax())
            what = "missing or not a number" if np.isnan(chain.values[draw, column]) else "infinite"
            count = bad[:, column].sum()
            if count > 1:
                what += f", the first of {count:,} that are not finite"
            place = f"{file}: {chain.place(draw)}, column {quote(name)}"
            found.setdefault(name, f"{place}: the value is {what}")
    return found


def usable_columns(
    files: Sequence[str], chains: Sequence[SeriesChain], options: Options, notes: list[str]
) -> tuple[list[SeriesChain], str | None]:
    """The chains with the same columns in the same order, and the name of their weights."""
    names = _shared_names(files, chains)
    chains = [chain.columns(names) for chain in chains]
    if len({chain.sign for chain in chains}) > 1:
        raise InputError("only some of these files are multiplied by their sign; check them apart")
    weights = _weights(chains[0], options.weights, notes)
    if weights is None:
        _question_first_column(files[0], chains[0], notes)
    if options.sectors is not None and options.sectors not in names:
        raise unknown_column("column of sectors", options.sectors, names)
    if weights and weights == options.sectors:
        raise InputError(f"{quote(weights)} cannot be both the weights and the sectors")
    unusable = _unusable(files, chains, options.warmup or 0)
    for needed in (weights, options.sectors):
        if needed in unusable:
            raise InputError(unusable[needed])
    names = [name for name in names if name not in unusable]
    if not set(names) - {weights}:
        raise InputError(next(iter(unusable.values()), "no series is left to judge"))
    causes = list(unusable.values())
    notes += [f"{cause}. That column is not judged." for cause in causes[:_MOST_NAMED]]
    others = list(unusable)[_MOST_NAMED:]
    if others:
        notes.append(f"For the same reason, no verdict covers {listed(others)}.")
    return [chain.columns(names) for chain in chains], weights
