"""A browser for the tests of pages."""

import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with api.sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except api.Error:
            pytest.skip("there is no browser; run `playwright install chromium`")
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a derivation's page. No script may fail, and nothing else may be loaded."""
    pages, faults, path = [], [], tmp_path / "proof.html"

    def visit(derivation, size=(1366, 650), at="", scheme="light", **settings):
        derivation.save(path, **settings)
        page = browser.new_page(viewport={"width": size[0], "height": size[1]}, color_scheme=scheme)
        pages.append(page)
        page.on("pageerror", faults.append)
        page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        page.goto(path.as_uri() + at)
        return page

    yield visit
    for page in pages:
        page.close()
    assert faults == []
