"""The paper's plots, from our runs. Hollow points of a scan are too short to trust."""

from collections.abc import Iterable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray

from app.plots.style import INK, POINTS, SIDES
from sampler.result import Result
from sampler.settings.resolution import resolve
from scripts.paper import studies, table

_METHODS = "HMC alone", "HMC + radial updates"


def _grid(rows: int, columns: int) -> tuple[Any, Any]:
    return plt.subplots(rows, columns, figsize=(3.7 * columns, 3.3 * rows), layout="constrained")


def scatters() -> Any:
    figure, axes = _grid(2, 3)
    for column, (name, settings) in enumerate(studies.SCATTERS.items()):
        target = resolve(settings).target
        across, up = target.plane((0, 1)).axes
        plane, edge = target.plane((0, 1)).density(), across.range[1]
        assert plane
        levels = np.log10(plane.joint / plane.joint.max() + 1e-9)
        for radial, plot in enumerate(axes[:, column]):
            draws = xarray.load_dataset(studies.scatter(name, bool(radial)), group="posterior")
            shades = {"levels": np.linspace(-3.5, 0, 8), "cmap": "Blues", "vmax": 2}
            plot.contourf(levels, extent=(-edge, edge) * 2, **shades)
            plot.plot(*draws["field"][0].sum("slice").T, ".", color=POINTS, markersize=1)
            size = f", $N_t$ = {target.n_slices}" * (name != "toy")
            plot.set(title=f"{target.name}{size}: {_METHODS[radial]}", aspect="equal")
            plot.set(xlim=(-edge, edge), ylim=(-edge, edge))
            plot.set(xlabel=across.label, ylabel=up.label)
    return figure


def correlators() -> Any:
    figure, (pair, *molecule) = _grid(1, 3)
    for sigma_r, label, colour in zip((0, 0.2), _METHODS, SIDES, strict=True):
        level = studies.two_site_correlator(sigma_r).correlators[0]
        pair.errorbar(range(40), level.mean, level.error, fmt=".", color=colour, label=label)
    pair.plot(level.exact, color=INK, label="exact")
    pair.set(title="two-site, $N_t$ = 40, energy −1", yscale="log", xlabel="τ", ylabel="C(τ)")
    pair.legend(loc="upper center", fontsize=7, frameon=False)
    for beta, plot in zip((4, 8), molecule, strict=True):
        plain, radial = (
            studies.perylene_level(studies.perylene_correlator(beta, on)) for on in (False, True)
        )
        change, error = np.subtract(radial.mean, plain.mean), np.hypot(radial.error, plain.error)
        plot.errorbar(range(96), change, error, fmt=".", color=SIDES[1], elinewidth=0.5)
        plot.axhline(0, color=INK)
        plot.set(title=f"perylene, β = {beta}, energy +0.3473", xlabel="τ")
        plot.set(ylabel="C(τ): radial minus HMC alone")
    return figure


def _draw_scans(plot: Any, title: str, scans: Iterable[tuple[str, Result]]) -> None:
    for number, (label, scan) in enumerate(scans):
        colour, band = f"C{number}", scan.fit.band
        for p in scan.points:
            style = {"fmt": "o", "ms": 3, "color": colour, "mfc": colour if p.trusted else "white"}
            plot.errorbar(p.sigma_r, p.tau_int, p.tau_int_error, **style)
        plot.plot(*((band.sigma_r, band.tau_int) if band else ([], [])), color=colour, label=label)
    plot.set(title=title, xscale="log", yscale="log", xlabel="$σ_R$", ylabel="$τ_{int}$")
    if title == "perylene":
        plot.set_xticks(widths := [0.02, 0.04, 0.08], map(str, widths))
    plot.tick_params(which="minor", labelbottom=False, labelleft=False)
    plot.set_ylim(top=plot.get_ylim()[1] * 6)  # Room for the legend.
    plot.legend(
        fontsize=7,
        ncols=2 if title == "perylene" else 4,
        loc="upper center",
        columnspacing=0.8,
        handlelength=1,
    )


def scans() -> Any:
    figure, axes = _grid(3, 3)
    plots = iter(axes.flat)
    for model, observable in table.POWERS:
        found = studies.hubbard_scaling(model, observable).scans
        _draw_scans(
            next(plots), f"{model}, {observable}", ((f"$N_t$ = {s.size}", s) for s in found)
        )
    molecule = [(4, "l1_norm"), (8, "l1_norm"), (4, "correlator")]
    found = ((f"β = {beta}, {name}", studies.perylene_scan(beta, name)) for beta, name in molecule)
    _draw_scans(next(plots), "perylene", found)
    steps = {False: "coarse", True: "fine"}
    for fine, name in steps.items():
        found = ((f"d = {scan.size}", scan) for scan in studies.toy_scans(fine))
        _draw_scans(next(plots), f"toy, {name} steps", found)
    for fine, plot in zip(steps, plots, strict=True):
        for scan in studies.toy_scans(fine):
            plot.loglog(*np.transpose([(p.sigma_r, p.crossing_rate) for p in scan.points]), ".-")
        plot.set(title=f"toy, {steps[fine]} steps", xlabel="$σ_R$", ylabel="crossing rate")
    return figure


def scaling() -> Any:
    figure, axes = _grid(1, 2)
    figure.set_size_inches(11, 4)
    for key, plot, label in zip(table.KEYS, axes, ("$σ_{min}$", "$τ_{min}$"), strict=True):
        series = {}
        for model, observable in table.POWERS:
            result, sites = studies.hubbard_scaling(model, observable), 2 + 2 * ("four" in model)
            series[f"{model}, {observable}"] = result.scans, result[key], sites, 0
        for fine, name in ((False, "toy, coarse steps"), (True, "toy, fine steps")):
            series[name] = studies.toy_scans(fine), table.toy_law(fine, key), 1, 16
        for number, (name, (found, law, sites, least)) in enumerate(series.items()):
            rows = [(s.size, s.fit[key], s.fit[f"{key}_error"]) for s in found if s.fit[key]]
            size, value, error = np.reshape(rows, (-1, 3)).T
            plot.errorbar(sites * size, value, error, fmt="o", ms=4, color=f"C{number}", label=name)
            if law:
                size = size[size >= least]
                plot.plot(sites * size, law.prefactor * size**law.exponent, color=f"C{number}")
        plot.set(xscale="log", yscale="log", xlabel="d", ylabel=label)
    axes[0].legend(fontsize=8)
    return figure
