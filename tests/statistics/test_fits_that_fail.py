"""A fit that fails, or that nothing tests, gives no advice."""

import numpy as np
import pytest

from app.page.jobs import answers
from app.plots.rendering import draw_rows, to_bokeh
from app.plots.studies import scan_plots, study_row
from sampler import tables
from sampler.result import Result
from sampler.statistics.fits import fit_power_law, fit_scan

# The toy model's τ_min with its error, by d. It is about 7,000 at d = 32.
TOY = {1: (3.19, 0.04), 2: (4.99, 0.08), 4: (18.6, 0.6), 8: (158, 10)}
EXACT_LAW = {size: (3 * size**1.5, 0.1 * size) for size in (1, 2, 4, 8)}


def study(minima):
    """A scaling study in which σ_min and τ_min both take these values."""
    values, errors = np.transpose(list(minima.values()))
    law = fit_power_law(np.array(list(minima)), values, errors, larger_size=32)
    scans = []
    for size, (value, error) in minima.items():
        fit = Result(sigma_min=value, sigma_min_error=error, tau_min=value, tau_min_error=error)
        scans.append(Result(size=size, n_md=10, points=[], fit=Result(fit, note=None)))
    result = Result(settings=Result(observable="l1_norm"), size_name="dim", scans=scans)
    return Result(result, extrapolated_size=32, sigma_min=law, tau_min=law)


@pytest.mark.parametrize(
    "sizes, why, legend",
    [((1, 2, 4, 8), "does not fit", "law fails"), ((1, 2), "cannot test", "law untested")],
)
def test_no_extrapolation_and_the_reason_everywhere(sizes, why, legend):
    result = study({size: TOY[size] for size in sizes})
    law = result.tau_min
    assert law.extrapolated is law.extrapolated_error is None
    assert why in law.note
    table = tables.scaling_tables(result)[-1]
    assert [row[-1] for row in table.rows] == ["–", "–"]
    assert table.notes == (f"σ_min and τ_min: {law.note}",)
    assert legend in draw_rows([study_row(result)])[0].document


def test_a_law_that_fits_is_extrapolated():
    result = study(EXACT_LAW)
    assert result.tau_min.extrapolated == pytest.approx(3 * 32**1.5)
    assert result.tau_min.note is None
    assert "no extrapolation" not in draw_rows([study_row(result)])[0].document


def test_a_true_law_seldom_fails():
    sizes, rng = np.array([16, 24, 32]), np.random.default_rng(0)
    truth = 7 * sizes**2.0
    draws = truth * (1 + 0.1 * rng.standard_normal((200, 3)))
    assert sum(bool(fit_power_law(sizes, each, 0.1 * truth, 128).note) for each in draws) <= 10


def test_a_curve_that_misses_its_points_gives_no_minimum():
    """Two dips, between which the formula would put its one minimum."""
    sigma = np.geomspace(0.1, 10, 7)
    tau = np.array([400, 60, 20, 45, 22, 60, 200.0])
    fit = fit_scan(sigma, tau, 0.03 * tau)
    assert fit.sigma_min is fit.tau_min is fit.near_best is fit.band is None
    assert fit.chi_squared > 10 * fit.dof
    assert "does not fit" in fit.note
    assert "σ_R = 0.464" in fit.note


def test_points_far_from_the_minimum_do_not_fix_its_depth():
    sigma = np.array([0.01, 0.015, 0.02, 1000, 2000])
    tau = 1 / sigma**2 + 1 + sigma
    fit = fit_scan(sigma, tau, 0.05 * tau)
    assert fit.tau_min is None
    assert "too far" in fit.note


def test_the_range_near_the_best_ends_where_the_points_do():
    sigma = np.geomspace(0.7, 2, 6)
    tau = 1 / sigma**2 + 30 + 2 * sigma
    assert fit_scan(sigma, tau, 0.001 * tau).near_best == pytest.approx([0.7, 2])


@pytest.mark.parametrize(
    "least, most, tick", [(4.9, 20, 3), (5.1, 90, 5), (158, 9000, 150), (0.8, 2000, 0.7)]
)
def test_a_scan_has_a_tick_below_its_minimum(least, most, tick):
    rates = dict.fromkeys(("hmc_acceptance", "radial_acceptance", "crossing_rate"), 0.5)
    points = [
        Result(sigma_r=width, tau_int=tau, tau_int_error=0.1, trusted=True, **rates)
        for width, tau in [(0.5, most), (1.0, 1.1 * least)]
    ]
    fit = Result(tau_min=least, band=None)
    plot = to_bokeh(scan_plots(Result(points=points, fit=fit, settings=Result()))[0])
    assert plot.yaxis.ticker.args["further"] == [pytest.approx(tick)]
    assert tick / 2 < plot.y_range.start < tick


@pytest.mark.parametrize("is_poor", [False, True])
def test_a_poor_fit_is_flagged_beside_its_result(is_poor):
    """The first fit passes. With errors that follow the curve, the high point is far off."""
    sigma = np.geomspace(0.3, 12, 10)
    tau = 2 / sigma**2 + 3 + sigma
    if is_poor:
        tau[5] *= 1.75
    fit = fit_scan(sigma, tau, 0.1 * tau)
    assert fit.sigma_min and (fit.chi_squared > 20) == is_poor
    scan = Result(fit=fit, points=[], settings=Result(observable="l1_norm", update="radial"))
    (answer,) = answers.of_scan(scan)
    table = tables.scan_tables(scan)[-1]
    for text in (answer["title"], table.rows[0][1], " ".join(table.notes)):
        assert ("poor" in text) == is_poor
