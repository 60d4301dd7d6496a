"""The small parts that a model may or may not have. `target.py` puts them together."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from sampler.arrays import Array
from sampler.schema.kinds import Number
from sampler.schema.table import HALVING, LEAPFROG, PLAIN_HMC

NOT_FOR_ANGLES = "its components are angles, and scaling an angle is no valid update"
HOP_ADVICE = "Give the model a jump from one sector to the next, with Model(..., hop=...)."
POWER_SLACK = 1e-3  # A tail's power is measured, and so not quite whole.


class Defaults(NamedTuple):
    """What a run uses unless the user says otherwise."""

    n_md: float
    trajectory_length: float
    #: The one whose τ_int is followed.
    observable: str
    #: One that changes with every move. A chain in which it stays the same is stuck.
    moving_observable: str
    longest_run: int = 20_000
    #: HALVING suits an action whose curvature is unknown.
    integrator: str = LEAPFROG

    @property
    def may_need_halving(self) -> bool:
        """Otherwise the model knows that its trajectories blow up only at its barriers."""
        return self.integrator == HALVING


def _by_parity(x: Array, y: Array, label_sums: Array) -> Array:
    return (label_sums % 2).astype(np.uint8)


class Sectors(NamedTuple):
    """Regions that barriers enclose. The `sector` kernel labels them, and crossings are counted."""

    n_labels: int = 1
    #: Those that are constant within a sector. They have rare changes, but no tails or warm-up.
    observables: tuple[str, ...] = ()
    #: From points of the plane and the sums of their labels, numbers from 0 to 3 that differ
    #: between neighbouring sectors.
    colours: Callable[[Array, Array, Array], Array] = _by_parity


class GaussianPart(NamedTuple):
    """The action is Σφ²/(2 width²) plus a rest, so the harmonic integrator applies."""

    width: float
    harmonic_n_md: float


class CheapForce(NamedTuple):
    """An approximate force under the exact action, and an approximate action to screen jumps."""

    #: Like the model's own `kernel_data`.
    kernel_data: Callable[[], Any]
    #: Whether it is faster than the exact force, and accepted as often.
    is_advised: bool


class Size(NamedTuple):
    """The setting that `scaling` varies."""

    field: Number
    usual_values: list[int]


class Slider(NamedTuple):
    """The setting that the page's third slider changes."""

    setting: str
    span: tuple[float, float]
    caption: str
    meaning: str


class Continuum(NamedTuple):
    """The limit in which a coupling grows with the volume, which is a power of the model's size."""

    coupling: str
    ratio_label: str  # Of the volume over the coupling, which stays fixed.
    power_of_size: int
    smallest_size: int

    def coupling_at(self, size: int, ratio: float) -> float:
        return size**self.power_of_size / ratio

    def size_at(self, coupling: float, ratio: float) -> int:
        """The nearest whole one."""
        return max(round((coupling * ratio) ** (1 / self.power_of_size)), self.smallest_size)

    def ratio(self, size: int, coupling: float) -> float:
        return size**self.power_of_size / coupling


PATH = "path"  # An angle as a function of time, without jumps by whole turns.
MAP = "map"  # Angles in [−π, π), by y and x.


class Portrait(NamedTuple):
    """How one whole field is drawn."""

    kind: str  # PATH or MAP.
    values: Callable[[Array], Array]


class Remedy(NamedTuple):
    sentence: str
    update: str | None = None  # The one that the sentence recommends.
    #: Whether the action itself shows the trap, so that any chain that fails should hear of it.
    is_certain: bool = False


class Pit(NamedTuple):
    """Towards a wall, the weight grows like the distance to the power −`power`."""

    component: int
    place: float | None  # That component's value at the wall, unless the wall is slanted or curved.
    power: float


class Tail(NamedTuple):
    """The weight beyond a distance r falls like r^−power. From 2 down there is no variance."""

    power: float
    where: str


class Tails(NamedTuple):
    """How a model's weight falls far out."""

    heaviest: Tail
    #: By the name of each observable with a heavy tail, the power with which that falls.
    powers: Mapping[str, float]

    def lacks(self, observable: str) -> str | None:
        """The first of "mean" and "variance" that it does not have."""
        power = self.powers.get(observable, math.inf)
        if power <= 1 + POWER_SLACK:
            return "mean"
        return "variance" if power <= 2 + POWER_SLACK else None


class ExactGrid(Protocol):
    @property
    def means(self) -> dict[str, float]:
        """It leaves out those that it cannot be sure of."""

    @property
    def region(self) -> float | None:
        """The weight that it found has components up to this size. None if that has no end."""

    def has_missed(self, reach: float, low_action: float) -> bool:
        """Whether a run that met this Σ|x| and this action was where the grid knows no weight."""


def winding_remedy(update: str, radial_may_do: bool = True) -> Remedy:
    """For a model whose barriers repeat with a known period."""
    why = "which hops over the barriers as the probes do."
    if update == "winding":
        return Remedy("Run longer, or make more winding updates in each iteration (n_radial).")
    if update == PLAIN_HMC and radial_may_do:
        first = "Add radial updates (σ_R > 0)."
        return Remedy(f"{first} If they are not enough, use the update winding, {why}", "radial")
    return Remedy(f"Use the update winding, {why}", "winding")


def interpolate(size: float, table: dict[int, float], power_beyond: float) -> float:
    """Follow a table of defaults by size on log-log axes, and a power law past its end."""
    largest = max(table)
    if size >= largest:
        return table[largest] * (size / largest) ** power_beyond
    log_sizes, log_values = np.log(list(table)), np.log(list(table.values()))
    return math.exp(np.interp(math.log(size), log_sizes, log_values))
