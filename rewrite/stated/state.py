"""The state of a run in the theory of means: its variables, and what the author has stated."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from decimal import Decimal
from enum import IntEnum
from functools import cached_property
from typing import Any

from rewrite.causal.graphs.graph import Graph
from rewrite.engine.primitives import Strategy
from rewrite.engine.state import DEFAULT_BUDGET, State
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM, constant, negated, number
from rewrite.kernel.declarations import declaring
from rewrite.kernel.expectation.context import THEORY, Assumption, StatedContext
from rewrite.kernel.expectation.signature import (
    ACTION,
    COMPARISONS,
    COVARIANCE,
    EQ,
    EQUAL,
    INDEPENDENT,
    RATIO,
    VALUE,
    VARIABLE,
    WITHIN,
    listed,
    variable,
)
from rewrite.kernel.graph import Diagram
from rewrite.kernel.symbols import is_number
from rewrite.kernel.terms import Term, subterms


class Stage(IntEnum):
    """How far formulas are taken apart. rules/stated/moments.rules describes each."""

    TEXTBOOK, CASES, COMPLEMENTS = range(3)


_TURNED = {"<": ">", "<=": ">="}


class StatedState(State):
    """With a graph, the variables are its nodes. The methods build the terms that authors write."""

    def __init__(
        self,
        variables: Sequence[str] | Graph,
        values: Mapping[str, Sequence[str]] | None = None,
        budget: int = DEFAULT_BUDGET,
        effort: int = 1,
        timeout: float | None = None,
    ) -> None:
        self.graph = variables if isinstance(variables, Graph) else None
        names = variables.nodes if isinstance(variables, Graph) else variables
        super().__init__(THEORY, names, budget, effort, timeout)
        self.index = {name: at for at, name in enumerate(names)}
        # What the prover has seen of the question, for its hints.
        self.call: Callable[..., Strategy]
        self.stage = Stage.TEXTBOOK
        self.causes: dict[int, list[int]] = {}
        """For each variable, those that some world sets for it, the earliest first."""
        self.at_values = 0
        """The variables that are summed over or set, and the declared ones that an event names."""
        self.levels: list[Term] = []
        self.factors = 0
        """The variables that the author computes with."""
        self.facts: dict[Any, Any] = {}
        """What the hints have worked out that no assumption changes."""
        for name, own in (values or {}).items():
            if not all(map(is_number, own)):
                raise InputError(f"with stated assumptions the values of {name} must be numbers")
            self.symbols.declare(self.index[name], own)

    @cached_property
    def context(self) -> StatedContext:
        diagram = Diagram(self.graph.parents, self.graph.siblings) if self.graph else None
        return StatedContext(self.theory, self.terms, diagram)

    @property
    def assumptions(self) -> list[Assumption]:
        return self.context.assumptions

    def assuming(self, assumptions: Iterable[Assumption]) -> StatedState:
        """A state for the same terms under other assumptions, with no provisos, on one clock."""
        other = copy(self)
        other.context, other.memo, other.stop, other.spent = copy(self.context), {}, None, 0
        other.context.assumptions, other.context.provisos = list(assumptions), []
        return other

    def note_values(self, *terms: Term) -> None:
        """A number that a variable is set to, or said to equal, is one of its values."""
        among = self.context.among
        for part in (part for term in terms for part in subterms(term)):
            if part.head is ACTION or (part.head is EQ and part.args[0].head is VARIABLE):
                node = (
                    part.args[0] if part.head is ACTION else part.args[0].args[0]
                ).bit_length() - 1
                value = constant(part.args[1])
                if value is not None and node not in self.symbols.declared:
                    digits = f"{Decimal(value.numerator) / value.denominator:f}"
                    among[node] = among.get(node, 0) | self.symbols.symbol(node, f"={digits}")

    # Terms

    def variable(self, name: str, actions: Mapping[str, Term] | None = None) -> Term:
        world = {1 << self.index[cause]: to for cause, to in (actions or {}).items()}
        return variable(self.terms, 1 << self.index[name], world)

    def value(self, name: str, primes: str = "") -> Term:
        """The symbol `a`, or `a'`, for a value of the variable A."""
        return self.terms.make(VALUE, (self.symbols.symbol(self.index[name], primes),))

    def total(self, values: Iterable[Term], term: Term) -> Term:
        """The sum over some value symbols."""
        return self.terms.make(SUM, (sum({one.args[0] for one in values}), term))

    def product(self, *factors: Term) -> Term:
        return self.terms.combine(PRODUCT, factors)

    def plus(self, *summands: Term) -> Term:
        return self.terms.combine(PLUS, summands)

    def minus(self, a: Term, b: Term) -> Term:
        return self.plus(a, negated(self.terms, b))

    def ratio(self, top: Term, bottom: Term) -> Term:
        return self.terms.make(RATIO, (top, bottom))

    def event(self, a: Term, sign: str, b: Term) -> Term:
        """The indicator of `a = b`, or likewise with `!=`, `>`, `>=`, `<` or `<=`."""
        sides = (b, a) if sign in _TURNED else (a, b)
        return self.terms.make(COMPARISONS[_TURNED.get(sign, sign)], sides)

    def mean(self, term: Term, events: Iterable[Term] = (), given: Iterable[Term] = ()) -> Term:
        """A probability is the mean of a product of events."""
        return self.terms.make(WITHIN, (self.product(*events), term, listed(self.terms, given)))

    def covariance(
        self, a: Term, b: Term, events: Iterable[Term] = (), given: Iterable[Term] = ()
    ) -> Term:
        return self.terms.make(COVARIANCE, (a, b, self.product(*events), listed(self.terms, given)))

    def function(self, name: str, *args: Term) -> Term:
        """A call of an arbitrary function. With no arguments, a constant."""
        context, sorts = self.context, f"({', '.join(['term'] * len(args))})" * bool(args)
        if name not in context.theory.declared:
            self.theory = context.theory = declaring(context.theory, [f"operator {name}{sorts}"])
        head = context.theory.declared[name].head
        if head.unfold or len(head.sorts) != len(args) or name in self.index:
            raise InputError(f"{name} has another meaning already")
        return self.terms.make(head, args)

    def named(self, name: str, args: Sequence[Term], meaning: Term) -> Term:
        """One call of a name that the author has defined, such as `e(X)`."""
        call = self.context.let(name, tuple(args), meaning)
        self.theory = self.context.theory
        return call

    # Claims

    def independence(
        self,
        a: Iterable[Term],
        b: Iterable[Term],
        events: Iterable[Term] = (),
        given: Iterable[Term] = (),
    ) -> Term:
        left, right, others = (listed(self.terms, own) for own in (a, b, given))
        return self.terms.make(INDEPENDENT, (left, right, self.product(*events), others))

    def relation(self, a: Term, sign: str, b: Term) -> Term:
        """The claim that an equation or inequality holds for every unit."""
        sides = (a, b) if sign == "=" else (self.event(a, sign, b), number(self.terms, 1))
        return self.terms.make(EQUAL, sides)

    def assume(self, name: str, claim: Term) -> None:
        """The name is how results cite it, so an unnamed one has its text as written."""
        self.assumptions.append(Assumption(name, claim))
        self.note_values(claim)


def own_name(assumption: Assumption) -> str:
    """Nothing, if it is known only by its text."""
    return "" if re.search(r"[=<>≥≤≠⊥⫫|\\]", assumption.name) else assumption.name
