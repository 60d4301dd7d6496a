"""A user's model with a period, a hop, or both."""

import functools
import re

import numpy as np
import pytest
from scipy.special import i0

import sampler
from sampler.exact import topology
from sampler.saving.same_model import check_same_model, signature_of
from scripts.serving import ROOT
from tests.support import ALLOWED_MISS, miss

TURN, N_T = 2 * np.pi, 64
UNIT = TURN * np.arange(N_T) / N_T
RUN = {"n_md": 15, "steps": 5000}
HEALTHY = {"n_md": 15, "steps": 8000, "chains": 1}


def charge(x):
    links = x - np.roll(x, 1)
    return np.sum(np.arctan2(np.sin(links), np.cos(links))) / TURN


@functools.cache
def rotor(beta, with_charge, with_hop=True):
    def action(x):
        return beta * np.sum(1 - np.cos(x - np.roll(x, 1)))

    def gradient(x):
        force = beta * np.sin(x - np.roll(x, 1))
        return force - np.roll(force, -1)

    observables = {"charge": charge} if with_charge else None
    hop = UNIT if with_hop else None
    return sampler.Model(action, gradient, N_T, period=TURN, hop=hop, observables=observables)


def wells(x):
    return 8 * np.sum(np.cos(2 * x))


@pytest.mark.long
def test_the_rotor_of_the_docs():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/models.md").read_text("utf-8"), re.S)
    names = {}
    exec(next(block for block in blocks if "period=" in block), names)
    frozen, cured = names["frozen"], names["cured"]
    assert (frozen.verdict, frozen.crossings, frozen.better_update) == ("trapped", 0, "winding")
    assert cured.verdict == "mixing", cured.reason
    assert cured.crossings > 50


@pytest.mark.long
@pytest.mark.parametrize("with_charge", [False, True])
def test_a_rotor_gets_the_verdicts_of_the_built_in_one(with_charge):
    for seed, chains in enumerate([1, 4]):
        frozen = sampler.run(
            model=rotor(8, with_charge), n_radial=0, chains=chains, seed=seed, **RUN
        )
        assert frozen.verdict == "trapped", frozen.reason
    cured = sampler.run(model=rotor(8, with_charge), **HEALTHY)
    assert cured.verdict == "mixing", cured.reason
    action = cured.observables.action
    exact = 8 * N_T * (1 - topology.mean_cosine(8, N_T))
    assert miss(action.mean, action.error, exact) < ALLOWED_MISS
    soft = sampler.run(model=rotor(2, with_charge), n_radial=0, **HEALTHY)
    assert soft.verdict == "mixing", soft.reason


@pytest.mark.long
def test_without_a_hop_a_constant_charge_is_not_mixing():
    result = sampler.run(model=rotor(8, True, with_hop=False), chains=1, **RUN)
    assert result.verdict == "too-short"
    assert "charge never changes" in result.reason
    with pytest.warns(UserWarning, match="cannot see it freeze"):
        rotor(8, False, with_hop=False)


@pytest.mark.long
def test_a_saved_rotor_grows_and_is_checked(tmp_path):
    model, out = rotor(8, True), tmp_path / "run.nc"
    sampler.run(model=model, n_md=15, steps=300, out=out)
    grown = sampler.run(model=model, steps=900, out=out, resume=True)
    assert grown.observables == sampler.run(model=model, n_md=15, steps=900).observables
    assert "charge" in sampler.check(out).observables


def test_one_angle_has_exact_values_and_an_update():
    model = sampler.Model(wells, dim=1, period=TURN)
    result = sampler.run(model=model)
    assert result.verdict == "mixing", result.reason
    assert result.observables.abs_first.exact == pytest.approx(np.pi / 2)
    assert model.plane((0, 0)).density().joint.max() == pytest.approx(
        (np.exp(8) / (TURN * i0(8))) ** 2, rel=0.05
    )
    assert {check.name for check in result.checks}.isdisjoint({"runaway", "variance"})
    with pytest.raises(sampler.InputError, match="components are angles"):
        sampler.run(model=model, update="radial")
    with pytest.raises(sampler.InputError, match="harmonic"):
        sampler.run(model=model, integrator="harmonic")


def lopsided(x):
    return 20 * (x[0] ** 2 - 1) ** 2 + 0.5 * x[0]


def mirror_or_stay(x, rng):
    return x * float(rng.choice([-1, 1]))  # Numba cannot compile this.


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:The model runs slowly")
@pytest.mark.parametrize("hop", [lambda x: -x, mirror_or_stay])
def test_a_hop_needs_no_period(hop):
    model = sampler.Model(lopsided, dim=1, width=0.3, hop=hop)
    result = sampler.run(model=model, steps=4000)
    entry = result.observables.x_0
    assert result.settings.update == "winding"
    assert miss(entry.mean, entry.error, entry.exact) < ALLOWED_MISS
    assert entry.error < 0.05
    assert sampler.run(model=model, steps=4000).observables == result.observables


@pytest.mark.filterwarnings("ignore:The model runs slowly")
@pytest.mark.parametrize(
    "given, words",
    [
        ({"period": 2.0}, r"period 2: it changes when x\[0\]"),
        ({"period": -1}, "period"),
        ({"hop": [1.0]}, "shift of 3 finite numbers"),
        ({"hop": [TURN, 0, 0], "period": TURN}, "does not move"),
        ({"hop": lambda: 1}, r"hop\(x, rng\) or hop\(x\)"),
        ({"hop": lambda x: x[:1]}, "must return the new point"),
        ({"hop": lambda x: np.roll(x, 1)}, "only goes one way"),
        ({"hop": lambda x: 1 / x}, "keep volumes"),
        ({"hop": lambda x: x + np.random.randn()}, "random numbers of its own"),  # noqa: NPY002
        ({"hop": lambda x, rng: x * np.exp(rng.normal())}, "keep volumes"),
        ({"hop": lambda x, rng: x + (1 if rng.random() < 0.7 else -1)}, "not symmetric"),
        ({"hop": lambda x, rng: x + rng.random()}, "prefer one direction"),
    ],
)
def test_faults_are_explained(given, words):
    # A partial stays in Python, which saves compiling.
    given = {key: functools.partial(x) if callable(x) else x for key, x in given.items()}
    with pytest.raises(sampler.InputError, match=words):
        sampler.Model(functools.partial(wells), dim=3, **given)


@pytest.mark.filterwarnings("ignore:The model runs slowly")
@pytest.mark.parametrize(
    "change, words",
    [
        ({"period": np.pi}, "period was"),
        ({"period": None}, "period was"),
        ({"hop": [0, 1.0]}, "hop has changed"),
        ({"hop": None}, "hop is missing"),
    ],
)
def test_the_signature_holds_the_period_and_the_hop(change, words):
    def signature(**changed):
        given = {"period": TURN, "hop": [1.0, 0], "width": 1} | changed
        (values,) = signature_of(sampler.Model(functools.partial(wells), dim=2, **given)).values()
        return values

    check_same_model(signature(), signature())
    with pytest.raises(sampler.InputError, match=words):
        check_same_model(signature(), signature(**change))
