"""The page on a projector, driven by keys and a clicker."""

import re

import pytest
from playwright.sync_api import expect

from app.page.room import ROOM
from scripts.serving import ERGOSCOPE, LAPTOP, PROJECTOR, serving
from tests.browser.layout import OLD_PROJECTOR, expect_large_plots, expect_tidy, paused, resize
from tests.browser.looking import drag, figure, side, wait_for_frames

SCREENS = OLD_PROJECTOR, LAPTOP, PROJECTOR


def expect_large_numbers(card):
    for number in card.locator(".hmc dd, .tau dd:visible").all():
        expect(number).to_be_in_viewport(ratio=1)
        assert number.evaluate("node => parseFloat(getComputedStyle(node).fontSize)") > 26


def expect_to_fit(tab):
    expect_tidy(tab)
    assert tab.locator("main").evaluate("node => node.scrollHeight - node.clientHeight") <= 1


@pytest.mark.long
def test_a_chain_is_trapped_at_a_high_acceptance_and_a_step_shows_its_energy(visit):
    tab = paused(visit(size=OLD_PROJECTOR))
    tab.keyboard.press("p")
    expect(tab).to_have_url(re.compile("present=true"))
    assert figure(tab, 0, "hmc") > 98
    for size in SCREENS:
        resize(tab, size)
        expect_large_plots(tab, 0.47 * size[1])
        expect_large_numbers(side(tab, 0))
        expect_to_fit(tab)
    expect(tab.locator("header:visible, [data-panel]:visible")).to_have_count(0)
    expect(tab.locator("#keys")).to_contain_text("Esc")

    tab.keyboard.press("ArrowRight")
    for size in SCREENS:
        resize(tab, size)
        expect(tab.locator(".energy").last).to_be_in_viewport(ratio=0.99)
        expect_large_plots(tab, 0.5 * size[1])
        expect_large_numbers(side(tab, 0))
        expect_to_fit(tab)
    tab.keyboard.press("Escape")
    expect(tab.locator("header")).to_be_visible()
    expect(tab).not_to_have_url(re.compile("present"))


@pytest.mark.long
def test_two_widths_can_be_told_apart(visit):
    tab = visit("left=radial&sigma_r=0.2&present=true")
    expect(tab.locator(".difference:visible")).to_have_text(["σR = 1.75", "σR = 0.2"])
    expect(tab.locator(".side .radial:visible")).to_have_count(2)


@pytest.mark.long
def test_the_correlator_is_presented(visit):
    tab = visit("preset=correlator")
    expect(tab.locator("#correlators .verdict").first).to_contain_text("Trapped")
    tab.keyboard.press("Space")
    tab.keyboard.press("p")
    expect(tab).to_have_url(re.compile("tab=correlators.*present=true|present=true.*correlators"))
    for size in SCREENS:
        resize(tab, size)
        expect(tab.locator("#correlator-plots")).to_be_in_viewport(ratio=0.99)
        expect_large_numbers(tab.locator("#correlators"))
        expect_to_fit(tab)


def expect_words(tab, kind):
    slide = tab.locator("#slide")
    expect(slide).to_have_attribute("data-kind", kind)
    expect(slide.locator("h2")).to_be_in_viewport(ratio=0.99)
    assert slide.evaluate("node => node.scrollHeight <= node.clientHeight")
    assert slide.locator("h2").evaluate("node => parseFloat(getComputedStyle(node).fontSize)") > 18
    return slide


@pytest.mark.long
def test_the_first_chapter_is_given_with_page_down_alone(visit):
    lessons = list(ROOM.lessons.items())
    chapter = [(name, each) for name, each in lessons if each.chapter == lessons[0][1].chapter]
    tab = visit("tab=learn&present=true", OLD_PROJECTOR)
    for name, lesson in chapter:
        expect(expect_words(tab, "question")).to_contain_text(lesson.question)
        answers = lesson.prediction["answers"]
        for index, experiment in enumerate(lesson.experiments):
            is_predicted = index == lesson.prediction["experiment"]
            if is_predicted:
                tab.keyboard.press("PageDown")
                expect(expect_words(tab, "vote").locator("li")).to_have_count(len(answers))
                expect(tab.locator("#slide .is-right, #slide li p")).to_have_count(0)
                expect(tab).to_have_url(re.compile(f"experiment={index}"))  # Still the one before.
            tab.keyboard.press("PageDown")
            expect(tab).to_have_url(re.compile(f"(?=.*lesson={name}&)(?=.*experiment={index + 1})"))
            expect(tab.locator("#keys b")).to_contain_text(experiment.label)
            expect(tab.locator("#slide")).to_be_hidden()
            wait_for_frames(tab, 2)
            expect(tab.locator(".scatter:visible").first).to_be_in_viewport()
            if is_predicted:
                tab.keyboard.press("PageDown")
                (right,) = (answer["html"] for answer in answers if answer["right"])
                expect(expect_words(tab, "answer").locator(".is-right b")).to_have_text(right)
        tab.keyboard.press("PageDown")
    expect(expect_words(tab, "question")).to_contain_text(lessons[len(chapter)][1].question)


@pytest.mark.long
def test_a_clicker_can_be_faster_than_the_server_and_go_back(visit):
    (first, lesson), (second, _) = list(ROOM.lessons.items())[:2]
    count = len(lesson.experiments)
    tab = visit("tab=learn&present=true")
    expect_words(tab, "question")
    expect(tab.locator("#keys").get_by_text("PageDown")).to_be_visible()
    tab.keyboard.press("PageUp")  # Nothing comes before the first.
    for _ in range(count + 3):  # With the vote, the answer and the next question.
        tab.keyboard.press("PageDown")
    expect(tab).to_have_url(re.compile(f"lesson={second}&"))
    expect_words(tab, "question")
    tab.keyboard.press("PageUp")
    expect(tab).to_have_url(re.compile(f"(?=.*lesson={first}&)(?=.*experiment={count})"))
    tab.reload()
    expect(tab.locator("#keys b")).to_contain_text(f"{count} of {count}")


WORDY = """+++
title = "Wordy"
question = 'Is $e^{-S}$ LONG finite?'
[[experiment]]
model = "toy"
playing = false
stop = 100
[prediction]
question = "Which?"
answer = [{text = "LONG", why = "LONG"}, {text = "Other", why = "LONG", right = true}]
+++
""".replace("LONG", "very " * 60)


@pytest.mark.long
def test_a_lecturers_wordy_lesson_fits_and_its_paused_experiment_runs(visit, tmp_path):
    (tmp_path / "wordy.md").write_text(WORDY)
    with serving((*ERGOSCOPE, "serve", "--lessons", str(tmp_path))) as server:
        tab = visit("lesson=wordy&present=true", OLD_PROJECTOR, server.url)
        expect(expect_words(tab, "question").locator("math")).to_be_visible()
        tab.keyboard.press("PageDown")
        expect_words(tab, "vote")
        expect(tab.locator(".scatter:visible")).to_have_count(0)  # They would give the answer.
        tab.keyboard.press("PageDown")
        expect(tab.locator(".stopped").first).to_have_text("Stopped at 100")
        for kind in ("answer", "end", "end"):
            tab.keyboard.press("PageDown")
            expect_words(tab, kind)
        tab.keyboard.press("Escape")
        expect(tab.locator("#slide, #past-the-stop").locator("visible=true")).to_have_count(0)
        tab.get_by_role("button", name="Go on").click()
        expect(tab.locator("#past-the-stop")).to_be_visible()
        tab.close()


@pytest.mark.long
@pytest.mark.parametrize("present", ["true", "false"])
def test_the_arrow_steps_after_a_slider_was_dragged(visit, present):
    tab = visit(f"playing=false&below=steps&present={present}")
    advice = tab.locator("[data-panel=steps] p").first
    key = "the right arrow" if present == "true" else "Step"
    expect(advice).to_contain_text(f"Press {key}", use_inner_text=True)
    drag(tab, "parameter", 0.3)
    expect(tab).to_have_url(re.compile("sigma_r=0"))
    box = tab.locator("[data-slider=parameter] input[type=text]")
    width = box.input_value()
    tab.keyboard.press("ArrowRight")
    expect(tab.locator("#status")).to_have_text("1 iteration")
    expect(box).to_have_value(width)
