"""What a user's model offers to the commands and the page. It all follows from its functions."""

import contextlib
import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from sampler.arrays import Array
from sampler.models.own.checked import CheckedFunctions
from sampler.models.own.cures import Cures
from sampler.models.own.declarations import StartsNear, hop_remedy, starts_in, turn_remedy
from sampler.models.own.failures import failure_error
from sampler.models.own.general import blind_search, general_updates, usual_n_md
from sampler.models.own.grid import Grid
from sampler.models.own.kernels import COMMON_SYMBOLS, TILT_SYMBOLS, CustomData
from sampler.models.own.search import hop_and_leaps
from sampler.models.own.signature import signature_of
from sampler.models.own.tails import measure_tails
from sampler.models.own.updates import OwnHop, own_hop, own_shift, turns
from sampler.models.parts import (
    HOP_ADVICE,
    NOT_FOR_ANGLES,
    Defaults,
    GaussianPart,
    Pit,
    Remedy,
    Sectors,
    Tails,
)
from sampler.models.planes import Plane, site_axes, usual_extent
from sampler.models.survey.landmarks import Survey
from sampler.models.target import Target
from sampler.schema.table import HALVING
from sampler.updates.leap import leaps
from sampler.updates.update import Update

_MOST_WATCHED = 1000  # So many of the first components are observables too.
_PYTHON_CALL_SECONDS = 2e-5


class OwnTarget(Target):
    n_sites = 0
    width = 1.0
    tails: Tails | None = None
    exact_grid: Grid | None = None
    may_not_be_finite = True
    may_hide_modes = True

    def __init__(self, name: str, functions: CheckedFunctions) -> None:
        self.name, self._functions = name, functions
        self.n_sites, self.width, self.centre, self.period = functions.space
        self._hop = functions.hop
        self._charge = functions.charges[0] if functions.charges else None
        if not self.period:
            point = functions.allowed[0]
            self.tails = measure_tails(functions.action, point, self.width, functions.observables)
        elif self.n_sites > 2 and not (self._hop or self._charge):
            # One or two angles have exact values, and random turns reach all their sectors.
            self.blind_spot = (
                "If these angles have a topological charge, the verdict cannot see it freeze. "
                f"Add the charge to the observables. {HOP_ADVICE}"
            )
        self.exact_grid = self._make_grid()

    # The core.

    def kernel_data(self) -> CustomData:
        functions, own = self._functions, list(self._functions.observables)
        return CustomData(
            evaluator=functions.evaluator_address(),
            observer=functions.observer_address(),
            n_observables=len(own),
            failure=np.zeros(1 + self.n_sites),
            period=float(self.period or 0),
            turns_freely=functions.turns_freely,
            shift=np.empty(0) if self._tilted_along is None else self._tilted_along,
            is_whole=np.array([name in functions.charges for name in own], bool),
            label=own.index(self._charge) if self._charge else 0,
            own_values=np.zeros(len(own)),
            shifted=np.zeros(self.n_sites),
        )

    @property
    def _tilted_along(self) -> Array | None:
        """Where the components show nothing, the tilt along the hop shows the sector."""
        return self._hop.shift if self._hop and self._functions.turns_freely else None

    @property
    def observables(self) -> dict[str, str]:
        own = {name: name for name in self._functions.observables}
        watched = range(min(self.n_sites, _MOST_WATCHED))
        if not self._functions.turns_freely:
            return COMMON_SYMBOLS | own | {f"x_{i}": f"x[{i}]" for i in watched}
        # The angles drift together, slowly and to no effect. Only their differences matter.
        common = {"action": "S"} if self._tilted_along is None else TILT_SYMBOLS
        return common | own | {f"dx_{i}": f"x[{i}] − x[{i - 1}]" for i in watched[1:]}

    @property
    def gradient_seconds(self) -> float:
        seconds = 1e-7 + 1e-8 * self.n_sites  # A guess: the user's code may do anything.
        if self._functions.run_in_python:
            seconds += _PYTHON_CALL_SECONDS
        if not self._functions.has_gradient:
            seconds *= 1 + self.n_sites
        return seconds

    @property
    def _action_seconds(self) -> float:
        return self.gradient_seconds / (2 if self._functions.has_gradient else 2 + 2 * self.n_sites)

    @functools.cached_property
    def updates(self) -> tuple[Update, ...]:
        if self.period:
            return (self.probe,)
        general = general_updates(
            self.n_sites, self.gradient_seconds, self._action_seconds, self.defaults
        )
        return (self._own_hop, *general) if self._hop else general

    @property
    def defaults(self) -> Defaults:
        moving = "action" if self._functions.turns_freely else "l1_norm"
        return Defaults(
            n_md=usual_n_md(self.n_sites),
            trajectory_length=self.width,
            observable=self._charge or ("action" if self.lacks(moving) else moving),
            moving_observable=moving,
            integrator=HALVING,
        )

    # Barriers.

    @property
    def starts(self) -> StartsNear:
        return starts_in(self._functions.space)

    @property
    def sectors(self) -> Sectors | None:
        return Sectors(observables=tuple(self._functions.charges)) if self._charge else None

    @functools.cached_property
    def survey(self) -> Survey:
        centre = np.zeros(self.n_sites) if self.centre is None else self.centre
        return Survey(self.kernel_data, centre, self.width, self.gradient_seconds)

    @property
    def probe(self) -> Update:
        seconds = self._action_seconds
        if self.period:
            return self._own_hop if self._hop else turns(self.period, seconds)
        if self._hop:  # There may be wells of which its user does not know.
            return hop_and_leaps(self._own_hop, leaps(self.width, seconds, self.survey.wells))
        return blind_search(self, seconds, for_scouts=False)

    @property
    def _own_hop(self) -> Update:
        assert self._hop is not None
        seconds = self._action_seconds
        if self._hop.function is None:
            assert self._hop.shift is not None
            return own_shift(self._hop.shift, seconds)
        hop_seconds = _PYTHON_CALL_SECONDS if self._hop.obstacle else seconds
        return own_hop(self._hop_data, seconds + hop_seconds)

    def _hop_data(self, by_barker: bool) -> OwnHop:
        return OwnHop(self._functions.hopper_address(), by_barker)

    @property
    def scout(self) -> Update:
        if self._hop or self.period:
            return self.probe
        return blind_search(self, self._action_seconds, for_scouts=True)

    def remedy(self, update: str) -> Remedy:
        if self.period:
            return hop_remedy(update) if self._hop else turn_remedy(update)
        if self._hop and not self.pit_beyond(update):
            remedy = hop_remedy(update)
            if remedy.update:
                return remedy
            return Remedy(" ".join([remedy.sentence, *self._cures.where_the_modes_lie()]))
        return self._cures.after(update)

    def pit_beyond(self, update: str) -> Pit | None:
        return None if self.period else self._cures.pit_beyond(update)

    @functools.cached_property
    def _cures(self) -> Cures:
        assert self.tails is not None  # Only angles have none.
        return Cures(self.survey, self.tails.heaviest, last_resort=HOP_ADVICE)

    def why_not(self, update: str) -> str:
        return NOT_FOR_ANGLES if self.period else "its barriers have no known period"

    # Answers, pictures and studies.

    def _make_grid(self) -> Grid | None:
        # In Python, the million points of a square would take minutes.
        most_components = 1 if self._functions.run_in_python else 2
        power = self.tails.heaviest.power if self.tails else math.inf
        if self.n_sites > most_components or power <= 0:
            return None
        return Grid(
            self.kernel_data,
            self.n_sites,
            self.width,
            self.period,
            has_heavy_tail=math.isfinite(power),
            hints=[] if self.centre is None else self.centre.tolist(),
            is_slow=bool(self._functions.run_in_python),
        )

    def exact_means(self) -> dict[str, float]:
        grid = self.exact_grid
        return grid.means if grid and not self._functions.turns_freely else {}

    def plane(self, sites: tuple[int, int]) -> Plane:
        grid = self.exact_grid
        if grid and grid.extent:
            density = functools.partial(grid.plane, sites)
            return Plane(site_axes("x", sites, grid.extent), density=density)
        if self.period:
            return Plane(site_axes("x", sites, self.period / 2))
        offset = 0.0 if self.centre is None else float(np.abs(self.centre).max())
        return Plane(site_axes("x", sites, offset + usual_extent(self.width)))

    @property
    def gaussian(self) -> GaussianPart | None:
        """Any action is a Gaussian of the user's width plus a rest, unless it is periodic."""
        return None if self.period else GaussianPart(self.width, self.defaults.n_md)

    # Risks.

    @contextlib.contextmanager
    def reporting_failures(self, data: CustomData) -> Iterator[None]:
        data.failure[0] = 0
        yield
        if data.failure[0]:
            raise failure_error(self._functions, data.failure)

    def signature(self) -> dict[str, Any]:
        return signature_of(self._functions)
