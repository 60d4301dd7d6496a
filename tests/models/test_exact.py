"""The exact answers that chains are compared with."""

import numpy as np
import pytest

import sampler
from benchmarks.verdict import LARGER
from sampler.exact import quadrature
from sampler.exact.plane import plane_axis
from sampler.tables.run import run_tables
from tests.reference import EXACT, row_id, row_settings
from tests.support import ALLOWED_MISS, miss, plane_extent, target


@pytest.mark.parametrize("row", EXACT["toy"], ids=lambda row: str(row["beta"]))
def test_toy_means(row):
    beta, centre = row["beta"], plane_axis(np.pi / 2, 2000)
    means = target(dim=7, beta=beta).exact_means()
    assert means == pytest.approx({"abs_first": row["abs_x"], "l1_norm": 7 * row["abs_x"]})
    assert quadrature.toy_mean(beta, np.square) == pytest.approx(row["x_squared"])
    mass = np.pi * quadrature.toy_density(beta, centre).mean()
    assert mass == pytest.approx(row["central_cell_mass"])


@pytest.mark.parametrize("row", EXACT["means"], ids=row_id)
def test_hubbard_means_and_correlators(row):
    model = target(**row_settings(row))
    means = model.exact_means()
    assert means["phi_squared"] / model.n_sites == pytest.approx(row["Phi_0_squared"], abs=1e-4)
    assert means.get("phi_radius") == pytest.approx(row.get("phi_radius"), abs=1e-4)
    uniform_mode = model.measurement_named("correlators").exact[0]
    assert uniform_mode == pytest.approx(row["correlator_uniform_mode"], abs=6e-7)


def test_density_at_one_slice_is_the_closed_form():
    model = target(model="two-site", n_t=1)
    x = plane_axis(plane_extent(model))
    y = x[:, None]
    f = np.cos((x + y) / 2) + np.cosh(1) * np.cos((x - y) / 2)
    weight, joint = f**2 * np.exp(-(x**2 + y**2) / 36), model.plane((0, 1)).density().joint
    assert joint / joint.max() == pytest.approx(weight / weight.max(), abs=1e-9)


@pytest.mark.parametrize("settings", [{}, {"model": "two-site", "n_t": 40}, {"model": "four-site"}])
def test_marginals_are_the_sums_of_a_normalised_density(settings):
    model = target(**settings)
    plane = model.plane((0, 1)).density()
    cell = 2 * plane_extent(model) / len(plane.x_marginal)
    assert plane.joint.sum() * cell**2 == pytest.approx(1, abs=2e-3)
    assert plane.joint.sum(axis=0) * cell == pytest.approx(plane.x_marginal, abs=1e-3)


def test_the_weight_vanishes_on_the_drawn_barriers():
    barriers = target(model="two-site", n_t=1, beta=2).plane((0, 1)).barriers
    x, y = np.concatenate(barriers).T
    assert np.cos((x + y) / 2) + np.cosh(2) * np.cos((x - y) / 2) == pytest.approx(0, abs=1e-12)
    assert target(model="two-site", n_t=8).plane((0, 1)).barriers == ()


def test_nothing_is_called_exact_past_six_sites():
    model = target(lattice="chain:7")
    physics = model.measurement_named("physics")
    assert physics.exact_means() == physics.continuum_means() == {}
    assert (model.exact_means(), model.plane((0, 1)).density()) == ({}, None)
    assert model.measurement_named("correlators").exact is None


def test_six_sites_keep_the_defaults_of_a_large_lattice():
    model = target(lattice="ring:6")
    assert (model.settings["n_t"], model.defaults.observable) == (96, "l1_norm")
    assert model.plane((0, 1)).density() is None


@pytest.mark.parametrize("lattice, u, beta, n_t, phi_squared", LARGER)
def test_phi_squared_of_five_and_six_sites(lattice, u, beta, n_t, phi_squared):
    means = target(lattice=lattice, u=u, beta=beta, n_t=n_t).exact_means()
    assert means["phi_squared"] == pytest.approx(phi_squared, rel=1e-6)


def test_a_chain_on_six_sites_meets_every_exact_value():
    given = {"lattice": "ring:6", "u": 2, "beta": 1, "n_t": 8, "update": "winding", "steps": 3000}
    result = sampler.run(**given, physics=True, correlators=True)
    assert result.observables.double_occupancy.exact == pytest.approx(0.17515, abs=5e-6)
    for name in ("l1_norm", "phi_squared", *result.exact_continuum):
        entry = result.observables[name]
        assert miss(entry.mean, entry.error, entry.exact) < ALLOWED_MISS, name
    for level in result.correlators:
        assert miss(level.mean, level.error, level.exact) < 2 * ALLOWED_MISS
    notes = " ".join(note for table in run_tables(result) for note in table.notes)
    assert "At Δ = 0 they are D = 0.17629" in notes


def test_free_electrons_on_six_sites_have_their_correlators():
    model = target(lattice="square:3x2:open", u=0.001, beta=3, n_t=12)
    curves = model.measurement_named("correlators")
    energies, tau = curves.energies[:, None], np.arange(12) / 4
    free = np.exp(-energies * tau) / (1 + np.exp(-3 * energies))
    assert curves.exact == pytest.approx(free, abs=1e-5)


def test_the_values_at_no_step_are_the_limit_of_fine_steps():
    coarse, fine = (
        target(lattice="chain:5", u=4, beta=2, n_t=n_t).measurement_named("physics")
        for n_t in (200, 400)
    )
    limit = {
        name: (4 * mean - coarse.exact_means()[name]) / 3
        for name, mean in fine.exact_means().items()
    }
    assert fine.continuum_means() == pytest.approx(limit, abs=1e-7)


def test_a_cold_ring_at_strong_coupling_is_a_heisenberg_ring():
    """Its ground state has Σ (S·S − ¼) = −(5 + √13)/2, and the coupling is 4κ²/U."""
    model = target(lattice="ring:6", u=100, beta=250, n_t=16)
    physics = model.measurement_named("physics")
    heisenberg = -0.04 * (5 + np.sqrt(13)) / 2 / 6
    assert physics.continuum_means()["total_energy"] == pytest.approx(heisenberg, rel=2e-3)
    # Slices this long allow no charge at all, which leaves Φ its Gaussian width.
    assert physics.exact_means()["double_occupancy"] == pytest.approx(0, abs=1e-12)
    assert model.exact_means()["phi_squared"] == pytest.approx(6 * 100 * 250)


def test_an_exact_mean_that_costs_too_much_is_left_out_with_a_note():
    wide = sampler.run(model="two-site", u=1000, beta=500, steps=5, chains=1)
    assert wide.observables.phi_radius.exact is None
    assert wide.observables.phi_squared.exact == pytest.approx(2 * 1000 * 500, rel=0.01)
    assert "exact ⟨|Φ|⟩ is left out" in " ".join(wide.advice)
    assert not target(model="two-site", u=100, beta=200).system.caveats
