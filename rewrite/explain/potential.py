"""The guards about potential outcomes, in the terms of Hernán and Robins."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, permutations, product

from rewrite.causal.graphs.separation import Path, open_path
from rewrite.causal.hints.rewording import excluded
from rewrite.causal.hints.twins import Twins, alike
from rewrite.causal.state import probabilities
from rewrite.explain.scenes import Drawing, Objection, Scene, along
from rewrite.kernel.probability.signature import EW, PW, WORLDS, E, P, entries
from rewrite.kernel.symbols import positions
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.layout import Style
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.formulas.text import Text

CROSS_WORLD = "a cross-world assumption"
_MOST_TERMS = 20
Sides = list[tuple[str, list[str]]]
"""A statement as lists of variables, each after its sign: nothing, `⊥`, `|` or `=`."""
Event = Callable[[int, dict[int, Term], dict[int, int]], str]


def as_text(sides: Sides) -> str:
    return " ".join(f"{sign} {', '.join(variables)}" for sign, variables in sides).strip()


def outcomes(style: Style, symbols: int, worlds: Term) -> list[str]:
    """The random variables, each in its world."""
    return style._events(style.state.symbols.nodes(symbols), by_node(worlds), {}, random=True)


class _Captions(Text):
    """For the potential outcomes in a drawing."""

    keeps_letters = True

    def variable(self, name: str, tag: str) -> str:
        return name + ("*" if tag and tag == self.spelling.stars().get(name) else tag)


@dataclass(frozen=True)
class Independence:
    """Exchangeability, as in `Y(a) ⊥ A | L`."""

    text: Style
    left: int
    right: int
    worlds: Term
    given: int

    @cached_property
    def _twins(self) -> tuple[Twins, list[int]]:
        twins = Twins(self.text.causal, self.worlds, self.given)
        return twins, [twins.of(one) for one in (self.left, self.right, self.given)]

    @property
    def is_cross_world(self) -> bool:
        return self._twins[0].is_cross_world()

    def sides(self, style: Style, event: Event | None = None) -> Sides:
        """A condition shows its value if the guard holds only at that one."""
        table, worlds, given = self.text.causal.symbols, by_node(self.worlds), []
        for one in table.each(self.given):
            if not one & (table.fixed | self.worlds.free):
                given += outcomes(style, one, self.worlds)
            else:
                given += [event(one, worlds, {})] if event else style._events(one, worlds, {})
        left, right = (outcomes(style, one, self.worlds) for one in (self.left, self.right))
        return [("", left), ("⊥", right)] + [("|", given)] * bool(given)

    def names(self, style: Style) -> list[str]:
        """Each copy under the actions that reach it."""
        twins = self._twins[0]
        homes = map(twins.entry, range(len(twins.copies)))
        return [outcomes(style, one.args[0], excluded(self.text.causal, one))[0] for one in homes]

    def path(self, style: Style | None = None) -> Path | None:
        """An open path among the potential outcomes, from the right side to the left."""
        twins, sets = self._twins
        numbers = [str(at) for at in range(len(twins.copies))]
        if (path := open_path(twins.graph(numbers), *sets)) is None:
            return None
        path = path if 1 << int(path.nodes[0]) & sets[1] else path.turned()
        names = self.names(style or self.text)
        return Path(tuple(names[int(number)] for number in path.nodes), path.arrows)

    def objection(self) -> Objection | None:
        """`Y(a) ⊥ A, but A <-> Y(a) is open`, if so."""
        spelling = self.text.spelling
        if (path := self.path(_Captions(self.text.state, spelling))) is None:
            return None
        scene = self.scene(spelling)
        words = f"{self}, but {self.path()} is open"
        return Objection(words, along(path, scene.graph, **scene.sets))

    def scene(self, spelling: Spelling) -> Scene:
        """In the graph of its potential outcomes, where each value that is set is a node too."""
        (twins, sets), style = self._twins, _Captions(self.text.state, spelling)
        names, each = self.names(style), self.text.causal.symbols.each
        origin = {symbol: names[copy] for copy, symbol in twins.held.items()}
        actions = sorted({one for copy in twins.copies for one in each(copy.values)} - set(origin))
        for one in actions:
            (value,) = style.variables(one)
            origin[one] = f"do({value})" if value in names else value
        directed, bidirected = [], []
        for at, (copy, name) in enumerate(zip(twins.copies, names, strict=True)):
            directed += [(origin[one], name) for one in each(copy.values)]
            directed += [(names[source], name) for source in positions(copy.sources)]
            bidirected += [(names[n], name) for n in positions(twins.siblings[at]) if n < at]
        roles = {
            role: [names[copy] for copy in positions(copies)]
            for role, copies in zip(("left", "right", "given"), sets, strict=True)
        }
        roles["action"] = [origin[one] for one in actions]
        return Scene(roles, graph=Drawing(roles["action"] + names, directed, bidirected))

    def __str__(self) -> str:
        return as_text(self.sides(self.text)) + f" ({CROSS_WORLD})" * self.is_cross_world


@dataclass(frozen=True)
class Sameness:
    """Consistency, as in `Y(A=1) = Y given A=1`. Without facts, it is an exclusion."""

    text: Style
    variable: int
    worlds: Term
    others: Term
    facts: int

    def sides(self, style: Style) -> Sides:
        ends = (outcomes(style, self.variable, one) for one in (self.worlds, self.others))
        return list(zip(("", "="), ends, strict=True))

    def __str__(self) -> str:
        given = ", ".join(self.text._events(self.facts, by_node(self.worlds), {}))
        return as_text(self.sides(self.text)) + f" given {given}" * bool(given)


def samenesses(text: Style, symbols: int, worlds: Term, others: Term, given: int) -> list[Sameness]:
    """For each variable whose world changes, with only the facts that it needs."""
    before, after, table, found = by_node(worlds), by_node(others), text.causal.symbols, []
    for node in table.each(table.nodes(symbols)):
        if before.get(node) is not after.get(node):
            facts = given
            for fact in table.each(given):
                facts ^= fact * alike(text.causal, node, worlds, others, facts ^ fact)
            found.append(Sameness(text, node, worlds, others, facts))
    return found


def exchanges(text: Style, ends: tuple[Term, Term]) -> Iterator[Independence]:
    """What would make a term with potential outcomes equal to another that has its outcome."""
    state = text.causal
    nodes, (left, right) = state.symbols.nodes, map(probabilities, ends)
    terms = [term for term in left + right if (term in left) != (term in right)][:_MOST_TERMS]
    for term, other in chain(permutations(terms, 2), product(terms, left[:_MOST_TERMS])):
        outcomes = nodes(term.args[0]) & nodes(other.args[0])
        if term.head not in (PW, EW) or not outcomes or (other.head in (P, E) and other.args[1]):
            continue
        given, worlds = other.args[1:] if other.head in (PW, EW) else (other.args[2], None)
        own, theirs = entries(term.args[2]), entries(worlds) if worlds else {}
        added = given & ~term.args[1] | term.args[0] & ~state.symbols.copies(outcomes)
        shared = term.args[1] & given
        joined = {n: one for n, one in theirs.items() if nodes(added) >> n & 1} | own
        if added and not nodes(added) & (outcomes | nodes(shared)):
            worlds = state.terms.combine(WORLDS, joined.values())
            yield Independence(text, outcomes, added, worlds, shared)


def by_node(worlds: Term) -> dict[int, Term]:
    """The world of each node that is not read in the actual one."""
    return {1 << n: one for n, one in entries(worlds).items() if one.args[1] or one.args[2].args}
