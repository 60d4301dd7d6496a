"""All that is known about older files. The readers ask here, and otherwise know today's format.

The rule is that a released file goes on with the algorithm and the reading with which it began.
To change a format, append one `Change` to its list below. That raises the version which is
written, and tells the readers what the older files mean. Write fixtures with the release first.
"""

import contextlib
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.chain.iteration import COUNTS, EXTRA_STEPS, UNSTABLE
from sampler.errors import InputError, quote
from sampler.models.formula.parser import parse
from sampler.models.formula.writing import to_text
from sampler.models.target import Target
from sampler.notes import note
from sampler.saving.same_model import signature_of
from sampler.schema.kinds import Role
from sampler.schema.table import EXACT, LEAPFROG, names_with
from sampler.settings.overriding import SIGNATURE
from sampler.settings.settings import Settings
from sampler.updates.walker import STATUS
from sampler.version import __version__

FIRST_VERSION = 1  # Also that of a file which was written by hand, and names none.


@dataclass(frozen=True)
class Change:
    """How one version of a format differs from the version before."""

    summary: str
    #: What an older file means if it leaves a setting out, such as {"integrator": LEAPFROG}.
    former_defaults: Mapping[str, Any] = field(default_factory=dict)
    #: Columns of today's record that older saved runs lack. They are zero in the older draws.
    new_columns: tuple[int, ...] = ()
    #: Turns today's settings into those with which an older saved run goes on, however often it
    #: is resumed. It is for what no user can set, and may warn with `note`.
    former_algorithm: Callable[[Settings], Settings] | None = None
    #: Whether an older file's formula was read by a guess, where it has two readings.
    guessed_formulas: bool = False


# No release that guessed could read a formula with one of these.
_NEWER_SPELLING = re.compile(
    r"[\\$z𝑧𝑒∣∛¼-¾⅓-⅞\u2061\u2062]|pow|cbrt|si?gn|arsinh|log_|√[0-9]+\s*[(\[{]", re.I
)


def _as_it_was_guessed(action: Any) -> Any:
    """A text that has the guessed reading today. Mostly that is the action itself."""
    if not isinstance(action, str) or _NEWER_SPELLING.search(action):
        return action
    try:
        guess = parse(action, guessing=True)
    except InputError:
        return action
    with contextlib.suppress(InputError):
        if parse(action) == guess:
            return action
    return to_text(guess)


def _with_guessed_formula(settings: dict[str, Any], by_hand: bool = False) -> dict[str, Any]:
    """A file that was written by hand may be new, so a formula with one reading gets that one."""
    action = settings.get("action")
    guess = _as_it_was_guessed(action)
    if guess is action:
        return settings
    if by_hand:
        with contextlib.suppress(InputError):
            reading = to_text(parse(str(action)))
            note(f"The formula is read as {reading}. Ergoscope 0.2.0 misread it as {guess}.")
            return settings
    note(
        f"The formula {action} keeps the reading of this file's older format, which is {guess}. "
        "If you meant something else, write it with brackets and start a new run."
    )
    return settings | {"action": guess}


@dataclass
class Format:
    files: str  # As a message names them.
    changes: list[Change]  # The first leads to version 2.

    @property
    def latest(self) -> int:
        return FIRST_VERSION + len(self.changes)

    def version_of(self, stored: object) -> int:
        """The version that a file names. One that this release does not know is refused."""
        text = str(stored)
        if text in map(str, range(FIRST_VERSION, self.latest + 1)):
            return int(text)
        raise InputError(
            f"format version {text if text.isdecimal() else quote(stored)} is unknown to "
            f"Ergoscope {__version__}, which reads {self.files} up to version {self.latest}; "
            "a newer release may read it"
        )

    def changes_since(self, version: int) -> list[Change]:
        return self.changes[version - FIRST_VERSION :]

    def with_former_defaults(
        self, settings: Mapping[str, Any], version: int, by_hand: bool = False
    ) -> dict[str, Any]:
        """A file's settings, with those spelt out whose default or reading has changed since."""
        spelt_out = dict(settings)
        for change in self.changes_since(version):  # The oldest is the one that the file meant.
            for name, value in change.former_defaults.items():
                spelt_out.setdefault(name, value)
            if change.guessed_formulas:
                spelt_out = _with_guessed_formula(spelt_out, by_hand)
        return spelt_out


_UNCOUNTED = (
    "This run began before unstable trajectories were counted, so the verdict can miss that its "
    "steps are too large somewhere. A new run is checked for that, and halves such steps."
)


def _as_in_format_1(settings: Settings) -> Settings:
    if settings.target.defaults.may_need_halving:
        note(_UNCOUNTED)
    return _hopping_by_metropolis(settings)


def _hopping_by_metropolis(settings: Settings) -> Settings:
    if not (settings.jump and settings.written_update.by_metropolis):
        return settings
    note(
        "This run goes on with the Metropolis test for its hop, as it began. A hop such as -x is "
        "then always accepted, so an even thin or n_radial can leave one sign only, and the "
        "verdict can be wrong. A new run does not have this fault."
    )
    return settings.but(hops_by_metropolis=True)


_HALVING_BY_DEFAULT = Change(
    "Formulas and own models halve their steps by default. No formula's reading is guessed.",
    former_defaults={"integrator": LEAPFROG},
    guessed_formulas=True,
)

# Finished ones, and the folders of unfinished ones.
SAVED_RUNS = Format(
    "saved runs",
    [
        Change(
            "A user's hop gets Barker's test. Unstable trajectories and extra steps are counted. "
            "Checkpoints hold the histories of ΔH and of the acceptances.",
            new_columns=(UNSTABLE, EXTRA_STEPS),
            former_algorithm=_as_in_format_1,
            guessed_formulas=True,
        )
    ],
)
SCAN_TABLES = Format(
    "tables",
    [
        Change("Acceptances have errors. No formula's reading is guessed.", guessed_formulas=True),
        Change("Optional columns hold a grid, and each point's settings, means and CPU time."),
    ],
)
RUN_FILES = Format(
    "run files",
    [
        Change(
            f"{_HALVING_BY_DEFAULT.summary} The force is chosen by a rule.",
            former_defaults={**_HALVING_BY_DEFAULT.former_defaults, "force": EXACT},
            guessed_formulas=True,
        ),
        Change("Optional tables hold the best settings, and what tuning found out."),
    ],
)
LESSONS = Format(
    "lessons",
    [
        Change("Chapters, controls, predictions, figures and links."),
        _HALVING_BY_DEFAULT,
        Change("Maps, links to jobs, and the values that a published site records."),
    ],
)


def has_figures_and_predictions(lesson_version: int) -> bool:
    """The first lessons showed no images, and a line ??? was plain text in them."""
    return lesson_version > FIRST_VERSION


def has_checksums(run_version: int) -> bool:
    return run_version > FIRST_VERSION


def as_it_began(settings: Settings, began_in: int) -> Settings:
    """The settings with which a saved run goes on, if its first draws were of this version."""
    for change in reversed(SAVED_RUNS.changes_since(began_in)):
        if change.former_algorithm:
            settings = change.former_algorithm(settings)
    return settings


def as_first_given(given: dict[str, Any], began_in: int) -> dict[str, Any]:
    """The settings of a command that resumes a run, and may repeat the formula that began it."""
    if any(change.guessed_formulas for change in SAVED_RUNS.changes_since(began_in)):
        return _with_guessed_formula(given)
    return given


def lacking_columns(version: int) -> list[int]:
    """The columns of today's record that a saved run of this version lacks, from left to right."""
    changes = SAVED_RUNS.changes_since(version)
    return sorted(column for change in changes for column in change.new_columns)


def with_all_columns(rows: Array, version: int) -> Array:
    """Rows that begin with a record of this version, as they would be today."""
    for column in lacking_columns(version):
        rows = np.insert(rows, column, 0.0, axis=-1)
    return rows


def recorded_settings(kind: Format, stored: Mapping[str, Any], version: int) -> dict[str, Any]:
    """Those of a saved run or of a scan's table, which names every setting that it knew."""
    settings = kind.with_former_defaults(stored, version)
    settings.setdefault("integrator", LEAPFROG)  # At first there was no other.
    settings.setdefault("force", EXACT)  # Likewise.
    for switch in names_with(Role.MEASUREMENT):
        settings.setdefault(switch, False)
    return settings


def upgraded_without_model(values: dict[str, Any]) -> dict[str, Any]:
    """A checkpoint's values, with today's keys for the layout of its draws."""
    if "stretches" not in values:
        raise InputError("an early release wrote it without names; resume it with your model")
    return {"stretch_versions": [values["format_version"]] * len(values["stretches"])} | values


def upgraded_checkpoint(
    values: dict[str, Any], settings: Settings, stored: Mapping[str, Any]
) -> dict[str, Any]:
    """A checkpoint's values with today's keys. `stored` are the settings it was written with."""
    version = SAVED_RUNS.version_of(values["format_version"])
    values = dict(values)
    if "tracks" not in values:
        _name_what_has_no_names(values, settings, _former_observables(settings.target, stored))
    values.setdefault("unstable_starts", {})
    values = upgraded_without_model(values)
    # The former test for resonance measured much the same, but took no account of a jump.
    former_step = math.nan if settings.jump else values.get("relative_spread", math.nan)
    values.setdefault("resonant_step", former_step)
    for column in lacking_columns(version):
        if column < COUNTS.stop:
            values["counts"] = np.insert(values["counts"], column, 0.0)
    status = np.zeros(1, STATUS)  # A new counter is counted in a new field of it.
    for name in values["state.status"].dtype.names:
        status[name] = values["state.status"][name]
    return values | {"state.status": status}


def upgraded_result(result: dict[str, Any], version: int) -> dict[str, Any]:
    """The result that a finished run holds, with today's keys."""
    if "checks" not in result:
        result = _without_probes(result)
    result.setdefault("better_update", None)
    result.setdefault("energy_error", None)
    result["acceptance"] = {"hmc_error": None, "radial_error": None} | result["acceptance"]
    for entry in result["observables"].values():
        entry.setdefault("lacks", None)
    return result | {"settings": recorded_settings(SAVED_RUNS, result["settings"], version)}


def uncounted_warning(result: Mapping[str, Any]) -> list[str]:
    """For a finished run of a formula or an own model, if its trajectories were not counted."""
    settings = result["settings"]
    if "unstable" in result or not (settings.get("action") or settings.get(SIGNATURE)):
        return []
    return [_UNCOUNTED]


def upgraded_scan_row(row: Mapping[str, str]) -> dict[str, str]:
    """The tables of earlier releases lack some columns, whose cells are then empty."""
    added = ["crossings", "slowest_observable", "slowest_tau_int", "off", "needed_steps", "reason"]
    added += ["hmc_acceptance_error", "radial_acceptance_error"]
    return dict.fromkeys(added, "") | dict(row)


def _former_observables(target: Target, stored: Mapping[str, Any]) -> tuple[str, ...]:
    """The model's observables as they were when these settings were stored, in that order.

    Its user's own ones stand together, and may have been added to or rearranged since.
    """
    names = list(target.observables)
    before = stored.get(SIGNATURE)
    now = signature_of(target).get(SIGNATURE)
    if before and now and now["observables"]:
        first = min(names.index(name) for name in now["observables"])
        names[first : first + len(now["observables"])] = before["observables"]
    return tuple(names)


def _name_what_has_no_names(
    values: dict[str, Any], settings: Settings, former: Sequence[str]
) -> None:
    """Releases up to 0.2.0 stored no names. Their observables are the first of the model's."""
    names = former[: len(values["observables.origin"])]
    values["tracks"] = [names]
    values["curves"] = [each.switch for each in settings.curves]
    values["stretches"] = [(0, names)]
    values["iterations"] = values["observables.count"]
    values["probes"] = values.get("shifts.count", 0)
    values["scout_records"] = values.get("scouts.count", 0)
    values.setdefault("elsewhere", 0)
    values.setdefault("reach", 0.0)


def _without_probes(result: dict[str, Any]) -> dict[str, Any]:
    """Give a result that was judged without probes today's keys, and a warning."""
    unknown = dict.fromkeys(["bias", "bias_error", "rank_r_hat", "ess_bulk", "ess_tail"])
    result["observables"] = {name: unknown | each for name, each in result["observables"].items()}
    for level in result.get("correlators", []):
        level["bias"] = level["bias_error"] = [None] * len(level["mean"])
    probes: dict[str, Any] = {
        "count": 0,
        "scouts": 0,
        "crossed": None,
        "missed_weight": None,
        "off": [],
    }
    warning = "This run was judged without probes, so its verdict can miss a trapped chain."
    return result | {
        "advice": [warning],
        "needed_steps": None,
        "exact_region": None,
        "checks": [],
        "slowest": {"observable": None, "tau_int": None},
        "probes": probes,
    }
