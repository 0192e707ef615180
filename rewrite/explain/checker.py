"""The checker. It substitutes and compares: no strategy, no matching, no hint.

A derivation is valid if each step is an instance of its rule whose guards hold, and the steps
lead from the input to the result. Every rule is an equation, so a step may go either way.
"""

from __future__ import annotations

from typing import NamedTuple

from rewrite import limits
from rewrite.causal.library import shipped_statements
from rewrite.causal.probability import PRODUCT, CausalWorld, factors
from rewrite.engine.derivation import Node, plug
from rewrite.engine.instances import Instance
from rewrite.engine.language.rule import Rule
from rewrite.explain.moral import graph_functions
from rewrite.kernel.symbols import IllFormed
from rewrite.kernel.terms import Term, remove


class Finding(NamedTuple):
    fault: str
    """Why the derivation is invalid; empty if it is valid."""
    step: int | None
    """The number of steps or, if one is at fault, its number, counted through the file."""
    assumed: list[Rule]
    """The rules used whose statements the product does not ship."""


class _Refusal(Exception):
    def __init__(self, reason: str, step: int | None) -> None:
        self.reason = reason
        self.step = step


def check(world: CausalWorld, root: Node) -> Finding:
    limits.make_stack_room()
    checker = _Checker(world)
    try:
        if checker.follow(root.before, root) is not root.after:
            raise _Refusal("the steps do not end at the result", None)
    except _Refusal as refusal:
        return Finding(refusal.reason, refusal.step, [])
    assumed = [rule for rule in checker.rules if rule.statement not in shipped_statements()]
    return Finding("", checker.steps, assumed)


class _Checker:
    def __init__(self, world: CausalWorld) -> None:
        self.world = world
        self.functions = graph_functions(world)
        self.steps = 0
        self.rules: dict[Rule, None] = {}

    def refuse(self, node: Node, reason: str) -> _Refusal:
        """Blames the next step, which is this node or the first below it."""
        while node.children:
            node = node.children[0]
        name = f" ({node.rule.name})" if node.rule else ""
        return _Refusal(f"step {self.steps + 1}{name}: {reason}", self.steps + 1)

    def follow(self, term: Term, parent: Node) -> Term:
        """The term that the parent's children lead to, one after another."""
        for node in parent.children:
            self.locate(term, node)
            if node.rule:
                self.step(node, node.rule)
            elif node.claim:
                reason = f"no rule backs {parent.name or 'a step'}, which is marked as {node.claim}"
                raise _Refusal(reason, self.steps + 1)
            else:
                start, end = _in_direction(node, node.before, node.after)
                if self.follow(start, node) is not end:
                    reason = f"the steps of {node.name or 'this part'} do not end where it says"
                    raise _Refusal(f"after step {self.steps}: {reason}", self.steps or None)
            try:
                term = plug(self.world.terms, node.place, node.after)
            except IllFormed as error:
                raise _Refusal(f"after step {self.steps}: {error}", self.steps) from None
        return term

    def locate(self, term: Term, node: Node) -> None:
        if term is not (node.place[0][0] if node.place else node.before):
            where = "where the last step ended" if self.steps else "from the input"
            raise self.refuse(node, f"it does not start {where}")
        for parent, position in node.place:
            if parent is not term or not 0 <= position < len(term.args):
                raise self.refuse(node, "its place is not in the formula")
            term = term.args[position]
        if term is not node.before:
            raise self.refuse(node, "its place does not hold the term that it rewrites")

    def step(self, node: Node, rule: Rule) -> None:
        instance = Instance(self.world, node.substitution, self.functions)
        if variable := instance.lacking(rule):
            sort = rule.sorts[variable].value
            raise self.refuse(node, f"its substitution gives {variable} no {sort}")
        try:
            self.compare(node, *instance.sides(rule))
            self.decide(node, rule, instance)
        except IllFormed as error:
            raise self.refuse(node, f"its substitution is ill-formed: {error}") from None
        self.rules[rule] = None
        self.steps += 1

    def compare(self, node: Node, left: Term, right: Term) -> None:
        """A rule may rewrite some factors of a product and leave the others."""
        source, target = _in_direction(node, left, right)
        others = [] if source is node.before else remove(factors(node.before), factors(source))
        if others is None:
            raise self.refuse(node, "under its substitution the rule does not match this term")
        if node.after is not (self.world.terms.combine(PRODUCT, (target, *others))):
            raise self.refuse(node, "under its substitution the rule gives another term")

    def decide(self, node: Node, rule: Rule, instance: Instance) -> None:
        for clause in rule.clauses:
            if instance.meets(clause):
                continue
            if clause.word == "if":
                raise self.refuse(node, f"its guard is false: {clause.syntax.parts[0]}")
            raise self.refuse(node, f"its substitution breaks {clause.syntax}")
        if node.queries is not None and node.queries != list(map(instance.query, rule.guards)):
            raise self.refuse(node, "the guards that it records are not those of its rule")


def _in_direction(node: Node, first: Term, second: Term) -> tuple[Term, Term]:
    return (second, first) if node.backwards else (first, second)
