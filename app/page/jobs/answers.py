"""A result's answer in a few sentences, which the tabs Tune and Check put above all else."""

from app.page.connection.job_messages import Answer
from sampler.frontend import Result
from sampler.schema.table import FIELDS
from sampler.tables import Table, symbol_of
from sampler.tables.formatting import VERDICT_TITLES, method_in, number, update_title, with_error

# An answer has the colour of a verdict, or none.
_GOOD, _DOUBTFUL, _BAD, _NEUTRAL = "mixing", "too-short", "trapped", ""
_COLOURS = {True: _GOOD, None: _DOUBTFUL, False: _BAD}


def _answer(title: str, *sentences: str | None, colour: str = _NEUTRAL) -> Answer:
    return {"title": title, "sentences": [text for text in sentences if text], "colour": colour}


def _fitted(fit: Result, key: str) -> str:
    return with_error(fit[key], fit[f"{key}_error"])


def _observable(result: Result) -> str:
    return symbol_of(result, result.settings.observable)


def of_chains(result: Result) -> list[Answer]:
    title = VERDICT_TITLES[result.verdict]
    return [_answer(title, result.reason, " ".join(result.advice), colour=result.verdict)]


def of_tuning(result: Result, questions: Table) -> list[Answer]:
    """The recommendation comes first."""
    decision = result.decision
    colours = {decision.plain_hmc.sentence: _COLOURS[decision.plain_hmc.safe]}
    for update in filter(None, (decision.radial, decision.get("default_update"))):
        colours[update.sentence] = _COLOURS[update.enough]
    if decision.best["update"] is None:
        colours[decision.best.sentence] = _DOUBTFUL
    rows = sorted(questions.rows, key=lambda row: row[1] != decision.best.sentence)
    return [_answer(asked, said, colour=colours.get(said, _NEUTRAL)) for asked, said in rows]


def of_scan(result: Result) -> list[Answer]:
    fit = result.fit
    if fit.sigma_min is None:
        return [_answer("The scan found no best width", fit.note, colour=_DOUBTFUL)]
    low, high = (number(end, 3) for end in fit.near_best)
    title = f"The best width is σ_R = {_fitted(fit, 'sigma_min')}"
    return [
        _answer(
            f"{title}, but the fit is poor" if fit.note else title,
            f"There, τ_int of {_observable(result)} is {_fitted(fit, 'tau_min')}. "
            f"It stays within 10% of that from σ_R = {low} to {high}.",
            fit.note,
            colour=_DOUBTFUL if fit.note else _NEUTRAL,
        )
    ]


def _of_law(result: Result, key: str, subject: str) -> Answer:
    law, size = result[key], FIELDS[result.size_name].label
    if not law:
        why = "The scans found it at fewer than two sizes."
        return _answer(f"{subject} has no fit", why, colour=_DOUBTFUL)
    power = f"{size} to the power {_fitted(law, 'exponent')}"
    if law.note:
        title = f"{subject} may follow no power law"
        return _answer(title, f"The fit gives {power}.", colour=_DOUBTFUL)
    estimate = f"At {size} = {result.extrapolated_size} it would be {_fitted(law, 'extrapolated')}."
    return _answer(f"{subject} goes like {power}", estimate if law.extrapolated else None)


def _at_the_finest(result: Result, point: Result) -> Answer:
    size, coupling = FIELDS[result.size_name].label, FIELDS[result.continuum.coupling].label
    where = f"At {size} = {point.size} and {coupling} = {number(point.coupling)}"
    if point.trusted:
        found = f"τ_int of {_observable(result)} is {_fitted(point, 'tau_int')}"
    else:
        found = f"the chains made {point.crossings:,} crossings, and τ_int could not be measured"
    name = update_title(point["update"], method_in(result))
    title = f"{name}: {VERDICT_TITLES[point.verdict].lower()}"
    return _answer(title, f"{where}, {found}.", colour=point.verdict)


def of_scaling(result: Result) -> list[Answer]:
    if result.continuum:
        return [_at_the_finest(result, point) for point in result.scans[-1].points]
    return [
        _of_law(result, "sigma_min", "The best width σ_min"),
        _of_law(result, "tau_min", "The smallest τ_int"),
    ]


def of_starts(result: Result) -> list[Answer]:
    count = len(result.starts)
    title = "The start is ready" if count == 1 else f"The {count} starts are ready"
    return [
        _answer(title, "The zip file holds a YAML file and an HDF5 file for each chain of NSL.")
    ]
