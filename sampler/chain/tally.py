"""What is kept of one chain's draws: counts, and histories of its own and its probes' values.

Observables are kept by name. One that is added to a running chain gets histories of its own,
which begin there.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sampler.arrays import Array
from sampler.chain.chain import Block
from sampler.chain.energy_error import BINS, EnergyErrors
from sampler.chain.iteration import ACCEPTED, COUNTS, CROSSINGS, FIRST_OBSERVABLE, SECTOR, UNSTABLE
from sampler.chain.probes import SCOUT_RECORDS, Probes
from sampler.settings.settings import Settings
from sampler.statistics.extremes import Extremes
from sampler.statistics.history import History

MOST_BINS = 2**16  # A history keeps single draws up to this length, in 1 MB for each series.
_FEWEST_BINS = 64  # However many series there are, τ_int needs some.
_PROBE_BINS = 1024  # Only the mean of the probes' shifts and its error are needed.
_WEIGHTLESS_RISE = 14.0  # In S. The density is then under a millionth of what it was.
_SCOUT_BINS = 64  # Scouts are few, and the scatter of these bins gives their error.
_UNSTABLE_STARTS = 32  # Their median tells well enough where they lie.
_SERIES_WITH_ALL_BINS = 128  # With more series than this in a run, each gets fewer bins.


def _history(columns: int, chains: int, most_bins: int) -> History:
    share = most_bins * _SERIES_WITH_ALL_BINS // (columns * chains)
    return History.empty(columns, min(max(share, _FEWEST_BINS), most_bins))


def _scout_history(columns: int) -> History:
    return History.empty(columns, _SCOUT_BINS, SCOUT_RECORDS)


@functools.lru_cache(maxsize=256)
def places_of(wanted: tuple[str, ...], among: tuple[str, ...], first: int = 0) -> slice | list[int]:
    """The columns of these names, if `among` begin at the column `first`. A slice saves a copy."""
    place = {name: column for column, name in enumerate(among, first)}
    columns = [place[name] for name in wanted]
    if columns == list(range(columns[0], columns[-1] + 1)):
        return slice(columns[0], columns[-1] + 1)
    return columns


@dataclass
class Track:
    """Observables that have been measured since the same iteration."""

    names: tuple[str, ...]
    draws: History
    shifts: History  # By probe: each observable where it landed, less that at its origin.
    scouts: History  # Each bin holds whole scouts.
    extremes: Extremes  # Of the probes' origins and landings.

    @classmethod
    def empty(cls, names: tuple[str, ...], chains: int, most_bins: int) -> "Track":
        draws = _history(len(names), chains, most_bins)
        shifts = _history(len(names), chains=1, most_bins=_PROBE_BINS)
        return cls(names, draws, shifts, _scout_history(len(names)), Extremes.empty(len(names)))

    def copy(self) -> "Track":
        """With arrays of its own, so that it can grow."""
        histories = self.draws.copy(), self.shifts.copy(), self.scouts.copy()
        return Track(self.names, *histories, self.extremes.copy())

    def only(self, names: tuple[str, ...]) -> "Track":
        """A view of some of its observables, for analysis."""
        if names == self.names:
            return self
        columns = places_of(names, self.names)
        return Track(
            names,
            self.draws.columns(columns),
            self.shifts.columns(columns),
            self.scouts.columns(columns),
            self.extremes.columns([self.names.index(name) for name in names]),
        )


@dataclass
class CurveTrack:
    draws: History
    scouts: History

    @classmethod
    def empty(cls, columns: int, chains: int, most_bins: int) -> "CurveTrack":
        return cls(_history(columns, chains, most_bins), _scout_history(columns))


@dataclass
class Tally:
    counts: Array = field(default_factory=lambda: np.zeros(COUNTS.stop))  # Of the COUNTS columns.
    #: Of the ACCEPTED columns, for the errors of their rates.
    accepted: History = field(default_factory=lambda: History.empty(2, BINS))
    energy_errors: EnergyErrors = field(default_factory=EnergyErrors)
    tracks: list[Track] = field(default_factory=list)
    curves: dict[str, CurveTrack] = field(default_factory=dict)  # By their measurement's switch.
    iterations: int = 0
    probes: int = 0
    scout_records: int = 0
    elsewhere: int = 0  # Landings and scouts' records in another sector than their origin.
    cpu_seconds: float = 0.0
    reach: float = 0.0  # The largest moving observable at which the run found weight.
    resonant_step: float = math.nan  # The least ε that `ResonanceTest` has found.
    #: By observable: its values at the draws from which the first unstable trajectories set out.
    unstable_starts: dict[str, list[float]] = field(default_factory=dict)

    @classmethod
    def empty(cls, settings: Settings, most_bins: int = MOST_BINS) -> "Tally":
        tally = cls()
        tally.follow(settings, most_bins)
        return tally

    def follow(self, settings: Settings, most_bins: int = MOST_BINS) -> None:
        """Keep what these settings measure: begin what is new, and drop what they leave out."""
        tracks = []
        for track in self.tracks:
            still_measured = tuple(name for name in track.names if name in settings.observables)
            if still_measured == track.names:
                tracks.append(track)
            elif still_measured:
                tracks.append(track.only(still_measured).copy())
        known = {name for track in tracks for name in track.names}
        new = tuple(name for name in settings.observables if name not in known)
        if new:
            tracks.append(Track.empty(new, settings.chains, most_bins))
        self.tracks = tracks

        curves = {}
        for each in settings.curves:
            if each.switch in self.curves:
                curves[each.switch] = self.curves[each.switch]
            else:
                curves[each.switch] = CurveTrack.empty(each.n_columns, settings.chains, most_bins)
        self.curves = curves

    def track_of(self, name: str) -> Track:
        return next(track for track in self.tracks if name in track.names)

    def history_of(self, name: str) -> History:
        track = self.track_of(name)
        return track.draws.column(track.names.index(name))

    def add(self, block: Block) -> None:
        records = block.records
        names = tuple(block.settings.observables)
        self.iterations += len(records)
        self.counts += np.einsum("ij->j", records[:, COUNTS])  # A faster sum over the rows.
        self.cpu_seconds += block.cpu_seconds
        self.accepted.add(records[:, ACCEPTED])
        self.energy_errors.add(block.energy_changes)
        for track in self.tracks:
            track.draws.add(records[:, places_of(track.names, names, FIRST_OBSERVABLE)])
        for switch, values in block.curves.items():
            self.curves[switch].draws.add(values)
        self._note_reach(records, block.settings)
        self._note_unstable(records, names)
        if block.probes:
            self.add_probes(block.probes, block.settings)
        self.resonant_step = float(np.fmin(self.resonant_step, block.resonant_step))

    def _note_unstable(self, records: Array, names: tuple[str, ...]) -> None:
        """Such a trajectory is rejected, so the chain still stands at its start."""
        rows = np.flatnonzero(records[:, UNSTABLE])[:_UNSTABLE_STARTS]
        if not len(rows):
            return
        for column, name in enumerate(names, FIRST_OBSERVABLE):
            values = self.unstable_starts.setdefault(name, [])
            values += records[rows[: _UNSTABLE_STARTS - len(values)], column].tolist()

    def add_probes(self, probes: Probes, settings: Settings) -> None:
        names = tuple(settings.observables)
        shifts = probes.landed - probes.origins
        self.probes += len(shifts)
        self.elsewhere += int(np.count_nonzero(probes.landed[:, CROSSINGS]))
        self._note_reach(probes.landed, settings)
        for track in self.tracks:
            columns = places_of(track.names, names, FIRST_OBSERVABLE)
            track.shifts.add(shifts[:, columns])
            track.extremes.add(probes.origins[:, columns], probes.landed[:, columns])
        if not len(probes.scouted):
            return
        self.scout_records += len(probes.scouted)
        home = probes.scout_origins[:, SECTOR].repeat(SCOUT_RECORDS)
        self.elsewhere += int(np.count_nonzero(probes.scouted[:, SECTOR] != home))
        self._note_reach(probes.scouted, settings)
        for track in self.tracks:
            track.scouts.add(probes.scouted[:, places_of(track.names, names, FIRST_OBSERVABLE)])
        for switch, values in probes.curves.items():
            self.curves[switch].scouts.add(values)

    def _note_reach(self, records: Array, settings: Settings) -> None:
        """It tells whether the model's grid covers all the weight."""
        if settings.target.exact_grid:
            # A scout that begins far out proves no weight there before it has come down.
            first_action = self.history_of("action").origin[0]
            has_weight = records[:, column_of("action", settings)] < first_action + _WEIGHTLESS_RISE
            reaches = records[:, column_of(settings.target.defaults.moving_observable, settings)]
            self.reach = float(reaches.max(initial=self.reach, where=has_weight))


def column_of(name: str, settings: Settings) -> int:
    """Where a record holds this observable."""
    return FIRST_OBSERVABLE + list(settings.observables).index(name)


def _track_numbers(tally: Tally) -> dict[str, int]:
    """Which track holds each observable."""
    numbers: dict[str, int] = {}
    for number, track in enumerate(tally.tracks):
        numbers |= dict.fromkeys(track.names, number)
    return numbers


def shared_tracks(names: Sequence[str], tallies: Sequence[Tally]) -> list[list[Track]]:
    """The observables in groups that can be analysed together, with a track for each chain."""
    track_numbers = [_track_numbers(tally) for tally in tallies]
    groups: dict[tuple[int, ...], list[str]] = {}
    for name in names:  # Two belong together if they share a track in every chain.
        in_each_chain = tuple(numbers[name] for numbers in track_numbers)
        groups.setdefault(in_each_chain, []).append(name)
    shared = []
    for group in groups.values():
        shared.append([tally.track_of(group[0]).only(tuple(group)) for tally in tallies])
    return shared
