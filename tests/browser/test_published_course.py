"""Every lesson of a published course, held against the live page."""

import contextlib
import fcntl
import re

import pytest
from playwright.sync_api import expect

from scripts.serving import LAPTOP, plot_data
from scripts.static_host import hosting
from tests.browser.layout import expect_tidy
from tests.browser.looking import expect_verdict, saved, svg_text
from tests.browser.published import (
    PHONE,
    alone_with,
    expect_moving,
    iterations,
    live_readout,
    press,
    publish,
    readout,
    step_from_the_start,
)
from tests.page.experiments import LESSONS

pytestmark = pytest.mark.long
STEPS = 8
_live_readouts = {}


@pytest.fixture(scope="module")
def site(tmp_path_factory, worker_id):
    """The processes of one test run share it, since it takes minutes."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared if worker_id == "master" else shared.parent
    with (shared / "course.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "course").exists():
            publish(shared / "course")
    return shared / "course"


def expect_experiment(tab, lesson, number):
    expect(tab).to_have_url(re.compile(f"(?=.*lesson={lesson}(&|$))(?=.*experiment={number}(&|$))"))
    expect_moving(tab)
    expect(tab.locator("#notices")).to_be_empty()


def take_lesson(tab, name, lesson):
    """It ends in the experiment that the lesson's question is about."""
    expect_experiment(tab, name, 1)
    if lesson.prediction:
        right = [answer["right"] for answer in lesson.prediction["answers"]].index(True)
        tab.locator("#prediction button").nth(right).click()
        expect(tab.locator("#prediction")).to_contain_text("Yes.")
    asked = lesson.prediction["experiment"] if lesson.prediction else 0
    for index in [*range(len(lesson.experiments)), asked]:
        if not lesson.experiments[index].has_button:
            tab.locator(f'#prose a[href="#run:{index}"]').click()
        elif len(lesson.experiments) > 1:
            tab.locator("#experiments button").nth(index).click()
        expect_experiment(tab, name, index + 1)


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
@pytest.mark.parametrize("source", ["host", "disk"])
def test_every_lesson_gives_what_the_live_page_gives(browser, visit, site, source, size):
    with contextlib.ExitStack() as stack:
        url = (site / "index.html").as_uri()
        if source == "host":
            url = stack.enter_context(hosting(site)).url
        tab = stack.enter_context(alone_with(browser, url, size))
        expect(tab.get_by_text("This is a recording.").first).to_be_visible()
        expect(tab.locator("nav [data-tab]:visible")).to_have_count(0)
        for number, (name, lesson) in enumerate(LESSONS.items()):
            if number:
                tab.locator("#next-lesson").click()
            take_lesson(tab, name, lesson)
            step_from_the_start(tab, STEPS)
            assert iterations(tab) >= STEPS
            if name not in _live_readouts:
                _live_readouts[name] = live_readout(visit, tab)
            assert readout(tab) == _live_readouts[name], name
            expect_tidy(tab)
            tab.locator("#save summary").click()
            expect(tab.get_by_role("button", name=re.compile("as PNG")).first).to_be_visible()
            tab.keyboard.press("Escape")


def slide_to(tab, slider, value):
    """With the keyboard, from the left end."""
    expect_moving(tab)  # A key, unlike a click, does not wait for the page to come.
    host = tab.locator(f"[data-slider={slider}]")
    host.locator("[type=range]").press("Home")
    for _ in range(host.locator("option").count()):
        if host.locator("[type=text]").input_value() == value:
            break
        host.locator("[type=range]").press("ArrowRight")
    expect(tab).to_have_url(re.compile(f"={value}(&|$)"))


def to_the_stop(tab):
    while not tab.locator(".stopped:not([hidden])").count():
        press(tab, "#step")


def test_the_steps_that_the_lessons_ask_for(browser, visit, site):
    url = (site / "index.html").as_uri()
    with alone_with(browser, f"{url}?lesson=banana&experiment=2") as tab:
        slide_to(tab, "n_md", "20")
        to_the_stop(tab)
        assert iterations(tab) == 20_000 and readout(tab) == live_readout(visit, tab)
        assert 4500 < len(plot_data(tab, "points1")["x"]) <= 5000
        assert "N" in svg_text(saved(tab, "", "SVG"))
        tab.reload()
        expect(tab.get_by_label("N_MD value")).to_have_value("20")

        tab.goto(f"{url}?lesson=radial&experiment=2")
        tab.locator("#jacobian").click()
        expect_verdict(tab, 1, "Wrong on purpose")
        tab.goto(f"{url}?lesson=radial&experiment=3")
        tab.locator("#jacobian").click()
        expect(tab).to_have_url(re.compile("jacobian=true"))
        tab.reload()
        expect(tab.locator("#jacobian input")).to_be_checked()

        tab.goto(f"{url}?lesson=width&sigma_r=2.9&colour=none&judged=1")
        expect(tab.locator("#notices")).to_contain_text("sigma_r and colour and judged")
        expect(tab.get_by_label("σ_R value")).to_have_value("3")

        tab.goto(f"{url}?lesson=width&experiment=3")
        for count, width in enumerate(["1", "3"], 1):
            slide_to(tab, "parameter", width)
            to_the_stop(tab)
            tab.locator("#keep").click()
            expect(tab.locator("#open-results")).to_have_text(f"Table ({count})")

        tab.goto(f"{url}?lesson=diagnose&experiment=3")
        expect(tab.locator("#play")).to_have_text("Go on")
        assert "Too short" not in readout(tab)
        tab.get_by_label("Your judgement of the right chain").first.select_option("too-short")
        tab.locator(".side:visible").get_by_role("button", name="Reveal").click()
        expect(tab.locator(".side:visible .said")).to_contain_text("✓")
        assert iterations(tab) == 1200
        tab.locator("#play").click()
        expect(tab.locator("#play")).to_have_text("Replay")
        expect_verdict(tab, 1, "Mixing")

        tab.goto(f"{url}?lesson=hubbard")
        tab.get_by_role("button", name="Skip").click()
        tab.locator('.map-cell[href*="beta=2&u=8"]').click()
        expect(tab).to_have_url(re.compile("u=8&beta=2"))
        expect_verdict(tab, 0, "Trapped")
        expect(tab.locator("#notices")).to_be_empty()
        tab.get_by_role("link", name="draw such a map").click()
        expect(tab.locator("#notices")).to_contain_text("needs the live page")


def test_a_lesson_loads_only_its_own_films_and_a_clicker_gives_it(browser, site):
    with hosting(site) as host, alone_with(browser, f"{host.url}?lesson=trapped") as tab:
        expect_moving(tab)
        assert sum(name.startswith("film") for name, _ in host.sent) == 1
        tab.keyboard.press("p")
        for kind in ("question", "experiment", "vote", "experiment", "answer"):
            expect(tab.locator("#slide")).to_have_attribute("data-kind", kind)
            tab.keyboard.press("PageDown")
        expect_experiment(tab, "trapped", 3)
        expect(tab.locator("#keys")).to_contain_text("This is a recording.", use_inner_text=True)
