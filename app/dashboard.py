"""The dashboard as one Panel component, for a server or a notebook."""

import json
import logging
from collections.abc import Mapping
from typing import Any, ClassVar

import panel as pn
import param

from app.page import bundle
from app.page.connection.panel_internals import (
    QuietComponent,
    connection_test,
    template_with,
    use_own_style_sheets,
)
from app.page.settings.options import OPENING_SEED
from app.page.visit import Visit

# Panel's page has no viewport tag, so a phone would lay it out 980 pixels wide.
_HEAD = """
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
"""
_TEMPLATE = template_with(_HEAD, bundle.markup("connection/connecting.html"))
_WAIT_AFTER_A_FAULT_MS = 2000


def _script() -> str:
    """Panel takes one module. Ours holds the others' sources, and links them in the browser."""
    sources, markup = bundle.sources(), json.dumps(bundle.markup())
    return (
        f"{sources.pop('link.js')}\n"
        f"const main = await link({json.dumps(sources)}, 'main.js')\n"
        f"export function render(context) {{ return main.render(context, {markup}) }}\n"
    )


def _always_connected() -> bool:
    """A notebook has no session to ask."""
    return True


class DashboardComponent(QuietComponent):
    served = param.Boolean(doc="Whether it fills a page of its own, rather than a notebook's cell.")

    _esm = _script()
    _stylesheets: ClassVar[list[Any]] = bundle.styles()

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
