"""The names by which browsers may reach the server, and the refusal of every other."""

import ipaddress
import re
import socket
from collections.abc import Sequence
from typing import NamedTuple

import psutil
from tornado.web import Application, RequestHandler

from sampler.frontend import InputError, quote

LOOPBACK = "127.0.0.1"
_USUAL_PORTS = {"http": 80, "https": 443}
_HOST = re.compile(
    r"(?:(?P<scheme>https?)://)?"
    r"(?P<name>\[[0-9a-f:.]+\]|[a-z0-9*_.-]+)"
    r"(?::(?P<port>\d{1,5}))?"
    r"(?P<prefix>(?:/[\w.~-]+)*)/?",
    re.IGNORECASE,
)


class Host(NamedTuple):
    """The server as browsers see it. Behind a proxy, nothing of that need be ours."""

    name: str
    port: int
    scheme: str = "http"
    prefix: str = ""  # The path under which a proxy offers the server.

    @property
    def url(self) -> str:
        port = "" if self.port == _USUAL_PORTS[self.scheme] else f":{self.port}"
        return f"{self.scheme}://{self.name}{port}{self.prefix}/app"

    @property
    def origins(self) -> list[str]:
        """For Bokeh's check of a websocket, which cannot read an IPv6 address."""
        if "[" in self.name:
            return []
        ports = [self.port]
        if self.port == _USUAL_PORTS["https"]:  # A browser leaves it out, and Bokeh assumes 80.
            ports.append(_USUAL_PORTS["http"])
        return [f"{self.name}:{port}" for port in ports]


def _parse(text: str, own_port: int) -> Host:
    address = text.strip()
    if address.count(":") > 1 and not re.search(r"[\[/]", address):
        address = f"[{address}]"  # An IPv6 address, which a URL puts in brackets.
    found = _HOST.fullmatch(address)
    if not found:
        raise InputError(
            f"a host is NAME or NAME:PORT, or an address such as https://NAME/PATH, "
            f"not {quote(text)}"
        )
    scheme = (found["scheme"] or "").lower()
    port = int(found["port"] or _USUAL_PORTS.get(scheme, own_port))
    if not scheme:
        scheme = "https" if found["port"] and port == _USUAL_PORTS["https"] else "http"
    prefix = found["prefix"].removesuffix("/app")  # The page's whole address may be given.
    return Host(found["name"].lower(), port, scheme, prefix)


def _own_addresses() -> list[str]:
    cards = psutil.net_if_addrs().values()
    found = [entry.address for card in cards for entry in card if entry.family == socket.AF_INET]
    return [address for address in found if not ipaddress.ip_address(address).is_loopback]


def listening_plan(
    address: str | None, classroom: bool, allow_host: Sequence[str], port: int
) -> tuple[str, list[Host]]:
    """The address to listen on, and the allowed hosts. The first is the one to give out."""
    address = address or ("0.0.0.0" if classroom else LOOPBACK)
    names = [*_own_addresses(), socket.gethostname()] if address in ("0.0.0.0", "::") else [address]
    hosts = (_parse(name, port) for name in [*allow_host, *names, "localhost", LOOPBACK])
    return address, sorted(dict.fromkeys(hosts), key=lambda host: "*" in host.name)


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish("Ergoscope is not served by this name. Add it with --allow-host.\n")


def refuse_other_hosts(application: Application, hosts: Sequence[Host]) -> None:
    """Tornado trusts a request whose Origin equals its Host, which a foreign page can arrange."""
    allowed = "|".join(re.escape(host.name).replace(r"\*", ".*") for host in hosts)
    application.add_handlers(f"(?!(?:{allowed})$).*", [(".*", _Refusal)])
