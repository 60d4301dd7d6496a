"""Starting the server: where it listens, and getting ready for its visitors."""

import contextlib
import errno
import gc
import sys
import threading
from collections.abc import Sequence
from typing import Any

import panel as pn
import segno
from tornado.ioloop import PeriodicCallback

from app.dashboard import dashboard
from app.hosts import LOOPBACK, Host, listening_plan, refuse_other_hosts
from app.page.connection.panel_internals import (
    keep_the_query_of_the_bare_address,
    send_without_delay,
    silence_closed_tabs,
    tornado_application,
)
from app.page.jobs.keeping import KEEPER
from app.page.learn.lessons import read_lessons
from app.page.room import ROOM
from app.plots.live import GROUPS, live_document
from app.queries import query_of
from app.seats import USUAL_SEATS
from sampler.frontend import (
    CORES,
    InputError,
    available_cores,
    collected_notes,
    compile_default,
    compile_rest_in_background,
)

_UNUSED_SESSION_MS = 60_000  # A class that arrives together can take this long to connect.
_TIDYING_MS = 60_000  # Between two looks for kept work that has expired.


def prepare() -> None:
    silence_closed_tabs()
    send_without_delay()
    keep_the_query_of_the_bare_address()
    CORES.cores = max(1, available_cores() - 1)  # One is left for serving the pages.
    for group in GROUPS:
        live_document(group)
    PeriodicCallback(KEEPER.tidy, _TIDYING_MS).start()
    gc.freeze()  # Bokeh collects garbage after each closed tab; this keeps that short.

    def compile_kernels() -> None:
        compile_default()
        compile_rest_in_background()

    threading.Thread(target=compile_kernels, name="ergoscope-compile", daemon=True).start()


def _announce(hosts: Sequence[Host], is_open: bool) -> None:
    print(f"Ergoscope is at {hosts[0].url}  (Ctrl-C ends it)")
    if is_open:
        segno.make(hosts[0].url, micro=False).terminal(compact=True)
        names = ", ".join(dict.fromkeys(host.name for host in hosts))
        print(
            "Anyone on this network can connect and use this machine's CPU: there is no password."
        )
        print(f"Up to {ROOM.seats} visitors, by these names: {names}")
    sys.stdout.flush()


def serve(
    model: Any = None,
    *,
    port: int = 5006,
    address: str | None = None,
    classroom: bool = False,
    allow_host: Sequence[str] = (),
    max_visitors: int = USUAL_SEATS,
    lessons: str | None = None,
    show: bool = False,
    link: str | None = None,
) -> None:
    """Serve the dashboard until Ctrl-C. It opens on `model`, which may be a `sampler.Model`.

    A browser is opened on the settings of `link`, if one is given.
    """
    query = "" if link is None else f"?{query_of(link)}"
    ROOM.seats = max_visitors
    if lessons:
        with collected_notes() as warnings:
            ROOM.lessons = ROOM.lessons | read_lessons(lessons)
        for warning in warnings:
            print(f"Warning: {warning}", file=sys.stderr)
    address, hosts = listening_plan(address, classroom, allow_host, port)
    try:
        server = pn.serve(
            {"/app": lambda: dashboard(model)},
            port=port,
            address=address,
            websocket_origin=[origin for host in hosts for origin in host.origins],
            title="Ergoscope",
            unused_session_lifetime_milliseconds=_UNUSED_SESSION_MS,
            show=False,
            start=False,
            verbose=False,
        )
    except OSError as error:
        advice = "; choose another with --port" if error.errno == errno.EADDRINUSE else ""
        raise InputError(f"cannot listen on {address}:{port}: {error.strerror}{advice}") from None
    refuse_other_hosts(tornado_application(server), hosts)
    is_open = classroom or address not in (LOOPBACK, "localhost")
    ROOM.address = hosts[0].url if is_open else None
    prepare()
    _announce(hosts, is_open)
    server.start()
    if query:
        print(f"The link's settings are at {hosts[0].url}{query}", flush=True)
    if show or query:
        server.show(f"/app{query}")
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()
