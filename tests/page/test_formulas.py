"""A typed action on the page, and the updates that go with it."""

import base64
import gc
import warnings

import numpy as np
import pytest

from app.page.explore.frames import SideFrames
from app.page.explore.gallery import GALLERY
from app.page.explore.readouts import describe_move, readout
from app.page.visit import Visit
from sampler.live.moves import Move
from sampler.models.formula.landscape import landscape_of
from tests.page.sides import linked, run_to, started
from tests.page.test_visit import ask, downloaded, finished_job, upload, wait_for_frame
from tests.page.test_walks import Tab, assert_same_as_its_link
from tests.support import ALLOWED_MISS, miss, target

SIXTEEN = " + ".join(f"x{index}^2" for index in range(16))


@pytest.fixture
def visit():
    visit = Visit({}, lambda: True)
    ask(visit, ("set", {"model": "formula"}))
    yield visit
    visit.leave()


def unpacked(text):
    return np.frombuffer(base64.b64decode(text), "<f4")


@pytest.mark.parametrize(
    "text, words, place",
    [
        ("x^2 + sinn(y)", "The action, at character 7: 'sinn' is unknown", 6),
        ("-x^2", "cannot be normalised", None),
        ("x+" * 600 + "1", "1,000 characters", None),
    ],
)
def test_a_mistake_is_pointed_at_and_the_chains_run_on(visit, text, words, place):
    wait_for_frame(visit)
    chains = visit._sampler.chains
    reply = ask(visit, ("formula", text))
    assert words in reply["mistake"]["message"]
    assert (reply["mistake"]["text"], reply["mistake"]["place"]) == (text, place)
    assert "setup" not in reply
    assert wait_for_frame(visit) and visit._sampler.chains is chains


@pytest.mark.parametrize("text", ["(x² − 1)² + x/4", "x^2+y^2 + 2cos(3x)", SIXTEEN])
def test_a_typed_formula_is_the_one_of_its_link(text):
    with Tab("preset=four-wells&observable=x_1&placed=1,2") as tab:
        tab.ask(("formula", text), ("set", {"beta": 0.5}), ("set", {"heat": 300}))
        assert tab.setup["formula"]["text"] == text
        assert "<msup>" in tab.setup["formula"]["html"]
        assert "action" not in tab.setup["controls"]
        assert_same_as_its_link(tab)


def test_a_shorter_formula_drops_the_choices_that_it_lacks(visit):
    ask(visit, ("formula", SIXTEEN), ("set", {"site_y": 15}), ("set", {"observable": "x_9"}))
    setup = ask(visit, ("formula", "x^2 + y^2"))["setup"]
    assert (setup["page"]["site_y"], setup["controls"]["observable"]["value"]) == (1, "x_0")


def test_a_link_needs_only_the_action_and_a_bad_one_is_named(visit):
    assert ask(visit, ("open", "action=x^4"))["setup"]["formula"]["text"] == "x^4"
    reply = ask(visit, ("open", "action=x^4)&beta=2"))
    assert "In the link, action, at character 4" in reply["problems"][0]
    assert reply["setup"]["controls"]["model"]["value"] == "formula"
    assert reply["setup"]["controls"]["coupling"]["value"] == 2


def test_the_text_stays_text_and_comes_back_from_a_run_file(visit):
    text = "S(<img src=x> \"\\ ''') = x^2 + y^4"
    setup = ask(visit, ("formula", text), ("set", {"update": "tempered"}))["setup"]
    assert "img" not in setup["formula"]["html"]
    assert setup["captions"]["model"].startswith("Your own formula: S = x^2 + y^4, β = 1")
    run_file = downloaded(visit, "toml", "run.toml").decode()
    assert ask(visit, ("set", {"model": "toy"}))["setup"]["formula"]["text"] is None
    again = ask(visit, upload("run", run_file))["setup"]
    assert (again["formula"], again["captions"]) == (setup["formula"], setup["captions"])
    assert finished_job(visit, "run", {"steps": "50"})["files"] == ["run.nc"]


def test_a_running_formula_keeps_its_grid_while_many_others_come():
    running = target(action="x^6")
    means = running.exact_means()
    landscape_of.cache_clear()
    gc.collect()
    assert target(action="x^6").exact_means() is means


@pytest.mark.parametrize("name", [name for name in GALLERY if GALLERY[name].cure])
def test_a_gallery_preset_is_cured_only_on_the_right(name):
    setup = linked(f"preset={name}")
    methods = [(side.update_name, side.integrator) for side in setup.sides]
    assert methods[0][0] == "none"
    assert GALLERY[name].cure in set(methods[1]) - set(methods[0])
    left, right = (chain.summary for chain in run_to(started(setup), 8000))
    assert left.verdict != "mixing" == right.verdict
    mean = right.observables[setup.settings.observable]
    assert miss(mean.mean, mean.error, mean.exact) < ALLOWED_MISS


def test_the_funnels_remark_goes_with_its_formula(visit):
    assert "No update cures" in ask(visit, ("preset", "funnel"))["setup"]["formula"]["remark"]
    assert ask(visit, ("formula", "x^2"))["setup"]["formula"]["remark"] == ""


@pytest.mark.long
def test_the_funnels_errors_are_often_too_small():
    misses = []
    for seed in range(100):
        (right,) = run_to(started(linked(f"preset=funnel&seed={seed}"))[1:], 1000)
        mean = right.summary.observables.abs_first
        misses.append(miss(mean.mean, mean.error, mean.exact))
    assert np.mean(np.array(misses) > 2) > 0.12  # Honest errors would give 0.05.


@pytest.mark.parametrize("model", ["preset=double-well", "model=toy&update=tempered"])
def test_a_tempered_step_heats_up_and_cools_down(model):
    chain = started(linked(model))[1]
    views = []
    for _ in range(200):
        chain.add(chain.sample(1, traced=True))
        views.append([describe_move(move, chain.settings) for move in chain.moves])
    assert {(jump["title"], hmc["warmth"]) for jump, hmc in views} == {
        ("Tempered trajectory", None)
    }
    accepted = [jump for jump, _ in views if jump["accepted"]]
    assert all("ΔH = " in jump["terms"] for jump in accepted)
    assert len(unpacked(accepted[0]["path"])) == 2 * len(unpacked(accepted[0]["warmth"]))
    # Each trajectory draws its heat at random, and one that gains little is rightly drawn cool.
    paths = [unpacked(jump["warmth"]) for jump in accepted]
    warmth = np.median([path for path in paths if max(path) > 0.9], axis=0)
    assert max(warmth[0], warmth[-1]) < 0.1 < 0.8 < warmth[len(warmth) // 2]


def test_far_draws_are_drawn_within_reach():
    left, right = started(linked("action=1.01ln(1%2Br^2)&update=sinh-radial"))
    frames, farthest = SideFrames(), 0
    with warnings.catch_warnings(action="error"):
        for _ in range(100):
            right.add(right.sample(1, traced=True))
            farthest = max(farthest, np.abs(right.position).max())
            plane = frames.frame(right, left, ["planes"])["plane"]
            for part in (plane["points"], plane["position"], *(m["path"] for m in plane["moves"])):
                assert np.abs(unpacked(part)).max() <= 1.001 * right.cloud.reach
    assert farthest > np.finfo("f4").max.item()


@pytest.mark.parametrize("beta, ending", [(1, "does not exist"), (1.6, "± ∞")])
def test_a_heavy_tail_gets_no_number_that_does_not_exist(beta, ending):
    left, right = run_to(started(linked(f"preset=heavy-tail&observable=x_0&beta={beta}")), 500)
    rows = readout(right, left)["rows"]
    assert rows["mean"][1].endswith(ending)
    assert rows["tau"][1] == "undefined"
    _, means, *others = right.running_estimates().T
    assert np.isnan(others).all()
    assert np.isnan(means).all() == (beta == 1)
    assert not len(right.correlogram().rho)


@pytest.mark.parametrize(
    ("log_jacobian", "probability", "terms", "test"),
    [
        (0.0, np.exp(-1.5), "ΔS = 1.5", "min(1, exp(−ΔS)) = 22.3%"),
        (1.5, 1.0, "ΔS = 1.5,  ln J = 1.5", "min(1, exp(−ΔS + ln J)) = 100.0%"),
    ],
)
def test_a_step_shows_a_jacobian_that_has_no_formula(log_jacobian, probability, terms, test):
    settings = linked("model=rotor&update=winding").sides[1]
    move = Move("winding", np.eye(2), 1.5, log_jacobian, probability, accepted=True)
    shown = describe_move(move, settings)
    assert (shown["terms"], shown["probability"]) == (terms, test)
