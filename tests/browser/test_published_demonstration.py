"""One demonstration as a site, from the command line and from the page's Save menu."""

import os
import re
import zipfile

import pytest
from playwright.sync_api import expect

from scripts.serving import ERGOSCOPE, serving
from scripts.static_host import hosting
from tests.browser.looking import download, expect_verdict
from tests.browser.published import (
    alone_with,
    expect_moving,
    iterations,
    live_readout,
    press,
    publish,
    readout,
    step_from_the_start,
)
from tests.support import wait_for

pytestmark = pytest.mark.long
HOSTILE = "</script><img src=x onerror=alert(1)> __FOLDER__ ${1}"


def test_a_demonstration_with_a_slider_and_a_menu(browser, visit, tmp_path):
    link = "http://127.0.0.1:5006/app?model=toy&seed=3&stop=3000"
    url = publish(tmp_path / "site", link, "--vary", "sigma_r=0.1,3", "--vary", "dim=2,4")
    with alone_with(browser, url) as tab:
        expect_moving(tab)
        expect(tab.get_by_label("N_MD", exact=True)).to_be_disabled()
        tab.get_by_label("σ_R", exact=True).press("End")
        tab.get_by_label("d", exact=True).select_option("4")
        expect(tab).to_have_url(re.compile("dim=4.*sigma_r=3"))
        expect(tab.locator("#play")).to_have_text("Replay")
        assert iterations(tab) == 3000 and readout(tab) == live_readout(visit, tab)

        press(tab, "#play")
        step_from_the_start(tab, 3)
        assert iterations(tab) == 3
        expect(tab.locator(".move.jump")).to_contain_text("γ = ")

        tab.goto(f"{url}?sigma_r=2&utm_source=mail")
        expect(tab.locator("#notices")).to_contain_text("no recording with that sigma_r,")

        expect_moving(tab)
        for film in (tmp_path / "site").glob("*/film-*.js"):
            film.unlink()
        tab.get_by_label("σ_R", exact=True).press("Home")
        expect(tab.locator("#notices")).to_contain_text("could not be loaded")
        expect(tab.get_by_label("σ_R value")).to_have_value("3")


def test_the_page_saves_itself_as_a_site_that_plays_in_a_frame(browser, visit, tmp_path):
    live = visit("model=two-site&n_t=4&stop=2000&pace=full&below=physics")
    expect(live.locator("#play")).to_have_text("Go on")
    live.locator("#save summary").click()
    archive = download(live, live.get_by_role("button", name="Save this demonstration"))
    zipfile.ZipFile(archive).extractall(tmp_path)
    frame = '<iframe src="ergoscope-demonstration/index.html" width="900" height="600"></iframe>'
    (tmp_path / "index.html").write_text(f'<link rel="icon" href="data:,">{frame}')
    with hosting(tmp_path) as host, alone_with(browser, host.url) as outer:
        tab = outer.frame_locator("iframe")
        expect(tab.locator("#play")).to_have_text("Replay")
        assert readout(tab) == readout(live)
        assert tab.locator("#physics").text_content() == live.locator("#physics").text_content()


def test_a_lessons_text_stays_text(browser, tmp_path):
    (tmp_path / "1-odd.md").write_text(
        f"+++\ntitle = '{HOSTILE}'\nquestion = '{HOSTILE}'\n"
        f"[[experiment]]\nlabel = '{HOSTILE}'\nmodel = 'toy'\nstop = 3000\n+++\n"
        f"{HOSTILE}\n\nSee [the trap](#lesson:trapped).\n"
    )
    with alone_with(browser, publish(tmp_path / "site", "--lessons", tmp_path)) as tab:
        for part in ("#question", "#prose"):
            expect(tab.locator(part)).to_contain_text("</script><img src=x onerror=alert(1)>")
        expect(tab.locator("#lesson img")).to_have_count(0)
        expect_verdict(tab, 0, "Trapped")
        assert "lesson" not in tab.locator("#recording input").input_value()
        tab.get_by_role("link", name="the trap").click()
        expect(tab.locator("#notices")).to_contain_text("needs the live page")


def test_the_command_for_the_live_page_opens_a_browser_on_the_link(tmp_path):
    opener, opened = tmp_path / "browser", tmp_path / "opened"
    opener.write_text(f'#!/bin/sh\necho "$1" > {opened}\n')
    opener.chmod(0o755)
    command = [*ERGOSCOPE, "serve", "?model=rotor&beta=10"]
    with serving(command, env=os.environ | {"BROWSER": str(opener)}):
        address = wait_for(lambda: opened.exists() and opened.read_text())
    assert address.strip().endswith("/app?model=rotor&beta=10")
