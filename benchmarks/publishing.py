"""The published course: its time and size, its first lesson on a phone, and its frames."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.page import frames_a_second, open_with_full_clouds
from benchmarks.timing import print_heads, print_row
from scripts.chromium import open_browser
from scripts.serving import ERGOSCOPE, ROOT, new_tab, serving
from scripts.static_host import Host, hosting

_PHONE = 390, 844
# WebPageTest's profile "4G": 9 Mbit/s, and 170 ms there and back.
_4G = {"offline": False, "latency": 170, "downloadThroughput": 9e6 / 8, "uploadThroughput": 9e6 / 8}
_SLOWER_PROCESSOR = 4  # Lighthouse's factor for an ordinary phone.
_TRIES = 5
_SMOOTH_LESSON = "?lesson=tails"  # It plays for 40 s at the usual pace, with two chains.
_PAINTED = """() => {
    const shown = [...document.body.children].map((div) => div.shadowRoot?.querySelector("#status"))
    return shown.some((text) => parseInt(text?.value) > 0) && Bokeh.index.roots.length > 0
        && Bokeh.index.roots.every((view) => view.has_finished() || !view.el.checkVisibility())
}"""


def _publish(site: Path, **environment: str) -> float:
    began = time.monotonic()
    command = [*ERGOSCOPE, "publish", "--out", str(site)]
    subprocess.run(command, cwd=ROOT, env=os.environ | environment, check=True, capture_output=True)
    return time.monotonic() - began


def _first_points(browser: Browser, host: Host, slower: int) -> tuple[float, int]:
    """The seconds and the bytes until the first lesson has drawn a step, with an empty cache."""
    with new_tab(browser, _PHONE, touch=True) as tab:
        tools = tab.context.new_cdp_session(tab)
        tools.send("Network.enable")
        tools.send("Network.emulateNetworkConditions", _4G)
        tools.send("Emulation.setCPUThrottlingRate", {"rate": slower})
        host.sent.clear()
        tab.goto(host.url, wait_until="commit")
        tab.wait_for_function(_PAINTED)
        return tab.evaluate("performance.now()") / 1000, sum(size for _, size in host.sent)


def _frames(browser: Browser, url: str) -> float:
    with open_with_full_clouds(browser, url + _SMOOTH_LESSON) as tab:
        return frames_a_second(tab)


def _measure(browser: Browser, site: Path) -> None:
    size = sum(path.stat().st_size for path in site.rglob("*.*"))
    print_row("Size, MB", f"{size / 1e6:.1f}")
    with hosting(site) as host:
        for name, slower in (("this processor", 1), ("a slower one", _SLOWER_PROCESSOR)):
            seconds, sizes = zip(
                *(_first_points(browser, host, slower) for _ in range(_TRIES)), strict=True
            )
            print_row(f"First points on 4G with {name}, s", f"{statistics.median(seconds):.1f}")
        print_row("Loaded by then, MB", f"{max(sizes) / 1e6:.2f}")
        print_row("Frames a second, recorded", f"{_frames(browser, host.url):.1f}")
    with serving() as server:
        _frames(browser, server.url)  # Meanwhile the server gets its kernels ready.
        print_row("Frames a second, live", f"{_frames(browser, server.url):.1f}")


def main() -> None:
    """With the argument `cold`, it also publishes with no compiled kernel."""
    print_heads(["The course", "Measured"])
    with tempfile.TemporaryDirectory() as scratch, open_browser() as browser:
        site = Path(scratch, "site")
        if "cold" in sys.argv:
            seconds = _publish(site, ERGOSCOPE_CACHE=f"{scratch}/kernels")
            print_row("Publishing with no compiled kernel, s", f"{seconds:.0f}")
        print_row("Publishing, s", f"{_publish(site):.0f}")
        _measure(browser, site)


if __name__ == "__main__":
    main()
