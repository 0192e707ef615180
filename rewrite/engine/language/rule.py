"""A rule: an equation between two patterns, and the clauses under which it holds."""

from __future__ import annotations

from dataclasses import dataclass

from rewrite.engine.language.outline import Section
from rewrite.engine.language.resolve import Clause, Expr, Resolver
from rewrite.engine.language.syntax import Fault, RuleSyntax
from rewrite.kernel import proof
from rewrite.kernel.terms import Sort


@dataclass(frozen=True, eq=False, kw_only=True)
class Rule(proof.Rule):
    """What the matcher needs, beside the statement that the checker reads for itself."""

    left: Expr
    right: Expr
    clauses: tuple[Clause, ...]
    both_ways: bool
    sorts: dict[str, Sort]
    """The variables of the statement, which a step's substitution gives values."""
    places: dict[str, int]


def resolve_rule(section: Section, syntax: RuleSyntax, resolver: Resolver) -> Rule:
    """Raises an ExceptionGroup of every Fault in the rule."""
    left = resolver.pattern(syntax.left)
    resolver.foresee(syntax.clauses, left.variables())
    right = resolver.pattern(syntax.right)
    stated = [clause for clause in syntax.clauses if clause.kind != "choose"]
    clauses = [resolver.clause(clause, hints=False) for clause in stated]
    sorts = dict(resolver.sorts)
    clauses += (resolver.clause(c, hints=True) for c in syntax.clauses if c.kind == "choose")
    raise_all(resolver.faults)
    return Rule(
        section.name,
        syntax.statement(),
        section.comment,
        "minor" in section.flags,
        section.title,
        left=left,
        right=right,
        clauses=tuple(clauses),
        both_ways=syntax.arrow == "<=>",
        sorts=sorts,
        places=resolver.places,
    )


def raise_all(faults: list[Fault]) -> None:
    if faults:
        raise ExceptionGroup("faults in a declaration", faults)
