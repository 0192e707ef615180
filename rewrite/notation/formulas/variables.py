"""Reads variables: a name, then primes or a value."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from rewrite import limits
from rewrite.causal.probability import CausalWorld
from rewrite.errors import IllFormed, InputError
from rewrite.notation.formulas.names import FONT, Names, plain
from rewrite.notation.formulas.scanner import (
    AND_SIGN,
    BAR_SIGN,
    BRACED,
    COMMA,
    SIZE,
    SPACING,
    Scanner,
)
from rewrite.notation.quoting import QUOTED, unquote
from rewrite.regex import regex

_PRIME = r"""\\prime(?![A-Za-z])|['′’″‴]"""
_PRIME_RUN = rf"(?:{_PRIME}|\^(?:{_PRIME}|\{{(?:\s*+(?:{_PRIME}))++\s*+\}}))++"
_PRIMES = regex(_PRIME_RUN)
_RELATION = r"\\(?:neq?|[lg]eq?|in|not|notin|setminus|gets|leftarrow)(?![A-Za-z])"
_ENDS = (
    rf"{SPACING}|{SIZE}|{BAR_SIGN}|{AND_SIGN}|{_RELATION}|\{{(?:{BAR_SIGN}|=)\}}"
    r"|\\(?:prime|c?dots|ldots)(?![A-Za-z])"
)
_LETTER = r"""[^\s\\{}()\[\],，∩∧|∣│｜=^~'′’″‴∈"“”<>≠≤≥;:!]"""
_PIECE = (
    rf"(?:{_LETTER}|[:!](?!=))++|{FONT}{BRACED}"
    rf"|(?!{_ENDS})(?:{BRACED}|\\(?:[A-Za-z]++|[_&%#$]))"
)
_WORD = rf"(?:{_PIECE})(?:{_PIECE}|['’](?=[^\W\d_])|\^(?!{_PRIME}|\{{\s*+(?:{_PRIME})))*+"
NAME = regex(rf"{_WORD}(?:(?:[ \t]|\\[ ,;])++{_WORD})*+")
# An index without braces ends where the summand begins: `\sum_zP(z)`.
_SHORT_PIECE = rf"(?![Pp]r?[(\[])\w(?:(?<=_){BRACED}|[.-](?=\w))?+"
_SHORT_NAME = regex(
    rf"{FONT}{BRACED}(?:_(?:\w|{BRACED}))?|\\[A-Za-z]++|{_SHORT_PIECE}(?:(?!Σ){_SHORT_PIECE})*+"
)
_LATE_SUBSCRIPT = regex(rf"(?=_){_WORD}")
_SHORT_LATE_SUBSCRIPT = regex(rf"_(?:\w|{BRACED})")
_BRACED_COPY = regex(rf"(\{{)(?=[^{{}}'′’]++(?:{_PRIME_RUN})\}}(?![\w^]))")
_PLAIN_WORD = regex(r"\w++(?=[,|)}])")
_QUOTED = regex(QUOTED)
_LITERAL = regex(rf"{FONT}{BRACED}")
_Y0_VARIABLE = regex(rf"Variable\(({QUOTED})\)")
_Y0_SIGN = regex(r"[+-](?=\w)")
EQUALS = regex(r":?=|\{=\}|\\(?:gets|leftarrow)(?![A-Za-z])")
_RANGE = regex(r"\\in(?![A-Za-z])|∈")
_SET_NAME = regex(rf"(?:{FONT})?{_WORD}(?:(?:{SIZE})?\([^()]*+\))?")
_DOMAIN_OF = regex(r"[^\W_]++(?:_(.+)|(?:\\left)?\((.+?)(?:\\right)?\))")
_NUMBER = regex(r"[+-]?\d")
COMPARISON = regex(rf"[<>≠≤≥∈]|!=|{_RELATION}")
_COMPOUND = regex(r"[\\¬∨∪]| or ")
_TILDE = regex("~")
_SIGNS = "read -X and +X as y0 writes them: X and a second copy X', not false and true"


class Variables:
    def __init__(
        self, scanner: Scanner, world: CausalWorld, notices: list[str] | None = None
    ) -> None:
        self.notices = [] if notices is None else notices
        self.scanner = scanner
        self.symbols = world.symbols
        self.names = Names(world.graph)
        self.spelling = world.spelling
        self.as_node = False
        """Whether the last variable was written just as its node is."""
        self.bound_as_nodes = 0
        """Those of the last indices that were."""

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)

    def symbol(self, short: bool = False) -> int:
        """`X`, `x` and `X=x` are X; `x'` and `X=x'` are a second copy; `X=1` is fixed."""
        with self.placed():
            return self.valued(*self.named(short))

    @contextmanager
    def placed(self) -> Iterator[None]:
        """Gives an error the place at which the variable starts."""
        start = self.scanner.at
        try:
            yield
        except IllFormed as error:
            self.scanner.fail(f"the formula has {error}", start)
        except InputError as error:
            if error.text is None:
                error.text, error.offset = self.scanner.text, start
            raise

    def valued(self, node: int, tag: str) -> int:
        self.as_node &= not tag
        if self.scanner.take(EQUALS):
            if tag:
                raise InputError("a primed variable takes no value; write X=x' or X=1")
            tag, self.as_node = self.value(node), False
        return self.symbols.symbol(node, tag)

    def node(self, written: str) -> int:
        node = self.names.node(written)
        own, letters = self.symbols.names[node], plain(written)
        self.as_node = letters.replace("_", "") == own.replace("_", "") or written == own
        if not self.as_node and letters.casefold() == own.casefold():
            self.spelling.names.setdefault(own, letters)
        return node

    def named(self, short: bool) -> tuple[int, str]:
        scanner = self.scanner
        if brace := scanner.take(_BRACED_COPY):
            copy = self.named(short=False)
            scanner.close(brace)
            return copy
        if scanner.peek(_TILDE):
            raise InputError(
                "this ~ may be a space or a negation; remove it, or write a value, as X=0"
            )
        sign = scanner.take(_Y0_SIGN)
        if quoted := scanner.take(_QUOTED) or scanner.take(_Y0_VARIABLE):
            node, primes = self.node(unquote(quoted[quoted.lastindex or 0])), self.primes()
        else:
            node, primes = self._unquoted(short)
        if sign is None:
            return node, primes
        self.notice(_SIGNS)
        return node, primes + "'" * (sign[0] == "+")

    def _unquoted(self, short: bool) -> tuple[int, str]:
        names = self.names
        if not short and (word := self.scanner.take(_PLAIN_WORD)):
            return self.node(word[0]), ""
        written = self.scanner.expect(_SHORT_NAME if short else NAME, "a variable")[0]
        primes = self.primes()
        if not primes:
            return self.node(written), ""
        if name := names.ends_in_primes(written, primes):
            return self.node(name), primes[len(name) - len(written) :]
        written += self._late_subscript(short)
        if not names.spelled(written) and (longer := names.alike(written + primes)):
            if shorter := names.alike(written):
                raise InputError(
                    f"{written}{primes} could be the node {longer[0]} or a copy of {shorter[0]}; "
                    "spell it as the graph does"
                )
            return self.node(written + primes), ""
        return self.node(written), primes

    def _late_subscript(self, short: bool = False) -> str:
        """The end of the name in `x'_1`."""
        match = self.scanner.take(_SHORT_LATE_SUBSCRIPT if short else _LATE_SUBSCRIPT)
        return match[0] if match else ""

    def primes(self) -> str:
        match = self.scanner.take(_PRIMES)
        marks = re.findall(_PRIME, match[0]) if match else []
        count = sum({"″": 2, "‴": 3}.get(mark, 1) for mark in marks)
        if count > limits.TAGS:
            raise InputError(f"more primes than the limit of {limits.TAGS}")
        return "'" * count

    def value(self, node: int) -> str:
        if quoted := self.scanner.take(_QUOTED):
            return fixed_tag(unquote(quoted[0]))
        written = self.scanner.expect(NAME, "a value")[0]
        if primes := self.primes():
            written += self._late_subscript()
        names = self.names
        own, value = names.graph.nodes[node], plain(written)
        literal = written.startswith("\\texttt")
        others = [] if literal else names.matches(written)
        if own in others:
            if value != own and value.casefold() == own.casefold():
                self.spelling.names.setdefault(own, value)
            return primes
        if primes:
            raise InputError(f"write a second copy of {own} as {own}'")
        if others and not _NUMBER.match(value):
            raise InputError(
                f'{value} names the node {others[0]}; write {own} alone, or {own}="{value}"'
            )
        if not _LITERAL.fullmatch(written) and (
            _COMPOUND.search(value) or names.among_operands(value)
        ):
            raise InputError(
                f"{written} is no plain value; put commas between variables, "
                f'write a second copy as {own}\', or quote the value: {own}="..."'
            )
        return fixed_tag(value)

    def indices(self, short: bool = False) -> int:
        """What a sum runs over: `z, w` or `z \\in Z`."""
        scanner, bound, self.bound_as_nodes = self.scanner, 0, 0
        while True:
            start, symbol = scanner.at, self.symbol(short)
            self.bound_as_nodes |= symbol * self.as_node
            if scanner.take(_RANGE) and not self._takes_domain(symbol):
                scanner.fail("a sum runs over all values; write \\sum_z or \\sum_{z \\in Z}", start)
            if symbol & self.symbols.fixed or scanner.peek(COMPARISON):
                scanner.fail("a sum runs over all values of a variable; write \\sum_z", start)
            if symbol & bound:
                scanner.fail(f"the sum names {self.symbols.spelled(symbol)[0]} twice", start)
            bound |= symbol
            if not scanner.take(COMMA):
                return bound

    def _takes_domain(self, symbol: int) -> bool:
        """Reads `Z`, `dom(Z)`, `D_Z` and the like. Any other set may hold only some values."""
        match = self.scanner.take(_SET_NAME)
        if match is None:
            return False
        own = self.symbols.names[self.symbols.members(symbol)[0][0]]
        name = plain(match[0])
        if own in self.names.alike(name) or match[0] in ("\\mathbb{R}", "ℝ", "\\Omega", "Ω"):
            return True
        if of := _DOMAIN_OF.fullmatch(name):
            return own in self.names.alike(of[1] or of[2])
        return name.casefold() == own[0].casefold() and not self.names.alike(name)


def fixed_tag(value: str) -> str:
    value = " ".join(value.split())
    if not value or not value.isprintable():
        raise InputError("a value must be visible text")
    return f"={value}"
