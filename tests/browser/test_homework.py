"""A student does the whole sheet in the page, and gets the numbers of the solutions' script."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from scripts.homework.runs import exercises, table_of
from tests.browser.results import downloaded_rows, keep, open_table, plot, points_in_each_series

pytestmark = pytest.mark.long

# What each exercise plots, and how many points each of its lines has.
PLOTS = [
    ("tau_int", "sigma_r", [6]),
    ("delta_h_squared", "step", [6]),
    ("acceptance", "n_md", [6]),
    ("deviation", "beta", [6, 6]),
    ("tau_int_in_steps", "dim", [4, 4]),
]


def type_into(tab, label, text):
    """A slider has a box beside it."""
    box = tab.get_by_role("textbox", name=label, exact=True)
    box = box.or_(tab.get_by_role("textbox", name=f"{label} value", exact=True))
    box.fill(text)
    box.press("Enter")


def assert_equal(downloaded, solved):
    """To the last digit."""
    assert downloaded["verdict"] == solved["verdict"][0]
    assert int(downloaded["iterations"]) == solved["iterations"]
    for name, setting in solved["settings"].items():
        value = setting["value"]
        assert (downloaded[name] if isinstance(value, str) else float(downloaded[name])) == value
    for name, number in solved["numbers"].items():
        assert float(downloaded[name]) == number["value"], name
        if number["error"] is not None:
            assert float(downloaded[f"{name}_error"]) == number["error"], name


def do(tab, exercise, column, setting, points):
    """Returns the downloaded rows, and leaves the table empty."""
    tab.get_by_text("More settings").click()
    for count, run in enumerate(exercise.runs, 1):
        for label, text in run.items():
            type_into(tab, label, text)
        keep(tab, 2 * count)
    expect(tab.locator(".notice.problems")).to_have_count(0)
    assert points_in_each_series(plot(tab, column, setting)) == points
    rows = downloaded_rows(tab)
    open_table(tab).get_by_role("button", name="Remove all").click()
    return rows


def test_all_five_exercises_can_be_done_in_the_page(visit, server):
    tab = visit("playing=false")
    with ThreadPoolExecutor(1) as script:  # It works while the student does.
        tables = script.map(table_of, exercises())
        for exercise, plotted in zip(exercises(), PLOTS, strict=True):
            tab.goto(f"{server.url}?{exercise.query}")
            for downloaded, solved in zip(do(tab, exercise, *plotted), next(tables), strict=True):
                assert_equal(downloaded, solved)
