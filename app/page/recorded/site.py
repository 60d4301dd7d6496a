"""The files of a site. All but index.html lie in one folder, whose name changes with them."""

import hashlib
import html
import importlib.metadata
import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from bokeh.resources import Resources

from app.page import bundle
from app.page.connection.messages import SceneView
from app.page.learn.glossary import glossary
from app.page.learn.lesson_files import BUILT_IN, paths_by_name
from app.page.learn.lessons import describe_lessons
from app.page.mathml import math_font
from app.page.recorded.chunks import chunk
from app.page.recorded.films import Film
from app.page.recorded.programme import Programme
from app.page.recorded.takes import Take
from app.page.replies import menus
from app.page.settings.options import PAGE_FIELDS
from app.page.settings.shown import ANSWER
from app.plots.live import GROUPS, live_document
from sampler.frontend import FORMAT_VERSION, __version__
from sampler.schema.table import setting_names

INDEX, MANIFEST, FOLDER_PREFIX = "index.html", "manifest.json", "ergoscope-"
_HASH_LETTERS = 12
_OF_A_LESSON = "lesson", "experiment", "view", "tab"

Shots = Mapping[Film, tuple[bytes, SceneView]]


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_HASH_LETTERS]


def film_names(programme: Programme) -> dict[Film, str]:
    """Each film once, with the name of its chunk."""
    takes = [take for family in programme.families for take in family]
    takes += [take.revealed for take in takes if take.revealed]
    films = dict.fromkeys(take.film for take in takes)
    return {film: f"film-{number}" for number, film in enumerate(films, 1)}


def _scene_name(scene: SceneView) -> str:
    return f"scene-{checksum(json.dumps(scene).encode())}"


def _live_link(take: Take) -> str | None:
    """What `serve` takes, which knows neither a lecturer's lessons nor a model in Python."""
    values = dict(parse_qsl(take.view["query"]))
    if values.keys().isdisjoint({"model", "lattice", "bonds"}):
        return None
    if "lesson" in values and values["lesson"] not in paths_by_name(BUILT_IN):
        values = {name: value for name, value in values.items() if name not in _OF_A_LESSON}
        values["tab"] = take.view["view"]
        if ANSWER in take.view["hidden"]:
            values["hide"] = ANSWER
    return "?" + urlencode(values, safe=":,")


def _describe(take: Take, names: Mapping[Film, str], shots: Shots) -> dict[str, Any]:
    link = _live_link(take)
    return {
        "values": take.values,
        "link": take.link,
        "setup": take.view,
        "asks_for_panel": take.asks_for_panel,
        "pace": take.pace,
        "film": names[take.film],
        "scene": _scene_name(shots[take.film][1]),
        "command": f'ergoscope serve "{link}"' if link else None,
        "revealed": _describe(take.revealed, names, shots) if take.revealed else None,
    }


def _core(programme: Programme, shots: Shots) -> dict[str, Any]:
    """As `Core` in app/web/recorded/site.d.ts."""
    names = film_names(programme)
    groups = {group for film in names for group in film.groups}
    return {
        "sources": bundle.sources(recorded=True),
        "markup": bundle.markup(),
        "styles": bundle.styles(),
        "menus": menus() | {"presets": [], "lattices": [], "invitation": None},
        "glossary": glossary(),
        "lessons": describe_lessons(programme.lessons),
        "documents": {group: live_document(group) for group in GROUPS if group in groups},
        "settings": [*setting_names(), *PAGE_FIELDS, "preset"],
        "families": [
            [_describe(take, names, shots) for take in family] for family in programme.families
        ],
    }


def _licence_of(package: str) -> str:
    files = importlib.metadata.files(package) or []
    return next(file for file in files if file.stem == "LICENSE").read_text("utf-8")


def _licences() -> str:
    parts = {
        f"Ergoscope {__version__}, which made this site": _licence_of("ergoscope"),
        "BokehJS, which draws its plots (bokeh.min.js)": _licence_of("bokeh"),
        "STIX Two Math, the font of its formulas (font.js)": (
            bundle.WEB / "fonts/OFL.txt"
        ).read_text("utf-8"),
    }
    return "\n\n".join(f"{title}\n{'=' * len(title)}\n\n{text}" for title, text in parts.items())


def _index(folder: str) -> str:
    """A page on a disk may load no module from a file, so the first ones stand in it."""
    sources = bundle.sources(recorded=True)
    page = (bundle.WEB / "recorded/index.html").read_text("utf-8")
    blanks = {
        "version": html.escape(__version__),
        "format_version": str(FORMAT_VERSION),
        "modules": sources["link.js"] + sources["recorded/chunks.js"],
        "folder": folder,
    }
    for name, text in blanks.items():
        page = page.replace(f"__{name.upper()}__", text)
    return page


def site_files(programme: Programme, shots: Shots) -> dict[str, bytes]:
    """By their paths. The manifest says what was written, so that nothing else is ever removed."""
    files = {
        "bokeh.min.js": "\n".join(Resources(mode="inline", components=["bokeh"]).js_raw).encode(),
        "core.js": chunk("core", _core(programme, shots)),
        "font.js": chunk("font", math_font()),
        "LICENSES.txt": _licences().encode(),
    }
    for film, name in film_names(programme).items():
        files[f"{name}.js"] = shots[film][0]
    scenes = {_scene_name(scene): scene for _, scene in shots.values()}  # Many films share one.
    files |= {f"{name}.js": chunk(name, scenes[name]) for name in sorted(scenes)}

    folder = FOLDER_PREFIX + checksum(b"".join(files.values()))
    site = {f"{folder}/{name}": content for name, content in files.items()}
    site[INDEX] = _index(folder).encode()
    manifest = {
        "format_version": FORMAT_VERSION,
        "ergoscope_version": __version__,
        "checksums": {path: checksum(content) for path, content in site.items()},
    }
    return site | {f"{folder}/{MANIFEST}": json.dumps(manifest, indent=1).encode()}
