"""A full room, and what closed tabs leave behind.

With `formulas`, only the visitors who type their own. With `endurance`, 15 minutes at full speed.
"""

import asyncio
import math
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import psutil

from benchmarks.timing import print_heads, print_row
from benchmarks.visitor import Visitor
from scripts.serving import ERGOSCOPE, serving

VISITORS = 100
WATCH_SECONDS = 60
TYPISTS, ONLOOKERS = 30, 10
TYPING_SECONDS = 20
_CLEAN_UP_SECONDS = 100  # Bokeh keeps a closed tab's session for a minute or more.


def _usage(server: psutil.Process) -> tuple[int, str]:
    return server.num_threads(), f"{server.memory_info().rss / 2**20:.0f}"


async def crowd(url: str, name: str, query: str, heavy: bool) -> None:
    """With `heavy`, two of the seats go to perylene at full speed and to a scan."""
    visitors = [Visitor(url, query) for _ in range(VISITORS - 2 if heavy else VISITORS)]
    scan = Visitor(url, "tab=tune&model=two-site", ("job", "scan", {"points": "40"}))
    if heavy:
        visitors.append(Visitor(url, "model=perylene&pace=full"))
    everybody = [*visitors, scan] if heavy else visitors
    began = time.monotonic()
    await asyncio.gather(*(visitor.watch(WATCH_SECONDS) for visitor in everybody))
    full = max(visitor.frames[0] for visitor in visitors)
    seconds = began + WATCH_SECONDS - full
    rates = [sum(moment > full for moment in visitor.frames) / seconds for visitor in visitors]
    speeds = [
        int(visitor.latest["iterations"].replace(",", "")) / np.ptp(visitor.frames)
        for visitor in visitors[: VISITORS - 2]
    ]
    assert not heavy or scan.latest["progress"]["scan"], "the scan should have run throughout"
    shown = f"{full - began:.1f}", f"{min(rates):.2f}", f"{np.median(rates):.2f}"
    print_row(name, *shown, f"{min(speeds):,.0f} to {max(speeds):,.0f}")


def _watching(number: int, turn: int) -> tuple[str, Any]:
    return "set", {"playing": True}


def _typing(number: int, turn: int) -> tuple[str, Any]:
    return "formula", f"(x^2 - {2 + number / 10})^2 + y^2/{2 + turn} + sin(x y)"


def _dragging(number: int, turn: int) -> tuple[str, Any]:
    return "set", {"beta": 1 + number / 100 + turn / 10_000}


async def typists(
    url: str, name: str, action: Callable[[int, int], tuple[str, Any]], pause: float
) -> None:
    """All act at the same moments, `pause` seconds apart. The onlookers keep the default page."""
    acting = [Visitor(url, "preset=double-well") for _ in range(TYPISTS)]
    onlookers = [Visitor(url) for _ in range(ONLOOKERS)]
    everybody = acting + onlookers
    watching = asyncio.gather(*(visitor.watch(math.inf) for visitor in everybody))
    while not all(visitor.frames for visitor in everybody) and not watching.done():
        await asyncio.sleep(0.1)
    began = time.monotonic()
    for turn in range(round(TYPING_SECONDS / pause)):
        for number, visitor in enumerate(acting):
            visitor.act(*action(number, turn))
        await asyncio.sleep(began + (turn + 1) * pause - time.monotonic())
    for visitor in everybody:
        visitor.leave()
    await watching
    assert not any("mistake" in visitor.latest for visitor in acting)
    frames = [[moment for moment in each.frames if moment > began] for each in onlookers]
    rate = min(map(len, frames)) / TYPING_SECONDS
    gap = max(np.diff([began, *moments, began + TYPING_SECONDS]).max() for moments in frames)
    firsts = [next((moment for moment in each.scenes if moment > began), None) for each in acting]
    waits = [moment - began for moment in firsts if moment]
    shown = [f"{np.median(waits):.1f}", f"{max(waits):.1f}"] if waits else ["–", "–"]
    print_row(name, f"{rate:.1f}", f"{gap:.2f}", len(waits), *shown)


async def formulas() -> None:
    heads = ["Others' answers a second", "Their longest gap, s"]
    heads += ["Got new contours", "After, s: median", "Last"]
    print_heads([f"{TYPISTS} visitors, beside {ONLOOKERS} others", *heads])
    for name, action, pause in (
        ("each only watches a formula", _watching, TYPING_SECONDS),
        ("each enters a formula at the same moment", _typing, TYPING_SECONDS),
        ("each drags β without a stop", _dragging, 0.05),
    ):
        with serving() as server:
            await typists(server.url, name, action, pause)


async def churn(url: str, server: psutil.Process) -> None:
    print_heads(["Tabs opened and closed", "Threads", "Memory, MiB"])
    for closed in (0, 100, 200):
        for _ in range(10 if closed else 1):
            tabs = [Visitor(url, "pace=full") for _ in range(10 if closed else 1)]
            await asyncio.gather(*(tab.watch(60, most_frames=5) for tab in tabs))
        await asyncio.sleep(_CLEAN_UP_SECONDS if closed else 5)
        print_row(closed, *_usage(server))


async def endurance(url: str, server: psutil.Process) -> None:
    visitor = Visitor(url, "pace=full")
    watching = asyncio.create_task(visitor.watch(15 * 60 + 5))
    print_heads(["Minutes at full speed", "Iterations", "Threads", "Memory, MiB"])
    for minute in range(1, 16):
        await asyncio.sleep(60)
        if minute in (1, 5, 10, 15):
            print_row(minute, visitor.latest["iterations"], *_usage(server))
    await watching


async def main() -> None:
    if "formulas" in sys.argv:
        await formulas()
        return
    with serving() as server:
        study = endurance if "endurance" in sys.argv else churn
        await study(server.url, psutil.Process(server.process.pid))
    if study is endurance:
        return
    heads = "All running after, s", "Answers a second: least", "Median", "Iterations a second"
    print_heads([f"{VISITORS} visitors", *heads])
    for name, query, heavy in (
        ("default page", "", False),
        ("one on perylene at full speed, one scanning", "", True),
        ("the same, the rest at full speed too", "pace=full", True),
    ):
        with serving([*ERGOSCOPE, "serve", "--max-visitors", str(VISITORS)]) as server:
            await crowd(server.url, name, query, heavy)
    await formulas()


if __name__ == "__main__":
    asyncio.run(main())
