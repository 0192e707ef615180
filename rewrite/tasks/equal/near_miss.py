"""Why two formulas differ, as a teacher would say it: which path is open that must not be."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState
from rewrite.engine.derivation import unfold
from rewrite.engine.meeting import Meeting, Pair, differing_parts
from rewrite.explain.criteria import broken_criterion
from rewrite.explain.guards import asked, objection
from rewrite.explain.paths import telling_path
from rewrite.explain.potential import exchanges
from rewrite.explain.scenes import Objection
from rewrite.kernel.probability.signature import WORLD, WORLDS
from rewrite.kernel.proof import Node
from rewrite.notation.formulas.text import Text
from rewrite.tasks.shared.setting import Setting

_SEARCH_STEPS = 300
# Without guards almost any two formulas are connected, so a longer way is no resemblance.
_MOST_RULES = 3
_LARGEST = 80
_SUBJECTS = {
    "chain rule": "this use of the chain rule",
    "independence": "dropping a condition",
    "conditional probability": "this conditional probability",
}


class _Credulous(CausalState):
    """Takes any two sets for separated. Nothing found here becomes part of a proof."""

    def separated(self, a: int, b: int, given: int, *cuts: int) -> bool:
        return True


def near_miss(setting: Setting, ends: Pair, subgraph: Graph) -> Objection:
    """The formulas are known to differ in the subgraph, so the path is looked for there first."""
    subgraph = copy(subgraph)
    subgraph._unprojected = setting.state.graph._unprojected  # Paths show the latent nodes.
    _, parts = differing_parts(ends)
    if any(part.head in (WORLD, WORLDS) for part in parts):
        parts = ends
    return next(filter(None, _reasons(setting, subgraph, ends, parts)), Objection(""))


def _reasons(
    setting: Setting, subgraph: Graph, ends: Pair, parts: Pair
) -> Iterator[Objection | None]:
    """From the most particular to the most general."""
    whole = setting.state
    sparse = CausalState.sharing_terms(whole, subgraph)
    in_sparse, in_whole = (Text(state, setting.spelling) for state in (sparse, whole))
    for graph in (subgraph, whole.graph):
        yield broken_criterion(whole, graph, parts)
    for guard in exchanges(in_whole, parts):
        if replace(guard, text=in_sparse).path() and (found := guard.objection()):
            yield found._replace(words=f"exchangeability needs {found.words}")
    steps = _resembled(setting, parts) if parts[0].size + parts[1].size <= _LARGEST else []
    for style in (in_sparse, in_whole):
        objections = [one for step in steps if (one := _objection(whole, style, step))]
        # Several false steps among true ones are the search's invention, not the author's.
        if objections and len(objections) in (1, len(steps)):
            yield objections[0]
    yield telling_path(whole, subgraph, ends)


def _resembled(setting: Setting, parts: Pair) -> list[Node]:
    """The few steps that would lead from one part to the other, but for their guards."""
    state, book = setting.state, setting.book
    meeting = Meeting(_Credulous.sharing_terms(state), parts)
    for starts in meeting.forms(book.call("equal.cheap-starts")):
        meeting.search(book.call("equal.moves", book.any_added), starts, _SEARCH_STEPS)
    if meeting.proof is None:
        return []
    steps = list(_major_steps(unfold(state.terms, parts[0], meeting.proof)))
    return steps if len(steps) <= _MOST_RULES else []


def _objection(whole: CausalState, style: Text, step: Node) -> Objection | None:
    found = next(filter(None, (objection(style, query) for query in asked(whole, step))), None)
    title = step.rule.title if step.rule and step.rule.title else step.name
    return found and found._replace(words=f"{_SUBJECTS.get(title, title)} needs {found.words}")


def _major_steps(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        if node.rule and not node.rule.minor:
            yield node
        yield from _major_steps(node.children)
