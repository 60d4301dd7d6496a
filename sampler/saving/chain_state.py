"""One chain's checkpoint as an .npz archive: all that its future and its analysis depend on.

Its keys have the form "part.field". The parts are `state`, three histories and the extremes
of each track of observables, and two histories for each family of curves. `tracks` and `curves`
list what they hold. `accepted` and `energy` are the histories of the acceptances and of ΔH.
"""

import dataclasses
import io
import json
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from sampler.chain.chain import ChainState
from sampler.chain.energy_error import EnergyErrors
from sampler.chain.tally import CurveTrack, Tally, Track
from sampler.parallel.leg import Checkpoint
from sampler.saving.migrations import SAVED_RUNS
from sampler.saving.saved_draws import Stretch
from sampler.settings.settings import Settings
from sampler.statistics.extremes import Extremes
from sampler.statistics.history import History

NOT_UNDERSTOOD = (ValueError, LookupError, TypeError)  # What values of another kind raise.
_AS_JSON = (
    "state.generator",
    "state.probe_generators",
    "tracks",
    "curves",
    "stretches",
    "stretch_versions",
    "checksums",
    "unstable_starts",
)
_TOTALS = ("counts", "iterations", "probes", "scout_records", "elsewhere", "cpu_seconds")
_EXTREMES = ("reach", "resonant_step")
_PLACEHOLDER_BINS = 2  # For a history of draws that the stored one replaces at once.


class Damaged(Exception):
    """A file is not as it was written. The message says which, and how."""


def _track_parts(number: int) -> tuple[str, str, str]:
    """The first track has no number, as in the files that had only one."""
    suffix = str(number) if number else ""
    return f"observables{suffix}", f"shifts{suffix}", f"scouts{suffix}"


def _curve_parts(switch: str) -> tuple[str, str]:
    return switch, f"scout_{switch}"


def _histories(tally: Tally) -> dict[str, History]:
    histories = {"accepted": tally.accepted, "energy": tally.energy_errors.history}
    for number, track in enumerate(tally.tracks):
        draws, shifts, scouts = _track_parts(number)
        histories[draws] = track.draws
        histories[shifts] = track.shifts
        histories[scouts] = track.scouts
    for switch, curves in tally.curves.items():
        draws, scouts = _curve_parts(switch)
        histories[draws] = curves.draws
        histories[scouts] = curves.scouts
    return histories


def write_state(
    checkpoint: Checkpoint,
    file: IO[bytes],
    stretches: Sequence[Stretch] = (),
    checksums: Sequence[int] = (),
    compact: bool = False,
) -> None:
    """`checksums` are those of the draws. With `compact`, a history's empty bins are left out."""
    state, tally = checkpoint
    values: dict[str, Any] = {
        "format_version": SAVED_RUNS.latest,
        "tracks": [track.names for track in tally.tracks],
        "unstable_starts": tally.unstable_starts,
        "energy.rises": tally.energy_errors.rises,
        "energy.diverged": tally.energy_errors.diverged,
        "curves": list(tally.curves),
        "stretches": [(stretch.first_row, stretch.names) for stretch in stretches],
        "stretch_versions": [stretch.version for stretch in stretches],
        "checksums": list(checksums),
    }
    values |= {key: getattr(tally, key) for key in _TOTALS + _EXTREMES}
    values |= {f"state.{key}": value for key, value in vars(state).items() if value is not None}
    for number, track in enumerate(tally.tracks):
        values |= {f"extremes{number}.{key}": value for key, value in vars(track.extremes).items()}
    for part, history in _histories(tally).items():
        values |= {f"{part}.{key}": value for key, value in vars(history).items()}
        if compact:
            values[f"{part}.bins"] = history.bins[: history.full_bins + 1]
            values[f"{part}.capacity"] = len(history.bins)
    values |= {key: json.dumps(values[key]) for key in _AS_JSON}
    np.savez(file, entries=len(values), **values)  # A zip archive does not guard its own index.


def _fields_of(part: str, kind: type, values: dict[str, Any]) -> dict[str, Any]:
    keys = {field.name: f"{part}.{field.name}" for field in dataclasses.fields(kind)}
    return {name: values[key] for name, key in keys.items() if key in values}


def _history(part: str, values: dict[str, Any], otherwise: History) -> History:
    """One that a checkpoint lacks begins where that ends."""
    stored = _fields_of(part, History, values)
    if not stored:
        return otherwise
    capacity = values.get(f"{part}.capacity")
    if capacity:  # It was written without its empty bins.
        empty_bins = capacity - len(stored["bins"])
        stored["bins"] = np.pad(stored["bins"], [(0, empty_bins), (0, 0), (0, 0)])
    return History(**stored)


def _tally(values: dict[str, Any]) -> Tally:
    tally = Tally(**{key: values[key] for key in _TOTALS + _EXTREMES})
    tally.unstable_starts = values["unstable_starts"]
    tally.accepted = _history("accepted", values, tally.accepted)
    history = _history("energy", values, tally.energy_errors.history)
    tally.energy_errors = EnergyErrors(history, **_fields_of("energy", EnergyErrors, values))
    for number, names in enumerate(values["tracks"]):
        draws, shifts, scouts = _track_parts(number)
        track = Track.empty(tuple(names), chains=1, most_bins=_PLACEHOLDER_BINS)
        track.draws = _history(draws, values, track.draws)
        track.shifts = _history(shifts, values, track.shifts)
        track.scouts = _history(scouts, values, track.scouts)
        if stored := _fields_of(f"extremes{number}", Extremes, values):
            track.extremes = Extremes(**stored)
        tally.tracks.append(track)
    for switch in values["curves"]:
        draws, scouts = _curve_parts(switch)
        columns = len(values[f"{draws}.origin"])
        curves = CurveTrack.empty(columns, chains=1, most_bins=_PLACEHOLDER_BINS)
        curves.draws = _history(draws, values, curves.draws)
        curves.scouts = _history(scouts, values, curves.scouts)
        tally.curves[switch] = curves
    return tally


def read_values(content: bytes) -> dict[str, Any]:
    """What an archive holds, once its own checksums have been verified."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {Path(each.filename).stem: archive.read(each) for each in archive.infolist()}
    except Exception:  # Damage can pass for encryption, compression and much else.
        raise Damaged from None
    arrays = {key: np.load(io.BytesIO(member)) for key, member in members.items()}
    values = {key: array if array.ndim else array.item() for key, array in arrays.items()}
    entries = values.pop("entries", None)
    if not values or entries not in (None, len(values)):
        raise Damaged
    SAVED_RUNS.version_of(values["format_version"])  # A newer one is refused as such.
    return values | {key: json.loads(values[key]) for key in _AS_JSON if key in values}


def stretches_in(values: dict[str, Any]) -> list[Stretch]:
    layouts = zip(values["stretches"], values["stretch_versions"], strict=True)
    return [Stretch(row, tuple(names), version) for (row, names), version in layouts]


def checkpoint_in(values: dict[str, Any], settings: Settings) -> Checkpoint:
    """From values with today's keys. It is ready to go on with these settings."""
    tally = _tally(values)
    tally.follow(settings)
    return Checkpoint(ChainState(**_fields_of("state", ChainState, values)), tally)
