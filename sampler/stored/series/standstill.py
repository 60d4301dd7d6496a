"""Checks on stored series that do not move: wholly, in one column, or for a stretch."""

import math
from collections.abc import Sequence

import numpy as np

from sampler.arrays import Array
from sampler.errors import quote
from sampler.stored.readers import SeriesChain
from sampler.stored.series.columns import holds_a_model, listed
from sampler.stored.series.repeats import FEWEST_STAYS, are_whole, stays
from sampler.verdict.rule import Check
from sampler.verdict.rules import stored as rules
from sampler.verdict.sectors import Changes, check_changes

_FEWEST_DRAWS = 30  # A shorter chain may stand still by chance, and is too short anyway.
_RANK = 4  # A stay is compared with the fourth longest of its column.
_NEGLIGIBLE_SHARE = 0.01  # Of a chain's draws.


def _in_chain(number: int, chains: Sequence[SeriesChain]) -> str:
    return f" in chain {number + 1}" if len(chains) > 1 else ""


def diverged(chains: Sequence[SeriesChain]) -> Check:
    shares = [min((chain.divergences or 0) / len(chain.values), 1) for chain in chains]
    worst = int(np.argmax(shares))
    return rules.DIVERGENCES.check(shares[worst], where=_in_chain(worst, chains))


def _constant_columns(chain: SeriesChain) -> list[str]:
    is_constant = (chain.values == chain.values[0]).all(axis=0)
    return [name for name, constant in zip(chain.names, is_constant, strict=True) if constant]


def _never_change(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"The column {listed(names)} never changes"
    return f"The columns {listed(names)} never change"


def sampler_at_rest(chains: Sequence[SeriesChain]) -> Check | None:
    """If its log density is constant, the constant columns are parameters that it never moved."""
    for number, chain in enumerate(chains):
        if chain.log_density is None or len(chain.values) < _FEWEST_DRAWS:
            continue
        at_rest = np.ptp(chain.log_density[-len(chain.values) :]) == 0
        names = [name for name in _constant_columns(chain) if name != "lp__"]
        if at_rest and names:
            never_change = _never_change(names) + _in_chain(number, chains)
            return rules.CONSTANT_COLUMNS.check(len(names), never_change=never_change)
    return None


def frozen(chains: Sequence[SeriesChain], notes: list[str]) -> Check | None:
    """A constant whole number may be a frozen charge. Other constants only get a note."""
    if max(len(chain.values) for chain in chains) < _FEWEST_DRAWS:
        return None
    in_all = set.intersection(*(set(_constant_columns(chain)) for chain in chains))
    firsts = np.array([chain.values[0] for chain in chains])
    is_model = all(map(holds_a_model, chains))
    charges: list[str] = []
    constants: list[str] = []
    for name, values in zip(chains[0].names, firsts.T, strict=True):
        if name not in in_all:
            continue
        if are_whole(values) and not is_model:
            charges.append(name)
        else:
            constants.append(name)
    if constants:
        notes.append(f"{_never_change(constants)}. A constant has no error or τ_int.")
    if not charges:
        return None
    never_change = _never_change(charges)
    if len(chains) > 1:
        never_change += " within a chain"
    changes = Changes(0, [len(chain.values) for chain in chains])
    return check_changes(rules.FROZEN, changes, others_have_weight=True, never_change=never_change)


def nearly_frozen(chains: Sequence[SeriesChain]) -> Check | None:
    """A charge that changed only at the start has a short τ_int, and is frozen all the same."""
    if all(map(holds_a_model, chains)):
        return None
    changes = sum(np.count_nonzero(np.diff(chain.values, axis=0), axis=0) for chain in chains)
    seldom = []
    for column, count in enumerate(np.ravel(changes)):
        is_seldom = 0 < count < rules.CHANGES.limit
        if is_seldom and all(are_whole(chain.values[:, column]) for chain in chains):
            seldom.append((int(count), chains[0].names[column]))
    if not seldom or max(len(chain.values) for chain in chains) < _FEWEST_DRAWS:
        return None
    count, name = min(seldom)
    return check_changes(
        rules.CHANGES,
        Changes(count, [len(chain.values) for chain in chains]),
        others_have_weight=False,  # It may count a rare event, and not be a charge.
        who=f"The column {quote(name)}",
    )


def _is_telling(visited: Array) -> bool:
    """Whether these stays show how long one lasts. A few of a rare event do not."""
    all_differ = len(visited) > 1 and len(np.unique(visited)) == len(visited)
    never_returns = all_differ and not are_whole(visited)
    return never_returns or len(visited) >= FEWEST_STAYS


def long_stay(chains: Sequence[SeriesChain]) -> Check | None:
    """A stretch of one value, far longer than rejected proposals or rare events explain."""
    found = []
    for number, chain in enumerate(chains):
        for name, column in zip(chain.names, chain.values.T, strict=True):
            starts, lengths = stays(column)
            if not _is_telling(column[starts]):
                continue
            usual = np.sort(lengths)[-_RANK:].min()
            limit = max(rules.LONGEST_STAY.limit * usual, _NEGLIGIBLE_SHARE * len(column))
            start = starts[lengths.argmax()]
            length = lengths.max()
            if length <= limit:
                continue
            seen = (
                f"The column {quote(name)}{_in_chain(number, chains)} stays at "
                f"{column[start]:.6g} for a stretch of {length:,} draws, from {chain.place(start)}"
            )
            lasts_to_the_end = start + length == len(column)
            # If it got away again, a longer run gives the stay its right weight.
            growth = math.inf if lasts_to_the_end else length / limit
            found.append(
                rules.LONGEST_STAY.check(
                    length, limit=limit, is_clear=lasts_to_the_end, growth=growth, stay=seen
                )
            )
    return max(found, key=lambda check: check.growth, default=None)
