"""The table of kept results: its plot, its CSV, its links, and that nothing in it is lost."""

import re
from urllib.parse import urlencode

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.looking import enter, wait_for_frames
from tests.browser.results import downloaded_rows, keep, open_table, plot, points_in_each_series
from tests.browser.test_screens import expect_accessible

pytestmark = pytest.mark.long

SHORT = "model=toy&seed=3&stop=10000&pace=full"


def test_a_scan_is_plotted_and_a_row_gives_its_numbers_again(visit):
    tab = visit(f"{SHORT}&n_md=10")
    expect(tab.locator("#open-results")).to_be_hidden()
    keep(tab, 2)
    for rows, n_md in ((4, "40"), (6, "20")):
        enter(tab, "N_MD value", n_md)
        keep(tab, rows)
    rows = downloaded_rows(tab)
    assert [row["step"] for row in rows[1::2]] == ["0.1", "0.025", "0.05"]
    assert {(row["iterations"], row["repeatable"], row["format_version"]) for row in rows} == {
        ("10000", "true", "1")
    }

    figure = plot(tab, "mean", "step")
    assert points_in_each_series(figure) == [3, 3]
    expect(tab.locator("#results .key").last).to_contain_text("HMC + radial updates")
    unsound = sum(row["verdict"] != "mixing" for row in rows)
    assert 0 < figure.locator(".hollow").count() == unsound < len(rows)
    tab.get_by_label("Logarithmic setting").check()
    corners = figure.locator("polyline").last.get_attribute("points").split()
    x, y = np.array([corner.split(",") for corner in corners], float).T
    assert x[1] - x[0] == pytest.approx(x[2] - x[1])
    radial = sorted(rows[1::2], key=lambda row: float(row["step"]))
    pixels_per_unit = -np.diff(y) / np.diff([float(row["mean"]) for row in radial])
    bar = figure.locator(".bar").last.evaluate("bar => bar.getBBox().height")
    assert pixels_per_unit == pytest.approx(bar / (2 * float(radial[-1]["mean_error"])), rel=1e-3)

    expect_accessible(tab)
    tab.get_by_label("Open row 2").click()
    expect(tab).to_have_url(re.compile("n_md=10"))
    tab.locator("#keep").click()
    expect(tab.locator("#keep")).to_have_text("Kept already")
    other = visit(rows[3]["link"].partition("?")[2])
    keep(other, 2)
    assert downloaded_rows(other)[1] | {"link": ""} == rows[3] | {"link": ""}


def test_a_row_says_so_if_a_slider_moved_during_its_run(visit):
    tab = visit("hide=left")
    wait_for_frames(tab, 3)
    enter(tab, "σ_R value", "0.5")
    wait_for_frames(tab, 3)
    keep(tab, 1)
    (row,) = downloaded_rows(tab)
    assert (row["sigma_r"], row["repeatable"]) == ("0.5", "false")
    expect(open_table(tab)).to_contain_text("its link gives other draws")


def test_rows_survive_a_reload_a_second_tab_and_a_slip(browser, server):
    with browser.new_context() as context:
        first, second = context.new_page(), context.new_page()
        first.goto(f"{server.url}?{SHORT}")
        keep(first, 2)
        second.goto(f"{server.url}?{SHORT}&n_md=30")
        keep(second, 4)
        expect(first.locator("#open-results")).to_have_text("Table (4)")
        whole = downloaded_rows(first)
        first.get_by_label("Remove row 4").click()
        first.get_by_role("button", name="Remove all").click()
        expect(second.locator("#open-results")).to_have_text("Table (0)")
        first.reload()
        for label in ("Bring back 3 rows", "Bring back 1 row"):
            open_table(first).get_by_role("button", name=label).click()
        assert downloaded_rows(second) == whole


def test_without_storage_the_table_warns_and_survives_a_reload(visit):
    tab = visit(SHORT)
    tab.add_init_script("Storage.prototype.setItem = () => { throw new Error('full') }")
    tab.reload()
    keep(tab, 2)
    tab.reload()
    expect(tab.locator("#open-results")).to_have_text("Table (2)")
    expect(open_table(tab)).to_contain_text("cannot store the table")


def test_a_row_holds_nothing_that_is_hidden(visit):
    tab = visit(f"{SHORT}&hide=answer")
    keep(tab, 2)
    for row in downloaded_rows(tab):
        assert row["mean"] and not row["verdict"]
        assert row.keys().isdisjoint({"exact", "deviation", "bias"})
        assert "hide=answer" in row["link"]
    assert not re.search("trapped|mixing", tab.evaluate("JSON.stringify(localStorage)"), re.I)


def test_a_formula_stays_text_in_a_spreadsheet(visit):
    action = "-cos(x) + max(x^2, y^2)"
    tab = visit(urlencode({"action": action, "stop": 500}))
    keep(tab, 2)
    assert downloaded_rows(tab)[0]["action"] == f"'{action}"


def test_the_lesson_on_the_width_keeps_the_score(visit):
    tab = visit("lesson=width&experiment=3&pace=full")
    keep(tab, 1)
    enter(tab, "σ_R value", "1.2")
    keep(tab, 2)
    figure = open_table(tab).get_by_role("img", name="τ_int against σ_R")
    assert points_in_each_series(figure) == [2]
    expect(figure.locator(".hollow")).to_have_count(0)


def test_the_button_stays_off_a_newcomers_first_screen(visit):
    tab = visit()
    wait_for_frames(tab)
    expect(tab.locator("#keep")).to_be_hidden()
    enter(tab, "N_MD value", "20")
    expect(tab.locator("#keep")).to_be_visible()
