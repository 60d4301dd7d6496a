"""The small pictures in the menu of presets: each model's exact density, or else its lattice.

A picture is only more or less opaque. The page gives it a colour that suits a light or dark screen.
"""

import numpy as np
from PIL import Image, ImageDraw

from app.page.settings.setup import Setup
from app.page.sidebar.presets import PRESETS, THUMBNAILS
from sampler.frontend import Array, Lattice
from sampler.live.scene import scene_of

_PIXELS = 120  # About twice the size on the page, for sharp screens.
_SHADES = 8  # Few, so that the files are small.
_DECADES = 3.5  # Below the peak by more, a picture is clear.
_NOTHING = 1e-9  # As a share of the peak.
_HEAVY_POWER = 2  # A tail that falls no faster has no variance.
_CONTRAST = 1.5  # A power that makes the peaks stand out.
_CANVAS = 480  # A lattice is drawn larger and then reduced, which smooths its lines.
_LARGEST_SITE = 44  # Its radius on the canvas.


def _of_density(density: Array, has_heavy_tail: bool) -> Image.Image:
    relative = np.maximum(density[::-1] / density.max(), _NOTHING)
    # A heavy tail's shades reach out to the corners.
    decades = -np.log10(relative.min()) if has_heavy_tail else _DECADES
    opacity = np.clip(1 + np.log10(relative) / decades, 0, 1) ** _CONTRAST
    return Image.fromarray((255 * opacity).astype(np.uint8))


def _of_lattice(lattice: Lattice) -> Image.Image:
    places = np.array(lattice.drawing)
    places -= (places.min(axis=0) + places.max(axis=0)) / 2
    radius = min(_LARGEST_SITE, 0.17 * _CANVAS / np.sqrt(len(places)))
    reach = _CANVAS / 2 - 2 * radius
    places = _CANVAS / 2 + places * reach / np.abs(places).max()
    canvas = Image.new("L", (_CANVAS, _CANVAS))
    pen = ImageDraw.Draw(canvas)
    for first, second, _ in lattice.bonds:
        pen.line([*places[first], *places[second]], fill=150, width=round(radius / 2))
    for x, y in places:
        pen.ellipse([x - radius, y - radius, x + radius, y + radius], fill=255)
    return canvas


def thumbnail(name: str) -> Image.Image:
    """Each pixel is the number of its shade. A density is that of the preset's own plot."""
    setup = Setup.of(PRESETS[name].values)
    target = setup.settings.target
    if exact := scene_of(target, setup.plane).exact:
        tails = target.tails
        large = _of_density(exact.joint, tails is not None and tails.heaviest.power <= _HEAVY_POWER)
    else:
        assert target.lattice
        large = _of_lattice(target.lattice)
    small = large.resize((_PIXELS, _PIXELS), Image.Resampling.BOX)
    shades = small.point(lambda opacity: round(opacity / 255 * (_SHADES - 1)))
    shades.putpalette([0, 0, 0] * _SHADES)
    return shades


def main() -> None:
    THUMBNAILS.mkdir(exist_ok=True)
    opacities = bytes(np.linspace(0, 255, _SHADES).astype(np.uint8))
    for name in PRESETS:
        thumbnail(name).save(THUMBNAILS / f"{name}.png", optimize=True, transparency=opacities)


if __name__ == "__main__":
    main()
