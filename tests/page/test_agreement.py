"""The words and numbers of one screen agree with each other."""

import math
import re
from types import SimpleNamespace

import pytest

from app.page.explore.readouts import readout
from app.page.jobs.handing import describe_handing
from app.page.saving import describe_captions
from app.page.settings.wording import differences, spelt_out
from app.page.sidebar.controls import describe_setup
from sampler import InputError
from sampler.schema.catalogue import MODELS
from sampler.verdict import samples
from sampler.verdict.rule import TOO_SHORT, TRAPPED, Check
from sampler.verdict.shown import Shown
from tests.page.sides import linked, run_to, started


def cards(query, iterations=13_000):
    left, right = run_to(started(linked(query)), iterations)
    return readout(left, right), readout(right, left)


def figure(pattern, text):
    return float(re.search(pattern, text)[1].replace(",", ""))


def check_named(card, name):
    return next(check for check in card["checks"] if check["name"] == name)


def test_a_trapped_side_casts_no_doubt_on_a_green_one():
    left, right = cards("seed=3")
    assert (left["verdict"], right["verdict"]) == ("trapped", "mixing")
    gap = check_named(left, "Other side")
    assert gap["state"] == "failed"
    assert not re.search("neither side|least one of them", f"{gap['sentence']} {left['advice']}")


@pytest.mark.parametrize("observable", ["l1_norm", "abs_first"])
def test_the_reasons_quote_the_numbers_of_their_cards(observable):
    left, right = cards(f"seed=3&observable={observable}")
    assert (left["verdict"], right["verdict"]) == ("trapped", "mixing")
    mean, error = map(float, left["rows"]["mean"][1].split(" ± "))
    assert left["reason"].startswith(f"⟨{left['symbol']}⟩ = ")
    errors = figure(r"lies ([\d,.]+) standard", left["reason"])
    assert errors == pytest.approx(abs(mean - left["exact"]) / error, rel=0.1)

    tau_int = float(right["rows"]["tau"][1].split()[0])
    count = figure(
        rf"([\d,]+) independent samples of {re.escape(right['symbol'])}", right["reason"]
    )
    assert count == pytest.approx(13_000 / (2 * tau_int), rel=0.06)  # It has two digits.
    for card in left, right:
        for name in "Exact", "Length":
            assert card["symbol"] in check_named(card, name)["sentence"]


def test_a_reason_says_when_it_means_another_observable():
    left, _ = cards("model=toy&beta=0.03&seed=3")
    assert left["verdict"] == "trapped"
    assert left["reason"].startswith("⟨Σ|x|⟩ = ") or "not the chosen Σ|x|" in left["reason"]


@pytest.mark.parametrize(
    "worst, own, told",
    [
        (TRAPPED, TRAPPED, "Of A."),
        (TRAPPED, TOO_SHORT, "Of B. That is about B, not the chosen A."),
        (TOO_SHORT, TOO_SHORT, "Of B. That is about B, not the chosen A."),
    ],
)
def test_a_milder_failure_is_never_told_in_place_of_the_worst(worst, own, told):
    shown = Shown(
        "A", [SimpleNamespace(label="A")], [Check("exact", 7, 4, own, "Of A.", about="A")]
    )
    failure = Check("exact", 900, 4, worst, "Of B.", about="B")
    assert shown.sentence_of(shown.in_place_of(failure)) == told


@pytest.mark.parametrize(
    "tau_int, tau_of_error, count, words",
    [
        (5, 5, 100, "τ_int is 5$"),
        (0.26, 0.26, 1000, r"τ_int is 0.26 \(no draw counts as more than one"),
        (5, 20, 25, r"τ_int is 5 \(counted with τ_int = 20, from all time scales"),
        (math.nan, math.nan, 1000, "has no τ_int"),
    ],
)
def test_a_count_that_is_not_n_over_two_tau_says_why(tau_int, tau_of_error, count, words):
    quantity = SimpleNamespace(draws=1000, tau_int=tau_int, tau_of_error=tau_of_error)
    assert samples.count(quantity) == count
    assert re.search(words, samples.why_so_many(quantity))


@pytest.mark.parametrize(
    "query, captions",
    [
        ("", ["", ""]),
        ("left=radial", ["", ""]),
        ("left=radial&sigma_r=0.2", ["σ_R = 1.75", "σ_R = 0.2"]),
        ("left=radial&update=winding", ["σ_R = 1.75", ""]),
        ("left=radial&sigma_r=0", ["", ""]),
        ("left_integrator=halving", ["halving integrator", "leapfrog integrator"]),
    ],
)
def test_a_heading_says_how_its_side_differs(query, captions):
    view = describe_setup(linked(query), None)
    assert [view["controls"][menu]["caption"] for menu in ("left", "update")] == captions
    for caption, jump in zip(captions, view["captions"]["jumps"], strict=True):
        assert not caption or caption not in jump + view["captions"]["model"]


def test_any_setting_can_differ():
    setup = linked("n_md=12&left_n_md=3&left_trajectory_length=2")
    words = [spelt_out(own) for own in differences(setup.sides)]
    assert words == [["N_MD = 3", "length T = 2"], ["N_MD = 12", "length T = 1"]]
    assert "N_MD" in describe_captions(linked("n_md=12"))["model"]
    assert "N_MD" not in describe_captions(setup)["model"]


def test_the_left_side_follows_the_right_in_all_that_is_not_its_own():
    setup = linked("left_n_md=3").changed({"n_md": 20, "trajectory_length": 2})
    assert [(side.n_md, side.trajectory_length) for side in setup.sides] == [(3, 2), (20, 2)]
    assert setup.changed({"left_n_md": None}).sides[0].n_md == 20
    assert "right side's settings" in describe_handing(setup, None)["run"]


def test_the_left_integrator_must_suit_the_model():
    assert linked("model=two-site&left_integrator=harmonic").sides[0].integrator == "harmonic"
    with pytest.raises(InputError, match="does not apply to the rotor model"):
        linked("model=rotor&left_integrator=harmonic")


@pytest.mark.parametrize("model", MODELS)
def test_every_model_shows_its_action_and_explains_its_updates(model):
    setup = linked(f"model={model}")
    view = describe_setup(setup, None)
    assert view["formula"]["html"].startswith("<math") and "\\" not in view["formula"]["html"]
    assert setup.sides[1].update_name in view["controls"]["update"]["note"]
    assert all(update.name in update.meaning for update in setup.settings.target.updates)
