"""The built book in a browser. ``nox -s site`` builds it and runs these."""

import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urldefrag

import nbformat
import pytest
import yaml
from support import ROOT

SITE = ROOT / "_build/html"
CONTENTS = yaml.safe_load((ROOT / "book/_toc.yml").read_text("utf-8"))
PAGES = ["index", *(each["file"] for part in CONTENTS["parts"] for each in part["chapters"])]
LINKS = "[...document.querySelectorAll('a[href]')].map(a => a.href)"

pytestmark = pytest.mark.skipif(not os.environ.get("BOOK_IS_BUILT"), reason="run nox -s site")


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address():
    """Serve it below the root, as GitHub Pages does."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE.parent)) as server:
        server.handle_error = lambda *_: None  # a browser may hang up on what it no longer needs
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def tab(browser, address):
    """Fail on a script error, a missing file or an outside request, which is never sent."""
    faults, page = [], browser.new_page()

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith((address, "data:", "blob:")), refuse)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
    yield page
    page.close()
    assert not faults


@pytest.mark.parametrize("name", PAGES)
def test_a_page(name, tab, address):
    tab.goto(f"{address}{name}.html")
    if formulas := tab.locator(".math").count():
        tab.wait_for_function(
            f"document.querySelectorAll('.math mjx-container').length == {formulas}"
        )
    assert not tab.locator("mjx-merror").count()
    assert not tab.locator("article img:not([alt]), article img[alt^='_images']").count()
    for link in set(tab.evaluate(LINKS)):
        if link.startswith(address):
            file, anchor = urldefrag(link.removeprefix(address))
            assert (SITE / unquote(file)).is_file(), link
            assert not anchor or f'id="{unquote(anchor)}"' in (SITE / file).read_text("utf-8"), link
    tab.set_viewport_size({"width": 375, "height": 700})
    tab.wait_for_function("document.documentElement.scrollWidth <= 375", timeout=3000)


def test_search_finds_a_term(tab, address):
    tab.goto(f"{address}search.html?q=tamping")
    tab.wait_for_selector("#search-results a[href^='track-geometry.html']")


def test_a_chapter_can_be_downloaded(tab, address):
    tab.goto(f"{address}machine-tools.html")
    tab.click(".dropdown-download-buttons button")
    with tab.expect_download() as download:
        tab.click(".btn-download-source-button")
    notebook = nbformat.read(download.value.path(), as_version=4)
    assert notebook.cells[0].source.startswith("# Machine tools")
