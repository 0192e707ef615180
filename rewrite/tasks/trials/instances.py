"""Random graphs, and random instances of a rule in them at which its guards hold.

An instance is changed one node at a time, whatever `choose` says: the checker accepts any
instance, so a rule must be true of all of them and not just of those that a strategy would try.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import combinations, islice
from operator import or_
from random import Random

from rewrite.causal.graphs.graph import Edge, Graph
from rewrite.causal.state import CausalState
from rewrite.engine.language.rule import Rule
from rewrite.engine.matcher import Matcher
from rewrite.errors import IllFormed
from rewrite.kernel.checker import read_rule
from rewrite.kernel.terms import Term
from rewrite.tasks.trials.substitutions import Draw, Values

_NAMES = "ABCDEFGHIJKL"
_EDGES_TRIED = 18


def random_graph(random: Random, size: int) -> Graph:
    pairs = list(combinations(_NAMES[:size], 2))
    causes, confounds = random.uniform(0, 0.6), random.choice((0, 0, 0.25))
    directed = [pair for pair in pairs if random.random() < causes]
    return Graph(_NAMES[:size], directed, [pair for pair in pairs if random.random() < confounds])


def sides(rule: Rule, state: CausalState, values: Values) -> tuple[Term, Term] | None:
    """The two sides of an instance, if its guards hold. Raises IllFormed if it is no instance."""
    context = state.context
    stated = read_rule(rule, context)
    lets = [clause for clause in stated.clauses if clause.variable]
    for clause in lets * len(lets):  # One may use another that is written after it.
        values[clause.variable] = clause.value.evaluate(context, values)
    if not all(clause.holds(context, values) for clause in lets):
        raise IllFormed("the lets contradict one another")
    pair = stated.left(context, values), stated.right(context, values)
    return pair if all(clause.holds(context, values) for clause in stated.clauses) else None


def with_edges(state: CausalState, directed: list[Edge], bidirected: list[Edge]) -> CausalState:
    """The same nodes and terms, in a graph with other edges."""
    nodes = state.graph.nodes
    return CausalState.sharing_terms(state, Graph(nodes, directed, bidirected, nodes))


def saturated(rule: Rule, state: CausalState, values: Values, random: Random) -> CausalState:
    """Adds edges while the guards hold. A guard that is too lax then lets a harmful one in."""
    edges = [state.graph.directed, state.graph.bidirected]
    absent = [(kind, pair) for kind in (0, 1) for pair in combinations(state.graph.nodes, 2)]
    absent = [(kind, pair) for kind, pair in absent if pair not in edges[kind]]
    switches = set(state.declared.transport)  # Nothing points to a switch.
    absent = [(kind, pair) for kind, pair in absent if switches.isdisjoint(pair[1 - kind :])]
    random.shuffle(absent)
    # Paths through unnamed nodes come first: a direct edge would hide a guard's blindness to them.
    named = set(state.graph.named(state.symbols.nodes(_symbols_in(values))))
    absent.sort(key=lambda edge: edge[0] == 1 or named.issuperset(edge[1]))
    for kind, pair in absent[:_EDGES_TRIED]:
        edges[kind].append(pair)
        denser, same = with_edges(state, *edges), dict(values)
        with suppress(IllFormed):
            if sides(rule, denser, same) and same == values:
                state = denser
                continue
        edges[kind].pop()
    return state


def _symbols_in(values: Values) -> int:
    return reduce(or_, (v.free if isinstance(v, Term) else v for v in values.values()), 0)


def random_instances(
    rule: Rule, match: Matcher, state: CausalState, random: Random, moves: int
) -> Iterator[Values]:
    """Instances whose guards hold and whose sides are not one term, each a move from the last."""
    draw = Draw(rule, state, random)
    values, found = draw.start(), False
    for _ in range(moves):
        try:
            moved = draw.move(values)
            pair = sides(rule, state, moved)
        except IllFormed:
            continue
        if pair and pair[0] is not pair[1]:
            found, values = True, moved
            yield values
        elif not found:
            values = moved
            # The rule's own hints find instances that are too rare for chance.
            left = read_rule(rule, state.context).left(state.context, moved)
            for _, matched in islice(match(state, left, ()), 1):
                found, values = True, dict(zip(rule.sorts, matched, strict=True))
                yield values
