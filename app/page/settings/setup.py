"""All that a visitor has set: the library's settings, and those of the page alone."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from app.page.explore.formulas import ACTION
from app.page.explore.physics import PHYSICS, numbers_of
from app.page.settings.continuum import following_size, keeping_the_ratio
from app.page.settings.options import OF_TRAJECTORIES, PAGE_DEFAULTS, PAGE_FIELDS
from sampler.frontend import (
    SECTOR_PLANE,
    SECTORS,
    SITES,
    InputError,
    Lattice,
    Settings,
    Target,
    resolve,
    unknown,
)
from sampler.schema.catalogue import DEFAULT_MODEL, model_chosen_by
from sampler.schema.kinds import Number, Role
from sampler.schema.table import (
    FIELDS,
    PLAIN_HMC,
    names_of_the_model,
    names_with,
    setting_names,
)

# What one visitor may ask of a shared server. The command line goes further.
MAX_SCRATCH_BYTES = 2**28
MAX_ITERATION_SECONDS = 120.0
MAX_CHAINS = 16
_LIVE_WARMUP_SECONDS = 0.04  # Brief, because a slider waits for it.

_KEPT_WITH_NEW_MODEL = (
    "seed",
    "left",
    "update",
    "window",
    "wolff_s",
    "lesson",
    "view",
    "colour",
    "below",
    "stop",
    "show",
    "hide",
    *PAGE_DEFAULTS,
)
_OF_THE_CHAINS = {
    *(FIELDS.keys() - {"observable", "energy"}),
    *(name for name in PAGE_FIELDS if name.startswith("left")),
    *("fixed_ratio", "placed", "jacobian"),
}
# Choices that are made for the moment, each with the settings whose change ends it.
_ENDED_BY = {
    "jacobian": {"model", "lattice", "update", "tab"},
    "placed": {"start", ACTION},
    "show": {"tab"},
    "hide": {"tab"},
    "judged": _OF_THE_CHAINS,
}
# Each side's menu, and what comes before the name of its update's parameter.
_MENUS = {"left": "left_", "update": ""}


def _parsed(values: Mapping[str, Any]) -> dict[str, Any]:
    """The library checks its own settings later."""
    given = {name: value for name, value in values.items() if value is not None}
    for name, value in given.items():
        if name in PAGE_FIELDS:
            given[name] = PAGE_FIELDS[name].parse(str(value) if name == "pace" else value)
        elif name not in setting_names():
            raise unknown("setting", name, [*setting_names(), *PAGE_FIELDS])
    return given


def with_model_named(values: dict[str, Any]) -> dict[str, Any]:
    """A setting such as `action` chooses its model, which must stay when that setting goes."""
    chosen = model_chosen_by(values)
    if chosen == DEFAULT_MODEL or values.keys() & {"model", "lattice"}:
        return values
    return {"model": chosen} | values


def _of_the_library(given: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in given.items() if name not in PAGE_FIELDS}


def _of_the_model(given: Mapping[str, Any]) -> dict[str, Any]:
    names = *names_of_the_model(), "fixed_ratio"  # The ratio sets the model's size.
    return {name: value for name, value in given.items() if name in names}


def _page_values(target: Target, given: Mapping[str, Any]) -> dict[str, Any]:
    asks_for_sites = bool(given.keys() & {"site_x", "site_y"}) and SITES in target.planes
    axes = given.get("axes", SITES if asks_for_sites else target.planes[0])
    if axes not in target.planes:
        raise InputError(f"axes cannot be {axes} for the {target.name} model")
    usual = {
        "axes": axes,
        "site_x": 0,
        "site_y": min(1, target.n_sites - 1),
        "colour": "sector" if axes == SECTORS else "plain",
        "probes": axes == SECTORS and target.lattice is not None,  # That view has no contours.
    }
    page = PAGE_DEFAULTS | usual | {name: given[name] for name in given if name in PAGE_FIELDS}
    if target.portrait:
        page.setdefault("below", "field")
    elif page.get("below") == "field":  # It is left over from another model.
        del page["below"]
    switches = [numbers.switch for numbers in numbers_of(target)]
    if any(FIELDS[switch].parse(given[switch]) for switch in switches if switch in given):
        page.setdefault("below", PHYSICS)  # Whoever asks for these numbers wants to see them.
    elif not switches and page.get("below") == PHYSICS:
        del page["below"]
    for name in ("site_x", "site_y"):
        Number(name, "", "", 0, target.n_sites - 1, whole=True).parse(page[name])
    if page["site_x"] == page["site_y"] and target.n_sites > 1:
        raise InputError("site_x and site_y must be different sites")
    if "placed" in page and target.dimension != 2:
        raise InputError("placed applies only to a model of two dimensions")
    return page


def _right_side(settings: Settings, given: Mapping[str, Any]) -> Settings:
    affordable = settings.iterations_in(_LIVE_WARMUP_SECONDS, least=20, most=200)
    brief_warmup = min(settings.warmup, affordable)
    return settings.but(
        chains=1,
        start=settings.start if "start" in given else "central",
        warmup=settings.warmup if "warmup" in given else brief_warmup,
    )


def _left_side(right: Settings, given: Mapping[str, Any], update: str) -> Settings:
    if update == PLAIN_HMC:
        return right.with_update(PLAIN_HMC)
    parameters = {name: given.get(f"left_{name}") for name in names_with(Role.UPDATE)}
    other = resolve(_of_the_library(given) | {"update": update} | parameters)
    return right.with_jump(other.written_jump)


def _left_trajectories(given: Mapping[str, Any]) -> dict[str, Any]:
    own = {name: given[f"left_{name}"] for name in OF_TRAJECTORIES if f"left_{name}" in given}
    if "integrator" in own:
        resolve(_of_the_library(given) | own)  # It refuses one that the model does not take.
    return own


def _without_jacobian(side: Settings) -> Settings:
    """Only ever a live side: files and jobs take `Setup.settings` or `Setup.library_values`."""
    if side.written_update.without_jacobian is None:
        raise InputError("jacobian can be off only for the toy model's radial update")
    return side.but(omits_jacobian=side.jump is not None)


def _check_bounds(settings: Settings) -> None:
    target = settings.target
    advice = "the command line has no such limit"
    if target.scratch_bytes > MAX_SCRATCH_BYTES:
        most = target.n_slices * MAX_SCRATCH_BYTES // target.scratch_bytes
        raise InputError(f"on {target.n_sites} sites, the page goes up to n_t = {most}; {advice}")
    if settings.iteration_seconds > MAX_ITERATION_SECONDS:
        raise InputError(f"one iteration would take minutes: lower n_md or n_t; {advice}")
    if settings.chains > MAX_CHAINS:
        raise InputError(f"the page runs at most {MAX_CHAINS} chains; {advice}")


def _plain_hmc(settings: Settings) -> dict[str, Any]:
    """As a width of 0 where there is one, so that its slider can switch the update on again."""
    plain = settings.with_update(PLAIN_HMC)
    if plain.written_jump.parameter == 0:
        return {"update": plain.written_jump.name, **plain.parameter_values}
    return {"update": PLAIN_HMC}


@dataclass(frozen=True)
class Setup:
    """`given` holds only what was set, so that defaults go on following the model and its size."""

    given: Mapping[str, Any]
    settings: Settings
    page: Mapping[str, Any]
    sides: tuple[Settings, Settings]
    #: Parameters that the visitor has set, while the chosen update has no use for them.
    shelved: Mapping[str, Any] = dataclasses.field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Setup":
        setup = cls.of_any_cost(values)
        _check_bounds(setup.settings)
        _check_bounds(setup.sides[0])
        return setup

    @classmethod
    def of_any_cost(cls, values: Mapping[str, Any]) -> "Setup":
        """Everything is derived here, anew, from the values alone."""
        given = with_model_named(_parsed(values))
        settings = resolve(_of_the_library(given))
        if "fixed_ratio" in given:
            given = following_size(settings.target, given["fixed_ratio"]) | given
            settings = resolve(_of_the_library(given))
        if given.get("update") == PLAIN_HMC:
            given = _parsed(given | _plain_hmc(settings))
        page = _page_values(settings.target, given)
        right = _right_side(settings, given)
        left = _left_side(right, given, page["left"])
        left = left.but(**_left_trajectories(given))
        if not page["jacobian"]:
            right = _without_jacobian(right)
        return cls(given, settings, page, (left, right))

    @classmethod
    def salvaged(
        cls, values: Mapping[str, Any], base: Mapping[str, Any]
    ) -> tuple["Setup", list[str]]:
        """Keep every good value, and say what is wrong with each bad one."""
        setup, problems = _with_good_values(cls.of, base, values)
        return setup.following_the_size(), problems

    def following_the_size(self) -> "Setup":
        """A link spells out settings such as N_MD. Where they are the defaults, they stay so."""
        names = ("n_md", "observable", "energy", *names_with(Role.UPDATE))
        others = {name: value for name, value in self.library_values.items() if name not in names}
        usual = resolve(others).to_dict()
        now = self.settings.to_dict()
        same = [name for name in names if usual.get(name) == now.get(name)]
        if self.settings.integrator == self.settings.target.defaults.integrator:
            same.append("integrator")
        return Setup.of({name: value for name, value in self.given.items() if name not in same})

    @property
    def library_values(self) -> dict[str, Any]:
        return _of_the_library(self.given)

    @property
    def plane(self) -> tuple[int, int]:
        sites = self.page["site_x"], self.page["site_y"]
        return SECTOR_PLANE if self.page["axes"] == SECTORS else sites

    @property
    def is_clickable(self) -> bool:
        """Whether a point of the plot is a whole field."""
        return self.settings.target.dimension == 2 and self.page["axes"] == SITES

    @property
    def placed(self) -> tuple[float, float] | None:
        x, _, y = self.page.get("placed", "").partition(",")
        return (float(x), float(y)) if x else None

    def replaced(self, values: Mapping[str, Any]) -> "Setup":
        """A preset, lesson or run file: only what is open, and presenting, stay."""
        names = "tab", "below", "lesson", "view", "present"
        kept = {name: self.given.get(name) for name in names}
        return Setup.of(kept | dict(values)).following_the_size()

    def with_lattice(self, lattice: Lattice, couplings: Mapping[str, Any]) -> "Setup":
        """U, β, κ and N_t stay as they are shown, unless the lattice's file has its own."""
        target = self.settings.target
        kept = dict(target.settings) if target.lattice else {}
        if "u" in couplings:  # An NSL file's hopping includes κ.
            kept.pop("kappa", None)
        return self.changed({"lattice": lattice, **kept, **couplings})

    def changed(self, changes: Mapping[str, Any]) -> "Setup":
        """What a control does. Earlier choices stay, as far as they fit the model as it then is."""
        given = dict(self.given)
        for name, causes in _ENDED_BY.items():
            if causes & changes.keys():
                given.pop(name, None)
        if changes.keys() & {"model", "lattice"}:
            return self._with_another_model(given, changes)
        changes = dict(changes)
        changes |= keeping_the_ratio(self.settings.target, given.get("fixed_ratio"), changes)
        shelved = dict(self.shelved)
        if changes.keys() & {"site_x", "site_y"}:  # Whoever chooses a site wants to see it.
            given["axes"] = None
        if changes.get("update") not in (None, PLAIN_HMC) and given.get("n_radial") in (0, "0"):
            given["n_radial"] = None
        for menu in _MENUS.keys() & changes.keys():
            self._carry_parameter(menu, changes[menu], given, shelved)
        for name, other in (("site_x", "site_y"), ("site_y", "site_x")):
            if other not in changes and str(changes.get(name)) == str(self.page[other]):
                changes[other] = self.page[name]  # They swap, rather than be the same.
        setup = Setup.of(_still_fitting(given, changes) | changes)
        if setup.settings.target != self.settings.target:
            return setup
        shelved = {name: value for name, value in shelved.items() if name not in changes}
        return dataclasses.replace(setup, shelved=shelved)

    def _carry_parameter(
        self, menu: str, update: Any, given: dict[str, Any], shelved: dict[str, Any]
    ) -> None:
        """A parameter that was set goes from update to update, or waits on the shelf."""
        prefix = _MENUS[menu]
        for name in names_with(Role.UPDATE):
            value = given.pop(prefix + name, None)
            if value is not None and FIELDS[name].parse(value) != 0:  # A 0 is plain HMC.
                shelved[prefix + name] = value
        chosen = self.settings.target.update_named(update)
        if chosen and chosen.parameter:
            name = prefix + chosen.parameter.field.name
            given[name] = shelved.pop(name, None)

    def _with_another_model(self, given: Mapping[str, Any], changes: Mapping[str, Any]) -> "Setup":
        """A side keeps its update if the new model has that too."""
        kept = {name: given.get(name) for name in _KEPT_WITH_NEW_MODEL}
        target = Setup.of_any_cost(_of_the_model(changes)).settings.target
        if target.portrait and not self.settings.target.portrait:
            kept["below"] = None  # So that the new panel comes up.
        return Setup.of(_still_fitting(kept, changes) | dict(changes))

    def notes_after(self, changes: Mapping[str, Any]) -> list[str]:
        """If a side has kept a parameter that is not its new update's usual one."""
        notes = []
        for (menu, prefix), side in zip(_MENUS.items(), self.sides, strict=True):
            parameter = side.written_update.parameter
            if menu not in changes or side.jump is None or parameter is None:
                continue
            value = side.jump.parameter
            field = parameter.field
            if prefix + field.name not in changes and value != parameter.default:
                notes.append(
                    f"{field.label} stays at {value:g}. Empty its box to get this update's usual "
                    f"value, {parameter.default:g}."
                )
        return notes


def _with_good_values(
    derive: Callable[[Mapping[str, Any]], Setup], base: Mapping[str, Any], values: Mapping[str, Any]
) -> tuple[Setup, list[str]]:
    """The base with each of the values that `derive` takes, and why it refused the others."""
    try:
        return derive({**base, **values}), []
    except InputError:
        setup = derive(base)
    refused: dict[str, str] = {}
    names = sorted(values, key=lambda name: name not in ("model", "lattice"))  # These first.
    for _ in range(2):  # A value can be right only together with a later one.
        untaken = [name for name in names if name not in setup.given or name in base]
        for name in untaken:
            try:
                setup = derive({**setup.given, name: values[name]})
                refused.pop(name, None)
            except InputError as error:
                refused[name] = str(error)
    return setup, list(refused.values())


def _still_fitting(given: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Without the choices that the changed model refuses, such as a site that it no longer has.

    A choice that merely costs too much stays, so that the visitor decides what to lower.
    """
    if not _of_the_model(changes):
        return dict(given)
    model = _of_the_model({**given, **changes})
    choices = {name: value for name, value in given.items() if name not in model}
    fitting, _ = _with_good_values(Setup.of_any_cost, model, choices)
    return {name: value for name, value in given.items() if name in fitting.given}
