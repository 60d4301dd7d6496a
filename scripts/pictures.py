"""The README's screenshot and animation, from the real page."""

import io

from PIL import Image
from playwright.sync_api import Page

from scripts.chromium import open_browser
from scripts.serving import ROOT, new_tab, serving

_ASSETS = ROOT / "assets"
_WIDTH, _MOST_BYTES = 960, 2_000_000


def _film(tab: Page) -> list[tuple[Image.Image, int]]:
    """Pictures, each with how many milliseconds it shows: single steps, then the run."""
    frames = []

    def shoot(wait: int, shown: int) -> None:
        tab.wait_for_timeout(wait)
        picture = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
        picture.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
        frames.append((picture, shown))

    for _ in range(7):
        tab.get_by_role("button", name="Step", exact=True).click()
        shoot(400, 800)
    tab.get_by_role("button", name="Play").click()
    for _ in range(22):
        shoot(120, 220)
    shoot(0, 2000)
    return frames


def main() -> None:
    with serving() as server, open_browser() as browser:
        tab = new_tab(browser)
        tab.goto(server.url)
        tab.locator("#status:text-matches('^[5-9],')").wait_for()
        tab.screenshot(path=_ASSETS / "screenshot.png")
        tab.goto(f"{server.url}?playing=false")
        tab.locator("#status:text-is('0 iterations')").wait_for()
        pictures, durations = zip(*_film(tab), strict=True)
    both_ends = Image.new("RGB", (_WIDTH, 2 * pictures[0].height))
    both_ends.paste(pictures[6])
    both_ends.paste(pictures[-1], (0, pictures[0].height))
    palette = both_ends.quantize(255, Image.Quantize.FASTOCTREE)  # One, so still parts stay still.
    first, *rest = (p.quantize(palette=palette, dither=Image.Dither.NONE) for p in pictures)
    path = _ASSETS / "animation.gif"
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    if path.stat().st_size > _MOST_BYTES:
        raise SystemExit(f"{path.name} is larger than {_MOST_BYTES:,} bytes")


if __name__ == "__main__":
    main()
