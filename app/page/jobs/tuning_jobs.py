"""The jobs of the Tune tab that run the page's own settings: their arguments and findings."""

import shlex
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import sampler
from app.page.connection.packing import zipped
from app.page.jobs.complaints import (
    Complaint,
    complaining_at,
    reworded,
)
from app.page.jobs.jobs import Job
from app.page.jobs.questions import target_error
from app.page.settings.setup import Setup
from sampler import tables
from sampler.frontend import (
    MOST_SIZES,
    InputError,
    Result,
    following_the_size,
    measuring,
    resolve,
    saved_bytes,
    size_of,
    write_for_nsl,
)
from sampler.schema.kinds import Role
from sampler.schema.table import (
    FIELDS,
    HMC_ACCEPTANCE,
    POINTS,
    POINTS_LIMIT,
    PREDICT,
    RADIAL_ACCEPTANCE,
    SIGMA_R,
    STARTS,
    STEPS,
    names_with,
)
from sampler.tables.formatting import update_title

MAX_DOWNLOAD_BYTES = 50 * 2**20
MAX_STARTS = 32
USUAL_STARTS = 8
_SECONDS_BETWEEN_DRAWINGS = 1.0
_FOR_A_LONGER_RUN = (
    f"The page stops a run at {MAX_DOWNLOAD_BYTES // 2**20} MiB of draws. For a longer one, "
    "download the run file, and run this command on your own machine."
)
_START_BYTES_PER_COMPONENT = 32  # A start holds two fields of complex numbers.


class _Kind(NamedTuple):
    command: Callable[..., Result]
    options: tuple[str, ...]  # Those that the browser may set.
    output: str | None  # The name of the file that it writes.


def _export(
    *, starts: int, warnings: list[str], out: Path, progress: Callable[[Result], None], **given: Any
) -> Result:
    return write_for_nsl(resolve(given), warnings, starts, out, progress=progress)


_NUMBERS = {field.name: field for field in (HMC_ACCEPTANCE, RADIAL_ACCEPTANCE, POINTS, PREDICT)}
_KINDS = {
    "tune": _Kind(sampler.tune, ("hmc_acceptance", "radial_acceptance", "compare"), None),
    "scan": _Kind(sampler.scan, ("points", "sigma_r", "steps"), "scan.csv"),
    "scaling": _Kind(sampler.scaling, ("sizes", "predict"), "scaling.csv"),
    "run": _Kind(sampler.run, ("steps", "chains", "fields"), "run.nc"),
    "export": _Kind(_export, ("starts", "steps"), "nsl.yml"),
}


def with_length(kind: str, setup: Setup, options: Mapping[str, Any]) -> Setup:
    """Under the Iterations and Chains of this job's form, where they are filled in."""
    for name in ("steps", "chains"):
        if str(options.get(name, "")).strip():
            with complaining_at(kind, name):
                setup = setup.changed({name: options[name]})
    return setup


def _starts(setup: Setup, given: Any) -> int:
    count = STARTS.parse(given)
    bytes_each = _START_BYTES_PER_COMPONENT * setup.settings.target.dimension
    most = min(MAX_STARTS, MAX_DOWNLOAD_BYTES // bytes_each)
    if count > most:
        raise InputError(f"the page makes at most {most} starts at a time for this model")
    return count


def _chosen_by_the_job(kind: str, setup: Setup) -> tuple[str, ...]:
    """The page's own values of these settings are not passed on."""
    if kind == "scaling":
        return "steps", *following_the_size(setup.settings.target)
    if kind == "scan":
        return "steps", "sigma_r"
    if kind == "tune":
        return ("steps",)
    return ()


def _check_box(name: str, value: Any, setup: Setup) -> None:
    if name in _NUMBERS:
        _NUMBERS[name].parse(value)
    elif name == "sigma_r":
        SIGMA_R.parse_list(value, POINTS_LIMIT)
    elif name == "sizes":  # Each size must be one that the page would take.
        field = size_of(setup.settings.target).field
        setup.changed({field.name: field.parse_list(value, MOST_SIZES)[-1]})


def _end_of_run(setup: Setup, options: Mapping[str, Any]) -> dict[str, Any]:
    """With a target error and no length, a run may go on for as long as its draws fit."""
    wanted = target_error("run", setup, options)
    settings = measuring(setup.settings, wanted)
    has_fields = bool(options.get("fields"))
    if wanted and not str(options.get("steps", "")).strip():
        draws = MAX_DOWNLOAD_BYTES // saved_bytes(settings.but(steps=settings.thin), has_fields)
        settings = settings.but(steps=min(max(draws, 1) * settings.thin, int(STEPS.high)))
    if saved_bytes(settings, has_fields) > MAX_DOWNLOAD_BYTES:
        raise Complaint(
            f"the page hands over at most {MAX_DOWNLOAD_BYTES // 2**20} MiB of draws; "
            "run fewer iterations, or download the run file and run it on your own machine",
            "run",
            "steps",
        )
    return {"target_error": wanted, "steps": settings.steps} if wanted else {}


def _outgrows_the_page(result: Result, options: Mapping[str, Any]) -> bool:
    """Whether a run needs more draws for its target error than the page hands over."""
    needed = result.get("target_error", {}).get("needed_steps")
    return bool(needed) and not str(options.get("steps", "")).strip()


def _arguments(kind: str, setup: Setup, options: Mapping[str, Any]) -> dict[str, Any]:
    own: dict[str, Any] = {}
    for name in _KINDS[kind].options:
        value = options.get(name)
        if isinstance(value, str | bool) and str(value).strip():
            own[name] = value
    if own.get("sigma_r"):
        own.pop("points", None)
    for name, value in own.items():
        with complaining_at(kind, name):
            _check_box(name, value, setup)
    if kind == "export":
        with complaining_at(kind, "starts"):
            own["starts"] = _starts(setup, own.get("starts", USUAL_STARTS))
    sized = with_length(kind, setup, own)
    if kind == "run":
        own |= _end_of_run(sized, options)
    dropped = _chosen_by_the_job(kind, setup)
    kept = {name: value for name, value in setup.library_values.items() if name not in dropped}
    return kept | own


def _tuned(result: Result, row: int | None) -> dict[str, Any]:
    """Unless a row is asked for, the update that the decision calls best, if any mixed."""
    rows = tables.compared(result)
    if row is None:
        by_update = {each["update"]: each for each in rows}
        chosen = by_update.get(result.decision.best["update"])
    elif row in range(len(rows)):
        chosen = rows[int(row)]
    else:
        raise InputError("there is no such row")
    name = "trajectory_length" if "trajectory_length" in result else "n_md"
    step = {name: result[name]}
    if chosen is None:
        return step
    update = {name: chosen.get(name) for name in ("update", *names_with(Role.UPDATE))}
    return update | step | {"n_radial": result.settings.n_radial}


def in_words(findings: Mapping[str, Any], method: str) -> str:
    words = [update_title(findings["update"], method)] if "update" in findings else []
    tuned = *names_with(Role.UPDATE), "n_md", "trajectory_length"
    names = [name for name in tuned if findings.get(name)]
    values = " and ".join(f"{FIELDS[name].label} = {float(findings[name]):,.13g}" for name in names)
    return " with ".join(filter(None, [*words, values]))


class _TuningJob(Job):
    _points_shown: Sequence[Result] = ()
    _next_drawing = 0.0

    def _show_looks(self, looks: list[Result]) -> None:
        """Those of a run at its target error. The first come too quickly to draw each."""
        if looks == self._points_shown or time.monotonic() < self._next_drawing:
            return
        from app.page.jobs import reports

        self._points_shown = looks
        wanted = self.arguments["target_error"]
        self.view = reports.of_run_so_far(looks, self.setup.settings, wanted)
        self._next_drawing = time.monotonic() + _SECONDS_BETWEEN_DRAWINGS

    def _report(self, event: Result) -> None:
        super()._report(event)
        if event.get("history"):
            self._show_looks(list(event.history))
        points = list(event.get("points", ()))
        if points and points != self._points_shown:
            from app.page.jobs import (
                reports,  # HoloViews is slow to import, and few visitors need it.
            )

            self._points_shown = points
            settings = self.setup.settings
            size_name = size_of(settings.target).field.name if self.kind == "scaling" else None
            self.view = reports.of_points_so_far(points, settings, size_name)

    def _work(self, arguments: dict[str, Any]) -> None:
        with tempfile.TemporaryDirectory(prefix="ergoscope-") as folder:
            kind = _KINDS[self.kind]
            out = Path(folder) / kind.output if kind.output else None
            result = self._call(kind.command, out, arguments)
            if self.kind == "export":
                self.files = {"nsl-starts.zip": zipped(Path(folder))}
        self._finish(result)

    def _finish(self, result: Result) -> None:
        from app.page.jobs import reports
        from app.plots.studies import study_html

        view = reports.BY_KIND[self.kind](reworded(result))
        if self.kind == "run" and _outgrows_the_page(result, self.options):
            view["notes"].insert(0, _FOR_A_LONGER_RUN)
            ((name, error),) = result.target_error.wanted.items()
            words = ["ergoscope", "run", "ergoscope.toml", "--target-error", f"{name}={error:g}"]
            view["command"] = shlex.join(words)
        if self.kind in ("scan", "scaling"):
            self.files[f"{self.kind}.html"] = study_html(result).encode()
        if self.kind in ("tune", "scan"):
            self.result = result
        self.view = {
            "about": tables.describe(result.settings),
            **view,
            "files": list(self.files),
            "applies": in_words(self.findings(), self.setup.settings.method),
        }

    def findings(self, row: int | None = None) -> dict[str, Any]:
        """The settings that the result recommends, or those of one row of its updates."""
        if self.result and self.kind == "tune":
            return _tuned(self.result, row)
        if self.result and self.kind == "scan" and self.result.fit.sigma_min:
            return {
                "update": self.result.settings["update"],
                "sigma_r": f"{self.result.fit.sigma_min:.3g}",
            }
        return {}


def start_job(
    kind: str, setup: Setup, options: Mapping[str, Any], warnings: Sequence[str] = ()
) -> Job:
    """The `warnings` go into the files of the starts."""
    if kind not in _KINDS:
        raise InputError("there is no such job")
    arguments = _arguments(kind, setup, options)
    if kind == "export":
        arguments["warnings"] = list(warnings)
    return _TuningJob(kind, setup, options, arguments)
