"""Run chains, and say what they found and whether to trust it."""

import contextlib
import errno
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from sampler.chain.summary import samples_per_cpu_second, views_of
from sampler.commands.common import gather, takes_settings, with_one_width
from sampler.errors import InputError
from sampler.files.output import check_output
from sampler.files.text import PathLike
from sampler.notes import note
from sampler.parallel.leg import Keep
from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Ensemble, open_workers
from sampler.result import Result, plain
from sampler.rounding import significant
from sampler.saving.checkpoints import PartialRun
from sampler.saving.migrations import as_first_given, as_it_began
from sampler.saving.resuming import check_resume, check_same_settings
from sampler.saving.same_model import signature_of
from sampler.saving.saved_draws import saved_bytes
from sampler.settings.overriding import overridden
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.settings.target_errors import TargetErrors
from sampler.tuning.production import lengths_of, produce
from sampler.tuning.stopping import Stopping, measuring, most_steps, wanted_errors

_ADVICE = "use resume or overwrite"
_MOST_NAMED = 4  # Observables in one note.
_MEMORY_SHARE = 0.25  # Of what is free, for draws whose number is not known in advance.


class _Request(NamedTuple):
    given: dict[str, Any]  # The settings.
    target_error: TargetErrors | None
    scheduler: str | None
    progress: Progress


def _sample(
    ensemble: Ensemble,
    stopping: Stopping | None,
    request: _Request,
    before_stretch: Callable[[int], None] = lambda _: None,
    **saving: Any,
) -> Result:
    settings = ensemble.settings
    if not settings.uses_n_md and settings.n_md != round(settings.target.defaults.n_md):
        note("N_MD has no effect on Metropolis, whose step is T (trajectory_length).")
    with open_workers(request.scheduler) as workers:
        summary, seconds = produce(
            ensemble, workers, request.progress, stopping, before_stretch, **saving
        )
    result = Result(
        settings=plain(ensemble.settings.to_dict()),
        sampling_seconds=seconds,
        **summary,
        samples_per_cpu_second=samples_per_cpu_second(summary, ensemble.tallies),
    )
    if stopping:
        result["target_error"] = stopping.outcome(summary)
    result.views = views_of(ensemble.settings, ensemble.tallies)
    return result


def _with_target(
    settings: Settings, target_error: TargetErrors | None, has_limit: bool
) -> tuple[Settings, Stopping | None]:
    wanted = wanted_errors(target_error, settings)
    if not wanted:
        return settings, None
    settings = measuring(settings, wanted)
    if not has_limit:
        settings = settings.but(steps=most_steps(settings))
    return settings, Stopping(settings, wanted)


def _fresh(request: _Request) -> tuple[Settings, Stopping | None]:
    return _with_target(resolve(request.given), request.target_error, "steps" in request.given)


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
    request: _Request,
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
    result = _sample(ensemble, stopping, request, before_stretch, on_leg=partial.record, keep=keep)
    result["settings"] = plain(record | {"steps": ensemble.settings.steps})
    reporter(request.progress, "Writing")(1.0)
    _check_space(partial, ensemble.settings, fields, copies=1)
    write_netcdf(out, partial, ensemble, result)
    partial.finish()
    return result


def _run_to_file(
    request: _Request, out: Path, fields: bool, resume: bool, overwrite: bool
) -> Result:
    from sampler.saving.finished import read_began_in, read_result  # HDF5 is slow to import.

    with PartialRun(out) as partial:
        unfinished = None if overwrite else partial.unfinished()
        if unfinished and not resume:
            raise InputError(f"{partial.folder} holds an unfinished run; {_ADVICE}")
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
        settings, stopping = _with_target(settings, target_error, has_limit)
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


def _within_memory(request: _Request, fields: bool) -> _Request:
    """For draws that are returned. A target without a limit gets one at which they fit."""
    settings, stopping = _fresh(request)
    needed = saved_bytes(settings, fields)
    free = psutil.virtual_memory().available
    if stopping and "steps" not in request.given:
        share = min(_MEMORY_SHARE * free / needed, 1)
        steps = max(int(significant(share * settings.steps, 1)), 1)
        return request._replace(given=request.given | {"steps": steps})
    if needed > free:
        raise InputError(
            f"the draws need {needed / 1e6:,.0f} MB, and {free / 1e6:,.0f} MB of memory are free; "
            "keep fewer with thin, or save them with out"
        )
    return request


def _given(
    file: PathLike | None, settings: dict[str, Any], best: bool, has_target: bool
) -> dict[str, Any]:
    given = with_one_width(gather(file, settings, best=best))
    if has_target and settings.get("steps") is None and given.pop("steps", None):
        note("The target error sets the run's length, so the file's steps are not used.")
    return given


@takes_settings
def run(
    file: PathLike | None = None,
    *,
    best: bool = False,
    target_error: TargetErrors | None = None,
    out: PathLike | None = None,
    fields: bool = False,
    draws: bool = False,
    resume: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Result:
    """Sample a model, and say what the chains found and whether to trust it.

    Args:
        file: A run file: Ergoscope's TOML, or the YAML of NSL or of the paper's toy-model code.
        best: Take the update and the integrator that `tune` found best, which `file` holds.
        target_error: Go on until the chains mix and have these errors, such as `{"l1_norm": 1e-3}`.
            `steps` is then the most that the run may take, by default 1,000 times the usual. It
            gives up early if the chains are trapped or stuck.
        out: Save the draws here, as netCDF. Until the run ends, its checkpoints are in a folder
            of that name with `.partial` added.
        fields: Keep the whole field of each draw too. This needs `out` or `draws`.
        draws: Also return the draws, as an xarray DataTree in `result.draws`.
        resume: Go on with the run that was writing `out`, or make a finished one longer with more
            `steps`. Fewer `steps` end it early, but not before the draws that it has saved. An
            observable that is new is measured from there on, and is NaN before.
        overwrite: Replace `out`, or an unfinished run of that name.
        scheduler: The address of a Dask scheduler to run on. Without it, the chains run on this
            machine's cores.
        progress: A function that gets the `stage` and the `fraction` that is done. While the
            chains sample, it also gets an `estimate` of the mean, its error, the verdict and the
            time left, which is None at first.
        **settings: Such as `model`, `steps`, `chains`, `n_md`, `sigma_r` and `seed`. They override
            those of `file`.

    Returns:
        A dictionary whose keys are attributes too. `verdict` is "mixing", "too-short", "trapped"
        or "stuck", and `reason`, `advice` and `checks` explain it. `observables` has the `mean`,
        `error` and `tau_int` of each by name. `energy_error` has the means of ΔH, ΔH² and e^−ΔH.
        `settings` has all that is needed to run it again. With a target, `target_error` tells
        whether it was `reached`, and has the `history` of the run's looks at its chains.

    Example:
        >>> import sampler
        >>> result = sampler.run(model="toy", steps=20_000)
        >>> result.verdict
        'mixing'
        >>> norm = result.observables.l1_norm
        >>> abs(norm.mean - norm.exact) < 5 * norm.error
        True
    """
    given = _given(file, settings, best, has_target=bool(target_error))
    request = _Request(given, target_error, scheduler, progress)
    check_resume(out, resume, overwrite)
    if out is None and not draws:
        if fields:
            raise InputError("fields needs out, the file to save them in, or draws")
        resolved, stopping = _fresh(request)
        return _sample(Ensemble.fresh(resolved), stopping, request)
    with contextlib.ExitStack() as stack:
        if out is None:
            request = _within_memory(request, fields)
            out = Path(stack.enter_context(tempfile.TemporaryDirectory()), "draws.nc")
        path = check_output(out, resume or overwrite, _ADVICE)
        result = _run_to_file(request, path, fields, resume, overwrite)
        if draws:
            from sampler.saving.finished import read_tree

            result.draws = read_tree(path)
    return result
