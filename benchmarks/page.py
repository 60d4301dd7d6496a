"""The page in Chromium without a GPU: start-up, frame rate, the server's load, and slider lag."""

import os
import statistics
import tempfile
import time

import psutil
from playwright.sync_api import Browser, Page

from benchmarks.timing import print_heads, print_row
from sampler.parallel.precompile import compile_all
from scripts.chromium import open_browser
from scripts.serving import new_tab, serving

_RUNNING = "#status:text-matches('^[1-9]')"
_WATCH_SECONDS = 6
FILLING_MS = 11_000  # At the default pace, the clouds are full by then.
# From the input to the painted frame that holds the first draws under the new value.
_LAG = """async (slider, change) => {
    const status = slider.getRootNode().querySelector("#status")
    const count = () => parseInt(status.value.replaceAll(",", ""))
    const painted = () => new Promise(requestAnimationFrame)
    const [before, began] = [count(), performance.now()]
    slider.value = +slider.value + change
    slider.dispatchEvent(new Event("input"))
    while (!(0 < count() && count() < before)) await painted()
    await painted()
    return (performance.now() - began) / 1000
}"""
# Counts the browser's frames in which the right side's points were painted. The release has no
# canvas of its own for them, and paints once for each answer, as do the correlators.
_PAINTED_FRAMES = """async (page, seconds) => {
    const canvas = [...page.querySelectorAll(".backdrop")].findLast((each) => each.offsetWidth)
    const context = canvas?.getContext("2d")
    const moments = new Set()
    if (context) context.fillRect = (...box) => {
        moments.add(document.timeline.currentTime)
        CanvasRenderingContext2D.prototype.fillRect.apply(context, box)
    }
    const [answers, began] = [+page.dataset.frames, performance.now()]
    await new Promise((resume) => setTimeout(resume, 1000 * seconds))
    delete context?.fillRect
    const frames = context ? moments.size : page.dataset.frames - answers
    return 1000 * frames / (performance.now() - began)
}"""


def start_up(browser: Browser) -> None:
    print_heads(["`make serve`", "First points after, s"])
    with tempfile.TemporaryDirectory() as empty:
        cold = {"ERGOSCOPE_CACHE": empty, "PYTHONPYCACHEPREFIX": empty}
        for name, more in (("warm", {}), ("no kernel or bytecode cache", cold)):
            tab, began = new_tab(browser), time.monotonic()
            with serving(["make", "serve", "PORT={port}"], env=os.environ | more) as server:
                tab.goto(server.url)
                tab.locator(_RUNNING).wait_for()
                print_row(name, f"{time.monotonic() - began:.1f}")
                tab.close()


def _serving_seconds(server: psutil.Process) -> float:
    """The CPU time of the thread that answers."""
    (main,) = (thread for thread in server.threads() if thread.id == server.pid)
    return main.user_time + main.system_time


def open_with_full_clouds(browser: Browser, url: str) -> Page:
    tab = new_tab(browser)
    tab.goto(url)
    tab.locator(_RUNNING).wait_for()
    tab.wait_for_timeout(FILLING_MS)
    return tab


def frames_a_second(tab: Page) -> float:
    return tab.locator(".page").evaluate(_PAINTED_FRAMES, _WATCH_SECONDS)


def slider_lags(tab: Page, *sliders: str) -> list[float]:
    """In seconds."""
    lags = []
    for name in sliders:
        for change in (-12, 5, -9, 16):
            tab.wait_for_timeout(900)
            lags.append(tab.locator(f"[data-slider={name}] [type=range]").evaluate(_LAG, change))
    return lags


def running(browser: Browser) -> None:
    heads = "Frames a second", "Serving, % of a core", "Lag of σ_R and N_MD, s", "Lag of β, s"
    print_heads(["Page", *heads])
    with serving() as server:
        process = psutil.Process(server.process.pid)
        for name, query in {
            "toy, default pace": "",
            "toy, full speed": "pace=full",
            "two sites, full speed": "model=two-site&pace=full",
            "four sites, full speed": "model=four-site&pace=full",
            "perylene, full speed": "model=perylene&pace=full",
            "correlator preset": "preset=correlator",
        }.items():
            with open_with_full_clouds(browser, f"{server.url}?{query}") as tab:
                began = _serving_seconds(process)
                frames = frames_a_second(tab)
                load = 100 * (_serving_seconds(process) - began) / _WATCH_SECONDS
                lags = slider_lags(tab, "parameter", "n_md"), slider_lags(tab, "coupling")
            texts = [f"{statistics.median(each):.2f} ({max(each):.2f})" for each in lags]
            print_row(name, f"{frames:.1f}", f"{load:.1f}", *texts)


if __name__ == "__main__":
    compile_all()
    with open_browser() as chromium:
        start_up(chromium)
        running(chromium)
