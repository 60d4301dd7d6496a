"""Finding N_MD and an update's width for given acceptance rates, in short trials.

The trials measure nothing but the acceptances.
"""

import math
import statistics
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import erfcinv

from sampler.chain.facts import acceptance
from sampler.chain.iteration import EXTRA_STEPS
from sampler.parallel.workers import Ensemble, Reporter, Workers
from sampler.result import Result
from sampler.rounding import significant
from sampler.schema.kinds import Number
from sampler.schema.table import HALVING, N_MD, PLAIN_HMC, TRAJECTORY_LENGTH
from sampler.settings.settings import Settings
from sampler.tuning.plateau import CLEAR_GAP, MUCH_FINER, Plateau, Trial, find_plateau

USUAL_HMC_ACCEPTANCE, USUAL_JUMP_ACCEPTANCE = 0.7, 0.3

# All times are for each chain, and by the model's rough cost, so that a seed fixes the result.
_WARMUP_SECONDS, _LEAST_WARMUP, _MOST_WARMUP = 0.2, 20, 1000  # The trials go on to warm the chains.
_TRIAL_SECONDS = 0.12
_MOST_ITERATIONS = 5000  # In that time. More would give a rate more precisely than anyone needs.
_EXPECTED_TRIALS = 8  # Only the progress bar uses this.

# The search for N_MD.
_N_MD_TRIAL_SECONDS, _N_MD_TRIAL_LEAST_ITERATIONS = 2 * _TRIAL_SECONDS, 20
_SLOWEST_ITERATION_SECONDS = 0.03  # This bounds the search,
_LEAST_REACH = 8  # but it may always go up to so many times the model's default N_MD.
_FEWEST_TRAJECTORIES = 240  # Near the wanted rate, which they give to 3%.
_PREDICTED_TRIALS = 4  # After these the formula has had its chance, and the search only bisects.
_N_MD_RESOLUTION = 25  # The bisection ends when it knows N_MD to one part in so many.
_LOWEST_RATE, _HIGHEST_RATE = 1e-3, 0.9995  # The formula for N_MD diverges at 0 and 1,
_LARGEST_N_MD_FACTOR = 3  # and is not trusted far from its trial.

# The search for the cheapest N_MD.
_RUNG = 1.4  # The factor between two that are tried.
_CLEARLY_DEARER = 1.5  # The cost is ragged, since it jumps with each halving that a region needs.
_NEARLY_AS_CHEAP = 1.1  # Then the finer steps win: they leave fewer places where a chain lingers.

# The search for a width.
_WIDTH_TRIAL_LEAST_ITERATIONS = 6
_PROPOSALS_PER_STEP = 2  # Of a trajectory, which then takes about half of a trial's time.
_MOST_PROPOSALS = 32  # In one iteration. HMC must still move the field between them.
_LARGEST_WIDTH_FACTOR = 10  # The formula for the width is not trusted far from its trial.
_SETTLED_FACTOR = 1.25  # A smaller correction is mostly noise,
_AVERAGED_TRIALS = 3  # so the result is the mean of several such trials.
_MOST_WIDTH_TRIALS = 28


def rate_error(rate: float, attempts: int) -> float:
    """The binomial standard error of an acceptance rate."""
    return math.sqrt(rate * (1 - rate) / attempts)


def _predicted_n_md(trial: Trial, wanted: float) -> float:
    """A second-order integrator accepts erfc(c / N_MD²), and the trial gives c.

    See Gupta, Irbäck, Karsch and Petersson, Phys. Lett. B 242, 437.
    """
    rate = np.clip(trial.rate, _LOWEST_RATE, _HIGHEST_RATE)
    factor = math.sqrt(erfcinv(rate) / erfcinv(wanted))
    return trial.n_md * float(np.clip(factor, 1 / _LARGEST_N_MD_FACTOR, _LARGEST_N_MD_FACTOR))


def _width_factor(rate: float, wanted: float) -> float:
    """By how much a width must grow to turn this acceptance into the wanted one.

    In a Gaussian, a random step of width σ is accepted at the rate (2/π) arctan(c / σ).
    Other distributions nearly follow that, so a few corrections find the width.
    """
    factor = math.tan(math.pi / 2 * rate) / math.tan(math.pi / 2 * wanted)
    return float(np.clip(factor, 1 / _LARGEST_WIDTH_FACTOR, _LARGEST_WIDTH_FACTOR))


def _step_factor(rate: float, wanted: float) -> float:
    """Likewise for Metropolis, which among many components accepts erfc(c T)."""
    return float(erfcinv(wanted) / erfcinv(np.clip(rate, _LOWEST_RATE, _HIGHEST_RATE)))


def _fit_width(
    rate_at: Callable[[float], float],
    width: float,
    field: Number,
    wanted: float,
    correction: Callable[[float, float], float],
) -> float:
    """Correct the first guess, trial by trial, until it has settled."""
    settled: list[float] = []
    for _ in range(_MOST_WIDTH_TRIALS):
        factor = correction(rate_at(width), wanted)
        width = float(np.clip(width * factor, field.low, field.high))
        if 1 / _SETTLED_FACTOR < factor < _SETTLED_FACTOR or width in (field.low, field.high):
            settled.append(width)
        if len(settled) == _AVERAGED_TRIALS:
            break
    if not settled:
        return significant(width, 3)
    return significant(statistics.geometric_mean(settled), 3)


def _largest_n_md(settings: Settings) -> int:
    target = settings.target
    affordable = _SLOWEST_ITERATION_SECONDS / target.gradient_seconds / settings.n_hmc
    return int(min(N_MD.high, max(affordable, _LEAST_REACH * target.defaults.n_md)))


class _Bracket:
    """The wanted N_MD lies above `too_few`, and is at most `enough`."""

    def __init__(self, most: int) -> None:
        self._most = most
        self.too_few = 0
        self.enough = most + 1

    @property
    def is_open_above(self) -> bool:
        """No trial has reached the wanted rate yet."""
        return self.enough > self._most

    @property
    def is_narrow(self) -> bool:
        return self.enough - self.too_few <= max(1, self.too_few // _N_MD_RESOLUTION)

    def narrow(self, trial: Trial, wanted: float) -> None:
        if trial.rate >= wanted:
            self.enough = trial.n_md
        else:
            self.too_few = trial.n_md

    def middle(self) -> int:
        if self.is_open_above:
            return 2 * self.too_few
        return (self.too_few + self.enough) // 2

    def nearest_inside(self, n_md: float) -> int:
        return min(max(round(n_md), self.too_few + 1), self.enough - 1)

    def better_end(self, trials: dict[int, Trial], wanted: float) -> int:
        """That whose rate is nearer to the wanted one. In a tie, the finer steps win."""
        tried = [n_md for n_md in (self.enough, self.too_few) if n_md in trials]
        return min(tried, key=lambda n_md: abs(trials[n_md].rate - wanted))


class Adaptation:
    """One set of chains goes through all trials, so it is warmed up only once.

    The `effort` is a factor on the time of every trial.
    """

    def __init__(
        self, settings: Settings, workers: Workers, report: Reporter, effort: float = 1.0
    ) -> None:
        self._effort = effort
        self._workers = workers
        self._report = report
        self._ensemble = Ensemble.fresh(settings)
        brief_warmup = settings.iterations_in(effort * _WARMUP_SECONDS, _LEAST_WARMUP, _MOST_WARMUP)
        self._warmup = min(settings.warmup, brief_warmup)
        self._finished_trials = 0

    def attempt(self, settings: Settings, seconds: float, least: int) -> tuple[Result, Ensemble]:
        """The acceptances under these settings, and the chains that gave them.

        Each chain runs for about so many `seconds`, but for at `least` so many iterations.
        """
        settings = settings.but(measured=frozenset(), probes=False, warmup=self._warmup)
        seconds *= self._effort
        most = int(seconds / _TRIAL_SECONDS * _MOST_ITERATIONS)
        steps = settings.iterations_in(seconds, least, most)
        self._ensemble = self._ensemble.continued(settings.but(steps=steps))
        self._workers.advance([self._ensemble], self._report_trial)
        self._finished_trials += 1
        return acceptance(settings, self._ensemble.tallies), self._ensemble

    def branch(self, settings: Settings) -> Ensemble:
        """Copies of the warm chains. They settle under these settings for a tenth of their run."""
        return self._ensemble.continued(settings.but(warmup=self._warmup + settings.steps // 10))

    def _report_trial(self, fraction: float, waiting: str | None = None) -> None:
        self._report(min(1.0, (self._finished_trials + fraction) / _EXPECTED_TRIALS), waiting)

    def _try_n_md(self, settings: Settings, n_md: int) -> Trial:
        rates, ensemble = self.attempt(
            settings.but(n_md=n_md), _N_MD_TRIAL_SECONDS, _N_MD_TRIAL_LEAST_ITERATIONS
        )
        return Trial(n_md, rates.hmc, ensemble.goal * settings.chains * settings.n_hmc)

    def _find_plateau(
        self, settings: Settings, earlier: list[Trial], most: int, wanted: float
    ) -> Plateau | None:
        """If there is none, the chains go on as if nobody had looked."""
        before = self._ensemble
        plateau = find_plateau(partial(self._try_n_md, settings), earlier, most, wanted)
        if plateau is None:
            self._ensemble = before
        return plateau

    def find_n_md(self, settings: Settings, wanted: float) -> tuple[int, Plateau | None]:
        """The N_MD that accepts the wanted share of the trajectories.

        Each trial predicts the next N_MD to try. The search ends in one of three ways:
        - Enough trajectories came near the wanted rate.
        - The acceptance levels off below that rate. Then N_MD is where this plateau begins.
        - Two neighbouring N_MD lie on either side of that rate.
        """
        most = _largest_n_md(settings)
        bracket = _Bracket(most)
        trials: dict[int, Trial] = {}
        near_predictions: list[float] = []
        looked_for_plateau = False
        n_md = min(settings.n_md, most)
        while not bracket.is_narrow:
            trial = self._try_n_md(settings, n_md)
            trials[n_md] = trial
            predicted = _predicted_n_md(trial, wanted)

            if abs(trial.rate - wanted) < CLEAR_GAP * rate_error(wanted, trial.trajectories):
                near_predictions.append(predicted)
                n_md = min(max(round(statistics.mean(near_predictions)), 1), most)
                if len(near_predictions) * trial.trajectories >= _FEWEST_TRAJECTORIES:
                    return n_md, None
                continue

            bracket.narrow(trial, wanted)
            running_out = len(trials) >= _PREDICTED_TRIALS or MUCH_FINER * bracket.too_few > most
            if bracket.is_open_above and running_out and not looked_for_plateau:
                looked_for_plateau = True
                plateau = self._find_plateau(settings, list(trials.values()), most, wanted)
                if plateau:
                    return plateau.n_md, plateau

            if len(trials) > _PREDICTED_TRIALS:
                n_md = bracket.nearest_inside(bracket.middle())
            else:
                n_md = bracket.nearest_inside(predicted)
        return bracket.better_end(trials, wanted), None

    def _cost_of_n_md(self, settings: Settings, n_md: int) -> float:
        """The modelled time of an iteration, times the factor by which rejections raise τ_int."""
        settings = settings.but(n_md=n_md)
        rates, ensemble = self.attempt(settings, _TRIAL_SECONDS, _N_MD_TRIAL_LEAST_ITERATIONS)
        if not rates.hmc:
            return math.inf
        extra_steps = statistics.mean(
            tally.counts[EXTRA_STEPS] / tally.iterations for tally in ensemble.tallies
        )
        seconds = settings.with_update(PLAIN_HMC).but(measured=frozenset()).iteration_seconds
        seconds += extra_steps * settings.target.gradient_seconds
        return seconds * (2 - rates.hmc) / rates.hmc

    def find_cheapest_n_md(self, settings: Settings) -> int:
        """For halving, whose acceptance says little: too coarse a step only costs more halvings.

        It goes up from the given N_MD, and then down, until the cost has clearly risen.
        """
        most = _largest_n_md(settings)
        first = min(settings.n_md, most)
        costs = {first: self._cost_of_n_md(settings, first)}
        for factor, rounded in ((_RUNG, math.ceil), (1 / _RUNG, math.floor)):
            n_md = rounded(first * factor)
            while 1 <= n_md <= most:
                costs[n_md] = self._cost_of_n_md(settings, n_md)
                if costs[n_md] > _CLEARLY_DEARER * min(costs.values()):
                    break
                n_md = rounded(n_md * factor)
        least = min(costs.values())
        if math.isinf(least):
            return first
        return max(n_md for n_md, cost in costs.items() if cost <= _NEARLY_AS_CHEAP * least)

    def with_usual_n_md(self, settings: Settings) -> Settings:
        """With the N_MD that `tune` finds unless it is told otherwise."""
        if not settings.uses_n_md:
            return settings
        if settings.integrator == HALVING:
            return settings.but(n_md=self.find_cheapest_n_md(settings))
        return settings.but(n_md=self.find_n_md(settings, USUAL_HMC_ACCEPTANCE)[0])

    def find_width(self, settings: Settings, wanted: float) -> float:
        """The width, such as σ_R, at which the update accepts the wanted share of its proposals."""
        update = settings.written_update
        assert update.parameter is not None and update.parameter.is_width
        width = settings.written_jump.parameter or update.parameter.default

        # Many updates to a trajectory count more proposals at little cost.
        proposals = min(_PROPOSALS_PER_STEP * settings.n_steps, _MOST_PROPOSALS)
        settings = settings.with_repeats(max(1, proposals // update.proposals))

        def rate_at(width: float) -> float:
            trial = settings.with_parameter(width)
            return self.attempt(trial, _TRIAL_SECONDS, _WIDTH_TRIAL_LEAST_ITERATIONS)[0].radial

        return _fit_width(rate_at, width, update.parameter.field, wanted, _width_factor)

    def find_step(self, settings: Settings, wanted: float) -> float:
        """The T at which Metropolis accepts the wanted share of its proposals."""

        def rate_at(step: float) -> float:
            trial = settings.but(trajectory_length=step)
            return self.attempt(trial, _TRIAL_SECONDS, _N_MD_TRIAL_LEAST_ITERATIONS)[0].hmc

        return _fit_width(
            rate_at, settings.trajectory_length, TRAJECTORY_LENGTH, wanted, _step_factor
        )
