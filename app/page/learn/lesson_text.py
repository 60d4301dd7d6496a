"""A lesson's text as HTML, with its figures and its links to experiments and other lessons."""

import base64
import html
import json
import re
from collections.abc import Collection
from pathlib import Path
from urllib.parse import unquote

from app.page.learn.glossary import glossary
from app.page.markup import render_markdown
from app.plots.safety_map import map_html
from sampler.frontend import InputError, note, plain, read_file, unknown

_FIGURE_TYPES = {".svg": "svg+xml", ".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg"}
# A figure fits if it is about 290 px wide. A dark page turns the lightness of an SVG or PNG over.
_MOST_FIGURE_KB = 300  # Every student is sent all the figures on opening Learn.


def place_of(name: str, experiment_names: list[str]) -> int:
    """Of the experiment with this name, among those of its lesson."""
    named = [each for each in experiment_names if each]
    if not named:
        raise InputError(f'no experiment has a name; give one of them name = "{name}"')
    if name not in named:
        raise unknown("experiment", name, named)
    return experiment_names.index(name)


def _figure_address(name: str, folder: Path) -> str:
    """The figure travels in the page. As an image, an SVG can run no script and fetch nothing."""
    path = folder / name
    if Path(name).name != name or path.suffix.lower() not in _FIGURE_TYPES:
        raise InputError(f"the figure {name!r} must be an SVG, PNG or JPEG in the lesson's folder")
    content, _ = read_file(path)
    if len(content) > 1000 * _MOST_FIGURE_KB:
        raise InputError(f"the figure {name!r} is larger than {_MOST_FIGURE_KB} kB")
    kind = _FIGURE_TYPES[path.suffix.lower()]
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _map(name: str, folder: Path) -> str:
    """From what `scan --json` printed for it."""
    if Path(name).name != name:
        raise InputError(f"the map {name!r} must lie in the lesson's folder")
    content, _ = read_file(folder / name)
    try:
        return map_html(plain(json.loads(content)))
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{name!r} holds no map; save what scan --json prints with two --vary and no --update"
        ) from None


def render_text(
    markdown: str, experiment_names: list[str], lesson_names: Collection[str], folder: Path | None
) -> str:
    """Figures come from `folder`. Without one, they are not shown."""
    text = render_markdown(markdown, images=folder is not None)
    for name in re.findall('<a href="#lesson:([^"]*)"', text):
        if unquote(name) not in lesson_names:
            raise unknown("lesson", unquote(name), lesson_names)
    keys = [term["key"] for term in glossary()]
    for word in re.findall('<a href="#([^":]+)"', text):
        if word not in keys:  # Its link opens the whole glossary.
            note(str(unknown("glossary word", unquote(word), keys)))

    def by_place(link: re.Match[str]) -> str:
        return f'<a href="#run:{place_of(link[1], experiment_names)}"'

    def embedded(image: re.Match[str]) -> str:
        assert folder
        return f'<img src="{_figure_address(unquote(html.unescape(image[1])), folder)}"'

    def drawn(image: re.Match[str]) -> str:
        assert folder
        return _map(unquote(html.unescape(image[1])), folder)

    text = re.sub(r'<p><img src="([^"]*\.json)" alt="[^"]*"></p>', drawn, text)
    text = re.sub('<a href="#run:([^"]*)"', by_place, text)
    return re.sub('<img src="([^"]*)"', embedded, text)
