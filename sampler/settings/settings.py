"""The complete, checked settings of a run."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

from sampler.models.measurement import Curves, Measurement, Numbers
from sampler.models.target import Target
from sampler.rounding import significant
from sampler.schema.catalogue import MODELS
from sampler.schema.kinds import Role
from sampler.schema.table import (
    ALL_SCALES,
    AUTO,
    CHEAP,
    EXACT,
    FIELDS,
    HALVING,
    LEAPFROG,
    METROPOLIS,
    PLAIN_HMC,
    SIGMA_R,
    method_of,
)
from sampler.updates.update import Update


class Jump(NamedTuple):
    """The update that goes before each trajectory."""

    name: str
    parameter: float | None  # None for an update that has none.
    repeats: int = 1


@dataclass(frozen=True)
class Settings:
    target: Target
    n_md: int
    trajectory_length: float
    observable: str
    steps: int
    warmup: int
    jump: Jump | None  # None is plain HMC, which `with_update(PLAIN_HMC)` asks for.
    integrator: str = LEAPFROG
    force: str = AUTO
    n_hmc: int = 1
    thin: int = 1
    chains: int = 4
    seed: int = 0
    start: str = "dispersed"
    measured: frozenset[str] = frozenset()  # The switches of the measurements that are on.
    energy: float | None = None
    window: str = ALL_SCALES
    wolff_s: float = 1.5
    probes: bool = True  # Off in trials that only measure acceptances.
    stream: int = 0  # Gives the runs within one command random numbers of their own.
    omits_jacobian: bool = False  # Wrong on purpose, for a lesson. No input or file can set it.
    hops_by_metropolis: bool = False  # Only for saved runs that began so.
    #: How the user asked for plain HMC: with a width of 0, or with no repeats. It is only
    #: remembered so that results, files and controls say it in the same way.
    switched_off: Jump | None = dataclasses.field(default=None, compare=False)

    def but(self, **changes: Any) -> "Settings":
        return dataclasses.replace(self, **changes)

    def with_jump(self, jump: Jump) -> "Settings":
        """This is the one place where the ways to ask for plain HMC become `jump=None`."""
        if jump.parameter == 0 or jump.repeats == 0:
            return self.but(jump=None, switched_off=jump)
        return self.but(jump=jump, switched_off=None)

    def with_update(self, name: str) -> "Settings":
        """Another of the model's updates with its own default parameter, or PLAIN_HMC."""
        repeats = self.written_jump.repeats
        if name == PLAIN_HMC:
            usual = self.target.updates[0]
            if usual.parameter and usual.parameter.field.zero_is_off:
                return self.with_jump(Jump(usual.name, 0.0, repeats))
            return self.with_jump(usual_jump(usual, repeats=0))
        update = self.target.update_named(name)
        assert update is not None
        return self.with_jump(usual_jump(update, repeats))

    def with_parameter(self, value: float | None) -> "Settings":
        return self.with_jump(self.written_jump._replace(parameter=value))

    def with_repeats(self, repeats: int) -> "Settings":
        return self.with_jump(self.written_jump._replace(repeats=repeats))

    def measuring(self, switch: str) -> "Settings":
        return self.but(measured=self.measured | {switch})

    @property
    def written_jump(self) -> Jump:
        """The jump as the user would write it, even if it is switched off."""
        written = self.jump or self.switched_off
        assert written, "plain HMC is made by with_update(PLAIN_HMC)"
        return written

    @functools.cached_property
    def written_update(self) -> Update:
        update = self.target.update_named(self.written_jump.name)
        assert update is not None
        return update

    @property
    def update_name(self) -> str:
        return self.jump.name if self.jump else PLAIN_HMC

    @property
    def sigma_r(self) -> float | None:
        """As results give it: None for an update without that width, and 0 if it is off."""
        return self.parameter_values[SIGMA_R.name]

    @property
    def parameter_values(self) -> dict[str, float | None]:
        """The update's parameter by its name. Results always have the key `sigma_r`."""
        parameter = self.written_update.parameter
        name = parameter.field.name if parameter else SIGMA_R.name
        return {SIGMA_R.name: None} | {name: self.written_jump.parameter}

    @property
    def method(self) -> str:
        return method_of(self.integrator)

    @property
    def uses_n_md(self) -> bool:
        """Without a force, any number of steps would end where a single one does."""
        return self.integrator != METROPOLIS

    @property
    def n_steps(self) -> int:
        """Those that a trajectory makes."""
        return self.n_md if self.uses_n_md else 1

    @property
    def step(self) -> float:
        return self.trajectory_length / self.n_steps

    @property
    def step_in_words(self) -> str:
        """The setting that is tuned to make the step finer or coarser."""
        return f"N_MD = {self.n_md}" if self.uses_n_md else f"T = {self.trajectory_length:g}"

    @property
    def uses_cheap_force(self) -> bool:
        """Halving never does: it would blame its steps for the drift that a rough force causes."""
        if self.force == EXACT or self.integrator == HALVING:
            return False
        cheap = self.target.cheap_force
        return cheap is not None and (self.force == CHEAP or cheap.is_advised)

    def kernel_data(self) -> Any:
        """The model's, with the force that these settings choose."""
        cheap = self.target.cheap_force if self.uses_cheap_force else None
        return cheap.kernel_data() if cheap else self.target.kernel_data()

    @property
    def n_jumps(self) -> int:
        return self.jump.repeats if self.jump else 0

    @property
    def n_jump_proposals(self) -> int:
        return self.n_jumps * self.written_update.proposals

    @functools.cached_property
    def measurements(self) -> list[Measurement]:
        return [each for each in self.target.measurements if each.switch in self.measured]

    @property
    def extra_numbers(self) -> list[Numbers]:
        return [each for each in self.measurements if isinstance(each, Numbers)]

    @property
    def curves(self) -> list[Curves]:
        return [each for each in self.measurements if isinstance(each, Curves)]

    @functools.cached_property
    def observables(self) -> dict[str, str]:
        """The names and symbols of the numbers that each draw's record holds."""
        symbols = dict(self.target.observables)
        for measurement in self.extra_numbers:
            symbols |= measurement.observables
        return symbols

    def chosen_level(self, curves: Curves) -> int:
        return curves.level_nearest(self.energy or 0.0)

    @functools.cached_property
    def iteration_seconds(self) -> float:
        """A rough cost that is the same on every machine."""
        trajectories = self.n_hmc * self.n_steps * self.target.gradient_seconds
        jumps = self.n_jumps * self.written_update.seconds
        return trajectories + jumps + sum(each.seconds for each in self.measurements)

    def iterations_in(self, seconds: float, least: int, most: int) -> int:
        return int(significant(min(max(seconds / self.iteration_seconds, least), most), 1))

    def to_dict(self) -> dict[str, Any]:
        """Plain values from which the same settings can be made again."""
        target, jump = self.target, self.written_jump
        values: dict[str, Any] = {"model": target.name, **target.settings}
        if target.lattice and target.name not in MODELS:
            values["lattice"] = target.lattice.to_table()
        of_jump = {"update": jump.name, "n_radial": jump.repeats, **self.parameter_values}
        for name, field in FIELDS.items():
            if name in of_jump:
                values[name] = of_jump[name]
            elif field.role is Role.MEASUREMENT:
                values[name] = name in self.measured
            elif field.role is Role.RUN and name != "model":
                values[name] = getattr(self, name)
        return values


def usual_jump(update: Update, repeats: int = 1) -> Jump:
    return Jump(update.name, update.parameter.default if update.parameter else None, repeats)
