"""Any settings over a grid of cells, with the table that keeps the finished points."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sampler.files.output import check_output, write_text
from sampler.files.text import PathLike
from sampler.models.target import Target
from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Workers
from sampler.result import Result, plain
from sampler.saving.resuming import check_resume, check_same_settings
from sampler.saving.same_model import signature_of
from sampler.saving.scan_table import format_table, read_table
from sampler.settings.overriding import overridden
from sampler.settings.resolution import all_observables
from sampler.settings.settings import Settings
from sampler.tuning.cells import Cell, MeasureCell, measure_cells


def size_of(settings: Settings) -> int:
    target = settings.target
    return target.settings[target.size.field.name] if target.size else target.n_sites


class Study:
    """`given` holds settings, and whatever else defines the study, over those of a resumed one."""

    def __init__(
        self, given: Mapping[str, Any], out: PathLike | None, resume: bool, overwrite: bool
    ) -> None:
        check_resume(out, resume, overwrite)
        advice = "use resume or overwrite"
        self._path = None if out is None else check_output(out, resume or overwrite, advice)
        self.finished: list[Result] = []
        self.stored: dict[str, Any] = {}
        if resume and self._path and self._path.exists():
            self.finished, self.stored = read_table(self._path)
        self.given = overridden(self.stored, given)
        self.record: dict[str, Any] = {}  # The settings that the result gives.
        self._about: dict[str, Any] = {}  # Those, with the signature of a user's model.
        self._order: Callable[[Result], Any] = lambda _: 0
        self.symbols = Result()  # Those of the models' observables.

    @property
    def has_fixed_length(self) -> bool:
        return "steps" in self.given

    def begin(
        self,
        record: Mapping[str, Any],
        targets: Sequence[Target],
        order: Callable[[Result], Any],
        may_change: Sequence[str] = (),
    ) -> None:
        """Fix what the table says of the study, and check that a resumed one says the same."""
        self.record, self._order = plain(record), order
        for target in targets:
            self.symbols |= all_observables(target)
        self._about = self.record | signature_of(targets[0])
        if self.stored:
            now = {name: self._about[name] for name in may_change}
            check_same_settings(self.stored | now, self._about)

    def point_of(self, cell: Cell) -> Result | None:
        return next(filter(cell.is_place_of, self.finished), None)

    def points_of(self, cells: Sequence[Cell]) -> list[Result]:
        """Those that are finished."""
        return [point for point in map(self.point_of, cells) if point]

    def measure(
        self,
        cells: Sequence[Cell],
        measure: MeasureCell,
        workers: Workers,
        progress: Progress,
        stage: str,
        **news: Any,
    ) -> list[Result]:
        """The point of each cell. Progress reports hold those so far, and the `news`."""
        points = self.points_of(cells)

        def keep(point: Result) -> None:
            self._keep(point)
            points[:] = self.points_of(cells)

        unfinished = [cell for cell in cells if self.point_of(cell) is None]
        report = reporter(progress, stage, points=points, **news)
        if unfinished:
            report(0.0)
        measure_cells(unfinished, measure, workers, report, keep)
        return points

    def _keep(self, point: Result) -> None:
        self.finished = sorted([*self.finished, point], key=self._order)
        if self._path:
            write_text(self._path, format_table(self.finished, self._about))
