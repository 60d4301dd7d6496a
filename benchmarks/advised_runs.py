"""Whether the runs that `tune` advises end as `mixing`, and take the time that it says.

Run it with `python -m benchmarks.advised_runs [TUNINGS] [RUNS]`.
"""

import statistics
import sys
import time
from typing import Any

import sampler

CASES: dict[str, dict[str, Any]] = {
    "toy": {"model": "toy"},
    "two-site": {"model": "two-site", "n_t": 8},
    "ring:4, physics": {"lattice": "ring:4", "u": 2, "beta": 2, "n_t": 8, "physics": True},
    "rotor": {"model": "rotor"},
    "double well": {"action": "x^4 - 4x^2 + y^2"},
}


def _mixes(settings: dict[str, Any]) -> bool:
    return sampler.run(**settings).verdict == "mixing"


def study(given: dict[str, Any], tunings: int, runs: int) -> str:
    best, needed, advised, times = [], [], [], []
    for seed in range(tunings):
        tuned = sampler.tune(seed=seed, **given)
        run, own = tuned.advised_run, tuned.decision.get("default_update", tuned.decision.radial)
        for other in range(runs):
            fresh = {"seed": 1000 + runs * seed + other}
            if run and run.mixed:
                began = time.process_time()
                best.append(_mixes(run.settings | fresh))
                times.append(time.process_time() - began - run.cpu_seconds)
            if own.enough:
                needed.append(_mixes(tuned.settings | fresh | {"steps": own.needed_steps}))
                advised.append(_mixes(tuned.settings | fresh | {"steps": own.advised_steps}))
    counts = (f"{sum(each)} of {len(each)}" for each in (best, needed, advised))
    return " | ".join([*counts, f"{statistics.median(times):+.2f} s" if times else ""])


def main(tunings: int = 4, runs: int = 5) -> None:
    print(
        "Model | Best run | Default update, 100 samples | As advised | CPU time over the estimate"
    )
    for name, given in CASES.items():
        print(f"{name} | {study(given, tunings, runs)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
