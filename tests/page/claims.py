"""What a lesson says of each experiment holds all the way to its stop.

What it says of the end alone, or of two experiments together, is in test_lessons.py.
"""

import numpy as np
import pytest

from tests.support import ALLOWED_MISS, miss

CLAIMS = {}


def claim(lesson, *names):
    """Marks a function of the summaries of the sides that these experiments show."""

    def register(check):
        CLAIMS.update({(lesson, name): check for name in names})
        return check

    return register


def norm(summary):
    return summary.observables.l1_norm


def off_by(entry):
    return miss(entry.mean, entry.error, entry.exact)


def is_confined(side):
    return (side.crossings, side.verdict) == (0, "trapped")


@claim("hmc", "fine", "landscape", "energy")
def small_steps_are_accepted(left):
    assert left.acceptance.hmc > 0.9


@claim("hmc", "coarse")
def large_steps_often_fail(left):
    assert 0.2 < left.acceptance.hmc < 0.8


@claim("trapped", "run")
def trapped_at_99_per_cent(left):
    assert is_confined(left)
    assert left.acceptance.hmc > 0.985


@claim("trapped", "elsewhere")
def it_stays_where_it_starts(left):
    assert is_confined(left)
    assert np.pi / 2 < left.observables.abs_first.mean < 3 * np.pi / 2


@claim("trapped", "steps")
def the_ball_turns_back(left):
    assert left.crossings == 0


@claim("radial", "steps")
@claim("winding", "steps")
def jumps_land_in_other_sectors(right):
    assert right.crossings > 0


@claim("radial", "run")
def radial_updates_fill_every_sector(left, right):
    assert is_confined(left)
    assert right.verdict == "mixing"
    assert off_by(norm(right)) < ALLOWED_MISS


@claim("radial", "without")
def without_its_jacobian_the_chain_is_drawn_to_the_origin(left, right):
    assert right.crossings > 10
    assert norm(right).mean < norm(right).exact - ALLOWED_MISS * norm(right).error


@claim("error-bars", "compare", "subtle")
def the_smaller_error_bar_lies(left, right):
    assert is_confined(left)
    assert norm(left).tau_int < norm(right).tau_int
    assert norm(left).error < norm(right).error
    assert off_by(norm(right)) < ALLOWED_MISS < off_by(norm(left))


@claim("coarse-steps", "coarse")
def two_steps_cross_at_a_price(left, right):
    assert left.crossings > 50
    assert left.acceptance.hmc == pytest.approx(0.8, abs=0.03)
    assert norm(left).tau_int > 3 * norm(right).tau_int
    assert off_by(norm(left)) < ALLOWED_MISS


@claim("coarse-steps", "fine")
def fine_steps_are_trapped(left, right):
    assert is_confined(left)
    assert off_by(norm(right)) < ALLOWED_MISS < off_by(norm(left))


@claim("width", "small")
def small_jumps_are_mostly_accepted(right):
    assert right.acceptance.radial > 0.8
    assert norm(right).tau_int > 15


@claim("width", "large")
def large_jumps_are_nearly_all_rejected(right):
    assert right.acceptance.radial < 0.06
    assert norm(right).tau_int > 15


@claim("width", "right")
def a_good_width(right):
    assert right.acceptance.radial == pytest.approx(0.3, abs=0.02)
    assert miss(norm(right).tau_int, norm(right).tau_int_error, 5) < ALLOWED_MISS


@claim("width", "same")
def the_old_width_is_too_bold(right):
    assert right.acceptance.radial == pytest.approx(0.05, abs=0.005)


@claim("width", "retuned")
def both_widths_are_slow(left, right):
    assert left.acceptance.radial < right.acceptance.radial
    assert min(norm(left).tau_int, norm(right).tau_int) > 500


@claim("winding", "many")
def winding_stays_bold(left, right):
    assert off_by(norm(right)) < ALLOWED_MISS
    assert right.acceptance.radial == pytest.approx(0.4, abs=0.03)
    assert norm(right).tau_int == pytest.approx(1, abs=0.3)
    assert norm(left).tau_int > 30


@claim("winding", "site")
def site_radial_is_nearly_as_good(left, right):
    assert right.verdict == "mixing"
    assert norm(right).tau_int < 6 < norm(left).tau_int


@claim("hubbard", "field")
@claim("topology", "gauge")
@claim("no-exact-answer", "probes")
def only_the_right_chain_crosses(left, right):
    assert is_confined(left)
    assert right.verdict == "mixing"


@claim("hubbard", "weak")
def a_weak_repulsion_needs_no_crossing(left, right):
    assert (left.crossings, left.verdict) == (0, "mixing")
    assert off_by(left.observables.phi_radius) < ALLOWED_MISS


@claim("sign", "field", "elsewhere")
def the_sign_never_changes(left):
    assert left.crossings == 0


@claim("sign", "sign")
def f_is_negative_nearly_half_of_the_time(left, right):
    assert (left.observables.det_sign.mean, left.crossings) == (1, 0)
    assert abs(right.observables.det_sign.mean) < 0.25


@claim("correlator", "")
def winding_meets_the_exact_line(left, right):
    assert (left.verdict, right.verdict) == ("trapped", "mixing")
    assert off_by(right.correlators[0]) < 2 * ALLOWED_MISS
    assert off_by(left.correlators[0]) > ALLOWED_MISS


@claim("wrong-physics", "radial")
def hmc_misses_the_correlator(left, right):
    assert off_by(left.correlators[0]) > 2 * ALLOWED_MISS


@claim("wrong-physics", "winding")
def winding_is_far_quicker(left, right):
    assert left.observables.phi_radius.tau_int > 30 * right.observables.phi_radius.tau_int


@claim("no-exact-answer", "draws")
def only_the_probes_give_it_away(left):
    assert is_confined(left)
    assert left.acceptance.hmc > 0.9
    assert norm(left).tau_int < 3
    assert all(entry.exact is None for entry in left.observables.values())


@claim("published", "draws")
def trapped_though_it_accepts_nearly_all(left, right):
    assert (left.verdict, right.verdict) == ("trapped", "mixing")
    assert left.acceptance.hmc > 0.95


@claim("published", "ring")
def d_is_a_fifth_too_high(*sides):
    trapped_though_it_accepts_nearly_all(*sides)
    left, right = (side.observables.double_occupancy for side in sides)
    assert left.exact is None
    assert miss(left.mean, left.error, 1.2 * right.mean, 1.2 * right.error) < ALLOWED_MISS


@claim("published", "six")
def the_left_chain_is_the_wrong_one(*sides):
    left, right = (side.observables.double_occupancy for side in sides)
    assert off_by(right) < ALLOWED_MISS < off_by(left)


@claim("topology", "single", "coarse")
def hmc_keeps_changing_the_charge(left):
    assert left.crossings > 10
    assert left.verdict != "trapped"


@claim("topology", "fine")
def the_charge_freezes_at_a_high_acceptance(left, right):
    only_the_right_chain_crosses(left, right)
    assert left.acceptance.hmc == pytest.approx(0.9, abs=0.03)


@claim("plaquette", "frozen", "plaquette", "charge")
def the_plaquette_looks_perfect_and_the_charge_is_wrong(left, right):
    for side in (left, right):
        plaquette = side.observables.plaquette
        assert plaquette.mean == pytest.approx(plaquette.exact, rel=1e-3)
    assert left.observables.charge_squared.mean == 0
    assert off_by(right.observables.charge_squared) < ALLOWED_MISS


@claim("wells", "plain", "radial", "cold")
def it_stays_in_one_well(*sides):
    for side in sides:
        assert side.verdict == "trapped"
        assert abs(side.observables.x_0.mean) == pytest.approx(2, abs=0.1)


@claim("wells", "steps")
def a_tempered_trajectory_is_usually_accepted(right):
    assert right.acceptance.radial > 0.6


@claim("wells", "tempered")
def heat_fills_both_wells(left, right):
    it_stays_in_one_well(left)
    a_tempered_trajectory_is_usually_accepted(right)
    assert right.verdict == "mixing"
    assert off_by(right.observables.x_0) < ALLOWED_MISS


@claim("tails", "radial", "sinh")
def only_the_right_chain_reaches_the_tail(left, right):
    assert left.observables.action.mean < 8
    assert left.verdict != "mixing"
    assert off_by(right.observables.action) < ALLOWED_MISS


@claim("tails", "norm")
def far_draws_outweigh_all_others(right):
    assert right.observables.action.mean == pytest.approx(11, rel=0.2)


@claim("banana", "fixed")
def fixed_steps_miss_the_ends(left):
    assert left.verdict == "trapped"
    assert left.observables.abs_first.mean < left.observables.abs_first.exact


@claim("banana", "halving")
def halving_reaches_the_ends(left, right):
    fixed_steps_miss_the_ends(left)
    assert right.verdict == "mixing"
    assert off_by(right.observables.abs_first) < ALLOWED_MISS


@claim("banana", "steps")
def failed_trajectories_are_done_again(right):
    assert right.acceptance.hmc > 0.5


@claim("diagnose", "lively")
def a_lively_history_within_one_sector(chain):
    radius = chain.observables.phi_radius
    assert is_confined(chain)
    assert chain.probes.off
    assert radius.mean < radius.exact / 2


@claim("diagnose", "steep")
def sound_without_a_crossing(chain):
    assert (chain.crossings, chain.verdict) == (0, "mixing")
    assert not chain.probes.off
    assert off_by(norm(chain)) < ALLOWED_MISS


@claim("diagnose", "early")
def it_crosses_but_has_only_begun(chain):
    assert chain.crossings > 0
    assert chain.verdict == "too-short"


@claim("diagnose", "quick")
def only_the_probes_find_the_second_well(chain):
    assert chain.verdict == "trapped"
    assert chain.acceptance.radial > 0.3
    assert chain.probes.off
    assert abs(chain.observables.x_0.mean) > 1.9
    assert chain.observables.x_0.exact == pytest.approx(0, abs=1e-6)


@claim("diagnose", "slow")
def slow_is_not_wrong(chain):
    x = chain.observables.x_0
    assert chain.verdict == "mixing"
    assert not chain.probes.off
    assert miss(x.tau_int, x.tau_int_error, 65) < ALLOWED_MISS
    assert off_by(x) < ALLOWED_MISS
