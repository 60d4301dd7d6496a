"""Run chains, and say what they found and whether to trust it."""

import contextlib
import tempfile
from pathlib import Path
from typing import Any

import psutil

from sampler.commands.common import gather, takes_settings, with_one_width
from sampler.commands.run_to_file import ADVICE, run_to_file
from sampler.commands.sampling import Request, sample, with_target
from sampler.errors import InputError
from sampler.files.output import check_output
from sampler.files.text import PathLike
from sampler.notes import note
from sampler.parallel.progress import Progress
from sampler.parallel.workers import Ensemble
from sampler.result import Result
from sampler.rounding import significant
from sampler.saving.resuming import check_resume
from sampler.saving.saved_draws import saved_bytes
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.settings.target_errors import TargetErrors
from sampler.tuning.stopping import Stopping

_MEMORY_SHARE = 0.25  # Of what is free, for draws whose number is not known in advance.


def _fresh(request: Request) -> tuple[Settings, Stopping | None]:
    return with_target(resolve(request.given), request.target_error, "steps" in request.given)


def _within_memory(request: Request, fields: bool) -> Request:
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
    request = Request(given, target_error, scheduler, progress)
    check_resume(out, resume, overwrite)
    if out is None and not draws:
        if fields:
            raise InputError("fields needs out, the file to save them in, or draws")
        resolved, stopping = _fresh(request)
        return sample(Ensemble.fresh(resolved), stopping, request)
    with contextlib.ExitStack() as stack:
        if out is None:
            request = _within_memory(request, fields)
            out = Path(stack.enter_context(tempfile.TemporaryDirectory()), "draws.nc")
        path = check_output(out, resume or overwrite, ADVICE)
        result = run_to_file(request, path, fields, resume, overwrite)
        if draws:
            from sampler.saving.finished import read_tree

            result.draws = read_tree(path)
    return result
