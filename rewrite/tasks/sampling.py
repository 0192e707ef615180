"""Random graphs, and random instances of a rule in them at which its guards hold.

An instance is changed one node at a time, whatever `choose` says: the checker accepts any
instance, so a rule must be true of all of them and not just of those that a strategy would try.
"""

from __future__ import annotations

from contextlib import suppress
from functools import reduce
from itertools import combinations, islice
from operator import or_
from random import Random
from typing import Any

from rewrite.causal.graph import Edge, Graph
from rewrite.causal.probability import CausalWorld
from rewrite.engine.domain import SET
from rewrite.engine.language.rule import Rule
from rewrite.engine.matcher import Matcher
from rewrite.errors import IllFormed
from rewrite.kernel.checker import read_rule
from rewrite.kernel.signature import PRODUCT, SUM, P
from rewrite.kernel.terms import Term

Values = dict[str, Any]

_NAMES = "ABCDEFGHIJKL"
_MOVES = 20
_EDGES_TRIED = 18
_TAGS = ("", "", "", "'", "'", "''", "=0", "=1")


def random_graph(random: Random, size: int) -> Graph:
    pairs = list(combinations(_NAMES[:size], 2))
    causes, confounds = random.uniform(0, 0.6), random.choice((0, 0, 0.25))
    directed = [pair for pair in pairs if random.random() < causes]
    return Graph(_NAMES[:size], directed, [pair for pair in pairs if random.random() < confounds])


def sides(rule: Rule, world: CausalWorld, values: Values) -> tuple[Term, Term] | None:
    """The two sides of an instance, if its guards hold. Raises IllFormed if it is no instance."""
    context = world.context
    stated = read_rule(rule, context)
    lets = [clause for clause in stated.clauses if clause.variable]
    for clause in lets * len(lets):  # One may use another that is written after it.
        values[clause.variable] = clause.value.evaluate(context, values)
    if not all(clause.holds(context, values) for clause in lets):
        raise IllFormed("the lets contradict one another")
    pair = stated.left(context, values), stated.right(context, values)
    return pair if all(clause.holds(context, values) for clause in stated.clauses) else None


def with_edges(world: CausalWorld, directed: list[Edge], bidirected: list[Edge]) -> CausalWorld:
    """The same nodes and terms, in a graph with other edges."""
    nodes = world.graph.nodes
    return CausalWorld.sharing_terms(world, Graph(nodes, directed, bidirected, nodes))


def saturated(rule: Rule, world: CausalWorld, values: Values, random: Random) -> CausalWorld:
    """Adds edges while the guards hold. A guard that is too lax then lets a harmful one in."""
    edges = [world.graph.directed, world.graph.bidirected]
    absent = [(kind, pair) for kind in (0, 1) for pair in combinations(world.graph.nodes, 2)]
    absent = [(kind, pair) for kind, pair in absent if pair not in edges[kind]]
    random.shuffle(absent)
    # Paths through unnamed nodes come first: a direct edge would hide a guard's blindness to them.
    named = set(world.graph.named(world.symbols.nodes(_symbols_in(values))))
    absent.sort(key=lambda edge: edge[0] == 1 or named.issuperset(edge[1]))
    for kind, pair in absent[:_EDGES_TRIED]:
        edges[kind].append(pair)
        denser, same = with_edges(world, *edges), dict(values)
        with suppress(IllFormed):
            if sides(rule, denser, same) and same == values:
                world = denser
                continue
        edges[kind].pop()
    return world


def _symbols_in(values: Values) -> int:
    return reduce(or_, (v.free if isinstance(v, Term) else v for v in values.values()), 0)


def random_instance(
    rule: Rule, match: Matcher, world: CausalWorld, random: Random
) -> Values | None:
    """An instance whose guards hold and whose sides are not one term, if chance finds one."""
    one = world.terms.make(PRODUCT, ())
    values: Values = {name: 0 if sort is SET else one for name, sort in rule.sorts.items()}
    draw, found = _Draw(world, random), None
    for _ in range(_MOVES):
        try:
            moved = draw.move(rule, values)
            pair = sides(rule, world, moved)
        except IllFormed:
            continue
        if pair and pair[0] is not pair[1]:
            found = values = moved
        elif found is None:
            values = moved
            # The rule's own hints find instances that are too rare for chance.
            left = read_rule(rule, world.context).left(world.context, moved)
            for _, matched in islice(match(world, left, ()), 1):
                found = values = dict(zip(rule.sorts, matched, strict=True))
    return found


class _Draw:
    def __init__(self, world: CausalWorld, random: Random) -> None:
        self.world = world
        self.random = random
        count = len(world.graph.nodes)
        self.tagged = random.random() < 0.3
        # Some nodes stay unnamed, for paths to run through. Among few nodes, copies meet often.
        named = random.choice((1, 2, 3) if self.tagged else (3, 3, 4, 5))
        self.nodes = random.sample(range(count), min(named, count))

    def move(self, rule: Rule, values: Values) -> Values:
        """Takes one node out of every set and puts it into a few, or draws one term again."""
        random, moved = self.random, dict(values)
        sets = [name for name, sort in rule.sorts.items() if sort is SET]
        terms = [name for name in rule.sorts if name not in sets]
        if terms and (not sets or random.random() < 0.4):
            moved[random.choice(terms)] = self.term()
        elif sets:
            node = random.choice(self.nodes)
            for name in sets:
                moved[name] &= ~self.world.symbols.copies(1 << node)
            for name in random.choices(sets, k=random.choice((1, 1, 1, 2, 2, 3))):
                moved[name] |= self.symbol(node)
        return moved

    def symbol(self, node: int) -> int:
        return self.world.symbols.symbol(node, self.random.choice(_TAGS) if self.tagged else "")

    def probability(self) -> Term:
        random = self.random
        outcome, *others = random.sample(self.nodes, random.randint(1, min(3, len(self.nodes))))
        slots = [self.symbol(outcome), 0, 0]
        for node in others:
            slots[random.choice((0, 1, 2, 2))] |= self.symbol(node)
        return self.world.terms.make(P, tuple(slots))

    def term(self) -> Term:
        terms, random = self.world.terms, self.random
        term = terms.combine(PRODUCT, [self.probability() for _ in range(random.randint(0, 2))])
        if term.free and random.random() < 0.15:
            return terms.make(SUM, (random.choice(self.world.symbols.each(term.free)), term))
        return term
