"""Arranges a term for the eye: the order of factors, brackets, and primes on shadowing sums.

Each output notation is a Style that spells the pieces.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from importlib import import_module
from operator import or_
from typing import NamedTuple

from rewrite import limits
from rewrite.causal.graphs.graph import Graph
from rewrite.causal.state import CausalState, factors, graph_of
from rewrite.engine.state import State
from rewrite.kernel.arithmetic import ARITHMETIC, NUMBER, PLUS, PRODUCT, SUM, constant, negated
from rewrite.kernel.own.context import INFIX
from rewrite.kernel.probability.signature import EW, INDICATOR, QUOTIENT, RATIO, VALUE, WORLDS, E, P
from rewrite.kernel.symbols import Symbols, renamed
from rewrite.kernel.terms import TERM, Head, Term, operands, subterms
from rewrite.notation.formulas.names import Names
from rewrite.notation.formulas.spelling import Spelling
from rewrite.regex import regex

# Wraps the part of a formula that a step changed. It is for display only.
MARK = Head("mark", (TERM,), positive=True)
RANKS = {NUMBER: -5, INDICATOR: -4, VALUE: -3, PLUS: -2, SUM: 2}
QUOTIENTS = [QUOTIENT, RATIO]
_OWN = (*RANKS, PRODUCT)
PRINTERS: dict[Head, Callable[[Style, Term, Naming], str]] = {}
"""How another theory writes its heads. One that has no printer is written as a call."""
_MOST_PLACES = 20
_UNIT = regex(r"[^\W\d]\w*(?:-\w+)*|[0-9]+")
_SCRIPTABLE = regex(r"(?![EPIp]\Z|Pr\Z)[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)?")


class Naming(NamedTuple):
    """How variables are primed at a place in a formula, so that no sum shadows another."""

    renaming: dict[int, int]
    taken: int

    def inside(self, symbols: Symbols, total: Term) -> Naming:
        bound = total.args[0]
        renaming = {old: new for old, new in self.renaming.items() if not old & bound}
        renaming |= symbols.fresh(bound, self.taken)
        return Naming(renaming, self.taken | renamed(bound, renaming))


class Style(ABC):
    primes_shadowing_sums = True
    other_indicator = "𝟙"
    """For the indicator, where a rule file has declared an I."""
    closed_sums = False
    """A sum has brackets of its own, so it needs no more."""
    stacked_fractions = False
    keeps_letters = False
    """Where the author wrote `y` or `a_0`, so does this style."""

    def __init__(self, state: State, spelling: Spelling | None = None) -> None:
        self.state = state
        self.names = Names(graph_of(state) or Graph(state.symbols.names))
        self.spelling = spelling or Spelling()
        self.is_stated = state.theory.name == "expectation"
        """Whether variables are random and their values have letters of their own."""
        if self.is_stated:
            import_module("rewrite.notation.stated.printers")

    @property
    def causal(self) -> CausalState:
        """The state, for what only a formula with probabilities needs."""
        assert isinstance(self.state, CausalState)
        return self.state

    @abstractmethod
    def variable(self, name: str, tag: str) -> str: ...

    @abstractmethod
    def probability(
        self,
        letter: str,
        population: list[str],
        outcomes: list[str],
        actions: list[str],
        given: list[str],
    ) -> str:
        """The letter is P, E or I. The population is its switches, or `*`."""

    @abstractmethod
    def sum(self, indices: list[str], body: str) -> str: ...

    def outcome(self, name: str, tag: str, inputs: list[str]) -> str:
        """A potential outcome."""
        primes, value = ("", tag) if tag.startswith("=") else (tag, "")
        world = self.in_world(inputs, self.spelling.worlds if inputs else "(")
        if self.reads_otherwise(name, primes, world):
            world = self.in_world(inputs, "(")
        equals = self.variable(name, value).removeprefix(self.variable(name, ""))
        return self.head(name, primes) + world + equals

    def head(self, name: str, primes: str) -> str:
        """The name before a world."""
        return self.variable(name, primes)

    def reads_otherwise(self, name: str, primes: str, world: str) -> bool:
        """Whether a script would be taken for part of a name, as `Y_{A}` is beside a node YA."""
        if not _SCRIPTABLE.fullmatch(name) or (world[0] == "_" and "_" in name):
            return True
        return bool(self.names.alike(name + world) or self.names.alike(name + primes + world))

    def in_world(self, inputs: list[str], mark: str) -> str:
        listed = ", ".join(inputs)
        return f"{mark}{{{listed}}}" if mark in ("^", "_") else f"({listed})"

    def value(self, name: str, tag: str) -> str:
        shown = self.variable(name, tag)
        return self.brackets(shown) if tag.startswith("=") else shown

    def numeral(self, digits: str) -> str:
        return digits

    def product(self, factors: Sequence[str]) -> str:
        return " ".join(factors)

    def signed(self, before: str, sign: str, summand: str) -> str:
        return f"{before} {sign} {summand}" if before else f"{sign}{summand}"

    def fraction(self, top: str, bottom: str) -> str:
        return f"{top} / {bottom}"

    def function(self, name: str) -> str:
        """The name of somebody's own head."""
        return name

    def noun(self, name: str) -> str:
        """A random variable."""
        return self.variable(name, "")

    def a_value(self, name: str, small: str, primes: str) -> str:
        """A value of a random variable, by its small letter if it has one."""
        return self.variable(small or f"@{name}", primes)

    def listing(self, items: Sequence[str]) -> str:
        return self.signs_between(items, "," * (len(items) - 1))

    def signs_between(self, parts: Sequence[str], signs: Sequence[str], tight: bool = False) -> str:
        """`a, b | c` or `a > b`."""
        spaced = (f"{s} " if s in ",;" else s if tight else f" {s} " for s in signs)
        return parts[0] + "".join(map(str.__add__, spaced, parts[1:]))

    def enclosed(self, before: str, inner: str, pair: str) -> str:
        """`before(inner)`, in the pair of brackets. Either part may be empty."""
        return f"{before}{pair[0]}{inner}{pair[1]}"

    def power(self, base: str, exponent: int) -> str:
        return f"{base}^{exponent}"

    def brackets(self, inner: str) -> str:
        return f"({inner})"

    def marked(self, inner: str) -> str:
        return inner

    def variables(self, symbols: int) -> list[str]:
        return [self.variable(*self._lettered(*one)) for one in self.state.symbols.members(symbols)]

    def _lettered(self, node: int, tag: str) -> tuple[str, str]:
        name, written = self.state.symbols.names[node], self.spelling.names
        if not self.keeps_letters:
            return name, tag
        if name + tag in written:
            return written[name + tag], ""
        return (name if tag.startswith("=") else written.get(name, name)), tag

    def show(self, term: Term, beside: int = 0) -> str:
        """`beside` holds further symbols that a sum should not shadow."""
        limits.make_stack_room()
        return self.shown(term, Naming({}, term.free | beside))

    def shown(self, term: Term, naming: Naming) -> str:
        head = term.head
        if head.after_bar:
            return self._probability(term, naming.renaming)
        if head is MARK:
            return self.marked(self.shown(term.args[0], naming))
        if head in PRINTERS:
            return PRINTERS[head](self, term, naming)
        if head not in _OWN and head not in QUOTIENTS:
            return self._call(term, naming)
        if head is SUM:
            if self.primes_shadowing_sums and not self._hides_symbols(term):
                naming = naming.inside(self.state.symbols, term)
            indices = self._indices(renamed(term.args[0], naming.renaming))
            return self.sum(indices, self._operand(term.args[1], naming))
        if head in QUOTIENTS:
            top, bottom = (self.shown(part, naming) for part in term.args)
            if not self.stacked_fractions:
                top = self.brackets(top) if self._is_open(term.args[0]) else top
                bottom = self.brackets(bottom) if self._is_compound(term.args[1]) else bottom
            return self.fraction(top, bottom)
        if head in (VALUE, INDICATOR):
            return self._value(*(renamed(symbol, naming.renaming) for symbol in term.args))
        if head is NUMBER and self.state.theory.arithmetic is not ARITHMETIC:
            numeral = str(term.key[1])
            return self.numeral(numeral + "/1" * (numeral in self._units()))
        if _is_signed(term):
            return self._summands(term, naming)
        if (number := constant(term)) is not None:
            return self._number(number)
        parts = sorted(term.args, key=self._rank)
        powers = Counter(parts) if self.is_stated else {}
        parts = list(powers) or parts
        shown = [self.shown(part, naming) for part in parts]
        for at, part in enumerate(parts):
            if powers.get(part, 1) > 1:
                base = self.brackets(shown[at]) if self._needs_brackets(part, False) else shown[at]
                shown[at] = self.power(base, powers[part])
                continue
            is_late_zero = at > 0 and constant(_unmarked(part)) == 0
            if is_late_zero or self._needs_brackets(part, last=at == len(parts) - 1):
                shown[at] = self.brackets(shown[at])
        return self.product(shown)

    def _indices(self, symbols: int) -> list[str]:
        if not self.is_stated:
            return self.variables(symbols)
        terms, value = self.state.terms, self.state.theory.heads["value"]
        return [self.show(terms.make(value, (one,))) for one in self.state.symbols.each(symbols)]

    def _call(self, term: Term, naming: Naming) -> str:
        head, name = term.head, term.head.name.removesuffix("()")
        if head.unit is not None and not term.args:
            if self._units().count(head.unit) == 1 and _UNIT.fullmatch(head.unit):
                return (self.numeral if head.unit.isdecimal() else self.function)(head.unit)
            return self.enclosed(self.function(name), "", "()")
        if not term.args:
            return self.function(name)
        naming = naming._replace(taken=naming.taken | _in_arguments(term))
        marks = head.marks or (",",) * (len(term.args) - 1)
        args = list(term.args)
        while head.marks and len(args) > 1 and args[-1] == 0:
            args.pop()
        shown = [self._argument(arg, naming, "," not in marks) for arg in args]
        if name not in INFIX or len(args) < 2 or any(type(arg) is int for arg in args):
            inner = self.signs_between(shown, marks[: len(args) - 1])
            return self.enclosed(self.function(name), inner, "()")
        for at, arg in enumerate(args):
            if _unmarked(arg).head.name in INFIX and _unmarked(arg).args:
                shown[at] = self.brackets(shown[at])
        return self.signs_between(shown, [name] * (len(args) - 1))

    def _units(self) -> list[str | None]:
        return [head.unit for head in self.state.theory.heads.values()]

    def _hides_symbols(self, term: Term) -> bool:
        """Whether a call in it binds or drops a symbol, so that a new prime could change it."""
        calls = [one for one in subterms(term) if one.body] if self.state.theory.declared else []
        return any(
            _in_arguments(call) != call.free or any(one.head.of_node for one in subterms(call))
            for call in calls
        )

    def _argument(self, arg: Term | int, naming: Naming, bare: bool) -> str:
        if isinstance(arg, Term):
            return self.shown(arg, naming)
        members = self.variables(renamed(arg, naming.renaming))
        listed = self.listing(members) if members else ""
        return (
            listed if len(members) == 1 or (bare and members) else self.enclosed("", listed, "{}")
        )

    def _operand(self, term: Term, naming: Naming) -> str:
        shown = self.shown(term, naming)
        return self.brackets(shown) if _is_signed(_unmarked(term)) else shown

    def _summands(self, term: Term, naming: Naming) -> str:
        shown = ""
        for part in sorted(operands(PLUS, term), key=lambda p: (_is_negative(p), bool(p.args))):
            if _is_negative(part):
                summand = self._operand(negated(self.state.terms, part), naming)
                shown = self.signed(shown, "-", summand)
            else:
                summand = self._operand(part, naming)
                shown = self.signed(shown, "+", summand) if shown else summand
        return shown

    def _number(self, number: Fraction) -> str:
        if _is_fraction(number):
            return self.fraction(*(self.numeral(str(part)) for part in number.as_integer_ratio()))
        places = next(n for n in range(_MOST_PLACES + 1) if not 10**n % number.denominator)
        digits = str(number * 10**places).zfill(places + 1)
        return self.numeral(f"{digits[:-places]}.{digits[-places:]}" if places else digits)

    def _value(self, symbol: int, other: int = 0) -> str:
        symbols = self.state.symbols
        if not other:
            return self.value(*self._lettered(*symbols.members(symbol)[0]))
        is_short = symbol <= symbols.plain and other & symbols.fixed
        both = self.variables(symbol) * (not is_short) + self.variables(other)
        letter = self.other_indicator if "I" in self.state.theory.declared else "I"
        return self.probability(letter, [], both, [], [])

    def _probability(self, term: Term, renaming: dict[int, int]) -> str:
        is_mean = term.head in (E, EW)
        if term.head in (P, E):
            (outcomes, actions, given), worlds = term.args, {}
        else:
            (outcomes, given, entries), actions = term.args, 0
            worlds = {entry.args[0]: entry for entry in operands(WORLDS, entries)}
        population, actions = self._population(renamed(actions, renaming))
        first = self._events(
            outcomes if is_mean else renamed(outcomes, renaming), worlds, renaming, is_mean
        )
        last = self._events(renamed(given, renaming), worlds, renaming)
        return self.probability("PE"[is_mean], population, first, self.variables(actions), last)

    def _population(self, actions: int) -> tuple[list[str], int]:
        """The marks of the population, and the other actions."""
        symbols = self.state.symbols
        if not symbols.switches:
            return [], actions
        on = [n for n, tag in symbols.members(actions) if tag == "=1" and symbols.switches >> n & 1]
        marks = [self.variable(symbols.names[node], "") for node in on]
        if self.spelling.starred and len(on) in (0, symbols.switches.bit_count()):
            marks = [] if on else [self.numeral("*")]
        return marks, actions ^ sum(symbols.symbol(node, "=1") for node in on)

    def _events(
        self, events: int, worlds: dict[int, Term], renaming: dict[int, int], random: bool = False
    ) -> list[str]:
        """A `random` variable is written as its node is."""
        if not worlds and not random:
            return self.variables(events)
        shown, names = [], self.state.symbols.names
        for node, tag in self.state.symbols.members(events):
            if (world := worlds.get(1 << node)) is None:
                shown += (
                    [self.variable(names[node], "")]
                    if random
                    else self.variables(self.state.symbols.symbol(node, tag))
                )
                continue
            nested = {entry.args[0]: entry for entry in operands(WORLDS, world.args[2])}
            inputs = self.variables(renamed(world.args[1], renaming))
            inputs += self._events(sum(nested), nested, renaming, random=True)
            shown.append(self.outcome(names[node], tag, inputs))
        return shown

    def _rank(self, factor: Term) -> tuple[int, int]:
        """Numbers, values and differences, probabilities from effect to cause, quotients, sums."""
        inner = _unmarked(factor)
        if inner.head is PRODUCT:
            return max(map(self._rank, inner.args), default=(0, 0))
        if inner.head.after_bar:
            return -inner.head.of_node, -self.state.symbols.nodes(inner.args[0])
        return (
            (RANKS.get(inner.head, -1 if self.is_stated else 1), 0)
            if constant(inner) is None
            else (RANKS[NUMBER], inner.head is PLUS)
        )

    def _needs_brackets(self, factor: Term, last: bool) -> bool:
        if self._is_slashed(factor) or _is_signed(_unmarked(factor)):
            return True
        return not last and self._is_open(factor)

    def _is_slashed(self, term: Term) -> bool:
        term = _unmarked(term)
        is_fraction = term.head is NUMBER and _is_fraction(term.key[1])
        return not self.stacked_fractions and (is_fraction or term.head in QUOTIENTS)

    def _is_open(self, term: Term) -> bool:
        """Whether what is written after the term would be read as part of it."""
        term = _unmarked(term)
        if _is_signed(term) or self._is_slashed(term):
            return True
        if term.head is PRODUCT:
            return any(self._is_open(p) and not self._needs_brackets(p, True) for p in term.args)
        return term.head is SUM and not self.closed_sums

    def _is_compound(self, term: Term) -> bool:
        return self._is_open(term) or len(factors(_unmarked(term))) > 1


def _in_arguments(call: Term) -> int:
    return reduce(or_, (arg.free if isinstance(arg, Term) else arg for arg in call.args), 0)


def _unmarked(term: Term) -> Term:
    inner: Term = term.args[0] if term.head is MARK else term
    return inner


def _is_negative(term: Term) -> bool:
    first = term.args[0] if term.head is PRODUCT and term.args else term
    return first.head is NUMBER and not first.positive


def _is_signed(term: Term) -> bool:
    return bool(term.head is PLUS and term.args) or _is_negative(term)


def _is_fraction(number: Fraction) -> bool:
    """Halves and quarters read best as fractions, and so must what no short decimal spells."""
    return number.denominator in (2, 4) or 10**_MOST_PLACES % number.denominator != 0
