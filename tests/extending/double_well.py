"""A whole model in one file, with an update and an observable of its own.

S = β (x² − 1)² + tilt · x has two wells, and a barrier of the height β between them.
It is written by the guide of release 8bd9d8d and must keep working, so do not bring it up to date.
"""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.models.measurement import Meter, Numbers
from sampler.models.parts import Defaults, Sectors, Slider
from sampler.models.target import Target
from sampler.schema.catalogue import Listing
from sampler.schema.kinds import Number, Role, Switch
from sampler.updates.update import Parameter, Update
from sampler.updates.walker import Walker, apply, metropolis, trace_point

# What a built-in model would add to schema/catalogue.py and to schema/table.py.

LISTING = Listing("Double well", "tests.extending.double_well:DoubleWell")
TILT = Number("tilt", "Tilt", "It makes the left well deeper.", -10, 10, role=Role.MODEL)
JITTER = Number("jitter", "Jitter", "The noise of a mirror update.", 1e-3, 10, role=Role.UPDATE)
MOMENTS = Switch("moments", "Moments", "Measure x⁴ too.", role=Role.MEASUREMENT)

# The model's kernels.


class WellData(NamedTuple):
    beta: float
    tilt: float


class WellObservables(NamedTuple):
    position: Any
    side: Any


@interface.action.register(WellData)
def _action(model: WellData, field: Array) -> tuple[float, float]:
    x = field[0]
    return model.beta * (x * x - 1) ** 2 + model.tilt * x, 1.0


@interface.gradient.register(WellData)
def _gradient(model: WellData, field: Array, out: Array) -> None:
    x = field[0]
    out[0] = 4 * model.beta * x * (x * x - 1) + model.tilt


@interface.sector.register(WellData)
def _sector(model: WellData, field: Array, sign: float, index: int) -> float:
    return 1.0 if field[0] > 0 else 0.0


@interface.observe.register(WellData)
def _observe(
    model: WellData, field: Array, n_sites: int, action: float, sign: float, out: Array
) -> None:
    interface.write(WellObservables(position=field[0], side=np.sign(field[0])), out)


# Its update.


class Mirror(NamedTuple):
    jitter: float


@apply.register(Mirror)
def _mirror(update: Mirror, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    """x → −x + noise. The way back is as likely, and volumes stay the same."""
    walker.proposal[0] = -walker.field[0] + update.jitter * rng.standard_normal()
    trace_point(model, walker, walker.field)
    trace_point(model, walker, walker.proposal)
    accepted = metropolis(walker, rng, interface.action(model, walker.proposal), 0.0, 0.0)
    if accepted:
        interface.copy(walker.proposal, walker.field)
    return int(accepted)


MIRROR = Update(
    "mirror",
    Mirror,
    seconds=5e-8,
    parameter=Parameter(JITTER, default=0.05, span=(0.01, 1), caption="noise of the jump"),
)

# An observable that is measured only on request.


class Moments(Numbers):
    switch = "moments"

    @property
    def observables(self) -> dict[str, str]:
        return {"fourth_power": "x⁴"}

    @property
    def seconds(self) -> float:
        return 1e-8

    def meter(self) -> Meter:
        return lambda fields: fields**4


# What it declares.


@dataclass(frozen=True, kw_only=True)
class DoubleWell(Target):
    beta: float = 16.0
    tilt: float = 0.5

    name = "double-well"
    n_sites = 1
    width = 0.5
    gradient_seconds = 3e-8
    updates = (MIRROR,)
    probe = MIRROR
    measurements = (Moments(),)
    sectors = Sectors(observables=("side",))
    slider = Slider("beta", (1, 30), "height of the barrier", "β is the height of the barrier.")
    defaults = Defaults(
        n_md=6, trajectory_length=0.15, observable="position", moving_observable="position"
    )

    def kernel_data(self) -> WellData:
        return WellData(float(self.beta), float(self.tilt))

    @property
    def settings(self) -> dict[str, Any]:
        return {"beta": self.beta, "tilt": self.tilt}

    @functools.cached_property
    def observables(self) -> dict[str, str]:
        return WellObservables(position="x", side="sign x")._asdict()
