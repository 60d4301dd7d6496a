"""The panels of large lattices, and the cheap force, which must leave every mean exact."""

import numba
import numpy as np
import pytest

import sampler
from sampler.chain.engine import Engine, Recipe
from sampler.kernels import interface
from sampler.models.hubbard import arms, cheap, fermions
from sampler.models.hubbard.physics import Physics
from sampler.saving.migrations import SAVED_RUNS, recorded_settings
from sampler.settings.resolution import resolve
from sampler.updates.hmc import Hmc, leapfrog
from sampler.updates.shifts import try_shift
from sampler.updates.walker import TRACE
from tests.support import (
    ALLOWED_MISS,
    ODD_LATTICES,
    action_gradient_sign,
    miss,
    target,
    warm_chain,
    without_timings,
)

long = pytest.mark.long
# Its slices are so thick that the rough action, if it were ever accepted, would bias the means.
COARSE = {"lattice": "ring:6", "u": 2, "beta": 4, "n_t": 2, "force": "cheap"}
FINE = COARSE | {"u": 3, "beta": 2, "n_t": 16}
LARGE = {"lattice": "honeycomb:4x4", "u": 2, "beta": 2, "n_t": 16}


def random_lattice(n_sites, n_bonds):
    """Unequal sublattices, and bonds of either sign."""
    rng, split = np.random.default_rng(0), n_sites // 3
    ends = zip(
        rng.integers(split, size=n_bonds), rng.integers(split, n_sites, n_bonds), strict=True
    )
    return {"sites": n_sites, "bonds": [[int(x), int(y), rng.uniform(-1, 1)] for x, y in ends]}


LATTICES = {
    **{name: ODD_LATTICES[name] for name in ("star", "shuffled", "single")},
    "one whole strip": "ring:24",
    "random": random_lattice(53, 90),
    "series": "chain:131",
}


def some_field(system, seed=0):
    return np.random.default_rng(seed).normal(0, system.width, system.n_sites * system.n_t)


def force_error(system, field):
    """Of the cheap force, as a share of the determinant's force."""
    exact = action_gradient_sign(fermions.fermion_data(system), field)[1]
    rough = action_gradient_sign(cheap.cheap_data(system), field)[1]
    return np.linalg.norm(rough - exact) / np.linalg.norm(exact - field / system.width**2)


@long
@pytest.mark.parametrize("beta, n_t", [(1, 1), (2, 7), (30, 25), (24, 64)])
@pytest.mark.parametrize("name", LATTICES)
def test_panels_equal_whole_matrices(name, beta, n_t):
    system = target(lattice=LATTICES[name], u=3, beta=beta, n_t=n_t).system
    whole, panels = fermions.fermion_data(system), arms.exact_arms(system)
    action_gradient_sign(panels, np.full(system.n_sites * n_t, np.nan))  # It must leave no trace.
    for seed in range(3):
        field = some_field(system, seed)
        expected, found = (np.hstack(action_gradient_sign(data, field)) for data in (whole, panels))
        assert found == pytest.approx(expected, abs=1e-7, rel=1e-8)


@long
@pytest.mark.parametrize("beta, n_t", [(2, 17), (20, 40)])
def test_panels_measure_the_same_physics(beta, n_t, monkeypatch):
    system = target(lattice=LATTICES["random"], u=3, beta=beta, n_t=n_t).system
    fields = some_field(system)[None]
    assert arms.is_fastest(system)
    by_panels = Physics(system).meter()(fields)
    monkeypatch.setattr(arms, "is_fastest", lambda system: False)
    assert by_panels == pytest.approx(Physics(system).meter()(fields), rel=1e-7)


@long
@pytest.mark.parametrize("beta", [2, 16])
@pytest.mark.parametrize("name", ["star", "random"])
def test_the_cheap_force_is_right_to_second_order(name, beta):
    coarse, fine = (target(lattice=LATTICES[name], beta=beta, n_t=k * beta).system for k in (3, 12))
    # Both get the same path in time, which is then equally near to a barrier.
    path = 0.2 * some_field(coarse).reshape(coarse.n_t, -1)
    finer_path = np.zeros((fine.n_t, fine.n_sites))
    finer_path[::4] = path
    errors = force_error(coarse, path.ravel()), force_error(fine, finer_path.ravel())
    assert errors[1] < errors[0] / 8 < 0.01


@long
@pytest.mark.parametrize("update", ["winding", "site-radial", "radial"])
@pytest.mark.parametrize("system", [FINE, COARSE], ids=["fine", "coarse"])
def test_the_means_are_exact(system, update):
    # Where barriers matter, the radial update is too slow for a test.
    given = system | {"u": 0.2} if update == "radial" else system
    result = sampler.run(**given, update=update, physics=True, n_md=6, steps=25_000, chains=2)
    for name in (
        "l1_norm",
        "phi_squared",
        "spin_structure_factor",
        "double_occupancy",
        "kinetic_energy",
    ):
        entry = result.observables[name]
        assert miss(entry.mean, entry.error, entry.exact) < ALLOWED_MISS, name


@long
def test_the_coarse_force_is_visibly_wrong_and_is_the_one_used():
    chain = warm_chain(**COARSE)
    system = chain.settings.target.system
    assert force_error(system, chain.state.field) > 0.05
    rates = {
        force: sampler.run(**COARSE | {"force": force}, n_md=100, steps=300).acceptance.hmc
        for force in ("exact", "cheap")
    }
    assert rates["cheap"] < rates["exact"] - 0.05


@numba.njit
def follow(hmc, model, walker):
    interface.gradient(model, walker.proposal, walker.proposal_gradient)
    leapfrog(hmc, model, walker)


@long
@pytest.mark.parametrize("beta, n_t", [(2, 16), (10, 60)])
def test_a_trajectory_is_reversible(beta, n_t):
    chain = warm_chain(**LARGE | {"beta": beta, "n_t": n_t}, force="cheap", warmup=20)
    settings, field = chain.settings, chain.state.field
    walker, model = Engine(settings, None, (0, 0)).walker, settings.kernel_data()
    hmc = Hmc(settings.step, settings.n_md, *np.zeros((2, len(field))))
    momentum = np.random.default_rng(0).standard_normal(len(field))
    walker.proposal[:], walker.momentum[:] = field, momentum
    follow(hmc, model, walker)
    assert np.abs(walker.proposal - field).max() > 1
    walker.momentum[:] *= -1
    follow(hmc, model, walker)
    assert walker.proposal == pytest.approx(field, abs=1e-11)
    assert -walker.momentum == pytest.approx(momentum, abs=1e-11)


@numba.njit
def shift_once(model, walker, rng, site, shift, log_jacobian, screening):
    try_shift(model, walker, rng, site, shift, log_jacobian, screening)


@long
def test_two_screens_keep_detailed_balance():
    chain, rng = warm_chain(**COARSE), np.random.default_rng(0)
    settings = chain.settings
    engine, screening = Engine(settings, None, (0, 1)), 1 / settings.target.width**2

    def outcome(data, field, *move):
        walker = engine.walker._replace(trace=np.zeros(3, TRACE), trace_length=np.zeros(1, int))
        walker.field[:], walker.status[:] = field, 0
        walker.status["action"], walker.status["sign"], _ = engine.evaluate(field)
        shift_once(data, walker, rng, *move, screening)
        return walker.trace[2]

    data, exact, lowered = settings.kernel_data(), settings.target.kernel_data(), 0
    for field in chain.advance(60, keep_fields=True).fields:
        site, (shift, log_jacobian) = rng.integers(6), rng.standard_normal(2)
        there = outcome(data, field, site, shift, log_jacobian)
        shifted = field + shift * (np.arange(len(field)) % 6 == site)
        back = outcome(data, shifted, site, -shift, -log_jacobian)
        balance = np.exp(log_jacobian - there["energy_change"])
        assert there["probability"] / back["probability"] == pytest.approx(balance)
        with_one_screen = outcome(exact, field, site, shift, log_jacobian)
        lowered += there["probability"] < 0.99 * with_one_screen["probability"]
    assert lowered


@long
@pytest.mark.parametrize("update", ["winding", "radial"])
def test_watching_changes_no_draw(update):
    plain, watched = (warm_chain(**COARSE, update=update) for _ in range(2))
    assert (plain.advance(200).records == watched.advance(200, trace=True).records).all()


@long
def test_the_exact_force_stands_in_where_the_rough_one_overflows():
    system = target(**LARGE).system
    data, field = cheap.cheap_data(system), some_field(system)
    data.rough.hopping.coshs[:] = 1e30
    found, expected = (np.hstack(action_gradient_sign(each, field)) for each in (data, data.exact))
    assert (found == expected).all()


@long
def test_probes_do_without_a_force_that_is_too_rough():
    starts = warm_chain(**COARSE).advance(100, keep_fields=True).fields
    recipe = Recipe(probes=1, trajectories=1, n_md=6)
    engines = (Engine(resolve(COARSE | {"force": f}), None, (0, 1)) for f in ("cheap", "exact"))
    ends = [each.run_copies(recipe, np.random.default_rng(0), starts).fields for each in engines]
    assert (ends[0] == ends[1]).all()


@long
@pytest.mark.parametrize("integrator", ["leapfrog", "harmonic"])
def test_a_run_goes_on_as_if_unbroken(integrator, tmp_path):
    given = LARGE | {"update": "winding", "physics": True, "chains": 2, "warmup": 20}
    given["integrator"] = integrator
    sampler.run(out=tmp_path / "a.nc", steps=30, **given)
    grown = sampler.run(out=tmp_path / "a.nc", steps=80, resume=True)
    unbroken = sampler.run(out=tmp_path / "b.nc", steps=80, **given)
    assert without_timings(grown) == without_timings(unbroken)
    assert unbroken.acceptance.hmc > 0.5


@pytest.mark.parametrize(
    "given, is_cheap",
    [
        (LARGE, True),
        ({"model": "perylene"}, True),
        (COARSE, True),
        (LARGE | {"force": "exact"}, False),
        (LARGE | {"integrator": "halving"}, False),
        (LARGE | {"n_t": 4}, False),
        ({"lattice": random_lattice(18, 200)}, False),
        ({"lattice": "ring:6"}, False),
        ({"model": "two-site"}, False),
        ({"model": "toy"}, False),
    ],
)
def test_which_force_is_used(given, is_cheap):
    assert resolve(given).uses_cheap_force == is_cheap


@pytest.mark.parametrize(
    "given", [{"model": "toy"}, LARGE | {"integrator": "halving"}, LARGE | {"beta": 4, "n_t": 1}]
)
def test_the_cheap_force_is_refused_where_it_cannot_work(given):
    with pytest.raises(sampler.InputError, match="cheap force does not apply"):
        resolve(given | {"force": "cheap"})


def test_nsl_has_no_cheap_force():
    with pytest.raises(sampler.InputError, match="NSL has no cheap force"):
        sampler.export(**LARGE, force="cheap")


def test_released_files_mean_the_exact_force(tmp_path):
    assert recorded_settings(SAVED_RUNS, {"model": "perylene"}, 1)["force"] == "exact"
    for version, force in ((1, "exact"), (2, "auto")):
        (tmp_path / "run.toml").write_text(f'format_version = {version}\nmodel = "perylene"')
        assert sampler.export(tmp_path / "run.toml").settings.force == force
