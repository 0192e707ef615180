"""Arranges a proof from stated assumptions as a textbook gives it: one law to a step.

Between two steps the formula is taken out of the prover's normal form and back, by rules. The
outcome counts only if the checker accepts it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from rewrite.engine.derivation import run, unfold
from rewrite.explain.guards import asked
from rewrite.explain.moves import LAW
from rewrite.kernel.checker import check
from rewrite.kernel.proof import Node, Proof
from rewrite.kernel.terms import Term
from rewrite.stated.proving import MOVE, call, survey
from rewrite.stated.state import StatedState, own_name

# Of bookkeeping alone, the first of these that a step does gives it its title.
_BOOKKEEPING = ("definition of the covariance", "one term for each value", "linearity")


def as_written(state: StatedState, proof: Proof) -> Proof:
    root, moves = proof.root, list(_moves(proof.root))
    if not moves or any(move.name != MOVE for move in moves):
        return proof
    own = state.assuming(state.assumptions)
    survey(own, root.before, root.after)
    ways = [_to_written(own, move.after) for move in moves[:-1]]
    ways = [Node(root.before, root.before), *ways, Node(root.after, root.after)]
    groups: list[tuple[int, str]] = []  # Where each starts, and its title.
    for at, move in enumerate(moves):
        title = _title(state, move)
        if not groups:
            groups.append((at, title))
        elif ways[at].after is ways[groups[-1][0]].after:  # So far it has shown no change.
            groups[-1] = groups[-1][0], title or groups[-1][1]
        elif {title, groups[-1][1]} == {"cases", "substitution"}:  # Each case puts in its value.
            groups[-1] = groups[-1][0], "cases"
        elif title and title != groups[-1][1] and ways[at + 1].after is not ways[at].after:
            groups.append((at, title))
    steps = []
    for (start, title), (stop, _) in zip(groups, [*groups[1:], (len(moves), "")], strict=True):
        first, last, title = ways[start], ways[stop], title or "cases"
        children = [_turned(first), *moves[start:stop], last]
        name = LAW + title.replace(" ", "-")
        steps.append(Node(first.after, last.after, [], name, children, note=title))
    arranged = replace(proof, root=replace(root, children=steps))
    return proof if check(arranged).fault else arranged


def _moves(parent: Node) -> Iterator[Node]:
    """From left to right, though those of the right side were found from its end."""
    for node in parent.children:
        if node.backwards and not node.name and not node.place:
            yield from map(_turned, reversed(node.children))
        else:
            yield node


def _turned(node: Node) -> Node:
    return replace(node, before=node.after, after=node.before, backwards=not node.backwards)


def _to_written(state: StatedState, term: Term) -> Node:
    record = run(call("written"), state, term)
    if record is None or state.stop:
        return Node(term, term)
    return Node(term, record[0], children=unfold(state.terms, term, record, named=False))


def _title(state: StatedState, move: Node) -> str:
    """The assumptions that it uses by their names, or else its laws. A respelling has none."""
    steps = list(_steps(move))
    cited = []
    for step in steps:
        for name, (claim, *_) in asked(state, step)[:1]:
            if name == "stated" and step.rule:
                source = state.context.source(claim)
                cited.append((source and own_name(source)) or step.rule.title)
    rules = [step.rule for step in steps if step.rule]
    laws = [rule.title for rule in rules if not rule.minor]
    if "consistency" in laws or "cases" in laws:
        laws = [law for law in laws if law not in ("substitution", "taking out what is known")]
    minor = [title for title in _BOOKKEEPING if any(rule.title == title for rule in rules)]
    cleared = state.context.algebra.cleared
    if any(step.name == "algebra" and cleared(step.before, step.after) for step in steps):
        minor = []
    if not (cited or laws) and any(rule.name == "binary" for rule in rules):
        return ""
    is_named = any(rule.name == "definition" for rule in rules)
    return ", ".join(
        dict.fromkeys(cited or laws or minor[:1] or ["definition" if is_named else "algebra"])
    )


def _steps(node: Node) -> Iterator[Node]:
    for child in node.children:
        yield from [child] if child.rule else _steps(child)
