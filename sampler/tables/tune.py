"""The tables of tuning."""

from sampler.result import Result
from sampler.rounding import counted, duration
from sampler.schema.kinds import Role
from sampler.schema.table import FIELDS, METROPOLIS, PLAIN_HMC, SIGMA_R, names_with
from sampler.tables.formatting import (
    DASH,
    VERDICT_TITLES,
    acceptance_in,
    compact,
    is_misleading,
    method_in,
    number,
    percent,
    symbol_of,
)
from sampler.tables.table import Table


def _parameter_in(values: Result) -> str | None:
    """The name of the update's parameter, if these settings or this row have one."""
    for name in names_with(Role.UPDATE):
        if values.get(name) is not None:
            return name
    return None


def _update_setting(result: Result) -> list[str]:
    """The update's parameter. Only a width is fitted to a target rate."""
    accepted = acceptance_in(result, "radial")
    name = _parameter_in(result.settings)
    if name is None:
        return ["Update", result.settings["update"], accepted, DASH]
    fitted = result.get("fitted", [SIGMA_R.name])  # The JSON of earlier releases has no such key.
    target = percent(result.targets.radial) if name in fitted else DASH
    return [FIELDS[name].label, number(result.settings[name]), accepted, target]


def _settings_table(result: Result) -> Table:
    target = "least cost" if result.targets.hmc is None else percent(result.targets.hmc)
    step = ["N_MD", str(result.n_md)]
    if "trajectory_length" in result:
        step = ["T", number(result.trajectory_length)]
    rows = [[*step, acceptance_in(result, "hmc"), target], _update_setting(result)]
    notes = list(result.notes)
    if result.divergences:
        notes.append(f"{counted(result.divergences, 'proposals')} diverged.")
    return Table(["Setting", "Value", "Accepted", "Target"], rows, tuple(notes))


def compared(result: Result) -> list[Result]:
    """The updates that were tried, in the order of their table."""
    return result.get("comparison") or result.decision.evidence


def _update(result: Result, row: Result) -> str:
    title = f"{method_in(result)} alone" if row["update"] == PLAIN_HMC else row["update"]
    name = _parameter_in(row)
    if name and row["update"] != PLAIN_HMC:
        title += f" ({FIELDS[name].label}\xa0=\xa0{number(row[name])})"
    if row.get("rank"):
        title = f"{row.rank}. {title}"
    return title


def _slowest(result: Result, row: Result) -> str:
    symbol = symbol_of(result, row.slowest_observable)
    if row.slowest_tau_int is None and row.crossings == 0:
        return f"frozen ({symbol})"
    if row.slowest_tau_int is None or is_misleading(row.verdict):
        return DASH
    bound = "" if row.trusted else "≳ "  # A short run underestimates τ_int.
    return f"{bound}{number(row.slowest_tau_int, 3)} ({symbol})"


def _updates_notes(result: Result) -> tuple[str, ...]:
    updates = compared(result)
    notes = []
    if "comparison" in result:
        symbol = symbol_of(result, result.settings.observable)
        notes.append(
            f"The updates are ranked by their independent samples of {symbol} per CPU second."
        )
        first = updates[0]
        if first.rank and first["update"] != result.decision.best["update"]:
            notes.append(
                "The recommended update is not the first here, because it is chosen by the "
                "slowest observable."
            )
    elif any(row.verdict == "too-short" for row in updates):
        notes.append("These runs are brief. Ask to compare the updates, and they run for longer.")
    return tuple(notes)


def _updates_table(result: Result) -> Table:
    updates = compared(result)
    heads = ["Update", "Crossings", "Slowest τ_int", "Samples/s", "Verdict"]
    rows = []
    for row in updates:
        # Brief runs are too short to be timed.
        speed = compact(row.samples_per_cpu_second) if "comparison" in result else DASH
        verdict = VERDICT_TITLES[row.verdict]
        rows.append(
            [_update(result, row), compact(row.crossings), _slowest(result, row), speed, verdict]
        )
    reasons = tuple(row.reason for row in updates)
    return Table(heads, rows, _updates_notes(result), reasons).without_blank_columns()


def _advice(run: Result) -> str:
    settings = run.settings
    if not settings.n_radial or settings.sigma_r == 0:
        what = f"plain {method_in(run)}"
    else:
        what = f"the {settings['update']} update"
    if settings.integrator != METROPOLIS:
        what += f" with the {settings.integrator} integrator at N_MD = {settings.n_md}"
    where = " in each chain" if settings.chains > 1 else ""
    length = f"{settings.steps:,} iterations{where}"
    time = f"Sampling takes about {duration(run.seconds)} on this machine."
    if run.mixed:
        return f"Run {what}, for {length}. {time}"
    return f"Nothing mixed yet. Try {what}, for at least {length}. {time}"


def _decision_table(result: Result) -> Table:
    decision = result.decision
    rows = [[f"Is plain {method_in(result)} safe?", decision.plain_hmc.sentence]]
    if "default_update" in decision:
        answer = decision.default_update
        rows.append([f"Is the {answer['update']} update enough?", answer.sentence])
    if any(row["update"] == "radial" for row in decision.evidence):
        rows.append(["Is the radial update enough?", decision.radial.sentence])
    rows.append(["What is best?", decision.best.sentence])
    if "fastest" in result:
        rows.append(["Do more steps pay?", result.fastest.sentence])
    if result.get("harmonic"):  # The JSON of earlier releases has none of these keys.
        rows.append(["Is the harmonic integrator faster?", result.harmonic.sentence])
    if result.get("advised_run"):
        rows.append(["What should I run?", _advice(result.advised_run)])
    command = result.get("next_command")
    return Table([], rows, ("This is the next command:", command) if command else ())


def tune_tables(result: Result) -> list[Table]:
    return [_settings_table(result), _updates_table(result), _decision_table(result)]
