"""Tune and Check through a reload, a typo, another model and other files."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.looking import download, open_job, upload

pytestmark = pytest.mark.long


def test_a_run_survives_a_reload_a_typo_and_another_model(visit):
    tab = visit("tab=tune&playing=false")
    run = open_job(tab, "run")
    iterations, start = (
        run.get_by_label("Iterations"),
        run.get_by_role("button", name="Run", exact=True),
    )
    iterations.fill("99")
    upload(tab, "Load run file", "mine.toml", b"steps = 500\nchains = 2")
    expect(iterations).to_have_value("500")
    expect(tab).to_have_url(re.compile("steps=500"))
    start.dblclick()
    expect(run.locator(".progress:visible, .answer").first).to_be_visible()
    expect(run.locator(".error")).to_be_hidden()
    tab.reload()
    expect(run.locator(".answer")).to_be_visible()
    expect(run.get_by_label("Chains")).to_have_value("2")
    assert tab.evaluate("Object.values(sessionStorage).every(key => !location.href.includes(key))")

    iterations.fill("many")
    start.click()
    expect(iterations).to_have_accessible_description(re.compile("Iterations must be"))
    assert download(tab, run.get_by_role("button", name="Download netCDF")).stat().st_size
    iterations.fill("600")
    expect(run.locator(".error")).to_be_hidden()

    tab.get_by_label("Model", exact=True).select_option("rotor")
    expect(run.locator(".mark")).to_contain_text("other settings")
    run.get_by_role("button", name="Go back to its settings").click()
    expect(run.locator(".mark")).to_be_hidden()


def test_checked_files_survive_a_reload_and_their_warmup_goes_with_them(visit):
    def draws(seed):
        return "\n".join(["x", *map(str, np.random.default_rng(seed).normal(size=1000))]).encode()

    tab = visit("tab=check&playing=false")
    check = tab.locator("#check")
    check.get_by_label("Warm-up").fill("200")
    upload(tab, "Choose files", "first.csv", draws(1))
    expect(check.locator(".notes")).to_contain_text("first 200 draws are left out")
    tab.reload()
    expect(check.locator(".files")).to_contain_text("first.csv")
    expect(check.locator(".answer")).to_be_visible()
    expect(check.get_by_label("Warm-up")).to_have_value("200")
    upload(tab, "Choose files", "second.csv", draws(2))
    expect(check.locator(".folds")).to_contain_text("second.csv")
    expect(check.get_by_label("Warm-up")).to_have_value("")
    expect(check).not_to_contain_text("first 200 draws")
    check.get_by_label("Ignore").fill("y")
    check.get_by_role("button", name="Check", exact=True).click()
    expect(check.get_by_label("Ignore")).to_have_accessible_description(re.compile("unknown"))
    expect(check.locator(".answer")).to_be_visible()
