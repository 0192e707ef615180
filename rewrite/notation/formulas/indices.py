"""Reads the variables that a sum or a mean runs over: `z, w` or `z \\in Z`."""

from __future__ import annotations

from typing import NamedTuple

from rewrite.notation.formulas.marks import Marks
from rewrite.notation.formulas.names import FONT, plain
from rewrite.notation.formulas.scanner import BRACE, COMMA, OPEN, SIZE
from rewrite.notation.formulas.variables import COMPARISON, WORD, Look
from rewrite.regex import regex

_STACK = regex(r"\\substack\s*+(\{)")
_RANGE = regex(r"\\in(?![A-Za-z])|∈")
_SET_NAME = regex(rf"(?:{FONT})?{WORD}(?:(?:{SIZE})?\([^()]*+\))?")
_DOMAIN_OF = regex(r"[^\W_]++(?:_(.+)|(?:\\left)?\((.+?)(?:\\right)?\))")


class Indices(NamedTuple):
    bound: int = 0
    as_nodes: int = 0
    """Those that are written as random variables are."""

    def joined(self, other: Indices) -> Indices:
        return Indices(self.bound | other.bound, self.as_nodes | other.as_nodes)


def subscript(variables: Marks) -> Indices:
    """A list between brackets, perhaps on several rows, or a short one without."""
    scanner = variables.scanner
    opening = scanner.take(BRACE) or scanner.take(OPEN)
    stack = scanner.take(_STACK)
    found = listed(variables, short=not (opening or stack))
    while stack and not scanner.at_close():
        found = found.joined(listed(variables))
    for bracket in filter(None, (stack, opening)):
        scanner.close(bracket)
    return found


def listed(variables: Marks, short: bool = False) -> Indices:
    scanner, symbols, found = variables.scanner, variables.symbols, Indices()
    while not found.bound or scanner.take(COMMA):
        start = scanner.at
        with variables.placed():
            symbol = variables.valued(*variables.head(short=short))
        as_node = variables.look is Look.NODE
        if scanner.take(_RANGE) and not _takes_domain(variables, symbol):
            scanner.fail("a sum runs over all values; write \\sum_z or \\sum_{z \\in Z}", start)
        if symbol & symbols.fixed or scanner.peek(COMPARISON):
            scanner.fail("a sum runs over all values of a variable; write \\sum_z", start)
        if symbol & found.bound:
            scanner.fail(f"the sum names {symbols.spelled(symbol)[0]} twice", start)
        found = found.joined(Indices(symbol, symbol * as_node))
    return found


def _takes_domain(variables: Marks, symbol: int) -> bool:
    """Reads `Z`, `dom(Z)`, `D_Z` and the like. Any other set may hold only some values."""
    match = variables.scanner.take(_SET_NAME)
    if match is None:
        return False
    own = variables.symbols.names[variables.symbols.members(symbol)[0][0]]
    name = plain(match[0])
    if own in variables.names.alike(name) or match[0] in ("\\mathbb{R}", "ℝ", "\\Omega", "Ω"):
        return True
    if of := _DOMAIN_OF.fullmatch(name):
        return own in variables.names.alike(of[1] or of[2])
    return name.casefold() == own[0].casefold() and not variables.names.alike(name)
