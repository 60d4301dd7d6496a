"""Our figures beside the published ones, as Markdown.

Where the paper gives no error, the column `Apart` uses ours alone.
"""

import math
from collections.abc import Iterator

import numpy as np

from sampler.result import Result
from sampler.statistics.fits import fit_power_law
from sampler.tables.formatting import DASH, number, with_error
from scripts.paper import studies

Figure = tuple[float, float | None]  # A value, and its error if that is published.

# σ_min and τ_min, from the paper and the plots in its authors' public notebooks.
_MINIMA: dict[tuple[str, str, int], tuple[Figure, Figure]] = {
    ("two-site", "phi_radius", 1): ((1.80, None), (4.0, None)),
    ("two-site", "phi_radius", 8): ((0.583, 0.017), (108, None)),
    ("two-site", "phi_radius", 40): ((0.23, None), (780, None)),
    ("two-site", "correlator", 8): ((0.564, 0.017), (2.6, None)),
    ("four-site", "phi_radius", 1): ((1.33, None), (7.3, None)),
    ("four-site", "det_sign", 1): ((0.80, None), (20, None)),
    ("four-site", "phi_radius", 8): ((0.32, None), (149, None)),
    ("four-site", "det_sign", 8): ((0.34, None), (135, None)),
}
_PERYLENE: dict[int, tuple[Figure, Figure | None]] = {
    4: ((0.03811, 0.00025), (1.05, None)),
    8: ((0.03907, 0.00061), None),
}
POWERS: dict[tuple[str, str], tuple[Figure, Figure]] = {
    ("two-site", "phi_radius"): ((-0.532, 0.015), (1.398, 0.010)),
    ("two-site", "correlator"): ((-0.530, 0.041), (1.50, 0.10)),
    ("four-site", "phi_radius"): ((-0.528, 0.036), (1.169, 0.011)),
    ("four-site", "det_sign"): ((-0.400, 0.011), (1.050, 0.017)),
}
_TOY_POWERS = {False: ((-0.73, 0.14), (1.512, 0.069)), True: ((-0.68, 0.13), (1.90, 0.32))}
KEYS = "sigma_min", "tau_min"


def toy_law(fine: bool, key: str) -> Result | None:
    """From d = 16 on, as in the paper."""
    fits = {scan.size: scan.fit for scan in studies.toy_scans(fine) if scan.size >= 16}
    rows = [(size, fit[key], fit[f"{key}_error"]) for size, fit in fits.items() if fit[key]]
    sizes, values, errors = np.reshape(rows, (-1, 3)).T
    return fit_power_law(sizes, values, errors, larger_size=256)


def _cells(ours: Result | None, key: str, published: Figure | None) -> str:
    value, error = (ours[key], ours[f"{key}_error"]) if ours else (None, None)
    apart = DASH
    if value is not None and error and published:
        apart = number(round(abs(value - published[0]) / math.hypot(error, published[1] or 0), 1))
    return f"{with_error(value, error)} | {with_error(*published) if published else DASH} | {apart}"


def _heads(first: str, what: str) -> Iterator[str]:
    yield f"| {first} | {what}σ_min | Published | Apart | {what}τ_min | Published | Apart |"
    yield "| --- " * 7 + "|"


def minima() -> Iterator[str]:
    yield from _heads("Scan", "")
    for (model, observable, n_t), published in _MINIMA.items():
        (scan,) = (s for s in studies.hubbard_scaling(model, observable).scans if s.size == n_t)
        cells = (_cells(scan.fit, *pair) for pair in zip(KEYS, published, strict=True))
        yield f"| {model}, N_t = {n_t}, `{observable}` | {' | '.join(cells)} |"
    for beta, figures in _PERYLENE.items():
        fit = studies.perylene_scan(beta).fit
        cells = (_cells(fit, *pair) for pair in zip(KEYS, figures, strict=True))
        yield f"| perylene, β = {beta}, `l1_norm` | {' | '.join(cells)} |"


def powers() -> Iterator[str]:
    """The Hubbard models are fitted over all sizes, as in the paper: these are average slopes."""
    yield from _heads("Scaling with d", "Power in ")
    for (model, observable), published in POWERS.items():
        laws = map(studies.hubbard_scaling(model, observable).get, KEYS)
        cells = (_cells(law, "exponent", p) for law, p in zip(laws, published, strict=True))
        yield f"| {model}, `{observable}` | {' | '.join(cells)} |"
    for fine, published in _TOY_POWERS.items():
        pairs = zip(KEYS, published, strict=True)
        cells = (_cells(toy_law(fine, key), "exponent", figure) for key, figure in pairs)
        yield f"| toy, d ≥ 16, {'fine' if fine else 'coarse'} steps | {' | '.join(cells)} |"
