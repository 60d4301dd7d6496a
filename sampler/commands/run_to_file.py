"""A run that saves its draws: beginning it, going on with it, and finishing its file."""

import contextlib
import errno
import shutil
from pathlib import Path
from typing import Any

from sampler.chain.summary import views_of
from sampler.commands.sampling import Request, sample, with_target
from sampler.errors import InputError
from sampler.notes import note
from sampler.parallel.leg import Keep
from sampler.parallel.progress import reporter
from sampler.parallel.workers import Ensemble
from sampler.result import Result, plain
from sampler.saving.checkpoints import PartialRun
from sampler.saving.migrations import as_first_given, as_it_began
from sampler.saving.resuming import check_same_settings
from sampler.saving.same_model import signature_of
from sampler.saving.saved_draws import saved_bytes
from sampler.settings.overriding import overridden
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.tuning.production import lengths_of
from sampler.tuning.stopping import Stopping

ADVICE = "use resume or overwrite"
_MOST_NAMED = 4  # Observables in one note.


def _check_space(
    partial: PartialRun, settings: Settings, fields: bool, copies: int, saved_steps: int = 0
) -> None:
    """The draws are on the disk twice at the end: in the folder, and in the finished file."""
    needed = copies * saved_bytes(settings, fields)
    needed -= saved_bytes(settings.but(steps=saved_steps), fields)
    free = shutil.disk_usage(partial.folder).free
    if needed > free:
        raise OSError(
            errno.ENOSPC,
            f"the run needs {needed / 1e6:,.0f} MB and the disk has {free / 1e6:,.0f} MB free; "
            "make room, or save fewer draws with thin",
        )


def _check_resumable(stored: dict[str, Any], record: dict[str, Any], settings: Settings) -> None:
    """The run may change its length, and may measure further numbers. Nothing else may change."""
    allowed = {"steps": record["steps"]}
    allowed |= {measurement.switch: True for measurement in settings.extra_numbers}
    check_same_settings(stored | allowed, record)


def _reopen(
    out: Path,
    partial: PartialRun,
    settings: Settings,
    stored: dict[str, Any],
    record: dict[str, Any],
) -> None:
    """Make a finished run unfinished again. Its file stays until the longer one replaces it."""
    from sampler.saving.finished import read_checkpoints, read_rows

    checkpoints = read_checkpoints(out, settings, stored)
    if not checkpoints:
        raise InputError(
            f"{out.name} lacks the state to go on from, so it cannot be made longer; "
            "run again with the new length, and another out"
        )
    draws = (read_rows(out, i, settings, record["fields"]) for i in range(len(checkpoints)))
    partial.begin(settings, record, zip(checkpoints, draws, strict=True))


def _is_complete(finished: Result, settings: Settings, stopping: Stopping | None) -> bool:
    """Whether a finished run has all that is asked of it now."""
    steps = finished.settings.steps
    if settings.steps < steps:
        note(f"The run has finished with {steps:,} iterations of each chain, and keeps them all.")
    if stopping and stopping.wanted.keys() <= finished.observables.keys():
        stopping.look(steps, finished)
        finished["target_error"] = stopping.outcome(finished)
        return stopping.is_over
    return settings.steps <= steps


def _as_it_is(out: Path, finished: Result, settings: Settings) -> Result:
    """A finished run that is not to get longer."""
    from sampler.saving.finished import read_checkpoints

    checkpoints = read_checkpoints(out, settings, finished.settings)
    if checkpoints:
        finished.views = views_of(settings, [checkpoint.tally for checkpoint in checkpoints])
    unmeasured = [name for name in settings.observables if name not in finished.observables]
    if unmeasured:
        listed = ", ".join(unmeasured[:_MOST_NAMED])
        note(f"The finished run lacks {listed}. Raise steps to measure more.")
    return finished


def _steps_to_keep(out: Path, ensemble: Ensemble, stored: dict[str, Any]) -> int:
    """The length at which a run that ends early loses no draw. A file's chains are equally long."""
    from sampler.saving.finished import read_result

    steps = max(lengths_of(ensemble))
    # A damaged chain begins again, and the finished run that was being made longer may have more.
    with contextlib.suppress(InputError, FileNotFoundError):
        earlier = read_result(out).settings
        if earlier.seed == stored["seed"] and earlier.steps < stored["steps"]:
            steps = max(steps, earlier.steps)
    return steps


def _finish_file(
    out: Path,
    partial: PartialRun,
    ensemble: Ensemble,
    stopping: Stopping | None,
    record: dict[str, Any],
    request: Request,
) -> Result:
    from sampler.saving.netcdf import write_netcdf  # HDF5 is slow to import.

    fields = record["fields"]

    def before_stretch(goal: int) -> None:
        if stopping:
            partial.target_error = stopping.to_dict()
            partial.describe(record)
            longer = ensemble.settings.but(steps=goal)
            _check_space(partial, longer, fields, copies=2, saved_steps=min(lengths_of(ensemble)))

    partial.describe(record)
    keep = Keep(records=True, fields=fields)
    result = sample(ensemble, stopping, request, before_stretch, on_leg=partial.record, keep=keep)
    result["settings"] = plain(record | {"steps": ensemble.settings.steps})
    reporter(request.progress, "Writing")(1.0)
    _check_space(partial, ensemble.settings, fields, copies=1)
    write_netcdf(out, partial, ensemble, result)
    partial.finish()
    return result


def run_to_file(request: Request, out: Path, fields: bool, resume: bool, overwrite: bool) -> Result:
    from sampler.saving.finished import read_began_in, read_result  # HDF5 is slow to import.

    with PartialRun(out) as partial:
        unfinished = None if overwrite else partial.unfinished()
        if unfinished and not resume:
            raise InputError(f"{partial.folder} holds an unfinished run; {ADVICE}")
        stored: dict[str, Any] = {}  # The settings of the run to go on with, if there is one,
        pursued = None  # and its target.
        finished = None
        target_error, has_limit = request.target_error, "steps" in request.given
        if resume and unfinished:
            stored, partial.began_in = unfinished.settings, unfinished.began_in
            pursued, has_limit = plain(unfinished.target_error), True
            if pursued and target_error is None:
                target_error = pursued.wanted
        elif resume and out.exists():
            finished = read_result(out)
            stored, partial.began_in = dict(finished.settings), read_began_in(out)
            pursued = finished.get("target_error")

        fields = bool(fields or stored.get("fields"))
        earlier = {name: value for name, value in stored.items() if name != "fields"}
        given = as_first_given(request.given, partial.began_in)
        settings = as_it_began(resolve(overridden(earlier, given)), partial.began_in)
        settings, stopping = with_target(settings, target_error, has_limit)
        record = plain(settings.to_dict() | {"fields": fields} | signature_of(settings.target))
        if stored:
            _check_resumable(stored, record, settings)
        if stopping and pursued and pursued.wanted == stopping.wanted:
            stopping.history = pursued.history

        if finished and _is_complete(finished, settings, stopping):
            return _as_it_is(out, finished, settings)
        partial.target_error = stopping.to_dict() if stopping else None
        if not unfinished and not stopping:  # With a target, the length is not known yet.
            _check_space(partial, settings, fields, copies=2)
        if finished:
            _reopen(out, partial, settings, stored, record)
        elif not unfinished:
            partial.begin(settings, record)
        ensemble = partial.restore(settings, fields, stored)

        if unfinished and settings.steps < stored["steps"]:
            steps = _steps_to_keep(out, ensemble, stored)
            if steps > settings.steps:
                note(f"The run ends at {steps:,} iterations of each chain, so that none is lost.")
                ensemble.settings, record["steps"] = settings.but(steps=steps), steps
                if stopping:
                    stopping = Stopping(ensemble.settings, stopping.wanted, stopping.history)
        return _finish_file(out, partial, ensemble, stopping, record, request)
