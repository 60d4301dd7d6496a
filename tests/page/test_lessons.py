"""Each lesson's experiments do what its text says, from early on to their stop."""

import re

import numpy as np
import pytest

from app.page.explore.readouts import describe_move, readout
from app.page.learn.glossary import glossary
from app.page.settings.setup import Setup
from app.page.settings.shown import CONTROLS
from app.page.sidebar.controls import describe_setup
from sampler import InputError, run
from tests.page.claims import CLAIMS, norm
from tests.page.experiments import LESSONS, chains_of, outcome, run_of
from tests.page.sides import linked, run_to, started
from tests.support import ALLOWED_MISS, miss, target

COSTLY = {"wrong-physics", "no-exact-answer", "published", ("width", "retuned")}


def stepped(chain, count):
    """The moves of each iteration, as Step makes them."""
    for _ in range(count):
        chain.add(chain.sample(1, traced=True))
        yield chain.moves


def text_of(lesson):
    return lesson.html + (lesson.prediction["html_after"] if lesson.prediction else "")


def cases():
    for lesson in (name for name in LESSONS if name != "cures"):  # Its table has a test of its own.
        for name in (experiment.name for experiment in LESSONS[lesson].experiments):
            is_costly = COSTLY & {lesson, (lesson, name)}
            yield pytest.param(lesson, name, marks=[pytest.mark.long] if is_costly else [])


@pytest.mark.parametrize("lesson, name", list(cases()))
def test_the_claim_holds_along_the_way(lesson, name):
    for sides in run_of(lesson, name).looks:
        CLAIMS[lesson, name](*sides)


def test_every_experiment_stops():
    for lesson in LESSONS.values():
        assert all("stop" in experiment.values for experiment in lesson.experiments), lesson.title


def test_hmc():
    def energies(name):
        chain = chains_of("hmc", name)[0]
        moves = [move for (move,) in stepped(chain, 200) if move.energies is not None]
        assert len(moves) > 190
        swing = np.median([np.ptp(move.energies[:, 0]) for move in moves])
        drift = np.median([np.ptp(move.energies.sum(axis=1)) for move in moves])
        return drift / swing, chain.summary.acceptance.hmc

    (fine_drift, fine_rate), (coarse_drift, coarse_rate) = energies("fine"), energies("coarse")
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


def test_without_its_jacobian_the_middle_peak_overshoots():
    wrong, right = (run_of("radial", name).chains[1] for name in ("without", "run"))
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


def test_a_trapped_chain_grows_ever_surer_of_its_wrong_mean():
    left = norm(outcome("error-bars", "compare")[0])
    assert (round(left.mean, 1), round(left.exact, 2)) == (0.9, 2.93)
    means = [norm(left) for left, _ in run_of("error-bars", "subtle").looks]
    misses = [miss(each.mean, each.error, each.exact) for each in means]
    assert misses[-1] > 1.5 * misses[0]


def test_coarse_steps():
    assert outcome("coarse-steps", "coarse")[0].verdict == "mixing"
    assert outcome("coarse-steps", "fine", n_md=2)[0].crossings > 50


def test_width():
    assert norm(outcome("width", "right")[0]).tau_int == pytest.approx(5, abs=1)


@pytest.mark.long
def test_the_retuned_width_is_better_and_still_slow():
    assert chains_of("width", "retuned")[0].settings.sigma_r == (
        chains_of("width", "same")[0].settings.sigma_r
    )
    old, retuned = map(norm, outcome("width", "retuned"))
    assert 1000 < retuned.tau_int < old.tau_int


def test_winding():
    (flat,) = outcome("winding", "steps")
    assert flat.acceptance.radial == pytest.approx(0.4, abs=0.06)
    radial, winding = outcome("winding", "many")
    assert norm(radial).tau_int > 100
    assert winding.verdict == "mixing"


def test_hubbard():
    assert chains_of("hubbard", "field")[0].settings.target.settings["u"] == 18


def test_sign():
    (chain,) = chains_of("sign", "field")
    points = np.array([moves[-1].path[0] for moves in stepped(chain, 1500)])
    assert {-1, 0, 1} <= set(np.rint(points.mean(axis=1) / (2 * np.pi)))  # Along the diagonal.
    (elsewhere,) = chains_of("sign", "elsewhere")
    points = np.array([moves[-1].path[0] for moves in stepped(elsewhere, 1500)])
    assert elsewhere.summary.observables.det_sign.mean == -1
    assert np.ptp(np.rint(points[:, 0] / (2 * np.pi))) >= 1


def test_correlator():
    curve = outcome("correlator", "")[1].correlators[0]
    slopes, middle = np.diff(curve.exact), len(curve.exact) // 2
    assert max(slopes[:middle]) < 0 < min(slopes[middle:])


@pytest.mark.long
def test_no_exact_answer():
    left, right = outcome("no-exact-answer", "probes")
    assert "det_sign" in left.probes.off
    assert not right.probes.off


@pytest.mark.long
def test_published():
    left, right = (side.observables.double_occupancy for side in outcome("published", "ring"))
    assert left.mean - right.mean > ALLOWED_MISS * np.hypot(left.error, right.error)


@pytest.mark.long
def test_wrong_physics():
    radial = outcome("wrong-physics", "radial")[1].correlators[0]
    assert miss(radial.mean, radial.error, radial.exact) < 2 * ALLOWED_MISS
    slow, quick = (side.observables.phi_radius for side in outcome("wrong-physics", "winding"))
    assert slow.tau_int > 100 * quick.tau_int


def test_topology():
    thawed, frozen = outcome("topology", "fine", beta=2), outcome("topology", "fine")
    assert [side.verdict for side in thawed] == ["mixing", "mixing"]
    assert frozen[1].acceptance.radial == pytest.approx(thawed[1].acceptance.radial, abs=0.15)


def test_plaquette():
    right = run_of("plaquette", "plaquette").chains[1]
    plaquette = right.summary.observables.plaquette
    scatter = plaquette.error * np.sqrt(right.tally.iterations / (2 * plaquette.tau_int))
    assert scatter / 0.0002 == pytest.approx(20, rel=0.2)
    assert round(right.summary.observables.charge_squared.exact, 2) == 0.87


def test_wells():
    right = run_of("wells", "tempered").chains[1]
    assert round(right.summary.observables.x_0.exact, 2) == -0.91

    def deeper_share(action):
        marginal = target(action=action).plane((0, 1)).density().x_marginal
        return marginal[: len(marginal) // 2].sum() / marginal.sum()

    action = right.settings.target.action
    assert round(deeper_share(action), 2) == 0.73
    assert deeper_share(action.replace("x/4", "x")) > 0.97


def test_tails():
    left, right = run_of("tails", "sinh").chains
    sinh = right.summary.observables.action
    assert sinh.exact == pytest.approx(11)
    assert left.summary.acceptance.hmc > 0.98
    assert right.summary.verdict == "mixing"
    assert left.cloud.share_outside < right.cloud.share_outside == pytest.approx(0.42, abs=0.04)
    assert left.cloud.densities()[0].max() > 1.2 * right.cloud.densities()[0].max()
    assert outcome("tails", "radial")[1].observables.action.tau_int > 5 * sinh.tau_int
    (right,) = run_of("tails", "norm").chains
    assert readout(right, right)["rows"]["mean"][1] == "does not exist"


def test_banana():
    left, right = run_of("banana", "halving").chains
    fixed, halved = (side.summary.observables.abs_first for side in (left, right))
    assert round(halved.exact, 2) == 0.80
    assert fixed.mean < halved.mean - 3 * halved.error
    assert left.cloud.failures.total and not right.cloud.failures.total
    moves = [move for (move,) in stepped(chains_of("banana", "steps")[0], 6)]
    assert any(move.failed_path is not None for move in moves)
    assert outcome("banana", "halving", n_md=20)[0].verdict == "mixing"


def test_diagnose():
    taus, samples = {}, {}
    for case in LESSONS["diagnose"].experiments:
        (chain,) = run_of("diagnose", case.name).chains
        said = re.search("<strong>(.*?)</strong>", case.solution)[1]
        assert readout(chain, chain)["title"].lower() in said
        taus[case.name] = chain.summary.observables[chain.settings.observable].tau_int
        samples[case.name] = chain.tally.iterations / (2 * taus[case.name])
    assert (min(taus, key=taus.get), max(taus, key=taus.get)) == ("quick", "slow")
    assert samples["early"] == pytest.approx(20, rel=0.3)
    assert samples["slow"] > 400
    (going_on,) = run_to(chains_of("diagnose", "early"), 20_000)
    assert going_on.summary.verdict == "mixing"


CELLS = re.findall(r'<td><a href="#run:(\d+)"[^>]*>(?:<strong>)?([^<]*)', LESSONS["cures"].html)


def test_cures():
    assert sorted(int(place) for place, _ in CELLS) == list(
        range(len(LESSONS["cures"].experiments))
    )


@pytest.mark.long
@pytest.mark.parametrize("place, claim", CELLS)
def test_each_cell_names_the_verdict_that_the_page_shows(place, claim):
    chains = started(Setup.of(LESSONS["cures"].experiments[int(place)].values))
    for iterations in (6000, 8000, 10_000):
        left, right = run_to(chains, iterations)
        assert readout(right, left)["title"] == claim


def test_every_lesson_has_its_formulas_typeset():
    for lesson in LESSONS.values():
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
