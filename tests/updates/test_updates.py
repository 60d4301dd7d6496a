"""Each update samples the exact distribution, and stops doing so if its rule is broken."""

import dataclasses
import importlib.util
import sys
import zlib
from pathlib import Path

import numba
import numpy as np
import pytest

from sampler.chain.engine import Engine
from sampler.chain.iteration import FIRST_OBSERVABLE, PLANE_X, PLANE_Y
from sampler.exact.plane import PLANE_POINTS
from sampler.models.planes import SITES
from sampler.statistics.autocorrelation import autocorrelation
from sampler.updates import radial, sinh_radial, site_radial, tempered, winding
from sampler.updates.shifts import try_shift
from sampler.updates.walker import TRACE
from tests.support import (
    ALLOWED_MISS,
    history_of,
    miss,
    offered_updates,
    plane_extent,
    target,
    warm_chain,
)

UPDATES = offered_updates()
# Listed models, at sizes at which their exact marginals are known and sampling is quick.
SYSTEMS = {
    "toy": {"dim": 3},
    "two-site": {"model": "two-site", "n_t": 3, "n_md": 20},
    "four-site": {"model": "four-site", "n_t": 2, "n_md": 15, "u": 8},
    # Its wells lie far from r = 1, where the term that is broken in sinh-radial would vanish.
    "formula": {"action": "(x²/9 − 1)² + x/12 + (y − x)²/18"},
}
# For each update: its module, a term of its acceptance rule, and a wrong term.
BROKEN_RULES = {
    "radial": (radial, "0.0, log_jacobian,", "0.0, 0.0,"),
    "site-radial": (site_radial, "shift, gamma,", "shift, 0.0,"),
    "winding": (winding, "shift, 0.0,", "shift, 0.7,"),
    "sinh-radial": (sinh_radial, " + math.log(math.cosh(new_z) / math.cosh(z))", ""),
    "tempered": (tempered, "else 1 / heating", "else 1 / heating**1.2"),
}
# Tempering only leaks through infinite barriers, so it would need far longer runs there.
NO_CURE = {("tempered", "toy")}
BINS = 12
ITERATIONS = 200_000


def cases(systems):
    offered = [(update, name) for update in UPDATES for name in systems if name in UPDATES[update]]
    return [case for case in offered if case not in NO_CURE]


def worst_miss(update, system):
    """Of all exact means, and of the mass in each bin of both marginals if these are known."""
    chain = warm_chain((0, 1), update=update, **SYSTEMS[system])
    iterations = ITERATIONS
    if update == "tempered":
        iterations //= 4  # Each of its jumps is long.
    model, records = chain.settings.target, chain.advance(iterations).records
    columns = {name: column for column, name in enumerate(model.observables, FIRST_OBSERVABLE)}
    pairs = [(records[:, columns[name]], mean) for name, mean in model.exact_means().items()]
    if SITES in model.planes and (plane := model.plane((0, 1)).density()):
        extent = plane_extent(model)
        for column, density in ((PLANE_X, plane.x_marginal), (PLANE_Y, plane.y_marginal)):
            masses = density.reshape(BINS, -1).sum(axis=1) * 2 * extent / PLANE_POINTS
            bins = np.floor((records[:, column] / extent + 1) * BINS / 2)
            pairs += [(bins == index, mass) for index, mass in enumerate(masses) if mass > 0.01]
    assert pairs, f"give the {system} model some exact means, at the size that SYSTEMS has"
    series, expected = zip(*pairs, strict=True)
    estimate = autocorrelation([history_of(np.transpose(series))]).estimate
    return np.nanmax(np.abs(estimate.mean - expected) / estimate.error)


def break_rule(update, system, folder, monkeypatch):
    """Put in the update's place a copy of its real source, with one term changed."""
    module, right, wrong = BROKEN_RULES[update]
    source = Path(module.__file__).read_text("utf-8")
    assert source.count(right) == 1
    data_class = update.title().replace("-", "")
    name = f"Broken{data_class}{zlib.crc32(wrong.encode())}"  # The kernel cache goes by this name.
    path = folder / f"{name}.py"
    path.write_text(source.replace(right, wrong).replace(data_class, name), "utf-8")
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    broken_class = getattr(sys.modules[name], name)

    def broken_if_chosen(offered):
        if offered.name != update:
            return offered
        return dataclasses.replace(
            offered, kernel_data=lambda *value: broken_class(*offered.kernel_data(*value))
        )

    model = target(**SYSTEMS[system])
    updates = tuple(map(broken_if_chosen, model.updates))
    monkeypatch.setattr(type(model), "updates", updates)


@pytest.mark.parametrize("update", UPDATES)
def test_every_offered_update_is_tried_here(update):
    assert set(UPDATES[update]) & set(SYSTEMS), "add a model that offers it to SYSTEMS"
    assert update in BROKEN_RULES, "add a wrong acceptance rule for it to BROKEN_RULES"


@pytest.mark.parametrize("update, system", cases(SYSTEMS))
def test_means_and_marginals_are_exact(update, system):
    assert worst_miss(update, system) < ALLOWED_MISS


def broken_cases():
    """Each update on the first system that offers it, and in the long tests on the second too."""
    for update in UPDATES:
        systems = [system for tried, system in cases(SYSTEMS) if tried == update]
        for number, system in enumerate(systems[:2]):
            yield pytest.param(update, system, marks=[pytest.mark.long] if number else [])


@pytest.mark.parametrize("update, system", list(broken_cases()))
def test_a_broken_acceptance_rule_is_noticed(update, system, tmp_path, monkeypatch):
    break_rule(update, system, tmp_path, monkeypatch)
    assert worst_miss(update, system) > 2 * ALLOWED_MISS


def test_plain_hmc_is_biased():
    chain = warm_chain(sigma_r=0, start="central", n_md=40)
    norms = chain.advance(3000).records[:, FIRST_OBSERVABLE]
    estimate = autocorrelation([history_of(norms)]).estimate
    exact = chain.settings.target.exact_means()["l1_norm"]
    assert miss(estimate.mean, estimate.error, exact) > 10 * ALLOWED_MISS


def test_energy_error_falls_with_the_square_of_the_step():
    def typical_error(n_md):
        trace = warm_chain(sigma_r=0, n_md=n_md, beta=2).advance(500, trace=True).trace
        return np.median(np.abs(trace["energy_change"][trace["is_outcome"] == 1]))

    assert typical_error(20) / typical_error(80) == pytest.approx(16, rel=0.35)


@numba.njit
def shift_once(model, walker, rng, site, shift, log_jacobian, screening):
    return try_shift(model, walker, rng, site, shift, log_jacobian, screening)


def test_screening_keeps_detailed_balance():
    chain, rng = warm_chain(model="four-site", n_t=3, u=4), np.random.default_rng(0)
    engine, data = Engine(chain.settings, None, (0, 1)), chain.settings.target.kernel_data()
    screening = chain.settings.target.update_named("winding").kernel_data().screening

    def outcome(field, *move):
        walker = engine.walker._replace(trace=np.zeros(3, TRACE), trace_length=np.zeros(1, int))
        walker.field[:], walker.status[:] = field, 0
        walker.status["action"], walker.status["sign"], _ = engine.evaluate(field)
        shift_once(data, walker, rng, *move, screening)
        return walker.trace[2]

    screened = 0
    for field in chain.advance(40, keep_fields=True).fields:
        site, (shift, log_jacobian) = rng.integers(4), rng.standard_normal(2)
        there = outcome(field, site, shift, log_jacobian)
        back = outcome(field + shift * (np.arange(12) % 4 == site), site, -shift, -log_jacobian)
        balance = np.exp(log_jacobian - there["energy_change"])
        assert there["probability"] / back["probability"] == pytest.approx(balance)
        screened += max(there["probability"], back["probability"]) < 1
    assert screened  # Without screening one of the two is always certain.
