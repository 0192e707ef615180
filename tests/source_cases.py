"""Seeded problems with several sources, and their parts as the planners take them."""

from random import Random

import random_cases

from rewrite.causal.sources.known import SourcedState
from rewrite.tasks.identify.known import read_problem
from rewrite.tasks.shared.options import Options
from rewrite.tasks.shared.setting import Setting

KINDS = ("experiments", "partial", "selection", "missing")


def problem(kind, seed, size=4):
    """The keywords for `identify`."""
    random = Random(f"{kind} {seed}")
    graph = random_cases.graph(random, size, causes=0.55)
    nodes = list(graph.nodes)
    edges = [f"{a} -> {b}" for a, b in graph.directed] + [
        f"{a} <-> {b}" for a, b in graph.bidirected
    ]
    case = {"known": []}

    def some():
        return random.sample(nodes, random.randint(1, 2))

    if kind == "selection":
        edges += (f"{node} -> S" for node in some())
        selected = random.choice(["P({} | S=1)", "P({}, S=1)"]).format(", ".join(nodes))
        case["known"] = [selected, random_cases.probability(some())]
    elif kind == "missing":
        case["missing"] = {node: f"R{at}" for at, node in enumerate(some())}
        edges += (f"{node} -> {own}" for own in case["missing"].values() for node in some())
    else:
        edges += (f"T -> {node}" for node in some())
        case["transport"] = ["T"]
        for _ in range(3):
            order, acted = random.sample(nodes, size), random.randint(0, 2)
            given = acted + (kind == "partial" and random.random() < 0.5)
            outcomes = order[given:][: size if kind == "experiments" else random.randint(1, size)]
            source = random_cases.probability(outcomes, order[:acted], order[acted:given])
            case["known"].append(random.choice(["P", "P^T"]) + source[1:])
    return case | {"graph": "; ".join(edges + nodes), "query": random_cases.query(random, nodes)}


def posed(query, graph, known=(), missing=None, transport=()):
    """The sources, the query's term, and the rules."""
    setting = Setting(graph, Options(transport=transport))
    term, sources, indicators = read_problem(setting, query, known, missing)
    return SourcedState.over(setting.state, sources, indicators, term).sources, term, setting.book
