"""The forms of the map, the fit to Δ = 0 and the target error: their choices and arguments."""

import itertools
from collections.abc import Mapping
from typing import Any

from app.page.connection.job_messages import Choices
from app.page.explore.measuring import measuring_for
from app.page.explore.physics import PHYSICS, numbers_of
from app.page.jobs.complaints import Complaint, complaining_at
from app.page.settings.setup import Setup
from sampler.frontend import (
    InputError,
    Settings,
    doublings_around,
    extrapolated_names,
    is_named,
    parse_target_errors,
    parse_vary,
    usual_slices,
)
from sampler.schema.kinds import Choice, Number, Role
from sampler.schema.table import BUDGET, FIELDS, N_T, STEPS, names_with

MOST_VALUES = 12  # Of one setting. More cells would not fit a laptop's screen.
# Each point of a grid chooses these for itself, whatever the live chains have.
_OF_A_POINT = ("update", "n_radial", *names_with(Role.UPDATE), "n_md", "steps", "warmup")


def _text(options: Mapping[str, Any], name: str) -> str:
    value = options.get(name)
    return value.strip() if isinstance(value, str) else ""


def _listed(values: list[Any]) -> str:
    return ", ".join(f"{value:.12g}" for value in values)


def _axes(settings: Settings) -> dict[str, str]:
    """The settings that a map can vary, with their usual values. Each is a number, never a path."""
    values = {**settings.target.settings, "trajectory_length": settings.trajectory_length}
    return {
        name: _listed(doublings_around(field, value))
        for name, value in values.items()
        if isinstance(field := FIELDS.get(name), Number)
    }


def with_numbers(settings: Settings) -> Settings:
    return measuring_for([PHYSICS], [settings])[0]


def _with_a_limit(settings: Settings) -> dict[str, str]:
    measuring = with_numbers(settings)
    return {name: measuring.observables[name] for name in extrapolated_names(measuring)}


def _updates(settings: Settings) -> list[str]:
    """The one that is made for the model comes first, since a fit needs chains that mix."""
    return [update.name for update in reversed(settings.target.updates)]


def _slices(settings: Settings) -> str:
    system = settings.target.system
    return _listed(usual_slices(system)) if system else ""


def form_choices(settings: Settings) -> Choices:
    """A job that does not apply to this model has none."""
    axes = [(name, FIELDS[name].label, usual) for name, usual in _axes(settings).items()]
    observables = sorted(
        with_numbers(settings).observables.items(), key=lambda each: each[0] != settings.observable
    )
    choices: Choices = {"run": {"observable": [(name, symbol, "") for name, symbol in observables]}}
    if len(axes) > 1:
        choices["map"] = {"across": axes, "up": [*axes[1:], axes[0]]}
    if limits := _with_a_limit(settings):
        choices["limit"] = {
            "varied": [(N_T.name, N_T.label, _slices(settings))],
            "update": [(name, name, "") for name in _updates(settings)],
            "observable": [(name, symbol, "") for name, symbol in limits.items()],
        }
    return choices


def _chosen(kind: str, box: str, setup: Setup, options: Mapping[str, Any]) -> tuple[str, str]:
    """What a menu holds, and the usual values that go with that."""
    menus = form_choices(setup.settings).get(kind)
    if menus is None:
        raise Complaint("this job does not apply to the model that the page shows", kind)
    usual = {name: values for name, _, values in menus[box]}
    with complaining_at(kind, box):
        name = Choice(box, "", "", tuple(usual)).parse(_text(options, box) or next(iter(usual)))
    return name, usual[name]


def _varied(kind: str, menu: str, setup: Setup, options: Mapping[str, Any]) -> dict[str, list[Any]]:
    name, usual = _chosen(kind, menu, setup, options)
    box = f"{menu}_values"
    with complaining_at(kind, box):
        values = sorted(parse_vary({name: _text(options, box) or usual})[name])
        if len(values) > MOST_VALUES:
            raise InputError(
                f"the page takes at most {MOST_VALUES} values of a setting; "
                "the command line takes more"
            )
    return {name: values}


def target_error(kind: str, setup: Setup, options: Mapping[str, Any]) -> dict[str, float]:
    """Empty unless its box is filled in."""
    if not _text(options, "target_error"):
        return {}
    name, _ = _chosen(kind, "observable", setup, options)
    with complaining_at(kind, "target_error"):
        return parse_target_errors({name: options["target_error"]}, [name])


def _of_a_grid(setup: Setup, vary: dict[str, list[Any]]) -> dict[str, Any]:
    """The page's settings, unless a corner of the grid costs more than the page allows."""
    dropped = {*_OF_A_POINT, *vary}
    kept = {name: value for name, value in setup.library_values.items() if name not in dropped}
    for corner in itertools.product(*((values[0], values[-1]) for values in vary.values())):
        Setup.of(kept | dict(zip(vary, corner, strict=True)))
    lattice = setup.settings.target.lattice
    if "lattice" in kept and lattice and is_named(lattice):  # A command can give only its name.
        kept["lattice"] = lattice.name
    return kept | {"vary": vary}


def map_arguments(setup: Setup, options: Mapping[str, Any]) -> dict[str, Any]:
    vary = _varied("map", "across", setup, options) | _varied("map", "up", setup, options)
    if len(vary) < 2:
        raise Complaint("choose two different settings for the sides of the map", "map", "up")
    arguments = _of_a_grid(setup, vary)
    if budget := _text(options, "budget"):
        with complaining_at("map", "budget"):
            arguments["budget"] = BUDGET.parse(budget)
    return arguments


def fitted_observable(setup: Setup, options: Mapping[str, Any]) -> str:
    return _chosen("limit", "observable", setup, options)[0]


def limit_arguments(setup: Setup, options: Mapping[str, Any]) -> dict[str, Any]:
    arguments = _of_a_grid(setup, _varied("limit", "varied", setup, options))
    arguments.pop("observable", None)  # Each point follows its slowest.
    arguments["update"], _ = _chosen("limit", "update", setup, options)
    arguments |= {numbers.switch: True for numbers in numbers_of(setup.settings.target)}
    if steps := _text(options, "steps"):
        with complaining_at("limit", "steps"):
            arguments["steps"] = STEPS.parse(steps)
    if wanted := target_error("limit", setup, options):
        arguments["target_error"] = wanted
    return arguments
