"""The energy error ΔH of a chain's trajectories: its means, and whether they can be trusted.

Every trajectory counts, accepted or not. An integrator that is reversible and keeps volumes has
⟨e^−ΔH⟩ = 1 (Creutz, Phys. Rev. D 38, 1228), because each rise of H is the way back of a fall:
P(−ΔH) = e^−ΔH P(ΔH).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sampler.arrays import Array
from sampler.result import Result
from sampler.rounding import counted
from sampler.statistics.autocorrelation import FEWEST_BINS, autocorrelation
from sampler.statistics.history import History

BINS = 512  # Of a history of which only the mean and its error are needed.
_DIVERGED = 1e30  # A larger |ΔH| counts as infinite. Its higher powers would overflow.
_DEEPEST_FALL = 100.0  # Likewise for e^−ΔH. Only a chain that is far from equilibrium falls so far.
_HIGHEST_RISE = 40  # No run is long enough to see the way back of a higher one.
# An error that rests on fewer values is itself uncertain by a sixth, and with a tail that has no
# variance their number never grows.
_FEWEST_CARRIERS = 10

_TOO_FEW = "There are too few trajectories to give an error."
_FEW_CARRIERS = (
    "A few trajectories make up most of the scatter, so neither the mean nor its error can be "
    "trusted. If a longer run does not change that, ΔH has a heavy tail, as it has near a barrier."
)


@dataclass
class EnergyErrors:
    """What is kept of one chain's ΔH."""

    #: By iteration: ΔH, ΔH² and e^−ΔH − 1, each averaged over the iteration's trajectories.
    history: History = field(default_factory=lambda: History.empty(3, BINS))
    #: How many ΔH lay between 1 and 2, between 2 and 3, and so on. The last has all higher ones.
    rises: Array = field(default_factory=lambda: np.zeros(_HIGHEST_RISE))
    diverged: int = 0

    def add(self, changes: Array) -> None:
        """By iteration and trajectory."""
        is_finite = np.abs(changes) < _DIVERGED
        if not is_finite.all():
            self.diverged += int(np.count_nonzero(~is_finite))
            changes = np.where(is_finite, changes, _DIVERGED)
        rises = np.minimum(changes[changes >= 1], _HIGHEST_RISE).astype(int)
        self.rises += np.bincount(rises - 1, minlength=_HIGHEST_RISE)
        # Not e^−ΔH itself, whose scatter would be lost in rounding if the steps are very fine.
        excess = np.expm1(np.minimum(-changes, _DEEPEST_FALL))
        values = np.stack([changes, changes**2, excess], axis=-1)
        self.history.add(values.mean(axis=1) if changes.shape[1] > 1 else values[:, 0])


def _carriers(histories: Sequence[History], mean: Array) -> Array:
    """By column: how many bins carry the variance, as (Σq)² / Σq² of their squared deviations q."""
    squares = []
    for history in histories:
        offset = mean - history.origin
        sums, sums_of_squares = history.bins[: history.full_bins + 1].transpose(1, 0, 2)
        sizes = np.full((len(sums), 1), history.bin_size)
        sizes[history.full_bins :] = history.count % history.bin_size
        squares.append(sums_of_squares - 2 * offset * sums + sizes * offset**2)
    q = np.concatenate(squares)
    with np.errstate(all="ignore"):  # A constant has none, and gives NaN.
        return q.sum(axis=0) ** 2 / (q**2).sum(axis=0)


def _unseen_share(rises: Array, trajectories: int) -> float:
    """What ⟨e^−ΔH⟩ lacks, because the highest rises have ways back that are too rare to be drawn.

    For each rise by x there are e^−x falls, and each of those adds e^x − 1 to the sum.
    """
    heights = np.arange(len(rises)) + 1.5
    falls_beyond = np.cumsum((rises * np.exp(-heights))[::-1])[::-1]
    is_unseen = falls_beyond < 1
    return float((rises * -np.expm1(-heights))[is_unseen].sum() / trajectories)


def _entries(histories: Sequence[History]) -> list[Result]:
    """The mean of each column, with its error, and with any doubt that its own values raise."""
    estimate = autocorrelation(histories).estimate
    carriers = _carriers(histories, estimate.mean)
    is_short = max(history.count for history in histories) < FEWEST_BINS
    entries = []
    for mean, error, count in zip(estimate.mean, estimate.error, carriers, strict=True):
        if is_short:
            entry = Result(mean=float(mean), error=None, doubt=_TOO_FEW)
        elif math.isnan(error):  # It never changed.
            entry = Result(mean=float(mean), error=0.0, doubt=None)
        else:
            doubt = _FEW_CARRIERS if count < _FEWEST_CARRIERS else None
            entry = Result(mean=float(mean), error=float(error), doubt=doubt)
        entries.append(entry)
    return entries


def _gaussian_acceptance(delta_h: float) -> float:
    """If ΔH is Gaussian (Gupta, Irbäck, Karsch and Petersson, Phys. Lett. B 242, 437)."""
    return math.erfc(math.sqrt(max(delta_h, 0.0)) / 2)  # Only noise makes ⟨ΔH⟩ negative.


def _predicted_acceptance(delta_h: Result, trajectories: int) -> Result:
    """Like that of the measured acceptance, its error is at least one trajectory's worth."""
    if delta_h.error is None:
        return Result(mean=None, error=None, doubt=delta_h.doubt)
    rate = _gaussian_acceptance(delta_h.mean)
    centre = max(delta_h.mean, 0.0)
    ends = [_gaussian_acceptance(centre + way * delta_h.error) for way in (-1, 1)]
    error = max(abs(end - rate) for end in ends)
    return Result(mean=rate, error=max(error, 1 / trajectories), doubt=delta_h.doubt)


def means_of(chains: Sequence[EnergyErrors], n_hmc: int) -> Result:
    """Each has a `mean`, an `error`, and a `doubt`: a sentence if they cannot be trusted."""
    histories = [chain.history for chain in chains]
    trajectories = n_hmc * sum(history.count for history in histories)
    diverged = sum(chain.diverged for chain in chains)
    delta_h, squared, exponential = _entries(histories)
    exponential["mean"] += 1
    unseen = _unseen_share(np.sum([chain.rises for chain in chains], axis=0), trajectories)
    if exponential.error is not None and unseen > exponential.error:
        exponential["doubt"] = (
            f"Expect it to be too low by about {unseen:.1g}. Some trajectories raise H so much "
            "that the falls which would balance them are too rare to be drawn, or do not exist."
        )
    if diverged:
        doubt = f"It is infinite, since {counted(diverged, 'trajectories', 'trajectory')} diverged."
        delta_h, squared = (Result(mean=None, error=None, doubt=doubt) for _ in range(2))
    return Result(
        trajectories=trajectories,
        diverged=diverged,
        delta_h=delta_h,
        delta_h_squared=squared,
        exp_minus_delta_h=exponential,
        predicted_acceptance=_predicted_acceptance(delta_h, trajectories),
    )
