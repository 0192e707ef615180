"""Substitution: the value of a pattern or a clause once every variable has one. No search."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from rewrite.engine.language.resolve import Clause, Expr
from rewrite.engine.language.rule import Rule
from rewrite.engine.world import World
from rewrite.kernel.symbols import IllFormed
from rewrite.kernel.terms import Sort, Term


class Instance:
    """A substitution in a world. `functions` stand in for the host functions of their names."""

    def __init__(
        self,
        world: World,
        values: Mapping[str, Any],
        functions: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        self.world = world
        self.values = values
        self.functions = functions or {}

    def value(self, expr: Expr, disjoint: bool = False) -> Any:
        """With `disjoint`, as on a rule's left, the parts of a `+` may not overlap."""
        kind = expr.kind
        if kind == "variable":
            return self.values[expr.value]
        if kind == "+":
            union = 0
            for arg in expr.args:
                part = self.value(arg)
                if disjoint and union & part:
                    raise IllFormed("the parts of a + overlap")
                union |= part
            return union
        args = [self.value(arg, disjoint and kind == "build") for arg in expr.args]
        match kind:
            case "build":
                return self.world.terms.make(expr.value, tuple(args))
            case "call":
                return self.functions.get(expr.value.name, expr.value.call)(self.world, *args)
            case "-":
                return args[0] & ~args[1]
            case "&":
                return args[0] & args[1]
            case "rename":
                return self.world.terms.substitute(*args)
        return not args[0]

    def lacking(self, rule: Rule) -> str | None:
        """The first of the rule's variables that has no value of its sort."""
        for variable, sort in rule.sorts.items():
            if not isinstance(self.values.get(variable), Term if sort is Sort.TERM else int):
                return variable
        return None

    def sides(self, rule: Rule) -> tuple[Term, Term]:
        return self.value(rule.left, disjoint=True), self.value(rule.right)

    def meets(self, clause: Clause) -> bool:
        """Whether a guard is true, or a `let` has the value that it states. Hints ask nothing."""
        if clause.word == "let":
            return bool(self.value(clause.value) == self.values[clause.variable])
        return clause.word == "choose" or bool(self.value(clause.value))

    def query(self, guard: Clause) -> tuple[str, list[Any]]:
        """The question that a guard asks: its function's name, and the arguments."""
        negated = guard.value.kind == "not"
        call = guard.value.args[0] if negated else guard.value
        return "not " * negated + call.value.name, [self.value(arg) for arg in call.args]
