"""What panel_internals.py relies on. A failure here means that Panel or Bokeh has changed."""

import asyncio
import inspect
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import bokeh.server.views.ws
import panel as pn
import panel.io.document
from bokeh.core.templates import MACROS
from bokeh.document import Document
from bokeh.server.contexts import BokehSessionContext
from bokeh.server.session import ServerSession
from bokeh.util.token import generate_jwt_token
from panel.models.esm import DataEvent
from tornado.web import Application
from tornado.websocket import websocket_connect

from app.page.connection import panel_internals
from scripts.serving import ROOT


def test_a_message_arrives_in_its_document_without_the_busy_indicator():
    seen = []

    class Listener(panel_internals.QuietComponent):
        _esm = "export function render() {}"

        def _handle_msg(self, data):
            seen.append((data, pn.state.curdoc, len(pn.state._busy_counter)))

    document, event = Document(), DataEvent(model=None, data="hello")
    Listener()._server_event(document, event)  # As Panel passes on what the browser sends.
    assert seen == [("hello", document, 0)]


def test_tags_reach_the_head_and_the_body_of_the_page():
    template = panel_internals.template_with("<meta name=mine>", "<p>Mine</p>")
    page = template.render(docs=[], roots=[], macros=MACROS, plot_script="")
    assert page.index("<head>") < page.index("<meta name=mine>") < page.index("</head>")
    assert page.index("<body>") < page.index("<p>Mine</p>")


def test_a_session_counts_its_connections():
    context = BokehSessionContext("id", None, Document())
    is_connected = panel_internals.connection_test(context)
    assert isinstance(ServerSession.connection_count, property)
    assert not is_connected()
    context._set_session(SimpleNamespace(connection_count=1))
    assert is_connected()


def test_the_server_has_a_tornado_application():
    server = pn.serve({"/": lambda: ""}, address="127.0.0.1", start=False, show=False)
    try:
        assert isinstance(panel_internals.tornado_application(server), Application)
    finally:
        server.unlisten()


def test_a_websocket_sends_without_delay():
    async def option_of_the_servers_socket():
        server = pn.serve({"/": lambda: ""}, address="127.0.0.1", start=False, show=False)
        server.start()
        try:
            protocols = ["bokeh", generate_jwt_token("visitor")]
            address = f"ws://127.0.0.1:{server.port}/ws"
            client = await websocket_connect(address, subprotocols=protocols)
            await client.read_message()
            (connection,) = panel_internals.tornado_application(server)._clients
            stream = connection._socket.ws_connection.stream
            option = stream.socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
            client.close()
            return option
        finally:
            server.unlisten()

    panel_internals.send_without_delay()
    with ThreadPoolExecutor(1) as pool:  # The browser tests keep a loop running on this thread.
        assert pool.submit(asyncio.run, option_of_the_servers_socket()).result()


def test_a_closed_tab_is_logged_where_and_as_we_expect():
    modules = bokeh.server.views.ws, panel.io.document
    for module in modules:
        assert module.__name__ in panel_internals._LOGGERS_OF_CLOSED_TABS
        assert "getLogger(__name__)" in inspect.getsource(module)
    assert any(panel_internals._CLOSED_TAB_WORDS in inspect.getsource(each) for each in modules)


def test_no_other_file_uses_the_internals():
    internals = re.compile(r"\bBokeh\.\w|\bpanel\.io\b|\._tornado|\._process_|\.all_models")
    sources = [*(ROOT / "app").rglob("*.py"), *(ROOT / "app").rglob("*.js")]
    users = {path.name for path in sources if internals.search(path.read_text("utf-8"))}
    assert users == {"panel_internals.py", "bokeh_internals.js"}
