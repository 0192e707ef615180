"""Reads what follows the P of a probability: its population, outcomes, actions and conditions."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from rewrite.errors import IllFormed
from rewrite.kernel.probability.signature import IN_WORLDS, WORLD, WORLDS, P
from rewrite.kernel.terms import Head, Term
from rewrite.notation.formulas import indices
from rewrite.notation.formulas.outcomes import Event, Outcomes
from rewrite.notation.formulas.scanner import (
    BAR,
    BRACE,
    COMMA,
    DO,
    GAP,
    OPEN,
    SIZE,
    STARS,
    STARTS_FACTOR,
    Scanner,
    Slip,
)
from rewrite.regex import regex

OUTCOMES, ACTIONS, GIVEN = range(3)
_ACTION = regex(rf"{DO}(?={GAP}(?:{SIZE})?(?:[(\[]|\\\{{))")
_HAT = regex(r"\\(?:wide)?hat\s*+(\{)")
_ACTION_ON_ONE = regex(r"\\(?:hat|hookrightarrow)(?![A-Za-z])")
_SUBSCRIPT, _SUPERSCRIPT, _TUPLE, _SEMICOLON = map(regex, ("_", r"\^", r"(\()", ";"))
_STAR = regex(rf"{STARS}|[*∗]")
_Y0_TARGET = regex(rf"(?:\\?pi|π)(?:{STARS}|[*∗])")
_FIRST_WORD = regex(r"\\?\w++")
_MANIPULATED = regex(r"_(?:m|\{m\})(?![^\W_])")
_STARTS_FACTOR = regex(rf"{STARTS_FACTOR}|\(++[0-9.]++\s*+[-+−)/*]")
_ONLY_NAMES = regex(r"\((?![0-9.]++\s*+[-+)])[\w ,|+-]*+(?:\)|(?<=Variable)\()")
_TWO_WORLDS = (
    "is in this probability twice, in two worlds. No experiment shows both, and such a joint "
    "probability may be 0, so it is left out here; identify, equal and audit read it"
)


@dataclass
class Arguments:
    sets: list[int] = field(default_factory=lambda: [0, 0, 0])
    worlds: dict[int, Term] = field(default_factory=dict)
    slots: dict[int, int] = field(default_factory=dict)
    """The set that holds each node."""

    def copy(self) -> Arguments:
        return Arguments(list(self.sets), dict(self.worlds), dict(self.slots))


class Probabilities:
    def __init__(self, variables: Outcomes, resolve: Callable[[Event, int], int]) -> None:
        self.variables = variables
        self.scanner = variables.scanner
        self.terms, self.symbols = variables.terms, variables.symbols
        self.resolve = resolve
        """The symbol that an event in a slot stands for, which a mean may average over."""
        may_star = self.symbols.switches and not variables.printed
        self.starred = bool(may_star and variables.usage.has_target)
        variables.spelling.starred |= self.starred

    def probability(self, switches: int | None = None) -> Term:
        scanner, start, found = self.scanner, self.scanner.at, Arguments()
        switches = self.marks() if switches is None else switches
        manipulated = self.subscript(found)
        switches = self.marks() if switches is None else switches
        wrapper = scanner.take(BRACE)  # SymPy: P{\left(Y \right)}
        if wrapper and not scanner.peek(OPEN):  # causaloptim: p{Y(X = 1) = 1; Z = 0}
            opening, wrapper = wrapper, None
        else:
            opening = scanner.expect(OPEN, "( after P")
        self.variables.used_at = False
        self.both_sides(found)
        while opening[0] == "{" and not found.sets[GIVEN] and scanner.take(_SEMICOLON):
            self.both_sides(found)
        scanner.close(opening)
        if wrapper:
            scanner.close(wrapper)
        if (
            opening[0] == "["
            and not any(found.sets[1:])
            and not found.worlds
            and self.at_outcomes()
        ):
            found = Arguments([0, found.sets[0], 0], {}, dict.fromkeys(found.slots, ACTIONS))
            opening = scanner.expect(OPEN, "(")  # y0: P[X](Y | Z)
            self.both_sides(found)
            scanner.close(opening)
        if manipulated:
            self.manipulate(found, manipulated, start)
        self.populate(found, switches)
        return self.built(P, found, start)

    def both_sides(self, found: Arguments) -> None:
        self.events(found, OUTCOMES)
        if self.scanner.take(BAR):
            self.events(found, GIVEN)

    def at_outcomes(self) -> bool:
        scanner = self.scanner
        if scanner.peek(_ONLY_NAMES):
            return True
        return scanner.text.startswith("(", scanner.at) and not scanner.peek(_STARTS_FACTOR)

    def marks(self) -> int | None:
        """The switches in a superscript, if there is one."""
        scanner = self.scanner
        if scanner.peek(_STAR):
            if not self.symbols.switches:
                scanner.fail(
                    "P^* is one of two populations; say where they differ with --transport"
                )
            if not self.starred:
                scanner.fail("write the target population as P^*(...)")
            scanner.take(_STAR)
            return 0
        if not scanner.take(_SUPERSCRIPT):
            return None
        return self.switches(scanner.take(BRACE) or scanner.take(_TUPLE))

    def switches(self, opening: re.Match[str] | None) -> int:
        scanner, nodes = self.scanner, 0
        inner, start = scanner.take(_TUPLE), scanner.at
        if not scanner.take(_Y0_TARGET):
            first = scanner.peek(_FIRST_WORD)
            if not self.symbols.switches and not (first and self.variables.names.matches(first[0])):
                scanner.fail("a population is marked by a node; name it with --transport")
            nodes = indices.listed(self.variables, short=opening is None).bound
        for other in self.symbols.spelled(nodes & ~self.symbols.switches):
            scanner.fail(f"{other} marks no population; name it with --transport {other}", start)
        for bracket in filter(None, (inner, opening)):
            scanner.close(bracket)
        return nodes

    def populate(self, found: Arguments, switches: int | None) -> None:
        if switches is None:
            named = self.symbols.nodes(found.sets[ACTIONS]) & self.symbols.switches
            switches = self.symbols.switches if self.starred and not named else 0
        elif self.symbols.nodes(found.sets[ACTIONS]) & self.symbols.switches and not switches:
            self.scanner.fail("this is the target population, which has no switch on")
        for node, _ in self.symbols.members(switches):
            self.add(found, ACTIONS, self.scanner.at, Event(self.symbols.symbol(node, "=1")))

    def subscript(self, found: Arguments) -> int:
        """Reads the actions in `P_x`. For the manipulated `P_m`, returns its action."""
        scanner, variables = self.scanner, self.variables
        if scanner.peek(_MANIPULATED):
            if not (named := variables.names.matches("m")):
                action = self.only_action
                scanner.take(_MANIPULATED)
                return action
            variables.notice(f"read P_m as do({named[0]}), not as the manipulated distribution")
        if scanner.take(_SUBSCRIPT):
            if brace := scanner.take(BRACE):
                self.events(found, ACTIONS)
                scanner.close(brace)
            else:
                start = scanner.at
                with variables.placed():  # A star here is on the P.
                    node, tag = variables.named(short=True)
                    symbol = variables.asserted(node, variables.valued(node, tag))
                action = self.resolve(Event(symbol, None, variables.look), ACTIONS)
                self.add(found, ACTIONS, start, Event(action))
        return 0

    @cached_property
    def only_action(self) -> int:
        variables, actions = self.variables, set()
        for written in variables.usage.actions:
            reader = Outcomes(Scanner(written, 0, len(written)), variables.reading)
            reader.usage, found = variables.usage, Arguments()
            Probabilities(reader, lambda event, _: event.symbol).events(found, ACTIONS)
            actions.add(found.sets[ACTIONS])
        if len(actions) != 1:
            self.scanner.fail("P_m needs one action in the derivation; write P(y | do(x)) instead")
        (action,) = actions
        shown = ", ".join(self.symbols.spelled(action))
        variables.notice(f"read P_m as the distribution under do({shown})")
        return action

    def manipulate(self, found: Arguments, actions: int, start: int) -> None:
        """A condition on an action's node is that action."""
        observed = found.sets[GIVEN] & self.symbols.copies(actions)
        found.sets[GIVEN] ^= observed
        found.sets[ACTIONS] |= observed
        for symbol in self.symbols.each(actions & ~self.symbols.copies(observed)):
            self.add(found, ACTIONS, start, Event(symbol))

    def events(self, found: Arguments, slot: int, inside_do: bool = False) -> None:
        scanner = self.scanner
        while True:
            start = scanner.at
            if not inside_do and (action := scanner.take(_ACTION) or scanner.take(_HAT)):
                if slot == OUTCOMES:
                    scanner.fail("an action belongs after the bar: P(Y | do(X))", start)
                opening = action if action[0].endswith("{") else scanner.expect(OPEN, "(")
                self.events(found, ACTIONS, inside_do=True)
                scanner.close(opening)
            elif slot == GIVEN and not inside_do and (group := scanner.take(_TUPLE)):
                self.events(found, GIVEN, inside_do=True)  # y0: P(Y | (X, W))
                scanner.close(group)
            else:
                own = ACTIONS if slot == GIVEN and scanner.take(_ACTION_ON_ONE) else slot
                self.variables.acting = own == ACTIONS
                event = self.variables.event()
                self.variables.acting = False
                self.add(found, own, start, event._replace(symbol=self.resolve(event, own)))
            if not scanner.take(COMMA):
                return

    def add(self, found: Arguments, slot: int, start: int, event: Event) -> None:
        symbols, (symbol, world, _) = self.symbols, event
        node = (symbol.bit_length() - 1) % symbols.width
        name = symbols.names[node]
        if node in found.slots:
            if world is not found.worlds.get(node):
                self.scanner.fail(f"{name} {_TWO_WORLDS}", start)
            both = slot > 0 and found.slots[node] == OUTCOMES
            where = "on both sides of the bar" if both else "twice in one probability"
            self.scanner.fail(f"{name} is {where}; write it once", start, Slip)
        if symbols.switches >> node & 1 and slot != ACTIONS:
            if slot == OUTCOMES or symbol not in (1 << node, symbols.symbol(node, "=1")):
                self.scanner.fail(
                    f"{name} is a switch; write its population as P^{{{name}}}", start
                )
            slot, symbol = ACTIONS, symbols.symbol(node, "=1")  # dosearch lists it as a condition.
        if world and slot == ACTIONS:
            self.scanner.fail("an action takes a value; nest worlds as Y(x, M(x'))", start)
        found.slots[node] = slot
        found.sets[slot] |= symbol
        if world:
            found.worlds[node] = world

    def built(self, head: Head, found: Arguments, start: int) -> Term:
        """Beside potential outcomes, an action becomes part of every variable's world."""
        terms, (outcomes, actions, given) = self.terms, found.sets
        if not found.worlds:
            return terms.make(head, (outcomes, actions, given))
        actual, entries = terms.make(WORLDS, ()), []
        if actions and any(world.args[2].args for world in found.worlds.values()):
            self.scanner.fail("beside nested worlds, put each action into the worlds", start)
        try:
            for node, _ in self.symbols.members(outcomes | given):
                _, own, nested = found.worlds[node].args if node in found.worlds else (0, 0, actual)
                entries.append(terms.make(WORLD, (1 << node, own | actions, nested)))
            inputs = {entry.args[1:] for entry in entries}
            if self.variables.used_at and inputs == {(entries[0].args[1], actual)}:
                return terms.make(head, (outcomes, entries[0].args[1], given))
            return terms.make(IN_WORLDS[head], (outcomes, given, terms.combine(WORLDS, entries)))
        except IllFormed as error:
            self.scanner.fail(f"this cannot be read: {error}", start)
