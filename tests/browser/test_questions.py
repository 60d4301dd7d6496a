"""The map, the fit with its plan, and the run to a target error, as a user meets them."""

import re
import shlex
import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.looking import download, expect_on_the_first_screen, expect_verdict, open_job
from tests.browser.test_tune import button

pytestmark = pytest.mark.long
MINUTES = 300_000  # In milliseconds: what a job may take on a busy machine.


def finish(job):
    job.locator(".answer, .error:visible").first.wait_for(timeout=MINUTES)
    expect(job.locator(".error")).to_be_hidden()


def cell_at(host, place):
    return host.get_by_role("link", name=re.compile(f"^{place}\\. "))


def test_the_map_fills_in_and_a_cell_opens_in_the_live_chains(visit, tmp_path):
    tab = visit("tab=tune&model=two-site&n_t=2")
    job = open_job(tab, "map")
    job.get_by_label("Values across").fill("0.5, 4, 16")
    job.get_by_label("Values up").fill("0.25, 2")
    button(job, "Draw").click()
    half_filled = ".map-grid:has(a.map-cell):has(.pending)"
    job.locator(half_filled).wait_for(timeout=MINUTES)
    finish(job)
    expect(job.locator("a.map-cell")).to_have_count(6)
    expect(job.locator(".safety-map")).to_be_in_viewport(ratio=0.99)
    weak, strong = cell_at(job, "U = 0.5, β = 0.25"), cell_at(job, "U = 16, β = 2")
    expect(weak.locator("b")).to_have_text("safe")
    expect(strong.locator("b")).to_have_text(re.compile(r"^[3-6]\d%$"))
    assert weak.bounding_box()["x"] < strong.bounding_box()["x"]
    assert weak.bounding_box()["y"] > strong.bounding_box()["y"]

    strong.press("Enter")
    expect(tab).to_have_url(re.compile("u=16&beta=2&"))
    expect_verdict(tab, 0, "Trapped")
    tab.go_back()
    expect(strong).to_have_attribute("aria-current", "true")
    expect(job.locator(".mark")).to_be_hidden()  # The map holds for all its cells.

    saved = shutil.copy(download(tab, button(job, "Save as HTML")), tmp_path / "map.html")
    offline = cell_at(visit(url=saved.as_uri()), "U = 16, β = 2")
    assert offline.get_attribute("href").endswith(strong.get_attribute("href"))
    assert offline.bounding_box()["height"] > 50  # It has its style.


def test_the_fit_and_its_plan(visit):
    tab = visit("tab=tune&model=two-site&u=2&beta=2")
    job = open_job(tab, "limit")
    job.get_by_label("Target error", exact=True).fill("5e-4")
    button(job, "Fit").click()
    finish(job)
    fit, plan = job.locator(".answer").all()
    numbers = re.search(r"D = (\S+) ± (\S+) at.*exact value is (\S+)\.", fit.text_content())
    mean, error, exact = map(float, numbers.groups())
    assert abs(mean - exact) < 4 * error
    expect(plan).to_contain_text("CPU time")
    command = shlex.split(job.get_by_label("Command").input_value())
    assert command[:2] == ["ergoscope", "scan"] and {"--vary", "--steps", "winding"} <= {*command}
    expect(job.locator(".first-plots .bk-Figure")).to_have_count(2)
    expect_on_the_first_screen(job)


def test_a_run_stops_at_its_target_error_or_gives_up(visit):
    tab = visit("tab=tune&model=toy")
    job = open_job(tab, "run")
    job.get_by_label("Target error", exact=True).fill("0.05")
    button(job, "Run").click()
    finish(job)
    answer = job.locator(".answer").first
    expect(answer).to_contain_text("The target is reached")
    assert 0.025 < float(answer.locator("h3").text_content().split("±")[1]) <= 0.05
    expect(job.locator(".first-plots")).to_contain_text("on its way to the target error")
    expect_on_the_first_screen(job)
    tab.get_by_label("σ_R value").fill("0")
    tab.get_by_label("σ_R value").press("Enter")
    expect(job.locator(".mark")).to_be_visible()
    button(job, "Run").click()
    expect(answer).to_contain_text("gave up")


def test_a_lessons_map_opens_beside_it_and_leads_to_the_job(visit):
    tab = visit("lesson=hubbard")
    tab.locator("#prediction .skip").click()
    cell = cell_at(tab.locator("#prose"), "U = 8, β = 2")
    cell.click()
    expect(tab).to_have_url(re.compile("u=8&beta=2&.*lesson=hubbard"))
    expect_verdict(tab, 0, "Trapped")
    expect(cell).to_be_visible()
    tab.get_by_role("link", name="draw such a map").click()
    expect(button(tab.locator("[data-job=map]"), "Draw")).to_be_visible()
