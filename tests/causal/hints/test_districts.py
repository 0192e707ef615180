import pytest

import rewrite
from rewrite.causal.hints.districts import View

NAPKIN = "W -> Z -> X -> Y; W <-> X; W <-> Y"


def view_of(text, kept):
    graph = rewrite.read_graph(text)
    return graph, View(graph, graph.mask(kept))


@pytest.mark.parametrize(
    ("text", "kept", "districts"),
    [
        (NAPKIN, "WZXY", {"WXY", "Z"}),
        ("X <- U -> Y", "UXY", {"U", "X", "Y"}),
        ("X <- U -> Y", "XY", {"XY"}),
        ("X -> U <- Y", "XY", {"X", "Y"}),
    ],
)
def test_a_hidden_common_cause_joins_districts(text, kept, districts):
    graph, view = view_of(text, kept)
    assert {"".join(sorted(graph.named(one))) for one in view.districts(view.kept)} == districts


@pytest.mark.parametrize(("kept", "hedge"), [("XMY", None), ("XY", (["X", "Y"], ["Y"]))])
def test_hiding_the_front_door_leaves_a_hedge(kept, hedge):
    graph, view = view_of("X -> M -> Y; X <-> Y", kept)
    found = view.hedge(graph.mask("Y"), graph.mask("X"))
    assert (found and tuple(map(graph.named, found))) == hedge
