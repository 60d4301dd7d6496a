"""An exact value of a formula is right, or it is withheld."""

import math

import numpy as np
import pytest
from scipy.special import digamma

import sampler
from sampler.chain.summary import summarise
from sampler.chain.tally import Tally
from tests.support import target, warm_chain


def two_wells(depth, area, x, y):
    """A unit Gaussian beside one at (x, y), whose widths have the product `area`."""
    share = 1 / (1 + math.exp(-depth) / area)
    return {"x_0": share * x, "x_1": share * y, "action": 1 - share * depth}


KNOWN = {
    "min(x^2/2, (x-8)^2*5000 - 3)": {"x_0": 8 / (1 + 100 * math.exp(-3))},
    "min(x^2/2, (7x-50)^2*5000 - 6)": {"x_0": 50 / 7 / (1 + 700 * math.exp(-6))},
    "min((x^2+y^2)/2, ((x-80)^2+(y+70)^2)/2 + 1)": two_wells(-1, 1, 80, -70),
    "min((x^2+y^2)/2, ((x-8.3)^2+(y+5.1)^2)*500000 - 13)": two_wells(13, 1e-6, 8.3, -5.1),
    "min((x^2+y^2)/2, ((3x-20)^2+(3y+10)^2)*50 - 6)": two_wells(6, 1 / 900, 20 / 3, -10 / 3),
    "x + 0.7 ln(x) + y^2/2": {"x_0": 0.3, "action": 0.8 + 0.7 * digamma(0.3)},
    "(1-x)^2 + 100(y-x^2)^2": {"x_0": 1, "x_1": 1.5, "action": 1},
    "(x-y)^2*5000 + (x+y-2)^2/2": {"x_0": 1, "x_1": 1, "action": 1},
    "0.5 ln(x) + 0.5 ln(y) - ln(1-x-y)": {"x_0": 1 / 6, "x_1": 1 / 6},
    "-ln(x-5) - ln(5.01-x) + y^2": {"x_0": 5.005},
}


@pytest.mark.parametrize("action", KNOWN)
def test_hard_formulas_get_their_exact_means(action):
    means = target(action=action).exact_means()
    assert {name: means[name] for name in KNOWN[action]} == pytest.approx(KNOWN[action], rel=1e-4)


def test_no_part_of_a_thin_far_ridge_is_lost():
    means = target(action="min((x^2+y^2)/2, (x+y-30)^2*1e4 + (x-y)^2/20 - 3)").exact_means()
    truth = two_wells(3, 1 / (4 * math.sqrt(500)), 15, 15)
    assert means == {} or means["x_0"] == pytest.approx(truth["x_0"], rel=1e-4)


def test_a_mean_that_diverges_is_left_out():
    assert target(action="ln(1+x^2)").exact_means() == pytest.approx({"action": math.log(4)})


@pytest.mark.parametrize("action", ["(x-y)^2*5e6 + (x+y-2)^2/2", "x + 0.9 ln(x-2)"])
def test_a_run_says_why_it_has_no_exact_values(action):
    result = sampler.run(action=action, steps=100, warmup=0)
    assert all(entry.exact is None for entry in result.observables.values())
    assert "sums on a grid did not settle" in " ".join(result.advice)


@pytest.mark.parametrize("place, depth", [(14, 0), (1.1, 9)], ids=["farther", "deeper"])
def test_values_are_withdrawn_once_a_chain_finds_a_well_that_the_grid_missed(place, depth):
    """The well is too narrow for the search, and its place is no number in the formula."""
    chain = warm_chain(
        action=f"min((x^2+y^2)/2, ((3x-{3 * place:g})^2 + (7y-5)^2)*1e9 - {depth})",
        update="none",
        trajectory_length=1e-5,
    )

    def summary():
        tally = Tally.empty(chain.settings)
        tally.add(chain.advance(100))
        return summarise(chain.settings, [tally])

    assert summary().observables.x_0.exact == 0
    assert chain.place(np.array([place, 5 / 7]))
    in_the_well = summary()
    assert (in_the_well.observables.x_0.exact, in_the_well.exact_region) == (None, None)
    assert "weight that the grid missed" in " ".join(in_the_well.advice)
