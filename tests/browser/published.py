"""Publishing a site, and opening it with every other request blocked."""

import contextlib
import re

from playwright.sync_api import expect

from scripts.serving import LAPTOP, frames_drawn, new_tab
from tests.support import ergoscope

PHONE = 390, 844
# All of it, in sight or not, but for the one number that depends on the machine's speed.
_READOUT = """page => {
    const part = page.dataset.view === "correlators" ? "#correlators" : "#explore"
    const cells = ".numbers > :not(.speed) dd, .verdict strong, .verdict span, .checks"
    return [...page.querySelectorAll(`${part} :is(${cells})`)].map((cell) => cell.textContent)
}"""


def publish(site, *words):
    done = ergoscope("publish", *words, "--out", site)
    assert done.returncode == 0, done.stderr
    return (site / "index.html").as_uri()


@contextlib.contextmanager
def alone_with(browser, url, size=LAPTOP):
    """A tab that fails if it has an error, or asks for anything outside the site's folder."""
    faults, folder = [], url.rpartition("/")[0] + "/"

    def guard(route):
        if route.request.url.startswith(folder):
            return route.continue_()
        faults.append(route.request.url)
        return route.abort()

    with new_tab(browser, size, touch=size == PHONE) as tab:
        tab.route(re.compile("^(?!blob:|data:)"), guard)
        tab.on("pageerror", lambda error: faults.append(error.stack))
        tab.on("websocket", lambda socket: faults.append(socket.url))
        tab.goto(url)
        yield tab
    assert faults == []


def iterations(tab):
    return int(tab.locator("#status").evaluate("node => node.value").split()[0].replace(",", ""))


def expect_moving(tab):
    expect(tab.locator("#status")).to_have_text(re.compile("^[1-9]"))


def press(tab, button):
    """Also one that this lesson leaves to the keys. It waits for the frame that follows."""
    before = frames_drawn(tab)
    tab.locator(button).dispatch_event("click")
    expect(tab.locator(".page")).not_to_have_attribute("data-frames", str(before))


def step_from_the_start(tab, steps):
    tab.locator("#step").dispatch_event("click")
    expect(tab).to_have_url(re.compile("playing=false"))
    press(tab, "#reset")
    expect(tab.locator("#status")).to_have_text("0 iterations")
    for _ in range(steps):
        press(tab, "#step")


def readout(tab):
    return tab.locator(".page").evaluate(_READOUT)


def live_readout(visit, tab):
    """That of a server which runs the command that the site gives, to the same iteration."""
    command = tab.locator("#recording input").input_value()
    query = re.fullmatch(r'ergoscope serve "\?(.*)"', command)[1]
    count = iterations(tab)
    live = visit(f"{query}&stop={count}&pace=full")
    expect(live.locator("#play")).to_have_text("Go on", timeout=300_000)
    assert iterations(live) == count
    found = readout(live)
    live.close()
    return found
