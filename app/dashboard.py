"""The dashboard as one Panel component, for a server or a notebook."""

import json
import logging
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.resources import BASE_TEMPLATE
from panel.io.state import set_curdoc

from app.page.presets import OPENING_SEED
from app.page.visit import Visit

_WEB = Path(__file__).parent / "web"
# Panel's page has no viewport tag, so a phone would lay it out 980 pixels wide.
_TEMPLATE = BASE_TEMPLATE.environment.from_string("""{% extends "base.html" %}{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
{% endblock %}""")


def _script() -> str:
    """Panel takes one module. Ours holds the others' sources, and links them in the browser."""
    sources = {path.name: path.read_text("utf-8") for path in sorted(_WEB.glob("*.js"))}
    markup = json.dumps((_WEB / "page.html").read_text("utf-8"))
    return (
        f"{sources.pop('link.js')}\n"
        f"const main = await link({json.dumps(sources)}, 'main.js')\n"
        f"export function render(context) {{ return main.render(context, {markup}) }}\n"
    )


class DashboardComponent(JSComponent):
    served = param.Boolean(doc="Whether it fills a page of its own, rather than a notebook's cell.")

    _esm = _script()
    _stylesheets: ClassVar[list[Any]] = [
        path.read_text("utf-8")
        for path in sorted(_WEB.glob("*.css"), key=lambda path: (path.stem == "screens", path))
    ]

    def __init__(self, given: Mapping[str, Any]) -> None:
        context = pn.state.curdoc.session_context if pn.state.curdoc else None
        session = weakref.ref(context) if context else None

        def is_connected() -> bool:
            if session is None:  # In a notebook.
                return True
            known = getattr(session(), "session", None)
            return bool(known and known.connection_count)

        super().__init__(sizing_mode="stretch_width", margin=0, served=bool(context))
        self._visit = visit = Visit(given, is_connected)
        if context and pn.state.curdoc:
            pn.state.curdoc.template = _TEMPLATE
            pn.state.on_session_destroyed(lambda _: visit.leave())

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        """Without Panel's busy indicator, whose upkeep costs as much as a frame."""
        with set_curdoc(doc):
            self._process_event(event)

    def _handle_msg(self, data: Any) -> None:
        try:
            reply = self._visit.answer(json.loads(data))
        except Exception as error:
            logging.getLogger(__name__).exception("Could not answer the page")
            reply = {"problems": [f"Something went wrong on the server: {error!r}"], "wait": 2000}
        self._send_msg(json.dumps(reply, allow_nan=False))


def dashboard(model: Any = None, **settings: Any) -> pn.viewable.Viewable:
    """The page, opening on this model and these settings, which are those of `sampler.run`.

    In a notebook, call `panel.extension()` first. In a script for `panel serve`, call the
    result's `servable()`.
    """
    return DashboardComponent({"model": model, "seed": OPENING_SEED, **settings})
