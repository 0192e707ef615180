"""The HTML page, as text and in a browser."""

import re

import export_samples as samples
import pytest

import rewrite

PAINTED = """[...document.querySelectorAll("#graph .open .line")].map((line) =>
  [0, line.getTotalLength()].map((length) => {
    const { x, y } = line.getPointAtLength(length);
    const near = view.layout.nodes.find((node) => covers(node, { x, y }, 6));
    return near.name;
  }).join(line.closest(".bidirected") ? " <-> " : " -> "))"""


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return page.inner_text("#heading")


def painted(page):
    """The edges that are painted, as the pairs of nodes nearest to their ends."""
    return sorted(page.evaluate(PAINTED))


def nodes(page, role=""):
    return sorted(page.locator(f"#graph .node{role} title").all_text_contents())


def test_the_page_is_one_file_with_mathml():
    page = samples.short().render("html").decode()
    assert "<mfrac>" in page and "<munder>" in page
    assert not re.search(r"""(src|href)=["'](?!data:|#)|@import""", page)


def test_the_keyboard_walks_and_folds_the_steps(visit):
    page, steps = visit(samples.short()), samples.short().steps()
    for number in range(1, len(steps) + 1):
        assert press(page) == f"Step {number} of {len(steps)}"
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
    page.click(".guard:has-text('into Z and out of X')")
    assert [nodes(page, role) for role in (".left", ".right", ".given")] == [["Y"], ["X"], ["Z"]]
    assert page.locator("#graph .directed.cut").count() == page.locator("#graph .cut").count() == 2


def test_an_audit_names_every_wrong_step_and_opens_at_the_first(visit):
    page = visit(samples.twice_wrong(), depth=0)
    assert page.inner_text(".verdict") == "Not proved: step 2 is wrong; step 3 is wrong."
    assert page.title().startswith("Not proved: P(Y | do(X)) = ")
    assert press(page) == "Step 2 of 3" and page.is_visible("#step-2 .note")
    assert page.locator(".number").all_text_contents() == ["1.1", "1.2", "2", "3"]
    assert painted(page) == ["X <-> Y"] and nodes(page, ".given") == ["Z"]
    assert press(page, "n") == "Step 3 of 3" and painted(page) == ["Z -> Y"]
    page.click(".verdict a")
    assert press(page) == "Step 2 of 3"
    assert press(visit(samples.twice_wrong(), at="#step-1")) == "Step 1.1 of 3"


def test_a_path_among_worlds_is_painted_in_their_graph_also_from_a_trace(visit):
    page = visit(rewrite.read_trace(samples.wrong_exchange().to_json()))
    assert painted(page) in (
        ["A -> M", tie, "M(a) -> Y(a)"] for tie in ("M <-> M(a)", "M(a) <-> M")
    )
    assert nodes(page, ".given") == ["M"]


def test_a_path_is_painted_whatever_its_names(visit):
    graph = '"a -> b" -> "the dose" -> Y; "a -> b" -> Y'
    page = visit(rewrite.equal('P(Y | do("the dose"))', 'P(Y | "the dose")', graph).derivation)
    assert painted(page) == ["a -> b -> Y", "a -> b -> the dose"]


@pytest.mark.parametrize(
    "scene", [7, {"sets": 1}, {"directed": [["X", "none"]]}, {"graph": {"nodes": []}}, None]
)
def test_a_damaged_scene_paints_nothing(visit, scene):
    stored = rewrite.equal("P(Y | X)", "P(Y)", "X -> Y").derivation.to_json()
    stored["steps"][0]["scene"], stored["positions"] = scene, {"X": "here", "Y": [1, None]}
    page = visit(rewrite.read_trace(stored))
    assert nodes(page) == ["X", "Y"] and not painted(page)


@pytest.mark.parametrize(
    ("kind", "words", "marked", "edges"),
    [
        ("hedge", "hidden common causes link X and Y", ["Y"], ["X -> Y", "X <-> Y"]),
        ("witness", "L in two worlds", ["L"], ["A -> L", "L -> M", "L -> Y", "M -> Y"]),
        ("two values", "A at two values", ["M", "Y"], ["A -> M", "A -> Y", "M <-> Y"]),
        ("district", "Only a single source", ["Y"], []),
        ("models", "Two models of this graph", [], ["Y -> S"]),
    ],
)
def test_a_no_has_its_reason_on_the_graph(visit, kind, words, marked, edges):
    page = visit(samples.refusal(kind).explanation)
    assert page.title().endswith(" is not identifiable") and words in page.inner_text("#obstacle")
    assert (nodes(page, ".left"), painted(page)) == (marked, edges)
    assert ("checker confirms" in page.inner_text(".verdict")) == (kind == "hedge")


def test_each_further_point_of_a_no_has_its_own_picture(visit):
    page = visit(samples.refusal("district").explanation)
    page.locator(".point").last.click()
    assert painted(page) == ["T -> Y"]
    page = visit(samples.refusal("latent").explanation)
    assert nodes(page) == ["X", "Y"]
    page.click(".point:has-text('if U were measured')")
    assert nodes(page, ".left") == ["U"]


def test_the_two_models_are_tabled(visit):
    result = samples.refusal("models")
    cells = visit(result.explanation).text_content("#models")
    assert all(f"{value:.4f}" in cells for value in result.sources["values"])


def test_sources_are_listed_with_what_they_give(visit):
    page = visit(rewrite.read_trace(samples.transported().to_json()))
    lines = [re.sub(r"\s+", "", one) for one in page.locator("#sources li").all_text_contents()]
    assert lines[:3] == [
        "P(L,A,Y)givesP(L)",
        "PT(L,Y|do(A))givesPT(Y|do(A),L)",
        "PT(L,A)isnotneeded",
    ]
    assert "differfromthetargetonlyinhowLcomesabout" in lines[-1]
    assert nodes(page, ".switch") == ["T"] and "switch" in page.inner_text("#legend")
    assert "change of population" in page.locator(".rule b").all_text_contents()


def test_stated_assumptions_stand_in_the_graphs_place_and_show_their_use(visit):
    page = visit(samples.late())
    assert not page.locator("#figure").count() and not page.locator("#premises .used").count()
    page.click(".rule:has-text('monotonicity')")
    assert page.locator("#premises .used .label").all_text_contents() == ["assume monotonicity:"]
    page = visit(samples.weighting(is_assumed=False))
    assert press(page) == "Step 2 of 2" and "it would follow from" in page.inner_text(".note")


def test_a_stated_step_is_shown_as_written_and_not_in_normal_form(visit):
    page = visit(samples.weighting())
    assert [page.text_content(side) for side in ("#before", "#after")] == [
        "E[AYe(X)]",
        "E[AY(A=1)e(X)]",
    ]


def test_a_no_from_stated_assumptions_lists_them(visit):
    page = visit(samples.beyond_compliers())
    assert "Two populations" in page.inner_text("#obstacle") and "numerical" in page.inner_text(
        ".verdict"
    )
    assert "monotonicity" in page.inner_text("#premises")


def test_the_graph_of_worlds_keeps_the_authors_star(visit):
    page = visit(rewrite.identify("E[Y(a, M(a^*))]", "A -> M -> Y; A -> Y").derivation)
    page.click(".guard:has-text('cross-world')")
    assert nodes(page, ".right") == ["M(a*)"]


def test_a_name_is_no_subscript_and_a_long_list_has_a_letter(visit):
    page = visit(samples.adjusted("E[heart_attack(statin=1)]"))
    assert "heart_attack" in page.text_content("h1") and not page.locator("msub").count()
    assert "𝐙" in page.text_content("h1") and "income" not in page.text_content("main")
    (definition,) = page.locator(".where").all_text_contents()
    assert definition == f"𝐙 stands for {','.join(sorted(samples.COVARIATES))}"


def test_the_address_follows_the_step_and_next_keeps_the_focus(visit):
    page = visit(samples.napkin())
    assert page.title().startswith("P(Y | do(X)) = ")
    page.focus("#next")
    assert press(page, "Enter", "Enter") == "Step 3 of 5"
    assert page.evaluate("document.activeElement.id") == "next" and page.url.endswith("#step-3")
    page.reload()
    assert press(page) == "Step 3 of 5"


def test_a_law_is_stated_and_not_programmed(visit):
    page = visit(samples.napkin())
    page.locator(".rule:has-text('adjustment')").first.click()
    assert page.text_content("#statement code") == "P(Y | do(X)) = sum_Z P(Y | X, Z) P(Z)"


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
    assert page.text_content("#task") == text
    press(page, "g")
    assert page.text_content("#comment") == text
    press(page, "n")
    assert page.text_content(".note") == text
    assert page.locator("img").count() == 0


def test_a_wrong_step_is_not_green(visit):
    page = visit(samples.wrong_audit())
    colour = "getComputedStyle(document.querySelector('#after .changed')).backgroundColor"
    wrong = page.evaluate(colour)
    press(page, "Home")
    assert page.evaluate(colour) != wrong and not painted(page)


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
    assert "its guard is false" in page.inner_text("[aria-current] .note")
    assert page.inner_text("[aria-current] .guard").startswith("if")
    colours = "(all) => all.map((one) => getComputedStyle(one).color)"
    assert green not in page.locator(".step.wrong .guard").evaluate_all(colours)
    assert {*page.locator(".step:not(.wrong) .guard").evaluate_all(colours)} == {green}


def test_a_theory_of_ones_own_has_a_page(visit):
    page = visit(samples.own_theory())
    assert press(page) == "Step 1 of 2"
    assert "join" in page.inner_text("#before") and "a <b> & $c" in page.inner_text("#before")
    assert press(page, "ArrowDown") == "Step 2 of 2"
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
