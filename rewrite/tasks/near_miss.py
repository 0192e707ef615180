"""The rule that a wrong step resembles, and why its guard does not allow the step."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rewrite.causal.probability import CausalWorld
from rewrite.engine.derivation import Node, unfold
from rewrite.engine.instances import Instance
from rewrite.engine.meeting import Meeting, Pair, differing_parts
from rewrite.explain.guards import path_against, separation
from rewrite.tasks.setting import Setting

_SEARCH_STEPS = 1500
# Without guards almost any two formulas are connected, so a longer way is no resemblance.
_MOST_RULES = 3


class _Credulous(CausalWorld):
    """Takes any two sets for separated. Nothing found here becomes part of a proof."""

    def separated(self, a: int, b: int, given: int, cut_in: int, cut_out: int) -> bool:
        return True


def near_miss(setting: Setting, ends: Pair) -> str:
    """`rule 2 needs Y ⊥ X once the edges out of X are cut, but X <-> Y is open`, or nothing."""
    world, book = setting.world, setting.book
    _, parts = differing_parts(ends)
    meeting = Meeting(_Credulous.sharing_terms(world), parts)
    gathered = meeting.apply(book.call("equal.gather"), parts, _SEARCH_STEPS)
    meeting.search(book.call("equal.moves", book.any_added), gathered, _SEARCH_STEPS)
    if meeting.proof is None:
        return ""
    steps = list(_major_steps(unfold(world.terms, parts[0], meeting.proof)))
    objections = [text for step in steps if (text := _objection(world, step))]
    # Several false steps among true ones are the search's invention, not the author's.
    if 0 < len(steps) <= _MOST_RULES and len(objections) in (1, len(steps)):
        return objections[0]
    return ""


def _objection(world: CausalWorld, step: Node) -> str:
    instance = Instance(world, step.substitution)
    for name, sets in map(instance.query, step.rule.guards if step.rule else ()):
        if name == "separated" and (path := path_against(world, sets)):
            rule = re.sub(r"^rule-(?=\d)", "rule ", step.name)
            return f"{rule} needs {separation(world, sets)}, but {path} is open"
    return ""


def _major_steps(nodes: list[Node]) -> Iterator[Node]:
    for node in nodes:
        if node.rule and not node.rule.minor:
            yield node
        yield from _major_steps(node.children)
