"""The panel Physics, and the links that lead to it."""

import math

import pytest

from app.page.explore.frames import SideFrames
from app.page.explore.physics import describe_gap
from app.page.sidebar.controls import describe_setup
from app.page.sidebar.links import write_query
from sampler.tables.formatting import with_error
from sampler.tables.markup import tagged
from tests.page.sides import linked, run_to, started


def rows_of(left, right):
    return SideFrames().frame(left, right, ["physics"])["physics"]


def test_a_gap_is_in_errors_and_a_clear_one_also_in_percent():
    assert describe_gap(0.022, 0.001, 0.1) == {"text": "22 errors above (22%)", "clear": True}
    assert describe_gap(-0.05, 0.01, -2)["text"] == "5.0 errors below (2.5%)"
    assert describe_gap(0.002, 0.001, 0.1) == {"text": "2.0 errors above", "clear": False}
    assert describe_gap(0.05, 0.01, 0)["text"] == "5.0 errors above"
    assert describe_gap(0, 0, 1) is None


def test_the_yardstick_is_the_exact_value_or_else_the_other_side():
    left, right = run_to(started(linked("model=two-site&physics=true")), 300)
    rows = rows_of(left, right)
    assert [row["symbol"] for row in rows] == ["D", "E_kin", "E", "S(AF)"]
    assert rows[0]["title"] == "Double occupancy"
    exact = left.summary.observables.double_occupancy.exact
    assert float(rows[0]["yardstick"]) == pytest.approx(exact, rel=1e-4)

    left, right = run_to(started(linked("lattice=ring:8&n_t=8&physics=true")), 300)
    here, there = (side.summary.observables.total_energy for side in (left, right))
    difference = with_error(there.mean - here.mean, math.hypot(here.error, there.error))
    assert rows_of(left, right)[2]["yardstick"] == difference


@pytest.mark.parametrize("iterations", [0, 1, 3])
@pytest.mark.parametrize("model", ["model=two-site", "lattice=ring:8&n_t=8"])
def test_the_first_draws_fill_every_row(model, iterations):
    assert len(rows_of(*run_to(started(linked(f"{model}&physics=true")), iterations))) == 4


def test_a_link_opens_the_panel_only_where_the_model_has_it():
    setup = linked("model=two-site&physics=true")
    assert setup.page["below"] == "physics"
    assert linked(write_query(setup)).sides == setup.sides
    assert describe_setup(setup, None)["has_physics"]
    assert "below" not in linked("model=two-site&physics=false").page
    toy = setup.changed({"below": "physics"}).changed({"model": "toy"})
    assert "below" not in toy.page
    assert not describe_setup(toy, None)["has_physics"]
    assert rows_of(*run_to(started(toy), 10)) == []


def test_the_kinetic_energy_has_a_subscript():
    assert tagged("p", "E_kin") == "<p>E<sub>kin</sub></p>"
