"""One visitor's Tune and Check tabs: the jobs, the files that go in, and those that come out."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from app.page.connection.job_messages import BenchView, Boxes
from app.page.jobs.checking import CheckJob
from app.page.jobs.complaints import complaining_at
from app.page.jobs.fitting import difference
from app.page.jobs.grid_jobs import GRID_JOBS
from app.page.jobs.handing import describe_handing, for_ergoscope, for_nsl
from app.page.jobs.jobs import Job
from app.page.jobs.questions import form_choices
from app.page.jobs.slots import Slot
from app.page.jobs.tuning_jobs import start_job, with_length
from app.page.jobs.uploads import Uploads
from app.page.settings.setup import Setup
from sampler.frontend import (
    InputError,
    Lattice,
    Settings,
    as_comments,
    format_nsl,
    format_run_file,
    is_named,
)
from sampler.schema.catalogue import MODELS

_MOST_LATTICES = 4  # Enough to go back through a few uploads.


class Workbench:
    def __init__(self) -> None:
        self.slots: dict[str, Slot] = {}  # One for each kind of job.
        self.uploads = Uploads()
        self.lattices: list[Lattice] = []  # Uploaded ones. A link has no room for all of them.
        self.boxes: Boxes = {}  # What the forms held. The one that was used last comes last.
        self._settings: Settings | None = None
        self._described: tuple[list[object], BenchView] | None = None

    @property
    def is_empty(self) -> bool:
        return not (self.slots or self.uploads.files or self.lattices or self.boxes)

    @property
    def size(self) -> int:
        """Roughly the bytes of memory that its results take."""
        return sum(slot.size for slot in self.slots.values())

    @property
    def running(self) -> Job | None:
        return next((slot.latest for slot in self.slots.values() if slot.latest.running), None)

    @property
    def _tuning(self) -> Job | None:
        return self.slots["tune"].succeeded if "tune" in self.slots else None

    def start(self, kind: str, setup: Setup, options: Any) -> None:
        if not isinstance(options, dict):
            raise InputError("there is no such job")
        with complaining_at(kind):
            if running := self.running:
                if (running.kind, running.options) == (kind, options):  # A double click.
                    return
                raise InputError("another job is still running; wait for it, or cancel it")
            if kind == "check":
                job: Job = CheckJob(setup, options, self.uploads.complete())
            elif kind in GRID_JOBS:
                job = GRID_JOBS[kind](setup, options)
            elif kind == "export":
                setup, warnings, _ = for_nsl(setup, self._tuning)
                job = start_job(kind, setup, options, warnings)
            else:
                job = start_job(kind, setup, options)
        self.slots[kind] = Slot(job, self.slots.get(kind))
        self._fill({kind: options})

    def _fill(self, boxes: Boxes) -> None:
        for kind, values in boxes.items():
            self.boxes[kind] = self.boxes.pop(kind, {}) | values

    def take_run_file(self, values: Mapping[str, Any], widths: list[float]) -> Boxes:
        """What the file puts into the forms, so that nothing left in them overrides it."""
        steps, chains = (str(values.get(name) or "") for name in ("steps", "chains"))
        boxes: Boxes = {
            # A file's length is that of a scan only if it lists widths.
            "scan": {"sigma_r": ", ".join(map(str, widths)), "steps": steps if widths else ""},
            "export": {"steps": steps},
            "run": {"steps": steps, "chains": chains, "target_error": ""},
        }
        self._fill(boxes)
        return boxes

    def cancel(self) -> None:
        if running := self.running:
            running.cancel()

    def clear(self) -> None:
        self.cancel()
        self.slots, self.lattices, self.boxes = {}, [], {}
        self._described = None
        self.uploads.clear()

    def follow(self, setup: Setup) -> None:
        """With new settings, a failure has lost its cause, and there may be a lattice to keep."""
        settings, before = setup.settings, self._settings
        self._settings = settings
        if settings is before or settings == before:
            return
        for kind in self.slots.keys() - {"check"}:
            self.slots[kind].latest.forget_failure()
        lattice = settings.target.lattice
        if lattice and settings.target.name not in MODELS and not is_named(lattice):
            others = [other for other in self.lattices if other != lattice]
            self.lattices = [lattice, *others][:_MOST_LATTICES]

    def _mark(self, job: Job, setup: Setup) -> str:
        """Why this job's result is not one of what the page shows, or "" if it is."""
        if isinstance(job, CheckJob):
            return job.mark(setup, self.uploads.files)
        if job.kind == "export":
            with contextlib.suppress(InputError):
                setup = for_nsl(setup, self._tuning).setup
        changed = difference(job.kind, job.setup.settings, setup.settings, job.varied)
        return changed and f"This result belongs to other settings. {changed}"

    def describe(self, setup: Setup) -> BenchView:
        """It is the same object for as long as its sources are, since every frame asks."""
        shown = [slot.shown for slot in self.slots.values() if "about" in slot.shown.view]
        sources: list[object] = [setup, self.uploads.view, self._tuning, *shown]
        if self._described is None or list(map(id, sources)) != list(map(id, self._described[0])):
            settings = setup.settings
            view: BenchView = {
                "marks": {job.kind: self._mark(job, setup) for job in shown},
                "handing": describe_handing(setup, self._tuning),
                "usual": {"steps": str(settings.steps), "chains": str(settings.chains)},
                "choices": form_choices(settings),
            }
            self._described = sources, view
        return self._described[1]

    def _slot(self, kind: str) -> Slot:
        if kind not in self.slots:
            raise InputError("this result is no longer on the server; run the job again")
        return self.slots[kind]

    def applied(self, kind: str, row: int | None, setup: Setup) -> Setup:
        """The setup with the settings that a job's result recommends."""
        with complaining_at(kind):
            job = self._slot(kind).shown
            if mark := self._mark(job, setup):
                raise InputError(mark)
            return setup.changed(job.findings(row))

    def settings_of(self, kind: str) -> dict[str, Any]:
        """Those with which a result was made."""
        with complaining_at(kind):
            return self._slot(kind).shown.setup.library_values

    @contextlib.contextmanager
    def changing_uploads(self) -> Iterator[Uploads]:
        check = self.slots["check"].latest if "check" in self.slots else None
        with complaining_at("check"):
            if check and check.running:
                raise InputError("these files are being checked; wait for that, or cancel it")
            yield self.uploads
        if check:
            check.forget_failure()

    def file(self, kind: str, name: str, setup: Setup, options: Mapping[str, Any]) -> bytes:
        """A file of a job's result, or else the run file or the NSL file."""
        if kind not in ("toml", "nsl"):
            with complaining_at(kind):
                files = self._slot(kind).files
                if name not in files:
                    raise InputError("a newer job has taken the place of this result")
                return files[name]
        with complaining_at("run"):
            hand_over = for_nsl if kind == "nsl" else for_ergoscope
            setup, warnings, _ = hand_over(setup, self._tuning)
            settings = with_length("run", setup, options).settings
            if kind == "nsl":
                return format_nsl(settings, warnings).encode()
            heading, values = format_run_file(settings).split("\n", 1)
            return f"{heading}\n{as_comments(warnings)}{values}".encode()
