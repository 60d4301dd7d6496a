"""From a table to chains: which columns are series, and which rows are draws. CmdStan's too."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.files.text import with_whole_rows
from sampler.stored.readers import alf
from sampler.stored.readers.chain import SeriesChain, check_size
from sampler.stored.readers.counters import Counted, find_counters
from sampler.stored.readers.hints import Hints
from sampler.stored.readers.ignored import Ignored
from sampler.stored.readers.layout import comments_of
from sampler.stored.readers.long_rows import one_row_a_draw
from sampler.stored.readers.table import Table, is_stans_own, read_table

_LOG_DENSITY, _DIVERGENT = "lp__", "divergent__"


def _stan_setting(comments: str, name: str) -> str:
    match = re.search(rf"^#[ \t]*{name} ?= ?(\w{{1,12}})", comments, re.MULTILINE)
    return match[1] if match else ""


def _stan_warmup(text: str, table: Table) -> int:
    """How many of the first rows are saved warm-up."""
    end = text.find("# Adaptation terminated")
    if end >= 0 and table.lines is not None:
        return int(np.sum(table.lines <= text.count("\n", 0, end)))
    comments = comments_of(text)
    if _stan_setting(comments, "algorithm") == "fixed_param":  # It has none, whatever was asked.
        return 0
    is_saved = _stan_setting(comments, "save_warmup") in ("1", "true")
    warmup = _stan_setting(comments, "num_warmup")
    if not (is_saved and warmup.isdecimal()):
        return 0
    thin = _stan_setting(comments, "thin")
    stride = max(int(thin), 1) if thin.isdecimal() else 1
    return math.ceil(int(warmup) / stride)


def _column(table: Table, name: str, rows: Array) -> Array | None:
    return table.values[rows, table.names.index(name)] if name in table.names else None


def _series_columns(table: Table, from_stan: bool, ignored: Ignored) -> list[int]:
    columns = []
    for column, name in enumerate(table.names):
        is_diagnostic = from_stan and is_stans_own(name) and name != _LOG_DENSITY
        if not is_diagnostic and not ignored.covers(name):
            columns.append(column)
    for name, count in Counter(table.names[column] for column in columns).items():
        if count > 1:
            raise InputError(f"{count} columns are named {quote(name)}; give each its own name")
    return columns


def read_columns(text: str, ignored: Ignored, hints: Hints) -> list[SeriesChain]:
    if alf.pairs_in_a_bin(text):
        chains = chains_of_table(alf.read_bins(text), "table", ignored, hints.by)
        return [each._replace(sign=alf.SIGN) if alf.SIGN in each.names else each for each in chains]
    text = with_whole_rows(text)
    comments = comments_of(text)
    from_cmdstan = bool(_stan_setting(comments, "stan_version_major"))
    method = _stan_setting(comments, "method") if from_cmdstan else ""
    if method not in ("", "sample"):
        raise InputError(f"CmdStan's method {quote(method)} gives no Markov chain; use sample")
    table = read_table(text, from_cmdstan, ignored, hints)
    warmup = _stan_warmup(text, table) if from_cmdstan or _LOG_DENSITY in table.names else 0
    return chains_of_table(table, "table", ignored, hints.by, from_cmdstan, warmup)


def chains_of_table(
    table: Table,
    program: str,
    ignored: Ignored,
    by: Sequence[str],
    from_cmdstan: bool = False,
    warmup: int = 0,
) -> list[SeriesChain]:
    """The first `warmup` rows are no draws."""
    from_stan = from_cmdstan or _LOG_DENSITY in table.names  # Perhaps saved again by R or pandas.
    keys: list[str] = []
    if not from_stan:
        table, keys = one_row_a_draw(table, by)
    notes = [f"The column {quote(name)} is left out: it holds text." for name in table.texts]
    notes += table.notes
    draws = np.arange(len(table.values))
    if warmup:
        draws = draws[warmup:]
        notes.append(f"{warmup:,} saved draws of the warm-up were left out.")
        if not len(draws):
            raise InputError("it holds no draws after the warm-up")
    chains = [draws[table.chains[draws] == chain] for chain in np.unique(table.chains[draws])]
    columns = _series_columns(table, from_stan, ignored)
    if not columns:
        raise InputError("no series is left to judge")
    check_size(columns=len(columns))
    names = [table.names[column] for column in columns]
    values = table.values[:, columns]
    counted = Counted([], chains, []) if from_cmdstan else find_counters(names, values, chains)
    check_size(chains=len(counted.chains))
    counters = [names[column] for column in counted.counters]
    names = [name for name in names if name not in counters]
    values = np.delete(values, counted.counters, axis=1)

    def chain(rows: Array) -> SeriesChain:
        diverged = _column(table, _DIVERGENT, rows)
        return SeriesChain(
            "CmdStan" if from_stan else program,
            names,
            values[rows],
            None if diverged is None else int(np.sum(diverged > 0)),
            notes + counted.notes,
            None if table.lines is None else table.lines[rows],
            counters,
            _column(table, _LOG_DENSITY, rows),
            None if diverged is None else diverged > 0,
            keys,
        )

    return [chain(rows) for rows in counted.chains]
