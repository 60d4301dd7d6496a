"""One HTML file that needs no network. Whatever text goes in is escaped here."""

import html
from collections.abc import Sequence
from pathlib import Path

from bokeh.resources import Resources

from app.plots.style import FONT, INK, MUTED, RULE
from sampler.frontend import FORMAT_VERSION, InputError, __version__
from sampler.tables.markup import VERDICT_STYLE, tagged

_GENERATOR = '<meta name="generator" content="Ergoscope'
_HEAD_BYTES = 200  # The generator's tag lies within them.
_STYLE = f"""
body {{ font: 15px/1.4 {FONT}; color: {INK}; max-width: 1100px; margin: 2em auto; padding: 0 1em }}
h1 {{ font-size: 1.6em }} h2 {{ margin: 1.2em 0 0.3em; font-size: 1.2em }}
h1, h2, p {{ overflow-wrap: anywhere }} sub {{ line-height: 0 }}
section {{ display: flex; flex-wrap: wrap; gap: 1em }}
figure {{ display: flex; flex: 1 1 17em; flex-direction: column; min-width: 0; margin: 0 }}
figure:first-child:nth-last-of-type(3) {{ flex-grow: 9 }}
figure > div {{ height: 320px }}
figcaption {{ flex: 1; color: {MUTED}; font-size: 0.9em }}
table {{ display: block; margin: 1em 0; overflow-x: auto; border-collapse: collapse }}
th, td {{ padding: 2px 1.5em 2px 0; border-bottom: 1px solid {RULE}; text-align: left }}
.map-grid {{ min-height: calc(var(--rows) * 5.6em) }}
.verdict {{ font-size: 1.1em }} {VERDICT_STYLE}
"""
_WEB = Path(__file__).parents[1] / "web"
_BOKEH_INTERNALS = _WEB / "plots" / "bokeh_internals.js"
_MAP_STYLE = _WEB / "jobs" / "safety_map.css"
_EMBED = """
for (const section of document.querySelectorAll("section")) {
  const plots = readDocument(section.lastChild.text)
  showDocument(plots, section, [...section.querySelectorAll("div")])
}
"""


def plots_html(title: str, captions: Sequence[str], document: str) -> str:
    """A row of plots: those of a Bokeh document, each with its caption."""
    figures = "".join(
        f"<figure>{tagged('figcaption', text)}<div></div></figure>" for text in captions
    )
    document = document.replace("<", "\\u003c")
    script = f'<script type="application/json">{document}</script>'
    return f"{tagged('h2', title)}<section>{figures}{script}</section>"


def whole_html(title: str, body: str) -> str:
    bokeh = "\n".join(Resources(mode="inline", components=["bokeh"]).js_raw)
    return f"""<!DOCTYPE html>
<html lang="en"><meta charset="utf-8">
{_GENERATOR} {__version__}"><meta name="format_version" content="{FORMAT_VERSION}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{html.escape(title)}</title>
<style>{_STYLE}{_MAP_STYLE.read_text("utf-8")}</style>
{tagged("h1", title)}{body}
<script>{bokeh}</script>
<script type="module">{_BOKEH_INTERNALS.read_text("utf-8")}{_EMBED}</script></html>
"""


def check_is_ours(path: Path) -> None:
    """Resuming draws the plots again, but replaces no other file."""
    with path.open("rb") as file:
        if _GENERATOR.encode() not in file.read(_HEAD_BYTES):
            raise InputError(f"{path} exists; choose another name, or use overwrite")
