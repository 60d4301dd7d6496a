"""τ_int as a function of σ_R, and its minimum."""

from typing import Any

from sampler.commands.common import gather_for_study, takes_settings
from sampler.files.text import PathLike
from sampler.parallel.progress import Progress
from sampler.parallel.workers import open_workers
from sampler.result import Result
from sampler.tuning.study import Study


@takes_settings
def scan(
    file: PathLike | None = None,
    *,
    points: int | None = None,
    out: PathLike | None = None,
    resume: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Result:
    """Measure the observable's τ_int at several values of σ_R, and fit its minimum.

    An update without a parameter is measured once. One with another parameter is refused.

    Args:
        file: A run file. The settings that are given beside it override its own.
        points: How many values of σ_R to try, in a range that is found first. The default is 10.
        out: Save each finished point here, as CSV.
        resume: Keep the points that `out` already holds, and measure the rest.
        overwrite: Replace `out` if it exists.
        scheduler: The address of a Dask scheduler to run on.
        progress: A function that gets the `stage` and the `fraction` that is done.
        **settings: As for `run`, but `sigma_r` is a list of values to try in place of `points`.
            Unless `steps` is given, a point that is too short runs longer.

    Returns:
        The `settings`, the `points` and their `fit`. Each point has `sigma_r`, `tau_int`,
        `tau_int_error` and a `verdict`, and only those that are `trusted` are fitted. The fit
        has `sigma_min` and `tau_min` with their errors. If these are None, its `note` says why.

    Example:
        >>> import sampler
        >>> result = sampler.scan(model="toy", sigma_r=[0.3, 2], steps=20_000)
        >>> narrow, wide = result.points
        >>> narrow.tau_int > wide.tau_int
        True
    """
    given = gather_for_study(file, settings)
    if settings.get("sigma_r") is None:
        file_lists_widths = isinstance(given.get("sigma_r"), list)
        if points is not None or not file_lists_widths:  # A run's own width is no list to scan.
            given.pop("sigma_r", None)
    study = Study(given | {"points": points}, out, resume, overwrite)
    resolved = study.settings()
    study.begin(resolved.to_dict(), resolved.target)
    with open_workers(scheduler) as workers:
        scanned = study.scan(resolved, workers, progress)
    return Result(settings=study.record, symbols=study.symbols, **scanned)
