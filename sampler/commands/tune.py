"""Tune HMC and each update of a model, and decide which update to run."""

from typing import Any

from sampler.commands.common import gather, takes_settings
from sampler.files.output import check_output, write_text
from sampler.files.text import PathLike
from sampler.parallel.progress import Progress, reporter
from sampler.parallel.workers import Reporter, Workers, open_workers
from sampler.result import Result, plain
from sampler.saving.run_file import format_run_file
from sampler.schema.table import (
    AUTO,
    EXACT,
    HALVING,
    HMC_ACCEPTANCE,
    PLAIN_HMC,
    POINTS_LIMIT,
    RADIAL_ACCEPTANCE,
    SIGMA_R,
)
from sampler.settings.resolution import all_observables, resolve
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import Adaptation
from sampler.tuning.comparison import compare_updates, ranked
from sampler.tuning.decision import decide
from sampler.tuning.fastest import fastest_n_md, fastest_parameter
from sampler.tuning.measurement import BRIEF_GROWTH, USUAL_GROWTH, usual_steps
from sampler.tuning.plateau import Plateau
from sampler.tuning.resonance import resonance_notes
from sampler.tuning.verification import verify

_USUAL_HMC_ACCEPTANCE = 0.7
# The best rate falls from 0.44 for one component to 0.23 for many, and the optimum is broad.
_USUAL_METROPOLIS_ACCEPTANCE = 0.3
_MOST_WITH_CHEAP_FORCE = 0.9  # Above this acceptance, its roughness would change N_MD.
# Without `compare`, each chain of each update runs for this long at first.
_BRIEF_SECONDS, _BRIEF_LEAST_STEPS, _BRIEF_MOST_STEPS = 0.25, 40, 10_000


def _first_guess(given: dict[str, Any]) -> Settings:
    if isinstance(given.get("sigma_r"), list | tuple):  # A run file may list the widths of a scan.
        given["sigma_r"] = SIGMA_R.parse_list(given["sigma_r"], POINTS_LIMIT)[-1]
    settings = resolve(given)
    return settings.with_repeats(settings.written_jump.repeats or 1)


def _wanted_hmc_rate(given: float | None, settings: Settings) -> float | None:
    """None if N_MD is to be chosen by its cost."""
    if given is not None:
        return HMC_ACCEPTANCE.parse(given)
    if not settings.uses_n_md:
        return _USUAL_METROPOLIS_ACCEPTANCE
    return None if settings.integrator == HALVING else _USUAL_HMC_ACCEPTANCE


def _with_tuned_step(
    guess: Settings, trials: Adaptation, wanted_rate: float | None
) -> tuple[Settings, Plateau | None]:
    if wanted_rate is None:
        return guess.but(n_md=trials.find_cheapest_n_md(guess)), None
    if not guess.uses_n_md:
        return guess.but(trajectory_length=trials.find_step(guess, wanted_rate)), None
    n_md, plateau = trials.find_n_md(guess, wanted_rate)
    return guess.but(n_md=n_md), plateau


def _with_tuned_update(
    settings: Settings, trials: Adaptation, wanted_rate: float, workers: Workers, report: Reporter
) -> Settings:
    """The update is switched on, and its parameter is fitted if it says how."""
    update = settings.written_update
    if update.parameter and update.parameter.is_width:
        return settings.with_parameter(trials.find_width(settings, wanted_rate))
    if settings.jump is None:
        settings = settings.with_update(update.name)
    if update.parameter and update.parameter.candidates:
        return settings.with_parameter(fastest_parameter(_brief(settings), trials, workers, report))
    return settings


def _fitted_names(tuned: Settings, wanted: Result) -> list[str]:
    """Those that were fitted to an acceptance rate."""
    names = []
    if wanted.hmc is not None:
        names.append("n_md" if tuned.uses_n_md else "trajectory_length")
    parameter = tuned.written_update.parameter
    if parameter and parameter.is_width:
        names.append(parameter.field.name)
    return names


def _brief(settings: Settings) -> Settings:
    """With no measurement that costs extra, but that of the chosen observable."""
    needed = [each for each in settings.measurements if settings.observable in each.observables]
    settings = settings.but(measured=frozenset(each.switch for each in needed))
    steps = settings.iterations_in(_BRIEF_SECONDS, _BRIEF_LEAST_STEPS, _BRIEF_MOST_STEPS)
    return settings.but(steps=steps)


def _with_lengths(
    variants: list[Settings], compare: bool, steps_are_given: bool
) -> tuple[list[Settings], int]:
    """The variants at their first lengths, and the factor by which these may grow."""
    if not compare:
        return [_brief(variant) for variant in variants], BRIEF_GROWTH
    if steps_are_given:
        return variants, 1
    return [variant.but(steps=usual_steps(variant)) for variant in variants], USUAL_GROWTH


def _kept_although_unmixed(tuned: Settings, best: str | None) -> str:
    note = f"The run file keeps the {tuned.update_name} update, which did not mix."
    if best in (None, PLAIN_HMC):  # Plain HMC cannot be saved: tuning switches the update on.
        return note
    return f"{note} To save the best one, tune again with --update {best}."


@takes_settings
def tune(
    file: PathLike | None = None,
    *,
    hmc_acceptance: float | None = None,
    radial_acceptance: float = 0.3,
    compare: bool = False,
    out: PathLike | None = None,
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
    **settings: Any,
) -> Result:
    """Tune HMC and every update that is valid for the model, and say which update to run.

    Args:
        file: A run file. The settings that are given beside it override its own.
        hmc_acceptance: The share of the trajectories to accept. N_MD is fitted to it. Unless
            it is given, it is 0.7, or with the integrator `halving` N_MD is the cheapest one.
            With `metropolis`, the step T is fitted to it instead, and it is 0.3 unless given.
        radial_acceptance: The share of the update's proposals to accept. Its width, such as σ_R,
            is fitted to it. The `heat` of `tempered` is instead the one that mixes fastest.
        compare: Run longer, and rank the updates by independent samples of the observable per
            CPU second.
        out: Save the tuned settings here, as a run file.
        overwrite: Replace `out` if it exists.
        scheduler: The address of a Dask scheduler to run on.
        progress: A function that gets the `stage` and the `fraction` that is done.
        **settings: As for `run`. A given `n_md`, `sigma_r` or `heat` is only the first guess.

    Returns:
        `n_md`, `sigma_r` (None if the update has none), the `heat` if it has one, and all tuned
        `settings`. These keep the update that was given, or the model's default. `fitted` names
        those that were fitted to a rate. `acceptance` has the rates, and `targets_met` says if
        these are the wanted ones. `decision` says in plain words if `plain_hmc` is safe, if
        the `radial` update is enough, and which update is `best`, with its `sigma_r` or `heat`.
        If the model's default is another update, `decision.default_update` says if that is
        enough. `compare` adds the ranking as `comparison`, and the `fastest` N_MD if any update
        mixed. With `metropolis`, `trajectory_length` is the tuned step, and `n_md` has no effect.

    Example:
        >>> import sampler
        >>> tuned = sampler.tune(model="toy", radial_acceptance=0.4)
        >>> round(tuned.acceptance.radial, 1)
        0.4
        >>> sampler.run(**tuned.settings).verdict
        'mixing'
    """
    given = gather(file, settings)
    guess = _first_guess(given)
    wanted = Result(
        hmc=_wanted_hmc_rate(hmc_acceptance, guess),
        radial=RADIAL_ACCEPTANCE.parse(radial_acceptance),
    )
    if guess.force == AUTO and guess.uses_cheap_force and wanted.hmc > _MOST_WITH_CHEAP_FORCE:
        guess = guess.but(force=EXACT)
    path = None if out is None else check_output(out, overwrite)

    with open_workers(scheduler) as workers:
        trials = Adaptation(guess, workers, reporter(progress, "Tuning"))
        tuned, plateau = _with_tuned_step(guess, trials, wanted.hmc)
        fitting = trials, wanted.radial, workers, reporter(progress, "Tuning")
        tuned = _with_tuned_update(tuned, *fitting)
        result = Result(settings=plain(tuned.to_dict()), **tuned.parameter_values, n_md=tuned.n_md)
        if not tuned.uses_n_md:
            result["trajectory_length"] = tuned.trajectory_length
        result |= verify(tuned, wanted, trials, plateau)
        result["notes"] += resonance_notes(tuned, trials, workers, reporter(progress, "Tuning"))
        result["symbols"] = Result(all_observables(tuned.target))
        result["targets"] = wanted
        result["fitted"] = _fitted_names(tuned, wanted)

        variants = [tuned.with_update(PLAIN_HMC)]
        for name in (update.name for update in tuned.target.updates):
            if name == tuned.update_name:
                variants.append(tuned)
            else:
                variants.append(_with_tuned_update(tuned.with_update(name), *fitting))
        variants, growth = _with_lengths(variants, compare, settings.get("steps") is not None)
        ensembles = [trials.branch(variant) for variant in variants]
        report = reporter(progress, "Comparing the updates")
        rows = compare_updates(ensembles, growth, workers, report)
        result["decision"] = decide(variants, rows)

        if compare:
            for variant in variants:
                if variant.update_name == result.decision.best["update"] and tuned.uses_n_md:
                    report = reporter(progress, "Comparing numbers of steps")
                    result["fastest"] = fastest_n_md(variant, trials, workers, report)
            result["comparison"] = ranked(rows)

    if path:
        write_text(path, format_run_file(tuned))
        mixed = [row["update"] for row in rows if row.trusted]
        if tuned.update_name not in mixed:
            result.notes.append(_kept_although_unmixed(tuned, result.decision.best["update"]))
    return result
