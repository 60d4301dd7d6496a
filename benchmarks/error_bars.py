"""Stated errors against true ones, beside pyerrors and ArviZ.

`python -m benchmarks.error_bars [SERIES [SEED]]` draws so many series of each kind.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.known_series import LAYERED, SIMPLE, TOO_SLOW, Kind
from benchmarks.timing import print_heads, print_row
from sampler.arrays import Array
from sampler.schema.table import ALL_SCALES
from sampler.statistics.history import History
from sampler.verdict.assessment import assess
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Columns, Window, describe
from sampler.verdict.rule import MIXING

FAR = 3  # Standard errors.


class Stated(NamedTuple):
    mean: float
    error: float
    is_trusted: bool


def ours(chains: Array, window: str = ALL_SCALES) -> Stated:
    histories = [History.empty(1, len(chain) + 2) for chain in chains]
    for history, chain in zip(histories, chains, strict=True):
        history.add(chain[:, None])
    quantities = describe(Columns(["x"], ["x"], histories, Window(window)))
    verdict = assess(Facts([len(chain) for chain in chains]), quantities).verdict
    return Stated(quantities[0].mean, quantities[0].error, verdict == MIXING)


def by_pyerrors(chains: Array) -> Stated:
    import pyerrors

    found = pyerrors.Obs(list(chains), [f"run|r{number}" for number in range(len(chains))])
    found.gamma_method()
    return Stated(found.value, found.dvalue, True)


def by_arviz(chains: Array) -> Stated:
    import arviz

    return Stated(chains.mean(), float(np.squeeze(arviz.mcse(chains))), True)


def _cell(results: list[Stated], true_error: float) -> str:
    means, errors, trusted = np.transpose(results)
    far = (np.abs(means) > FAR * errors)[trusted > 0]
    share = f"{far.mean():.1%}" if len(far) >= len(results) / 2 else f"{far.sum()} of {len(far)}"
    return f"{np.median(errors) / true_error:.2f} ({share})"


def calibrate(kind: Kind, count: int, seed: int) -> list[str]:
    rng = np.random.default_rng(seed)
    series = [kind.draw(rng) for _ in range(count)]
    with warnings.catch_warnings(action="ignore"):
        results = [list(map(method, series)) for method in (ours, by_pyerrors, by_arviz)]
    mixing = np.mean([result.is_trusted for result in results[0]])
    return [f"{mixing:.0%}", *(_cell(each, kind.true_error()) for each in results)]


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    kinds = SIMPLE | LAYERED | TOO_SLOW
    print_heads(["Series", "`mixing`", "Ergoscope", "pyerrors", "ArviZ"])
    with ProcessPoolExecutor() as pool:
        rows = pool.map(partial(calibrate, count=count, seed=seed), kinds.values())
        for title, cells in zip(kinds, rows, strict=True):
            print_row(title, *cells)


if __name__ == "__main__":
    main()
