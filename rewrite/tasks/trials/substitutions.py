"""Random values for a rule's variables: sets, terms of every kind, and worlds."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from random import Random
from typing import Any

from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState, Declared
from rewrite.engine.domain import SET
from rewrite.engine.language.rule import Rule
from rewrite.errors import IllFormed
from rewrite.kernel.arithmetic import PLUS, PRODUCT, SUM, negated, number
from rewrite.kernel.probability.signature import (
    EW,
    INDICATOR,
    PW,
    QUOTIENT,
    RATIO,
    VALUE,
    WORLD,
    WORLDS,
    E,
    P,
    entries,
)
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term

Values = dict[str, Any]

_TAGS = ("", "", "", "'", "'", "''", "=0", "=1")
_VALUE_TAGS = ("", "", "'", "=0", "=1")
_DECLARED = (["0", "1"], ["0", "1"], ["0", "1", "-2"])
_FEW_NODES = 6
_PLAIN = (P, PRODUCT, QUOTIENT, SUM)


def world_variables(rule: Rule) -> set[str]:
    parts = (part for side in (rule.left, rule.right) for part in side.walk())
    holders = (part for part in parts if part.value in (PW, EW, WORLD, WORLDS))
    terms = (arg for part in holders for arg in part.args if arg.sort is not SET)
    return {arg.value for arg in terms if arg.kind == "variable"}


def random_declarations(
    graph: Graph, random: Random, asks_values: bool, roles: Iterable[str] = ()
) -> Declared:
    roots = [n for at, n in enumerate(graph.nodes) if not graph.parents[at] | graph.siblings[at]]
    switches = random.sample(roots, 1) if roots and random.random() < 0.15 else []
    others, share = [n for n in graph.nodes if n not in switches], 0.8 if asks_values else 0.1
    values = {node: random.choice(_DECLARED) for node in others if random.random() < share}
    filled = {role: random.sample(others, random.choice((1, 1, 2))) for role in sorted(roles)}
    return Declared(values, switches, filled)


class Draw:
    def __init__(self, rule: Rule, state: CausalState, random: Random) -> None:
        self.state, self.terms, self.random = state, state.terms, random
        self.worlds = sorted(world_variables(rule))
        self.sets = [name for name, sort in rule.sorts.items() if sort is SET]
        self.others = [name for name in rule.sorts if name not in self.sets]
        heads = (
            p.value for side in (rule.left, rule.right) for p in side.walk() if p.kind == "build"
        )
        is_plain, count = all(head in _PLAIN for head in heads), len(state.graph.nodes)
        self.signed = random.random() < (0.15 if is_plain else 0.6)
        tagged = random.random() < (0.3 if is_plain else 0.6)
        self.tags = ("",) if not tagged else _TAGS if is_plain else _VALUE_TAGS
        # Some nodes stay unnamed, for paths to run through. Among few nodes, copies meet often.
        named = random.choice((1, 2, 3) if tagged and not self.worlds else (3, 3, 4, 5))
        self.nodes = random.sample(range(count), min(named, count))
        if count > _FEW_NODES:  # Chance would seldom name the nodes that a rule is about.
            cast = [node for nodes in state.roles.values() for node in positions(nodes)]
            self.nodes = list(dict.fromkeys(random.sample(cast, min(len(cast), 3)) + self.nodes))

    def start(self) -> Values:
        one, actual = self.terms.make(PRODUCT, ()), self.terms.make(WORLDS, ())
        values: Values = dict.fromkeys(self.sets, 0) | dict.fromkeys(self.others, one)
        for _ in range(3 * bool(self.worlds)):
            with suppress(IllFormed):
                actual = self.changed(actual)
        return values | dict.fromkeys(self.worlds, actual)

    def move(self, values: Values) -> Values:
        """Puts one node into a few sets, which may then overlap, or draws one term again."""
        random, moved, sets = self.random, dict(values), self.sets
        if self.others and (not sets or random.random() < 0.4):
            name = random.choice(self.others)
            near = values[random.choice(self.worlds)] if name in self.worlds else None
            moved[name] = self.changed(near) if near else self.term()
        elif sets:
            node, count = random.choice(self.nodes), random.choice((0, 1, 1, 1, 1, 2, 2, 3))
            for name in sets if random.random() < 0.8 else ():
                moved[name] &= ~self.state.symbols.copies(1 << node)
            for name in random.choices(sets, k=count):
                moved[name] |= self.symbol(node)
        return moved

    def symbol(self, node: int) -> int:
        return self.state.symbols.symbol(node, self.random.choice(self.tags))

    def changed(self, worlds: Term) -> Term:
        """The worlds, with one action of one node added, changed, nested or removed."""
        random, own = self.random, entries(worlds)
        cause, node = sorted(random.sample(self.nodes, 2), reverse=random.random() < 0.1)
        _, actions, inner = own[node].args if node in own else (0, 0, self.terms.make(WORLDS, ()))
        nested = {at: one for at, one in entries(inner).items() if at != cause}
        actions &= ~self.state.symbols.copies(1 << cause)
        if (chance := random.random()) < 0.6:
            actions |= self.symbol(cause)
        elif chance < 0.8:
            action = self.symbol(random.choice(self.nodes)) & ~self.state.symbols.copies(1 << cause)
            nested[cause] = self.terms.make(
                WORLD, (1 << cause, action, self.terms.make(WORLDS, ()))
            )
        inner = self.terms.combine(WORLDS, nested.values())
        own[node] = self.terms.make(WORLD, (1 << node, actions, inner))
        return self.terms.combine(WORLDS, own.values())

    def factor(self) -> Term:
        random, terms = self.random, self.terms
        outcome, *others = random.sample(self.nodes, random.randint(1, min(3, len(self.nodes))))
        slots = [self.symbol(outcome), 0, 0]
        for node in others:
            slots[random.choice((0, 1, 2, 2))] |= self.symbol(node)
        probability, symbol = terms.make(P, tuple(slots)), self.symbol(outcome)
        match random.randrange(10) if self.signed else None:
            case 0:
                return terms.make(E, (symbol, *slots[1:]))
            case 1:
                return terms.make(VALUE, (symbol,))
            case 2:
                return terms.make(INDICATOR, (symbol, self.symbol(outcome)))
            case 3:
                return number(terms, random.choice((-1, 2, 0)))
            case 4:
                return terms.combine(PLUS, (probability, negated(terms, self.factor())))
            case 5:
                return terms.make(RATIO, (probability, self.factor()))
            case 6 if len(self.nodes) > 1:
                worlds = self.changed(terms.make(WORLDS, ()))
                return terms.make(random.choice((PW, EW)), (symbol, slots[2], worlds))
        return probability

    def term(self) -> Term:
        terms, random = self.terms, self.random
        term = terms.combine(PRODUCT, [self.factor() for _ in range(random.randint(0, 2))])
        if term.free and random.random() < 0.15:
            return terms.make(SUM, (random.choice(self.state.symbols.each(term.free)), term))
        return term
