"""The README's screenshot and animation, from the real page."""

import io

from PIL import Image
from playwright.sync_api import Page

from scripts.chromium import open_browser
from scripts.serving import ROOT, new_tab, serving

_ASSETS = ROOT / "assets"
_WIDTH = 960
_MOST_BYTES = 2_000_000
_SINGLE_STEPS = 7
_STEP_MS = 1600  # By then the page has drawn a whole step.


def _film(tab: Page) -> list[tuple[Image.Image, int]]:
    """Pictures, each with how many milliseconds it shows: single steps, then the run."""
    frames = []

    def shoot(wait: int, shown: int) -> None:
        tab.wait_for_timeout(wait)
        picture = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
        picture.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
        frames.append((picture, shown))

    for _ in range(_SINGLE_STEPS):
        tab.get_by_role("button", name="Step", exact=True).click()
        shoot(wait=_STEP_MS, shown=1000)
    tab.get_by_role("button", name="Play").click()
    for _ in range(22):
        shoot(wait=120, shown=220)
    shoot(wait=0, shown=2000)
    return frames


def main() -> None:
    with serving() as server, open_browser() as browser:
        tab = new_tab(browser)
        tab.goto(f"{server.url}?below=history")
        tab.locator("#status:text-matches('^[5-9],')").wait_for()
        tab.screenshot(path=_ASSETS / "screenshot.png")
        tab.goto(f"{server.url}?playing=false&below=landscape")
        tab.locator("#status:text-is('0 iterations')").wait_for()
        pictures, durations = zip(*_film(tab), strict=True)
    both_ends = Image.new("RGB", (_WIDTH, 2 * pictures[0].height))
    both_ends.paste(pictures[_SINGLE_STEPS - 1])
    both_ends.paste(pictures[-1], (0, pictures[0].height))
    palette = both_ends.quantize(255, Image.Quantize.FASTOCTREE)  # One, so still parts stay still.
    first, *rest = (p.quantize(palette=palette, dither=Image.Dither.NONE) for p in pictures)
    path = _ASSETS / "animation.gif"
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    if path.stat().st_size > _MOST_BYTES:
        raise SystemExit(f"{path.name} is larger than {_MOST_BYTES:,} bytes")


if __name__ == "__main__":
    main()
