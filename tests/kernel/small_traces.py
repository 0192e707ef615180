"""Traces written out by hand, so that a test of the kernel runs nothing else."""

import re
from graphlib import TopologicalSorter

from rewrite.kernel.checker import check
from rewrite.kernel.probability.formulas import read_formula
from rewrite.kernel.probability.signature import WORLDS
from rewrite.kernel.proof import Node, Proof, Rule
from rewrite.kernel.trace import read


def trace(graph, **keys):
    """The nodes are single capitals."""
    edges = re.findall("([A-Z]) -> ([A-Z])", graph)
    causes = {
        node: [a for a, b in edges if b == node] for node in sorted(re.findall("[A-Z]", graph))
    }
    order = list(TopologicalSorter(causes).static_order())
    empty = {"format": 2, "input": "1", "result": "1", "rules": {}, "terms": [], "steps": []}
    return empty | {"graph": graph, "order": order} | keys


class Bench:
    def __init__(self, graph, **keys):
        self.context = read(trace(graph, **keys)).context
        self.terms, self.symbols = self.context.terms, self.context.symbols

    def term(self, text):
        return read_formula(text, self.terms)

    def set(self, text):
        """From text such as `A B' C=1`."""
        names = self.symbols.names
        return sum(self.symbols.symbol(names.index(one[0]), one[1:]) for one in text.split())

    def worlds(self, text):
        """From potential outcomes such as `B(A=1), C(A)`."""
        worlds = self.term(f"P({text})").args[2] if text else 0
        return worlds or self.terms.make(WORLDS, ())

    def values(self, given):
        """A capital variable holds a set, `w` and `v` worlds, and any other a term."""
        readers = {"w": self.worlds, "v": self.worlds}
        return {
            f"?{name}": (self.set if name.isupper() else readers.get(name, self.term))(text)
            for name, text in given.items()
        }

    def fault(self, statement, before, after, backwards=False, **given):
        """Why one step is invalid; empty if it is valid."""
        ends, rule = (self.term(before), self.term(after)), Rule("rule", statement)
        step = Node(*ends, [], "", [], backwards, rule, self.values(given))
        return check(Proof(self.context, Node(*ends, children=[step]))).fault
