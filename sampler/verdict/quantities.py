"""From the histories of some observables to the numbers that the checks look at."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.schema.table import ALL_SCALES
from sampler.statistics.autocorrelation import FEWEST_BINS, autocorrelation, split_r_hat
from sampler.statistics.extremes import Extremes, Inflow, pooled, strays, strongest_inflow
from sampler.statistics.history import History, pooled_moments
from sampler.statistics.ranks import Ranks, ranks_by_column

#: The error of a value that symmetry fixes, like C(0) = ½ at energy 0.
ROUNDING = 1e-12
#: The numbers of a quantity that every result gives.
ESTIMATES = ("mean", "error", "tau_int", "tau_int_error", "r_hat", "exact", "bias", "bias_error")

_STRETCHES, _SHORTEST_STRETCH = 32, 20  # For the test of the tails.
_USUAL_RANGE = 3.0  # In standard deviations. A few probed draws may all lie closer to the mean.
_FEWEST_SCOUTS = 6  # Fewer give no idea of their own scatter.


class Window(NamedTuple):
    """Where the sum for τ_int stops."""

    rule: str = ALL_SCALES
    wolff_s: float = 1.5


@dataclass(frozen=True)
class Columns:
    """Some observables of the same draws. Each list of histories has one for each chain."""

    names: Sequence[str]
    labels: Sequence[str]
    histories: Sequence[History]
    window: Window = field(default_factory=Window)
    exact: Sequence[float | None] = ()  # The true means, as far as they are known.
    without_tails: Collection[str] = ()  # The names of those that are not tested for heavy tails.
    shifts: Sequence[History] = ()  # By probe: where it landed, less its origin.
    scouts: Sequence[History] = ()  # Each bin holds whole scouts,
    records_per_scout: int = 1  # which left so many records each.
    extremes: Sequence[Extremes] = ()  # Of the probes' origins and landings.
    #: Widens the limits on deviations. Unless it is given, it follows from the number of columns.
    leniency: float | None = None
    #: Whether a column that never changes is fixed by symmetry, and so is no sign of a fault.
    constants_are_exact: bool = False


@dataclass(eq=False)
class Quantity:
    """What is unknown is NaN."""

    name: str
    label: str
    histories: Sequence[History]
    mean: float
    error: float
    tau_int: float
    tau_int_error: float
    tau_of_error: float  # Larger than `tau_int` if the user's window cut off a slow mode.
    late_rise: float  # How clearly the sum for τ_int still rises in its widest windows.
    r_hat: float
    spread: float  # The standard deviation of one draw.
    tail_ratio: float
    skew: float  # Of its mean, if the run were made many times.
    exact: float = math.nan
    ranks: Ranks = field(default_factory=Ranks)
    shift: float = math.nan  # How far one probe moves it, on average.
    shift_error: float = math.nan
    bias: float = math.nan  # Its mean, less that of the scouts.
    bias_error: float = math.nan
    shift_spread: float = math.nan
    scout_spread: float = math.nan
    inflow: Inflow = field(default_factory=Inflow)  # Of probes, into one end of its range.
    strays: Sequence[float] = ()  # Where probes landed far from all draws.
    extremes_of: int = 0  # So many probes are behind those two. Without any they are not judged.
    leniency: float = 1.0  # Widens the limits on its deviations.
    lacks: str | None = None  # "variance" if its tails are too heavy for that, or even "mean".

    @property
    def has_variance(self) -> bool:
        return self.lacks is None

    @property
    def has_mean(self) -> bool:
        return self.lacks != "mean"

    @property
    def draws(self) -> int:
        """An observable that was added to a running chain has fewer than the others."""
        return sum(history.count for history in self.histories)

    def entry(self) -> dict[str, Any]:
        """As a result gives it."""
        return {key: getattr(self, key) for key in (*ESTIMATES, "lacks")} | self.ranks._asdict()


def slowest(quantities: Sequence[Quantity]) -> Quantity:
    return max(quantities, key=lambda each: 0 if math.isnan(each.tau_int) else each.tau_int)


def _tail_ratio(histories: Sequence[History]) -> Array:
    """The mean over the median of the variances in short stretches. Outliers make it large."""
    most_in_each = math.ceil(_STRETCHES / len(histories))
    variances = []
    for history in histories:
        number = min(most_in_each, history.full_bins, history.count // _SHORTEST_STRETCH)
        if number:
            variances.append(history.variances_of_pieces(number))
    if not variances:
        return np.full(len(histories[0].origin), np.nan)
    stacked = np.vstack(variances)
    typical = np.median(stacked, axis=0)
    # A quantity that is mostly constant, like a sign, has rare events but no tail.
    return stacked.mean(axis=0) / np.where(typical > 0, typical, np.nan)


def _skew_of_the_mean(histories: Sequence[History], tau_int: Array) -> Array:
    """That of the draws, or of their bins, over the root of how many of those are independent."""
    bin_size = max(history.bin_size for history in histories)
    values = np.vstack([history.bin_means(bin_size) for history in histories])
    if not len(values):
        return np.full(len(tau_int), np.nan)
    deviations = values - values.mean(axis=0)
    squares = deviations * deviations
    skew = (squares * deviations).mean(axis=0) / squares.mean(axis=0) ** 1.5
    independent = len(values) / np.maximum(2 * tau_int / bin_size, 1)
    return np.abs(skew) / np.sqrt(independent)


def _of_the_draws(columns: Columns) -> list[Quantity]:
    histories = columns.histories
    found = autocorrelation(histories, *columns.window)
    numbers = found.estimate._asdict() | {
        "tau_of_error": found.tau_of_error,
        "late_rise": found.late_rise,
        "r_hat": split_r_hat(histories),
        "spread": np.sqrt(pooled_moments(histories)[1]),
        "tail_ratio": _tail_ratio(histories),
        "skew": _skew_of_the_mean(histories, found.tau_of_error),
    }
    rows = np.transpose(list(numbers.values())).tolist()
    quantities = []
    for column, (name, label) in enumerate(zip(columns.names, columns.labels, strict=True)):
        own = [history.column(column) for history in histories]
        quantities.append(
            Quantity(name, label, own, **dict(zip(numbers, rows[column], strict=True)))
        )
    return quantities


def _add_shifts(quantities: Sequence[Quantity], shifts: Sequence[History]) -> None:
    """The probes' origins are correlated, so their errors need the autocorrelation too."""
    estimate = autocorrelation(shifts).estimate
    variances = pooled_moments(shifts)[1]
    for column, quantity in enumerate(quantities):
        quantity.shift_spread = math.sqrt(variances[column])
        quantity.shift = float(estimate.mean[column])
        quantity.shift_error = float(estimate.error[column])


def _add_scouts(quantities: Sequence[Quantity], scouts: Sequence[History], each: int) -> None:
    """Compare with the scouts, which left `each` records apiece."""
    bin_size = max(history.bin_size for history in scouts)
    bins = np.vstack([history.bin_means(bin_size) for history in scouts])
    if len(bins) < _FEWEST_SCOUTS:
        return
    means, variances = pooled_moments(scouts)
    errors = bins.std(axis=0, ddof=1) / math.sqrt(len(bins))
    for column, quantity in enumerate(quantities):
        # A few scouts can all miss a rare value, so the chain's own spread sets a floor.
        correlated_records = min(each, 2 * quantity.tau_of_error)
        least_error = quantity.spread * math.sqrt(correlated_records / (len(bins) * bin_size))
        own_error = 0.0 if math.isnan(quantity.error) else quantity.error
        quantity.bias = quantity.mean - float(means[column])
        quantity.bias_error = math.hypot(max(float(errors[column]), least_error), own_error)
        quantity.scout_spread = math.sqrt(variances[column])


def _add_extremes(quantities: Sequence[Quantity], of_chains: Sequence[Extremes]) -> None:
    extremes = pooled(of_chains)
    for column, quantity in enumerate(quantities[: extremes.n_columns]):
        quantity.extremes_of = extremes.count
        quantity.inflow = strongest_inflow(extremes, column)
        usual_range = _USUAL_RANGE * quantity.spread
        quantity.strays = strays(extremes, column, quantity.mean, usual_range).tolist()


def _mark_as_exact(quantity: Quantity) -> None:
    quantity.error = quantity.bias_error = ROUNDING
    quantity.tau_int = quantity.tau_int_error = quantity.tau_of_error = math.nan
    quantity.skew = quantity.late_rise = quantity.r_hat = quantity.bias = math.nan


def withhold(quantity: Quantity, lacks: str | None) -> None:
    """Without a variance, every error and τ_int is false. Only the ranks still mean something."""
    quantity.lacks = lacks
    if quantity.has_variance:
        return
    for key in ("error", "tau_int", "tau_int_error", "tau_of_error", "late_rise", "r_hat"):
        setattr(quantity, key, math.nan)
    for key in ("spread", "tail_ratio", "skew", "shift", "shift_error", "bias", "bias_error"):
        setattr(quantity, key, math.nan)
    if not quantity.has_mean:
        quantity.mean = quantity.exact = math.nan


def leniency_among(count: int) -> float:
    """Among many, one is far off by chance. Keep that chance what it is among four.

    The chance of z errors falls like exp(−z²/2), and the usual limit is z = 4.
    """
    return math.sqrt(1 + math.log(max(count / 4, 1)) / 8)


def describe(columns: Columns, ranks: bool = False) -> list[Quantity]:
    """One quantity for each column. `ranks` adds ArviZ's statistics, which take longer."""
    with np.errstate(all="ignore"):  # A user's observable may be NaN, which a check then names.
        quantities = _of_the_draws(columns)
        if columns.shifts:
            _add_shifts(quantities, columns.shifts)
        if columns.scouts:
            _add_scouts(quantities, columns.scouts, columns.records_per_scout)
        if columns.extremes:
            _add_extremes(quantities, columns.extremes)
        if ranks:
            for quantity, found in zip(quantities, ranks_by_column(columns.histories), strict=True):
                quantity.ranks = found
    may_be_fixed = columns.constants_are_exact and columns.histories[0].count >= FEWEST_BINS
    for quantity, exact in zip(quantities, columns.exact, strict=False):
        if exact is not None:
            quantity.exact = float(exact)
    for quantity in quantities:
        quantity.leniency = columns.leniency or leniency_among(len(quantities))
        if quantity.name in columns.without_tails:
            quantity.tail_ratio = quantity.skew = math.nan
            quantity.extremes_of = 0
        if may_be_fixed and quantity.spread < ROUNDING:
            _mark_as_exact(quantity)
    return quantities
