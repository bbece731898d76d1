"""A real browser, whose pages may raise no error, break no policy and ask nothing of outside."""

import os
from shutil import which
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.kit.pages import AFAR, timetabled_area
from tests.kit.processes import absent

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-proxy-server",
    f"--host-resolver-rules=MAP {AFAR} 127.0.0.1",
]
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("TEST_BROWSER") or which("chromium") or which("google-chrome")
    if not program:
        absent("no Chromium on the path (or set TEST_BROWSER)")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def new_page(browser):
    """Opens a page, on a screen of any kind. Its `asked` has each address that it has used."""
    pages, faults = [], []

    def open_one(**screen):
        opened = browser.new_page(**screen)
        opened.asked = []
        opened.on("request", lambda request: opened.asked.append(request.url))
        opened.on("websocket", lambda socket: opened.asked.append(socket.url))
        opened.on("pageerror", lambda error: faults.append(error.stack))
        opened.on("console", lambda said: "Security Policy" in said.text and faults.append(said))
        pages.append(opened)
        return opened

    yield open_one
    for opened in pages:
        opened.close()
    assert faults == []
    hosts = {urlsplit(url.removeprefix("blob:")).hostname for each in pages for url in each.asked}
    assert hosts <= {"127.0.0.1", AFAR}


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def site(run_service, tmp_path):
    """The timetabled area, on a service in the test's own process."""
    return run_service(timetabled_area(tmp_path / "nt"))
