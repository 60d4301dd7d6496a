"""Systems in which something repeats exactly, with exact means from independent calculations.

In the `RESONANT` ones, the leapfrog turns a mode by nearly a multiple of π, and the advised cure is
the integrator `halving`. In the `HOPPING` ones, the hop is a symmetry of the action, and an even
stride would lock onto it. They need no cure.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import quad

from sampler.arrays import Array


class Repeating(NamedTuple):
    name: str
    model: dict[str, Any]  # The arguments of `sampler.Model`, which takes seconds to compile.
    given: dict[str, Any]  # The settings with which it repeats.
    exact: dict[str, float]


def _mean(observable: Callable[[float], float], action: Callable[[float], float]) -> float:
    def integral(function: Callable[[float], float]) -> float:
        return quad(lambda x: function(x) * math.exp(-action(x)), -8, 8, points=[-2, 0, 2])[0]

    return integral(observable) / integral(lambda _: 1.0)


def _gaussian(name: str, precision: Array, n_md: int, length: float) -> Repeating:
    def action(x: Array) -> float:
        return 0.5 * np.sum(x * (precision @ x))

    def gradient(x: Array) -> Array:
        return precision @ x

    sizes = np.sqrt(2 / math.pi * np.diag(np.linalg.inv(precision)))
    exact = {"action": len(sizes) / 2, "l1_norm": sizes.sum(), "abs_first": sizes[0]}
    model = {"action": action, "gradient": gradient, "dim": len(sizes)}
    return Repeating(name, model, _leapfrog(n_md, length), exact)


def _leapfrog(n_md: int, length: float) -> dict[str, Any]:
    return {"integrator": "leapfrog", "update": "none", "n_md": n_md, "trajectory_length": length}


def _resonant_length(precision: Array, n_md: int, half_turns: float, mode: int = -1) -> float:
    """A leapfrog step h turns a mode of frequency ω by 2 arcsin(ωh/2)."""
    frequency = math.sqrt(np.linalg.eigvalsh(precision)[mode])
    return n_md * 2 / frequency * math.sin(half_turns * math.pi / (2 * n_md))


def _tuned(name: str, precision: Array, n_md: int, half_turns: float, mode: int = -1) -> Repeating:
    return _gaussian(name, precision, n_md, _resonant_length(precision, n_md, half_turns, mode))


def _rotated(frequencies: Array) -> Array:
    size = len(frequencies)
    axes = np.linalg.qr(np.random.default_rng(size).standard_normal((size, size)))[0]
    return (axes * frequencies**2) @ axes.T


def autoregressive(size: int, correlation: float) -> Array:
    """The precision matrix of C_ij = correlation^|i − j|."""
    places = np.arange(size)
    return np.linalg.inv(correlation ** np.abs(places[:, None] - places))


def _free_field(size: int, mass: float) -> Array:
    ahead = np.roll(np.eye(size), 1, axis=0)
    return (2 + mass**2) * np.eye(size) - ahead - ahead.T


_QUARTIC = 0.002


def _anharmonic(x: Array) -> float:
    """Its modes lie along the diagonals, and the stiff one is not quite harmonic."""
    stiff, soft = (x[0] + x[1]) / math.sqrt(2), (x[0] - x[1]) / math.sqrt(2)
    return 4.5 * stiff**2 + _QUARTIC * stiff**4 + soft**2 / 2


def _stiff_action(x: float) -> float:
    return 4.5 * x**2 + _QUARTIC * x**4


RESONANT = [
    _gaussian("AR(0.9) in 50 variables", autoregressive(50, 0.9), n_md=5, length=1.0),
    _tuned("A tilted pair", np.linalg.inv([[1, 0.8], [0.8, 1]]), n_md=12, half_turns=1.001),
    _tuned("A whole turn in 10 variables", _rotated(np.geomspace(1, 3, 10)), 20, 2.0),
    _tuned("A middle mode of 20", _rotated(np.linspace(1, 2.5, 20)), 15, 0.998, mode=12),
    _tuned("A free field on a ring of 32", _free_field(32, mass=1.0), 10, 1.0),
    _tuned("One stiff mode among 100", _rotated(np.append(np.ones(99), 3.0)), 8, 1.002),
    Repeating(
        "A slightly anharmonic pair",
        {"action": _anharmonic, "dim": 2},
        _leapfrog(20, 1.046),
        {"action": 0.5 + _mean(_stiff_action, _stiff_action)},
    ),
]


def _well(x: float) -> float:
    return (x**2 - 4) ** 2


def _wells(x: Array) -> float:
    return np.sum((x**2 - 4) ** 2)


def _one_deep_well(x: Array) -> float:
    return (x[0] ** 2 - 4) ** 2 + (x[1] - x[0]) ** 2 / 2


def _swapped_wells(x: Array) -> float:
    return (((x[0] - x[1]) ** 2 / 2 - 4) ** 2) + (x[0] + x[1]) ** 2 / 4


def _shifted_wells(x: Array) -> float:
    return ((x[0] - 3) ** 2 - 4) ** 2


def _two_angles(x: Array) -> float:
    return 12 * math.cos(2 * x[0])


_WELL_ACTION = _mean(_well, _well)
_OF_ONE_WELL = {"x_0": 0.0, "action": _WELL_ACTION, "l1_norm": _mean(abs, _well)}
_IN_ONE_WELL = {"dim": 1, "start": [2.0], "width": 0.5}

HOPPING = [
    Repeating(
        "A mirror",
        {"action": _wells, "hop": lambda x: -x, **_IN_ONE_WELL},
        {"thin": 10},
        _OF_ONE_WELL,
    ),
    Repeating(
        "A mirror that takes a generator, made twice",
        {"action": _wells, "hop": lambda x, rng: -x, **_IN_ONE_WELL},
        {"thin": 2, "n_radial": 2},
        _OF_ONE_WELL,
    ),
    Repeating(
        "A mirror of two components",
        {"action": _one_deep_well, "hop": lambda x: -x, "dim": 2, "start": [2, 2], "width": 0.5},
        {"thin": 4, "n_radial": 2},
        {"x_0": 0.0, "x_1": 0.0, "action": _WELL_ACTION + 0.5},
    ),
    Repeating(
        "A swap",
        {
            "action": _swapped_wells,
            "hop": lambda x: x[::-1].copy(),
            "dim": 2,
            "start": [1.4, -1.4],
            "width": 0.5,
        },
        {"thin": 10},
        {"x_0": 0.0, "x_1": 0.0, "action": _WELL_ACTION + 0.5},
    ),
    Repeating(
        "A mirror about x = 3",
        {"action": _shifted_wells, "hop": lambda x: 6 - x, **_IN_ONE_WELL, "start": [5.0]},
        {"thin": 6, "n_radial": 4},
        {"x_0": 3.0, "action": _WELL_ACTION},
    ),
    Repeating(
        "Half a turn",
        {"action": _two_angles, "hop": [math.pi], "dim": 1, "period": math.tau, "width": 0.2},
        {"thin": 2},
        {"x_0": 0.0, "abs_first": math.pi / 2},
    ),
]
