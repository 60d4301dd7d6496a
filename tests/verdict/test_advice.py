"""The advice fits the case."""

import re

import numpy as np
import pytest

import sampler
from sampler.chain.chain import Chain
from sampler.chain.summary import summarise
from sampler.chain.tally import Tally
from sampler.settings.resolution import resolve
from tests.stored.ensemble_files import PAIR, draws, write_isle, write_nsl
from tests.support import warm_chain

CAGED = {"sigma_r": 0, "n_md": 200, "start": "central"}


def test_plain_hmc_is_told_of_radial_first_where_that_can_do():
    plain = sampler.run(model="toy", steps=2000, **CAGED)
    assert (plain.verdict, plain.better_update) == ("trapped", "radial")
    assert re.search("radial.*winding", plain.advice[-1])
    assert resolve({"model": "toy"}).target.remedy("radial").update == "winding"
    assert resolve({"model": "perylene"}).target.remedy("none").update == "winding"


@pytest.mark.long
def test_only_nsls_chains_are_told_of_nsl(tmp_path):
    caged = draws(**CAGED)
    nsl = sampler.check(write_nsl(tmp_path / "nsl.h5", *caged), tmp_path / "nsl.yml")
    assert "radial update in NSL" in nsl.advice[-1]
    isle = sampler.check(write_isle(tmp_path / "isle.h5", *caged))
    assert "an update that crosses" in isle.advice[-1]


@pytest.mark.long
@pytest.mark.parametrize(
    "settings, words",
    [(CAGED, "Add radial updates"), ({"update": "winding", "n_md": 50}, "more winding updates")],
)
def test_our_own_draws_get_the_advice_for_their_update(tmp_path, settings, words):
    """They are too few to weigh the sectors."""
    path = tmp_path / "run.nc"
    sampler.run(**PAIR | settings, u=6, steps=100, chains=1, fields=True, out=path)
    advice = " ".join(sampler.check(path).advice)
    assert words in advice
    assert "NSL" not in advice


@pytest.mark.parametrize("switch", ["correlators", "physics"])
@pytest.mark.parametrize("late_draws", [0, 1, 10])
def test_a_late_observable_needs_only_draws_of_its_own(switch, late_draws):
    chain = warm_chain(**PAIR, update="winding")
    tally = Tally.empty(chain.settings)
    tally.add(chain.advance(20_000))
    assert summarise(chain.settings, [tally]).verdict == "mixing"
    settings = chain.settings.measuring(switch)
    tally.follow(settings)
    if late_draws:
        tally.add(Chain(settings, state=chain.state).advance(late_draws))
    summary = summarise(settings, [tally])
    assert summary.verdict == "too-short"
    assert summary.reason.startswith("Measuring has just begun.")
    assert summary.needed_steps - tally.iterations <= 2000


def test_one_of_a_kind_is_singular():
    results = sampler.run(steps=1, chains=1), sampler.check({"x": np.arange(2.0)}, warmup=1)
    for result in results:
        text = f"{result.reason} {[check.sentence for check in result.checks]}"
        assert re.search(r"only 1 (iteration|draw)\.", text)
        assert not re.search(r"(?<![\d.,])1 \w+s\b", text)


@pytest.mark.long
def test_chains_that_seldom_cross_hear_of_the_update_and_not_only_of_a_longer_run():
    """Each chain leaves its well about once, so none looks settled and none looks trapped."""
    action = "7(x^2 - 1)^2 + 7(y^2 - 1)^2"
    results = [sampler.run(action=action, steps=2000, seed=seed) for seed in range(1, 7)]
    assert "too-short" in {result.verdict for result in results}
    for result in results:
        assert "Use the update tempered" in " ".join(result.advice)
