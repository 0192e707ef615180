"""Why a query is not identifiable, as one would tell a co-author, with what to point at."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rewrite.causal.graphs.graph import Graph, union
from rewrite.causal.state import CausalState, probabilities
from rewrite.explain.scenes import Scene, edges_among
from rewrite.kernel.terms import Term

NOT_IDENTIFIABLE = "not identifiable"
_NO_DATA = "No amount of data on the same variables would tell them apart."
# What keeps a source from yielding a district, and what the nodes at fault are.
_SHORTFALLS = {
    "acts": ("sets {1} by an action, so it does not show how {0} would come about", "set by it"),
    "differs": ("is of a population in which {0} may come about otherwise", "what differs"),
    "hedge": ("cannot tell the causes of {0} from the confounding with {1}", "confounded with it"),
}


class Outcome(NamedTuple):
    """A node in some worlds."""

    node: int
    worlds: Term


class Point(NamedTuple):
    """One paragraph: words and formulas in turn."""

    parts: Sequence[str | Term | Outcome]
    scene: Scene | None = None


class Obstacle(NamedTuple):
    reason: str
    """In one line, as the command gives it."""
    points: Sequence[Point]
    is_numerical: bool = False
    models: Sequence[Sequence[Mapping[str, Any]]] = ()
    """Two models that differ on the query, each as a list of tables."""


def in_words(names: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def hedge_reason(graph: Graph, outer: int, inner: int) -> str:
    return f"{braced(graph, outer)} and {braced(graph, inner)} form a hedge"


def braced(graph: Graph, nodes: int) -> str:
    return f"{{{', '.join(graph.named(nodes))}}}"


def hedged(state: CausalState, query: Term, outer: int, inner: int) -> Obstacle:
    """The obstacle that a trace's own hedge is."""
    actions = 0
    for term in probabilities(query):
        actions |= state.symbols.nodes(term.args[1])
    point = hedge(state.graph, outer, inner, actions)
    return Obstacle(hedge_reason(state.graph, outer, inner), [point])


def hedge(graph: Graph, outer: int, inner: int, actions: int) -> Point:
    causes, effects, group = (_named(graph, one) for one in (outer & actions, inner, outer))
    words = (
        f"The query depends on how {effects} would respond to setting {causes}. But hidden "
        f"common causes link {group}, and adjusting for other nodes cannot undo that: such a "
        "group is called a hedge. Two models can then agree on every observed probability and "
        f"still differ on the query. {_NO_DATA}"
    )
    scene = Scene(
        {"left": graph.named(inner), "right": graph.named(outer & ~inner)},
        edges_among(graph.directed, graph, outer),
        edges_among(graph.bidirected, graph, outer),
        legend={
            "left": "whose response is needed",
            "right": "confounded with it",
            "edges": "the hedge",
        },
    )
    return Point([words], scene)


def recanting(
    graph: Graph, witness: int, actions: int, outcomes: int, both: list[Outcome]
) -> Point:
    start = f"The query needs {_named(graph, witness)} in two worlds at once, as "
    end = (
        " for the same unit, which makes it a recanting witness. A unit shows at most one of the "
        "two, so not even an experiment shows how they go together."
    )
    before = graph.descendants(actions) & graph.ancestors(witness)
    after = graph.descendants(witness) & graph.ancestors(outcomes)
    scene = Scene(
        {"left": graph.named(witness), "right": graph.named(actions & before & ~witness)},
        [edge for side in (before, after) for edge in edges_among(graph.directed, graph, side)],
        legend={"left": "the witness", "right": "set by an action", "edges": "paths through it"},
    )
    return Point([start, both[0], " and as ", both[1], end], scene)


def two_values(graph: Graph, district: int, node: int) -> Point:
    name = _named(graph, node)
    words = (
        f"The query needs {_named(graph, district)} with {name} at two values at once. Hidden "
        "causes tie these together as one district, so they cannot be learned apart, and no unit "
        f"is ever seen with {name} at both values."
    )
    scene = Scene(
        {"left": graph.named(district & ~node), "right": [name]},
        [(name, child) for child in graph.named(union(graph.children, node) & district)],
        edges_among(graph.bidirected, graph, district),
        legend={"left": "the district", "right": "needed at two values", "edges": "what ties them"},
    )
    return Point([words], scene)


def gap(graph: Graph, district: int, reasons: Mapping[Term, tuple[str, int]]) -> list[Point]:
    """The district, and then what keeps each source from yielding it."""
    words = (
        f"The query depends on the way in which {_named(graph, district)} would come about, "
        "given the direct causes. Only a single source could show that for the whole of such a "
        "district, and none does."
    )
    own, legend = {"left": graph.named(district)}, {"left": "the district"}
    ties = edges_among(graph.bidirected, graph, district)
    points = [Point([words], Scene(own, [], ties, legend=legend | {"edges": "what ties it"}))]
    for source, (kind, nodes) in reasons.items():
        shortfall, caption = _SHORTFALLS[kind]
        nodes &= ~district if kind == "hedge" else -1
        among = district | nodes
        scene = Scene(
            {"left": graph.named(district & ~nodes), "right": graph.named(nodes)},
            edges_among(graph.directed, graph, among) if kind == "differs" else [],
            edges_among(graph.bidirected, graph, among) if kind == "hedge" else [],
            legend=legend | {"right": caption, "edges": "what is at fault"},
        )
        words = shortfall.format(_named(graph, district), _named(graph, nodes))
        points.append(Point([source, f" {words}."], scene))
    return points


def two_models(used: Graph, where: str, values: Sequence[float]) -> Point:
    words = (
        "Two models of this graph give the same known distributions, up to rounding. Yet"
        f"{where} the query is {values[0]:.5g} in one and {values[1]:.5g} in the other. {_NO_DATA}"
    )
    legend = {"edges": "the edges that the two models use"}
    return Point([words], Scene({}, used.directed, used.bidirected, legend=legend))


def two_populations(first: str, second: str) -> Obstacle:
    """From stated assumptions, where the query has these values in two models."""
    values = f"the query is {first} in one and {second} in the other"
    reason = (
        "two models meet every assumption and agree on all that is observed, "
        f"but {values} (the evidence is numerical)"
    )
    words = (
        "Two populations both meet every assumption, and everything that can be observed has the "
        f"same distribution in both. Yet {values}. {_NO_DATA} It takes a further assumption."
    )
    return Obstacle(reason, [Point([words])], is_numerical=True)


def _named(graph: Graph, nodes: int) -> str:
    return in_words(graph.named(nodes) or ["nothing"])
