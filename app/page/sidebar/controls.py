"""What the browser needs to draw its controls. Labels, help and limits come from the fields."""

import functools
from collections.abc import Mapping
from typing import Any, Unpack, cast

import numpy as np

from app.page.connection.messages import (
    Control,
    ControlLook,
    Drawing,
    Options,
    PageValues,
    SetupView,
)
from app.page.explore.formulas import ACTION, describe_formula
from app.page.explore.physics import numbers_of
from app.page.learn.lessons import hidden_parts
from app.page.room import ROOM
from app.page.saving import describe_captions
from app.page.settings.continuum import switch_label
from app.page.settings.options import AXES, PACES, PAGE_FIELDS
from app.page.settings.setup import Setup
from app.page.settings.shown import ANSWER
from app.page.settings.wording import differences, spelt_out
from app.page.sidebar.links import write_query
from app.page.sidebar.presets import PRESETS
from app.queries import fits_a_link
from sampler.frontend import SITES, Curves, Settings, all_observables, is_named
from sampler.schema.catalogue import MODELS
from sampler.schema.kinds import Choice, Number
from sampler.schema.table import FIELDS, HALVING, LEAPFROG, METROPOLIS, PLAIN_HMC
from sampler.tables.formatting import update_title

_MAX_DRAWN_BONDS = 3000
_TOO_LARGE_FOR_A_LINK = "This lattice is too large for a link, so share its run file."
# A name with a gap for the size, its title, and the size that it starts with.
LATTICE_MENU = [
    ("chain:{}", "Chain", "6"),
    ("ring:{}", "Ring", "6"),
    ("square:{}", "Square", "4x4"),
    ("square:{}:open", "Square, open", "3x3"),
    ("honeycomb:{}", "Honeycomb", "3x3"),
    ("honeycomb:{}:open", "Honeycomb, open", "3x3"),
    ("benzene", "Benzene", ""),
    ("naphthalene", "Naphthalene", ""),
    ("coronene", "Coronene", ""),
]


def _control(
    name: str,
    value: Any,
    options: Mapping[str, str] | None = None,
    label: str = "",
    **look: Unpack[ControlLook],
) -> Control:
    field = (FIELDS | PAGE_FIELDS)[name]
    if options is None and isinstance(field, Choice):
        options = {choice: choice for choice in field.choices}
    if "span" in look and isinstance(field, Number):
        look["whole"] = field.whole
    menu = list(options.items()) if options else None
    return {
        "label": label or field.label,
        "help": field.help,
        "value": value,
        "options": menu,
        **look,
    }


def _parameter_name(side: Settings) -> str | None:
    parameter = side.written_update.parameter
    return parameter.field.name if parameter else None


def _left_parameter_name(setup: Setup) -> str | None:
    """The page's setting for it, if the left side's update has one."""
    name = f"left_{_parameter_name(setup.sides[0])}"
    return name if setup.page["left"] != PLAIN_HMC and name in PAGE_FIELDS else None


def _parameter_slider(setup: Setup) -> Control | None:
    """It sets the parameter of the right side's update, or else that of the left side's."""
    left, right = setup.sides
    left_name = _left_parameter_name(setup)
    if right.written_update.parameter:
        side = right
        parameter = right.written_update.parameter
        setting = parameter.field.name
        caption = parameter.caption
    elif left_name and left.written_update.parameter:
        side = left
        parameter = left.written_update.parameter
        setting = left_name
        caption = parameter.caption.replace("the ", "the left ", 1)
    else:
        return _idle_parameter_slider(setup)
    return _control(
        parameter.field.name,
        side.written_jump.parameter,
        sets=setting,
        span=parameter.span,
        off=parameter.field.zero_is_off,
        caption=caption,
    )


def _idle_parameter_slider(setup: Setup) -> Control | None:
    """It keeps its place, unless none of the model's updates has a parameter."""
    for update in setup.settings.target.updates:
        if parameter := update.parameter:
            caption = "no width to set" if parameter.is_width else "nothing to set"
            return _control(parameter.field.name, None, span=parameter.span, caption=caption)
    return None


def _step_slider(setup: Setup) -> Control:
    """It sets N_MD. If no side has a use for that, it sets the step of Metropolis."""
    settings = setup.settings
    if any(side.uses_n_md for side in setup.sides):
        return _control("n_md", settings.n_md, span=(1, 200), caption="leapfrog steps")
    name = "trajectory_length"
    return _control(name, settings.step, sets=name, span=(0.01, 20), caption="Metropolis step")


def _sliders(setup: Setup) -> dict[str, Control]:
    """A slider spans the useful values. Typing reaches all allowed ones."""
    target = setup.settings.target
    sliders = {"n_md": _step_slider(setup)}
    if first := _parameter_slider(setup):
        sliders["parameter"] = first
    if slider := target.slider:
        sliders["coupling"] = _control(
            slider.setting,
            target.settings[slider.setting],
            sets=slider.setting,
            span=slider.span,
            caption=slider.caption,
            note=slider.meaning,
        )
    if target.continuum:
        ratio = setup.page.get("fixed_ratio")
        label = switch_label(target, ratio)
        sliders["fixed_ratio"] = _control("fixed_ratio", ratio is not None, label=label)
    return sliders


def _methods(setup: Setup) -> dict[str, Control]:
    left, right = setup.sides
    names = [PLAIN_HMC, *(update.name for update in setup.settings.target.updates)]
    on_left, on_right = (
        {name: update_title(name, side.method) for name in names} for side in setup.sides
    )
    marked = {right.update_name: "Wrong: no Jacobian"} if right.omits_jacobian else {}
    controls = {
        "left": _control("left", left.update_name, options=on_left),
        "update": _control("update", right.update_name, on_right | marked, label="Right side"),
        "jacobian": _control("jacobian", setup.page["jacobian"]),
    }
    menus = controls["left"], controls["update"]
    for menu, side, own in zip(menus, setup.sides, differences(setup.sides), strict=True):
        menu["caption"] = ", ".join(spelt_out(own))
        menu["note"] = side.written_update.meaning if side.jump else ""
    controls["update"]["help"] = "The update that goes with HMC on the right."
    name = _left_parameter_name(setup)
    if name and _parameter_name(right):  # Otherwise the first slider sets it.
        controls["left_parameter"] = _control(name, left.written_jump.parameter, sets=name)
    return controls


def _left_trajectories(setup: Setup, integrators: Options) -> dict[str, Control]:
    """While one of these is empty, the left side goes along with the right."""
    left, page = setup.sides[0], setup.page
    controls = {
        name: _control(name, page.get(name), placeholder=f"{value:.5g}")
        for name, value in [
            ("left_n_md", left.n_md),
            ("left_trajectory_length", left.trajectory_length),
        ]
    }
    options = {"": "as on the right", **dict(integrators)}
    integrator = page.get("left_integrator", "")
    controls["left_integrator"] = _control(
        "left_integrator", integrator, options, "Left integrator"
    )
    for control in controls.values():
        control["help"] = f"For the left side alone, to compare two settings. {control['help']}"
    return controls


def _model_menu(setup: Setup, own_model: str | None) -> Control:
    target = setup.settings.target
    titles = {name: listing.title for name, listing in MODELS.items()}
    if own_model:
        titles[own_model] = own_model
    if target.lattice:
        titles.setdefault(target.name, target.lattice.name)
    return _control("model", target.name, options=titles)


def _what_is_shown(setup: Setup) -> dict[str, Control]:
    settings, target = setup.settings, setup.settings.target
    titles = dict(all_observables(target))
    controls = {name: _control(name, setup.page[name]) for name in ("colour", "probes")}
    for curves in target.measurements:
        if isinstance(curves, Curves):
            titles[curves.observable] = f"{curves.observables[curves.observable]}, largest τ_int"
            energies = curves.energies.tolist()
            levels = {repr(energy): f"{energy:+.4f}".replace("-", "−") for energy in energies}
            controls["energy"] = _control("energy", repr(settings.energy), options=levels)
    controls["observable"] = _control("observable", settings.observable, options=titles)
    if len(target.planes) > 1:
        controls["axes"] = _control("axes", setup.page["axes"], options=AXES)
    if SITES in target.planes and target.n_sites > 2:
        controls |= {name: _control(name, setup.page[name]) for name in ("site_x", "site_y")}
    return controls


def _controls(setup: Setup, own_model: str | None) -> dict[str, Control]:
    right = setup.sides[1].to_dict()
    if setup.given.get("update") == PLAIN_HMC:  # It still counts on the left.
        right["n_radial"] = FIELDS["n_radial"].parse(setup.given.get("n_radial", 1))
    controls = {
        name: _control(name, right[name])
        for name in ("n_radial", "n_hmc", "seed", "thin", "window", "start", "integrator")
    }
    if setup.settings.target.update_named("radial") is None:
        controls["n_radial"]["help"] = "Updates other than HMC in each iteration."
    if setup.settings.target.gaussian is None:
        options = {name: name for name in (LEAPFROG, HALVING, METROPOLIS)}
        controls["integrator"] = _control("integrator", right["integrator"], options=options)
    controls |= _left_trajectories(setup, controls["integrator"]["options"] or [])
    length = setup.settings.trajectory_length
    controls["trajectory_length"] = _control(
        "trajectory_length",
        length if "trajectory_length" in setup.given else None,
        label="Trajectory length T",
        placeholder=f"{length:.4g}",
    )
    controls["pace"] = _control("pace", setup.page["pace"], options={name: name for name in PACES})
    controls["stop"] = _control("stop", setup.page.get("stop"), placeholder="never")
    controls["model"] = _model_menu(setup, own_model)
    controls |= {name: _control(name, value) for name, value in _boxed_settings(setup).items()}
    return controls | _sliders(setup) | _methods(setup) | _what_is_shown(setup)


def _boxed_settings(setup: Setup) -> dict[str, Any]:
    """The model's own settings, but for a formula and the one that has a slider."""
    target = setup.settings.target
    on_slider = target.slider.setting if target.slider else None
    return {
        name: target.settings[name]
        for name in FIELDS
        if name in target.settings and name not in (on_slider, ACTION)
    }


def _drawing(setup: Setup) -> Drawing | None:
    lattice = setup.settings.target.lattice
    if lattice is None:
        return None
    centre = (lattice.drawing.min(axis=0) + lattice.drawing.max(axis=0)) / 2
    places = lattice.drawing - centre
    reach = np.abs(places).max() or 1  # A single site has none.
    return {
        "name": lattice.name,
        "named": is_named(lattice),
        "summary": lattice.summary,
        "places": (places / reach).round(4).tolist(),
        "bonds": [bond[:2] for bond in lattice.bonds[:_MAX_DRAWN_BONDS]],
        "note": None if fits_a_link(lattice) else _TOO_LARGE_FOR_A_LINK,
    }


@functools.lru_cache(maxsize=128)
def _sides_of_preset(name: str, seed: int) -> tuple[Settings, Settings]:
    return Setup.of(PRESETS[name].values | {"seed": seed}).sides


def _matching_preset(setup: Setup) -> str:
    for name, preset in PRESETS.items():
        same_model = preset.values["model"] == setup.settings.target.name
        if same_model and _sides_of_preset(name, setup.settings.seed) == setup.sides:
            return name
    return ""


def _matching_experiment(setup: Setup) -> int | None:
    if setup.page["tab"] != "learn":
        return None
    first_lesson = next(iter(ROOM.lessons.values()))
    lesson = ROOM.lessons.get(setup.page.get("lesson", ""), first_lesson)
    last_opened = setup.page.get("experiment", 1) - 1  # It wins over others with the same chains.
    for index in sorted(range(len(lesson.experiments)), key=lambda index: index != last_opened):
        experiment = lesson.experiments[index]
        other = Setup.of(experiment.values)
        shown = {"pace", "axes"} | (experiment.values.keys() & {"probes"})
        looks_alike = all(other.page[name] == setup.page[name] for name in shown)
        if other.sides == setup.sides and looks_alike:
            return index
    return None


def describe_setup(setup: Setup, own_model: str | None) -> SetupView:
    target = setup.settings.target
    hidden = hidden_parts(ROOM.lessons, setup.page)
    is_exercise = ANSWER in hidden  # A preset's title, such as "frozen", would give it away.
    return {
        "query": write_query(setup),
        "page": cast(PageValues, dict(setup.page)),
        "view": setup.page.get("view", "explore"),
        "preset": "" if is_exercise else _matching_preset(setup),
        "experiment": _matching_experiment(setup),
        "hidden": hidden,
        "controls": _controls(setup, own_model),
        "lattice": _drawing(setup),
        "formula": describe_formula(target, may_judge=not is_exercise),
        "clickable": setup.is_clickable,
        "has_sectors": target.sectors is not None,
        "has_portrait": target.portrait is not None,
        "has_physics": bool(numbers_of(target)),
        "has_correlators": target.measurement_named("correlators") is not None,
        "has_continuum": target.continuum is not None,
        "has_radial": target.update_named("radial") is not None,
        "captions": describe_captions(setup),
        "sizes": ", ".join(map(str, target.size.usual_values)) if target.size else "",
        "model_settings": list(_boxed_settings(setup)),
    }
