"""The default page against that of the release, with full clouds, in Chromium without a GPU."""

import asyncio
import contextlib
import math
import os
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page

from benchmarks.against_release import RELEASE, unpacked_release
from benchmarks.page import FILLING_MS, frames_a_second, open_with_full_clouds, slider_lags
from benchmarks.timing import print_heads, print_row
from benchmarks.visitor import Visitor
from scripts.chromium import open_browser
from scripts.serving import ERGOSCOPE, ROOT, serving

OTHER_VISITORS = 99
_PAUSE_SECONDS = 6
_SETTLING_MS = 2000
_ALONE, _CROWDED = "Frames a second", f"The same beside {OTHER_VISITORS} scripted visitors"


def _cpu_seconds(processes: list[psutil.Process]) -> float:
    return sum(sum(each.cpu_times()[:2]) for each in processes)


def _paused_loads(tab: Page, server: psutil.Process) -> list[float]:
    """Of the browser's processes and of the server, in per cent of a core."""
    tab.locator("#play").click()
    tab.wait_for_timeout(_SETTLING_MS)
    children = psutil.Process().children(recursive=True)
    groups = [each for each in children if "chrom" in each.name()], [server]
    before = [_cpu_seconds(group) for group in groups]
    time.sleep(_PAUSE_SECONDS)
    used = [_cpu_seconds(group) - began for group, began in zip(groups, before, strict=True)]
    tab.locator("#play").click()
    return [100 * seconds / _PAUSE_SECONDS for seconds in used]


@contextlib.contextmanager
def _full_room(url: str) -> Iterator[None]:
    visitors = [Visitor(url) for _ in range(OTHER_VISITORS)]

    async def watch() -> None:
        await asyncio.gather(*(visitor.watch(math.inf) for visitor in visitors))

    with ThreadPoolExecutor(1) as pool:
        watching = pool.submit(asyncio.run, watch())
        try:
            while not all(visitor.frames for visitor in visitors) and not watching.done():
                time.sleep(0.1)
            yield
        finally:
            for visitor in visitors:
                visitor.leave()
        watching.result()


def _measure(browser: Browser, folder: Path) -> dict[str, float]:
    command = [*ERGOSCOPE, "serve", "--max-visitors", str(OTHER_VISITORS + 1)]
    with serving(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}) as server:
        process = psutil.Process(server.process.pid)
        with open_with_full_clouds(browser, server.url) as tab:
            while process.cpu_percent(interval=1) > 50:  # It is still compiling the other models.
                pass
            found = {_ALONE: frames_a_second(tab)}
            loads = _paused_loads(tab, process)
            found["Paused browser, % of a core"], found["Paused server, % of a core"] = loads
            for name, sliders in {
                "σ_R and N_MD": ("parameter", "n_md"),
                "β": ("coupling",),
            }.items():
                found[f"Lag of {name}, ms"] = 1000 * statistics.median(slider_lags(tab, *sliders))
        with open_with_full_clouds(browser, server.url) as tab, _full_room(server.url):
            tab.wait_for_timeout(FILLING_MS)
            found[_CROWDED] = frames_a_second(tab)
    return found


def main() -> None:
    with unpacked_release() as old, open_browser() as browser:
        before, now = (_measure(browser, folder) for folder in (old, ROOT))
    print_heads(["Default page", RELEASE, "Now", "Ratio"])
    for name, value in now.items():
        ratio = f"{value / before[name]:.2f}×" if before[name] else "–"
        print_row(name, f"{before[name]:.1f}", f"{value:.1f}", ratio)
    print(f"A full room leaves {now[_CROWDED] / now[_ALONE]:.0%} of a lone visitor's frames.")


if __name__ == "__main__":
    main()
