"""Weight that a chain misses although its series look healthy: other modes, and pits at walls."""

import numpy as np
import pytest

import sampler
from sampler.chain.engine import Engine, Recipe
from sampler.settings.resolution import resolve
from sampler.statistics.extremes import Extremes, strongest_inflow
from sampler.updates.leap import Leap, Wells
from tests.support import ALLOWED_MISS, miss

FAR_MODE = "min((x^2+y^2)/2, ((x-80)^2+(y+70)^2)/2 + 1)"
GAMMA = "x + 0.7 ln(x) + y^2/2"


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def test_a_far_mode_is_found_and_located():
    result = sampler.run(action=FAR_MODE, steps=1000, start="central")
    assert result.verdict == "trapped"
    assert "other mode" in failed(result)
    assert result.better_update is None
    assert "No update joins the modes" in " ".join(result.advice)
    assert "x = [80, -70]" in " ".join(result.advice)
    assert 0.1 < result.probes.missed_weight < 1 / (1 + np.e)


SUM_OF_16 = " + ".join(f"x{i}" for i in range(16))


@pytest.mark.parametrize(
    "action",
    [
        "min(r^2/2, 5000((x0-1)^2 + x1^2 + (x2+2)^2) - 13)",
        "r^2/2 - 20 exp(-2000((x0-1)^2 + x1^2 + (x2+2)^2))",
        # In units of the widths, this spike's draws lie nearer to the wide well's centre.
        f"-ln(exp(-50r^2) + 1e18 exp(-5000(r^2 - 0.062({SUM_OF_16}) + 0.015376)))",
    ],
)
def test_a_spike_in_the_slope_of_a_wide_well_is_found(action):
    assert sampler.run(action=action, steps=500, update="none").verdict == "trapped"


def test_probes_know_the_wide_well_around_a_spike_though_it_has_no_bottom():
    action = "-ln(exp(-50r^2) + 1e17 exp(-5000r^2 + 0x15))"  # The wide one has 9% of the weight.
    wells = resolve({"action": action}).target.survey.wells()
    np.testing.assert_allclose(sorted(wells.widths[:, 0]), [0.01, 0.1], rtol=0.05)


def test_leaps_between_unlike_wells_keep_the_weights():
    """The narrow well has a third of the weight. The wells that the leap is told of are rough."""
    settings = resolve({"action": "-ln(2 exp(-x^2/2) + 10 exp(-50(x-30)^2))"})
    engine = Engine(settings, None, (0, 0))
    centres, widths = np.array([[0.3], [30.0], [-5.0]]), np.array([[1.3], [0.08], [1.0]])
    wells = Wells(centres, widths, chances=np.array([0.6, 0.3, 0.1]))
    engine._probe = engine._probe._replace(leap=Leap(1.0, wells))
    rng = np.random.default_rng(0)
    is_narrow = rng.random(20_000) < 1 / 3
    starts = np.where(is_narrow, 30, 0) + np.where(is_narrow, 0.1, 1) * rng.normal(size=20_000)
    flows = (engine.run_copies(Recipe(probes=1), rng, starts[:, None]).fields[:, 0] > 15) * 1.0
    flows -= is_narrow
    assert np.abs(flows).mean() > 0.1
    assert miss(flows.mean(), flows.std() / np.sqrt(len(flows)), 0) < ALLOWED_MISS


@pytest.mark.parametrize("action", [GAMMA, "x + y + 0.5 ln(x) - ln(y)"])
def test_a_pit_at_zero_is_cured_by_site_radial(action):
    wrong = sampler.run(action=action, steps=5000)
    assert wrong.verdict == "trapped"
    assert "pit" in failed(wrong)
    cured = sampler.run(action=action, steps=5000, update=wrong.better_update)
    assert (wrong.better_update, cured.verdict) == ("site-radial", "mixing")
    x = cured.observables.x_0
    assert miss(x.mean, x.error, 0.3 if action == GAMMA else 0.5) < ALLOWED_MISS


@pytest.mark.parametrize("fields", [False, True])
def test_a_saved_run_keeps_its_pit_when_it_is_checked(tmp_path, fields):
    sampler.run(action=GAMMA, steps=300, out=tmp_path / "run.nc", fields=fields)
    assert "pit" in failed(sampler.check(tmp_path / "run.nc"))


def test_the_probes_alone_see_the_weight_beside_a_wall():
    assert "edges" in failed(sampler.run(action=GAMMA, update="none", steps=3000))


@pytest.mark.parametrize("action", ["0.7 ln(x) + 0.7 ln(1-x)", "0.7 ln(1-r^2)"])
@pytest.mark.parametrize("update", ["radial", "site-radial"])
def test_a_pit_elsewhere_asks_for_other_variables(action, update):
    result = sampler.run(action=action, steps=300, update=update)
    assert (result.verdict, result.better_update) == ("trapped", None)
    assert "logarithm of the distance" in " ".join(result.advice)


@pytest.mark.parametrize(
    "action", ["x - ln(x)", "x^2/2 + 0 ln(x)", "(x-12)^2/2 + 0.7 ln(x)", "x + 0.7 ln(x)"]
)
def test_plain_walls_and_pits_that_are_empty_or_reached_raise_no_alarm(action):
    assert sampler.run(action=action, steps=3000).verdict == "mixing"


def test_plancks_law_has_no_pit_though_its_denominator_rounds_to_zero():
    x = sampler.run(action="ln(exp(x) - 1) - 3 ln(x)", steps=3000).observables.x_0
    assert miss(x.mean, x.error, 3.83223) < ALLOWED_MISS  # 4 ζ(5) / ζ(4)


@pytest.mark.parametrize(("offset", "are_copies"), [(0, True), (0.6, False)])
def test_only_modes_of_equal_depth_are_relabelled_copies(offset, are_copies):
    action = f"min((x-1)^2 + (y-30)^2, (x-30)^2 + (y-1)^2 + {offset})"
    advice = resolve({"action": action}).target.remedy("none")[0]
    assert ("relabelled" in advice) == are_copies


def test_the_tip_of_a_funnel_is_no_pit():
    action = "x0^2/2 + 3 ln(x0) + (x1^2 + x2^2 + x3^2)/(2 x0^2)"
    assert resolve({"action": action}).target.pit_beyond("none") is None


def test_a_radial_update_is_not_advised_where_a_sign_must_flip():
    action = "(x^2-1)^2 (x^2-9)^2/9"  # Two wells on each ray, and a barrier between the rays.
    result = sampler.run(action=action, update="none", steps=1000)
    assert result.better_update == "tempered"


def test_without_an_exact_answer_mixing_admits_a_far_mode():
    caveat = "a far mode cannot be ruled out"
    assert caveat in sampler.run(action="x0^2 + x1^2 + x2^2", steps=1000).reason
    assert caveat not in sampler.run(action="x^2", steps=1000).reason


def test_extremes_do_not_depend_on_the_blocks_and_count_a_missing_tail():
    origins, landed = np.random.default_rng(0).normal(size=(2, 4000, 2))
    origins[:, 1] = np.maximum(origins[:, 1], -2)
    whole, pieces = Extremes.empty(2), Extremes.empty(2)
    whole.add(origins, landed)
    for rows in np.array_split(np.arange(4000), 7):
        pieces.add(origins[rows], landed[rows])
    np.testing.assert_array_equal(whole.values, pieces.values)
    assert strongest_inflow(whole, 0).significance < ALLOWED_MISS
    inflow = strongest_inflow(whole, 1)
    assert (inflow.is_upper, inflow.arrived, inflow.left) == (False, sum(landed[:, 1] < -2), 0)


@pytest.mark.long
def test_relabelled_modes_are_named():
    points = np.repeat([-4.0, 0.0, 5.0], 25) + np.random.default_rng(0).normal(size=75)

    def mixture(means):
        total = (means**2).sum() / 200
        for point in points:
            total -= np.log(np.exp(-((point - means) ** 2) / 2).sum())
        return total

    model = sampler.Model(mixture, start=[-4.0, 0.0, 5.0], width=0.2)
    result = sampler.run(model=model, steps=500)
    assert result.verdict == "trapped"
    assert "relabelled copies" in " ".join(result.advice)


@pytest.mark.long
@pytest.mark.parametrize("shift", [0.0, 0.7])
def test_half_of_the_weight_of_phi4_is_missed_and_no_more(shift):
    def action(x):
        phi, total = x - shift, 0.0
        for site in range(64):
            right, below = phi[site // 8 * 8 + (site + 1) % 8], phi[(site + 8) % 64]
            here = phi[site]
            total += ((here - right) ** 2 + (here - below) ** 2) / 2 - 3 * here**2 + here**4
        return total

    model = sampler.Model(action, start=np.full(64, 1.2 + shift), width=0.3)
    result = sampler.run(model=model, steps=2400, chains=1, n_md=8)
    assert result.verdict == "trapped"
    assert 0.1 < result.probes.missed_weight <= 0.5
    assert result.better_update != "radial"
    assert all(sentence.count("⟨") <= 3 for sentence in result.advice)


def test_a_lopsided_series_is_not_green_before_it_has_seen_its_tail():
    """Like |x| in Neal's funnel. The runs whose mean is too low have no far draws for `tails`."""
    rng = np.random.default_rng(0)
    series = np.exp(1.5 * rng.normal(size=(400, 700)))
    lowest = series[np.argsort(series.mean(axis=1))[:5]]
    for draws in lowest:
        assert failed(sampler.check(draws)) == {"skew"}
    assert sampler.check(rng.exponential(size=700)).verdict == "mixing"


def test_a_pit_does_not_excuse_an_unstable_leapfrog():
    action = "(1-x0)^2 + 100(x1-x0^2)^2 + x2 + 0.2 ln(x2)"
    result = sampler.run(action=action, integrator="leapfrog", update="site-radial", steps=2000)
    assert "unstable" in failed(result)


@pytest.mark.parametrize(
    "action, place, cure",
    [
        ("x^2/2 + 0.7 ln|x| + y^2/2", 0, "site-radial"),
        ("x + y + 0.6 ln(x) + 0.8 ln(y)", 0, "site-radial"),
        ("x + 0.7 ln(x - 2) + y^2/2", 2, None),
        ("x - y + 0.7 ln(x - y) + y^2/2", None, None),
    ],
)
def test_where_a_pit_lies(action, place, cure):
    target = resolve({"action": action}).target
    assert target.pit_beyond("none").place == pytest.approx(place, abs=1e-9)
    assert target.remedy("none").update == cure


def test_a_pit_that_is_a_point_is_no_wall():
    assert resolve({"action": "r^2/2 + 0.7 ln(r)"}).target.pit_beyond("none") is None


@pytest.mark.long
def test_a_hop_does_not_hide_the_wells_that_it_misses():
    def action(x):
        return 4 * (x[0] ** 2 - 1) ** 2 + min(x[1] ** 2, (x[1] - 40) ** 2) / 2 + x[2] ** 2 / 2

    model = sampler.Model(action, dim=3, width=0.5, hop=lambda x: x * np.array([-1.0, 1.0, 1.0]))
    result = sampler.run(model=model, steps=2000)
    assert result.verdict == "trapped"
    assert ", 40, " in " ".join(result.advice)


def test_one_unstable_trajectory_is_enough():
    given = {"action": "x^2/2 + 30(y-exp(x))^2", "integrator": "leapfrog", "chains": 1}
    results = [sampler.run(update="none", steps=1000, seed=seed, **given) for seed in range(12)]
    assert any(0 < result.unstable < 10 for result in results)
    for result in results:
        assert ("unstable" in failed(result)) == (result.unstable > 0)
