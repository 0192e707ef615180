"""Reads variables: a name, then primes or a value."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from typing import NamedTuple

from rewrite import limits
from rewrite.causal.state import CausalState
from rewrite.errors import IllFormed, InputError
from rewrite.kernel.symbols import is_number
from rewrite.notation.formulas.names import FONT, Names, plain
from rewrite.notation.formulas.scanner import (
    AND_SIGN,
    BAR_SIGN,
    BRACED,
    PRIME,
    PRIME_RUN,
    SIZE,
    SPACING,
    Scanner,
    count_primes,
)
from rewrite.notation.formulas.spelling import Spelling
from rewrite.notation.quoting import QUOTED, unquote
from rewrite.regex import regex

_PRIMES = regex(PRIME_RUN)
_RELATION = r"\\(?:neq?|[lg]eq?|in|not|notin|setminus|gets|leftarrow)(?![A-Za-z])"
_ENDS = (
    rf"{SPACING}|{SIZE}|{BAR_SIGN}|{AND_SIGN}|{_RELATION}|\{{(?:{BAR_SIGN}|=)\}}"
    r"|\\(?:prime|c?dots|ldots)(?![A-Za-z])|(?<=[\w} ])\\sim(?![A-Za-z])"
)
_LETTER = r"""(?!/\\\s)[^\s\\{}()\[\],，∩∧|∣│｜=^~'′’″‴∈"“”<>≠≤≥;:!]"""
_PIECE = (
    rf"(?:{_LETTER}|[:!](?!=))++|{FONT}{BRACED}"
    rf"|(?!{_ENDS})(?:{BRACED}|\\(?:[A-Za-z]++|[_&%#$]))"
)
WORD = rf"(?:{_PIECE})(?:{_PIECE}|['’](?=[^\W\d_])|\^(?!{PRIME}|\{{\s*+(?:{PRIME})))*+"
NAME = regex(rf"{WORD}(?:(?:[ \t]|\\[ ,;])++{WORD})*+")
# An index without braces ends where the summand begins: `\sum_zP(z)`.
_SHORT_PIECE = rf"(?![Pp]r?[(\[])\w(?:(?<=_){BRACED}|[.-](?=\w))?+"
_SHORT_NAME = regex(
    rf"{FONT}{BRACED}(?:_(?:\w|{BRACED}))?|\\[A-Za-z]++|{_SHORT_PIECE}(?:(?!Σ){_SHORT_PIECE})*+"
)
_LATE_SUBSCRIPT = regex(rf"(?=_){WORD}")
_SHORT_LATE_SUBSCRIPT = regex(rf"_(?:\w|{BRACED})")
_BRACED_COPY = regex(rf"(\{{)(?=[^{{}}'′’]++(?:{PRIME_RUN})\}}(?![^\W_]|_[0-9]|_\{{[0-9]++\}}))")
_PLAIN_WORD = regex(r"\w++(?=[,|)}])")
_QUOTED = regex(QUOTED)
_LITERAL = regex(rf"{FONT}{BRACED}")
_Y0_VARIABLE = regex(rf"Variable\(({QUOTED})\)")
EQUALS = regex(r"==|:?=|\{=\}|\\(?:gets|leftarrow)(?![A-Za-z])")
_NUMBER = regex(r"[+-]?\d")
COMPARISON = regex(rf"[<>≠≤≥∈]|!=|{_RELATION}")
_COMPOUND = regex(r"[\\¬∨∪]| or ")
_TILDE = regex("~")
DYNAMIC = "is a dynamic strategy"


class Look(Enum):
    """What a name's case says: `L` is a random variable, and `l` one of its values."""

    NODE = 1
    VALUE = 2
    EITHER = 3
    """The node's own name has no capital."""


class Reading(NamedTuple):
    """What a text is read against, and where the reader notes what it finds."""

    state: CausalState
    spelling: Spelling
    notices: list[str]
    printed: bool = False
    """Whether the text is the product's own."""


class Variables:
    def __init__(self, scanner: Scanner, reading: Reading) -> None:
        self.reading = reading
        self.state, self.spelling, self.notices, self.printed = reading
        self.scanner = scanner
        self.symbols = self.state.symbols
        self.names = Names(self.state.graph)
        self.look = Look.VALUE
        """How the last variable was written."""
        self.bound = 0
        """What the enclosing sums run over."""
        self.acting = False
        """Whether the next value is that of an action."""

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)

    def remark(self, message: str) -> None:
        """A notice on a spelling that the product itself prints, and so has no doubt about."""
        if not self.printed:
            self.notice(message)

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
        """`X`, `x` and `X=x` are X; `x'` and `X=x'` are a second copy; `X=1` is fixed."""
        if self.scanner.take(EQUALS):
            if tag:
                raise InputError("a primed variable takes no value; write X=x' or X=1")
            tag, self.look = self.value(node), Look.VALUE
        return self.symbols.symbol(node, tag)

    def node(self, written: str) -> int:
        node = self.names.node(written)
        own, letters = self.symbols.names[node], plain(written)
        if letters != letters.lower():
            self.look = Look.NODE
        else:
            self.look = Look.EITHER if own == own.lower() else Look.VALUE
        if letters != own and letters.casefold() == own.casefold():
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
        if quoted := scanner.take(_QUOTED) or scanner.take(_Y0_VARIABLE):
            return self.node(unquote(quoted[quoted.lastindex or 0])), self.primes()
        return self._unquoted(short)

    def _unquoted(self, short: bool) -> tuple[int, str]:
        names = self.names
        if not short and (word := self.scanner.take(_PLAIN_WORD)):
            return self.node(word[0]), ""
        start = self.scanner.at
        written = self.scanner.expect(_SHORT_NAME if short else NAME, "a variable")[0]
        if short and written[-1] in "PE" and not names.matches(written) and written[:-1]:
            written = written[:-1]  # As in `\sum_lE[Y|l]`.
            self.scanner.move(start + len(written))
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
        count = count_primes(match[0]) if match else 0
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
        if own in others and (primes or not is_number(value)):
            if value != own and value.casefold() == own.casefold():
                self.spelling.names.setdefault(own, value)
            return primes
        if primes:
            raise InputError(f"write a second copy of {own} as {own}'")
        if others and not _NUMBER.match(value):
            if self.acting:
                raise InputError(
                    f"{own}={value} {DYNAMIC}: it sets {own} to each unit's {others[0]}. "
                    "That is not supported here, though equal and audit can check a formula for it"
                )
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


def fixed_tag(value: str) -> str:
    value = " ".join(value.split())
    if not value or not value.isprintable():
        raise InputError("a value must be visible text")
    return f"={value}"
