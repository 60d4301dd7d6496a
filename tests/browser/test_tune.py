import re
import shutil
import tomllib

import pytest
import xarray
import yaml
from playwright.sync_api import expect

from tests.browser.looking import (
    download,
    expect_on_the_first_screen,
    open_job,
    saved,
    svg_text,
    upload,
    wait_for_frames,
)


def button(host, name):
    return host.get_by_role("button", name=name, exact=True)


def test_tune_apply_and_hand_over(visit):
    tab = visit("tab=tune&model=two-site&n_t=2")
    tune = open_job(tab, "tune")
    button(tune, "Tune").click()
    button(tune, "Apply to the live chains").click()
    expect_on_the_first_screen(tune)
    n_md = tune.locator("details:has-text('tuned settings') td").nth(1).text_content()
    expect(tab.get_by_label("N_MD value")).to_have_value(n_md)
    hand_over = open_job(tab, "run")
    run_file = download(tab, button(hand_over, "Download run file")).read_text("utf-8")
    nsl = yaml.safe_load(download(tab, button(hand_over, "Download NSL file")).read_bytes())
    assert tomllib.loads(run_file)["n_md"] == nsl["Leapfrog"]["Nmd"] == int(n_md) < 30
    upload(tab, "Load run file", "mine.toml", run_file.replace("n_t = 2", "n_t = 3").encode())
    expect(tab.get_by_label("N_t")).to_have_value("3")
    hand_over.get_by_label("Iterations").fill("500")
    button(hand_over, "Run").click()
    path = download(tab, button(hand_over, "Download netCDF"))
    expect_on_the_first_screen(hand_over)
    assert xarray.load_dataset(path, group="posterior", engine="h5netcdf").sizes["draw"] == 500


@pytest.mark.long
def test_the_decision_and_each_row_can_be_applied(visit):
    tab = visit("tab=tune&dim=16")
    tune = tab.locator("[data-job=tune]")
    tune.get_by_label("HMC acceptance").fill("0.99")
    button(tune, "Compare updates").click()
    tune.locator(".answer, .error:visible").first.wait_for(
        timeout=300_000
    )  # Minutes, on a busy machine.
    expect(tune.locator(".error")).to_be_hidden()
    button(tune, "Apply to the live chains").click()
    expect(tune.locator(".answer[data-verdict=trapped]").first).to_contain_text("plain HMC")
    expect_on_the_first_screen(tune)
    expect(tab).to_have_url(re.compile("update=(winding|site-radial)"))
    tune.get_by_text("The updates that were tried").click()
    tune.locator("tr:has-text('HMC alone') + .remark button").click()
    expect(tab).to_have_url(re.compile("sigma_r=0(&|$)"))
    expect(button(tune, "Applied ✓")).to_have_count(1)
    expect(button(tune, "Apply")).to_have_count(5)  # The toy model's five updates.


@pytest.mark.long
def test_scan_cancel_and_download(visit, tmp_path):
    tab = visit("tab=tune")
    scan = open_job(tab, "scan")
    scan.get_by_label("Points").fill("100")
    scan.get_by_label("Iterations").fill("300000")
    button(scan, "Scan").click()
    expect(scan.locator("canvas").first).to_be_visible()
    tab.get_by_role("tab", name="Explore").click()
    wait_for_frames(tab, 3)
    tab.get_by_role("tab", name="Tune").click()
    button(scan, "Cancel").click()
    expect(scan).to_contain_text("cancelled")
    assert 2 <= len(download(tab, button(scan, "Download CSV")).read_text().splitlines()) < 101
    scan.get_by_label("Points").fill("8")
    scan.get_by_label("Iterations").fill("30000")
    button(scan, "Scan").click()
    expect(scan.locator(".answer")).to_contain_text("The best width is")
    expect_on_the_first_screen(scan)
    expect(scan).to_contain_text("Verdict on all")
    plots = shutil.copy(download(tab, button(scan, "Save as HTML")), tmp_path / "a.html")
    offline = visit(url=plots.as_uri())
    expect(offline.locator(".bk-Figure")).to_have_count(2)


@pytest.mark.long
def test_scaling(visit):
    scaling = open_job(visit("tab=tune"), "scaling")
    scaling.get_by_label("Sizes").fill("1, x")
    button(scaling, "Fit the scaling").click()
    expect(scaling.get_by_role("alert")).to_contain_text("d must be")
    scaling.get_by_label("Sizes").fill("1, 2")
    button(scaling, "Fit the scaling").click()
    expect(scaling).to_contain_text("Extrapolation to d = 8")
    expect_on_the_first_screen(scaling)
    expect(scaling.locator(".bk-Figure")).to_have_count(2)
    assert "extrapolation" in svg_text(saved(scaling.page, "Scaling", "SVG"))


@pytest.mark.long
def test_a_step_that_the_next_model_lacks_gives_way(visit):
    tab = visit("tab=tune&playing=false")
    scan = open_job(tab, "scan")
    tab.get_by_label("Model", exact=True).select_option("rotor")
    expect(scan).to_be_hidden()
    expect(tab.locator("[data-job=tune]")).to_be_visible()
    expect(tab.locator(".steps button:visible")).to_have_count(4)
