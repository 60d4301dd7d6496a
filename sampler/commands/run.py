"""Run chains, and say what they found and whether to trust it."""

import contextlib
import errno
import shutil
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil

from sampler.chain.summary import samples_per_cpu_second, summarise, views_of
from sampler.commands.common import gather, takes_settings, with_one_width
from sampler.errors import InputError
from sampler.files.output import check_output
from sampler.files.text import PathLike
from sampler.notes import note
from sampler.parallel.leg import Keep
from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Ensemble, open_workers
from sampler.result import Result, plain
from sampler.saving.checkpoints import PartialRun
from sampler.saving.migrations import as_first_given, as_it_began
from sampler.saving.resuming import check_resume, check_same_settings
from sampler.saving.same_model import signature_of
from sampler.saving.saved_draws import saved_bytes
from sampler.settings.overriding import overridden
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings

_ADVICE = "use resume or overwrite"
_MOST_NAMED = 4  # Observables in one note.


def _sample(
    ensemble: Ensemble,
    scheduler: str | None,
    progress: Progress,
    partial: PartialRun | None = None,
    fields: bool = False,
) -> Result:
    settings = ensemble.settings
    if not settings.uses_n_md and settings.n_md != round(settings.target.defaults.n_md):
        note("N_MD has no effect on Metropolis, whose step is T (trajectory_length).")
    saving: dict[str, Any] = {}
    if partial:
        saving = {"on_leg": partial.record, "keep": Keep(records=True, fields=fields)}
    with open_workers(scheduler) as workers:
        ensemble.goal = 0  # The warm-up alone, so that it is not timed.
        workers.advance([ensemble], reporter(progress, "Compiling and warming up"), **saving)
        ensemble.goal = settings.steps
        began = time.perf_counter()
        workers.advance([ensemble], reporter(progress, "Sampling"), **saving)
        seconds = time.perf_counter() - began
    summary = summarise(settings, ensemble.tallies, ranks=True)
    result = Result(
        settings=plain(settings.to_dict()),
        sampling_seconds=seconds,
        **summary,
        samples_per_cpu_second=samples_per_cpu_second(summary, ensemble.tallies),
    )
    result.views = views_of(settings, ensemble.tallies)
    return result


def _check_space(partial: PartialRun, settings: Settings, fields: bool, copies: int) -> None:
    """The draws are on the disk twice at the end: in the folder, and in the finished file."""
    needed = copies * saved_bytes(settings, fields)
    free = shutil.disk_usage(partial.folder).free
    if needed > free:
        raise OSError(
            errno.ENOSPC,
            f"the run needs {needed / 1e6:,.0f} MB and the disk has {free / 1e6:,.0f} MB free; "
            "make room, or save fewer draws with thin",
        )


def _check_resumable(stored: dict[str, Any], record: dict[str, Any], settings: Settings) -> None:
    """The run may get longer, and may measure further numbers. Nothing else may change."""
    allowed = {"steps": max(stored["steps"], record["steps"])}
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
    _check_space(partial, settings, record["fields"], copies=2)
    partial.begin(settings, record, zip(checkpoints, draws, strict=True))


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


def _run_to_file(
    given: dict[str, Any],
    out: Path,
    fields: bool,
    resume: bool,
    overwrite: bool,
    scheduler: str | None,
    progress: Progress,
) -> Result:
    from sampler.saving.finished import read_began_in, read_result  # HDF5 is slow to import.
    from sampler.saving.netcdf import write_netcdf

    with PartialRun(out) as partial:
        unfinished = None if overwrite else partial.unfinished()
        if unfinished and not resume:
            raise InputError(f"{partial.folder} holds an unfinished run; {_ADVICE}")
        stored: dict[str, Any] = {}  # The settings of the run to go on with, if there is one.
        finished = None
        if resume and unfinished:
            stored, partial.began_in = unfinished.settings, unfinished.began_in
        elif resume and out.exists():
            finished = read_result(out)
            stored, partial.began_in = dict(finished.settings), read_began_in(out)

        fields = bool(fields or stored.get("fields"))
        earlier = {name: value for name, value in stored.items() if name != "fields"}
        given = as_first_given(given, partial.began_in)
        settings = as_it_began(resolve(overridden(earlier, given)), partial.began_in)
        record = plain(settings.to_dict() | {"fields": fields} | signature_of(settings.target))
        if stored:
            _check_resumable(stored, record, settings)

        if finished and stored["steps"] == settings.steps:
            return _as_it_is(out, finished, settings)
        if finished:
            _reopen(out, partial, settings, stored, record)
        elif not stored:
            _check_space(partial, settings, fields, copies=2)
            partial.begin(settings, record)
        ensemble = partial.restore(settings, fields, stored)
        partial.describe(record)

        result = _sample(ensemble, scheduler, progress, partial, fields)
        result["settings"] = record
        reporter(progress, "Writing")(1.0)
        _check_space(partial, settings, fields, copies=1)
        write_netcdf(out, partial, ensemble, result)
        partial.finish()
    return result


def _check_memory(settings: Settings, fields: bool) -> None:
    needed = saved_bytes(settings, fields)
    free = psutil.virtual_memory().available
    if needed > free:
        raise InputError(
            f"the draws need {needed / 1e6:,.0f} MB, and {free / 1e6:,.0f} MB of memory are free; "
            "keep fewer with thin, or save them with out"
        )


@takes_settings
def run(
    file: PathLike | None = None,
    *,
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
        out: Save the draws here, as netCDF. Until the run ends, its checkpoints are in a folder
            of that name with `.partial` added.
        fields: Keep the whole field of each draw too. This needs `out` or `draws`.
        draws: Also return the draws, as an xarray DataTree in `result.draws`.
        resume: Go on with the run that was writing `out`, or make a finished one longer with more
            `steps`. An observable that is new is measured from there on, and is NaN before.
        overwrite: Replace `out`, or an unfinished run of that name.
        scheduler: The address of a Dask scheduler to run on. Without it, the chains run on this
            machine's cores.
        progress: A function that gets the `stage` and the `fraction` that is done.
        **settings: Such as `model`, `steps`, `chains`, `n_md`, `sigma_r` and `seed`. They override
            those of `file`.

    Returns:
        A dictionary whose keys are attributes too. `verdict` is "mixing", "too-short", "trapped"
        or "stuck", and `reason`, `advice` and `checks` explain it. `observables` has the `mean`,
        `error` and `tau_int` of each by name. `energy_error` has the means of ΔH, ΔH² and e^−ΔH.
        `settings` has all that is needed to run it again.

    Example:
        >>> import sampler
        >>> result = sampler.run(model="toy", steps=20_000)
        >>> result.verdict
        'mixing'
        >>> norm = result.observables.l1_norm
        >>> abs(norm.mean - norm.exact) < 5 * norm.error
        True
    """
    given = with_one_width(gather(file, settings))
    check_resume(out, resume, overwrite)
    if out is None and not draws:
        if fields:
            raise InputError("fields needs out, the file to save them in, or draws")
        return _sample(Ensemble.fresh(resolve(given)), scheduler, progress)
    with contextlib.ExitStack() as stack:
        if out is None:
            _check_memory(resolve(given), fields)
            out = Path(stack.enter_context(tempfile.TemporaryDirectory()), "draws.nc")
        path = check_output(out, resume or overwrite, _ADVICE)
        result = _run_to_file(given, path, fields, resume, overwrite, scheduler, progress)
        if draws:
            from sampler.saving.finished import read_tree

            result.draws = read_tree(path)
    return result
