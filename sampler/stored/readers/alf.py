"""ALF's scalar bins. Each line has a count, pairs (re, im) of sign × value, and the mean sign."""

import re

import numpy as np

from sampler.errors import InputError
from sampler.stored.readers.hints import Hints
from sampler.stored.readers.ignored import Ignored
from sampler.stored.readers.table import Table, read_table

SIGN = "sign"
_FIRST_BIN = re.compile(r"\s*(\d{1,4})((?:\s*\([^(),\n]+,[^(),\n]+\))+)\s*[-+.\d]")
_ROUNDING = 1e-10  # Of the real part. A smaller imaginary part was not measured.


def pairs_in_a_bin(text: str) -> int:
    """It is 0 unless these are ALF's bins, whose count includes the sign."""
    match = _FIRST_BIN.match(text)
    if not match or int(match[1]) != match[2].count("(") + 1:
        return 0
    return int(match[1]) - 1


def read_bins(text: str) -> Table:
    pairs = pairs_in_a_bin(text)
    plain = text.translate(str.maketrans("(,)", "   "))
    table = read_table(plain, False, Ignored(), Hints())
    if len(table.names) != 2 * pairs + 2:
        raise InputError("its first line is one of ALF's bins, but the others differ from it")
    indices = [""] if pairs == 1 else [f"[{index}]" for index in range(pairs)]
    columns = {}
    for pair, index in enumerate(indices):
        real, imaginary = table.values[:, 2 * pair + 1], table.values[:, 2 * pair + 2]
        columns[f"value{index}"] = real
        if np.any(np.abs(imaginary) > _ROUNDING * np.abs(real).max()):
            columns[f"imaginary{index}"] = imaginary
    columns[SIGN] = table.values[:, -1]
    note = "It was read as ALF's bins, whose values are multiplied by the sign already."
    values = np.column_stack(list(columns.values()))
    return table._replace(names=list(columns), values=values, notes=[*table.notes, note])
