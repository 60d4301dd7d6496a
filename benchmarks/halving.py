"""The CPU time of an iteration with halving, against that with the plain leapfrog."""

import statistics
from typing import Any

import numba
import numpy as np

import sampler
from benchmarks.timing import print_heads, print_row, warm_chain
from sampler.arrays import Array
from sampler.chain.chain import Chain
from sampler.chain.iteration import EXTRA_STEPS
from sampler.schema.table import HALVING, LEAPFROG

_ROUNDS, _ITERATIONS = 30, 2000


@numba.njit
def _gaussian(x: Array) -> float:
    return 0.5 * np.dot(x, x)


@numba.njit
def _penalised(x: Array) -> float:
    return _gaussian(x) if x[0] > 0 else 1e10


@numba.njit
def _slope(x: Array) -> Array:
    return x


def _systems() -> dict[str, dict[str, Any]]:
    return {
        "Rosenbrock's banana": {"action": "(1-x)^2 + 100(y-x^2)^2"},
        "Neal's funnel": {"action": "y²/18 + y/2 + x² exp(−y)/2"},
        "A Gaussian in 2 variables": {"action": "x²/2 + y²/2"},
        "A Gaussian in 100 variables, in Python": {
            "model": sampler.Model(action=_gaussian, gradient=_slope, dim=100)
        },
        "Half a Gaussian, at a hard wall": {"action": "x²/2 + y²/2 + 0 sqrt(x)"},
        "The same, where S jumps to 10¹⁰": {
            "model": sampler.Model(action=_penalised, gradient=_slope, dim=2, start=[1.0, 0.0])
        },
        "x + 0.7 ln x, which pulls into its wall": {"action": "x + 0.7 ln(x)"},
    }


def _chain(integrator: str, settings: dict[str, Any]) -> Chain:
    chain = warm_chain(integrator=integrator, update="none", **settings)
    chain.settings = chain.settings.but(probes=False)
    return chain


def main() -> None:
    print_heads(["Action", "Trajectories that are halved", "CPU time over the leapfrog's"])
    for name, settings in _systems().items():
        plain, halving = _chain(LEAPFROG, settings), _chain(HALVING, settings)
        ratios, halved = [], []
        for _ in range(_ROUNDS):  # In turns, so that both meet the same load on the machine.
            block = halving.advance(_ITERATIONS)
            ratios.append(block.cpu_seconds / plain.advance(_ITERATIONS).cpu_seconds)
            halved.append(np.mean(block.records[:, EXTRA_STEPS] > 0))
        print_row(name, f"{np.mean(halved):.1%}", f"{statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
