"""The dashboard as one Panel component, for a server or a notebook."""

import json
import logging
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param

from app.page.connection.panel_internals import (
    QuietComponent,
    connection_test,
    template_with,
    use_own_style_sheets,
)
from app.page.settings.options import OPENING_SEED
from app.page.visit import Visit

_WEB = Path(__file__).parent / "web"
# Panel's page has no viewport tag, so a phone would lay it out 980 pixels wide.
_HEAD = """
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
"""
_TEMPLATE = template_with(_HEAD, (_WEB / "connection/connecting.html").read_text("utf-8"))
_WAIT_AFTER_A_FAULT_MS = 2000


def _markup(name: str) -> str:
    """With the other files that it includes."""
    text = (_WEB / name).read_text("utf-8")
    return re.sub(r"<!-- include (\S+) -->", lambda found: _markup(found[1]), text)


def _script() -> str:
    """Panel takes one module. Ours holds the others' sources, and links them in the browser."""
    sources = {
        path.relative_to(_WEB).as_posix(): path.read_text("utf-8")
        for path in sorted(_WEB.rglob("*.js"))
    }
    markup = json.dumps(_markup("page.html"))
    return (
        f"{sources.pop('link.js')}\n"
        f"const main = await link({json.dumps(sources)}, 'main.js')\n"
        f"export function render(context) {{ return main.render(context, {markup}) }}\n"
    )


def _styles() -> list[str]:
    """Of two equal rules the later wins, so those for special screens come last."""
    names = "screens.css", "lesson.css", "presenting.css", "shown.css"
    last = [_WEB / "frame" / name for name in names]
    others = sorted(set(_WEB.rglob("*.css")) - set(last), key=lambda path: (path.name, path))
    paths = others + last
    return [path.read_text("utf-8") for path in paths]


def _always_connected() -> bool:
    """A notebook has no session to ask."""
    return True


class DashboardComponent(QuietComponent):
    served = param.Boolean(doc="Whether it fills a page of its own, rather than a notebook's cell.")

    _esm = _script()
    _stylesheets: ClassVar[list[Any]] = _styles()

    def __init__(self, given: Mapping[str, Any]) -> None:
        context = pn.state.curdoc.session_context if pn.state.curdoc else None
        is_connected = connection_test(context) if context else _always_connected
        super().__init__(sizing_mode="stretch_width", margin=0, served=bool(context))
        self._visit = visit = Visit(given, is_connected)
        if context and pn.state.curdoc:
            pn.state.curdoc.template = _TEMPLATE
            use_own_style_sheets(pn.state.curdoc)
            pn.state.on_session_destroyed(lambda _: visit.leave())

    def _handle_msg(self, data: Any) -> None:
        try:
            reply = self._visit.answer(json.loads(data))
        except Exception as error:
            logging.getLogger(__name__).exception("Could not answer the page")
            reply = {
                "problems": [f"Something went wrong on the server: {error!r}"],
                "wait": _WAIT_AFTER_A_FAULT_MS,
            }
        self._send_msg(json.dumps(reply, allow_nan=False))


def dashboard(model: Any = None, **settings: Any) -> pn.viewable.Viewable:
    """The page, opening on this model and these settings, which are those of `sampler.run`.

    In a notebook, call `panel.extension()` first. In a script for `panel serve`, call the
    result's `servable()`.
    """
    return DashboardComponent({"model": model, "seed": OPENING_SEED, **settings})
