"""Tune HMC and each update of a model, and decide which update to run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sampler.commands.common import gather, takes_settings
from sampler.files.output import check_output, write_text
from sampler.files.text import PathLike
from sampler.nsl.findings import RadialFindings
from sampler.parallel.progress import Progress
from sampler.parallel.workers import Reporter, Workers, open_workers
from sampler.result import Result, plain
from sampler.saving.run_file import best_table, format_run_file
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
from sampler.settings.overriding import overridden
from sampler.settings.resolution import all_observables, resolve
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import USUAL_HMC_ACCEPTANCE, USUAL_JUMP_ACCEPTANCE, Adaptation
from sampler.tuning.advice import Advice, Adviser
from sampler.tuning.command_line import command_line
from sampler.tuning.comparison import ranked
from sampler.tuning.decision import decide
from sampler.tuning.duration import Stages, rest_of_tuning
from sampler.tuning.fastest import fastest_n_md, fastest_parameter
from sampler.tuning.pilots import Lengths, Pilot, brief, compare_pilots
from sampler.tuning.plateau import Plateau
from sampler.tuning.resonance import resonance_notes
from sampler.tuning.verification import verify

# The best rate falls from 0.44 for one component to 0.23 for many, and the optimum is broad.
_USUAL_METROPOLIS_ACCEPTANCE = 0.3
_MOST_WITH_CHEAP_FORCE = 0.9  # Above this acceptance, its roughness would change N_MD.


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
    return None if settings.integrator == HALVING else USUAL_HMC_ACCEPTANCE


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
        return settings.with_parameter(fastest_parameter(brief(settings), trials, workers, report))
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


def _guess_and_rates(
    given: dict[str, Any], hmc_acceptance: float | None, radial_acceptance: float
) -> tuple[Settings, Result]:
    guess = _first_guess(given)
    wanted = Result(
        hmc=_wanted_hmc_rate(hmc_acceptance, guess),
        radial=RADIAL_ACCEPTANCE.parse(radial_acceptance),
    )
    if guess.force == AUTO and guess.uses_cheap_force and wanted.hmc > _MOST_WITH_CHEAP_FORCE:
        guess = guess.but(force=EXACT)
    return guess, wanted


class _Tuning(NamedTuple):
    result: Result
    tuned: Settings
    pilots: list[Pilot]
    trials: Adaptation


def _tune_updates(
    guess: Settings, wanted: Result, lengths: Lengths, workers: Workers, stage: Stages
) -> _Tuning:
    """All of tuning but the choice of an integrator."""
    trials = Adaptation(guess, workers, stage("Tuning"))
    tuned, plateau = _with_tuned_step(guess, trials, wanted.hmc)
    stage.expect(*rest_of_tuning(tuned, lengths, trials, workers, stage("Timing this machine")))
    fitting = trials, wanted.radial, workers, stage("Tuning")
    tuned = _with_tuned_update(tuned, *fitting)
    result = Result(settings=plain(tuned.to_dict()), **tuned.parameter_values, n_md=tuned.n_md)
    if not tuned.uses_n_md:
        result["trajectory_length"] = tuned.trajectory_length
    result |= verify(tuned, wanted, trials, plateau)
    result["notes"] += resonance_notes(tuned, trials, workers, stage("Tuning"))
    result["symbols"] = Result(all_observables(tuned.target))
    result["targets"] = wanted
    result["fitted"] = _fitted_names(tuned, wanted)

    variants = [tuned.with_update(PLAIN_HMC)]
    for name in (update.name for update in tuned.target.updates):
        if name == tuned.update_name:
            variants.append(tuned)
        else:
            variants.append(_with_tuned_update(tuned.with_update(name), *fitting))
    ensembles = [trials.branch(lengths.at_first(variant)) for variant in variants]
    pilots = compare_pilots(ensembles, lengths.growth, workers, stage("Comparing the updates"))
    result["decision"] = decide(pilots)

    if lengths.compare:
        for pilot in pilots:
            if pilot.settings.update_name == result.decision.best["update"] and tuned.uses_n_md:
                report = stage("Comparing numbers of steps")
                result["fastest"] = fastest_n_md(pilot.settings, trials, workers, report)
        result["comparison"] = ranked(result.decision.evidence)
    return _Tuning(result, tuned, pilots, trials)


def tune_for_export(given: dict[str, Any], scheduler: str | None, progress: Progress) -> Result:
    """As `tune` does by default, but with no time spent on an integrator that NSL lacks."""
    guess, wanted = _guess_and_rates(given, None, USUAL_JUMP_ACCEPTANCE)
    with open_workers(scheduler) as workers:
        return _tune_updates(guess, wanted, Lengths(), workers, Stages(progress)).result


def _run_command(advice: Advice, given: Mapping[str, Any], out: PathLike | None) -> str | None:
    """`given` has the file and the flags that tuning got."""
    flags = best_table(advice.settings)
    if out is not None:
        if advice.has_mixed:  # Then the file holds them.
            flags = {"best": True}
        return command_line("run", {"file": out}, flags)
    if not advice.settings.uses_n_md:
        flags["trajectory_length"] = advice.settings.trajectory_length
    if advice.settings.jump and (given.get("file") or given.get("n_radial") == 0):
        flags["n_radial"] = advice.settings.n_jumps  # Tuning switches the update on.
    return command_line("run", overridden(given, flags), {})


def _next_command(
    advice: Advice | None, given: Mapping[str, Any], options: Mapping[str, Any]
) -> str | None:
    """The advised run, unless nothing mixed and a longer comparison is still to be tried."""
    out = options["out"]
    if not options["compare"] and not (advice and advice.has_mixed):
        flags = {name: value for name, value in options.items() if value is not None}
        flags |= {"compare": True} if out is None else {"compare": True, "overwrite": True}
        return command_line("tune", {**given, "steps": None}, flags)
    return _run_command(advice, given, out) if advice else None


def _kept_although_unmixed(tuned: Settings, best: Settings | None) -> str:
    note = f"The run file keeps the {tuned.update_name} update, which did not mix."
    if best is None:
        return note
    note += " It also holds the best settings, which run --best takes."
    if best.update_name in (PLAIN_HMC, tuned.update_name):  # Tuning switches the update on.
        return note
    return f"{note} For scan to use that update too, tune again with --update {best.update_name}."


def _save(tuning: _Tuning, advice: Advice | None, path: Path) -> None:
    result, tuned = tuning.result, tuning.tuned
    best = advice.settings if advice and advice.has_mixed else None
    radial = RadialFindings.of(result) if tuned.target.system else None
    write_text(path, format_run_file(tuned, best, radial))
    mixed = [pilot.settings.update_name for pilot in tuning.pilots if pilot.row.trusted]
    if tuned.update_name not in mixed:
        result.notes.append(_kept_although_unmixed(tuned, best))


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
        out: Save the tuned settings here, as a run file. It also holds the best update and
            integrator with the length that they need, which `run(best=True)` takes.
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
        `harmonic` says if that integrator is `faster`, where the model offers it. `advised_run`
        has the `settings` to run, and the `seconds` that this takes here. `next_command` is what
        to type next.

    Example:
        >>> import sampler
        >>> tuned = sampler.tune(model="toy", radial_acceptance=0.4)
        >>> round(tuned.acceptance.radial, 1)
        0.4
        >>> sampler.run(**tuned.settings).verdict
        'mixing'
    """
    guess, wanted = _guess_and_rates(gather(file, settings), hmc_acceptance, radial_acceptance)
    path = None if out is None else check_output(out, overwrite)
    lengths = Lengths(compare, steps_are_given=settings.get("steps") is not None)
    stage = Stages(progress)

    with open_workers(scheduler) as workers:
        tuning = _tune_updates(guess, wanted, lengths, workers, stage)
        result = tuning.result
        advice, result["harmonic"] = Adviser(tuning.tuned, lengths, workers, stage).advise(
            tuning.pilots,
            tuning.trials,
            wanted_rate=wanted.hmc or USUAL_HMC_ACCEPTANCE,
            n_md=result.get("fastest", result).n_md,
        )
    if path:
        _save(tuning, advice, path)
    result["advised_run"] = advice.as_result() if advice else None
    options = {"hmc_acceptance": hmc_acceptance, "compare": compare, "out": out}
    if radial_acceptance != USUAL_JUMP_ACCEPTANCE:
        options["radial_acceptance"] = radial_acceptance
    result["next_command"] = _next_command(advice, {"file": file, **settings}, options)
    return result
