"""Draw the figures in app/lessons: `python -m scripts.lesson_figures`.

The scans of σ_R take a few minutes. They are kept in build/, and a second call reuses them.
"""

import json
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import sampler
from app.page.learn.lessons import BUILT_IN
from app.plots.style import INK, MUTED, POINTS, SIDES
from sampler.frontend import FORMAT_VERSION, named_lattice
from scripts.serving import ROOT

_SCANS = ROOT / "build" / "lessons"
# By d. Each is a few thousand times the least τ_int.
_ITERATIONS = {2: 300_000, 4: 600_000, 8: 2_000_000, 16: 8_000_000}
_WIDTH = 290  # In CSS pixels: that of a lesson's text on a phone, or on a small laptop.
_PIXELS_PER_INCH = 96
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "ergoscope",  # So that the same figure gives the same file.
    "font.family": "sans-serif",
    "font.sans-serif": ["Arial", "DejaVu Sans"],
    "font.size": 9.5,
    "text.color": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def _figure(height: int) -> tuple[Any, Any]:
    size = _WIDTH / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH
    return plt.subplots(figsize=size, layout="constrained")


def _sites(plot: Any, places: Any, bonds: list[tuple[int, int]], size: int) -> None:
    for bond in bonds:
        plot.plot(*places[list(bond)].T, color=MUTED)
    plot.plot(*places.T, "o", markersize=size, color="#dce8f8", markeredgecolor=MUTED)
    plot.set_axis_off()


def two_sites() -> Any:
    figure, plot = _figure(95)
    _sites(plot, np.array([[0, 0], [1, 0]]), [(0, 1)], size=30)
    for site, electrons in enumerate(["↑↓", ""]):
        plot.text(site, 0, electrons, color=POINTS, size=15, ha="center", va="center")
        plot.text(site, -0.95, f"site {site}", ha="center")
    plot.text(0, 0.68, "a pair costs U", ha="center")
    arrow = {"arrowstyle": "->", "connectionstyle": "arc3,rad=-0.25", "color": POINTS}
    plot.annotate("", (0.85, 0.2), (0.15, 0.2), arrowprops=arrow)
    plot.text(0.62, 0.68, "hop", ha="center")
    plot.set(xlim=(-0.5, 1.5), ylim=(-1, 1))
    return figure


def slices() -> Any:
    """The field of two sites. Each row adds up to one Φ."""
    count = 6
    figure, plot = _figure(95)
    for site in (0, 1):
        row = np.array([[time, -site] for time in range(count)])
        _sites(plot, row, [(0, count - 1)], size=16)
        for place in row:
            plot.text(*place, "φ", ha="center", va="center")
        plot.text(-0.6, -site, f"site {site}", ha="right", va="center")
        plot.text(count - 0.4, -site, f"sum: Φ{'₀₁'[site]}", va="center")
    plot.text((count - 1) / 2, 0.65, "time slices →", ha="center")
    plot.set(xlim=(-2, count + 1.4), ylim=(-1.5, 1.1))
    return figure


def naphthalene() -> Any:
    figure, plot = _figure(85)
    lattice = named_lattice("naphthalene")
    _sites(plot, lattice.drawing, [bond[:2] for bond in lattice.bonds], size=11)
    plot.set_aspect("equal")
    plot.margins(0.16)
    return figure


def best_width() -> Any:
    _SCANS.mkdir(parents=True, exist_ok=True)
    figure, plot = _figure(175)
    for d, steps in _ITERATIONS.items():
        out = _SCANS / f"toy-{d}.csv"
        fit = sampler.scan(
            model="toy", dim=d, steps=steps, chains=1, seed=3, out=out, resume=True
        ).fit
        plot.errorbar(d, fit.sigma_min, fit.sigma_min_error, fmt="o", markersize=4, color=SIDES[1])
        place = {"xytext": (6, 3), "textcoords": "offset points"}
        plot.annotate(f"{fit.sigma_min:#.2g}", (d, fit.sigma_min), **place)
        print(f"d = {d}: σ_min = {fit.sigma_min:.2f}, τ_min = {fit.tau_min:.0f}", flush=True)
    plot.set(xlabel="dimension d", ylabel="best width", xlim=(0, 18), ylim=(0, 2.2))
    plot.set(xticks=list(_ITERATIONS), yticks=[0, 1, 2])
    return figure


def hubbard_map() -> str:
    """Only what the map shows of a scan. It has one time slice, as its lesson has."""
    vary = {"u": [1, 2, 4, 8, 16], "beta": [0.25, 0.5, 1, 2, 4]}
    result = sampler.scan(model="two-site", n_t=1, vary=vary, seed=3)
    keys = "at", "plain_hmc", "simplest_update"
    points = [{key: point[key] for key in keys} for point in result.points]
    kept = {key: result[key] for key in ("vary", "settings", "symbols")}
    return (
        json.dumps({"format_version": FORMAT_VERSION, **kept, "points": points}, ensure_ascii=False)
        + "\n"
    )


def main() -> None:
    (BUILT_IN / "hubbard-map.json").write_text(hubbard_map(), "utf-8")
    with plt.rc_context(_STYLE):
        for draw in (two_sites, slices, naphthalene, best_width):
            path = BUILT_IN / f"{draw.__name__.replace('_', '-')}.svg"
            draw().savefig(path, transparent=True, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
