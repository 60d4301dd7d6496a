"""The study whose cells are the values of σ_R, at one size or at several."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sampler.errors import InputError
from sampler.models.target import Target
from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Reporter, Workers
from sampler.result import Result
from sampler.rounding import significant
from sampler.schema.table import PLAIN_HMC, POINTS, POINTS_LIMIT, SIGMA_R
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.statistics.fits import fit_scan
from sampler.tuning.adaptation import USUAL_JUMP_ACCEPTANCE, Adaptation
from sampler.tuning.cells import Cell
from sampler.tuning.measurement import USUAL_GROWTH, measure_one, usual_steps
from sampler.tuning.study import Study, size_of
from sampler.verdict.rule import MIXING

_USUAL_POINTS = 10
# The range, as factors from the width of the usual acceptance. Above it τ_int rises only linearly.
_BELOW, _ABOVE = 4.0, 10.0
_NO_WIDTH = [None]  # The one point of an update that has no parameter.


def _cell(settings: Settings, width: float | None, number: int) -> Cell:
    """Each has random numbers of its own, since the fit takes the points as independent."""
    size = size_of(settings)
    if width is not None:
        settings = settings.with_parameter(width)
    return Cell(Result(size=size, sigma_r=width), settings.but(stream=size * POINTS_LIMIT + number))


def _place_in_table(point: Result) -> tuple[int, float, bool]:
    """By size and width. Where two samplers are compared, plain HMC comes first."""
    return point.size, point.sigma_r or 0, point.get("update") != PLAIN_HMC


class WidthScan:
    """It takes `sigma_r` and `points` out of what the study was given."""

    def __init__(self, study: Study) -> None:
        if "vary" in study.given:
            raise InputError("this table holds a scan with vary, so only scan can go on with it")
        self.study = study
        widths = study.given.pop("sigma_r", None)
        count = study.given.pop("points", None)
        if widths is not None and count is not None:
            raise InputError("give either points or a list of sigma_r, not both")
        self._widths = None  # Then each scan chooses its own.
        if widths is not None:
            self._widths = SIGMA_R.parse_list(widths, POINTS_LIMIT)
            count = len(self._widths)
        self._count = POINTS.parse(_USUAL_POINTS if count is None else count)

    def settings(self, **changes: Any) -> Settings:
        settings = resolve(self.study.given | changes)
        update = settings.written_update
        if update.parameter is None:
            self._widths = _NO_WIDTH
            self._count = 1
        elif update.parameter.field != SIGMA_R:
            name = update.parameter.field.name
            advice = f"give its values with --vary {name}=… instead"
            if update.parameter.candidates:
                advice = "tune chooses it"
            raise InputError(
                f"a scan varies sigma_r, but the {update.name} update takes {name}; {advice}"
            )
        elif not settings.written_jump.repeats:
            raise InputError("a scan needs n_radial of at least 1")
        if self.study.has_fixed_length:
            return settings
        return settings.but(steps=usual_steps(settings))

    def begin(self, record: Mapping[str, Any], target: Target) -> None:
        record = dict(record)
        if not self.study.has_fixed_length:
            record["steps"] = None
        record["sigma_r"] = None if self._widths == _NO_WIDTH else self._widths
        record["points"] = None if self._widths else self._count
        self.study.begin(record, [target], _place_in_table)

    def _choose_widths(self, settings: Settings, workers: Workers, progress: Progress) -> list[Any]:
        trials = Adaptation(settings, workers, reporter(progress, "Choosing the range of σ_R"))
        centre = trials.find_width(settings, USUAL_JUMP_ACCEPTANCE)
        low, high = np.clip([centre / _BELOW, centre * _ABOVE], SIGMA_R.low, SIGMA_R.high)
        widths = np.geomspace(low, high, self._count) if self._count > 1 else [centre]
        return sorted({significant(width, 3) for width in widths})

    def _measure(self, settings: Settings, workers: Workers, report: Reporter) -> Result:
        growth = 1 if self.study.has_fixed_length else USUAL_GROWTH
        measured = measure_one(settings, growth, workers, report, observable_alone=True)
        return measured.seeded_point()

    def _finished_at(self, size: int) -> list[Result]:
        return [point for point in self.study.finished if point.size == size]

    def scan(self, settings: Settings, workers: Workers, progress: Progress) -> Result:
        size = size_of(settings)
        if len(self._finished_at(size)) < self._count:
            widths = self._widths or self._choose_widths(settings, workers, progress)
            cells = [_cell(settings, width, number) for number, width in enumerate(widths)]
            self.study.measure(cells, self._measure, workers, progress, "Scanning")
        points = self._finished_at(size)
        return Result(points=points, fit=fit_points(points, settings.seed))


def no_fit(why: str) -> Result:
    """The keys of a fit, for a study that has no widths to fit."""
    return Result(fit_points([], seed=0), note=why)


def fit_points(points: list[Result], seed: int) -> Result:
    usable = [point for point in points if point.trusted and point.sigma_r]
    sigma = np.array([point.sigma_r for point in usable])
    tau = np.array([point.tau_int for point in usable])
    errors = np.array([point.tau_int_error for point in usable])
    mixes = np.array([point.overall_verdict == MIXING for point in usable], bool)
    fit = fit_scan(sigma, tau, errors, seed, may_be_named=mixes)
    if points and points[0].sigma_r is None:
        fit["note"] = "This update has no width, so there is one point and nothing to fit."
    return fit
