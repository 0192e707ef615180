"""Random walks of steps that the kernel accepts, whose ends must then have one value.

A walk starts from any term that the trace reader builds. The matcher only proposes steps: it is
given no guard and no hint, and what a pattern leaves open is drawn. The kernel alone decides.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from random import Random

from rewrite.causal.library import LIBRARY
from rewrite.causal.models.model import TooWide
from rewrite.causal.models.refutation import find_difference
from rewrite.causal.state import CausalState
from rewrite.engine.matcher import Unbound, rewriter
from rewrite.errors import InputError
from rewrite.kernel.arithmetic import number
from rewrite.kernel.checker import check
from rewrite.kernel.probability.signature import HEADS
from rewrite.kernel.proof import Node, Proof, plug
from rewrite.kernel.terms import SET, TERM, Term, subterms
from rewrite.tasks.trials.instances import random_graph
from rewrite.tasks.trials.substitutions import random_declarations

TAGS = ("", "", "", "", "'", "=0", "=1")
REFUSED = (InputError, RecursionError)  # As by the trace reader.
STEPS, PROPOSALS, LARGEST = 6, 150, 60
# These bind, merge, subtract and drop their arguments, so a call is not renamed as they are.
DEFINITIONS = """
define Lift(?A, ?B) = P(?A + ?B) / (P(?A) * P(?B))
define Mean(?S, ?f) = sum(?S, P(?S) * ?f)
define Total(?f) = sum(free(?f), ?f)
define Rest(?A | ?B) = P(?A - ?B) * P(?A & ?B)
define Moved(?f, ?S, ?U) = ?f[?S := ?U]
define First(?f, ?g, ?A) = ?f
define Nested(?A; ?B | ?C) = Mean(?A, Lift(?A, ?B + ?C)) - P(?C)
define Under(?Y | ?X) = Pw(?Y, in(world(?Y, ?X, actual)))
"""


@cache
def defined():
    return LIBRARY.load_text(DEFINITIONS)


@cache
def proposers(calls):
    rules = [r for one in LIBRARY.shipped("outcomes").reachable() for r in one.rules()]
    return proposers_of(rules + defined().definitions() * calls)


def proposers_of(rules):
    """Each rule in each direction, with the variables that its pattern leaves open."""
    found = []
    for rule in rules:
        lets = [clause for clause in rule.clauses if clause.word == "let"]
        for backwards, sides in enumerate(((rule.left, rule.right), (rule.right, rule.left))):
            given = []
            while True:
                try:
                    match = rewriter(*sides, lets, given, list(rule.sorts), False)
                    break
                except Unbound as unbound:
                    given.append(unbound.variables[0])
            found.append((rule, bool(backwards), given, match))
    return found


def places(term, place=()):
    yield list(place), term
    for at, part in enumerate(() if term.head.after_bar else term.args):
        if isinstance(part, Term):
            yield from places(part, (*place, (term, at)))


class Walk:
    def __init__(self, seed, calls=False):
        self.random = random = Random(seed)
        graph = random_graph(random, random.choice((3, 3, 4)))
        declared = random_declarations(graph, random, random.random() < 0.3)
        own = defined().heads if calls else []
        self.proposers = proposers(calls)
        self.heads = [*HEADS.values(), *(one.head for one in own)]
        declared = replace(declared, declarations=[one.text for one in own])
        self.state = CausalState(graph, declared=declared)
        self.pool = [number(self.state.terms, value) for value in (0, 1, 1, -1, 2)]
        self.pool += (self.state.terms.make(h, ()) for h in HEADS.values() if h.unit)
        for _ in range(40):
            with suppress(*REFUSED):
                self.pool.append(self.built())
        numbers = [one for one in self.pool if one.head.sort is TERM and one.size < LARGEST / 2]
        self.start = self.end = max(random.sample(numbers, 3), key=lambda one: one.size)
        self.steps = []

    def symbols(self):
        table, random = self.state.symbols, self.random
        nodes = random.choices(range(table.width), k=random.choice((0, 0, 1, 1, 1, 2)))
        return sum({table.symbol(node, random.choice(TAGS)) for node in nodes})

    def built(self):
        """As a trace's reader builds one: any head over any earlier terms, whatever their sorts."""
        random = self.random
        head = random.choice([*self.heads, *(HEADS[n] for n in ("P", "P", "world", "Pw"))])
        sorts = head.sorts or (head.sort,) * random.choice((0, 2, 2))
        return self.state.terms.make(head, tuple(map(self.value, sorts)))

    def value(self, sort):
        if sort is SET:
            return self.symbols()
        fitting = [one for one in self.pool if one.head.sort is sort]
        return self.random.choice(fitting if fitting and self.random.random() < 0.7 else self.pool)

    def try_step(self):
        state, random = self.state, self.random
        rule, backwards, given, match = random.choice(self.proposers)
        sites = list(places(self.end))
        for place, part in random.sample(sites, min(len(sites), 6)):
            values = tuple(self.value(rule.sorts[name]) for name in given)
            if matches := list(islice(match(state, part, values), 8)):
                after, values = random.choice(matches)
                substitution = dict(zip(rule.sorts, values, strict=True))
                step = Node(part, after, place, rule.name, [], backwards, rule, substitution)
                end = plug(state.terms, place, after)
                if end.size <= LARGEST and self.is_accepted(self.end, end, [step]):
                    self.steps.append(step)
                    self.end = end
                    self.pool += subterms(after)[:4]
                    return

    def is_accepted(self, start, end, steps):
        return not check(Proof(self.state.context, Node(start, end, children=steps))).fault


def fault_of_walk(seed, calls=False):
    """The rules of a walk whose ends differ; nothing if they agree; None if it shows nothing."""
    walk = Walk(seed, calls)
    for _ in range(PROPOSALS):
        with suppress(*REFUSED):
            if len(walk.steps) < STEPS:
                walk.try_step()
    if walk.start is walk.end:
        return None
    assert walk.is_accepted(walk.start, walk.end, walk.steps)
    try:
        ends = walk.start, walk.end
        differ = find_difference(walk.state, *ends, [seed], shrink=False, by_convention=True)
    except TooWide:
        return None
    except (AssertionError, ZeroDivisionError):  # An end has no value at all.
        differ = True
    return [step.name for step in walk.steps] if differ else []
