"""Each lesson's experiments do what its text says."""

import functools
import re

import numpy as np
import pytest

from app.page.explore.readouts import describe_move, readout
from app.page.learn.glossary import glossary
from app.page.learn.lessons import BUILT_IN, read_lessons
from app.page.settings.setup import Setup
from app.page.settings.shown import CONTROLS
from app.page.sidebar.controls import describe_setup
from sampler import InputError, run
from tests.page.sides import linked, run_to, started
from tests.support import ALLOWED_MISS, miss, target

LESSONS = read_lessons(BUILT_IN)


def chains_of(lesson, label):
    """The left and the right chain, started as the page starts them."""
    (experiment,) = (e for e in LESSONS[lesson].experiments if e.label.startswith(label))
    setup = Setup.of(experiment.values)
    chains = started(setup, correlators=experiment.view == "correlators")
    if setup.placed:
        for watched in chains:
            watched.chain.place(np.array(setup.placed))
    return chains


@functools.cache
def outcome(lesson, label, iterations):
    return [chain.summary for chain in run_to(chains_of(lesson, label), iterations)]


def stepped(chain, count):
    """The moves of each iteration, as Step makes them."""
    for _ in range(count):
        chain.add(chain.sample(1, traced=True))
        yield chain.moves


def norm(summary):
    return summary.observables.l1_norm


def text_of(lesson):
    return lesson.html + (lesson.prediction["html_after"] if lesson.prediction else "")


def test_hmc():
    def energies(label):
        chain = chains_of("hmc", label)[0]
        moves = [move for (move,) in stepped(chain, 200) if move.energies is not None]
        assert len(moves) > 190
        swing = np.median([np.ptp(move.energies[:, 0]) for move in moves])
        drift = np.median([np.ptp(move.energies.sum(axis=1)) for move in moves])
        return drift / swing, chain.summary.acceptance.hmc

    (fine_drift, fine_rate), (coarse_drift, coarse_rate) = energies("30"), energies("4")
    assert fine_drift < 0.02 < 0.2 < coarse_drift
    assert 0.2 < coarse_rate < 0.8 < 0.95 < fine_rate


@pytest.mark.parametrize(
    "query", ["model=toy", "model=toy&update=site-radial", "model=two-site&update=winding"]
)
def test_the_plotted_energy_is_that_of_the_chains_own_trajectory(query):
    chain = started(linked(query))[1]
    for *_, trajectory in stepped(chain, 20):
        _, _, total = describe_move(trajectory, chain.settings)["energies"]
        assert len(total) == chain.settings.n_md + 1
        assert total[-1] == pytest.approx(trajectory.energy_change, abs=1e-4)
        if trajectory.accepted:
            action = chain.chain.state.status["action"][0]
            assert trajectory.energies[-1, 0] == pytest.approx(action)


@pytest.mark.parametrize("query", ["dim=3", "dim=3&jacobian=false", "update=site-radial"])
def test_the_shown_gamma_scales_the_point(query):
    chain = started(linked(query))[1]
    for jump, *_ in stepped(chain, 5):
        assert jump.path[1, 0] == pytest.approx(np.exp(jump.gamma) * jump.path[0, 0])
        assert describe_move(jump, chain.settings)["terms"].startswith("γ = ")


def test_trapped():
    left, right = outcome("trapped", "Let it run", 2500)
    assert left.acceptance.hmc > 0.985
    assert (left.crossings, left.verdict, right.verdict) == (0, "trapped", "mixing")
    elsewhere, _ = outcome("trapped", "Start elsewhere", 2500)
    assert (elsewhere.crossings, elsewhere.verdict) == (0, "trapped")
    assert np.pi / 2 < elsewhere.observables.abs_first.mean < 3 * np.pi / 2


def test_radial():
    _, right = outcome("radial", "Let it run", 10_000)
    assert right.crossings > 500
    assert miss(norm(right).mean, norm(right).error, norm(right).exact) < ALLOWED_MISS


def test_without_its_jacobian_the_chain_is_drawn_to_the_origin():
    (wrong,), (right,) = (run_to(chains_of("radial", n)[1:], 20_000) for n in ("Without", "Let"))
    mean = norm(wrong.summary)
    assert wrong.summary.crossings > 50
    assert mean.mean < mean.exact - 3 * ALLOWED_MISS * mean.error
    assert max(wrong.cloud.densities()[0]) > 1.2 * max(right.cloud.densities()[0])


def test_a_missing_jacobian_is_marked_from_the_first_step():
    setup = linked("jacobian=false")
    left, right = run_to(started(setup), 1)
    assert readout(right, left)["title"] == "Wrong on purpose" != readout(left, right)["title"]
    assert "Wrong" in dict(describe_setup(setup, None)["controls"]["update"]["options"])["radial"]
    jump, _ = next(stepped(right, 1))
    assert "no Jacobian" in describe_move(jump, right.settings)["terms"]


def test_a_missing_jacobian_reaches_no_file_or_job():
    wrong, right = linked("beta=0.2&jacobian=false"), linked("beta=0.2")
    assert (wrong.settings, wrong.library_values) == (right.settings, right.library_values)
    for change in ({"tab": "tune"}, {"model": "two-site"}, {"update": "winding"}):
        assert not wrong.changed(change).sides[1].omits_jacobian
    with pytest.raises(InputError, match="only for the toy model's radial update"):
        linked("model=two-site&jacobian=false")
    for name in ("jacobian", "omits_jacobian"):
        with pytest.raises(InputError, match="unknown setting"):
            run(**{name: True})


@pytest.mark.parametrize("label", ["Compare", "A subtler"])
def test_error_bars(label):
    left, right = map(norm, outcome("error-bars", label, 5000))
    assert left.tau_int < right.tau_int
    assert left.error < right.error
    assert miss(right.mean, right.error, right.exact) < ALLOWED_MISS
    assert miss(left.mean, left.error, left.exact) > ALLOWED_MISS


def test_a_trapped_chain_grows_ever_surer_of_its_wrong_mean():
    left = norm(outcome("error-bars", "Compare", 5000)[0])
    assert (round(left.mean, 1), round(left.exact, 2)) == (0.9, 2.93)
    early, late = (norm(outcome("error-bars", "A subtler", n)[0]) for n in (5000, 20_000))
    assert miss(late.mean, late.error, late.exact) > 1.5 * miss(
        early.mean, early.error, early.exact
    )


def test_coarse_steps():
    (coarse, right), (fine, _) = (outcome("coarse-steps", n, 200_000) for n in ("Coarse", "Fine"))
    assert coarse.verdict == "mixing"
    assert coarse.crossings > 100 * max(fine.crossings, 1)
    assert coarse.acceptance.hmc == pytest.approx(0.8, abs=0.03)
    assert fine.verdict == "trapped"
    assert norm(coarse).tau_int > 3 * norm(right).tau_int


def test_width():
    labels = "Too small", "Too large", "Good", "d = 16"
    small, large, right, wide = (outcome("width", label, 100_000)[1] for label in labels)
    assert min(norm(small).tau_int, norm(large).tau_int) > 3 * norm(right).tau_int
    assert small.acceptance.radial > 0.8
    assert max(large.acceptance.radial, wide.acceptance.radial) < 0.06
    assert wide.acceptance.radial == pytest.approx(0.05, abs=0.005)
    assert right.acceptance.radial == pytest.approx(0.3, abs=0.02)
    assert norm(right).tau_int == pytest.approx(5, abs=1)


@pytest.mark.long
def test_the_retuned_width_is_better_and_still_slow():
    chains = chains_of("width", "Retuned")
    assert chains[0].settings.sigma_r == chains_of("width", "d = 16")[1].settings.sigma_r
    for iterations in (3_000_000, 8_000_000):
        old, retuned = (norm(chain.summary) for chain in run_to(chains, iterations))
        assert 1000 < retuned.tau_int < old.tau_int
    assert old.tau_int - retuned.tau_int > 2 * np.hypot(old.tau_int_error, retuned.tau_int_error)


def test_winding():
    flat = outcome("winding", "Step", 5000)[1]
    radial, winding = outcome("winding", "At d", 20_000)
    assert [flat.acceptance.radial, winding.acceptance.radial] == pytest.approx([0.4] * 2, abs=0.03)
    assert norm(radial).tau_int > 100
    assert norm(winding).tau_int == pytest.approx(1, abs=0.3)
    site = outcome("winding", "Site-radial", 5000)[1]
    assert (winding.verdict, site.verdict) == ("mixing", "mixing")
    assert norm(site).tau_int < 6


def test_hubbard():
    assert chains_of("hubbard", "The field")[0].settings.target.settings["u"] == 18
    assert [side.verdict for side in outcome("hubbard", "The field", 5000)] == ["trapped", "mixing"]
    weak, _ = outcome("hubbard", "Weak", 10_000)
    radius = weak.observables.phi_radius
    assert (weak.crossings, weak.verdict) == (0, "mixing")
    assert miss(radius.mean, radius.error, radius.exact) < ALLOWED_MISS


def test_sign():
    left, right = outcome("sign", "Plot f", 10_000)
    assert (left.observables.det_sign.mean, left.crossings) == (1, 0)
    assert abs(right.observables.det_sign.mean) < 0.25
    chain = chains_of("sign", "The field")[0]
    points = np.array([moves[-1].path[0] for moves in stepped(chain, 1500)])
    assert chain.summary.crossings == 0
    assert {-1, 0, 1} <= set(np.rint(points.mean(axis=1) / (2 * np.pi)))  # Along the diagonal.
    elsewhere = chains_of("sign", "Start elsewhere")[0]
    points = np.array([moves[-1].path[0] for moves in stepped(elsewhere, 1500)])
    assert elsewhere.summary.observables.det_sign.mean == -1
    assert np.ptp(np.rint(points[:, 0] / (2 * np.pi))) >= 1


def test_correlator():
    curve = outcome("correlator", "The correlator", 3000)[1].correlators[0]
    assert miss(curve.mean, curve.error, curve.exact) < 2 * ALLOWED_MISS
    slopes, middle = np.diff(curve.exact), len(curve.exact) // 2
    assert max(slopes[:middle]) < 0 < min(slopes[middle:])


@pytest.mark.long
def test_no_exact_answer():
    left, right = outcome("no-exact-answer", "Show", 3000)
    assert all(entry.exact is None for entry in left.observables.values())
    assert left.acceptance.hmc > 0.9
    assert norm(left).tau_int < 3
    assert (left.verdict, right.verdict) == ("trapped", "mixing")
    assert "det_sign" in left.probes.off
    assert not right.probes.off


@pytest.mark.long
def test_published():
    sides = outcome("published", "Measure", 6000)
    assert [side.verdict for side in sides] == ["trapped", "mixing"]
    assert sides[0].acceptance.hmc > 0.95
    left, right = (side.observables.double_occupancy for side in sides)
    assert left.exact is None
    assert miss(left.mean, left.error, 1.2 * right.mean, 1.2 * right.error) < ALLOWED_MISS
    assert left.mean - right.mean > ALLOWED_MISS * np.hypot(left.error, right.error)
    left, right = (s.observables.double_occupancy for s in outcome("published", "Six", 6000))
    assert miss(left.mean, left.error, left.exact) > ALLOWED_MISS
    assert miss(right.mean, right.error, right.exact) < ALLOWED_MISS


@pytest.mark.long
def test_wrong_physics():
    plain, radial = (side.correlators[0] for side in outcome("wrong-physics", "HMC", 30_000))
    assert miss(plain.mean, plain.error, plain.exact) > 2 * ALLOWED_MISS
    assert miss(radial.mean, radial.error, radial.exact) < 2 * ALLOWED_MISS
    slow, quick = (s.observables.phi_radius for s in outcome("wrong-physics", "Radial", 30_000))
    assert slow.tau_int > 100 * quick.tau_int


def test_topology():
    assert outcome("topology", "Paths", 100)[1].crossings > 10
    coarse, fine, gauge = (outcome("topology", name, 4000) for name in ("Coarse", "Fine", "Gauge"))
    assert [side.verdict for side in coarse] == ["mixing", "mixing"]
    for left, right in (fine, gauge):
        assert (left.crossings, left.verdict, right.verdict) == (0, "trapped", "mixing")
        assert right.crossings > 0.4 * 4000
    assert fine[0].acceptance.hmc == pytest.approx(0.9, abs=0.03)
    assert fine[1].acceptance.radial == pytest.approx(coarse[1].acceptance.radial, abs=0.15)


def test_plaquette():
    sides = outcome("plaquette", "The plaquette", 4000)
    for side in sides:
        plaquette = side.observables.plaquette
        assert plaquette.mean == pytest.approx(plaquette.exact, rel=1e-3)
        assert plaquette.tau_int < 5
        assert side.acceptance.hmc > 0.7
    scatter = plaquette.error * np.sqrt(4000 / (2 * plaquette.tau_int))
    assert scatter / 0.0002 == pytest.approx(20, rel=0.2)
    left, right = (s.observables.charge_squared for s in outcome("plaquette", "Charge sq", 4000))
    assert left.mean == sides[0].observables.charge_squared.mean == 0
    assert right.mean == sides[1].observables.charge_squared.mean
    assert round(right.exact, 2) == 0.87
    assert miss(right.mean, right.error, right.exact) < ALLOWED_MISS


def test_wells():
    for label in ("HMC", "Radial", "Too cold"):
        for side in outcome("wells", label, 3000):
            assert side.verdict == "trapped"
            assert abs(side.observables.x_0.mean) == pytest.approx(2, abs=0.1)
    left, right = run_to(chains_of("wells", "Tempered"), 10_000)
    assert (left.summary.verdict, right.summary.verdict) == ("trapped", "mixing")
    x = right.summary.observables.x_0
    assert round(x.exact, 2) == -0.91
    assert miss(x.mean, x.error, x.exact) < ALLOWED_MISS
    assert right.summary.acceptance.radial > 0.7

    def deeper_share(action):
        marginal = target(action=action).plane((0, 1)).density().x_marginal
        return marginal[: len(marginal) // 2].sum() / marginal.sum()

    action = left.settings.target.action
    assert round(deeper_share(action), 2) == 0.73
    assert deeper_share(action.replace("x/4", "x")) > 0.97


def test_tails():
    left, right = run_to(chains_of("tails", "Sinh"), 20_000)
    plain, sinh = (side.summary.observables.action for side in (left, right))
    assert sinh.exact == pytest.approx(11)
    assert miss(sinh.mean, sinh.error, 11) < ALLOWED_MISS
    assert plain.mean < 8
    assert left.summary.acceptance.hmc > 0.98
    assert left.summary.verdict != "mixing" == right.summary.verdict
    assert left.cloud.share_outside < right.cloud.share_outside == pytest.approx(0.42, abs=0.04)
    assert left.cloud.densities()[0].max() > 1.2 * right.cloud.densities()[0].max()
    radial = outcome("tails", "Radial", 20_000)[1].observables.action
    assert miss(radial.mean, radial.error, 11) < ALLOWED_MISS
    assert radial.tau_int > 5 * sinh.tau_int
    left, right = run_to(chains_of("tails", "The mean"), 100)
    assert readout(right, left)["rows"]["mean"][1] == "does not exist"


def test_banana():
    assert {side.verdict for side in outcome("banana", "Fixed", 3000)} == {"trapped"}
    left, right = run_to(chains_of("banana", "Halving"), 20_000)
    assert (left.summary.verdict, right.summary.verdict) == ("trapped", "mixing")
    fixed, halved = (side.summary.observables.abs_first for side in (left, right))
    assert round(halved.exact, 2) == 0.80
    assert miss(halved.mean, halved.error, halved.exact) < ALLOWED_MISS
    assert fixed.mean < halved.mean - 3 * halved.error
    assert left.cloud.failures.total and not right.cloud.failures.total
    moves = [move for (move,) in stepped(chains_of("banana", "Step by")[1], 6)]
    assert any(move.failed_path is not None for move in moves)
    finer = Setup.of(LESSONS["banana"].experiments[1].values).changed({"n_md": 20})
    assert run_to(started(finer), 10_000)[0].summary.verdict == "mixing"


CELLS = re.findall(r'<td><a href="#run:(\d+)"[^>]*>(?:<strong>)?([^<]*)', LESSONS["cures"].html)


def test_cures():
    assert sorted(int(place) for place, _ in CELLS) == list(
        range(len(LESSONS["cures"].experiments))
    )


@pytest.mark.long
@pytest.mark.parametrize("place, claim", CELLS)
def test_each_cell_names_the_verdict_that_the_page_shows(place, claim):
    chains = started(Setup.of(LESSONS["cures"].experiments[int(place)].values))
    for iterations in (6000, 10_000, 20_000):
        left, right = run_to(chains, iterations)
        assert readout(right, left)["title"] == claim


def test_every_lesson_has_its_claim_checked_and_its_formulas_typeset():
    for name, lesson in LESSONS.items():
        assert f"test_{name.replace('-', '_')}" in globals()
        assert not re.search(r"\$|<code>", text_of(lesson) + str(lesson.prediction))


def test_no_lesson_opens_on_the_answer_to_its_prediction():
    for name, lesson in LESSONS.items():
        assert not lesson.prediction or lesson.prediction["experiment"] > 0, name


def test_every_link_leads_to_the_glossary():
    texts = [*map(text_of, LESSONS.values()), *(term["html"] for term in glossary())]
    links = {key for text in texts for key in re.findall('href="#([^":]*)"', text)}
    assert {"hmc", "sign", "probe"} <= links <= {term["key"] for term in glossary()}
    assert not any(re.search(r"\$|\b(island|wall)s?\b", text) for text in texts)


def test_a_lesson_has_the_controls_that_its_text_names():
    asks = {"step": "<em>Step</em>", "slider": r"\b([Dd]rag|[Rr]aise)\b"}
    for name, lesson in LESSONS.items():
        controls = {part for each in lesson.experiments for part in each.shown if part in CONTROLS}
        offered = {"step" if control == "step" else "slider" for control in controls}
        assert offered == {key for key in asks if re.search(asks[key], text_of(lesson))}, name
