"""Forges proofs in the theory of means. A model comes first, and only what it meets is assumed.

So the two ends of anything that the kernel accepts must agree for each unit of that model.
"""

import re
from contextlib import suppress
from functools import cache
from itertools import compress
from random import Random

from exact_units import Model
from walks import PROPOSALS, REFUSED, STEPS, Walk, places, proposers_of

from rewrite.engine.derivation import run, unfold
from rewrite.kernel.arithmetic import number
from rewrite.kernel.checker import read_rule
from rewrite.kernel.expectation.context import Assumption
from rewrite.kernel.expectation.signature import EQUAL, HEADS, INDEPENDENT, WITHIN, listed, members
from rewrite.kernel.expectation.units import is_known
from rewrite.kernel.proof import plug
from rewrite.kernel.terms import SET, TERM, subterms
from rewrite.stated.hints.domain import LIBRARY
from rewrite.stated.proving import call, survey
from rewrite.stated.state import Stage, StatedState
from rewrite.tasks.trials.instances import random_graph

RANGES = ((0, 1), (0, 1), (0, 1), (0, 1, 2), (-1, 1))
OFTEN = ("var", "var", "var", "eq", "eq", "*", "*", "E", "&")
REDRAWS = 60


def laws():
    return list(LIBRARY.shipped("expectation").rules())


@cache
def proposers():
    return proposers_of(laws())


class StatedWalk(Walk):
    def __init__(self, seed):
        self.random = random = Random(seed)
        graph = random_graph(random, 3)
        ranges = [random.choice(RANGES) for _ in graph.nodes]
        values = zip(graph.nodes, ranges, strict=True)
        values = {name: list(map(str, own)) for name, own in values if random.random() < 0.6}
        self.state = state = StatedState(graph if random.random() < 0.4 else graph.nodes, values)
        self.model, self.proposers = Model(random, graph, state.symbols, ranges), proposers()
        for node in range(len(ranges)):
            if node not in state.symbols.declared and random.random() < 0.5:
                state.context.among[node] = state.symbols.symbol(node, "=1")
        self.pool = [number(state.terms, value) for value in (0, 1, 1, 2)]
        self.pool += [*map(state.variable, graph.nodes), *map(state.value, graph.nodes[:2])]
        self.pool += [listed(state.terms, ()), state.function("k")]
        self.heads = [head for head in HEADS.values() if head.sort.name != "claim"]
        self.heads += [*(HEADS[name] for name in OFTEN), state.function("g", self.pool[0]).head]
        for _ in range(45):
            with suppress(*REFUSED):
                self.pool += [one for one in [self.built()] if one.weight < 40]
        # A name whose meaning has more in it than its argument.
        self.pool.append(state.named("m", [self.number()], self.number()))
        self.claims = []
        for _ in range(30):
            with suppress(*REFUSED):
                self.claims.append(self.claim())
        true = [claim for claim in self.claims if self.model.meets(claim)]
        state.context.assumptions += (Assumption("", claim) for claim in true)
        self.claims += [*filter(self.says_much, true)] * 20
        state.context.provisos = list(filter(self.model.is_never_zero, self.numbers(6)))
        self.start = self.end = max(self.numbers(3), key=lambda one: one.size)
        self.steps = []

    def says_much(self, claim):
        """Not an independence that holds because one side hardly varies."""
        model, at = self.model, self.model.assignments(claim.free)[0]
        if claim.head is EQUAL:
            return True
        *sides, event, given = claim.args
        *counts, strata = (
            len({*compress(model.rows(members(one) + members(given), at), model.column(event, at))})
            for one in (*sides, given)
        )
        return min(counts) > strata

    def symbols(self):
        table, random = self.state.symbols, self.random
        nodes = random.choices(range(table.width), k=random.choice((1, 1, 1, 1, 2)))
        return sum({table.symbol(node, random.choice(("", "", "", "'", "=1"))) for node in nodes})

    def built(self):
        random, state = self.random, self.state
        head = random.choice(self.heads)
        if head.name == "var":
            name, *causes = random.sample(list(state.index), random.choice((2, 2, 3)))
            return state.variable(name, {cause: self.setting(cause) for cause in causes})
        if head.name == "eq" and random.random() < 0.8:
            return self.event()
        if head.name == "sum":
            name = random.choice(list(state.index))
            return state.total([state.value(name)], state.product(self.event(), self.number()))
        if head.name == "&":
            return self.list()
        sorts = head.sorts or (head.sort,) * 2
        return state.terms.make(head, tuple(map(self.part, sorts)))

    def part(self, sort):
        return self.list() if sort.name == "list" else super().value(sort)

    def number(self):
        return self.random.choice([one for one in self.pool if one.head.sort is TERM])

    def numbers(self, count):
        return [self.number() for _ in range(count)]

    def variable(self):
        return self.random.choice([one for one in self.pool if one.head.name == "var"])

    def list(self):
        pick = self.random.choice((self.variable, self.variable, self.number, self.event))
        return listed(self.state.terms, [pick() for _ in range(self.random.choice((0, 1, 1, 2)))])

    def setting(self, name):
        own = [*self.pool[:2], self.state.value(name), self.state.variable(name)]
        return self.random.choice([*own, *own[:3], self.number()])

    def event(self):
        one = self.variable()
        name = self.state.symbols.names[one.args[0].bit_length() - 1]
        return self.state.event(one, "=", self.setting(name))

    def gap(self):
        """No event, though its mean may be 0 or 1."""
        return self.state.minus(self.event(), self.event())

    def events(self):
        return [self.event() for _ in range(self.random.choice((0, 0, 1, 2)))]

    def claim(self):
        state, kind = self.state, self.random.randrange(5)
        if kind < 2:
            sides = ([self.variable(), *members(self.list())[1:]] for _ in "ab")
            return state.independence(*sides, self.events(), members(self.list()))
        if kind == 2:
            inner = self.random.choice((self.event(), self.event(), self.number(), self.gap()))
            chance = state.mean(inner, [self.event(), *self.events()], members(self.list()))
            return state.relation(chance, "=", self.random.choice(self.pool[:2]))
        sign = self.random.choice(("=", "=", ">=", "!="))
        return state.relation(self.variable(), sign, self.random.choice(self.pool[:7]))

    def value(self, sort):
        """For a rule's variable: anything, or something close to what is there already."""
        if sort is SET:
            return self.symbols()
        return self.random.choice((self.list, self.event, self.number, self.number, self.near))()

    def near(self, term=None, event=None):
        """A term that a guard might take for this one, rightly or not."""
        random, state, term = self.random, self.state, term or self.end
        place, part = random.choice([one for one in places(term) if one[1].head.sort is TERM])
        event, algebra = event or self.event(), state.context.algebra
        swaps = [e.args[::way] for e in subterms(event) if e.head.name == "eq" for way in (1, -1)]
        divisor = random.choice([*state.context.provisos, self.number()])
        others = (
            lambda: state.context.where(event).settled(part),
            lambda: dict(swaps).get(part, part.body or part),
            lambda: algebra.term(algebra.expanded(part)),
            lambda: state.ratio(state.product(part, divisor), divisor),
            lambda: random.choice([one for one in subterms(part) if one.head.sort is TERM]),
            self.number,
        )
        return plug(state.terms, place, random.choice(others)())

    def redrawn(self, sort, values):
        """Made of the other variables' values, as those must fit together."""
        random, terms = self.random, self.state.terms
        if sort is SET or random.random() < 0.25:
            return self.value(sort)
        own = [one for one in values.values() if type(one) is not int]
        a, b = random.choice(own), random.choice(own)
        parts = (*subterms(a), *subterms(b), self.variable())
        parts = [one for one in parts if one.head.sort is TERM and not is_known(one)]
        varying = [part for one in own for part in members(one) if not is_known(part)]
        others = (
            lambda: a,
            lambda: self.near(a, values.get("?J")),
            lambda: self.near(a, values.get("?J")),
            lambda: random.choice(parts),
            lambda: self.state.product(random.choice(parts), self.event()),
            lambda: listed(terms, [*members(a), *members(b)]),
            lambda: self.pool[1],
            *[lambda: random.choice(varying)] * 3,
            lambda: self.state.plus(*random.choices(parts, k=2)),
            *[lambda: self.state.event(random.choice(parts), "=", random.choice(parts))] * 2,
            self.gap,
        )
        return random.choice(others)()

    def instances(self, stated, clauses):
        """Draws again what a failing guard mentions until all hold, then roams while they do."""
        random, context = self.random, self.state.context
        cited = self.cited(stated)
        values = {name: self.drawn(name, sort) for name, sort in stated.sorts.items()} | cited
        if "?A" in cited:  # From the plainest use of an independence, which chance seldom finds.
            f, g = (random.choice(members(cited[side])) for side in ("?A", "?B"))
            values |= {"?f": f, "?g": g, "?K": cited["?J"], "?S": cited["?C"], "?T": cited["?C"]}
        if "?L" in cited:  # From the event that a probability of 0 or 1 rules out.
            outcome = self.state.event(cited["?K"], "=", random.choice(self.pool[:2]))
            values["?J"] = self.state.product(cited["?L"], outcome)
        good = None
        for _ in range(REDRAWS):
            failing = next((one for one in clauses if not holds(one, context, values)), None)
            names = stated.sorts if good or not failing else re.findall(r"\?\w+", failing.text)
            if not (names := [name for name in names if name not in cited]):
                return
            with suppress(*REFUSED, IndexError):
                if failing is None and values != good:
                    sides = stated.left(context, values), stated.right(context, values)
                    good = values
                    yield sides
            with suppress(*REFUSED, IndexError):
                name, values = random.choice(names), good or values
                new = self.redrawn(stated.sorts[name], values)
                fits = type(new) is int or name[1] in "ST" or new.head.sort is TERM
                if fits and getattr(new, "weight", 0) < 100 and new is not self.pool[0]:
                    values = values | {name: new}

    def drawn(self, name, sort):
        if sort is SET or name[1] in "ST":
            return self.symbols() if sort is SET else self.list()
        return self.event() if name[1] in "JK" and self.random.random() < 0.7 else self.number()

    def cited(self, stated):
        """The parts of some claim, true or false, for a guard that asks whether it is stated."""
        text = next((one.text for one in stated.clauses if "stated(" in one.text), "")
        head = INDEPENDENT if "independent" in text else EQUAL
        claims = [one for one in self.claims if one.head is head]
        if "within" in text:
            claims = [one.args[0] for one in claims if one.args[0].head is WITHIN]
        if not text or not claims:
            return {}
        claim = self.random.choice(claims)
        claim = self.random.choice([*self.state.context.instances(claim, self.symbols())])
        return dict(zip(re.findall(r"\?\w+", text), claim.args, strict=True))


def holds(clause, context, values):
    with suppress(*REFUSED):
        return clause.holds(context, values)


def instances(seed, rule, count, without=None):
    """Whether the sides agree, for each instance found. `without` numbers a guard to leave out."""
    walk = StatedWalk(seed)
    stated = read_rule(rule, walk.state.context)
    clauses = [one for at, one in enumerate(stated.clauses) if at != without]
    for _ in range(count):
        with suppress(*REFUSED):
            found = walk.instances(stated, clauses)
            yield from (walk.model.agrees(a, b) for a, b in found if a is not b)


def fault_of_walk(seed):
    """The rules of a walk whose ends differ; nothing if they agree; None if it shows nothing.

    Every other walk goes on with the prover's own moves, which reach deeper than chance does.
    """
    walk = StatedWalk(seed)
    for _ in range(PROPOSALS // 3):
        with suppress(*REFUSED, IndexError):
            if len(walk.steps) < STEPS:
                walk.try_step()
    if seed % 2:
        with suppress(*REFUSED), walk.state.allowance(300):
            survey(walk.state, walk.end)
            walk.state.stage = walk.random.choice(list(Stage))
            for move in ("tidy", "move", "move", "move"):
                extra = [len(walk.state.assumptions)] * (move == "move")
                if record := run(call(move, *extra), walk.state, walk.end):
                    steps = unfold(walk.state.terms, walk.end, record, named=False)
                    if walk.is_accepted(walk.end, record[0], steps):
                        walk.steps += steps
                        walk.end = record[0]
    if walk.start is walk.end:
        return None
    assert walk.is_accepted(walk.start, walk.end, walk.steps)
    return [] if walk.model.agrees(walk.start, walk.end) else [s.name for s in walk.steps]
