"""Double occupancy, energy and spin order: their means, their poles and their error bars."""

import json

import numpy as np
import pytest
import scipy.linalg

import sampler
from sampler.lattices.system import System
from sampler.models.hubbard.physics import SYMBOLS, Physics
from scripts.serving import ROOT
from tests.support import (
    ALLOWED_MISS,
    ODD_LATTICES,
    action_gradient_sign,
    miss,
    target,
    warm_chain,
)

EXACT = json.loads((ROOT / "tests/exact_values.json").read_text("utf-8"))["physics"]
LATTICES = {
    "two-site": {"model": "two-site"},
    "four-site": {"model": "four-site"},
    "ring6": {"lattice": "ring:6"},
    "star": {"lattice": {"sites": 5, "bonds": [[0, site] for site in range(1, 5)]}},
}
RING = {"lattice": "ring:6", "u": 4, "beta": 2, "n_t": 16}


def system_of(row):
    return LATTICES[row["name"]] | {key: row[key] for key in ("u", "beta", "n_t")}


def title(row):
    return f"{row['name']}-U{row['u']}-beta{row['beta']}"


def measured(model, field, **options):
    return dict(zip(SYMBOLS, Physics(model.system, **options).meter()(field[None])[0], strict=True))


def dense_greens(system, field):
    """G_t, from the inverse of the whole fermion matrix."""
    n, n_t = system.n_sites, system.n_t
    hop = scipy.linalg.expm(system.delta * system.kappa * system.lattice.matrix())
    matrix = np.eye(n * n_t, dtype=complex).reshape(n_t, n, n_t, n)
    for t, phi in enumerate(field.reshape(n_t, n)):
        matrix[t, :, (t + 1) % n_t] += (1 if t + 1 == n_t else -1) * np.exp(1j * phi)[:, None] * hop
    inverse = np.linalg.inv(matrix.reshape(n * n_t, -1)).reshape(n_t, n, n_t, n)
    return np.array([inverse[t, :, t] for t in range(n_t)])


@pytest.mark.parametrize("lattice", [*ODD_LATTICES.values(), "ring:6"], ids=[*ODD_LATTICES, "ring"])
@pytest.mark.parametrize("beta, n_t", [(1, 1), (2, 5), (30, 40), (30, 3)])
def test_the_kernel_gives_the_formulas_of_the_docs(lattice, beta, n_t):
    model = target(lattice=lattice, u=3, beta=beta, n_t=n_t, kappa=0.9 if n_t > 3 else 0.4)
    system, n = model.system, model.n_sites
    field = model.width * np.random.default_rng(0).standard_normal(model.dimension)
    phi, green, s = (
        field.reshape(n_t, n),
        dense_greens(system, field),
        system.lattice.sublattice_signs,
    )
    diagonal, variance = np.einsum("txx->tx", green), model.width**2
    force, phases = -2 * diagonal.imag, np.exp(0.5j * phi)
    hopping = system.kappa * system.lattice.matrix()
    bonds = np.einsum("xy,tx,ty,tyx->t", hopping, phases, phases.conj(), green).real
    exchange = np.einsum("x,y,txy,tyx->t", s, s, np.eye(n) - green, green)
    one_species = (((diagonal - 0.5) @ s) ** 2 + exchange).real
    expected = {
        "double_occupancy": (phi * force).mean() / (2 * variance),
        "kinetic_energy": 2 / n * np.exp(-variance / 4) * bonds.mean(),
        "spin_structure_factor": (4 * one_species - (phi @ s) * (force @ s) / variance).mean()
        / (4 * n),
    }
    expected["total_energy"] = expected["kinetic_energy"] + 3 * expected["double_occupancy"]
    assert measured(model, field, uses_control_variate=False) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("row", EXACT, ids=title)
def test_the_transfer_matrix_gives_the_exact_values(row):
    exact = Physics(target(**system_of(row)).system).exact_means()
    assert exact == pytest.approx({name: row[name] for name in SYMBOLS}, abs=1e-6)


def slow_if_cold(row):
    return pytest.param(row, id=title(row), marks=[pytest.mark.long] if row["beta"] > 10 else [])


@pytest.mark.parametrize("row", list(map(slow_if_cold, EXACT)))
def test_the_means_are_exact(row):
    steps = 25_000 if row["beta"] > 10 else 3000
    result = sampler.run(**system_of(row), physics=True, update="winding", steps=steps, chains=2)
    for name in SYMBOLS:
        entry = result.observables[name]
        assert miss(entry.mean, entry.error, row[name]) < ALLOWED_MISS, name
        assert entry.error < 0.012


@pytest.mark.parametrize("lattice", ODD_LATTICES)
def test_odd_lattices_meet_their_transfer_matrix(lattice):
    given = {"lattice": ODD_LATTICES[lattice], "u": 3, "beta": 2, "n_t": 5, "n_md": 12}
    result = sampler.run(**given, physics=True, update="winding", steps=3000)
    for name in SYMBOLS:
        entry = result.observables[name]
        assert miss(entry.mean, entry.error or 1e-9, entry.exact) < ALLOWED_MISS, name
    assert result.verdict == "mixing"


# From ALF (github.com/ALF-QMC/ALF), with discrete fields in the spin channel: value and error.
@pytest.mark.long
@pytest.mark.parametrize(
    "system, alf",
    [
        (
            {"lattice": "square:4x4", "u": 4, "beta": 4, "n_t": 40, "n_md": 14},
            {"double_occupancy": (0.12293, 0.00019), "spin_structure_factor": (0.657, 0.004)},
        ),
        (
            {"lattice": "honeycomb:3x3", "u": 2, "beta": 4, "n_t": 32, "integrator": "harmonic"},
            {"double_occupancy": (0.19096, 0.00009)},
        ),
    ],
    ids=["square", "honeycomb"],
)
def test_the_means_are_those_of_alf(system, alf):
    result = sampler.run(**system, physics=True, update="winding", steps=4000, chains=2)
    for name, (value, error) in alf.items():
        entry = result.observables[name]
        assert miss(entry.mean, entry.error, value, error) < ALLOWED_MISS


def test_no_estimator_has_a_double_pole_at_a_barrier():
    """Wick's estimator of D grows like 1/f², which makes its variance infinite."""
    chain = warm_chain(**RING, update="winding")
    model, data = chain.settings.target, chain.settings.target.kernel_data()
    fields = chain.advance(200, keep_fields=True).fields
    signs = np.array([action_gradient_sign(data, field)[2] for field in fields])
    inside, outside = fields[signs > 0][0], fields[signs < 0][0]
    direction = outside - inside
    for _ in range(50):
        middle = (inside + outside) / 2
        if action_gradient_sign(data, middle)[2] > 0:
            inside = middle
        else:
            outside = middle
    near, ten_times_nearer = (measured(model, inside + gap * direction) for gap in (1e-5, 1e-6))
    for name in SYMBOLS:
        assert ten_times_nearer[name] / near[name] == pytest.approx(10, rel=0.1), name


def test_the_control_variate_cuts_the_noise_at_weak_coupling():
    chain = warm_chain(lattice="ring:6", u=1, beta=2, n_t=16, update="winding")
    fields, system = chain.advance(1000, keep_fields=True).fields, chain.settings.target.system
    plain, ours = (Physics(system, is_used).meter()(fields)[:, 0] for is_used in (False, True))
    assert ours.var() < plain.var() / 2


def test_a_trapped_chain_is_told_how_far_off_its_double_occupancy_is():
    result = sampler.run(**RING, physics=True, sigma_r=0, n_md=40, start="central", steps=3000)
    entry = result.observables.double_occupancy
    assert result.verdict == "trapped"
    assert entry.mean > 1.1 * 0.096809
    assert "⟨D⟩ is too high by" in " ".join(result.advice)
    assert miss(entry.mean - entry.bias, entry.bias_error, 0.096809) < ALLOWED_MISS


def test_measuring_leaves_the_draws_alone_and_can_begin_later(tmp_path):
    given, path = RING | {"update": "winding", "chains": 2, "draws": True}, tmp_path / "run.nc"
    without = sampler.run(**given, steps=300, out=path)
    grown = sampler.run(**given, steps=600, out=path, resume=True, physics=True)
    whole = sampler.run(**given, steps=600, physics=True)
    assert "double_occupancy" not in without.observables
    assert (whole.draws.posterior.l1_norm[:, :300] == without.draws.posterior.l1_norm).all()
    later = (each.draws.posterior.total_energy[:, 300:] for each in (grown, whole))
    assert (next(later) == next(later)).all()


def test_it_works_in_check_scan_and_tune(tmp_path):
    given = {"model": "two-site", "n_t": 2, "n_md": 15}
    ran = sampler.run(**given, steps=500, out=tmp_path / "run.nc", fields=True)
    checked = sampler.check(tmp_path / "run.nc", physics=True, warmup=0)
    direct = sampler.run(**given, steps=500, physics=True)
    assert "total_energy" not in ran.observables
    for name in SYMBOLS:
        assert checked.observables[name].mean == pytest.approx(direct.observables[name].mean)
        assert checked.observables[name].bias is not None
    scanned = sampler.scan(**given, observable="total_energy", sigma_r=[0.8, 1.5], steps=2000)
    assert scanned.settings.physics
    assert all(point.tau_int for point in scanned.points)
    tuned = sampler.tune(**given, observable="double_occupancy", compare=True, steps=2000)
    assert tuned.comparison[0].samples_per_cpu_second


def test_other_models_refuse_it():
    with pytest.raises(sampler.InputError, match="physics cannot be measured in the toy model"):
        sampler.run(physics=True)


@pytest.mark.long
def test_error_bars_cover_and_sound_runs_stay_mixing():
    row = next(row for row in EXACT if row["name"] == "four-site")
    given = system_of(row) | {"update": "winding", "n_md": 8, "steps": 3000, "warmup": 100}
    covered, mixing = dict.fromkeys(SYMBOLS, 0), {True: 0, False: 0}
    for seed in range(100):
        for physics in (False, True):
            result = sampler.run(**given, chains=1, seed=seed, physics=physics)
            mixing[physics] += result.verdict == "mixing"
        for name in SYMBOLS:
            entry = result.observables[name]
            covered[name] += abs(entry.mean - row[name]) <= 2 * entry.error
    assert min(covered.values()) >= 88, covered  # 95 are expected, give or take 2.2.
    assert mixing[True] >= mixing[False] - 4 >= 90


@pytest.mark.parametrize("is_known", [True, False], ids=["exact", "hidden"])
def test_a_light_sector_that_shifts_the_double_occupancy_withholds_mixing(is_known, monkeypatch):
    monkeypatch.setattr(System, "has_exact_means", is_known)
    given = {"lattice": "ring:6", "beta": 1, "n_t": 8, "n_md": 3, "update": "none", "steps": 5000}
    result = sampler.run(**given, u=2, physics=True, seed=4)
    entry = result.observables.double_occupancy
    assert (entry.exact is not None) == is_known
    assert result.verdict != "mixing"
    assert sampler.run(**given, u=0.5, physics=True, seed=4).verdict == "mixing"
