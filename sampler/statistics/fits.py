"""The paper's fits: τ_int = a/σ_R² + b + cσ_R, and power laws in the size.

They follow Temmen et al. (arXiv:2504.01575).
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc

from sampler.arrays import Array
from sampler.result import Result, plain

BOOTSTRAP_SAMPLES = 1000
_FEWEST_POINTS = 4  # One more than the curve has parameters.
_FEWEST_AFTER_TRIMMING = 5
_POOR_FIT = 0.01  # The probability of a larger χ².
_CLEAR_DIP = 9.2  # The χ² that the curve must gain over a constant: p = 0.01.
_NEARLY_ALL = 0.95  # Of the bootstrap samples.
_TOLERATED_MISFIT = 4  # In χ² / dof. A curve that fits worse must gain more, in proportion.
_LARGEST_SMOOTHING = 2  # The factor by which a first fit may change a point's error.
_NEAR_BEST = 1.1  # As a factor on τ_min.
_BAND_POINTS = 60
_CURVE_KEYS = ("a", "b", "c", "sigma_min", "tau_min")


class _LinearFit:
    """Weighted least squares. Bootstrap samples redraw each point within its error."""

    def __init__(self, design: Array, values: Array, errors: Array, seed: int) -> None:
        weighted = design / errors[:, None]
        scales = np.linalg.norm(weighted, axis=0)  # The terms may differ by many powers of ten.
        solver = np.linalg.pinv(weighted / scales) / scales[:, None]
        self.best = solver @ (values / errors)
        self.chi_squared = float((((design @ self.best - values) / errors) ** 2).sum())
        self.dof = len(values) - len(self.best)
        # Points that scatter by more than their errors widen the errors of the fit.
        widening = math.sqrt(max(1, self.chi_squared / self.dof)) if self.dof else 1
        noise = np.random.default_rng(seed).standard_normal((len(values), BOOTSTRAP_SAMPLES))
        self.samples = self.best[:, None] + widening * solver @ noise

    @property
    def fails(self) -> bool:
        return self.dof > 0 and chdtrc(self.dof, self.chi_squared) < _POOR_FIT


def _spread(samples: Array) -> Any:
    """Half the central 68%, which a few wild samples leave alone."""
    low, high = np.percentile(samples, [15.87, 84.13], axis=-1)
    return (high - low) / 2


def _curve_terms(sigma: Array) -> Array:
    return np.column_stack([sigma**-2.0, np.ones(len(sigma)), sigma])


def _minimum(a: Any, b: Any, c: Any) -> tuple[Any, Any]:
    """σ_min and τ_min, where the curve's slope −2a/σ³ + c vanishes."""
    sigma = np.cbrt(2 * a / c)
    return sigma, b + 1.5 * c * sigma


def _no_minimum(note: str) -> Result:
    keys = [key + suffix for key in _CURVE_KEYS for suffix in ("", "_error")]
    nothing = dict.fromkeys([*keys, "chi_squared", "dof", "near_best", "fitted_range", "band"])
    return Result(nothing, note=note)


def _misfit(fit: _LinearFit, lowest_at: float | None) -> Result:
    advice = "No point mixes in all its observables yet. Run each for longer."
    if lowest_at is not None:
        advice = f"The lowest point that mixes is at σ_R = {lowest_at:g}. Scan more closely there."
    note = (
        f"No minimum: the curve does not fit the points (χ² / dof = {fit.chi_squared:.1f} / "
        f"{fit.dof}). {advice}"
    )
    return Result(_no_minimum(note), chi_squared=fit.chi_squared, dof=fit.dof)


class _Points(NamedTuple):
    """Of a scan, by rising σ_R."""

    sigma: Array
    tau: Array
    errors: Array

    def fit(self, seed: int) -> _LinearFit:
        return _LinearFit(_curve_terms(self.sigma), self.tau, self.errors, seed)

    def without_the_furthest_from(self, centre: float) -> "_Points":
        first_is_further = centre / self.sigma[0] > self.sigma[-1] / centre
        kept = slice(1, None) if first_is_further else slice(None, -1)
        return _Points(self.sigma[kept], self.tau[kept], self.errors[kept])

    def with_errors_of(self, fit: _LinearFit) -> "_Points":
        """An error grows with its own τ_int, which would favour the points that came out low."""
        ratios = _curve_terms(self.sigma) @ fit.best / self.tau
        factors = np.clip(ratios, 1 / _LARGEST_SMOOTHING, _LARGEST_SMOOTHING)
        return self._replace(errors=self.errors * factors)


def _beats_a_constant(fit: _LinearFit, points: _Points, seed: int) -> bool:
    constant = _LinearFit(np.ones((len(points.tau), 1)), points.tau, points.errors, seed)
    scatter = max(1, fit.chi_squared / fit.dof / _TOLERATED_MISFIT)
    return constant.chi_squared - fit.chi_squared >= _CLEAR_DIP * scatter


def _near_best(a: float, b: float, c: float, tau_min: float) -> Array:
    """The two σ_R at which the curve lies 10% above its minimum.

    They solve cσ³ + (b − 1.1 τ_min)σ² + a = 0, whose third root is negative.
    """
    roots = np.roots([c, b - _NEAR_BEST * tau_min, 0, a]).real
    return np.sort(roots)[1:]


def _band(fit: _LinearFit, low: float, high: float) -> dict[str, Array]:
    grid = np.geomspace(low, high, _BAND_POINTS)
    terms = _curve_terms(grid)
    return {"sigma_r": grid, "tau_int": terms @ fit.best, "error": _spread(terms @ fit.samples)}


def _poor_fit(fit: _LinearFit) -> str:
    return (
        f"The fit is poor: χ² is {fit.chi_squared:.1f} for {fit.dof} degrees of freedom. "
        "Its errors are widened for that, but the curve may have the wrong shape. Compare it with "
        "the points, or scan more closely around the minimum."
    )


def _minimum_between(fit: _LinearFit, low: float, high: float) -> Result:
    """The curve's minimum with its errors, if the bootstrap samples agree that there is one."""
    a, b, c = fit.best
    rises_on_both_sides = (fit.samples[0] > 0) & (fit.samples[2] > 0)  # So a > 0 and c > 0.
    if rises_on_both_sides.mean() < _NEARLY_ALL or not low < _minimum(a, b, c)[0] < high:
        return _no_minimum(
            "No minimum: τ_int does not clearly rise on both sides. "
            "Scan a wider range of σ_R, or run longer."
        )
    sigma_min, tau_min = _minimum(a, b, c)
    samples = fit.samples[:, rises_on_both_sides]
    sigma_samples, tau_samples = _minimum(*samples)
    if (tau_samples > 0).mean() < _NEARLY_ALL:
        return _no_minimum(
            "No minimum: the points lie too far from it to fix its depth. "
            f"Scan more widths near σ_R = {sigma_min:.2g}."
        )
    return plain(
        {
            "a": a,
            "b": b,
            "c": c,
            "sigma_min": sigma_min,
            "tau_min": tau_min,
            "a_error": _spread(samples[0]),
            "b_error": _spread(samples[1]),
            "c_error": _spread(samples[2]),
            "sigma_min_error": _spread(sigma_samples),
            "tau_min_error": _spread(tau_samples),
            "chi_squared": fit.chi_squared,
            "dof": fit.dof,
            # The curve is untested beyond the points.
            "near_best": np.clip(_near_best(a, b, c, tau_min), low, high),
            "fitted_range": [low, high],
            "band": _band(fit, low, high),
            "note": _poor_fit(fit) if fit.fails else None,
        }
    )


def fit_scan(
    sigma: Array, tau: Array, errors: Array, seed: int = 0, may_be_named: Array | None = None
) -> Result:
    """Points come by rising σ_R. `note` says why the values are None, or that their fit is poor.

    It points only to a width that `may_be_named`.
    """
    if len(sigma) < _FEWEST_POINTS:
        return _no_minimum(
            f"A fit needs {_FEWEST_POINTS} points that can be trusted, and this scan has "
            f"{len(sigma)}. Scan more widths, or run each for longer."
        )
    points = _Points(sigma, tau, errors)
    lowest_at = sigma[(tau + errors).argmin()]
    advised = np.ones(len(sigma), bool) if may_be_named is None else may_be_named
    named = sigma[advised][(tau + errors)[advised].argmin()] if advised.any() else None
    fit = points.fit(seed)
    if not _beats_a_constant(fit, points, seed):
        if fit.fails:
            return _misfit(fit, named)
        return _no_minimum("No minimum: τ_int is flat within its errors over this range of σ_R.")

    # Where HMC alone is ergodic, τ_int levels off far from the minimum, and the formula does not.
    while fit.fails and len(points.sigma) > _FEWEST_AFTER_TRIMMING:
        points = points.without_the_furthest_from(lowest_at)
        fit = points.fit(seed)

    final_fit = points.with_errors_of(fit).fit(seed)
    if fit.fails and final_fit.fails:
        return _misfit(final_fit, named)
    return _minimum_between(final_fit, points.sigma[0], points.sigma[-1])


def _doubt(fit: _LinearFit) -> str | None:
    if fit.fails:
        return (
            "There is no extrapolation. χ² shows that a power law does not fit these sizes, so "
            "the power is only their average slope. The law may set in later: try larger sizes."
        )
    if not fit.dof:
        return (
            "There is no extrapolation. A power law passes through any two points, so these "
            "cannot test it. That takes a minimum at three sizes or more."
        )
    return None


def fit_power_law(
    sizes: Array, values: Array, errors: Array, larger_size: int, seed: int = 0
) -> Result | None:
    """value = prefactor × size^exponent.

    It is extrapolated to the larger size only if it passed a test. Otherwise `note` says why not.
    """
    if len(sizes) < 2:
        return None
    terms = np.column_stack([np.ones(len(sizes)), np.log(sizes)])
    fit = _LinearFit(terms, np.log(values), errors / values, seed)
    doubt = _doubt(fit)
    estimate = error = None
    if doubt is None:
        beyond = np.array([1, math.log(larger_size)])
        estimate = math.exp(beyond @ fit.best)
        error = estimate * _spread(beyond @ fit.samples)
    return plain(
        {
            "exponent": fit.best[1],
            "exponent_error": _spread(fit.samples[1]),
            "prefactor": math.exp(fit.best[0]),
            "chi_squared": fit.chi_squared,
            "dof": fit.dof,
            "extrapolated": estimate,
            "extrapolated_error": error,
            "note": doubt,
        }
    )
