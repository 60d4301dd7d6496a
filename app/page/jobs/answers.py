"""A result's answer in a few sentences, which the tabs Tune and Check put above all else."""

from app.page.connection.job_messages import Answer
from sampler.frontend import Result, counted
from sampler.schema.table import FIELDS
from sampler.tables import Table, symbol_of
from sampler.tables.formatting import (
    VERDICT_TITLES,
    is_misleading,
    method_in,
    number,
    update_title,
    with_error,
    with_error_and_power,
)
from sampler.tables.grid import missed_in_words, place_in_words

# An answer has the colour of a verdict, or none.
_GOOD, _DOUBTFUL, _BAD, _NEUTRAL = "mixing", "too-short", "trapped", ""
_COLOURS = {True: _GOOD, None: _DOUBTFUL, False: _BAD}


def _answer(title: str, *sentences: str | None, colour: str = _NEUTRAL) -> Answer:
    return {"title": title, "sentences": [text for text in sentences if text], "colour": colour}


def _fitted(fit: Result, key: str) -> str:
    return with_error(fit[key], fit[f"{key}_error"])


def _observable(result: Result) -> str:
    return symbol_of(result, result.settings.observable)


def _of_target(result: Result, target: Result) -> Answer:
    sentence = target.sentence
    for name in target.wanted:
        sentence = sentence.replace(f" of {name} ", f" of {symbol_of(result, name)} ")
    if not target.reached:
        colour = _BAD if is_misleading(result.verdict) else _DOUBTFUL
        return _answer("Is the result ready?", sentence, colour=colour)
    means = [
        f"⟨{symbol_of(result, name)}⟩ = {with_error_and_power(entry.mean, entry.error)}"
        for name, entry in result.observables.items()
        if name in target.wanted
    ]
    return _answer(", ".join(means), sentence, colour=_GOOD)


def of_chains(result: Result) -> list[Answer]:
    title = VERDICT_TITLES[result.verdict]
    found = [_answer(title, result.reason, " ".join(result.advice), colour=result.verdict)]
    if target := result.get("target_error"):
        found.insert(0, _of_target(result, target))
    return found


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


def of_map(result: Result) -> list[Answer]:
    method, cells = method_in(result), result.points
    safe = sum(cell.plain_hmc.safe is True for cell in cells)
    title = f"Plain {method} is safe in {safe or 'none'} of {len(cells)} cells"
    sentences = []
    missing = [cell for cell in cells if cell.plain_hmc.missed_weight and not cell.plain_hmc.safe]
    if missing:
        worst = max(missing, key=lambda cell: cell.plain_hmc.missed_weight)
        missed = missed_in_words(worst.plain_hmc)
        sentences.append(f"At {place_in_words(worst)} it misses {missed} of the weight, or more.")
    if undecided := sum(not cell.is_decided for cell in cells):
        sentences.append(f"Raise the seconds for a cell to decide the {undecided} left open.")
    return [_answer(title, " ".join(sentences))]


def of_limit(result: Result, observable: str) -> list[Answer]:
    fit, symbol = result.extrapolated[observable], symbol_of(result, observable)
    if fit.mean is None:
        return [_answer(f"{symbol} has no result at Δ = 0", fit.note, colour=_DOUBTFUL)]
    sentence = f"The fit has χ² = {fit.chi2:.1f} for {counted(fit.dof, 'degrees')} of freedom."
    if fit.exact is not None:
        sentence += f" The exact value is {number(fit.exact, 6)}."
    found = [_answer(f"{symbol} = {with_error(fit.mean, fit.error)} at Δ = 0", sentence)]
    if plan := result.plan:
        colour = _NEUTRAL if plan.points else _DOUBTFUL
        found.append(_answer("What will it cost?", plan.sentence, colour=colour))
    return found
