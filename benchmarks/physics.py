"""What `physics=True` costs, and how precise the double occupancy is after one CPU second."""

import statistics
import time
from typing import Any, NamedTuple

import numpy as np

from benchmarks.timing import print_heads, print_row, rounded, warm_chain
from sampler.arrays import Array
from sampler.kernels.blas import single_threaded_blas
from sampler.models.hubbard.physics import SYMBOLS, Physics
from sampler.statistics.autocorrelation import Estimate, autocorrelation
from sampler.statistics.history import History
from sampler.tables.formatting import with_error

COSTS: dict[str, dict[str, Any]] = {
    "perylene": {"model": "perylene"},
    "`square:4x4`": {"lattice": "square:4x4"},
    "`square:4x4`, U = 4, N_t = 40": {"lattice": "square:4x4", "u": 4, "n_t": 40},
}


class Case(NamedTuple):
    system: dict[str, Any]
    tuned: dict[str, Any]  # Ours. The baseline has the same, but leapfrog with its own N_MD.
    leapfrog_n_md: int
    steps: int


CASES = {
    "`square:4x4`, U = 4, β = 4, N_t = 40": Case(
        {"lattice": "square:4x4", "u": 4, "beta": 4, "n_t": 40}, {"n_md": 14}, 14, 20_000
    ),
    "`square:4x4`, U = 4, β = 10, N_t = 100": Case(
        {"lattice": "square:4x4", "u": 4, "beta": 10, "n_t": 100}, {"n_md": 20}, 20, 5000
    ),
    "`honeycomb:3x3`, U = 2, β = 4, N_t = 32": Case(
        {"lattice": "honeycomb:3x3", "u": 2, "beta": 4, "n_t": 32},
        {"integrator": "harmonic", "n_md": 3},
        6,
        30_000,
    ),
}


def costs() -> None:
    print_heads(["Lattice", "µs per `winding` iteration", "Measuring adds"])
    for name, system in COSTS.items():
        chain = warm_chain(update="winding", **system)
        chain.settings = chain.settings.but(probes=False)
        assert chain.settings.target.system
        meter = Physics(chain.settings.target.system).meter()
        iterations, shares = [], []
        for _ in range(60):  # In turns, so that a drifting machine slows both alike.
            block = chain.advance(8, keep_fields=True)
            began = time.thread_time()
            meter(block.fields)
            shares.append((time.thread_time() - began) / block.cpu_seconds)
            iterations.append(1e6 * block.cpu_seconds / 8)
        print_row(name, rounded(statistics.median(iterations)), f"{statistics.median(shares):.0%}")


def _estimate(values: Array) -> Estimate:
    history = History.empty(values.shape[1], len(values) + 2)
    history.add(values)
    return autocorrelation([history]).estimate


def _measured(case: Case, method: dict[str, Any], is_ours: bool) -> tuple[Estimate, float]:
    """The estimates, and the CPU seconds of sampling and measuring."""
    chain = warm_chain(update="winding", warmup=300, **case.system, **method)
    chain.settings = chain.settings.but(probes=False)
    assert chain.settings.target.system
    meter = Physics(chain.settings.target.system, uses_control_variate=is_ours).meter()
    meter(chain.advance(1, keep_fields=True).fields)
    began = time.thread_time()
    blocks = [meter(chain.advance(50, keep_fields=True).fields) for _ in range(case.steps // 50)]
    seconds = time.thread_time() - began
    return _estimate(np.vstack(blocks)), seconds


def merits() -> None:
    print_heads(["Lattice", *SYMBOLS.values(), "1/(error² · s) of D", "Baseline", "Ratio"])
    for name, case in CASES.items():
        ours, our_seconds = _measured(case, case.tuned, is_ours=True)
        plain, plain_seconds = _measured(case, {"n_md": case.leapfrog_n_md}, is_ours=False)
        merit = 1 / (ours.error[0] ** 2 * our_seconds)
        baseline = 1 / (plain.error[0] ** 2 * plain_seconds)
        means = map(with_error, ours.mean, ours.error)
        print_row(name, *means, rounded(merit), rounded(baseline), f"{merit / baseline:.1f}×")


if __name__ == "__main__":
    with single_threaded_blas():
        costs()
        merits()
