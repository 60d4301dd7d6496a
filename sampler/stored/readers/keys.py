"""Which columns are keys: they tell the several rows of one draw apart, as a flow time does."""

import re
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.errors import quote
from sampler.stored.readers.table import Table, number_rows

FEWEST_DRAWS = 8  # Fewer can follow a pattern by chance.
_REGULAR_SHARE = 0.9  # The other rows are gaps, restarts and an unfinished end.
_KEY_NAME = re.compile(
    r"t|tau|t_?flow|flow_?(t|time)|n_?smear|key|name|measurement|observable|quantity|variable"
    r"|parameter|(orbital|bond)_id\w*",
    re.IGNORECASE,
)
_DRAW_NAME = re.compile(r"traj|cfg|conf|bin|step|sweep|iter|draw|sample", re.IGNORECASE)
_RUN_NAME = re.compile(r"run|seed|rep|stream|sim|start|rank|proc|job", re.IGNORECASE)


class _Pattern(NamedTuple):
    """A column that goes through its values like clockwork, so that it was not measured."""

    name: str
    values: Array
    numbers: Array  # Of its values, as they first appear.
    cycles: bool  # Otherwise each value has one block of rows.

    @property
    def distinct(self) -> int:
        return int(self.numbers.max()) + 1

    @property
    def is_text(self) -> bool:
        return self.values.dtype == object


class Keys(NamedTuple):
    names: list[str]
    counter: str | None  # The column that tells to which draw a row belongs.
    notes: list[str]


def _is_mostly(condition: Array) -> bool:
    return int(np.count_nonzero(condition)) >= _REGULAR_SHARE * len(condition)


def _pattern(name: str, values: Array, chains: int) -> _Pattern | None:
    # Two values are tried, since one may be a slip of the pen.
    repeats = max(int(np.count_nonzero(values == values[row])) for row in (0, len(values) // 2))
    if not 1 < repeats < len(values):
        return None
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    lengths = np.diff(starts, append=len(values))
    is_declared = values.dtype == object and bool(_KEY_NAME.fullmatch(name))
    is_even = _is_mostly(np.abs(lengths / np.median(lengths) - 1) < 1 - _REGULAR_SHARE)
    if not (is_even or is_declared):
        return None
    visits = number_rows([values[starts]], len(starts))
    following = np.zeros(visits.max() + 1, int)
    following[visits[:-1]] = visits[1:]
    if not (_is_mostly(following[visits[:-1]] == visits[1:]) or is_declared):
        return None
    cycles = len(visits) > chains * len(following)
    pattern = _Pattern(name, values, visits.repeat(lengths), cycles)
    return pattern if pattern.distinct <= len(values) * _REGULAR_SHARE else None


def _counter(patterns: list[_Pattern], chains: Array) -> _Pattern | None:
    """There is one if these columns together tell all rows apart."""
    cells = number_rows([chains, *(each.numbers for each in patterns)], len(chains)).max() + 1
    candidates = [each for each in patterns if not each.is_text and not _RUN_NAME.match(each.name)]
    if cells < _REGULAR_SHARE * len(chains) or not candidates:
        return None
    return max(candidates, key=lambda each: (bool(_DRAW_NAME.search(each.name)), each.distinct))


def _is_clearly_a_key(pattern: _Pattern, has_counter: bool) -> bool:
    """Otherwise it may label chains, whose disagreement separate series would hide."""
    if _RUN_NAME.match(pattern.name):
        return False
    if _KEY_NAME.fullmatch(pattern.name):
        return pattern.is_text or pattern.cycles or has_counter
    if not pattern.cycles:
        return False
    if pattern.is_text:  # Labels such as A and B, or hmc1 and hmc2, name no quantities.
        words = {re.sub(r"\d", "", text) for text in set(pattern.values)}
        return len(words) > 1 and max(map(len, words)) > 1
    return bool(np.any(pattern.values % 1))


def find_keys(table: Table, named: list[str]) -> Keys:
    """The keys that the user `named` go before any guess."""
    order = np.argsort(table.chains, kind="stable")
    chains = table.chains[order]
    columns = [*zip(table.names, table.values.T, strict=True), *table.texts.items()]
    found = (_pattern(name, values[order], chains[-1] + 1) for name, values in columns)
    patterns = [each for each in found if each]
    counter = _counter(patterns, chains) if patterns else None
    counter_name = counter.name if counter and counter.name not in named else None
    if named:
        return Keys(named, counter_name, [])
    keys = []
    for each in patterns:
        if counter and np.array_equal(each.numbers, counter.numbers):
            continue  # It counts the draws too.
        if len(chains) / each.distinct >= max(FEWEST_DRAWS, 0 if counter else each.distinct):
            keys.append(each)
    if len(keys) + bool(counter) == len(columns):  # Nothing would be left to judge.
        return Keys([], None, [])
    unclear = [each.name for each in keys if not _is_clearly_a_key(each, bool(counter))]
    if not unclear:
        return Keys([each.name for each in keys], counter_name, [])
    argument = ",".join(each.name for each in keys)
    note = (
        f"The column {quote(unclear[0])} goes through its values in a fixed order. If it tells "
        f"chains apart, name it `chain`. If it tells quantities apart, give --by "
        f"{quote(argument) if ' ' in argument else argument}."
    )
    return Keys([], None, [note])
