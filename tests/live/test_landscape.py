import math

import numpy as np
import pytest

from sampler.live.landscape import AXIS, HEADING, JUMP, RAY, landscapes
from sampler.live.walls import thin_walls
from tests.page.sides import linked, run_to, started


def drawn(watched):
    return landscapes(watched.settings, watched.chain.plane, watched.field, watched.moves)


def steps(query, count):
    right = started(linked(query))[1]
    for _ in range(count):
        right.add(right.chain.advance(1, trace=True))
        yield right, drawn(right)


def assert_ball_is_on_its_curves(landscape):
    places = np.linspace(*landscape.range, landscape.curves.shape[1])
    for curve, (place, action, _) in zip(landscape.curves, landscape.ball, strict=False):
        after = np.searchsorted(places, place)
        around = curve[max(after - 2, 0) : after + 2]
        assert abs(np.interp(place, places, curve) - action) <= np.ptp(around) / 2


@pytest.mark.parametrize(
    ("query", "kinds"),
    [
        ("model=toy", [RAY, AXIS]),
        pytest.param("model=toy&dim=5&update=winding", [JUMP, AXIS], marks=pytest.mark.long),
        pytest.param("model=toy&integrator=harmonic", [RAY, AXIS], marks=pytest.mark.long),
        pytest.param("preset=two-site-8", [RAY, AXIS], marks=pytest.mark.long),
        pytest.param("preset=u1-2", [JUMP, HEADING], marks=pytest.mark.long),
        pytest.param("preset=double-well", [AXIS, AXIS], marks=pytest.mark.long),
    ],
)
def test_the_ball_lies_on_the_ground_and_below_its_energy(query, kinds):
    for _, found in steps(query, 10):
        assert [each.kind for each in found] == kinds
        for landscape in found:
            assert_ball_is_on_its_curves(landscape)
        _, action, energy = found[-1].ball[0]
        assert energy > action


def test_the_toy_model_has_its_formula_and_its_walls():
    for right, (ray, axis) in steps("model=toy&beta=0.125", 20):
        start = right.moves[0].fields[0]
        direction = start / np.linalg.norm(start)
        fields = np.outer(np.linspace(*ray.range, ray.curves.shape[1]), direction)
        exact = (0.125 * fields**2 - np.log(np.cos(fields) ** 2)).sum(axis=1)
        assert ray.curves[0] == pytest.approx(exact, abs=1e-5)
        assert ray.ball[1, 0] / ray.ball[0, 0] == pytest.approx(math.exp(right.moves[0].gamma))
        assert axis.ball[:, 0] == pytest.approx(right.moves[1].path[:, 0])
        for walls in axis.walls:
            assert walls / math.pi == pytest.approx([-1.5, -0.5, 0.5, 1.5], abs=1e-5)


def test_the_kick_and_the_energy_are_those_of_the_trajectory():
    for right, (_, axis) in steps("model=toy&n_md=1000", 5):
        move = right.moves[-1]
        assert move.kick == pytest.approx(1000 * (move.path[1] - move.path[0]), abs=0.02)
        assert axis.ball[0, 2] == pytest.approx(axis.ball[0, 1] + (move.kick**2).sum() / 2)


def test_without_a_step_the_ball_rests_where_the_chain_stands():
    left, right = run_to(started(linked("model=toy")), 50)
    assert [each.kind for each in drawn(left)] == [AXIS]
    ray, axis = drawn(right)
    assert ray.ball[0, 0] == pytest.approx(np.hypot(*right.position))
    assert axis.ball[0, 0] == pytest.approx(right.position[0])
    assert np.isnan(axis.ball[0, 2])


@pytest.mark.parametrize("query", ["sigma_r=20", "n_md=1&trajectory_length=50", "dim=1"])
def test_wild_proposals_leave_the_ball_in_sight(query):
    for _, found in steps(f"model=toy&{query}", 20):
        for landscape in found:
            low, high = landscape.range
            assert low <= landscape.ball[0, 0] <= high < math.inf


@pytest.mark.parametrize(
    ("action", "expected"),
    [
        (lambda x: 30 * x - 0.05 * np.log(np.abs(x - 0.123)), [0.123]),
        (lambda x: 1 / (x + 0.4567) ** 2, [-0.4567]),
        (lambda x: 50 * np.cos(20 * x), []),
        (lambda x: -20 * np.abs(x - 0.123), []),
        (lambda x: 5.0 * (x > 0.123), []),
    ],
    ids=["weak wall on a slope", "pole", "hills", "kink", "cliff"],
)
def test_only_an_infinite_peak_is_a_wall(action, expected):
    places = np.linspace(-1, 1, 100)
    (walls,) = thin_walls(places, action(places)[None], lambda _, at: action(at), most=50)
    assert walls == pytest.approx(expected, abs=1e-4)
