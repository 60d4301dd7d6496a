"""`sampler.Model`: a distribution from a user's action."""

import contextlib
import functools
import math
import re
import uuid
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sampler.arrays import Array
from sampler.errors import InputError, quote
from sampler.kernels.internals import address_of
from sampler.models.own import evaluators, periodicity, trials
from sampler.models.own.cures import (
    blind_search,
    fitting_cures,
    general_updates,
    next_remedy,
    usual_n_md,
)
from sampler.models.own.declarations import (
    StartsNear,
    hop_remedy,
    turn_remedy,
)
from sampler.models.own.functions import Function, finite_differences, prepare
from sampler.models.own.grid import Grid
from sampler.models.own.hop import Hop
from sampler.models.own.kernels import COMMON_SYMBOLS, HOP_FAILED, TILT_SYMBOLS, CustomData
from sampler.models.own.tails import measure_tails
from sampler.models.own.updates import OwnHop, own_hop, turns
from sampler.models.parts import (
    HOP_ADVICE,
    NOT_FOR_ANGLES,
    Defaults,
    GaussianPart,
    Remedy,
    Sectors,
    Tail,
    Tails,
)
from sampler.models.planes import Plane, site_axes, usual_extent
from sampler.models.target import Target
from sampler.schema.kinds import Number
from sampler.schema.table import FIELDS
from sampler.updates.charge_step import charge_step
from sampler.updates.update import Update

_WIDTH = Number("width", "", "", 1e-6, 1e6)
_PERIOD = Number("period", "", "", 1e-5, 1e6)
_TRIALS = 200  # Random points among which the action must be finite once.
_CHECKED_POINTS = 5  # Those of them at which the gradient and the observables are tried.
_SIGNATURE_POINTS = 48
_MOST_WATCHED = 1000  # So many of the first components are observables too.
_MOST_OBSERVABLES = 50
# Names that results and saved runs use already.
_TAKEN = re.compile(
    "|".join([*COMMON_SYMBOLS, "correlator", "chain", "draw", "slice", "site", "field", r"x_\d+"])
)
_TAKEN_BY_ANGLES = re.compile("|".join([*TILT_SYMBOLS, r"dx_\d+"]))
_PYTHON_CALL_SECONDS = 2e-5

# By a model's token, so that a cluster's worker compiles once. It also keeps the code alive.
_compiled: dict[str, tuple[Any, Any]] = {}
_compiled_hops: dict[str, Any] = {}


def _parse_start(start: ArrayLike) -> Array:
    try:
        point = np.atleast_1d(np.array(start, float))
    except (TypeError, ValueError):
        point = np.array([math.nan])
    if point.ndim != 1 or not np.isfinite(point).all():
        raise InputError(f"start must be a list of finite numbers, not {quote(start)}")
    return point


def _check_names(observables: Any, of_angles: bool) -> None:
    if not isinstance(observables, Mapping) or len(observables) > _MOST_OBSERVABLES:
        raise InputError(f"observables must be a dict of up to {_MOST_OBSERVABLES} functions")
    for name in observables:
        is_name = isinstance(name, str) and name.isidentifier()
        if (
            not is_name
            or _TAKEN.fullmatch(name)
            or (of_angles and _TAKEN_BY_ANGLES.fullmatch(name))
        ):
            raise InputError(f"{quote(name)} is taken, or is not a name like 'mean_energy'")


class Model(Target):
    """A distribution exp(−action(x)) over `dim` real numbers.

    Give it as the `model` of `run`, `tune` or `scan`. Each function takes x, a NumPy array of
    `dim` floats, and is fast if Numba can compile it. Otherwise it runs in Python, with a warning.

    Args:
        action: Returns S(x), which is minus the log-probability, or `np.inf` where there is no
            weight.
        gradient: Returns ∂S/∂x as an array. It is checked against the action. Without it, finite
            differences stand in, at the cost of 2·dim actions.
        dim: The number of components. It may be left out if `start` is given.
        name: What results and messages call the model.
        width: The rough spread of one component. Chains start from a Gaussian of this width, and
            it is the default length of a trajectory. By default it is 1, or period / 2π for angles.
        start: A point at which the action is finite. Chains start around it, and otherwise around
            the origin.
        observables: Up to 50 further functions of x, by their names. Each returns one number.
        period: Makes every component an angle with this period, such as `2 * np.pi`.
        hop: Your own jump over the barriers, which becomes the update `winding` and the probe. It
            must be symmetric and keep volumes. It is a function `hop(x, rng)` that returns the new
            point, a function `hop(x)` that is its own inverse, or a constant shift.

    Raises:
        InputError: If a function fails or returns the wrong shape, if the gradient does not match
            the action, if the action lacks the period, if the hop is found to be invalid, or if no
            point with a finite action is found.

    Example:
        >>> import sampler
        >>> def double_well(x):
        ...     return (x[0] ** 2 - 1) ** 2 + x[1] ** 2
        >>> model = sampler.Model(double_well, dim=2, observables={"y2": lambda x: x[1] ** 2})
        >>> result = sampler.run(model=model)
        >>> round(result.observables.y2.mean, 1)
        0.5
    """

    n_sites = 0
    width = 1.0
    may_not_be_finite = True

    def __init__(
        self,
        action: Callable[[Array], float],
        gradient: Callable[[Array], Array] | None = None,
        dim: int | None = None,
        *,
        name: str = "custom",
        width: float | None = None,
        start: ArrayLike | None = None,
        observables: Mapping[str, Callable[[Array], float]] | None = None,
        period: float | None = None,
        hop: Callable[..., Array] | ArrayLike | None = None,
    ) -> None:
        self.centre = None if start is None else _parse_start(start)
        if dim is None and self.centre is not None:
            dim = len(self.centre)
        self.name = str(name)
        self.n_sites = FIELDS["dim"].parse(dim)
        self.period = None if period is None else _PERIOD.parse(period)
        if width is None:
            width = self.period / math.tau if self.period else 1.0
        self.width = _WIDTH.parse(width)
        if self.centre is not None and len(self.centre) != self.n_sites:
            raise InputError(f"start has {len(self.centre)} numbers, but dim is {self.n_sites}")
        _check_names({} if observables is None else observables, self.period is not None)
        self._token = uuid.uuid4().hex
        self._obstacles: dict[str, str] = {}  # Why Numba cannot compile a function, by its role.

        rng = np.random.default_rng(0)
        points = [self.starts.draw(rng, attempt, False).ravel() for attempt in range(_TRIALS)]
        self._action = self._take("action", action, points)
        allowed = [each for each in points if math.isfinite(trials.value_at(self._action, each))]
        if not allowed:
            raise InputError(self.starts.none_found)
        checked = allowed[:_CHECKED_POINTS]
        self._turns_freely = False
        if self.period:
            periodicity.check_period(self._action, checked, self.period, self.width)
            self._turns_freely = periodicity.turns_freely(
                self._action, checked, self.period, self.width
            )
        else:
            trials.check_sign(self._action, allowed[0], self.width)

        self._has_gradient = gradient is not None
        self._gradient = self._take_gradient(gradient, checked)
        self._own = {
            name: self._take(f"observable {name}", function, checked)
            for name, function in (observables or {}).items()
        }
        self._tails = None
        if not self.period:
            self._tails = measure_tails(self._action, allowed[0], self.width, self._own)
        self.tail = self._tails.heaviest if self._tails else Tail(math.inf, "x")
        self._hop = None if hop is None else Hop(hop, checked, self.period, self.width)
        if self._hop and self._hop.obstacle:
            self._obstacles["hop"] = self._hop.obstacle
        self._whole = self._whole_observables(allowed)
        self.label = self._whole[0] if self._whole else None
        if self.period and not self._hop:
            self.unprobed_charge = self.label
        # In Python, the million points of a square would take minutes.
        has_grid = self.n_sites <= (1 if self._is_slow else 2)
        self._grid = None
        if has_grid and self.tail.power > 0:
            is_heavy = math.isfinite(self.tail.power)
            self._grid = Grid(self.kernel_data, self.n_sites, self.width, self.period, is_heavy)
        self._warn_if_slow()
        self._warn_if_blind()

    def _take(self, role: str, function: Any, points: list[Array]) -> Function:
        if not callable(function):
            raise InputError(f"the {role} must be a function, not {quote(function)}")
        prepared, obstacle = prepare(function)
        trials.check_call(role, prepared, points)
        if obstacle:
            self._obstacles[role] = obstacle
        return prepared

    def _take_gradient(self, gradient: Any, points: list[Array]) -> Function:
        if gradient is None:
            rounding = trials.noise(self._action, points[0], self.width)
            # A central difference is best with a step near the cube root of the rounding error.
            step = self.width * float(np.clip(rounding ** (1 / 3), 1e-6, 0.1))
            return finite_differences(self._action, step)
        prepared = self._take("gradient", gradient, points)
        for point in points:
            trials.check_gradient(self._action, prepared, point, self.width)
        return prepared

    def _whole_observables(self, allowed: list[Array]) -> list[str]:
        """Those that can label sectors, which only a period or a hop gives reason to expect."""
        if not (self.period or self._hop):
            return []
        points = list(allowed)
        if self._hop:
            points += [self._hop.land(x, seed) for seed, x in enumerate(allowed[:_CHECKED_POINTS])]
        if self.period:  # The starts may all lie in one sector.
            anywhere = np.random.default_rng(6).random((_TRIALS, self.n_sites))
            points += list(self.period * anywhere)
        points = [periodicity.wrapped(point, self.period) for point in points]
        return [name for name, each in self._own.items() if periodicity.is_whole(each, points)]

    def _warn_if_blind(self) -> None:
        """One or two angles have exact values, and random turns reach all their sectors."""
        if self.period and self.n_sites > 2 and not (self._hop or self.label):
            self.blind_spot = (
                "If these angles have a topological charge, the verdict cannot see it freeze. "
                f"Add the charge to the observables. {HOP_ADVICE}"
            )
            warnings.warn(self.blind_spot, stacklevel=3)

    @property
    def _tilted_along(self) -> Array | None:
        """Where the components show nothing, the tilt along the hop shows the sector."""
        return self._hop.shift if self._hop and self._turns_freely else None

    @property
    def _is_slow(self) -> bool:
        return bool(self._obstacles.keys() & {"action", "gradient"})

    def _warn_if_slow(self) -> None:
        if self._obstacles:
            role, obstacle = next(iter(self._obstacles.items()))
            warnings.warn(
                f"The model runs slowly, in Python, since Numba cannot compile its {role} "
                f"({obstacle[:100]}). To make it fast, write plain functions of NumPy and math, "
                "without SciPy or functools.partial, and put @numba.njit on each helper.",
                stacklevel=3,
            )

    @property
    def starts(self) -> StartsNear:
        return StartsNear(1, self.n_sites, self.width, centre=self.centre)

    @property
    def tails(self) -> Tails | None:
        return self._tails

    @property
    def observables(self) -> dict[str, str]:
        own = {name: name for name in self._own}
        watched = range(min(self.n_sites, _MOST_WATCHED))
        if not self._turns_freely:
            return COMMON_SYMBOLS | own | {f"x_{i}": f"x[{i}]" for i in watched}
        # The angles drift together, slowly and to no effect. Only their differences matter.
        common = {"action": "S"} if self._tilted_along is None else TILT_SYMBOLS
        return common | own | {f"dx_{i}": f"x[{i}] − x[{i - 1}]" for i in watched[1:]}

    @property
    def sectors(self) -> Sectors | None:
        return Sectors(observables=tuple(self._whole)) if self._whole else None

    @property
    def gradient_seconds(self) -> float:
        seconds = 1e-7 + 1e-8 * self.n_sites  # A guess: the user's code may do anything.
        if self._is_slow:
            seconds += _PYTHON_CALL_SECONDS
        if not self._has_gradient:
            seconds *= 1 + self.n_sites
        return seconds

    @property
    def _action_seconds(self) -> float:
        return self.gradient_seconds / (2 if self._has_gradient else 2 + 2 * self.n_sites)

    @functools.cached_property
    def updates(self) -> tuple[Update, ...]:
        if self.period:
            return (self.probe,)
        general = general_updates(
            self.n_sites, self.gradient_seconds, self._action_seconds, self.defaults
        )
        return (self.probe, *general) if self._hop else general

    @property
    def probe(self) -> Update:
        seconds = self._action_seconds
        if self._hop is None:
            if self.period:
                return turns(self.period, seconds)
            return blind_search(self.width, seconds, self.updates, for_scouts=False)
        if self._hop.function is None:
            assert self._hop.shift is not None
            return charge_step(self._hop.shift, seconds)
        hop_seconds = _PYTHON_CALL_SECONDS if self._hop.obstacle else seconds
        return own_hop(self._hop_data, seconds + hop_seconds)

    @property
    def scout(self) -> Update:
        if self._hop or self.period:
            return self.probe
        return blind_search(self.width, self._action_seconds, self.updates, for_scouts=True)

    def _hop_data(self) -> OwnHop:
        assert self._hop is not None
        assert self._hop.function is not None
        if self._token not in _compiled_hops:
            hopper = evaluators.hopper(self._hop.function, self._hop.is_random)
            _compiled_hops.setdefault(self._token, hopper)
        return OwnHop(address_of(_compiled_hops[self._token]))

    def remedy(self, update: str) -> Remedy:
        if self._hop:
            return hop_remedy(update)
        return turn_remedy(update) if self.period else next_remedy(self._cures, update)

    @functools.cached_property
    def _cures(self) -> list[str]:
        def actions_of(points: Array) -> Array:
            return np.array([trials.value_at(self._action, point) for point in points])

        return fitting_cures(actions_of, self.n_sites, self.width, self.tail)

    def why_not(self, update: str) -> str:
        return NOT_FOR_ANGLES if self.period else "its barriers have no known period"

    @property
    def defaults(self) -> Defaults:
        moving = "action" if self._turns_freely else "l1_norm"
        return Defaults(
            n_md=usual_n_md(self.n_sites),
            trajectory_length=self.width,
            observable=self.label or ("action" if self.lacks(moving) else moving),
            moving_observable=moving,
        )

    @property
    def gaussian(self) -> GaussianPart | None:
        """Any action is a Gaussian of the user's width plus a rest, unless it is periodic."""
        return None if self.period else GaussianPart(self.width, self.defaults.n_md)

    def kernel_data(self) -> CustomData:
        if self._token not in _compiled:
            evaluator = evaluators.evaluator(self._action, self._gradient)
            observer = evaluators.observer(list(self._own.values())) if self._own else None
            # If another thread came first, its addresses may be in use, so its code stays.
            _compiled.setdefault(self._token, (evaluator, observer))
        evaluator, observer = _compiled[self._token]
        return CustomData(
            evaluator=address_of(evaluator),
            observer=address_of(observer) if self._own else 0,
            n_observables=len(self._own),
            failure=np.zeros(1 + self.n_sites),
            period=float(self.period or 0),
            turns_freely=self._turns_freely,
            shift=np.empty(0) if self._tilted_along is None else self._tilted_along,
            is_whole=np.array([name in self._whole for name in self._own], bool),
            label=list(self._own).index(self.label) if self.label else 0,
            own_values=np.zeros(len(self._own)),
            shifted=np.zeros(self.n_sites),
        )

    @contextlib.contextmanager
    def reporting_failures(self, data: CustomData) -> Iterator[None]:
        data.failure[0] = 0
        yield
        if data.failure[0] == HOP_FAILED:
            raise InputError(
                "the hop raised an exception, or returned no point, at "
                f"{trials.show_point(data.failure[1:])}. "
                "Draws that were saved stay, and resume goes on from them."
            )
        if data.failure[0]:
            raise InputError(self._explain(data.failure[1:]))

    def _explain(self, point: Array) -> str:
        """Call the functions once more, since a kernel cannot hand an exception on."""
        functions = {"action": self._action, "gradient": self._gradient}
        for name, function in self._own.items():
            functions[f"observable {name}"] = function
        where = trials.show_point(point)
        cause = "a function raised an exception"
        for role, function in functions.items():
            try:
                trials.call(function, point)
            except IndexError:
                return f"the {role} reads past the end of an array at {where}"
            except Exception as error:
                cause = f"the {role} raised {trials.show_error(error)}"
                break
        return (
            f"{cause} at {where}. Let the action return np.inf where the model has no weight. "
            "Draws that were saved stay, and resume goes on from them."
        )

    def signature(self) -> dict[str, Any]:
        """Values near and far, by which a resumed run can tell that this is still its model."""
        rng = np.random.default_rng(3)
        scales = self.width * np.geomspace(0.01, 1000, _SIGNATURE_POINTS)[:, None]
        points = scales * rng.standard_normal((_SIGNATURE_POINTS, self.n_sites))
        if self.centre is not None:
            points += self.centre

        def values(function: Function) -> list[float]:
            return [trials.value_at(function, point) for point in points]

        signature: dict[str, Any] = {
            "dim": self.n_sites,
            "width": self.width,
            "start": self.centre,
            "action": values(self._action),
            "observables": {name: values(function) for name, function in self._own.items()},
        }
        if self.period:
            signature["period"] = self.period
        if self._hop:
            signature["hop"] = [self._hop.fingerprint(x, seed) for seed, x in enumerate(points)]
        return signature

    @property
    def exact_grid(self) -> Grid | None:
        return self._grid

    def plane(self, sites: tuple[int, int]) -> Plane:
        if self._grid and self._grid.extent:
            density = functools.partial(self._grid.plane, sites)
            return Plane(site_axes("x", sites, self._grid.extent), density=density)
        if self.period:
            return Plane(site_axes("x", sites, self.period / 2))
        offset = 0.0 if self.centre is None else float(np.abs(self.centre).max())
        return Plane(site_axes("x", sites, offset + usual_extent(self.width)))

    def exact_means(self) -> dict[str, float]:
        return self._grid.means if self._grid and not self._turns_freely else {}
