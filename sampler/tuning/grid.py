"""The study whose cells are all combinations of the values of one or two settings."""

import hashlib
import itertools
import json
from typing import Any

from sampler.errors import InputError, quote
from sampler.files.text import located
from sampler.parallel.progress import Progress
from sampler.parallel.workers import Reporter, Workers
from sampler.result import Result, plain
from sampler.saving.resuming import check_same_settings
from sampler.schema.kinds import Role
from sampler.schema.table import BUDGET, SIGMA_R, names_of_the_model, names_with
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.settings.varying import as_list, parse_vary
from sampler.tuning.adaptation import Adaptation
from sampler.tuning.cells import Cell
from sampler.tuning.measurement import USUAL_GROWTH, measure_one, usual_steps
from sampler.tuning.safety import Survey, usual_budget
from sampler.tuning.study import Study, size_of
from sampler.tuning.widths import fit_points, no_fit

OF_THE_UPDATE = ("update", "n_radial", *names_with(Role.UPDATE))
#: Unless they are given, each cell chooses these for itself.
OF_ONE_CELL = (
    *("n_md", "trajectory_length", "steps", "warmup", "observable", "energy"),
    *names_with(Role.UPDATE),
)
_MAY_BE_LISTED = ("steps", "n_md")  # With one value for each cell, as a plan gives them.
_STREAM_BYTES = 8
NO_BUDGET = "budget applies only to a map: vary two settings, and give no update"


def _stream(at: dict[str, Any]) -> int:
    """A cell's own random numbers, whichever other cells the grid has."""
    text = json.dumps(at, sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:_STREAM_BYTES], "big")


def _of_the_model(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: settings.get(name) for name in names_of_the_model()}


class Grid:
    """It takes `vary` and `budget` out of what the study was given."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.vary = parse_vary(study.given.pop("vary"))
        budget = study.given.pop("budget", None)
        self._given = self._checked(study.given)
        self._fixed = {*self._given, *self.vary}  # All that the user has chosen.
        self._listed = self._take_lists()
        self.is_map = len(self.vary) == 2 and self._fixed.isdisjoint(OF_THE_UPDATE)
        if budget is not None and not self.is_map:
            raise InputError(NO_BUDGET)

        combinations = itertools.product(*self.vary.values())
        places = [dict(zip(self.vary, values, strict=True)) for values in combinations]
        self.cells = [self._cell(at, number) for number, at in enumerate(places)]
        self._budget = None
        if budget is not None:
            self._budget = BUDGET.parse(budget)
        elif self.is_map and "steps" not in self._fixed:
            self._budget = usual_budget([cell.settings for cell in self.cells])

    def _checked(self, given: dict[str, Any]) -> dict[str, Any]:
        if self._study.stored and "vary" not in self._study.stored:
            raise InputError("cannot resume with vary, since this table holds a scan without it")
        if given.get("points") is not None:
            raise InputError("give either points or vary, not both")
        for name in self.vary:
            if name in given:
                raise InputError(f"{name} is both given and varied; leave one out")
        given = dict(given)
        if SIGMA_R.name in given:
            width, *others = as_list(given[SIGMA_R.name])
            if others:
                raise InputError("beside vary, give one sigma_r, or vary it with sigma_r=A,B,…")
            given[SIGMA_R.name] = width
        return given

    def _take_lists(self) -> dict[str, list[Any]]:
        listed = {}
        for name in _MAY_BE_LISTED:
            values = as_list(self._given.get(name))
            if len(values) == 1:
                self._given[name] = values[0]
                continue
            first, *others = self.vary.values()
            if others or len(values) != len(first):
                raise InputError(
                    f"{name} takes one value, or one for each value of a single varied setting, "
                    f"not {quote(self._given[name])}"
                )
            listed[name] = values
        return listed

    def _cell(self, at: dict[str, Any], number: int) -> Cell:
        own = {name: values[number] for name, values in self._listed.items()}
        given = self._given | own | at
        if "lattice" in at and given.get("model") == "lattice":  # As a resumed table says it.
            del given["model"]
        with located("at " + ", ".join(f"{name} = {value}" for name, value in at.items())):
            settings = resolve(given)
        return Cell(Result(at=Result(at)), settings.but(stream=_stream(at)))

    def _record(self) -> dict[str, Any]:
        """The settings of the whole grid. Those that differ between its cells are None."""
        first, *others = each = [plain(cell.settings.to_dict()) for cell in self.cells]
        record = {
            name: value if all(other.get(name) == value for other in others) else None
            for name, value in first.items()
        }
        for name in (*OF_ONE_CELL, *(OF_THE_UPDATE if self.is_map else ())):
            if name not in self._fixed and name in record:
                record[name] = None
        for name in self._listed:
            record[name] = [settings[name] for settings in each]
        if "observable" in self.vary or "observable" not in self._fixed:
            # Then no measurement may look as if a user had switched it off.
            record |= {name: None for name in names_with(Role.MEASUREMENT) if not record[name]}
        return record | dict.fromkeys(self.vary) | {"vary": self.vary, "budget": self._budget}

    def _place(self, point: Result) -> int:
        for number, cell in enumerate(self.cells):
            if cell.is_place_of(point):
                return number
        place = ", ".join(f"{name} = {quote(value)}" for name, value in point.at.items())
        raise InputError(f"cannot resume without the point at {place}, which the table holds")

    def begin(self) -> None:
        """A resumed grid may get further values, and a map a larger budget."""
        study = self._study
        for point in study.finished:  # A lattice's file may have changed.
            now = plain(self.cells[self._place(point)].settings.to_dict())
            check_same_settings(_of_the_model(point.settings), _of_the_model(now))
        targets = [cell.settings.target for cell in self.cells]
        study.begin(self._record(), targets, self._place, may_change=("vary", "budget"))
        if (self._budget or 0) > (study.stored.get("budget") or 0):
            study.finished = [point for point in study.finished if point.is_decided]

    def _measure(self, settings: Settings, workers: Workers, report: Reporter) -> Result:
        if "n_md" not in self._fixed:
            trials = Adaptation(settings, workers, lambda _, waiting=None: report(0.0, waiting))
            settings = trials.with_usual_n_md(settings)
        growth = 1
        if "steps" not in self._fixed:
            settings, growth = settings.but(steps=usual_steps(settings)), USUAL_GROWTH
        measured = measure_one(settings, growth, workers, report)
        point = measured.whole_point(follows_slowest="observable" not in self._fixed)
        return Result(size=size_of(settings), **point)

    def scan(self, workers: Workers, progress: Progress) -> list[Result]:
        measure = Survey(frozenset(self._fixed), self._budget) if self.is_map else self._measure
        news = {"vary": self.vary, "is_map": self.is_map}
        return self._study.measure(self.cells, measure, workers, progress, "Scanning", **news)

    def fit(self, points: list[Result]) -> Result:
        """The best width, if σ_R alone is varied."""
        if list(self.vary) != [SIGMA_R.name]:
            return no_fit("This scan does not vary σ_R alone, so there is no best width to fit.")
        by_width = sorted(points, key=lambda point: point.sigma_r)
        return fit_points(by_width, self.cells[0].settings.seed)
