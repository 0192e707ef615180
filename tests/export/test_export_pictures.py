"""The derivation tree and the causal graph, drawn by Graphviz."""

import importlib.util
import re
import shutil
import sys
from itertools import combinations
from random import Random
from xml.etree import ElementTree

import export_samples as samples
import pytest

import rewrite
from rewrite.causal.graphs.graph import Graph
from rewrite.errors import InputError
from rewrite.export import tree
from rewrite.export.drawing import draw_graph

needs_graphviz = pytest.mark.skipif(
    not (shutil.which("dot") or importlib.util.find_spec("pygraphviz")),
    reason="neither dot nor pygraphviz is installed",
)
SIGNATURES = {"svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF"}


def drawn_text(svg):
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return " ".join("".join(text.itertext()) for text in texts).replace("\xa0", " ")


def boxes(derivation, **settings):
    return re.findall(r"^\tn\d+ \[.*", derivation.render("dot", **settings).decode(), re.MULTILINE)


@pytest.fixture(params=["dot", "pygraphviz"])
def renderer(request, monkeypatch):
    if request.param == "pygraphviz":
        pytest.importorskip("pygraphviz")
        monkeypatch.setenv("PATH", "")
    elif not shutil.which("dot"):
        pytest.skip("dot is not installed")


def test_lemmas_are_inner_nodes_and_steps_are_leaves():
    source = samples.short().render("dot").decode()
    parents = set(re.findall(r"(n\d+) -> ", source))
    inner = "".join(box for box in boxes(samples.short()) if box.split()[0] in parents)
    leaves = [box for box in boxes(samples.short()) if box.split()[0] not in parents]
    assert "Theorem 1" in inner and "P(Z, Y | W, X) P(X | W) P(W) = P(W, X, Z, Y)" in inner
    assert "theorem-1" not in source
    assert "theorem-1" in samples.short().render("dot", all_steps=True, depth=99).decode()
    assert len(leaves) == len(samples.short().steps())
    assert "1. insert" in leaves[0] and "Z ⊥ W | X" in leaves[0]
    assert "Σ<SUB>W,X</SUB>" in source and "\\sum" not in source


def test_a_long_proof_is_folded_unless_a_depth_is_given():
    long = samples.chain(32)
    assert 3 < len(boxes(long)) <= 40
    assert len(boxes(long, depth=0)) == 1
    assert len(boxes(long, depth=99)) > len(long.steps()) > 50
    assert "V₃₁" in boxes(long, depth=0)[0]


@pytest.mark.parametrize("depth", [0, 1, None])
def test_a_wrong_step_shows_with_its_note_at_any_depth(depth):
    source = samples.wrong_audit().render("dot", depth=depth).decode()
    assert "step 2 is wrong" in source and "rule 2 needs" in source


@pytest.mark.parametrize("format", SIGNATURES)
def test_each_format_is_drawn_and_alike_every_time(renderer, format):
    picture = samples.short().render(format)
    assert picture.startswith(SIGNATURES[format])
    assert picture == samples.short().render(format)
    assert not re.search(rb"CreationDate \(D:2", picture)


def test_a_line_with_subscripts_is_one_text_in_svg(renderer):
    svg = samples.short().render("svg")
    assert b"baseline-shift" not in svg
    assert "ΣW,X P(Y | W, X, Z)" in drawn_text(svg)


def test_odd_names_and_text_stay_text(renderer):
    text = drawn_text(samples.odd_names().render("svg", depth=99))
    assert [name for name in samples.ODD_NAMES if name not in text] == []
    text = drawn_text(samples.odd_text().render("svg"))
    assert "undecided" in text and samples.ODD_TEXT[:66] in text


def test_without_graphviz_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    with pytest.raises(InputError, match=r"pip install 'causal-rewrite\[pictures\]'"):
        samples.short().render("svg")
    assert samples.short().render("dot").startswith(b"digraph")


@pytest.mark.parametrize(
    "names",
    [
        ["X", "Z_1", "Y"],
        ["1", "2", "n3"],
        ["node", "Edge", 'a "b"', "é 中"],
        [*samples.ODD_NAMES, "a\\nb", "\\N", "<b>"],
    ],
)
def test_a_drawn_graph_reads_back(names):
    graph = Graph([*names, "0"], [(names[0], n) for n in names[1:]], [(names[0], names[1])])
    again = rewrite.read_graph(draw_graph(graph, "graph.DOT").decode())
    assert repr(again) == repr(graph)
    assert not again.notices


@needs_graphviz
def test_a_drawn_graph_shows_odd_names():
    graph = rewrite.read_graph(samples.chain_graph(samples.ODD_NAMES))
    text = drawn_text(draw_graph(graph, "graph.svg"))
    assert [name for name in samples.ODD_NAMES if name not in text] == []


def test_a_graph_is_drawn_only_as_a_picture():
    with pytest.raises(InputError, match=r"graph\.html.*\.dot, \.svg, \.png, \.pdf"):
        draw_graph(Graph(["X"]), "graph.html")


def test_the_tree_has_the_causal_graph_with_the_path_at_fault():
    source = samples.wrong_audit().render("dot").decode()
    edges = re.findall(r"v\d+ -> v\d+.*", source)
    assert len(edges) == 4
    assert ["dashed" in edge for edge in edges if "penwidth" in edge] == [True]
    assert (
        "2 of its 32 nodes"
        in rewrite.equal(
            "P(V_1|do(V_0))", "P(V_1|V_0)", samples.chain_graph([f"V_{at}" for at in range(32)])
        )
        .derivation.render("dot")
        .decode()
    )


@needs_graphviz
def test_a_dense_causal_graph_is_drawn_beside_the_tree():
    random = Random(1)
    for _ in range(12):
        pairs = list(combinations([f"V{number}" for number in range(14)], 2))
        edges = [f"{a} {arrow} {b}" for arrow in ("->", "<->") for a, b in random.sample(pairs, 30)]
        graph = "; ".join(["A -> B", *edges])
        picture = rewrite.simplify("sum_A P(B | A) P(A)", graph).derivation.render("svg")
        assert "causal graph" in drawn_text(picture)


@needs_graphviz
def test_steps_are_drawn_from_the_top_down():
    picture = ElementTree.fromstring(samples.chain(8).render("svg", depth=99))
    heights = {
        int(number[1]): float(text.get("y"))
        for text in picture.iter("{http://www.w3.org/2000/svg}text")
        if (number := re.match(r"(\d+)\.\s", "".join(text.itertext())))
    }
    assert len(heights) > 5
    assert sorted(heights, key=heights.get) == sorted(heights)


def test_a_step_says_how_many_of_its_guards_are_left_out(monkeypatch):
    derivation = rewrite.identify("P(Y|do(X))", "Z -> X -> Y; Z -> Y").derivation
    assert "more" not in "".join(boxes(derivation))
    monkeypatch.setattr(tree, "_GUARDS", 1)
    assert "and 1 more" in "".join(boxes(derivation))


def test_the_tree_of_a_no_has_its_reason_and_no_equation():
    source = samples.refusal("hedge").explanation.render("dot").decode()
    assert "The query depends on how Y would respond" in source
    assert " = " not in source and source.count("penwidth") == 2
