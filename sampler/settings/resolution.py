"""Checking what a user gave, and filling in the model's defaults."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from sampler.errors import InputError, unknown
from sampler.lattices.readers.sources import load_lattice
from sampler.models.hubbard.named import hubbard
from sampler.models.measurement import Curves
from sampler.models.target import Target
from sampler.notes import note
from sampler.schema.catalogue import MODELS, model_chosen_by
from sampler.schema.kinds import Role
from sampler.schema.table import (
    ALL_SCALES,
    CHEAP,
    FIELDS,
    HALVING,
    HARMONIC,
    N_MD,
    PLAIN_HMC,
    UPDATE_NAMES,
    WOLFF,
    setting_names,
)
from sampler.settings.settings import Settings, usual_jump

# A default run takes about so long for each chain, within these numbers of iterations.
_RUN_SECONDS, _FEWEST_STEPS = 2.0, 200
_WARMUP_SECONDS, _LEAST_WARMUP, _MOST_WARMUP = 0.2, 60, 1000


def resolve(given: Mapping[str, Any]) -> Settings:
    """Load the lattice, check every value and fill in the defaults. None means "not given"."""
    for name in given:
        if name not in setting_names():
            raise unknown("setting", name, setting_names())
    values = {name: value for name, value in given.items() if value is not None}
    model, lattice = values.pop("model", None), values.pop("lattice", None)
    if lattice is not None:
        lattice, suggested = load_lattice(lattice)
        note(f"Lattice {lattice.name}: {lattice.summary}.")
        values = suggested | values
    values = {name: FIELDS[name].parse(value) for name, value in values.items()}

    target = _make_target(model, lattice, _take(values, Role.MODEL))
    settings = usual_settings(target)
    if values.get("integrator") == HARMONIC:
        settings = _with_harmonic_steps(settings)
    update, repeats = values.pop("update", None), values.pop("n_radial", 1)
    settings = _with_jump(settings, update, repeats, _take(values, Role.UPDATE))
    observable, energy = values.pop("observable", settings.observable), values.pop("energy", None)
    settings = _with_measurements(settings, observable, _take(values, Role.MEASUREMENT))
    settings = _with_energy(settings, energy)
    values["window"] = chosen_window(values)
    settings = settings.but(**values)
    if settings.force == CHEAP:
        _check_cheap_force(settings)
    return settings


def _check_cheap_force(settings: Settings) -> None:
    if settings.target.cheap_force is None:
        raise InputError(
            f"the cheap force does not apply to this {settings.target.name} model: it needs a "
            "Hubbard lattice of more than two sites, whose time slices are not extremely thick"
        )
    if settings.integrator == HALVING:
        raise InputError("the cheap force does not apply to halving, which needs the exact one")


def chosen_window(given: Mapping[str, Any]) -> str:
    """Whoever gives Wolff's S and no window means Wolff's window."""
    if given.get("window") is not None:
        return given["window"]
    return ALL_SCALES if given.get("wolff_s") is None else WOLFF


def all_observables(target: Target) -> dict[str, str]:
    """The names and symbols of all that can be the `observable`, measured at extra cost or not."""
    symbols = dict(target.observables)
    for measurement in target.measurements:
        symbols |= measurement.observables
    return symbols


def _take(values: dict[str, Any], role: Role) -> dict[str, Any]:
    """Remove the values that have this role, and return them."""
    return {name: values.pop(name) for name in list(values) if FIELDS[name].role is role}


def _make_target(model: Any, lattice: Any, couplings: dict[str, Any]) -> Target:
    maker: Callable[..., Target]
    if lattice is not None:
        if model not in (None, "lattice"):
            raise InputError("give either model or lattice, not both")
        name, maker = "lattice", partial(hubbard, lattice)
    elif isinstance(model, Target):
        name, maker = model.name, lambda: model
    else:
        name = FIELDS["model"].parse(model_chosen_by(couplings) if model is None else model)
        maker = MODELS[name].load()
    for setting in couplings:
        if setting not in inspect.signature(maker).parameters:
            raise InputError(f"{setting} does not apply to the {name} model")
    return maker(**couplings)


def _whole_steps(n_md: float) -> int:
    return round(min(n_md, N_MD.high))


def usual_settings(target: Target) -> Settings:
    """The lengths follow from the cost of this default run, so no other choice changes them."""
    defaults = target.defaults
    usual = Settings(
        target,
        n_md=_whole_steps(defaults.n_md),
        trajectory_length=defaults.trajectory_length,
        integrator=defaults.integrator,
        observable=defaults.observable,
        jump=usual_jump(target.updates[0]),
        steps=0,
        warmup=0,
    )
    return usual.but(
        steps=usual.iterations_in(_RUN_SECONDS, _FEWEST_STEPS, defaults.longest_run),
        warmup=usual.iterations_in(_WARMUP_SECONDS, _LEAST_WARMUP, _MOST_WARMUP),
    )


def _with_harmonic_steps(settings: Settings) -> Settings:
    target = settings.target
    if target.gaussian is None:
        raise InputError(
            f"the harmonic integrator does not apply to the {target.name} model, "
            "whose action has no Gaussian part"
        )
    return settings.but(n_md=_whole_steps(target.gaussian.harmonic_n_md))


def _refusal(target: Target, update: str) -> InputError:
    own_names = [each.name for each in target.updates]
    if update not in UPDATE_NAMES:
        return unknown("update", update, own_names)
    message = f"the {update} update does not apply to the {target.name} model"
    if reason := target.why_not(update):
        message += f": {reason}"
    return InputError(message)


def _with_jump(
    settings: Settings, name: str | None, repeats: int, parameters: dict[str, float]
) -> Settings:
    settings = settings.with_repeats(repeats)
    if name == PLAIN_HMC:
        if given := [setting for setting, value in parameters.items() if value]:
            raise InputError(f"{given[0]} does not apply to plain HMC, which makes no update")
        return settings.with_update(PLAIN_HMC)
    if name is not None:
        if settings.target.update_named(name) is None:
            raise _refusal(settings.target, name)
        settings = settings.with_update(name)
    update = settings.written_update
    for setting, value in parameters.items():
        if update.parameter and setting == update.parameter.field.name:
            settings = settings.with_parameter(value)
        elif value == 0:  # A width of 0 asks for plain HMC, whatever the update.
            return settings.with_repeats(0) if update.parameter else settings.with_parameter(0.0)
        else:
            has = f"takes {update.parameter.field.name}" if update.parameter else "has no width"
            raise InputError(f"{setting} does not apply to the {update.name} update, which {has}")
    return settings


def _with_measurements(settings: Settings, observable: str, switches: dict[str, bool]) -> Settings:
    target = settings.target
    if observable not in all_observables(target):
        raise unknown(f"{target.name} observable", observable, all_observables(target))
    measured = {switch for switch, is_on in switches.items() if is_on}
    for switch in sorted(measured):
        if target.measurement_named(switch) is None:
            raise InputError(f"{switch} cannot be measured in the {target.name} model")
    measured |= {each.switch for each in target.measurements if observable in each.observables}
    return settings.but(observable=observable, measured=frozenset(measured))


def _with_energy(settings: Settings, energy: float | None) -> Settings:
    """The energy of the level that is nearest to the one given."""
    target = settings.target
    for curves in target.measurements:
        if isinstance(curves, Curves):
            level = curves.level_nearest(curves.usual_energy if energy is None else energy)
            return settings.but(energy=float(curves.energies[level]))
    if energy is not None:
        raise InputError(f"energy chooses a correlator, and the {target.name} model has none")
    return settings
