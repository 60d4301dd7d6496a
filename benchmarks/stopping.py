"""Does stopping at a target error spoil that error?

`python -m benchmarks.stopping [SEEDS [FIRST]]` runs each case with so many seeds, and holds its
means against the exact ones. A loose target is the harder test: the verdict then ends the run, as
soon as it can and with the least certain error.
"""

import sys
from typing import Any, NamedTuple

import numpy as np

import sampler
from benchmarks.timing import print_heads, print_row


class Case(NamedTuple):
    observable: str
    target: float
    settings: dict[str, Any]


_TWO_SITES = {"model": "two-site", "u": 4, "beta": 2, "n_t": 4, "update": "winding"}
CASES = {
    "Toy model": Case("l1_norm", 0.05, {}),
    "Toy model, loose target": Case("l1_norm", 1.0, {}),
    "Toy model, one chain, loose target": Case("l1_norm", 1.0, {"chains": 1}),
    "Two sites": Case("double_occupancy", 3e-3, _TWO_SITES),
    "Rotor": Case("charge_squared", 0.04, {"model": "rotor"}),
    "Toy model, σ_R = 0.2": Case("l1_norm", 0.1, {"sigma_r": 0.2}),
    "Toy model, σ_R = 0.1, loose target": Case("l1_norm", 1.0, {"sigma_r": 0.1}),
}


def measure(case: Case, seeds: range) -> list[str]:
    wanted = {case.observable: case.target}
    results = [sampler.run(target_error=wanted, seed=seed, **case.settings) for seed in seeds]
    reached = [result for result in results if result.target_error.reached]
    entries = [result.observables[case.observable] for result in reached]
    misses = np.array([(entry.mean - entry.exact) / entry.error for entry in entries])
    return [
        f"{np.median([entry.tau_int for entry in entries]):,.0f}",
        f"{np.median([result.settings.steps for result in reached]):,.0f}",
        f"{len(reached)} of {len(results)}",
        f"{np.mean(np.abs(misses) <= 2):.1%}",
        f"{np.sqrt(np.mean(misses**2)):.2f}",
    ]


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    first = int(sys.argv[2]) if len(sys.argv) > 2 else 0
    print_heads(["Case", "τ_int", "Iterations", "Reached", "Within two errors", "RMS miss/error"])
    for title, case in CASES.items():
        print_row(title, *measure(case, range(first, first + count)))


if __name__ == "__main__":
    main()
