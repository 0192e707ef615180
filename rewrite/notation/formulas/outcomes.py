"""Reads a variable with its world: `Y(a)`, `Y^{a=1}`, `Y_{a M_{a^*}}` or y0's `Y @ A`."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from rewrite import limits
from rewrite.errors import InputError
from rewrite.kernel.probability.signature import WORLD, WORLDS
from rewrite.kernel.terms import Term
from rewrite.notation.formulas.marks import (
    BEFORE_CAPITAL,
    BEFORE_LETTER,
    BEFORE_MARK,
    Marks,
    value_or_world,
)
from rewrite.notation.formulas.scanner import (
    BAR_SIGN,
    BRACE,
    COMMA,
    DO,
    HEAD,
    MEAN,
    SIZE,
    TIMES,
    Scanner,
    outermost,
)
from rewrite.notation.formulas.variables import COMPARISON, EQUALS, Look, Reading
from rewrite.regex import regex

# Most variables are one word and no more, and are read in one match.
_BARE = regex(r"(\w++) ?(?=[,|)\]}])")
_SCRIPT, _AT, _SIGN = map(regex, (r"[_^]", "@", r"[-+−]"))
_ROUND = regex(rf"(?:{SIZE})?(\(|\\\{{)")
_DO = regex(rf"{DO}(?=(?:{SIZE})?\()")
_NUMBER = regex(r"-?[0-9]++(?:\.[0-9]++)?")
_NUMBER_ALONE = regex(r"-?[0-9]++(?:\.[0-9]++)?(?![-.\w])")
_BEFORE_WORLD = regex(rf"[_^]|(?:{SIZE})?\(")
_UNIT = regex(r"i(?![^\W\d])")
_UNITS_OWN = regex(r"(?:[^(){},]++,\s*+){0,9}?([A-Z]\w*?)_(?:i|\{i\})\s*+(?:\\right)?[,)}]")
_ONE_NUMBER = regex(r"\s*+(?:([0-9]++)|\{\s*+(-?[0-9]++)\s*+\})")
_LETTERS = regex(r"[^\W_]++|\\[A-Za-z]++")
_ARITHMETIC = outermost(
    rf"(?<=[\w)\]}}'*])\s*+(?:[-+−–/]|(?:{TIMES})(?!\s*+[,)=*]))|\\(?:[dt]?frac|sum)|{BAR_SIGN}"
    rf"|(?<!\w)(?:{HEAD}|{MEAN}|I)(?=[(\[]|{SIZE}[(\[])",
    skipped=r"=[^][(){},\"\\]*+|\^[*∗]",
)
_WORD_AROUND = regex(r"\w++(?:-\w++)*+")
_OPPOSITE = regex(r"1\s*+[-−]\s*+(\w++)\s*+(?:\\right)?\)")
_NO_ARITHMETIC = "a world holds values, and no arithmetic"


class Event(NamedTuple):
    symbol: int
    world: Term | None = None
    look: Look = Look.VALUE


class Outcomes(Marks):
    def __init__(self, scanner: Scanner, reading: Reading) -> None:
        super().__init__(scanner, reading)
        self.terms = self.state.terms
        self.depth = 0
        self.in_mean = False
        self.action: Callable[[Event], int] = lambda event: event.symbol
        """The symbol that an action in a world stands for, which a mean may average over."""
        self.used_at = False
        """Whether y0's `Y @ X` has been read."""

    def event(self) -> Event:
        """A variable inside a probability."""
        with self.placed():
            if (bare := self.scanner.peek(_BARE)) and self.names.matches(bare[1]):
                node = self.node(bare[1])
                self.scanner.move(bare.end())
                return Event(self.asserted(node, 1 << node), None, self.look)
            event = self.variable()
        if self.scanner.peek(COMPARISON):
            self.scanner.fail("only events of the form X=value are supported")
        return event

    def variable(
        self, cut: re.Pattern[str] = BEFORE_MARK, with_value: bool = True, factor: bool = False
    ) -> Event:
        """After a `factor`, a bracket may hold another factor and no world."""
        node, tag = self.head(cut)
        look, world = self.look, self._world(node, factor)
        self.look = look
        if world:
            tag += self.index(node).strip("ij") + ("" if tag else self.primes())
        self.look = Look.VALUE if tag else look
        symbol = self.valued(node, tag) if with_value else self.symbols.symbol(node, tag)
        return Event(self.asserted(node, symbol), world, self.look)

    def opens_world(self, opening: re.Match[str]) -> bool:
        """In `A(1 - A)` or `Y(P(X))`, the bracket holds a factor."""
        text = opening.string
        for mark in self.scanner.outermost(_ARITHMETIC, opening.end()):
            start = max(opening.end(), mark.start() - 50)
            words = _WORD_AROUND.finditer(text, start, mark.end() + 50)
            around = (word[0] for word in words if word.start() <= mark.start() < word.end())
            if not any(map(self.names.exact, around)):
                return False
        return True

    def _world(self, node: int, factor: bool) -> Term | None:
        scanner, alone = self.scanner, False
        if mark := scanner.take(_SCRIPT):
            self._check_script(node, mark)
            brackets = [one for one in (scanner.take(BRACE), scanner.take(_ROUND)) if one]
            alone = not brackets
        elif mark := scanner.take(_AT):
            brackets, self.used_at = [one for one in [scanner.take(_ROUND)] if one], True
        elif (opening := scanner.peek(_ROUND)) and (not factor or self._is_world(node, opening)):
            scanner.move(opening.end())
            brackets = [opening]
        else:
            return None
        own = None if alone else scanner.peek(_UNITS_OWN)
        if own and not self.names.exact(f"{own[1]}_i"):
            scanner.fail(
                f"{own[1]}_i in a world is the unit's own {own[1]}; "
                f"leave it out, or write {own[1].lower()} for a value",
                own.start(1),
            )
        style = mark[0] if mark else "("
        self.spelling.worlds = self.spelling.worlds or style.replace("@", "(")
        if not self.names.exact("do") and scanner.take(_DO):
            brackets.append(scanner.expect(_ROUND, "("))
        self.depth += 1
        if self.depth > limits.NESTING:
            scanner.fail(f"the formula is nested deeper than the limit of {limits.NESTING}")
        inputs = [self._unbraced(node)] if alone else self._inputs(node, style, bool(brackets))
        self.depth -= 1
        for bracket in reversed(brackets):
            scanner.close(bracket)
        return self._built(node, inputs)

    def _check_script(self, node: int, mark: re.Match[str]) -> None:
        if not (found := self.scanner.peek(_ONE_NUMBER)):
            return
        own, number = self.symbols.names[node], found[1] or found[2]
        if mark[0] == "^" and number not in ("0", "1"):
            raise InputError(
                f"{own}^{number} could be a power or a potential outcome; "
                f"repeat the factor, or write {own}({number})"
            )
        if mark[0] == "^" and self.look is Look.VALUE:
            raise value_or_world(f"{own.lower()}^{number}", own, number)
        if len(number) > 1 and not number.strip("01"):
            raise InputError(f"write {own}({number}) for one value, or {own}({', '.join(number)})")

    def _is_world(self, node: int, opening: re.Match[str]) -> bool:
        own = self.symbols.names[node]
        touches = opening.string[opening.start() - 1] not in " \t\n,;:!~"
        if not (touches or self.in_mean):
            return False
        if self.opens_world(opening):
            if not touches:
                self.notice(f"read the bracket after {own} as its world; for a product write *")
            return True
        if touches and (other := _OPPOSITE.match(opening.string, opening.end())):
            graph, written = self.names.graph, f"{own}(1 - {other[1]})"
            causes = graph.named(graph.ancestors(1 << node) ^ 1 << node)
            if cause := next(iter(set(self.names.matches(other[1])) & set(causes)), None):
                if other[1].islower() and not cause.islower():
                    raise InputError(f"{written} could be a product or a world; write * or a value")
                self.notice(f"read {written} as a product, not as a potential outcome")
        return False

    def _unbraced(self, node: int) -> Event:
        """The one letter, word or number in `Y^a` or `Y_1`."""
        scanner = self.scanner
        if number := scanner.take(_ONE_NUMBER):
            return self._number(node, [], number[1])
        letters = scanner.peek(_LETTERS)
        name = self.prefix(BEFORE_CAPITAL, letters and letters.end()) or (letters and letters[0])
        if not name or scanner.text.startswith(("'", "′", "’"), scanner.at + len(name)):
            scanner.fail("put the world between braces, as Y_{x'}")
        action = self.node(name)
        scanner.move(scanner.at + len(name))
        return Event(self.asserted(action, 1 << action), None, self.look)

    def _inputs(self, node: int, style: str, bracketed: bool) -> list[Event]:
        scanner, inputs = self.scanner, list[Event]()
        while not scanner.at_close():
            if (number := scanner.peek(_NUMBER)) and not self._is_node(number):
                scanner.move(number.end())
                inputs.append(self._number(node, inputs, number[0]))
            elif style == "@":
                action, tag = self.head()
                inputs.append(Event(self.symbols.symbol(action, tag)))
            elif scanner.peek(_SIGN):
                scanner.fail(_NO_ARITHMETIC)
            elif style != "_" or self.names.matches("i") or not scanner.take(_UNIT):
                inputs.append(self._input(BEFORE_CAPITAL if style == "(" else BEFORE_LETTER))
            if scanner.peek(_SIGN) and bracketed:
                scanner.fail(_NO_ARITHMETIC)
            if not scanner.take(COMMA if bracketed else _AT) and not bracketed:
                break
        return inputs

    def _is_node(self, number: re.Match[str]) -> bool:
        word = self.scanner.peek(_WORD_AROUND)
        return self.names.exact(number[0]) or bool(word and self.names.exact(word[0]))

    def _input(self, cut: re.Pattern[str]) -> Event:
        """An action, or a node in another world: `a`, `A=1`, `M(0)` or `M=M(0)`."""
        scanner = self.scanner
        event = self.variable(cut, with_value=False)
        if event.world or not scanner.take(EQUALS):
            return event
        start, node = scanner.at, self.symbols.nodes(event.symbol).bit_length() - 1
        if event.symbol > self.symbols.plain and not event.symbol & self.symbols.fixed:
            raise InputError("a primed variable takes no value; write X=x' or X=1")
        if (name := self.prefix(_BEFORE_WORLD)) and self.node(name) == node:
            if self.look is not Look.VALUE and (nested := self.variable(cut, False)).world:
                return nested
            scanner.move(start)
        self.look = Look.VALUE
        number = scanner.take(_NUMBER_ALONE)
        outer, self.acting = self.acting, True
        symbol = self.symbols.symbol(node, f"={number[0]}" if number else self.value(node))
        self.acting = outer
        return Event(self.asserted(node, symbol))

    def _number(self, outcome: int, inputs: list[Event], number: str) -> Event:
        """A bare number is the value of the first treatment that has none yet."""
        own, taken = self.symbols.names[outcome], self.symbols.nodes(sum({e[0] for e in inputs}))
        for name in self.spelling.treatments or self._treatments(outcome):
            if not taken >> (node := self.names.node(name)) & 1:
                return Event(self.symbols.symbol(node, f"={number}"))
        several = " A,B for several" * bool(self.spelling.treatments)
        raise InputError(
            f"whose value is the {number} on {own}? Name the treatment with --treatment{several}, "
            f"or write it in, as in Y(A={number})"
        )

    def _treatments(self, outcome: int) -> list[str]:
        """The graph's one exposure, or else the only possible cause that is given a number."""
        graph = self.names.graph
        if len(graph._marks.exposures) == 1:
            return list(graph._marks.exposures)
        found = self.usage.numbered - set(graph.named(graph.descendants(1 << outcome)))
        if len(found) != 1:
            return []
        self.notice(f"took {min(found)} as the treatment, since the text gives it a number")
        return list(found)

    def _built(self, node: int, inputs: list[Event]) -> Term:
        own, nodes = self.symbols.names[node], [self.symbols.nodes(e.symbol) for e in inputs]
        if 1 << node in nodes:
            raise InputError(f"the world of {own} sets {own} itself; write a value as {own}=1")
        if len(set(nodes)) < len(nodes):
            raise InputError(f"the world of {own} sets a node twice")
        if any(event.world and event.symbol > self.symbols.plain for event in inputs):
            raise InputError("a potential outcome inside a world takes no prime or value")
        actions = sum(self.action(event) for event in inputs if not event.world)
        nested = self.terms.combine(WORLDS, (event.world for event in inputs if event.world))
        return self.terms.make(WORLD, (1 << node, actions, nested))
