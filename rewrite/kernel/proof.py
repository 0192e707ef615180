"""A proof as the checker takes it: a tree whose leaves are uses of rules."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from .context import Context, Evidence
from .terms import Term, Terms

Place = list[tuple[Term, int]]


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    statement: str
    """The rule without its name and hints: all that the checker reads. The rest is for display."""
    comment: str = ""
    minor: bool = False
    title: str = ""


@dataclass(slots=True)
class Node:
    """Rewrites `before` to `after`, at a place inside the term that the node's parent works on."""

    before: Term
    after: Term
    place: Place = field(default_factory=list)
    """The way down to `before`: each term passed, and which of its arguments is entered."""
    name: str = ""
    children: list[Node] = field(default_factory=list)
    backwards: bool = False
    """A step takes its rule from right to left; children lead from `after` to `before`."""
    rule: Rule | None = None
    substitution: dict[str, Any] = field(default_factory=dict)
    queries: list[tuple[str, list[Any]]] | None = None
    """What a step's guards asked, according to the file that it was read from."""
    claim: str = ""
    """`wrong` or `undecided`: somebody's step that no rule backs. `note` and `scene` show why."""
    note: str = ""
    """For a strategy, the phrase under which it is shown."""
    scene: Any = None


@dataclass
class Proof:
    context: Context
    root: Node
    evidence: Evidence | None = None


def plug(terms: Terms, place: Place, part: Term) -> Term:
    """The term at the top of a place, with `part` at its bottom."""
    for parent, position in reversed(place):
        part = terms.replace(parent, position, part)
    return part
