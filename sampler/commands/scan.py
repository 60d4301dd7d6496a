"""Any settings over a grid. Unless one is named, that is σ_R, whose best value is fitted."""

from typing import Any

from sampler.commands.common import gather_for_study, takes_settings
from sampler.errors import InputError
from sampler.files.text import PathLike
from sampler.parallel.progress import Progress
from sampler.parallel.workers import open_workers
from sampler.result import Result
from sampler.schema.table import N_T, names_of_the_model
from sampler.settings.target_errors import TargetErrors, parse_target_errors
from sampler.settings.varying import Vary, parse_vary
from sampler.tuning.extrapolation import extrapolate, extrapolated_names
from sampler.tuning.grid import NO_BUDGET, OF_ONE_CELL, OF_THE_UPDATE, Grid
from sampler.tuning.plan import plan
from sampler.tuning.study import Study
from sampler.tuning.widths import WidthScan

_NO_TARGET = (
    "target_error plans a result at Δ = 0, so it needs a Hubbard model with --physics, "
    "and --vary n_t=A,B,… alone"
)


def _given_for_widths(
    file: PathLike | None, settings: dict[str, Any], points: int | None
) -> dict[str, Any]:
    given = gather_for_study(file, settings)
    if settings.get("sigma_r") is None:
        file_lists_widths = isinstance(given.get("sigma_r"), list)
        if points is not None or not file_lists_widths:  # A run's own width is no list to scan.
            given.pop("sigma_r", None)
    return given


def _given_for_grid(file: PathLike | None, settings: dict[str, Any], vary: Vary) -> dict[str, Any]:
    """Of a run file, it leaves out what is varied, and what was chosen for the file's one point."""
    varied = parse_vary(vary)
    given = gather_for_study(file, settings)
    left_out = {*varied, "n_md", "steps", "observable"}
    if not varied.keys().isdisjoint(names_of_the_model()):
        left_out |= set(OF_ONE_CELL)
    if not varied.keys().isdisjoint({"model", "lattice"}):
        left_out |= {"model", "lattice"}
    if len(varied) == 2 or "update" in varied:
        left_out |= set(OF_THE_UPDATE)
    if isinstance(given.get("sigma_r"), list):
        left_out.add("sigma_r")
    for name in left_out:
        if settings.get(name) is None:
            given.pop(name, None)
    return given | {"vary": varied}


def _scan_widths(study: Study, scheduler: str | None, progress: Progress) -> Result:
    widths = WidthScan(study)
    settings = widths.settings()
    widths.begin(settings.to_dict(), settings.target)
    with open_workers(scheduler) as workers:
        scanned = widths.scan(settings, workers, progress)
    return Result(scanned, vary=None, is_map=False, extrapolated=None, plan=None)


def _scan_grid(
    study: Study,
    target_error: TargetErrors | None,
    typed: dict[str, Any],
    scheduler: str | None,
    progress: Progress,
) -> Result:
    grid = Grid(study)
    base = grid.cells[0].settings
    with_limit = extrapolated_names(base) if list(grid.vary) == [N_T.name] else []
    if target_error is not None and not with_limit:
        raise InputError(_NO_TARGET)
    wanted = parse_target_errors(target_error, with_limit)
    grid.begin()
    with open_workers(scheduler) as workers:
        points = grid.scan(workers, progress)
    return Result(
        points=points,
        fit=grid.fit(points),
        vary=grid.vary,
        is_map=grid.is_map,
        extrapolated=extrapolate(points, base) if with_limit else None,
        plan=plan(points, base, wanted, typed) if wanted else None,
    )


@takes_settings
def scan(
    file: PathLike | None = None,
    *,
    vary: Vary | None = None,
    target_error: TargetErrors | None = None,
    budget: float | None = None,
    points: int | None = None,
    out: PathLike | None = None,
    resume: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Result:
    """Run any settings over a grid. Without `vary`, scan σ_R, and fit the minimum of τ_int.

    A scan of σ_R measures an update without a parameter once, and refuses another parameter.

    Args:
        file: A run file. The settings that are given beside it override its own.
        vary: One or two settings with their values, such as `{"beta": [1, 2]}` or "beta=1,2".
            N_MD is tuned at each point unless it is given, and the slowest observable is followed
            unless one is named. Two settings and no update make a map of where plain HMC is safe.
            With `n_t` alone, the physical observables are extrapolated to Δ = 0.
        target_error: The errors to plan for at Δ = 0, such as `{"double_occupancy": 3e-4}`.
        budget: The seconds of one core that a cell of a map may take while it is undecided.
        points: How many values of σ_R to try, in a range that is found first. The default is 10.
        out: Save each finished point here, as CSV.
        resume: Keep the points that `out` already holds, and measure the rest.
        overwrite: Replace `out` if it exists.
        scheduler: The address of a Dask scheduler to run on.
        progress: A function that gets the `stage` and the `fraction` that is done.
        **settings: As for `run`, but `sigma_r` is a list of values to try in place of `points`.
            Unless `steps` is given, a point that is too short runs longer. With one setting in
            `vary`, `steps` and `n_md` may list a value for each of its values.

    Returns:
        The `settings`, the `points` and their `fit`. Each point has `sigma_r`, `tau_int`,
        `tau_int_error` and a `verdict`, and only those that are `trusted` are fitted. The fit
        has `sigma_min` and `tau_min` with their errors. If these are None, its `note` says why.
        With `vary`, a point also has its place `at`, its `settings`, `observables` and
        `cpu_seconds`. On a map it has `plain_hmc`, with `safe`, `missed_weight` and `bias`, and
        the `simplest_update` that mixes. `extrapolated` has a `mean`, an `error` and `chi2` by
        the observable's name, and `plan` has its `points`, `cpu_seconds` and `command`.

    Example:
        >>> import sampler
        >>> result = sampler.scan(model="toy", sigma_r=[0.3, 2], steps=20_000)
        >>> narrow, wide = result.points
        >>> narrow.tau_int > wide.tau_int
        True
    """
    if vary is None:
        given = _given_for_widths(file, settings, points)
    else:
        given = _given_for_grid(file, settings, vary)
    study = Study(given | {"points": points, "budget": budget}, out, resume, overwrite)
    if "vary" in study.given:  # A resumed table can say so too.
        typed = {name: value for name, value in settings.items() if value is not None}
        if file is not None:
            typed["file"] = file
        scanned = _scan_grid(study, target_error, typed, scheduler, progress)
    elif target_error is not None:
        raise InputError(_NO_TARGET)
    elif budget is not None:
        raise InputError(NO_BUDGET)
    else:
        scanned = _scan_widths(study, scheduler, progress)
    return Result(settings=study.record, symbols=study.symbols, **scanned)
