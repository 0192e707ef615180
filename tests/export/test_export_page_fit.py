"""How the page fits a laptop, a phone and paper."""

import re
import shutil
import subprocess
from random import Random

import export_samples as samples
import pytest

import rewrite
from rewrite.notation.quoting import quote

LAPTOP, PHONE = (1366, 650), (390, 720)
on_both = pytest.mark.parametrize("size", [LAPTOP, PHONE])
LEAST_LABEL = """Math.min(...[...document.querySelectorAll("#graph text")].map((label) =>
  parseFloat(getComputedStyle(label).fontSize) * label.getScreenCTM().a))"""
NODES = """Object.fromEntries([...document.querySelectorAll("#graph .node")].map((node) => {
  const box = node.querySelector("rect").getBoundingClientRect();
  const frame = document.querySelector("#graph").getBoundingClientRect();
  return [node.querySelector("title").textContent, {
    ...box.toJSON(), marked: node.matches(".left, .right, .given"),
    label: [...node.querySelectorAll("text")].map((line) => line.textContent).join(" "),
    seen: box.left >= frame.left && box.right <= frame.right
      && box.top >= frame.top && box.bottom <= frame.bottom,
  }];
}))"""
SCROLLING = """[document.documentElement, ...document.querySelectorAll(".formula, .guard")]
  .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.textContent)"""


def scattered():
    """Positions as a hand leaves them: at no grid, and some close together."""
    random = Random(1)
    places = (
        f'{quote(n)} [pos="{random.gauss(0, 1):.3f},{random.random():.3f}"]' for n in samples.STUDY
    )
    return rewrite.identify(samples.EFFECT, samples.study(more="\n".join(places))).derivation


def overlap(a, b):
    return all(
        a[low] < b[high] and b[low] < a[high]
        for low, high in (("left", "right"), ("top", "bottom"))
    )


@on_both
@pytest.mark.parametrize(
    "study", [samples.study_effect, lambda: samples.study_effect(True), scattered]
)
def test_a_studys_graph_can_be_read_at_every_guard(visit, size, study):
    page = visit(study(), size)
    for guard in range(page.locator(".guard").count() + 1):
        nodes = page.evaluate(NODES)
        assert sorted(node["label"] for node in nodes.values()) == sorted(samples.STUDY)
        assert page.evaluate(LEAST_LABEL) >= 11
        marked = [node["seen"] for node in nodes.values() if node["marked"]]
        assert all(marked) and (marked or not guard)
        assert sum(overlap(a, b) for a in nodes.values() for b in nodes.values()) == len(nodes)
        assert page.evaluate(SCROLLING) == []
        page.keyboard.press("g")


def test_the_graph_zooms_pans_and_fits(visit):
    page = visit(samples.study_effect())
    first = page.evaluate(LEAST_LABEL)
    for _ in range(3):
        page.click("#zoom-in")
    before = page.evaluate(NODES)
    assert page.evaluate(LEAST_LABEL) > 2 * first and not all(n["seen"] for n in before.values())
    page.mouse.move(1000, 300)
    page.mouse.down()
    page.mouse.move(1080, 340, steps=4)
    page.mouse.up()
    name = samples.STUDY[0]
    assert page.evaluate(NODES)[name]["left"] == pytest.approx(before[name]["left"] + 80, abs=2)
    page.click("#fit")
    assert all(node["seen"] for node in page.evaluate(NODES).values())


def test_dagittys_positions_are_kept_also_by_a_trace(visit):
    nodes = visit(rewrite.read_trace(samples.study_effect(True).to_json())).evaluate(NODES)

    def place(name):
        box = nodes[name]
        return round((box["left"] + box["right"]) / 20), box["top"]

    assert sorted(samples.STUDY, key=place) == samples.STUDY


@on_both
@pytest.mark.parametrize(
    "derivation",
    [samples.late, samples.weighting, samples.adjusted, samples.twice_wrong, samples.transported]
    + [lambda kind=kind: samples.refusal(kind).explanation for kind in ("study", "models")],
)
def test_formulas_wrap_and_nothing_scrolls_sideways(visit, size, derivation):
    page = visit(derivation(), size)
    for _ in range(page.locator(".step").count() + 1):
        assert page.evaluate(SCROLLING) == []
        page.keyboard.press("j")


def test_before_and_after_are_two_boxes_that_show_all(visit):
    page = visit(samples.chain(32), at="#step-1")
    assert page.locator(".side .faint").all_inner_texts() == ["Before", "After"]
    for side in ("#before", "#after"):
        assert page.locator(side).evaluate("(box) => box.scrollHeight - box.clientHeight") <= 2
        assert page.locator(side).bounding_box()["height"] > 100


def test_a_thumb_can_hit_every_button(visit):
    page = visit(samples.twice_wrong(), PHONE)
    boxes = [one.bounding_box() for one in page.locator("button:visible, summary:visible").all()]
    assert len(boxes) > 8 and min(min(box["width"], box["height"]) for box in boxes) >= 44


def test_the_theme_follows_the_system_but_paper_is_white(visit):
    def lightness(page):
        style = "getComputedStyle(document.body)"
        colours = page.evaluate(f"[{style}.backgroundColor, {style}.color]")
        return [int(re.findall(r"\d+", colour)[1]) > 128 for colour in colours]

    assert lightness(visit(samples.napkin())) == [True, False]
    page = visit(samples.napkin(), scheme="dark")
    assert lightness(page) == [False, True]
    page.emulate_media(media="print")
    assert lightness(page) == [True, False]


def printed(page):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    done = subprocess.run(["pdftotext", "-raw", "-", "-"], input=page.pdf(), capture_output=True)
    return " ".join(done.stdout.decode().split())


def test_paper_has_the_graph_every_guard_and_the_folded_steps(visit):
    page, steps = visit(samples.study_effect(), depth=0), samples.study_effect().steps()
    paper = printed(page)
    assert paper.count("The causal graph") == 1 and "Kidney" in paper and "Next" not in paper
    assert paper.count("⊥") == sum(len(step.guards) for step in steps) > 3
    assert not page.is_visible("#step-1") and not page.locator(".printed").count()


def test_paper_has_a_figure_for_each_fault_and_each_reason(visit):
    assert printed(visit(samples.twice_wrong())).count("the path at fault") == 2
    paper = printed(visit(samples.refusal("latent").explanation))
    assert "whose response is needed" in paper and "to be measured" in paper
    assert "model 2" in printed(visit(samples.refusal("models").explanation))


def test_paper_has_the_stated_assumptions_and_their_uses(visit):
    paper = printed(visit(samples.late()))
    assert "assume monotonicity" in paper and "provided" in paper
    assert paper.count("instrument") > 1 and paper.count("⊥") == paper.count("instrument")
