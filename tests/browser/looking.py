"""Reading the page as a user does."""

import contextlib
import re
from xml.etree import ElementTree

from playwright.sync_api import expect

from scripts.serving import frames_drawn


def side(tab, number):
    return tab.locator(f'.side[data-side="{number}"]')


def figure(tab, number, name):
    """The first number of a readout, or NaN while it shows none."""
    text = side(tab, number).locator(f".numbers .{name} dd").inner_text() or "–"
    digits = text.lstrip("<> ").split()[0].rstrip("%").replace(",", "").replace("−", "-")
    return float("nan") if digits == "–" else float(digits)


def expect_verdict(tab, number, title):
    expect(side(tab, number).locator(".verdict strong")).to_have_text(title)


def wait_for_frames(tab, count=1):
    goal = frames_drawn(tab) + count
    while frames_drawn(tab) < goal:
        tab.locator(f'.page[data-frames]:not([data-frames="{frames_drawn(tab)}"])').wait_for()


def drag(tab, name, share):
    """Pull a slider with the mouse to this share of its length."""
    box = tab.locator(f'[data-slider="{name}"] input[type=range]').bounding_box()
    middle = box["y"] + box["height"] / 2
    tab.mouse.move(box["x"] + box["width"] / 2, middle)
    tab.mouse.down()
    tab.mouse.move(box["x"] + share * box["width"], middle, steps=4)
    tab.mouse.up()


def enter(tab, label, text):
    box = tab.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def open_job(tab, kind):
    """One of the Tune tab's steps."""
    tab.locator(f".steps [value={kind}]").click()
    return tab.locator(f"[data-job={kind}]")


def expect_on_the_first_screen(job):
    """The answer, every warning and a large plot, while all tables are folded."""
    plot = job.locator("figure > div").first
    for part in (plot, *job.locator(".answer, .notes p").all()):
        expect(part).to_be_in_viewport(ratio=0.99)
    box = plot.bounding_box()
    assert box["width"] > 400 and box["height"] > 230
    expect(job.locator("table:visible")).to_have_count(0)


def download(tab, button):
    with tab.expect_download() as event:
        button.click()
    return event.value.path()


def upload(tab, label, name, content):
    with tab.expect_file_chooser() as event:
        tab.get_by_role("button", name=f"{label}…", exact=True).click()
    event.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def saved(tab, name, kind):
    if not tab.locator("#save[open]").count():
        tab.locator("#save summary").click()
    buttons = tab.get_by_role("button", name=re.compile(f"^Save {name}.* as {kind}"))
    return download(tab, buttons.first)


def svg_text(path):
    return "".join(ElementTree.parse(path).getroot().itertext())


@contextlib.contextmanager
def without_connection(tab):
    """Nothing that is done inside reaches the server. Afterwards the page has come back."""
    tab.evaluate("""() => {
        WebSocket.prototype.send = function () { this.close() }
        window.realFetch = fetch
        window.fetch = () => Promise.reject()
    }""")
    expect(tab.locator("#notices")).to_contain_text("connection to the server is lost")
    yield
    with tab.expect_event("load"):
        tab.evaluate("() => { window.fetch = realFetch }")
    tab.locator(".page[data-open]").wait_for()
