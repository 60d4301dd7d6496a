"""For each exercise: its plot, the columns of its table, and what a fit finds."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import quad

from app.page.connection.messages import Outcome
from app.plots.style import MUTED, SIDES
from sampler.arrays import Array
from sampler.exact.quadrature import toy_density, toy_mean
from sampler.rounding import counted
from sampler.statistics.fits import fit_power_law, fit_scan
from sampler.tables.formatting import number, with_error

Rows = list[Outcome]
_THEORY: dict[str, Any] = {"color": MUTED, "linewidth": 1, "zorder": 1}


def _setting(rows: Rows, name: str) -> Array:
    return np.array([row["settings"][name]["value"] for row in rows], float)


def _measured(rows: Rows, name: str) -> tuple[Array, Array]:
    """The values and their errors."""
    numbers = [row["numbers"][name] for row in rows]
    values, errors = np.array([[each["value"], each["error"]] for each in numbers], float).T
    return values, errors


def _points(plot: Any, rows: Rows, across: str, up: str, label: str = "", series: int = 0) -> None:
    """As in the page, a point is hollow unless its chain is mixing and its number is trusted."""
    x, (y, errors) = _setting(rows, across), _measured(rows, up)
    colour = SIDES[series]
    fills = [colour if _is_sound(row, up) else "white" for row in rows]
    plot.errorbar(x, y, errors, fmt="none", color=colour)
    plot.scatter(x, y, marker="os"[series], c=fills, edgecolors=colour, label=label, zorder=3)


def _is_sound(row: Outcome, name: str) -> bool:
    verdict, _ = row["verdict"] or ("", "")
    return verdict == "mixing" and not row["numbers"][name]["doubt"]


def _power(rows: Rows, across: str, up: str) -> str:
    fit = fit_power_law(_setting(rows, across), *_measured(rows, up), larger_size=1)
    assert fit
    return f"{with_error(fit.exponent, fit.exponent_error)}, {_quality(fit)}"


def _quality(fit: Any) -> str:
    return f"with χ² = {number(fit.chi_squared, 2)} for {counted(fit.dof, 'degrees')} of freedom"


def best_width(rows: Rows, figure: Any) -> str:
    plot = figure.subplots()
    widths = _setting(rows, "sigma_r")
    fit = fit_scan(widths, *_measured(rows, "tau_int"))
    sigma = np.geomspace(widths.min(), widths.max())
    plot.plot(sigma, fit.a / sigma**2 + fit.b + fit.c * sigma, label="fit", **_THEORY)
    _points(plot, rows, "sigma_r", "tau_int", "measured")
    plot.set(xscale="log", yscale="log", xlabel=r"$\sigma_R$", ylabel=r"$\tau_\mathrm{int}$")
    plot.legend()
    return (
        f"The fit has its minimum at σ_R = {with_error(fit.sigma_min, fit.sigma_min_error)}, where "
        f"τ_int = {with_error(fit.tau_min, fit.tau_min_error)}, {_quality(fit)}."
    )


def gaussian_delta_h(row: Outcome, step: Array) -> Array:
    """The leapfrog's ⟨ΔH⟩ in the Gaussian that a stiff toy model nearly is, at the row's T."""
    dim, beta, length = (_setting([row], name)[0] for name in ("dim", "beta", "trajectory_length"))
    h = step * math.sqrt(2 * beta + 2)
    angle = 2 * np.arcsin(h / 2) * length / step
    return dim * np.sin(angle) ** 2 * h**4 / (32 - 8 * h**2)


def energy_error(rows: Rows, figure: Any) -> str:
    means, identity = figure.subplots(1, 2)
    steps = _setting(rows, "step")
    step = np.geomspace(steps.min(), steps.max())
    theory = gaussian_delta_h(rows[0], step)
    means.plot(step, theory, label="Gaussian", **_THEORY)
    means.plot(step, 2 * theory, **_THEORY)
    _points(means, rows, "step", "delta_h_squared", "⟨ΔH²⟩")
    _points(means, rows, "step", "delta_h", "⟨ΔH⟩", series=1)
    means.set(xscale="log", yscale="log", xlabel="ε", ylabel="mean")
    means.legend()
    identity.axhline(1, **_THEORY)
    _points(identity, rows, "step", "exp_minus_delta_h")
    identity.set(xscale="log", xlabel="ε", ylabel="⟨exp(−ΔH)⟩")
    power = _power(rows[-3:], "step", "delta_h_squared")
    return f"At the three finest steps, the power of ε in ⟨ΔH²⟩ is {power}."


def acceptance(rows: Rows, figure: Any) -> str:
    rates, costs = figure.subplots(1, 2)
    counts = _setting(rows, "n_md")
    n_md = np.geomspace(counts.min(), counts.max())
    delta_h = gaussian_delta_h(rows[0], _setting(rows, "trajectory_length")[0] / n_md)
    theory = [math.erfc(math.sqrt(each) / 2) for each in delta_h]
    rates.plot(n_md, theory, label="erfc(√⟨ΔH⟩ / 2), Gaussian", **_THEORY)
    _points(rates, rows, "n_md", "acceptance", "measured")
    rates.set(xlabel=r"$N_\mathrm{MD}$", xscale="log", ylabel="acceptance", ylim=(0, 1.05))
    rates.legend()
    _points(costs, rows, "n_md", "tau_int_in_steps")
    costs.set(xlabel=r"$N_\mathrm{MD}$", xscale="log", ylabel=r"$\tau_\mathrm{int}$ in steps")
    best = rows[_measured(rows, "tau_int_in_steps")[0].argmin()]
    return (
        f"The cheapest of these runs has N_MD = {best['settings']['n_md']['text']}, and accepts "
        f"{best['numbers']['acceptance']['value']:.0%} of its trajectories."
    )


def trapped_bias(beta: float, dim: float) -> float:
    """Of Σ|x|, if no component ever leaves the central sector."""
    weight, _ = quad(lambda x: toy_density(beta, x), 0, math.pi / 2)
    moment, _ = quad(lambda x: x * toy_density(beta, x), 0, math.pi / 2)
    return dim * (moment / weight - toy_mean(beta, np.abs))


def bias(rows: Rows, figure: Any) -> str:
    plot = figure.subplots()
    plain, radial = rows[::2], rows[1::2]
    betas, dim = _setting(plain, "beta"), _setting(plain, "dim")[0]
    beta = np.geomspace(betas.min(), betas.max())
    plot.plot(beta, [trapped_bias(each, dim) for each in beta], label="central sector", **_THEORY)
    _points(plot, plain, "beta", "deviation", "HMC alone")
    _points(plot, radial, "beta", "deviation", "HMC + radial updates", series=1)
    plot.set(xscale="log", xlabel="β", ylabel="mean − exact")
    plot.legend()
    expected = [f"{number(trapped_bias(each, dim), 3)} at β = {each:g}" for each in betas]
    return f"The integral over the central sector gives a bias of {', '.join(expected)}."


def against_metropolis(rows: Rows, figure: Any) -> str:
    plot = figure.subplots()
    hmc, metropolis = rows[::2], rows[1::2]
    dims = _setting(hmc, "dim")
    for series, (own, name, power) in enumerate(
        [(hmc, "HMC", 0.25), (metropolis, "Metropolis", 1)]
    ):
        last = _measured(own, "tau_int_in_steps")[0][-1]
        plot.plot(dims, last * (dims / dims[-1]) ** power, **_THEORY)
        _points(plot, own, "dim", "tau_int_in_steps", name, series)
    plot.set(xscale="log", yscale="log", xlabel="d", ylabel=r"$\tau_\mathrm{int}$ in steps")
    plot.legend()
    powers = [_power(own[1:], "dim", "tau_int_in_steps") for own in (hmc, metropolis)]
    return (
        f"From d = {dims[1]:g} on, the power of d for HMC is {powers[0]}. "
        f"For Metropolis it is {powers[1]}. The lines have the powers ¼ and 1."
    )


class Solution(NamedTuple):
    draw: Callable[[Rows, Any], str]  # It returns its findings.
    settings: list[str]  # The columns of its table.
    numbers: list[str]


SOLUTIONS = [
    Solution(best_width, ["sigma_r"], ["update_acceptance", "crossings", "tau_int"]),
    Solution(energy_error, ["n_md", "step"], ["delta_h", "delta_h_squared", "exp_minus_delta_h"]),
    Solution(
        acceptance, ["n_md"], ["acceptance", "predicted_acceptance", "tau_int", "tau_int_in_steps"]
    ),
    Solution(bias, ["beta", "update"], ["tau_int", "deviation", "bias"]),
    Solution(
        against_metropolis,
        ["dim", "integrator", "step"],
        ["acceptance", "tau_int", "tau_int_in_steps"],
    ),
]
