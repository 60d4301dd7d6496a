"""Keeping results, and reading their table, as a user does."""

import csv

from playwright.sync_api import expect

from tests.browser.looking import download


def keep(tab, rows):
    """`rows` is how many the table has afterwards."""
    tab.locator("#keep").click()
    expect(tab.locator("#open-results")).to_have_text(f"Table ({rows})")


def open_table(tab):
    if not tab.locator("#results[open]").count():
        tab.locator("#open-results").click()
    return tab.get_by_role("dialog", name="Kept results")


def downloaded_rows(tab):
    path = download(tab, open_table(tab).get_by_role("button", name="Download CSV"))
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def plot(tab, column, setting):
    table = open_table(tab)
    table.get_by_label("Plotted column").select_option(column)
    table.get_by_label("Plotted setting").select_option(setting)
    return table.locator(".plot")


def points_in_each_series(figure):
    return [series.locator(".mark").count() for series in figure.locator(".series").all()]
