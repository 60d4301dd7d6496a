"""Models that trap HMC while its series look healthy, in families by the kind of trap.

The exact means are closed forms, except for the Hubbard lattices, which know their own.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import digamma

from benchmarks.repeating import HOPPING, RESONANT
from sampler.arrays import Array

PLAIN, RADIAL = {"update": "none"}, {"update": "radial"}


class Trap(NamedTuple):
    name: str
    given: dict[str, Any]
    exact: dict[str, float] | None  # Unless the model knows them.
    model: dict[str, Any] | None = None  # The arguments of `sampler.Model`, if it is one.
    variants: tuple[dict[str, Any], ...] = (PLAIN, RADIAL)


def _formula(action: str, exact: dict[str, float], **given: Any) -> Trap:
    return Trap(action, {"action": action, **given}, exact)


def _unstable(action: str, exact: dict[str, float]) -> Trap:
    return _formula(action, exact, integrator="leapfrog")


_HALF_NORMAL = math.sqrt(2 / math.pi)

UNSTABLE_STEPS = [
    _unstable("(1-x)^2 + 100(y-x^2)^2", {"x_0": 1, "x_1": 1.5, "action": 1}),
    _unstable("(1-x)^2/2 + 50(y-x^2)^2", {"x_0": 1, "x_1": 2, "action": 1}),
    _unstable("x^2/2 + 60(y-x^2)^2", {"x_0": 0, "x_1": 1, "abs_first": _HALF_NORMAL}),
    _unstable("x^2/2 + 30(y-exp(x))^2", {"x_0": 0, "x_1": math.exp(0.5), "action": 1}),
    _unstable("x^2/2 + 200y^2 exp(2x) - x", {"x_0": 0, "abs_first": _HALF_NORMAL, "action": 1}),
    _unstable("x^2/2 + 30y^2 (1+x^4) - ln(1+x^4)/2", {"abs_first": _HALF_NORMAL}),
    _unstable("x^2/2 + 40(y-sin(x^2))^2", {"abs_first": _HALF_NORMAL, "action": 1}),
]


def _gamma_action(shape: float) -> float:
    """⟨x + (1 − shape) ln x⟩ of a Gamma density."""
    return shape + (1 - shape) * digamma(shape)


PITS = [
    _formula("x + 0.7 ln(x) + y^2/2", {"x_0": 0.3, "action": _gamma_action(0.3) + 0.5}),
    _formula("x + y + 0.5 ln(x) - ln(y)", {"x_0": 0.5, "x_1": 2}),
    _formula("x + y + 0.6 ln(x) + 0.8 ln(y)", {"x_0": 0.4, "x_1": 0.2}),
    _formula("x + 0.4 ln(x) + (y-3)^2", {"x_0": 0.6, "action": _gamma_action(0.6) + 0.5}),
    _formula("x + 0.3 ln(x) + (y-3)^2", {"x_0": 0.7, "action": _gamma_action(0.7) + 0.5}),
    _formula("sqrt(x) + 0.5 ln(x) + y^2/2", {"x_0": 2}),  # A Weibull density.
    _formula("-x + 0.75 ln(-x) + y^2/2", {"x_0": -0.25, "action": _gamma_action(0.25) + 0.5}),
    _formula(
        "0.7 ln(x) + 0.7 ln(1-x)", {"x_0": 0.5, "action": 1.4 * (digamma(0.3) - digamma(0.6))}
    ),
    _formula("0.6 ln(1-r^2)", {"x_0": 0, "action": -0.6 / 0.4}),
]


def _hubbard(lattice: str, u: float, beta: float, n_t: int, n_md: int) -> Trap:
    given = {"lattice": lattice, "u": u, "beta": beta, "n_t": n_t, "n_md": n_md, "physics": True}
    return Trap(
        f"{lattice}, U = {u}, β = {beta}", given | {"start": "central"}, None, None, (PLAIN,)
    )


LIGHT_SECTORS = [
    _hubbard("ring:6", 2, 1, 8, 3),
    _hubbard("ring:6", 2, 1, 8, 12),
    _hubbard("ring:6", 1.6, 2, 8, 8),
    _hubbard("ring:6", 1, 1, 8, 6),
    _hubbard("chain:6", 2, 1, 8, 6),
    _hubbard("chain:5", 1.5, 1.5, 8, 6),
    _hubbard("ring:4", 1, 1, 8, 6),
    _hubbard("chain:2", 2.5, 1, 8, 6),
]


def _two_gaussians(first: list[float], second: list[float], width: float, share: float) -> Trap:
    """The second has this width and this share of the weight. They hardly overlap."""
    dim = len(first)
    one = " + ".join(f"(x{i} - ({place}))^2" for i, place in enumerate(first))
    other = " + ".join(f"(x{i} - ({place}))^2" for i, place in enumerate(second))
    offset = math.log((1 - share) / share) + dim * math.log(width)
    action = f"min(({one})/2, ({other})/{2 * width**2} + ({offset:.12f}))"
    means = (1 - share) * np.array(first) + share * np.array(second)
    exact = {f"x_{i}": mean for i, mean in enumerate(means)}
    name = f"Gaussians at {first[:2]} and {second[:2]} in {dim} variables"
    return Trap(name, {"action": action}, exact)


_POINTS = np.repeat([-4.0, 0.0, 5.0], 5) + np.random.default_rng(0).standard_normal(15)


def _mixture(means: Array) -> float:
    total = np.sum(means**2) / 200
    for point in _POINTS:
        weight = 0.0
        for mean in means:
            weight += math.exp(-((point - mean) ** 2) / 2)
        total -= math.log(weight + 1e-300)
    return total


def _mixture_gradient(means: Array) -> Array:
    gradient = means / 100
    for point in _POINTS:
        weights = np.exp(-((point - means) ** 2) / 2)
        gradient += weights * (means - point) / (weights.sum() + 1e-300)
    return gradient


def _shifted_phi4(x: Array) -> float:
    total = 0.0
    for site in range(16):
        here, right, below = x[site], x[site // 4 * 4 + (site + 1) % 4], x[(site + 4) % 16]
        total += ((here - right) ** 2 + (here - below) ** 2) / 2
        total += (here - 0.7) ** 4 - 3 * (here - 0.7) ** 2
    return total


def _shifted_phi4_gradient(x: Array) -> Array:
    gradient = 4 * x + 4 * (x - 0.7) ** 3 - 6 * (x - 0.7)
    for site in range(16):
        for neighbour in (site // 4 * 4 + (site + 1) % 4, (site + 4) % 16):
            gradient[site] -= x[neighbour]
            gradient[neighbour] -= x[site]
    return gradient


OTHER_MODES = [
    _two_gaussians([0, 0], [80, -70], 1, 0.27),
    _two_gaussians([0, 0], [14, 9], 1, 0.5),
    _two_gaussians([0, 0], [-150, 40], 5, 0.02),
    _two_gaussians([0, 0, 0], [12, -12, 6], 0.5, 0.3),
    _two_gaussians([0] * 6, [7, -7, 7, 7, -7, 7], 1, 0.2),
    _two_gaussians([0] * 10, [3.5] * 10, 1, 0.5),
    _two_gaussians([0, 0, 0], [0.7, 0.2, -1], 0.01, 0.5),
    _two_gaussians([0] * 5, [2, -1, 1.5, 0, 1], 0.1, 0.3),
    Trap(
        "The means of a mixture",
        {},
        {"difference": 0},
        {
            "action": _mixture,
            "gradient": _mixture_gradient,
            "start": [-4.0, 0.0, 5.0],
            "width": 0.4,
            "observables": {"difference": lambda x: x[0] - x[2]},
        },
        (RADIAL,),
    ),
    Trap(
        "Shifted φ⁴ on 4 × 4 sites",
        {"n_md": 10},
        {"x_0": 0.7},
        {
            "action": _shifted_phi4,
            "gradient": _shifted_phi4_gradient,
            "start": np.full(16, 1.9),
            "width": 0.4,
        },
        (RADIAL,),
    ),
]

REPEATS = [
    Trap(each.name, each.given, each.exact, each.model, ({},)) for each in RESONANT + HOPPING
]

FAMILIES = {
    "unstable-steps": UNSTABLE_STEPS,
    "pits": PITS,
    "light-sectors": LIGHT_SECTORS,
    "other-modes": OTHER_MODES,
    "repeats": REPEATS,
}
