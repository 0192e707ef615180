"""The limits on a graph's nesting and size."""

import pytest

from rewrite import limits
from rewrite.errors import InputError
from rewrite.notation.graphs import parse_graph


@pytest.mark.parametrize(
    ("start", "opening"),
    [
        ("dag ", "{"),
        ("digraph ", "{"),
        ("graph [ ", "a [ "),
        ("<graphml>", "<a>"),
        ("y ~ ", "("),
        ("network n ", "{"),
    ],
)
def test_deep_nesting_is_refused(start, opening):
    with pytest.raises(InputError, match=f"deeper than the limit of {limits.NESTING}"):
        parse_graph(start + opening * 50_000)


@pytest.mark.parametrize("kind", ["dag", "digraph"])
def test_groups_that_multiply_past_the_limit_are_refused(kind):
    tails, heads = (" ".join(f"{side}{at}" for at in range(1001)) for side in "ab")
    with pytest.raises(InputError, match="limit of 1,000,000 edges"):
        parse_graph(f"{kind} {{ {{{tails}}} -> {{{heads}}} }}")


@pytest.mark.parametrize("frame", ["{}", "dag {{ {} }}", "digraph {{ {} }}"])
def test_a_chain_of_5000_nodes_is_in_bounds(frame):
    graph = parse_graph(frame.format(" -> ".join(f"v{at}" for at in range(5000))))
    assert len(graph.directed) == 4999
