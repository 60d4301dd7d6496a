"""A model at several sizes: the power laws of its best σ_R, or its continuum limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sampler.commands.common import gather_for_study, takes_settings
from sampler.errors import InputError
from sampler.files.text import PathLike, located
from sampler.models.parts import Continuum, Size
from sampler.models.target import Target
from sampler.parallel.progress import Progress
from sampler.parallel.workers import open_workers
from sampler.result import Result
from sampler.schema.kinds import Role
from sampler.schema.table import PREDICT, names_of_the_model, names_with
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.statistics.fits import fit_power_law
from sampler.tuning.continuum import measure_both
from sampler.tuning.study import Study
from sampler.tuning.widths import WidthScan

MOST_SIZES = 20
_USUAL_REACH = 4  # The extrapolation goes to so many times the largest size.


def size_of(target: Target) -> Size:
    if target.size is None:
        raise InputError(f"the {target.name} model has a fixed size, so it has no scaling")
    return target.size


def following_the_size(target: Target) -> tuple[str, ...]:
    """The settings that the study chooses, so that a run file's or the page's are left out."""
    if target.continuum:  # The size stays, since it fixes the ratio to the coupling.
        return "n_md", "trajectory_length", "observable", "update", "n_radial"
    return size_of(target).field.name, "n_md", "trajectory_length", *names_with(Role.UPDATE)


def _belonging_to_one_size(given: dict[str, Any]) -> tuple[str, ...]:
    model = {name: given.get(name) for name in names_of_the_model()}
    return following_the_size(resolve(model).target)


def _progress_at_size(progress: Progress, label: str, number: int, total: int) -> Progress:
    """One scan's progress as a part of the whole study's."""

    def report(event: Result) -> None:
        is_scanning = "points" in event  # Choosing the range before that takes little time.
        within = event.fraction if is_scanning else 0
        if progress:
            progress(Result(stage=f"{event.stage} at {label}", fraction=(number + within) / total))

    return report


def _power_law(scans: list[Result], key: str, predict: int, seed: int) -> Result | None:
    with_minimum = [scan for scan in scans if scan.fit[key]]
    sizes = np.array([scan.size for scan in with_minimum], float)
    values = np.array([scan.fit[key] for scan in with_minimum])
    errors = np.array([scan.fit[f"{key}_error"] for scan in with_minimum])
    return fit_power_law(sizes, values, errors, predict, seed)


def _record(study: Study, smallest: Settings, warmup: int, sizes: list[int]) -> dict[str, Any]:
    """The settings of the whole study. Those that each size chooses for itself are None."""
    record = smallest.to_dict()
    for name in following_the_size(smallest.target):
        if name in record and name not in study.given:
            record[name] = None
    del record[size_of(smallest.target).field.name]
    record["warmup"] = None if study.given.get("warmup") is None else warmup
    record["sizes"] = sizes
    return record


def _sizes(target: Target, given: Any) -> list[int]:
    size = size_of(target)
    values = size.field.parse_list(size.usual_values if given is None else given, MOST_SIZES)
    if len(values) < 2:
        raise InputError("scaling needs at least two sizes")
    return values


def _following_the_charge(study: Study, base: Settings) -> Settings:
    """Other observables can look fast in a chain that is frozen."""
    if base.jump is None:
        raise InputError("scaling compares plain HMC with the update, so leave the update on")
    sectors = base.target.sectors
    if not sectors or not sectors.observables:
        raise InputError(f"the {base.target.name} model has no charge for scaling to follow")
    charge = sectors.observables[0]
    if study.given.setdefault("observable", charge) != charge:
        raise InputError(
            f"scaling follows {charge} in the {base.target.name} model, so leave observable out"
        )
    return base.but(observable=charge)


def _to_the_continuum(
    widths: WidthScan,
    base: Settings,
    limit: Continuum,
    sizes: list[int],
    scheduler: str | None,
    progress: Progress,
) -> Result:
    study = widths.study
    base = _following_the_charge(study, base)
    field, given = size_of(base.target).field, base.target.settings
    ratio = limit.ratio(given[field.name], given[limit.coupling])
    variants = {}
    for size in sizes:
        with located(f"at {field.label} = {size} and {limit.ratio_label} = {ratio:.4g}"):
            changes = {field.name: size, limit.coupling: limit.coupling_at(size, ratio)}
            variants[size] = widths.settings(**changes)
    record = base.to_dict() | {"sizes": sizes}
    for name in ("n_md", "warmup"):  # Each size chooses its own.
        record[name] = record[name] if name in study.given else None
    widths.begin(record, base.target)
    scans = []
    with open_workers(scheduler) as workers:
        for number, (size, variant) in enumerate(variants.items()):
            report = _progress_at_size(progress, f"{field.label} = {size}", number, len(sizes))
            both = measure_both(study, variant, limit.coupling_at(size, ratio), workers, report)
            scans.append(Result(size=size, n_md=variant.n_md, **both))
    return Result(
        settings=study.record,
        symbols=study.symbols,
        size_name=field.name,
        scans=scans,
        extrapolated_size=None,
        sigma_min=None,
        tau_min=None,
        continuum=Result(coupling=limit.coupling, ratio_label=limit.ratio_label, ratio=ratio),
    )


@takes_settings
def scaling(
    file: PathLike | None = None,
    *,
    sizes: Sequence[int] | str | None = None,
    predict: int | None = None,
    points: int | None = None,
    out: PathLike | None = None,
    resume: bool = False,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Result:
    """Scan σ_R at several sizes of the model, and fit power laws to σ_min and τ_min.

    A model with a continuum limit, such as the rotor, follows that instead. β grows with the size
    at the V/β of the given settings, and the charge's τ_int is measured with plain HMC and with
    the model's update. `predict` and `points` do not apply there.

    Args:
        file: A run file. Its size, N_MD, T and σ_R belong to one size, and are left out.
        sizes: At least two values of the model's size, such as d or N_t. The model has defaults.
        predict: The size to extrapolate to. The default is four times the largest of `sizes`.
        points: How many values of σ_R to try at each size. The default is 10.
        out: Save each finished point here, as CSV.
        resume: Keep the points that `out` already holds, and measure the rest.
        overwrite: Replace `out` if it exists.
        scheduler: The address of a Dask scheduler to run on.
        progress: A function that gets the `stage` and the `fraction` that is done.
        **settings: As for `run`. N_MD and T follow the size unless they are given here.

    Returns:
        The `settings`, the `scans` at each size, and the power laws `sigma_min` and `tau_min`.
        A law is None unless two sizes have a minimum. It has an `exponent`, and the value that is
        `extrapolated` to the `extrapolated_size`. A law that fails its χ² test, or that has only
        two sizes, is not extrapolated: its `note` says why.
        Along a `continuum` limit there are no laws, and each scan has one point for each `update`.
        A point that did not mix has no `tau_int`, but may have the bound `tau_int_at_least`.

    Example:
        >>> import sampler
        >>> result = sampler.scaling(model="rotor", n_t=32, beta=2, sizes=[32, 128])
        >>> [(point.update, point.trusted) for point in result.scans[-1].points]
        [('none', False), ('winding', True)]
    """
    given = gather_for_study(file, settings)
    for name in _belonging_to_one_size(given):
        if settings.get(name) is None:  # It is the run file's.
            given.pop(name, None)
    if settings.get("sigma_r") is not None:
        raise InputError("scaling sets sigma_r itself; give sizes and points")
    study = Study(given | {"points": points, "sizes": sizes}, out, resume, overwrite)
    widths = WidthScan(study)
    sizes = study.given.pop("sizes", None)
    base = widths.settings()
    field = size_of(base.target).field
    if limit := base.target.continuum:
        if predict is not None or points is not None:
            raise InputError(
                f"the {base.target.name} model has no σ_R to scan or extrapolate, so points and "
                "predict do not apply"
            )
        values = _sizes(base.target, sizes)
        return _to_the_continuum(widths, base, limit, values, scheduler, progress)
    if settings.get(field.name) is not None:
        raise InputError(f"scaling sets {field.name} itself; give sizes and points")
    if base.sigma_r is None:
        raise InputError(f"the {base.update_name} update has no width, so it has no σ_min to scale")
    values = _sizes(base.target, sizes)
    largest = values[-1]
    larger = PREDICT.parse(_USUAL_REACH * largest if predict is None else predict)
    if larger <= largest:
        raise InputError(f"predict must be larger than the largest size, {largest}")

    variants = [widths.settings(**{field.name: size}) for size in values]
    widths.begin(_record(study, variants[0], base.warmup, values), base.target)
    scans = []
    with open_workers(scheduler) as workers:
        for number, (size, variant) in enumerate(zip(values, variants, strict=True)):
            report = _progress_at_size(progress, f"{field.label} = {size}", number, len(values))
            scan = widths.scan(variant, workers, report)
            scans.append(Result(size=size, n_md=variant.n_md, **scan))
    return Result(
        settings=study.record,
        symbols=study.symbols,
        size_name=field.name,
        scans=scans,
        extrapolated_size=larger,
        sigma_min=_power_law(scans, "sigma_min", larger, base.seed),
        tau_min=_power_law(scans, "tau_min", larger, base.seed),
        continuum=None,
    )
