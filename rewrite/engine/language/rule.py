"""A rule: an equation between two patterns, and the clauses under which it holds."""

from __future__ import annotations

from dataclasses import dataclass

from rewrite.engine.domain import Domain
from rewrite.engine.language.resolve import Clause, Expr, Resolver
from rewrite.engine.language.syntax import Fault, RuleSyntax
from rewrite.kernel.terms import Sort


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    left: Expr
    right: Expr
    clauses: tuple[Clause, ...]
    both_ways: bool
    sorts: dict[str, Sort]
    """The variables of the statement, which a step's substitution gives values."""
    places: dict[str, int]
    statement: str
    """The rule without its name and hints, in a standard spelling: all that the checker reads."""
    comment: str = ""
    minor: bool = False
    """Bookkeeping, which a derivation folds away by default."""

    @property
    def guards(self) -> list[Clause]:
        return [clause for clause in self.clauses if clause.word == "if"]


def resolve_rule(
    name: str, syntax: RuleSyntax, domain: Domain, comment: str = "", minor: bool = False
) -> Rule:
    """Raises an ExceptionGroup of every Fault in the rule."""
    resolver = Resolver(domain)
    left = resolver.pattern(syntax.left)
    resolver.foresee(syntax.clauses, left.variables())
    right = resolver.pattern(syntax.right)
    stated = [clause for clause in syntax.clauses if clause.kind != "choose"]
    clauses = [resolver.clause(clause, hints=False) for clause in stated]
    sorts = dict(resolver.sorts)
    clauses += (resolver.clause(c, hints=True) for c in syntax.clauses if c.kind == "choose")
    raise_all(resolver.faults)
    statement = " ".join(map(str, (syntax.left, syntax.arrow, syntax.right, *stated)))
    both_ways = syntax.arrow == "<=>"
    places = resolver.places
    return Rule(
        name, left, right, tuple(clauses), both_ways, sorts, places, statement, comment, minor
    )


def raise_all(faults: list[Fault]) -> None:
    if faults:
        raise ExceptionGroup("faults in a declaration", faults)
