"""Ways of serving, and what happens when tabs or the server go away."""

import contextlib
import re
import signal
import sys

import psutil
import pytest
from playwright.sync_api import expect

from scripts.serving import ERGOSCOPE, ROOT, free_port, new_tab, plot_data, serving
from tests.browser.looking import expect_verdict, wait_for_frames
from tests.support import wait_for


def panel_serve(*apps):
    where = "--address", "127.0.0.1", "--allow-websocket-origin", "127.0.0.1:{port}"
    return serving([sys.executable, "-m", "panel", "serve", *apps, *where, "--port", "{port}"])


@contextlib.contextmanager
def as_the_readme_says(*flags):
    """Its first command and its first address, on a free port."""
    readme = (ROOT / "README.md").read_text("utf-8")
    command = re.search(r"^panel serve .*", readme, re.MULTILINE)[0].split()
    assert command[-2:] == ["--address", "127.0.0.1"]
    address, port = re.search(r"<(http://.*?)>", readme)[1], free_port()
    with serving([sys.executable, "-m", *command, *flags], port) as server:
        yield server._replace(url=address.replace(":5006", f":{port}"))


@pytest.mark.long
def test_panel_serve_serves_a_late_tab_by_itself_and_explains_a_failed_connection(browser):
    expiry = "--unused-session-lifetime", "1", "--check-unused-sessions", "200"
    with as_the_readme_says(*expiry, "--log-level", "debug") as server, new_tab(browser) as tab:
        own, foreign = server.url.removesuffix("app"), []

        def let_pass(route):
            if not route.request.url.startswith(own):
                foreign.append(route.request.url)
                return route.abort()
            wait_for(lambda: route.request.is_navigation_request() or has_expired())
            return route.continue_()

        def has_expired():
            return "Discarding session" in server.log.read_text()

        tab.route(re.compile("^http"), let_pass)
        tab.goto(server.url)
        wait_for_frames(tab, 3)
        assert foreign == []

        tab.unroute_all()
        tab.route_web_socket(re.compile("/ws"), lambda socket: socket.close())
        tab.goto(server.url)
        expect(tab.get_by_text("The connection to the server failed.")).to_be_visible()
        expect(tab.get_by_text("--allow-websocket-origin")).to_be_visible()


def test_panel_serve_keeps_a_link_rests_when_hidden_and_ends_on_ctrl_c(visit):
    with as_the_readme_says() as server:
        tab = visit("dim=3&pace=full", url=server.url.removesuffix("app"))
        process = psutil.Process(server.process.pid)
        expect(tab.get_by_label("d", exact=True)).to_have_value("3")
        expect_verdict(tab, 1, "Mixing")
        expect(tab.locator("meta[name=viewport][content*=device-width]")).to_have_count(1)
        # A headless tab cannot be hidden. This is what hiding does to it.
        tab.evaluate("""() => {
            const [real, held] = [requestAnimationFrame, []]
            window.requestAnimationFrame = (callback) => held.push(callback)
            window.show = () => held.map((waiter) => (window.requestAnimationFrame = real)(waiter))
        }""")
        wait_for(lambda: process.cpu_percent(0.5) < 10)
        tab.evaluate("void show()")
        wait_for_frames(tab, 3)
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0
        expect(tab.get_by_role("alert")).to_contain_text("connection to the server is lost")


@pytest.mark.long
def test_a_newcomer_waits_for_a_seat(visit):
    with serving([*ERGOSCOPE, "serve", "--max-visitors", "1"]) as server:
        first = visit(url=server.url)
        wait_for_frames(first)
        second = visit("dim=3", url=server.url)
        expect(second.get_by_role("alert")).to_contain_text("seats on this server are taken")
        first.close()
        expect(second.get_by_label("d", exact=True)).to_have_value("3")
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0


@pytest.mark.long
def test_an_own_model_and_its_failure(visit, tmp_path):
    (tmp_path / "failing.py").write_text(
        "import sampler\nfrom app.dashboard import dashboard\n"
        "def action(x):\n    if abs(x[0]) > 6:\n        raise ValueError('too far')\n"
        "    return x[0] ** 2 / 2 + x[1] ** 2 / 2 + x[2] ** 2 / 2\n"
        "dashboard(sampler.Model(action, lambda x: x, 3)).servable()"
    )
    with panel_serve("assets/two_rings.py", str(tmp_path / "failing.py")) as server:
        tab = visit(url=server.url.replace("/app", "/two_rings"))
        expect_verdict(tab, 1, "Mixing")
        assert plot_data(tab, "density")["url"]
        tab = visit(url=server.url.replace("/app", "/failing"))
        expect(tab.locator(".waiting").first).to_contain_text(
            "raised ValueError ('too far') at x = ["
        )


@pytest.mark.long
def test_a_class_joins_by_a_code_and_outlives_a_restart(visit):
    command, port = [*ERGOSCOPE, "serve", "--classroom", "--address", "127.0.0.1"], free_port()
    with serving(command, port) as server:
        tab = visit("dim=3", url=server.url)
        tab.get_by_role("button", name="Join").click()
        expect(tab.get_by_role("dialog")).to_contain_text(server.url)
        expect(tab.get_by_alt_text("QR code")).to_be_visible()
        tab.keyboard.press("Escape")
        tab.get_by_label("d", exact=True).fill("5")
        tab.keyboard.press("Enter")
        tab.wait_for_url("**/*dim=5*")
    expect(tab.get_by_role("alert")).to_contain_text("comes back by itself")
    with serving(command, port):
        expect(tab.get_by_role("alert")).not_to_contain_text("comes back")
        expect(tab.get_by_label("d", exact=True)).to_have_value("5")
        wait_for_frames(tab, 3)
        tab.close()
