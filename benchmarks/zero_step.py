"""Whether results at Δ = 0 lie within their errors, and whether plans hold.

python -m benchmarks.zero_step [exact] [chains] [plans]
"""

import functools
import itertools
import sys
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

import sampler
from benchmarks.timing import print_heads, print_row
from sampler.models.hubbard.physics import SYMBOLS
from sampler.result import Result, plain
from sampler.settings.resolution import resolve
from sampler.tuning.extrapolation import extrapolate

RING: dict[str, Any] = {"lattice": "ring:6", "u": 3, "beta": 4}
SLICES = [12, 16, 24, 32, 48]
PHYSICS: dict[str, Any] = {"update": "winding", "physics": True}
SEEDS = 100

SYSTEMS = [
    {"lattice": lattice, "u": u, "beta": beta}
    for lattice, u, beta in itertools.product(
        ["chain:2", "chain:3", "ring:4", "ring:6"], [1, 3, 6, 12], [0.5, 4, 8]
    )
]
RANGES = [[4, 6, 8, 12, 16], [8, 12, 16], [8, *SLICES], SLICES, [24, 32, 48, 64, 96]]
ERRORS = [3e-3, 5e-4, 1e-4]  # Of each point.

PLANS: list[tuple[dict[str, Any], list[int], dict[str, float]]] = [
    (RING, SLICES, {"double_occupancy": 3e-4}),
    ({"model": "two-site", "u": 4, "beta": 2}, [4, 6, 8, 12, 16, 32], {"total_energy": 3e-4}),
    (
        {"lattice": "ring:4", "u": 4, "beta": 2},
        [8, 12, 16, 24],
        {"kinetic_energy": 2e-3, "spin_structure_factor": 3e-3},
    ),
    ({"lattice": "square:4x4", "u": 2, "beta": 2}, [8, 12, 16, 24], {"double_occupancy": 3e-4}),
]
SEEDS_OF_A_PLAN = 2


@functools.cache
def _exact_means(n_t: int, **system: Any) -> dict[str, float]:
    return resolve(system | {"n_t": n_t, "physics": True}).extra_numbers[0].exact_means()


def exact_points(system: dict[str, Any], slices: Sequence[int], error: float) -> list[Result]:
    """Points of a scan whose means are the exact ones."""
    points = []
    for n_t in slices:
        observables = {
            name: {"mean": mean, "error": error, "tau_int": 2}
            for name, mean in _exact_means(n_t, **system).items()
        }
        settings = {"n_t": n_t, "steps": 10_000, "warmup": 100, "chains": 4, "n_md": 6}
        point = {"settings": settings, "observables": observables, "cpu_seconds": n_t / 10}
        points.append(plain(point | {"overall_verdict": "mixing"}))
    return points


def _pulls(results: Sequence[Result], name: str) -> np.ndarray:
    """The distance from the exact value in errors, of each fit that was not refused."""
    entries = [result[name] for result in results if result[name].mean is not None]
    return np.array([(entry.mean - entry.exact) / entry.error for entry in entries])


def coverage(entry: Result) -> float:
    """The chance to lie within two errors, from a fit to exact means. The fit is linear in them."""
    bias = entry.mean - entry.exact
    low, high = (np.array([-2, 2]) * entry.error - bias) / entry.statistical_error
    return float(ndtr(high) - ndtr(low))


def exact() -> None:
    """A case is a system, an observable and an error of the points."""
    heads = ["N_t", "Cases", "Too coarse", "Refused", "Within two errors", "In the worst case"]
    print_heads([*heads, "Cases under 90%"])
    for slices in RANGES:
        entries: list[Result] = []
        for system, error in itertools.product(SYSTEMS, ERRORS):
            points = exact_points(system, slices, error)
            entries += extrapolate(points, resolve(system | PHYSICS)).values()
        too_coarse = sum(not entry.n_t for entry in entries)
        shares = np.array([coverage(entry) for entry in entries if entry.mean is not None])
        counts = len(entries), too_coarse, len(entries) - too_coarse - len(shares)
        figures = f"{shares.mean():.1%}", f"{shares.min():.1%}", (shares < 0.9).sum()
        print_row(", ".join(map(str, slices)), *counts, *figures)


def chains() -> None:
    short: dict[str, Any] = {"steps": 1500, "warmup": 200, "n_md": 6}
    results = [
        sampler.scan(**RING, **PHYSICS, **short, vary={"n_t": SLICES}, seed=seed).extrapolated
        for seed in range(SEEDS)
    ]
    print_heads(["Observable", "Fits", "Within two errors", "Mean pull", "Spread", "Median error"])
    for name, symbol in SYMBOLS.items():
        pulls = _pulls(results, name)
        error = np.median([result[name].error for result in results if result[name].error])
        figures = f"{pulls.mean():.2f}", f"{pulls.std():.2f}", f"{error:.2g}"
        print_row(symbol, len(pulls), (np.abs(pulls) < 2).sum(), *figures)


def plans() -> None:
    """The time is that of the whole process, with the warm-up and the verdicts."""
    heads = ["System", "Planned N_t", "Mixing", "Error / target", "Planned s", "Time / plan"]
    print_heads(heads)
    for (system, slices, wanted), seed in itertools.product(PLANS, range(SEEDS_OF_A_PLAN)):
        given = system | PHYSICS
        trial = sampler.scan(
            **given, vary={"n_t": slices}, target_error=wanted, seed=seed, steps=3000
        )
        points = trial.plan.points
        if not points:
            print_row(*system.values(), trial.plan.sentence)
            continue
        lists: dict[str, Any] = {key: [point[key] for point in points] for key in ("steps", "n_md")}
        planned = [point.n_t for point in points]
        began = time.process_time()
        real = sampler.scan(**given, **lists, vary={"n_t": planned}, seed=SEEDS + seed)
        seconds = time.process_time() - began
        errors = [(real.extrapolated[name].error or np.inf) / wanted[name] for name in wanted]
        print_row(
            ", ".join(map(str, system.values())),
            ", ".join(map(str, planned)),
            sum(point.overall_verdict == "mixing" for point in real.points),
            f"{max(errors):.2f}",
            f"{trial.plan.cpu_seconds:.1f}",
            f"{seconds / trial.plan.cpu_seconds:.2f}",
        )


if __name__ == "__main__":
    studies = {"exact": exact, "chains": chains, "plans": plans}
    for study in sys.argv[1:] or studies:
        studies[study]()
