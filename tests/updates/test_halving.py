"""Halving samples the exact distribution where the leapfrog cannot, and walls do not slow it."""

import importlib.util
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sampler
from sampler.chain import engine
from sampler.chain.iteration import EXTRA_STEPS, HMC_ACCEPTED, UNSTABLE
from sampler.live.moves import read_moves
from sampler.statistics.autocorrelation import autocorrelation
from sampler.updates import halving
from tests.support import ALLOWED_MISS, history_of, warm_chain

BANANA = "(1-x)^2 + 100(y-x^2)^2"
FUNNEL = "y²/4.5 + y/2 + x² exp(−y)/2"
# For each action: its settings, and variables that are exactly unit Gaussians.
SYSTEMS = {
    "banana": ({"action": BANANA}, lambda x, y: [2**0.5 * (x - 1), 200**0.5 * (y - x * x)]),
    # With such coarse steps, the number of halvings differs much from place to place.
    "funnel": (
        {"action": FUNNEL, "n_md": 1, "trajectory_length": 2},
        lambda x, y: [y / 1.5, x * np.exp(-y / 2)],
    ),
}


def worst_miss(system, **settings):
    """Of the mass below each of several quantiles, in standard errors."""
    given, gaussians = SYSTEMS[system]
    fields = warm_chain(**{"update": "none"} | given | settings).advance(150_000, True).fields
    shares = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98])
    below = [each[:, None] < stats.norm.ppf(shares) for each in gaussians(*fields.T)]
    estimate = autocorrelation([history_of(np.hstack(below).astype(float))]).estimate
    return np.nanmax(np.abs(estimate.mean - np.tile(shares, 2)) / estimate.error)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("update", ["none", "radial"])
def test_marginals_are_exact(system, update):
    assert worst_miss(system, update=update) < ALLOWED_MISS


@pytest.mark.long
def test_a_rule_that_ignores_the_way_back_is_noticed(tmp_path, monkeypatch):
    source = Path(halving.__file__).read_text("utf-8")
    right = "0.0 if is_reversible else math.inf"
    assert source.count(right) == 1
    path = tmp_path / "one_way.py"
    path.write_text(source.replace(right, "0.0").replace("Halving", "OneWay"), "utf-8")
    spec = importlib.util.spec_from_file_location("one_way", path)
    monkeypatch.setitem(sys.modules, "one_way", module := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(module)
    monkeypatch.setattr(engine, "Halving", module.OneWay)
    assert worst_miss("funnel") > 2 * ALLOWED_MISS


def test_the_banana_is_right_by_default():
    result = sampler.run(action=BANANA)
    assert (result.settings.integrator, result.verdict, result.unstable) == ("halving", "mixing", 0)
    for name, exact in (("x_0", 1), ("x_1", 1.5)):
        entry = result.observables[name]
        assert abs(entry.mean - exact) < ALLOWED_MISS * entry.error


@pytest.mark.parametrize(
    "wall", ["0 sqrt(x)", "1e9 (1 - abs(x)/x)", "2 (1 - abs(x)/x)", "0.7 ln(x)", "-ln(x)"]
)
def test_walls_and_jumps_cost_few_extra_steps(wall):
    chain = warm_chain(action=f"x²/2 + y²/2 + {wall}", update="none")
    records = chain.advance(20_000).records
    assert records[:, EXTRA_STEPS].mean() < chain.settings.n_md


def test_a_jump_that_is_higher_than_a_drift_is_still_crossed():
    fields = (
        warm_chain(action="x²/2 + 2 (1 - abs(x)/x)", update="none").advance(100_000, True).fields
    )
    estimate = autocorrelation([history_of((fields < 0).astype(float))]).estimate
    assert abs(estimate.mean[0] - 1 / (1 + np.exp(4))) < ALLOWED_MISS * estimate.error[0]


def test_a_kick_into_a_wall_is_halved():
    """The peak is so narrow that one whole step leads from it deep into the wall."""
    chain = warm_chain(action="2e6 (x - 0.01)² + 0 sqrt(x)", update="none", warmup=0)
    assert chain.place(np.array([0.0105]))
    assert chain.advance(500).records[:, HMC_ACCEPTED].mean() > 0.5


def test_a_drift_after_the_last_halving_counts_as_unstable():
    chain = warm_chain(action="x²/2", update="none", n_md=1, trajectory_length=1e4, warmup=0)
    assert chain.advance(50).records[:, UNSTABLE].sum() > 40


def test_a_trace_holds_the_failed_path_and_the_finer_one():
    traced, plain = (warm_chain(action=BANANA, update="none", n_md=6) for _ in range(2))
    for _ in range(20):
        start = traced.position
        block = traced.advance(1, trace=True)
        assert (block.records == plain.advance(1).records).all()
        (move,) = read_moves(traced.settings, block.trace)
        assert move.halvings > 0
        assert (move.failed_path[0] == start).all() and (move.path[0] == start).all()
        assert (traced.position == (move.path[-1] if move.accepted else start)).all()
