"""The cheap force against the exact one. Name `speed`, `acceptance`, `tuning` or `memory`."""

import functools
import math
import resource
import statistics
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from benchmarks.timing import print_heads, print_row, rounded, warm_chain
from sampler.arrays import Array
from sampler.kernels import strips
from sampler.kernels.blas import single_threaded_blas
from sampler.kernels.linalg import aligned_matrices
from sampler.models.evaluation import actions_at, evaluate
from sampler.models.hubbard.arms import exact_arms, rough_arms
from sampler.parallel.progress import reporter
from sampler.parallel.workers import open_workers
from sampler.result import Result
from sampler.schema.table import EXACT
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.tables.formatting import with_error
from sampler.tuning.adaptation import Adaptation
from sampler.tuning.verification import verify

# The lattice, U, β, N_t, N_MD and the number of trajectories.
SYSTEMS = [
    ("honeycomb:6x6", 2, 4, 32, 9, 200),
    ("honeycomb:6x6", 4, 4, 40, 22, 200),
    ("honeycomb:6x6", 2, 10, 80, 12, 200),
    ("square:8x8", 4, 4, 40, 30, 200),
    ("square:8x8", 4, 10, 100, 50, 100),
    ("honeycomb:12x12", 2, 4, 32, 20, 40),
    ("honeycomb:12x12", 2, 10, 80, 18, 30),
]


def _least_seconds(work: Callable[[], Any]) -> float:
    work()
    return min(timeit.repeat(work, timer=time.thread_time, number=1, repeat=9))


@numba.njit
def _multiply_and_add(matrix: Array, times: int) -> None:
    """Nothing else, and all in registers if there are 32."""
    first, second = strips.load(matrix, 0, 0), strips.load(matrix, 1, 0)
    for _ in range(times):
        first, second = strips.plus(first, 0.5, first), strips.plus(second, 0.5, second)
    strips.store(matrix, 0, 0, strips.plus(first, 1.0, second))


def speed() -> None:
    """The shares count only the operations that a real entry needs, and no padding."""
    work = functools.partial(_multiply_and_add, aligned_matrices(2, strips.WIDTH), 10**6)
    peak = 8 * strips.WIDTH * 10**6 / _least_seconds(work)
    print(f"The core's peak is {peak / 1e9:.0f} GFLOP/s in double precision, and twice in single.")
    print_heads(["Lattice", "Cheap force, ms", "Of the peak", "Exact action, ms", "Of the peak"])
    for lattice in ("honeycomb:6x6", "honeycomb:12x12"):
        system = resolve({"lattice": lattice, "n_t": 32}).target.system
        assert system
        n, rough, exact = system.n_sites, rough_arms(system), exact_arms(system)
        field = np.random.default_rng(0).normal(0, system.width, n * system.n_t)
        out = np.empty_like(field)
        force = _least_seconds(functools.partial(evaluate, rough, field, out))
        action = _least_seconds(functools.partial(actions_at, exact, field[None], out))
        by_bonds = 2 * (12 * len(rough.hopping.firsts) + 8 * n) * n * system.n_t + 8 * n**3
        entries = exact.hopping.dense.size or exact.hopping.degree * len(exact.hopping.entries)
        exactly = (4 * entries + 6 * n) * n * system.n_t + 8 / 3 * n**3
        shares = f"{by_bonds / force / (2 * peak):.0%}", f"{exactly / action / peak:.0%}"
        print_row(lattice, rounded(1e3 * force), shares[0], rounded(1e3 * action), shares[1])


def _chance(settings: Settings, exact: Any, forces: Any, field: Array, momentum: Array) -> float:
    """That a leapfrog trajectory under these `forces` is accepted."""
    path, gradient, step = np.array([field, field]), np.empty_like(field), settings.step
    kinetic_before = momentum @ momentum / 2
    for number in range(settings.n_md + 1):
        evaluate(forces, path[1], gradient)
        momentum = momentum - gradient * (step if 0 < number < settings.n_md else step / 2)
        if number < settings.n_md:
            path[1] += step * momentum
    actions = np.empty(2)
    actions_at(exact, path, actions)
    return math.exp(-max(0, actions[1] - actions[0] + momentum @ momentum / 2 - kinetic_before))


def _mean(values: Any) -> str:
    return with_error(statistics.mean(values), statistics.stdev(values) / math.sqrt(len(values)))


def acceptance() -> None:
    """Both forces set out from the same fields, with the same momenta."""
    print_heads(["Lattice", "U, β, N_t", "N_MD", "Exact force, %", "Cheap less exact", "By `auto`"])
    for lattice, u, beta, n_t, n_md, count in SYSTEMS:
        given = {"lattice": lattice, "u": u, "beta": beta, "n_t": n_t, "n_md": n_md}
        chain = warm_chain(**given, force="cheap", warmup=20)
        settings = chain.settings = chain.settings.but(probes=False)
        system = settings.target.system
        assert system
        exact, rough, rng = exact_arms(system), rough_arms(system), np.random.default_rng(0)
        rates = np.empty((count, 2))
        for row, field in enumerate(chain.advance(count, keep_fields=True).fields):
            momentum = rng.standard_normal(len(field))
            for column, forces in enumerate((exact, rough)):
                rates[row, column] = 100 * _chance(settings, exact, forces, field, momentum)
        chosen = "cheap" if resolve(given).uses_cheap_force else EXACT
        means = _mean(rates[:, 0]), _mean(rates[:, 1] - rates[:, 0])
        print_row(lattice, f"{u}, {beta}, {n_t}", n_md, *means, chosen)


def tuning() -> None:
    """What the first stage of `tune` predicts, less what the exact force then accepts."""
    misses: dict[str, list[float]] = {"hmc": [], "radial": []}
    wanted = Result(hmc=0.7, radial=0.3)
    for seed in range(10):
        guess = resolve({"lattice": "honeycomb:6x6", "u": 3, "beta": 4, "n_t": 32, "seed": seed})
        with open_workers(None) as workers:
            trials = Adaptation(guess, workers, reporter(None, "Tuning"))
            tuned = guess.but(n_md=trials.find_n_md(guess, wanted.hmc)[0])
            tuned = tuned.with_parameter(trials.find_width(tuned, wanted.radial))
            predicted = verify(tuned, wanted, trials, None).acceptance
            found, _ = trials.attempt(tuned.but(force=EXACT), seconds=1, least=60)
        for kind, values in misses.items():
            values.append(100 * (predicted[kind] - found[kind]))
    print_heads(["Acceptance", "Predicted less found, in points"])
    for kind, values in misses.items():
        print_row(kind, _mean(values))


def memory() -> None:
    flags = "--lattice honeycomb:12x12 --n-t 32 --update winding --physics --chains 1"
    command = [sys.executable, "-m", "app.cli.main", "run", *flags.split()]
    subprocess.run([*command, "--warmup", "0", "--steps", "8"], check=True, capture_output=True)
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"One chain on 288 sites takes {megabytes:.0f} MB at most.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, acceptance, tuning, memory)}
    with single_threaded_blas():
        for name in sys.argv[1:] or parts:
            parts[name]()
