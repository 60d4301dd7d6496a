"""Hand settings over to the production code NSL, with starts and with what tuning found."""

from pathlib import Path
from typing import Any

from sampler.commands.common import gather, takes_settings, with_one_width
from sampler.commands.tune import tune_for_export
from sampler.errors import InputError, quote
from sampler.files.output import check_output, write_text
from sampler.files.text import PathLike
from sampler.nsl.export import exportable_system, format_nsl, start_warnings
from sampler.nsl.findings import RadialFindings
from sampler.nsl.rounding import rounding_warnings
from sampler.nsl.warm_starts import make_starts
from sampler.parallel.progress import Progress
from sampler.parallel.workers import open_workers
from sampler.result import Result, plain
from sampler.rounding import counted
from sampler.saving.run_file import read_whole_run_file
from sampler.schema.table import PLAIN_HMC, STARTS, names_of_the_model
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings

_OF_THE_ALGORITHM = "update", "sigma_r", "n_radial", "n_md", "trajectory_length", "n_hmc"


def tuning_warnings(tuned: Result) -> list[str]:
    """What somebody who runs NSL should know of a result of `tune`."""
    decision = tuned.decision
    warnings = list(tuned.notes)
    if tuned.divergences:
        trajectories = counted(tuned.divergences, "trajectories", "trajectory")
        warnings.append(f"{trajectories} diverged in tuning; raise N_MD.")
    if not decision.plain_hmc.safe:
        warnings.append(f"Is plain HMC safe? {decision.plain_hmc.sentence}")
    if not decision.radial.enough:
        warnings.append(f"Is the radial update enough? {decision.radial.sentence}")
    best = decision.best["update"]
    if best not in (None, PLAIN_HMC, "radial"):
        if decision.radial.enough:
            advice = "The radial update will do."
        else:
            advice = (
                "Run many NSL chains from Ergoscope's starts (export --starts), and pool them; "
                f"or sample with ergoscope run --update {best}."
            )
        warnings.append(f"The best update is {best}, which NSL lacks. {advice}")
    return warnings + RadialFindings.of(tuned).warnings()


def length_for_nsl(settings: Settings, tuned: Result) -> int:
    """The iterations of NSL's one chain after this result of `tune`, unless the user gives them."""
    findings = RadialFindings.of(tuned)
    if findings.mixed and findings.iterations:
        return findings.iterations
    return findings.lengthened(settings).steps


def _warnings_of_file(findings: RadialFindings, file: PathLike, now: Settings) -> list[str]:
    """Flags beside the file may have changed what was tuned."""
    warnings = findings.warnings()
    before, after = resolve(with_one_width(gather(file, {}))).to_dict(), now.to_dict()
    names = (*names_of_the_model(), *_OF_THE_ALGORITHM)
    if changed := [name for name in names if before.get(name) != after.get(name)]:
        warnings.insert(
            0,
            f"The run file was tuned with another {' and '.join(changed)}, so what tuning found "
            "may not hold. Export with --tune to tune again.",
        )
    return warnings


def _write_starts(
    settings: Settings,
    count: int,
    out: Path,
    overwrite: bool,
    notes: list[str],
    scheduler: str | None,
    progress: Progress,
) -> Result:
    from sampler.nsl import start_files as nsl_starts  # HDF5 is slow to import.

    with open_workers(scheduler) as workers:
        states, warmup = make_starts(settings, count, workers, progress)
    each = f"Each start was warmed up with the winding update for {warmup.iterations:,} iterations"
    if warmup.in_proportion:
        sound = "That mixed, so the starts are spread over the sectors in proportion."
        notes = [*notes, f"{each}. {sound}"]
    else:
        doubt = f"{each}, but they may NOT be in proportion to the sectors' weights."
        notes = [*notes, f"{doubt} {warmup.reason} Make them again with a longer warmup."]
    pairs = nsl_starts.check_pairs(out, count, overwrite)  # Again, for time has passed.
    for pair, draws in zip(pairs, states, strict=True):
        nsl_starts.write_pair(pair, settings, draws, warmup.hmc_acceptance, notes)
    strays = nsl_starts.strays(out, pairs)
    if strays:
        notes.append(f"These files are left from another export: {quote(strays, 100)}.")
    starts = [{"yaml": str(pair.parameters), "h5": str(pair.ensemble)} for pair in pairs]
    return Result(starts=starts, starts_warmup=warmup, notes=notes)


def write_for_nsl(
    settings: Settings,
    notes: list[str],
    starts: int,
    path: Path | None,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Result:
    """The parameter file and so many starts. Each of them has the `notes` as comments."""
    text = format_nsl(settings, notes)
    result = Result(settings=settings.to_dict(), text=text, starts=[], starts_warmup=None)
    if path and starts:
        result |= _write_starts(settings, starts, path, overwrite, notes, scheduler, progress)
    else:
        result["notes"] = notes + start_warnings(settings)
    result["notes"] = rounding_warnings(exportable_system(settings)) + result["notes"]
    if path:
        write_text(path, text)
    return plain(result)


@takes_settings
def export(
    file: PathLike | None = None,
    *,
    tune: bool = False,
    starts: int | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Result:
    """Write the parameter file with which the production code NSL runs these settings.

    Args:
        file: A run file: Ergoscope's TOML, or NSL's YAML. If `tune` wrote it, the run is at least
            as long as tuning asked, unless `steps` is given.
        tune: Tune N_MD and σ_R first. Unless `steps` is given, the run's length then follows from
            the slowest τ_int and the verdict's checks.
        starts: Also write so many pairs of a YAML and an HDF5 file beside `out`. Each pair holds a
            field of its own in equilibrium, from which NSL goes on.
        out: The YAML file to write. Without it, the text is only returned.
        overwrite: Replace existing files. A start to which NSL has added configurations is never
            replaced.
        scheduler: The address of a Dask scheduler, for the tuning and the starts.
        progress: A function that gets the `stage` and the `fraction` that is done.
        **settings: As for `run`, for a Hubbard model.

    Returns:
        `text` is the parameter file, `settings` are those in it, and `notes` are what somebody
        who runs NSL should know. `starts` has the paths `yaml` and `h5` of each pair, and
        `starts_warmup` says whether their sectors are drawn in proportion.

    Example:
        >>> import sampler
        >>> result = sampler.export(model="two-site", n_t=8, starts=2, out="nsl.yml")
        >>> [start.yaml for start in result.starts]
        ['nsl-1.yml', 'nsl-2.yml']
    """
    given = with_one_width(gather(file, settings))
    resolved = resolve(given)
    notes: list[str] = []
    exportable_system(resolved)
    count = 0 if starts is None else STARTS.parse(starts)
    path = None if out is None else check_output(out, overwrite)
    if count:
        from sampler.nsl.start_files import check_pairs

        if path is None:
            raise InputError("starts needs out: the YAML file beside which they are written")
        check_pairs(path, count, overwrite)
    findings = None
    if tune:
        tuned = tune_for_export(given, scheduler, progress)
        findings, notes = RadialFindings.of(tuned), tuning_warnings(tuned)
        resolved = resolve(tuned.settings)
        if settings.get("steps") is None:
            resolved = resolved.but(steps=length_for_nsl(resolved, tuned))
    elif file is not None and (findings := read_whole_run_file(file).radial):
        notes = _warnings_of_file(findings, file, resolved)
        if settings.get("steps") is None:
            resolved = findings.lengthened(resolved)
    if findings:
        notes += findings.shortfall(resolved, count)
    return write_for_nsl(resolved, notes, count, path, overwrite, scheduler, progress)
