"""A small structural model in exact arithmetic: what each term of the theory of means is worth.

It shares no code with the kernel's guards or with the product's search for counterexamples.
"""

import operator
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

from rewrite.kernel.arithmetic import constant
from rewrite.kernel.expectation.signature import actions_of, members
from rewrite.kernel.symbols import positions


class Model:
    """A unit is one value of each noise. A cause can be set to any number, and is responded to."""

    def __init__(self, random, graph, symbols, ranges):
        self.graph, self.symbols, self.ranges = graph, symbols, ranges
        self.random, self.tables, self.memo = Random(random.random()), {}, {}
        nodes = range(len(ranges))
        shared = [(a, b) for a in nodes for b in positions(graph.siblings[a]) if a < b]
        self.noises = [(node,) for node in nodes] + shared[:2]
        self.units = list(product((0, 1), repeat=len(self.noises)))
        odds = [random.randint(1, 3) for _ in self.noises]
        self.weights = [prod(map(pow, odds, unit)) for unit in self.units]

    def drawn(self, key, choices):
        if key not in self.tables:
            self.tables[key] = self.random.choice(choices)
        return self.tables[key]

    def outcome(self, node, world, unit):
        if 1 << node in world:
            return world[1 << node]
        causes = [self.outcome(cause, world, unit) for cause in positions(self.graph.parents[node])]
        noise = [bit for bit, reach in zip(unit, self.noises, strict=True) if node in reach]
        return self.drawn((node, *causes, *noise), self.ranges[node])

    def assignments(self, symbols):
        own = [1 << at for at in positions(symbols)]
        ranges = (self.ranges[self.symbols.nodes(one).bit_length() - 1] for one in own)
        return [dict(zip(own, values, strict=True)) for values in product(*ranges)]

    def rows(self, terms, at):
        columns = [self.column(term, at) for term in terms]
        return [tuple(column[n] for column in columns) for n in range(len(self.units))]

    def column(self, term, at):
        key = term, *sorted(at.items())
        if key not in self.memo:
            self.memo[key] = self.evaluated(term, at)
        return self.memo[key]

    def evaluated(self, term, at):
        name, args, size = term.head.name, term.args, len(self.units)
        if term.body:
            return self.column(term.body, at)
        if constant(term) is not None:
            return [constant(term)] * size
        if name == "value":
            return [at[args[0]]] * size
        if name == "var":
            actions, node = actions_of(term), args[0].bit_length() - 1
            worlds = (dict(zip(actions, r, strict=True)) for r in self.rows(actions.values(), at))
            return [self.outcome(node, *own) for own in zip(worlds, self.units, strict=True)]
        if name == "sum":
            columns = [self.column(args[1], at | own) for own in self.assignments(args[0])]
            return list(map(sum, zip(*columns, strict=True)))
        if name in ("E", "within", "Cov"):
            return self.moment(name, self.rows(args[:-1], at), self.rows(members(args[-1]), at))
        return [self.applied(name, row) for row in self.rows(args, at)]

    def applied(self, name, values):
        if name in ("+", "*"):
            return sum(values) if name == "+" else prod(values)
        if name == "/":
            return ratio(*values)
        if name in ("eq", "ne", "gt", "ge"):
            return int(getattr(operator, name)(*values))
        assert name.endswith("()"), name
        return self.drawn((name, *values), (-1, 0, 1, 2, 3))

    def moment(self, name, rows, strata):
        totals = defaultdict(lambda: [0, 0, 0, 0])
        for weight, row, stratum in zip(self.weights, rows, strata, strict=True):
            a, b, event = row if name == "Cov" else (row[-1], 0, row[0] if name == "within" else 1)
            for n, value in enumerate((1, a, b, a * b)):
                totals[stratum][n] += weight * event * value
        found = {}
        for stratum, (mass, *sums) in totals.items():
            a, b, both = (ratio(one, mass) for one in sums)
            found[stratum] = both - a * b if name == "Cov" else a
        return [found[stratum] for stratum in strata]

    def agrees(self, a, b):
        return all(
            self.column(a, at) == self.column(b, at) for at in self.assignments(a.free | b.free)
        )

    def is_never_zero(self, term):
        return all(all(self.column(term, at)) for at in self.assignments(term.free))

    def meets(self, claim):
        if claim.head.name == "equal":
            return self.agrees(*claim.args)
        return all(self.is_independent(*claim.args, at) for at in self.assignments(claim.free))

    def is_independent(self, a, b, event, given, at):
        strata = defaultdict(Counter)
        lists = (self.rows(members(one), at) for one in (a, b, given))
        for weight, holds, x, y, z in zip(
            self.weights, self.column(event, at), *lists, strict=True
        ):
            strata[z][x, y] += weight * holds
        for joint in strata.values():
            left, right = Counter(), Counter()
            for (x, y), weight in joint.items():
                left[x] += weight
                right[y] += weight
            if any(joint[x, y] * left.total() != left[x] * right[y] for x in left for y in right):
                return False
        return True


def ratio(top, bottom):
    return Fraction(top) / bottom if bottom else 0
