"""The jobs that scan a grid: the map of where plain HMC is safe, and the fit to Δ = 0."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import sampler
from app.page.connection.job_messages import JobView
from app.page.jobs.complaints import without_flags
from app.page.jobs.jobs import Job
from app.page.jobs.questions import fitted_observable, limit_arguments, map_arguments, with_numbers
from app.page.settings.setup import Setup
from sampler import tables
from sampler.frontend import Result

# The methods import the reports, since HoloViews is slow to import and few visitors need it.


class _GridJob(Job):
    _count_shown = -1

    def _view_so_far(self, result: Result) -> JobView:
        raise NotImplementedError

    def _final_view(self, result: Result) -> JobView:
        raise NotImplementedError

    def _report(self, event: Result) -> None:
        super()._report(event)
        if "vary" not in event or len(event.points) == self._count_shown:
            return
        from app.page.jobs.grid_reports import so_far

        self._count_shown = len(event.points)
        result = so_far(event, self.setup.settings)
        self._note_what_varies(result.points)
        self.view = self._view_so_far(result)

    def _note_what_varies(self, points: list[Result]) -> None:
        """A default, such as that of N_t, can follow a varied setting."""
        own = self.setup.settings.target.settings
        moved = {name for point in points for name in own if point.settings[name] != own[name]}
        self.varied = self.varied | moved

    def _work(self, arguments: dict[str, Any]) -> None:
        from app.plots.studies import study_html

        with tempfile.TemporaryDirectory(prefix="ergoscope-") as folder:
            result = self._call(sampler.scan, Path(folder) / f"{self.kind}.csv", arguments)
        self.files[f"{self.kind}.html"] = study_html(result).encode()
        self._note_what_varies(result.points)
        view = self._final_view(result)
        if lattice := self.setup.settings.target.lattice:  # The sidebar counts its sites already.
            view["notes"] = [note for note in view["notes"] if lattice.summary not in note]
        for fold in view["folds"]:
            fold["tables"] = [
                table._replace(notes=tuple(map(without_flags, table.notes)))
                for table in fold["tables"]
            ]
        self.view = {**view, "about": tables.describe(result.settings), "files": list(self.files)}


class _MapJob(_GridJob):
    def __init__(self, setup: Setup, options: Mapping[str, Any]) -> None:
        super().__init__("map", setup, options, map_arguments(setup, options))

    def _view_so_far(self, result: Result) -> JobView:
        from app.page.jobs.grid_reports import of_map_so_far

        return of_map_so_far(result)

    def _final_view(self, result: Result) -> JobView:
        from app.page.jobs.grid_reports import of_map

        return of_map(result)


class _LimitJob(_GridJob):
    def __init__(self, setup: Setup, options: Mapping[str, Any]) -> None:
        self._observable = fitted_observable(setup, options)
        super().__init__("limit", setup, options, limit_arguments(setup, options))

    def _view_so_far(self, result: Result) -> JobView:
        from app.page.jobs.grid_reports import of_limit_so_far

        if not result.points:
            return {}
        return of_limit_so_far(result, with_numbers(self.setup.settings), self._observable)

    def _final_view(self, result: Result) -> JobView:
        from app.page.jobs.grid_reports import of_limit

        return of_limit(result, self._observable)


GRID_JOBS: dict[str, Callable[[Setup, Mapping[str, Any]], Job]] = {
    "map": _MapJob,
    "limit": _LimitJob,
}
