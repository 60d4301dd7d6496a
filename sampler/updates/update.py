"""What Python needs to know about an update that jumps over barriers."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass
from typing import Any, NamedTuple

from sampler.rounding import significant
from sampler.schema.kinds import Number
from sampler.schema.table import SIGMA_R


class Parameter(NamedTuple):
    """The one number that tunes an update. The page's first slider sets it."""

    field: Number
    default: float
    span: tuple[float, float]  # The useful values, from one end of the slider to the other.
    caption: str
    #: Whether it is the width of a random step, which `tune` fits to an acceptance rate.
    is_width: bool = False
    #: If it is not, `tune` tries these values and takes the one that mixes fastest.
    candidates: tuple[float, ...] = ()


def width_parameter(default: float) -> Parameter:
    """σ_R, for an update that scales by e^γ with γ ~ N(0, σ_R²)."""
    default = significant(default, 3)
    # The slider reaches from steps that change nothing to steps that are all but never accepted.
    narrowest = significant(default / 100, 1)
    widest = min(significant(default * 12, 1), SIGMA_R.high)
    span = narrowest, widest
    return Parameter(SIGMA_R, default, span, "width of the jump", is_width=True)


class Jacobian(NamedTuple):
    """Of an update that scales some components by e^γ. The page shows it with each step."""

    formula: str  # Of its logarithm,
    components: int | None = None  # which is γ times this, if it is that simple.


@dataclass(frozen=True)
class Update:
    name: str
    #: Makes the NamedTuple that selects its kernel. It gets the parameter's value, if there is one.
    kernel_data: Callable[..., Any]
    #: The rough cost of making it once, the same on every machine.
    seconds: float
    #: How many proposals it makes each time.
    proposals: int = 1
    #: How many steps lead to each proposal.
    steps: int = 1
    parameter: Parameter | None = None
    jacobian: Jacobian | None = None
    #: Like `kernel_data`, but wrong on purpose. A lesson shows what that does.
    without_jacobian: Callable[[float], Any] | None = None
    #: Whether `kernel_data` also gets the length of HMC's leapfrog step.
    needs_step_size: bool = False
    #: Another name for that, which models written for the first releases use.
    takes_step: InitVar[bool] = False
    #: Whether its kernel calls `barker` in place of `metropolis`. The page shows the formula.
    uses_barker: bool = False
    #: Like `kernel_data`, for saved runs that began when this update still called `metropolis`.
    by_metropolis: Callable[[], Any] | None = None
    #: If as a probe it does not know the way to other sectors: how to get one that does.
    if_blind: str = ""
    #: One sentence that tells a newcomer what it does.
    meaning: str = ""

    def __post_init__(self, takes_step: bool) -> None:
        if takes_step:
            object.__setattr__(self, "needs_step_size", True)

    def data_for(self, value: float | None, step: float) -> Any:
        arguments = [value] if self.parameter else []
        if self.needs_step_size:
            arguments.append(step)
        return self.kernel_data(*arguments)
