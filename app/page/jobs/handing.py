"""What leaves the page as a run file, an NSL file or starts: its values and its warnings."""

from typing import NamedTuple

from app.page.jobs.fitting import difference
from app.page.jobs.jobs import Job
from app.page.jobs.tuning_jobs import in_words
from app.page.settings.options import OF_TRAJECTORIES
from app.page.settings.setup import Setup
from sampler import tables
from sampler.frontend import (
    InputError,
    Result,
    Settings,
    exportable_system,
    length_for_nsl,
    tuning_warnings,
)
from sampler.tables.formatting import VERDICT_TITLES, is_misleading


class Handed(NamedTuple):
    setup: Setup
    warnings: list[str]
    sentence: str  # Tells the visitor which values these are.


def _tuned_part(settings: Settings) -> tuple[object, ...]:
    return settings.n_md, settings.jump


def _values(settings: Settings) -> str:
    parameters = settings.parameter_values if settings.jump else {}
    step = {"n_md": settings.n_md} if settings.uses_n_md else {"trajectory_length": settings.step}
    return in_words({"update": settings.update_name, **step, **parameters}, settings.method)


def _whose_settings(setup: Setup) -> str:
    """Files and jobs never take what the left side has of its own."""
    has_own = any(f"left_{name}" in setup.page for name in OF_TRAJECTORIES)
    return f"the {'right side' if has_own else 'page'}'s settings: {_values(setup.settings)}"


def _if_it_fits(tuning: Job | None, setup: Setup) -> Job | None:
    if tuning and not difference("tune", tuning.setup.settings, setup.settings):
        return tuning
    return None


def _is_row(settings: Settings, tuned: Result, row: Result) -> bool:
    parameters = settings.parameter_values if settings.jump else {}
    step = tuned.get("trajectory_length", settings.trajectory_length / tuned.n_md)
    is_same = (settings.step, settings.update_name) == (step, row["update"])
    return is_same and all(row.get(name) == value for name, value in parameters.items())


def for_ergoscope(setup: Setup, tuning: Job | None) -> Handed:
    """The page's settings. Where they are a row of the tuning, they take its warnings along."""
    sentence = f"Run and the run file take {_whose_settings(setup)}."
    tuning = _if_it_fits(tuning, setup)
    if tuning is None or tuning.result is None:
        return Handed(setup, [], sentence)
    for row in tables.compared(tuning.result):
        if _is_row(setup.settings, tuning.result, row):
            warnings = list(tuning.result.notes)
            if is_misleading(row.verdict) or not row.trusted:
                warnings.append(f"In tuning: {VERDICT_TITLES[row.verdict]}. {row.reason}")
            return Handed(setup, warnings, sentence)
    return Handed(setup, [], f"{sentence} These are not the tuned ones.")


def for_nsl(setup: Setup, tuning: Job | None) -> Handed:
    """What tuning found for the radial update, NSL's only one, but for what was set since."""
    tuning = _if_it_fits(tuning, setup)
    rows = tables.compared(tuning.result) if tuning and tuning.result else []
    radial = [number for number, row in enumerate(rows) if row["update"] == "radial"]
    if not (tuning and tuning.result and radial and setup.settings.target.system):
        exportable_system(setup.settings)
        return Handed(setup, [], f"NSL gets {_whose_settings(setup)}.")
    tuned = setup.changed(tuning.findings(radial[0]))
    if _tuned_part(setup.settings) == _tuned_part(tuning.setup.settings):
        setup = tuned
    elif setup.settings.written_jump.name != "radial":
        setup = tuned.changed({"n_md": setup.settings.n_md})
    exportable_system(setup.settings)
    setup = setup.changed({"steps": length_for_nsl(setup.settings, tuning.result)})
    warnings, values = tuning_warnings(tuning.result), _values(setup.settings)
    if _tuned_part(setup.settings) == _tuned_part(tuned.settings):
        return Handed(setup, warnings, f"NSL gets the tuned settings: {values}.")
    other = f"Tuning found other settings: {_values(tuned.settings)}."
    preface = f"{other} What it says below holds for those." if warnings else other
    return Handed(setup, [preface, *warnings], f"NSL gets {values}. {other}")


def describe_handing(setup: Setup, tuning: Job | None) -> dict[str, str]:
    """What the forms of these jobs say before anything is pressed."""
    try:
        to_nsl = for_nsl(setup, tuning).sentence
    except InputError:  # The buttons say why, if this model has them.
        to_nsl = ""
    return {"run": f"{for_ergoscope(setup, tuning).sentence} {to_nsl}".strip(), "export": to_nsl}
