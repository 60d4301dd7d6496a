"""From opened files to one result: all their chains are judged together."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError, OtherAction
from sampler.files.ensemble import Stored
from sampler.result import Result, plain
from sampler.saving.migrations import uncounted_warning
from sampler.schema.catalogue import MODELS
from sampler.schema.kinds import Role
from sampler.schema.table import CHECK_SETTINGS, names_of_the_model, names_with
from sampler.settings.overriding import SIGNATURE
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.stored.ensembles.judging import UNIT, judge_fields
from sampler.stored.ensembles.own import is_built_in
from sampler.stored.options import Options, warmup_note
from sampler.stored.reading import Judged
from sampler.stored.series.columns import usable_columns
from sampler.stored.series.judging import judge_draws
from sampler.stored.series.late import LateColumn, late_columns
from sampler.stored.series.repeats import without_padding, without_repeats
from sampler.stored.series.sectors import suggestions, with_square
from sampler.stored.series.summary import FIELD_LABELS, judge_series, series_of_fields
from sampler.stored.sources import Source
from sampler.verdict.rule import BY_GRAVITY, Check
from sampler.verdict.rules.chains import (
    AGREEMENT,
    EXACT,
    LENGTH,
    MOVEMENT,
    PLATEAU,
    SHORTEST_CHAIN,
    SKEW,
    TAILS,
)
from sampler.verdict.rules.models import PIT
from sampler.verdict.rules.resonance import RESONANCE
from sampler.verdict.rules.stability import UNSTABLE

_NO_PROBE = "No probe was made, so a chain that never left one sector would go unnoticed."
# Of a saved run, these checks are made anew.
_CHECKS_OF_SERIES = {
    rule.name for rule in (MOVEMENT, EXACT, SHORTEST_CHAIN, LENGTH, TAILS, SKEW, AGREEMENT, PLATEAU)
}
# Fields do not show how they were made, so of a run with fields these checks still count.
_CHECKS_OF_SAMPLERS = {rule.name for rule in (PIT, RESONANCE, UNSTABLE)}
_OPENING_DRAWS = 50  # Two chains that share so many first draws are twins,
_TELLING_VALUES = 10  # if so many of those differ. A sign or a stuck chain can match by chance.


class _Chain(NamedTuple):
    name: str  # Of its file.
    program: str
    draws: int


def _require_same(what: str, names: Sequence[str], values: Sequence[Any]) -> None:
    for name, value in zip(names, values, strict=True):
        if value != values[0]:
            raise InputError(f"{name} and {names[0]} differ in {what}, so check them apart")


def _opening_of_fields(stored: Stored) -> Array:
    return np.array([np.abs(stored.read([i]).fields).sum() for i in range(_OPENING_DRAWS)])


def _refuse_twins(names: Sequence[str], openings: Iterable[Array]) -> None:
    """Copies and runs of one seed agree perfectly, and would shrink every error.

    An opening has one number for each of a chain's first draws.
    """
    seen: dict[tuple[float, ...], str] = {}
    for name, opening in zip(names, map(tuple, openings), strict=True):
        if opening in seen:
            raise InputError(
                f"{name} and {seen[opening]} begin with the same draws, which would "
                "count twice; give each chain its own seed"
            )
        if len(set(opening)) >= _TELLING_VALUES:
            seen[opening] = name


def _system(model: dict[str, Any]) -> Any:
    """What makes two files chains of one distribution. A lattice's name does not."""
    target = resolve(model).target
    if target.lattice is None:
        return target.name, target.settings
    return target.lattice.matrix().tolist(), target.settings


def _result(
    judged: Judged,
    chains: Sequence[_Chain],
    settings: dict[str, Any],
    unit: str,
    notes: Sequence[str],
) -> Result:
    files = []
    all_notes = list(notes)
    for number, chain in enumerate(chains):
        files.append({**chain._asdict(), "warmup": judged.left_out[number]})
        detected = judged.views.warmup[number]
        if detected:
            who = f"Chain {number + 1} ({chain.name})"
            all_notes.append(warmup_note(who, detected, chain.draws, judged.views.unit))
    longest = max(chain.draws for chain in chains)
    result = plain(
        {
            "settings": settings | {"chains": len(chains), "steps": longest},
            "files": files,
            "warmup": max(judged.left_out),
            "tau_int_unit": unit,
            "notes": list(dict.fromkeys(all_notes)),
            "sampling_seconds": None,
            **judged.summary,
            "samples_per_cpu_second": dict.fromkeys(judged.summary.observables),
        }
    )
    result.views = judged.views
    return result


def _measured(options: Options) -> list[str]:
    return [switch for switch in names_with(Role.MEASUREMENT) if options.settings.get(switch)]


def _settings_of(chains: Sequence[Stored], options: Options) -> Settings:
    """Those of the action that all these chains share."""
    first = chains[0]
    names = [stored.name for stored in chains]
    _require_same("their lattice or couplings", names, [_system(each.model) for each in chains])
    settings = resolve(first.model | options.settings).but(chains=len(chains))
    target = settings.target
    if target.n_sites != first.n_sites or target.dimension != first.dimension:
        raise InputError(
            f"{first.name} holds {first.dimension // first.n_sites} slices of "
            f"{first.n_sites} sites, but the lattice and N_t give "
            f"{target.n_slices} of {target.n_sites}"
        )
    return settings


def _unit_of_tau(chains: Sequence[Stored]) -> str:
    stride = chains[0].stride
    if not stride or any(stored.stride != stride for stored in chains):
        return f"stored {UNIT}"
    if stride == 1:
        return f"stored {UNIT}, 1 iteration apart"
    return f"stored {UNIT}, {stride:,} iterations apart"


def _result_of_fields(
    judged: Judged, chains: Sequence[Stored], model: dict[str, Any], notes: list[str]
) -> Result:
    for stored in chains:
        notes += [f"{stored.name}: {note}" for note in stored.notes]
    described = [_Chain(stored.name, stored.program, stored.count) for stored in chains]
    return _result(judged, described, model, _unit_of_tau(chains), notes)


def _of_another_action(chains: Sequence[Stored], cause: str, options: Options) -> Result:
    series = [series_of_fields(stored, options) for stored in chains]
    judged = judge_series(series, FIELD_LABELS, UNIT, options)
    notes = [f"This is not Ergoscope's action: {cause}. Its series are judged alone.", _NO_PROBE]
    notes += [f"Measuring {each} needs Ergoscope's action." for each in _measured(options)]
    return _result_of_fields(judged, chains, {"model": "another action"}, notes)


def _of_fields(sources: Sequence[Source], options: Options) -> Result:
    chains = [stored for source in sources for stored in source.fields]
    names = [stored.name for stored in chains]
    _refuse_twins(names, map(_opening_of_fields, chains))
    _require_same("their action", names, [stored.other_action for stored in chains])
    _require_same("the size of the field", names, [(s.n_sites, s.dimension) for s in chains])
    if chains[0].other_action:
        return _of_another_action(chains, chains[0].other_action, options)
    settings = _settings_of(chains, options)
    runs = [source.result for source in sources if source.result]
    of_the_sampler = [check for check in _stored_checks(runs) if check.name in _CHECKS_OF_SAMPLERS]
    try:
        judged = judge_fields(chains, settings, options, of_the_sampler)
    except OtherAction as cause:  # Complex fields show only when they are read.
        return _of_another_action(chains, str(cause), options)
    kept = (*names_of_the_model(), *CHECK_SETTINGS)
    model = {key: value for key, value in settings.to_dict().items() if key in kept}
    return _result_of_fields(judged, chains, model, [])


def _as_check(stored: Result) -> Check:
    """From a check as a run's result holds it."""
    value = math.nan if stored.value is None else stored.value
    check = Check(stored.name, value, stored.limit, stored.verdict, stored.sentence)
    if stored.name == "variance" and not stored.passed:  # No length mends an infinite variance.
        return check._replace(growth=math.inf)
    return check


def _stored_checks(runs: Sequence[Result]) -> list[Check]:
    """What series cannot show, the runs' own checks still tell. Of one name, the gravest counts."""
    checks = []
    for run in runs:
        checks += [_as_check(each) for each in run.checks if each.name not in _CHECKS_OF_SERIES]
    checks.sort(key=lambda check: BY_GRAVITY.index(check.verdict), reverse=True)
    last_of_each_name = {check.name: check for check in checks}  # The gravest come last.
    return list(last_of_each_name.values())


def _model_of_series(sources: Sequence[Source]) -> dict[str, Any]:
    """The settings that Ergoscope's own runs among these files share."""
    names, signatures, models = [], [], []
    for source in sources:
        if source.result:
            settings = source.result.settings
            names.append(source.name)
            signatures.append(settings.get(SIGNATURE))
            models.append({key: settings.get(key) for key in names_of_the_model()})
    if not names:
        return {"model": "series"}
    _require_same("their action", names, signatures)
    _require_same("their model", names, models)
    return {key: value for key, value in models[0].items() if value is not None}


def _columns_of_sectors(model: dict[str, Any], options: Options) -> list[str]:
    """The one that the user named, and those that a built-in model declares."""
    names = [] if options.sectors is None else [options.sectors]
    # A user's model may bear a listed one's name, but it has no settings of its own.
    if model["model"] in MODELS and model.keys() & set(names_with(Role.MODEL)):
        sectors = resolve(model).target.sectors
        names += sectors.observables if sectors else ()
    return names


def _without_fields(switch: str, source: Source) -> InputError:
    if source.result and not is_built_in(source.result.settings):
        return InputError(f"--{switch} needs a built-in model, and {source.name} is of another")
    return InputError(
        f"--{switch} needs the field of each draw, and {source.name} holds only series; "
        "a run saves its fields with --fields"
    )


def _of_series(sources: Sequence[Source], options: Options) -> Result:
    switches = _measured(options)
    if switches:
        raise _without_fields(switches[0], sources[0])
    model = _model_of_series(sources)
    runs = [source.result for source in sources if source.result]
    are_all_ours = len(runs) == len(sources)
    names, chains, notes = [], [], []
    for source in sources:
        for chain in source.series:
            names.append(source.name)
            chains.append(chain)
            notes += [f"{source.name}: {note}" for note in chain.notes]

    late: list[LateColumn] = []
    if are_all_ours and options.weights is None:
        late = late_columns(chains, runs)
    if late:
        notes += [column.note() for column in late]
        chains = [chain.without([column.name for column in late]) for chain in chains]
    chains, weights = usable_columns(names, chains, options, notes)
    _refuse_twins(names, (chain.values[:_OPENING_DRAWS].sum(axis=1) for chain in chains))
    if not are_all_ours:  # Our own files hold each draw once, and nothing else.
        chains = without_padding(names, chains, notes)
        chains = without_repeats(names, chains, notes)

    exact: dict[str, float | None] = {}
    lacking: dict[str, str | None] = {}
    for run in runs:
        lacking |= {name: entry.lacks for name, entry in run.observables.items()}
        exact |= {name: entry.exact for name, entry in run.observables.items()}
    own_checks = _stored_checks(runs)
    of_sectors = _columns_of_sectors(model, options)
    if not of_sectors:
        notes += suggestions(chains[0].names)
    if options.sectors is not None:
        chains, square = with_square(chains, options.sectors)
        of_sectors += square
    judged = judge_draws(
        names, chains, late, weights, options, exact, lacking, own_checks, of_sectors, notes
    )
    if own_checks:
        notes.append("No probe was made now; those of the run itself count.")
    elif options.sectors is None:
        notes.append(_NO_PROBE)
    else:
        notes.append("No probe was made, so sectors that this column does not label go unnoticed.")
    if options.sectors is not None:
        model["sectors"] = options.sectors
    if weights:
        model["weights"] = weights
    described = [
        _Chain(name, chain.program, len(chain.values))
        for name, chain in zip(names, chains, strict=True)
    ]
    return _result(judged, described, model, "stored draws", notes)


def judge_sources(sources: Sequence[Source], options: Options) -> Result:
    """The result of `check` for these files."""
    names = [source.name for source in sources]
    _require_same("kind (fields or series)", names, [bool(source.fields) for source in sources])
    result = _of_fields(sources, options) if sources[0].fields else _of_series(sources, options)
    for source in sources:
        if source.result:
            result.advice.extend(set(uncounted_warning(source.result)) - set(result.advice))
    return result
