import http.client
import re
from functools import partial
from urllib.parse import urlsplit
from urllib.request import urlopen

import pytest
from bokeh.server.util import check_allowlist

import sampler
from app.hosts import listening_plan
from scripts.serving import ERGOSCOPE, ROOT, serving
from tests.support import wait_for

SOCKET = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}


def test_only_a_classroom_listens_beyond_loopback():
    address, hosts = listening_plan(None, False, (), 80)
    assert (address, [host.name for host in hosts]) == ("127.0.0.1", ["127.0.0.1", "localhost"])
    address, hosts = listening_plan(None, True, ["*.example", "Hall.example"], 80)
    assert (address, hosts[0].url) == ("0.0.0.0", "http://hall.example/app")
    with pytest.raises(sampler.InputError, match="NAME or NAME:PORT"):
        listening_plan(None, False, ["ftp://hall.example/"], 80)


@pytest.mark.parametrize(
    "given, url",
    [
        ("hall.example", "http://hall.example:5006/app"),
        ("hall.example:443", "https://hall.example/app"),
        ("HTTPS://Hall.example/Demo/", "https://hall.example/Demo/app"),
        ("https://hall.example:8443/a/b/app", "https://hall.example:8443/a/b/app"),
        ("::1", "http://[::1]:5006/app"),
    ],
)
def test_the_address_to_give_out(given, url):
    _, hosts = listening_plan(None, False, [given], 5006)
    assert hosts[0].url == url


def test_bokeh_takes_the_origin_of_an_https_page():
    _, hosts = listening_plan(None, False, ["hall.example:443"], 5006)
    assert check_allowlist("hall.example", hosts[0].origins)
    assert not check_allowlist("other.example", hosts[0].origins)


def status_of(server, host, path="/app", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", urlsplit(server.url).port, timeout=90)
    connection.request("GET", path, headers={"Host": host, "Origin": f"http://{host}"} | headers)
    return connection.getresponse().status


def test_make_serve_answers_only_to_this_machines_names():
    recipe = re.search(r"^serve:.*\n\t(.*)", (ROOT / "Makefile").read_text(), re.MULTILINE)[1]
    program, *words = recipe.replace("$(PORT)", "{port}").split()
    assert program == "$(BIN)/ergoscope"
    with serving([*ERGOSCOPE, *words]) as server:
        port = urlsplit(server.url).port
        assert status_of(server, f"localhost:{port}") == 200
        assert status_of(server, f"localhost:{port}", "/") == 302
        with urlopen(f"http://127.0.0.1:{port}/?model=rotor") as page:
            assert page.url == f"{server.url}?model=rotor"
        for path in ("/app", "/"):
            assert status_of(server, f"other.example:{port}", path) == 403


def test_the_list_of_names_is_enforced():
    words = "serve", "--classroom", "--address", "127.0.0.1", "--allow-host", "hall.example:8080"
    with serving([*ERGOSCOPE, *words]) as server:
        port, status = urlsplit(server.url).port, partial(status_of, server)
        for host in ("hall.example:8080", f"LOCALHOST:{port}", f"127.0.0.1:{port}"):
            assert status(host) == 200
        for host in (f"other.example:{port}", "hall.example.other.example", "hallxexample"):
            assert status(host) == status(host, "/app/ws", **SOCKET) == 403
        said = wait_for(lambda: "names" in (text := server.log.read_text()) and text)
    assert "at http://hall.example:8080/app" in said
    assert "▄" in said
