"""The HTML page, as text and in a browser."""

import re
import shutil

import export_samples as samples
import pytest

import rewrite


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
    page, faults = browser.new_page(), []
    path = tmp_path / "proof.html"
    page.on("pageerror", faults.append)
    page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))

    def visit(derivation, **settings):
        derivation.save(path, **settings)
        page.goto(path.as_uri())
        return page

    yield visit
    page.close()
    assert faults == []


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return page.inner_text("#heading")


def nodes(page, role=""):
    return sorted(page.locator(f"#graph .node{role} title").all_text_contents())


def test_the_page_is_one_file_with_mathml():
    page = samples.short().render("html").decode()
    assert "<mfrac>" in page and "<munder>" in page
    assert not re.search(r"""(src|href)=["'](?!data:)|@import""", page)


def test_the_keyboard_walks_and_folds_the_steps(visit):
    page, steps = visit(samples.short()), samples.short().steps()
    for number in range(1, len(steps) + 1):
        assert press(page).startswith(f"Step {number} of {len(steps)}: ")
        assert page.get_attribute("[aria-current]", "id") == f"step-{number}"
        assert page.locator("#before .changed").count()
        press(page, "ArrowDown")
    assert press(page, "ArrowUp").startswith(f"Step {len(steps) - 1} ")
    assert press(page, "Home", "j").startswith("Step 2 ")
    press(page, "ArrowLeft")
    assert not page.is_visible("#step-2")
    assert press(page, "j").startswith("Step 4 ")
    press(page, "k", "ArrowRight")
    assert page.is_visible("#step-2")
    page.click("#step-5")
    assert press(page).startswith("Step 5 ")


def test_the_graph_shows_the_sets_and_cut_edges_of_the_guard(visit):
    page = visit(samples.napkin())
    for _ in samples.napkin().steps():
        if page.locator("#guards .over").count() and page.locator("#guards .under").count():
            break
        press(page, "g")
    assert [nodes(page, role) for role in (".left", ".right", ".given")] == [["Y"], ["X"], ["Z"]]
    assert page.locator("#graph .directed.cut").count() == page.locator("#graph .cut").count() == 2


def test_a_key_leads_to_the_wrong_step_inside_its_fold(visit):
    page = visit(samples.wrong_audit(), depth=0)
    assert not page.is_visible(".step.wrong")
    assert press(page, "n").endswith("in written step 2: wrong")
    assert page.is_visible(".step.wrong")
    assert "X <-> Y is open" in page.inner_text("#note")


def test_a_large_graph_is_shown_around_the_guard(visit):
    page = visit(samples.chain(32))
    press(page, "g")
    assert nodes(page, ".left") and len(nodes(page)) < 20
    page.check("#whole")
    assert len(nodes(page)) == 32


def test_a_derivation_without_steps_shows_its_graph(visit):
    assert nodes(visit(rewrite.simplify("P(Y|X)", "X -> Y").derivation)) == ["X", "Y"]


def test_odd_names_and_text_stay_text(visit):
    page = visit(samples.odd_names())
    assert nodes(page) == sorted(samples.ODD_NAMES)
    assert all(name in page.text_content("header") for name in samples.ODD_NAMES)
    page, text = visit(samples.odd_text()), samples.ODD_TEXT.replace("\x00", "\ufffd")
    assert page.text_content("h1") == text
    press(page, "g")
    assert page.text_content("#comment") == text
    press(page, "n")
    assert page.text_content("#note") == text
    assert page.locator("img").count() == 0


def test_a_wrong_step_is_not_green_and_its_path_is_drawn(visit):
    page = visit(samples.wrong_audit())
    colour = (
        "document.querySelector('#after .changed').computedStyleMap().get('background-color') + ''"
    )
    green = page.evaluate(colour)
    assert not page.locator("#graph .open").count()
    press(page, "n")
    assert page.evaluate(colour) != green
    assert page.locator("#graph .open").count() == page.locator(".bidirected.open").count() == 1


def test_exchangeability_is_shown_in_the_graph_of_the_potential_outcomes(visit):
    page = visit(rewrite.identify("E[Y(A=1)]", "L -> A -> Y; L -> Y").derivation)
    press(page, "g")
    roles = (".left", ".right", ".given", ".action")
    assert [nodes(page, role) for role in roles] == [["Y(A=1)"], ["A"], ["L"], ["A=1"]]
    assert page.locator("#graph .edge").count() == 3
    press(page, "j")
    assert nodes(page) == ["A", "L", "Y"]


def test_a_guard_that_the_checker_refuses_is_not_green(visit):
    page, green = visit(rewrite.read_trace(samples.refused())), "rgb(11, 107, 87)"
    assert page.inner_text(".verdict").startswith("Not proved: the checker refuses step")
    press(page, "n")
    assert "its guard is false" in page.inner_text("#note")
    assert page.inner_text("#guards button").startswith("if")
    colour = "(one) => getComputedStyle(one).borderTopColor"
    assert page.locator("#guards button").evaluate(colour) != green
    assert page.locator(".step.wrong .guarded").first.evaluate(colour) != green
    press(page, "g")
    assert page.locator("#guards button").evaluate(colour) == green


def test_a_theory_of_ones_own_has_a_page(visit):
    page = visit(samples.own_theory())
    assert press(page).startswith("Step 1 of 2: ")
    assert "join" in page.inner_text("#before") and "a <b> & $c" in page.inner_text("#before")
    assert press(page, "ArrowDown").startswith("Step 2 of 2: ")
    assert nodes(page) == []


def test_a_documents_page_shows_its_rows_and_unfolds_their_evidence(visit):
    text = r"""\begin{document}
    \[ \tau = E[Y(1) \mid D=1] = E[Y \mid D=1] = E[Y(1)] \le \text{<script>x()</script>} \]
    \[ E[Y] = \href{https://example.org}{\frac{a} \]"""
    page = visit(rewrite.audit(text).derivation)
    words = [one.get_attribute("class").split()[0] for one in page.locator("main section").all()]
    assert words == ["definition", "ok", "no", "unread", "unread"]
    assert "τ" in page.text_content("#row-0 .written") and page.locator("#row-1 math").count()
    assert page.locator("script, [href^=http]").count() == 0
    assert not page.is_visible("#row-2 .evidence")
    page.click("#row-2 summary")
    assert "in a model" in page.inner_text("#row-2 .evidence")
    page.click("#row-1 summary")
    assert "consistency" in page.inner_text("#row-1 .evidence")
