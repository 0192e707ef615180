"""The rule that a wrong step resembles, and why its guard does not allow the step."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rewrite.causal.probability import CausalWorld
from rewrite.engine.derivation import unfold
from rewrite.engine.meeting import Meeting, Pair, differing_parts
from rewrite.explain.guards import asked, objection
from rewrite.kernel.proof import Node
from rewrite.tasks.setting import Setting

_SEARCH_STEPS = 1500
# Without guards almost any two formulas are connected, so a longer way is no resemblance.
_MOST_RULES = 3


class _Credulous(CausalWorld):
    """Takes any two sets for separated. Nothing found here becomes part of a proof."""

    def separated(self, a: int, b: int, given: int, *cuts: int) -> bool:
        return True


def near_miss(setting: Setting, ends: Pair) -> str:
    """`rule 2 needs Y ⊥ X once the edges out of X are cut, but X <-> Y is open`, or nothing."""
    world, book = setting.world, setting.book
    _, parts = differing_parts(ends)
    meeting = Meeting(_Credulous.sharing_terms(world), parts)
    for starts in meeting.forms(book.call("equal.cheap-starts")):
        meeting.search(book.call("equal.moves", book.any_added), starts, _SEARCH_STEPS)
    if meeting.proof is None:
        return ""
    steps = list(_major_steps(unfold(world.terms, parts[0], meeting.proof)))
    objections = [text for step in steps if (text := _objection(world, step))]
    # Several false steps among true ones are the search's invention, not the author's.
    if 0 < len(steps) <= _MOST_RULES and len(objections) in (1, len(steps)):
        return objections[0]
    return ""


def _objection(world: CausalWorld, step: Node) -> str:
    found = next(filter(None, (objection(world, query) for query in asked(world, step))), "")
    return found and f"{re.sub(r'^rule-(?=[0-9])', 'rule ', step.name)} needs {found}"


def _major_steps(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        if node.rule and not node.rule.minor:
            yield node
        yield from _major_steps(node.children)
