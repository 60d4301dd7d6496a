"""The runs and scans. Each saves as it goes, so a second call goes on where the first stopped.

At each point the paper makes 2 to 5×10⁵ iterations on two sites, 3 to 4×10⁵ on four, 10⁶ to 2×10⁷
on the toy model and 2×10⁶ on perylene.

Our conventions differ from the paper's text in these ways:
- Its f = det M · exp(−iΣφ) has exp(−iΣφ/2) here, which makes f real.
- Its C_−, with C(0) = 0.46752, is our level of energy −κ.
- Our correlator also has a factor 1/N_t, and a sign at the boundary.
- Its "L_0 norm" is `l1_norm`, and its 2×2 square is a ring of four bonds of strength κ.
- It reports a radial acceptance of 30 to 35% at perylene's optimum, where we find about 44%.
"""

import functools
import sys
import time
from collections.abc import Callable
from typing import Any

import sampler
from sampler.result import Result
from scripts.serving import ROOT

FOLDER = ROOT / "build" / "paper"
PERYLENE_ENERGY = 0.35  # The paper's level.
# The plain chains use seeds without an early leak.
SCATTERS: dict[str, dict[str, Any]] = {
    "toy": {"model": "toy", "n_md": 12, "sigma_r": 1.75, "seed": 3},
    "two-site-1": {"model": "two-site", "n_t": 1, "n_md": 60, "sigma_r": 1.8, "seed": 3},
    "two-site-8": {"model": "two-site", "n_md": 60, "sigma_r": 0.6, "thin": 10, "seed": 5},
}
# By d: the paper's coarse N_MD, and our iterations at each point. Fine steps are our default.
_TOY = {1: (1, 1e6), 2: (2, 1e6), 4: (2, 1e6), 8: (3, 1e6), 16: (4, 4e6), 32: (5, 6e6)}
_TOY |= {64: (7, 1e7)}  # At d = 128 as many find no minimum, and take half an hour.


def _saved(function: Callable[..., Result], file: str, **settings: Any) -> Result:
    FOLDER.mkdir(parents=True, exist_ok=True)
    began = time.monotonic()
    # The paper's estimator of τ_int.
    result = function(out=FOLDER / file, resume=True, window="wolff", wolff_s=1, **settings)
    print(f"{file}: {time.monotonic() - began:.0f} s", file=sys.stderr, flush=True)
    return result


def scatter(name: str, radial: bool) -> str:
    """The path of 10,000 saved fields."""
    settings = SCATTERS[name] | ({} if radial else {"sigma_r": 0})
    file, steps = f"scatter-{name}-{radial}.nc", 10_000 * settings.get("thin", 1)
    _saved(sampler.run, file, fields=True, chains=1, start="central", steps=steps, **settings)
    return str(FOLDER / file)


def two_site_correlator(sigma_r: float) -> Result:
    settings = {"model": "two-site", "n_t": 40, "chains": 1, "start": "central", "seed": 3}
    more = {"sigma_r": sigma_r, "steps": 200_000, "thin": 100, "correlators": True}
    return _saved(sampler.run, f"correlator-{sigma_r}.nc", **settings, **more)


@functools.cache
def hubbard_scaling(model: str, observable: str) -> Result:
    sizes, steps, points = {
        ("two-site", "phi_radius"): ([1, 4, 8, 16, 24, 32, 40], 300_000, 9),
        ("two-site", "correlator"): ([4, 8, 16, 24], 150_000, 8),
        ("four-site", "phi_radius"): ([1, 4, 8, 16, 24, 40], 160_000, 8),
        ("four-site", "det_sign"): ([1, 4, 8, 16, 24, 40], 100_000, 8),
    }[model, observable]
    settings = {"model": model, "observable": observable, "steps": steps, "chains": 2}
    file = f"{model}-{observable}.csv"
    return _saved(sampler.scaling, file, sizes=sizes, points=points, **settings)


@functools.cache
def toy_scans(fine: bool) -> list[Result]:
    scans = []
    for dim, (coarse, steps) in _TOY.items():
        settings = {"dim": dim, "n_md": None if fine else coarse, "steps": steps, "chains": 1}
        file = f"toy-{'fine' if fine else 'coarse'}-{dim}.csv"
        scans.append(Result(size=dim, **_saved(sampler.scan, file, points=8, **settings)))
    return scans


@functools.cache
def perylene_scan(beta: int, observable: str = "l1_norm") -> Result:
    settings = {"model": "perylene", "beta": beta, "observable": observable, "chains": 2}
    widths = [0.015, 0.02, 0.026, 0.033, 0.042, 0.053, 0.067, 0.085]
    steps = 6000 if observable == "l1_norm" else 1500
    file = f"perylene-{beta}-{observable}.csv"
    return _saved(sampler.scan, file, sigma_r=widths, steps=steps, **settings)


@functools.cache
def perylene_correlator(beta: int, radial: bool) -> Result:
    settings = {"model": "perylene", "beta": beta, "chains": 2, "steps": 15_000, "thin": 100}
    sigma_r = {4: 0.035, 8: 0.04}[beta] * radial
    file = f"perylene-{beta}-{radial}.nc"
    return _saved(sampler.run, file, sigma_r=sigma_r, correlators=True, **settings)


def perylene_level(run: Result) -> Result:
    return min(run.correlators, key=lambda level: abs(level.energy - PERYLENE_ENERGY))
