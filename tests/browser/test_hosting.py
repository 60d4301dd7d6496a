"""The hosting recipes of docs/teaching.md, the first with a real nginx on 127.0.0.1."""

import contextlib
import os
import re
import shlex
import subprocess

import pytest
from playwright.sync_api import expect

from scripts.nginx import find_nginx
from scripts.serving import ERGOSCOPE, ROOT, free_port, serving
from tests.browser.looking import wait_for_frames

pytestmark = pytest.mark.long


def recipe(language):
    text = (ROOT / "docs/teaching.md").read_text("utf-8").split("## Host the page")[1]
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


def make_certificate(folder):
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -days 1"
    files = "-keyout key.pem -out certificate.pem"
    subprocess.run(f"{command} {files}".split(), cwd=folder, check=True, capture_output=True)


@contextlib.contextmanager
def behind_nginx(folder, server_block):
    """Yields Ergoscope's server and the public address."""
    nginx = find_nginx()
    if not nginx:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("NO NGINX: hosting is UNTESTED")
    inner, outer = free_port(), free_port()
    make_certificate(folder)
    server_block = (
        server_block.replace("listen 443", f"listen 127.0.0.1:{outer}")
        .replace("/etc/ssl/hall.example", str(folder))
        .replace(":5006", f":{inner}")
    )
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    temporary = " ".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {temporary}\n{server_block}}}\n"
    )
    _, *words = shlex.split(recipe("sh").replace("hall.example", f"127.0.0.1:{outer}"))
    # The port is in the file. Naming it in a setting keeps `serving` from adding a flag.
    proxy = [nginx, "-e", "stderr", "-c", f"{folder}/nginx.conf", "-g", "env PORT={port};"]
    with serving([*ERGOSCOPE, *words], inner) as server, serving(proxy, outer):
        yield server, f"https://127.0.0.1:{outer}/ergoscope"


@pytest.fixture
def tab(browser):
    with browser.new_page(ignore_https_errors=True) as tab:  # The certificate is our own.
        yield tab


def test_the_page_runs_under_a_prefix_with_tls(tab, tmp_path):
    with behind_nginx(tmp_path, recipe("nginx")) as (server, address):
        failures = []
        tab.on("response", lambda answer: answer.status < 400 or failures.append(answer.url))
        tab.goto(f"{address}/?dim=3&pace=20")
        wait_for_frames(tab, 3)
        expect(tab.get_by_label("d", exact=True)).to_have_value("3")
        expect(tab.locator("#ergoscope-connecting")).to_have_count(0)
        assert tab.url.startswith(f"{address}/app?")
        tab.get_by_role("button", name="Join").click()
        expect(tab.get_by_role("dialog")).to_contain_text(f"{address}/app")
        assert f"Ergoscope is at {address}/app" in server.log.read_text()
        assert failures == []

        course = tab.context.browser.new_page(ignore_https_errors=True)
        tab.close()
        with course:
            course.set_content(recipe("html").replace("https://hall.example/ergoscope", address))
            expect(course.frame_locator("iframe").locator("#question")).to_contain_text("?")


def test_a_proxy_without_the_upgrade_headers_is_explained(tab, tmp_path):
    broken = re.sub(r".*proxy_set_header (Upgrade|Connection).*\n", "", recipe("nginx"))
    with behind_nginx(tmp_path, broken) as (_, address):
        tab.goto(f"{address}/app")
        expect(tab.get_by_text("The connection to the server failed.")).to_be_visible()
        expect(tab.get_by_text("A proxy does not pass on the headers")).to_be_visible()
