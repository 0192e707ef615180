"""Seeded graphs and formulas, and a numeric comparison that knows no rule."""

from itertools import combinations

import rewrite
from rewrite.causal.models.refutation import find_difference
from rewrite.causal.state import CausalState
from rewrite.notation.formulas.reader import parse_formula


def graph(random, size, causes=0.45, confounds=0.2):
    nodes = random.sample("ABCDEFGHIJKL"[:size], size)
    pairs = list(combinations(nodes, 2))
    directed = [pair for pair in pairs if random.random() < causes]
    return rewrite.Graph(nodes, directed, [pair for pair in pairs if random.random() < confounds])


def variable(random, node):
    return node + random.choice(["'", "=0", "=1"]) if random.random() < 0.12 else node


def probability(outcomes, actions=(), given=()):
    after = [f"do({', '.join(actions)})"] * bool(actions) + list(given)
    return f"P({', '.join(outcomes)}{' | ' * bool(after)}{', '.join(after)})"


def query(random, nodes):
    shuffled = [variable(random, node) for node in random.sample(nodes, len(nodes))]
    actions = random.randint(1, 2)
    outcomes = actions + random.randint(1, 2)
    given = shuffled[outcomes : outcomes + random.randint(0, 2)]
    return probability(shuffled[actions:outcomes], shuffled[:actions], given)


def formula(random, nodes, depth=3):
    kind = random.random()
    if not depth or kind < 0.15:
        chosen = random.sample(nodes, random.randint(1, min(4, len(nodes))))
        names = [variable(random, node) for node in chosen]
        outcomes = random.choice([1, 1, 2])
        actions = outcomes + (random.random() < 0.2)
        return probability(names[:outcomes], names[outcomes:actions], names[actions:])
    parts = [formula(random, nodes, depth - 1) for _ in range(2)]
    if kind < 0.55:
        summed = ", ".join(random.sample(nodes, random.randint(1, 2)))
        return f"(sum_{{{summed}}} {' '.join(parts)})"
    return rf"\frac{{{parts[0]}}}{{{parts[1]}}}" if kind < 0.75 else " ".join(parts)


def agree(graph, a, b, models=3):
    state = CausalState(rewrite.read_graph(graph))
    terms = (parse_formula(str(one), state) for one in (a, b))
    return find_difference(state, *terms, range(models), shrink=False) is None


def as_read(text, graph):
    return rewrite.simplify(text, graph, strategy="id").formula
