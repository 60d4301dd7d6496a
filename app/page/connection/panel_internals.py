"""Every use in Python of what Panel and Bokeh do not promise to keep, each with its reason.

tests/page/test_panel_internals.py fails if one of them changes. The uses in the browser are in
app/web/plots/bokeh_internals.js. A component's `_esm`, `_stylesheets`, `_handle_msg` and
`_send_msg` are not here, since Panel documents them for subclasses.
"""

import logging
import weakref
from collections.abc import Callable
from typing import Any

from bokeh.server.views.ws import WSHandler
from panel.custom import JSComponent
from panel.io.resources import BASE_TEMPLATE, get_dist_path
from panel.io.server import RootHandler
from panel.io.state import set_curdoc
from tornado.web import Application, RequestHandler
from tornado.websocket import WebSocketClosedError

_LOGGERS_OF_CLOSED_TABS = ("asyncio", "bokeh.server.views.ws", "panel.io.document")
_CLOSED_TAB_WORDS = "as connection was closed"


class QuietComponent(JSComponent):
    """Takes messages without Panel's busy indicator, whose upkeep costs as much as a frame."""

    def _process_bokeh_event(self, doc: Any, event: Any) -> None:
        with set_curdoc(doc):
            self._process_event(event)


def template_with(head: str, body: str) -> Any:
    """Panel's bare page with more in its head and body. Its public templates bring a layout."""
    source = (
        '{% extends "base.html" %}'
        "{% block postamble %}{{ our_head }}{% endblock %}"
        "{% block contents %}{{ our_body }}{{ super() }}{% endblock %}"
    )
    return BASE_TEMPLATE.environment.from_string(source, {"our_head": head, "our_body": body})


def use_own_style_sheets(document: Any) -> None:
    """Panel notes where its style sheets are only while it writes a session's HTML.

    A tab that connects after its session has expired gets a new one, for which no HTML is written.
    Panel would send that tab to the internet for them.
    """
    document.template_variables.setdefault("dist_url", get_dist_path())


def connection_test(session_context: Any) -> Callable[[], bool]:
    """Tells whether the session's tab is still open. Panel reports that half a minute late."""
    context = weakref.ref(session_context)  # So that a closed session can be freed.

    def is_connected() -> bool:
        session = getattr(context(), "session", None)
        return bool(session and session.connection_count)

    return is_connected


def tornado_application(server: Any) -> Application:
    """Bokeh checks a websocket's origin, but offers no way to check the Host of every request."""
    return server._tornado


def _redirect_with_query(handler: RequestHandler, url: str, *args: Any, **kwargs: Any) -> None:
    if handler.request.query and "?" not in url:  # The way to a login page has its own query.
        url = f"{url}?{handler.request.query}"
    RequestHandler.redirect(handler, url, *args, **kwargs)


def keep_the_query_of_the_bare_address() -> None:
    """Panel leads from / to /app without a link's settings.

    Under `panel serve` we never get hold of the server, and so cannot add a handler of our own.
    """
    RootHandler.redirect = _redirect_with_query  # type: ignore[method-assign, assignment]


_bokeh_open = WSHandler.open


def _open_without_delay(handler: WSHandler) -> Any:
    handler.set_nodelay(True)
    return _bokeh_open(handler)


def send_without_delay() -> None:
    """Bokeh writes a message in parts, and Nagle's algorithm holds the later ones back for 40 ms.

    Neither Bokeh nor Panel has an option that turns it off.
    """
    WSHandler.open = _open_without_delay  # type: ignore[method-assign, assignment]


def _is_news(record: logging.LogRecord) -> bool:
    if record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError):
        return False
    return _CLOSED_TAB_WORDS not in str(record.msg)


def silence_closed_tabs() -> None:
    """A tab that closes while its frame is on the way is no fault, yet it is logged as one."""
    for name in _LOGGERS_OF_CLOSED_TABS:
        logging.getLogger(name).addFilter(_is_news)
